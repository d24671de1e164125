//! Reads a texture of depth whose tiles may be sketches. It mirrors `image::sketch`.

use std::mem::offset_of;

use super::Lookup;
use crate::image::sketch::{MOST_TRIANGLES, Sketch, SketchTriangle};
use crate::image::tiling::{TILE_SHIFT, TILE_SIZE};
use crate::ir::{I32, Lanes, Var, break_if_none, repeat};
use crate::pipeline::layout::TextureDescriptor;
use crate::pipeline::texels::{depth_word, ordered_depth};

impl Lookup<'_> {
    /// `from_memory` reads the words at some indices.
    pub(super) fn read_sketched(&self, index: I32, from_memory: impl FnOnce(I32) -> I32) -> I32 {
        let (format, pitch) = (self.shape.format.depth(), self.field(offset_of!(TextureDescriptor, pitches)));
        let row = index.div_signed(pitch);
        // The second texel of a pair may lie in the padding.
        let place = [(index - row * pitch).min(self.base_size(0) - 1), row.min(self.base_size(1) - 1)];
        let tiles_across = (self.base_size(0) + (TILE_SIZE as i32 - 1)) >> TILE_SHIFT as i32;
        let tile = (place[1] >> TILE_SHIFT as i32) * tiles_across + (place[0] >> TILE_SHIFT as i32);
        let [x, y] = place.map(|place| place & (TILE_SIZE as i32 - 1));

        let sketches = self.descriptor.offset(offset_of!(TextureDescriptor, sketches)).pointer();
        let start = tile * size_of::<Sketch>() as i32;
        let [layers, background] = sketches.offset(offset_of!(Sketch, layers)).gather2(start, 1);
        let stored = Var::new(layers.eq(0).select(from_memory(index & layers.eq(0).bits()), background));
        let done = Var::new(I32::from(0));
        repeat(|| {
            let has_more = layers.gt(done.get() + 1);
            break_if_none(has_more);
            let own = start + done.get().min(MOST_TRIANGLES as i32 - 1) * size_of::<SketchTriangle>() as i32;
            let word = |field: usize, n: usize| {
                sketches.offset(offset_of!(Sketch, triangles) + (field / 4 + n) / 4 * 16).gather4(own, 1)
                    [(field / 4 + n) % 4]
            };
            let edge = |n| {
                word(offset_of!(SketchTriangle, a), n) * x
                    + word(offset_of!(SketchTriangle, b), n) * y
                    + word(offset_of!(SketchTriangle, c), n)
            };
            let bound = |side: i32| word(offset_of!(SketchTriangle, bounds), 0) >> (8 * side) & 0xff;
            let margins = [edge(0), edge(1), edge(2), x - bound(0), y - bound(1), bound(2) - x - 1, bound(3) - y - 1];
            let is_inside = margins.into_iter().fold(I32::from(0), |signs, margin| signs | margin).ge(0);

            let [across, up] = [(0, x), (1, y)]
                .map(|(axis, at)| at.to_f32() - word(offset_of!(SketchTriangle, origin), axis).as_f32());
            let [value, per_x, per_y] = [0, 1, 2].map(|n| word(offset_of!(SketchTriangle, depth), n).as_f32());
            let depth = depth_word(format, per_x.mul_add(across, per_y.mul_add(up, value)).clamp(0.0, format.scale()));
            let order = |depth: I32| ordered_depth(format, depth) ^ word(offset_of!(SketchTriangle, keeps_greater), 0);
            stored.set_where(has_more & is_inside & order(depth).lt(order(stored.get())), depth);
            done.set(done.get() + 1);
        });
        stored.get()
    }
}
