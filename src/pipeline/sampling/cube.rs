//! From a direction to a face of a cube map and a place on it.

use crate::ir::{F32, I32, Lanes, Mask};

pub struct Face {
    is_x: Mask,
    is_y: Mask,
    /// The sign bit of the major axis.
    sign: I32,
    /// In [-1, 1].
    place: [F32; 2],
    inverse_major: F32,
}

impl Face {
    pub fn toward(direction: [F32; 3]) -> Face {
        let [x, y, z] = direction.map(F32::abs);
        let is_x = x.gt(y) & x.gt(z);
        let is_y = !is_x & y.gt(z);
        // A comparison, since the sign of a NaN differs between CPUs.
        let sign = is_x.select(direction[0], is_y.select(direction[1], direction[2])).lt(0.0).bits() & i32::MIN;
        let zero = F32::from(0.0);
        let face = Face { is_x, is_y, sign, place: [zero; 2], inverse_major: zero };
        let [s, t, major] = face.rotate(direction);
        let inverse_major = 1.0 / major;
        Face { place: [s * inverse_major, t * inverse_major], inverse_major, ..face }
    }

    /// A vector in the face's own axes: across, up and outward.
    fn rotate(&self, [x, y, z]: [F32; 3]) -> [F32; 3] {
        let signed = |value: F32| (value.bits() ^ self.sign).as_f32();
        [
            self.is_y.select(x, signed(self.is_x.select(-z, x))),
            self.is_y.select(signed(z), -y),
            signed(self.is_x.select(x, self.is_y.select(y, z))),
        ]
    }

    pub fn number(&self) -> I32 {
        self.is_x.select(I32::from(0), self.is_y.select(2.into(), 4.into())) + (self.sign >> 31)
    }

    pub fn coords(&self) -> [F32; 3] {
        let [s, t] = self.place.map(|place| place.mul_add(0.5, 0.5));
        [s, t, 0.0.into()]
    }

    /// How the coordinates change with the direction. It stays smooth where neighbours see other faces.
    pub fn gradient(&self, change: [F32; 3]) -> [F32; 3] {
        let change = self.rotate(change);
        let [s, t] = [0, 1].map(|i| self.place[i].neg_mul_add(change[2], change[i]) * (self.inverse_major * 0.5));
        [s, t, 0.0.into()]
    }
}

/// The face and the texel there that a place on a face stands for, which may be one texel past its edge.
pub fn unfold(face: I32, place: [I32; 2], size: I32) -> (I32, [I32; 2]) {
    // In half texels from the cube's centre, all of which is exact.
    let [s, t] = place.map(|place| (place * 2 + 1 - size).to_f32());
    let (is_x, is_y) = (face.lt(2), (face >> 1).eq(1));
    let signed = |value: F32| (value.bits() ^ (face << 31)).as_f32();
    let outward = signed(size.to_f32());
    let direction = [
        is_x.select(outward, is_y.select(s, signed(s))),
        is_y.select(outward, -t),
        is_x.select(signed(-s), is_y.select(signed(t), outward)),
    ];
    let face = Face::toward(direction);
    let [s, t, _] = face.rotate(direction);
    (face.number(), [s, t].map(|half_texels| (half_texels.round_to_int() + size).shr_signed(1).clamp(0, size - 1)))
}
