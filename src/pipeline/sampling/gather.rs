//! The four texels that a linear filter would take from the base level, each by itself.

use std::array::from_fn;

use super::{Lookup, TextureKind, Wrap};
use crate::ir::{F32, I32, Mask};
use crate::pipeline::texels;

impl Lookup<'_> {
    /// The first of the two texels along an axis, before wrapping.
    fn first_texel(&self, axis: usize) -> I32 {
        /// Past any offset, and exact as a float.
        const FAR: f32 = (1 << 20) as f32;
        let extent = self.base_size(axis).to_f32();
        let per_unit = if self.shape.kind == TextureKind::Rectangle { F32::from(1.0) } else { extent };
        let coord = match self.shape.wrap[axis] {
            Wrap::Repeat => self.coords[axis].fract(),
            Wrap::MirroredRepeat => (self.coords[axis] * 0.5).fract() * 2.0,
            Wrap::Clamp => self.coords[axis].clamp(0.0, extent / per_unit),
            _ => self.coords[axis],
        };
        coord.mul_add(per_unit, -0.5).floor().clamp(-FAR, FAR).round_to_int() + self.offset[axis]
    }

    /// A place inside the image, and whether the border colour stands in for it. OpenGL 4.5, table 8.20.
    fn wrapped(&self, axis: usize, texel: I32) -> (I32, Mask) {
        let (size, border) = (self.base_size(axis), i32::from(self.shape.border));
        let modulo = |period: I32| texel - ((texel.to_f32() + 0.5) / period.to_f32()).floor().round_to_int() * period;
        let mirrored = |place: I32| place.max(!place);
        let (place, outside) = match self.shape.wrap[axis] {
            Wrap::Repeat => (modulo(size), false.into()),
            Wrap::MirroredRepeat => (size - 1 - mirrored(modulo(size * 2) - size), false.into()),
            Wrap::MirrorClampToEdge => (mirrored(texel), false.into()),
            Wrap::ClampToEdge => (texel, false.into()),
            Wrap::Clamp | Wrap::ClampToBorder if self.shape.border => return (texel.clamp(-1, size) + 1, false.into()),
            Wrap::Clamp | Wrap::ClampToBorder => (texel, !texel.lt_unsigned(size)),
        };
        (place.clamp(0, size - 1) + border, outside)
    }

    pub(super) fn gather(&self, component: usize) -> [F32; 4] {
        let (shape, level) = (self.shape, I32::from(0));
        let corner = [0, 1].map(|axis| self.first_texel(axis));
        let taps = match shape.seamless {
            true => self.across_faces(level, [0, 1].map(|axis| corner[axis].clamp(-1, self.base_size(axis) - 1))),
            false => from_fn(|tap| {
                let [(x, left), (y, below)] =
                    [0, 1].map(|axis| self.wrapped(axis, corner[axis] + (tap >> axis & 1) as i32));
                let index = self.start(level, self.layer) + self.step(1, level, y) + self.step(0, level, x);
                self.decode(self.read(index), left | below)
            }),
        };
        // Counter-clockwise from the upper left.
        [2, 3, 1, 0].map(|tap| match self.reference {
            Some(_) => taps[tap].floats()[0],
            None => texels::swizzle(shape.swizzle, shape.format, taps[tap].floats())[component],
        })
    }
}
