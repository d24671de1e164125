//! Where a texture's texels are, and how to read them.

use std::mem::offset_of;

use super::Lookup;
use crate::image::Base;
use crate::ir::{I32, Ptr, Scalar};
use crate::pipeline::TextureKind;
use crate::pipeline::addressing::{column_step, gather_texels, row_step};
use crate::pipeline::cell_texels::CellTexels;
use crate::pipeline::layout::TextureDescriptor;
use crate::pipeline::texels::Words;

impl Lookup<'_> {
    pub(super) fn field(&self, offset: usize) -> I32 {
        self.descriptor.offset(offset).broadcast()
    }

    pub(super) fn base_size(&self, axis: usize) -> I32 {
        self.field(offset_of!(TextureDescriptor, size) + 4 * axis)
    }

    pub(super) fn size(&self, axis: usize, level: I32) -> I32 {
        (self.base_size(axis) >> level).max(1)
    }

    pub(super) fn last_level(&self) -> I32 {
        self.field(offset_of!(TextureDescriptor, last_level))
    }

    fn by_level(&self, table: usize, level: I32) -> I32 {
        self.descriptor.offset(table).lookup(level)
    }

    /// The index of the first texel of a layer.
    pub(super) fn start(&self, level: I32, layer: I32) -> I32 {
        self.by_level(offset_of!(TextureDescriptor, offsets), level) + self.step(2, level, layer)
    }

    /// What a place along an axis adds to an index.
    pub(super) fn step(&self, axis: usize, level: I32, place: I32) -> I32 {
        match axis {
            0 => column_step(self.shape.layout, place),
            1 => row_step(self.shape.layout, place, self.by_level(offset_of!(TextureDescriptor, pitches), level)),
            _ => place * self.by_level(offset_of!(TextureDescriptor, layer_pitches), level),
        }
    }

    pub(super) fn texels(&self) -> Ptr {
        self.descriptor.offset(offset_of!(TextureDescriptor, address)).pointer()
    }

    pub(super) fn read(&self, index: I32) -> Words {
        let format = self.shape.format;
        match format.bytes() {
            _ if self.shape.is_sketched => [self.read_sketched(index, |index| self.texels().gather(index, 4)); 4],
            // The fourth word belongs to the next texel, or to the room that buffers leave at their end.
            16 if self.shape.kind == TextureKind::Buffer && format.base == Base::Rgb => {
                self.texels().gather4(index * 3, 4)
            }
            bytes => gather_texels(self.texels(), index, bytes),
        }
    }

    /// For the indices of a cell of the base level. Images are padded to whole cells, so its first lane vouches for all.
    pub(super) fn read_cell(&self, index: I32) -> Words {
        let bytes = self.shape.format.bytes() as u8;
        let address = (self.texels().address() + Scalar::first_lane(index) * i32::from(bytes)).as_ptr();
        let pitch = self.descriptor.offset(offset_of!(TextureDescriptor, pitches)).scalar(4) * i32::from(bytes);
        CellTexels { address, pitch: Some(pitch), bytes }.load()
    }

    /// With the next one in memory, mostly for the same cost. Storage has room for that after its end.
    pub(super) fn read_pair(&self, index: I32) -> [Words; 2] {
        match self.shape.format.bytes() {
            _ if self.shape.is_sketched => [self.read(index), self.read(index + 1)],
            16 => [0, 16].map(|offset| self.texels().offset(offset).gather4(index << 1, 8)),
            8 => {
                let [a, b, c, d] = self.texels().gather4(index, 8);
                [[a, b, a, b], [c, d, c, d]]
            }
            4 => self.texels().gather2(index, 4).map(|word| [word; 4]),
            bytes => [0, 8 * bytes as i32].map(|shift| [self.texels().gather(index, bytes as u8) >> shift; 4]),
        }
    }
}
