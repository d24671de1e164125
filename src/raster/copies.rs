//! Copies of the memory that shaders write, for a replay that must change nothing.

use std::sync::Arc;

use super::buffer::{Buffer, BufferRange, Texels};
use crate::image::{Image, OutOfMemory};

/// Bindings of one buffer or image share a copy, so each sees what is stored through the other. No queued work may be
/// writing the originals.
#[derive(Default)]
pub struct Copies {
    buffers: Vec<[Arc<Buffer>; 2]>,
    images: Vec<[Image; 2]>,
}

impl Copies {
    pub fn of_range(&mut self, BufferRange { buffer, range }: &BufferRange) -> Result<BufferRange, OutOfMemory> {
        if let Some([_, copy]) = self.buffers.iter().find(|[original, _]| Arc::ptr_eq(original, buffer)) {
            return Ok(BufferRange { buffer: copy.clone(), range: range.clone() });
        }
        let copy = Arc::new(Buffer::copy_of(buffer)?);
        self.buffers.push([buffer.clone(), copy.clone()]);
        Ok(BufferRange { buffer: copy, range: range.clone() })
    }

    pub(super) fn of_texels(&mut self, texels: &Texels) -> Result<Texels, OutOfMemory> {
        match texels {
            Texels::Buffer(range) => self.of_range(range).map(Texels::Buffer),
            Texels::Image(image) => self.of_image(image).map(Texels::Image),
        }
    }

    fn of_image(&mut self, image: &Image) -> Result<Image, OutOfMemory> {
        if let Some([_, copy]) = self.images.iter().find(|[original, _]| original.is(image)) {
            return Ok(copy.clone());
        }
        let copy = image.copied()?;
        copy.storage().allow_sampling();
        self.images.push([image.clone(), copy.clone()]);
        Ok(copy)
    }
}
