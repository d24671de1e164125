//! The stencil test and its operations, on one pixel a lane or on four.

use super::cell::is_back;
use crate::ir::{I32, Lanes, Mask};
use crate::pipeline::{BACK, Compare, FRONT, StencilOp, StencilShape, StencilValues, Values};

const EVERY_BYTE: i32 = 0x0101_0101;

pub struct Stencil {
    pub faces: [StencilShape; 2],
    pub stored: I32,
    /// Takes the place of the state's reference.
    pub reference: Option<I32>,
    /// Every byte is a pixel, and masks are by byte. Otherwise only the low byte of each lane counts.
    pub is_packed: bool,
}

/// A mask by byte. It may be combined with others, but not used to select.
pub fn nonzero_bytes(value: I32) -> Mask {
    Mask::from_bits(I32::from(0).sub8(value.min8(EVERY_BYTE)))
}

fn compare_bytes(compare: Compare, a: I32, b: I32) -> Mask {
    match compare {
        Compare::Never => false.into(),
        Compare::Less => nonzero_bytes(b.sub_saturate8(a)),
        Compare::Equal => !nonzero_bytes(a ^ b),
        Compare::LessEqual => !nonzero_bytes(a.sub_saturate8(b)),
        Compare::Greater => nonzero_bytes(a.sub_saturate8(b)),
        Compare::NotEqual => nonzero_bytes(a ^ b),
        Compare::GreaterEqual => !nonzero_bytes(b.sub_saturate8(a)),
        Compare::Always => true.into(),
    }
}

/// Picks a face's value once per primitive. Where both faces agree, the choice folds away.
fn by_face<T: Lanes>(value: impl Fn(usize) -> T) -> T {
    is_back().select(value(BACK), value(FRONT))
}

impl Stencil {
    fn value(&self, field: impl Fn(&StencilValues) -> &u32) -> I32 {
        let value = |face: usize| Values::int(|v| field(&v.stencil[face]));
        by_face(|face| if self.is_packed { value(face).pick_bytes([Some(0); 4]) } else { value(face) & 0xff })
    }

    fn reference(&self) -> I32 {
        self.reference.unwrap_or_else(|| self.value(|values| &values.reference))
    }

    pub fn passes(&self) -> Mask {
        let mask = self.value(|values| &values.mask);
        let compare = if self.is_packed { compare_bytes } else { Compare::ints };
        by_face(|face| compare(self.faces[face].compare, self.reference() & mask, self.stored & mask))
    }

    /// What to store, given the pixels that failed this test, failed the depth test, and passed both.
    pub fn updated(&self, [failed, failed_depth, passed]: [Mask; 3]) -> Option<I32> {
        let outcomes = [
            (self.faces.map(|face| face.fail), failed),
            (self.faces.map(|face| face.depth_fail), failed_depth),
            (self.faces.map(|face| face.pass), passed),
        ];
        let effects = outcomes
            .into_iter()
            .filter(|(ops, pixels)| *ops != [StencilOp::Keep; 2] && pixels.constant() != Some(false));
        let changes = effects.map(|(ops, pixels)| (self.apply(ops) ^ self.stored) & pixels.bits());
        let changed = changes.reduce(|all, more| all | more)?;
        Some(self.stored ^ (changed & self.value(|values| &values.write_mask)))
    }

    /// Every operation is `stored & keep ^ flip`, then a step that wraps or saturates. So faces with different
    /// operations share their instructions, and differ only in constants.
    fn apply(&self, ops: [StencilOp; 2]) -> I32 {
        use StencilOp::*;
        let constant = |byte: fn(StencilOp) -> u8| by_face(|face| I32::from(i32::from_le_bytes([byte(ops[face]); 4])));
        let keep = constant(|op| if matches!(op, Zero | Replace) { 0 } else { 0xff });
        let flip = by_face(|face| match ops[face] {
            Replace => self.reference(),
            Invert => (-1).into(),
            _ => 0.into(),
        });
        let wrapping_decrease = constant(|op| match op {
            IncrementWrap => 0xff,
            DecrementWrap => 1,
            _ => 0,
        });
        (self.stored & keep ^ flip)
            .sub8(wrapping_decrease)
            .add_saturate8(constant(|op| (op == Increment).into()))
            .sub_saturate8(constant(|op| (op == Decrement).into()))
    }
}
