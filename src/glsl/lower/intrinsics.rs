//! The built-in functions that deal with memory or with the kernel.

use super::Lowering;
use super::memory::{for_each_slot, update_of};
use super::observe::Event;
use super::textures::padded;
use crate::glsl::builtins::{Builtin, ImageAccess, ImageCall};
use crate::glsl::tree::ExpressionId;
use crate::glsl::types::{Base, Type};
use crate::ir::{self, F32, I32, Lanes};
use crate::pipeline::shader::{ImagePlace, Place};

pub fn image_place(slot: usize, call: ImageCall, operands: &[Vec<I32>]) -> ImagePlace {
    let sample = if call.image.is_multisampled() { operands[2][0] } else { 0.into() };
    ImagePlace { slot, coords: padded(&operands[1]), sample }
}

impl Lowering<'_> {
    pub(super) fn intrinsic(&mut self, id: ExpressionId, builtin: Builtin, operands: &[ExpressionId]) -> Vec<I32> {
        if builtin.is_atomic() || builtin.interpolates() {
            return self.intrinsic_on_place(id, builtin, operands);
        }
        let values = self.evaluate_all(operands);
        let stream = || values.first().and_then(|stream| stream[0].constant()).unwrap_or(0) as usize;
        match builtin {
            Builtin::EmitVertex | Builtin::EmitStreamVertex => {
                self.write_outputs();
                self.kernel.emit_vertex(stream(), self.mask);
            }
            Builtin::EndPrimitive | Builtin::EndStreamPrimitive => self.kernel.end_primitive(stream(), self.mask),
            Builtin::Barrier => ir::barrier(),
            // One thread runs all of a work group.
            Builtin::MemoryBarrierShared | Builtin::GroupMemoryBarrier => {}
            _ if builtin.is_memory_barrier() => ir::fence(),
            _ => return vec![self.count(id, builtin, values[0][0])],
        }
        Vec::new()
    }

    fn intrinsic_on_place(&mut self, id: ExpressionId, builtin: Builtin, operands: &[ExpressionId]) -> Vec<I32> {
        let (place, values) = (self.place(operands[0]), self.evaluate_all(&operands[1..]));
        match builtin {
            Builtin::AtCentroid => self.interpolate(&place, Place::Centroid),
            Builtin::AtSample => self.interpolate(&place, Place::Sample(values[0][0])),
            Builtin::AtOffset => self.interpolate(&place, Place::Offset([0, 1].map(|axis| values[0][axis].as_f32()))),
            _ => {
                let (update, lanes) =
                    (update_of(builtin, self.module()[operands[0]].ty == Type::UINT, &values), self.writers());
                let Some(word) = self.words(&place) else { return vec![0.into()] };
                self.observe(Event::Atomic { id, word: &word, changes: true });
                vec![word.update(update, lanes)]
            }
        }
    }

    /// Those that the call may be to, each with the word of its uniform.
    pub(super) fn image_slots(&self, call: ImageCall) -> Vec<(usize, usize)> {
        let images = self.executable.images.iter().filter(|(_, image)| image.sampler == call.image);
        images.map(|(slot, image)| (self.executable.bases.image + slot, image.word)).collect()
    }

    /// Returns the first `length` components of the result.
    pub(super) fn access_image(&mut self, call: ImageCall, operands: &[Vec<I32>], length: usize) -> Vec<I32> {
        let (lanes, bindings) = (self.writers(), self.kernel.bindings());
        for_each_slot(self.image_slots(call), operands[0][0], length, |slot, chosen| {
            let data = || &operands[2 + usize::from(call.image.is_multisampled())..];
            let place = || image_place(slot, call, operands);
            match call.access {
                ImageAccess::Size => bindings.image_size(slot).into(),
                ImageAccess::Samples => vec![bindings.image_size(slot)[3]],
                ImageAccess::Load => bindings.load_texel(place()).map(F32::bits).into(),
                ImageAccess::Store => {
                    bindings.store_texel(
                        place(),
                        std::array::from_fn(|channel| data()[0][channel].as_f32()),
                        lanes & chosen,
                    );
                    Vec::new()
                }
                ImageAccess::Atomic(builtin) => vec![bindings.update_texel(
                    place(),
                    update_of(builtin, call.image.base == Base::Uint, data()),
                    lanes & chosen,
                )],
            }
        })
    }
}
