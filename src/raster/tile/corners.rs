//! Reads the vertices of eight primitives at a time, for their setup.

use super::Run;
use crate::ir::LANES;
use crate::pipeline::layout::{Records, SUBPIXEL_BITS, SUBPIXELS, vertex_word};
use crate::raster::bins::Primitive;
use crate::raster::simd::{Floats, Ints};

/// One vertex of each primitive.
pub struct Corners<const NATIVE: bool> {
    /// In subpixels from the tile's corner.
    pub place: [Ints<NATIVE>; 2],
    pub z: Floats<NATIVE>,
    pub inverse_w: Floats<NATIVE>,
}

/// The last of a short block stands in the lanes that are left.
#[inline(always)]
pub fn in_lanes<T>(block: &[T]) -> [&T; LANES] {
    let mut lanes = [&block[0]; LANES];
    for (lane, member) in lanes.iter_mut().enumerate() {
        *member = &block[lane.min(block.len() - 1)];
    }
    lanes
}

#[inline(always)]
pub fn in_pixels<const NATIVE: bool>([x, y]: [Ints<NATIVE>; 2]) -> [Floats<NATIVE>; 2] {
    [x.to_floats() * (1.0 / SUBPIXELS as f32), y.to_floats() * (1.0 / SUBPIXELS as f32)]
}

impl Run<'_> {
    #[inline(always)]
    pub fn corners<const NATIVE: bool>(&self, primitives: &[&Primitive; LANES], corner: usize) -> Corners<NATIVE> {
        let mut addresses = [std::ptr::null(); LANES];
        for lane in 0..LANES {
            addresses[lane] = self.chunk.vertices.address(primitives[lane].vertices[corner]);
        }
        // SAFETY: the offsets are those of shaded vertices, which are longer than 16 bytes.
        let words = unsafe { Ints::gather4(addresses) };
        let x = words[vertex_word::X].shr_signed(vertex_word::FLAG_BITS) - (self.tile.min[0] << SUBPIXEL_BITS);
        let y = words[vertex_word::Y].shr_signed(vertex_word::FLAG_BITS) - (self.tile.min[1] << SUBPIXEL_BITS);
        let (z, inverse_w) = (words[vertex_word::Z].as_floats(), words[vertex_word::INVERSE_W].as_floats());
        Corners { place: [x, y], z, inverse_w }
    }
}

impl Records {
    #[inline(always)]
    pub(super) fn set_faces(&mut self, primitives: &[&Primitive; LANES]) {
        for (back, primitive) in self.back.iter_mut().zip(primitives) {
            *back = -i32::from(primitive.is_back);
        }
    }

    /// Says where shading finds the varyings, and that these are no sprites.
    #[inline(always)]
    pub(super) fn set_vertices<const NATIVE: bool>(&mut self, primitives: &[&Primitive; LANES]) {
        let mut addresses = [std::ptr::null(); LANES];
        for lane in 0..LANES {
            addresses[lane] = primitives[lane].vertices.as_ptr().cast();
        }
        // SAFETY: each address is that of four words.
        let offsets = unsafe { Ints::<NATIVE>::gather4(addresses) };
        self.vertices = [offsets[0].0, offsets[1].0, offsets[2].0, offsets[3].0];
        self.sprite_scale = [0.0; LANES];
    }
}
