//! Patches between the control shader and the tessellator.

use std::ops::Range;

use super::vertices::Vertices;
use crate::pipeline::layout::PatchBatch;
use crate::pipeline::shader::PatchShape;

/// See `PatchBatch`.
#[derive(Default)]
pub struct Patches {
    pub vertices: Vertices,
    pub offsets: Vec<u32>,
    pub ids: Vec<u32>,
    /// `stride` for each patch, and room for a wide load. With a stride of zero, all patches share their levels.
    pub words: Vec<u32>,
    pub stride: usize,
}

impl Patches {
    pub fn levels(&self, patch: usize) -> [f32; PatchShape::LEVELS] {
        std::array::from_fn(|level| f32::from_bits(self.words[patch * self.stride + level]))
    }

    pub fn batch(&self) -> PatchBatch {
        let address = |words: &Vec<u32>| words.as_ptr().expose_provenance() as u64;
        PatchBatch {
            vertices: address(&self.vertices.0),
            offsets: address(&self.offsets),
            ids: address(&self.ids),
            words: address(&self.words),
            count: self.ids.len() as u32,
            size: (self.offsets.len() / self.ids.len().max(1)) as u32,
        }
    }
}

/// What one command evaluates: some primitives of each of some patches.
#[derive(Clone)]
pub struct PatchRange {
    pub patches: Range<usize>,
    /// It may reach past the last.
    pub primitives: Range<usize>,
}
