//! The buffers and images that the programs in use reach, and lending them to a command.

use super::buffer::RangeBinding;
use super::prelude::*;
use crate::pipeline::TextureKind;
use crate::raster::{self, BufferRange};

/// `shaders::prepare_draw` and `shaders::prepare_dispatch` keep it up to date.
#[derive(Default)]
pub struct InUse {
    /// The binding point of each uniform block, by its `uniform_block_bank`.
    pub uniform_blocks: Vec<usize>,
    /// By slot, of which there are at most `pipeline::STORAGE_SLOTS`: GL_SHADER_STORAGE_BUFFER or
    /// GL_ATOMIC_COUNTER_BUFFER, and the binding point.
    pub storage: Vec<(GLenum, usize)>,
    /// By slot, of which there are at most `pipeline::IMAGE_SLOTS`: the unit, and the kind that the shader declares.
    pub images: Vec<(usize, TextureKind)>,
}

impl Context {
    /// Lends the draw state the buffers and images that shaders reach, for one command. To hold them longer would make
    /// each write to one a copy.
    #[inline]
    pub(super) fn with_buffers(&mut self, command: impl FnOnce(&mut Context) -> Result) -> Result {
        let outcome = self.lend_buffers().and_then(|()| command(self));
        self.draw.uniform_blocks.clear();
        self.draw.storage.clear();
        self.draw.images.clear();
        self.draw.feedback = None;
        for &(stage, slot, ..) in &self.texturing.buffers_in_use {
            self.draw.textures[stage][slot] = None;
        }
        outcome
    }

    fn lend_buffers(&mut self) -> Result {
        for &point in &self.in_use.uniform_blocks {
            // The command copies these, so they must be final.
            let range = self.buffers.uniform_ranges[point].for_queue()?;
            range.iter().for_each(|range| self.device.wait_to_read_buffer(&range.buffer));
            self.draw.uniform_blocks.push(range);
        }
        for &(target, point) in &self.in_use.storage {
            let ranges = if target == GL_ATOMIC_COUNTER_BUFFER {
                &self.buffers.counter_ranges
            } else {
                &self.buffers.storage_ranges
            };
            self.draw.storage.push(ranges.get(point).map_or(Ok(None), RangeBinding::for_queue)?);
        }
        for slot in 0..self.in_use.images.len() {
            let image = self.shader_image(self.in_use.images[slot])?;
            self.draw.images.push(image);
        }
        for (stage, slot, texels) in &self.texturing.buffers_in_use {
            let range = BufferRange { buffer: texels.buffer.for_queue()?, range: texels.range.clone() };
            self.draw.textures[*stage][*slot] = Some(raster::Texture::of_buffer(texels.format, range));
        }
        Ok(())
    }
}
