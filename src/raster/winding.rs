//! Draws that do nothing but count in the stencil buffer, so that the order of their triangles does not matter.

use bytemuck::{Pod, Zeroable};

use super::command::{Draw, Style};
use super::simd::Ints;
use crate::pipeline::{BACK, Compare, FRONT, StencilOp};

#[derive(Clone, Copy)]
pub struct Winding {
    /// What a fragment of each face adds.
    pub steps: [i32; 2],
    /// An odd sum inverts the bits, and is not added to them.
    pub inverts: bool,
    pub write_mask: u8,
    /// A pixel takes part if its bits under this mask, which are not written, are those of the reference.
    pub test_mask: u8,
    pub reference: u8,
}

impl Winding {
    #[inline]
    pub fn of(draw: &Draw, style: &Style) -> Option<Winding> {
        let pipeline = &*style.pipeline;
        let [front, back] =
            pipeline.test_key.stencil.filter(|_| pipeline.test_key.in_strips && !pipeline.test_key.report)?;
        let values = draw.stencil.map(|face| [face.write_mask, face.mask, face.reference].map(|value| value as u8));
        let [write_mask, mask, reference] = values[FRONT];
        let inverts = front.pass == StencilOp::Invert || back.pass == StencilOp::Invert;
        let step = |op| match (op, inverts) {
            (StencilOp::Keep, _) => Some(0),
            (StencilOp::IncrementWrap, false) | (StencilOp::Invert, true) => Some(1),
            (StencilOp::DecrementWrap, false) => Some(-1),
            _ => None,
        };
        let test_mask = match (front.compare, back.compare) {
            (Compare::Always, Compare::Always) => 0,
            (Compare::Equal, Compare::Equal) if values[FRONT] == values[BACK] => mask,
            _ => return None,
        };
        let commutes = write_mask == values[BACK][0]
            && write_mask & test_mask == 0
            && (inverts || write_mask & write_mask.wrapping_add(1) == 0)
            && !pipeline.test_key.writes_on_failure();
        let is_plain = !pipeline.options.smooth && pipeline.layout.layer.is_none();
        (commutes && is_plain).then_some(Winding {
            steps: [step(front.pass)?, step(back.pass)?],
            inverts,
            write_mask,
            test_mask,
            reference,
        })
    }

    /// Whether adding this changes anything.
    #[inline(always)]
    pub fn counts(self, step: i32) -> bool {
        step & if self.inverts { 1 } else { 0xff } != 0
    }

    /// Each byte is a pixel. The sums are negated.
    #[inline(always)]
    pub fn apply<const NATIVE: bool>(self, stored: Ints<NATIVE>, sums: Ints<NATIVE>) -> Ints<NATIVE> {
        const EVERY_BYTE: i32 = 0x0101_0101;
        let [write_mask, test_mask, reference] = [self.write_mask, self.test_mask, self.reference];
        let zero = Ints::splat(0);
        let changes = if self.inverts { zero.sub8(sums & EVERY_BYTE) } else { stored ^ stored.sub8(sums) };
        let differences = (stored ^ i32::from_ne_bytes([reference; 4])) & i32::from_ne_bytes([test_mask; 4]);
        let fails = zero.sub8(differences.min8(Ints::splat(EVERY_BYTE)));
        stored ^ fails.clear_in(changes & i32::from_ne_bytes([write_mask; 4]))
    }
}

/// An edge of an outline. It adds its step to every pixel above it.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct OutlineEdge {
    /// In subpixels, from left to right.
    pub ends: [[i32; 2]; 2],
    pub step: i32,
}

impl OutlineEdge {
    pub const WORDS: usize = size_of::<OutlineEdge>() / 4;
}
