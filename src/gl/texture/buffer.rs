//! Buffer textures.

use std::ops::Range;

use super::{InternalFormat, LevelShape, Target, TextureObject};
use crate::gl::Feature;
use crate::gl::buffer::BufferRef;
use crate::gl::prelude::*;
use crate::image::{Base, Format, Number};
use crate::raster::MAX_BUFFER_TEXELS;

/// What glTexBuffer gave a texture.
#[derive(Clone, Default)]
pub struct AttachedBuffer {
    pub object: Option<BufferRef>,
    pub format: Option<InternalFormat>,
    pub offset: usize,
    /// Nothing for the whole buffer, however its size changes.
    size: Option<usize>,
}

/// The texels of a buffer texture.
#[derive(Clone)]
pub struct BufferTexels {
    pub buffer: BufferRef,
    pub format: Format,
    /// In bytes. It may reach past the buffer's end.
    pub range: Range<usize>,
}

impl AttachedBuffer {
    pub fn texels(&self) -> Option<BufferTexels> {
        let range = self.offset..self.size.map_or(usize::MAX, |size| self.offset + size);
        Some(BufferTexels { buffer: self.object.clone()?, format: self.format?.stored, range })
    }

    pub fn size(&self) -> usize {
        self.object.as_ref().map_or(0, |buffer| self.size.unwrap_or_else(|| buffer.size()))
    }

    pub fn shape(&self) -> Option<LevelShape> {
        let bytes = self.size().min(self.object.as_ref()?.size().saturating_sub(self.offset));
        let width = (bytes / self.format?.stored.unpadded_bytes()).min(MAX_BUFFER_TEXELS);
        Some(LevelShape::new(Target::Buffer, self.format?, [width as u32, 1, 1]))
    }
}

impl TextureObject {
    /// `range` is an offset and a size.
    pub fn attach_buffer(&self, gl: &Context, name: GLenum, buffer: GLuint, range: Option<[GLintptr; 2]>) -> Result {
        if self.target != Target::Buffer {
            return Err(Error::enum_among("target", self.target.name(), &[GL_TEXTURE_BUFFER]));
        }
        let format = gl.internal_format(name).filter(|format| gl.suits_buffers(format));
        let format = format.ok_or(Error::bad_enum("internalformat", name))?;
        let mut attached =
            AttachedBuffer { object: gl.existing_buffer_or_zero(buffer)?, format: Some(format), ..Default::default() };
        if let Some((buffer, [offset, size])) = attached.object.as_ref().zip(range) {
            let start = unsigned("offset", offset)?;
            check(
                size > 0 && start + size as usize <= buffer.size(),
                "size",
                size as f64,
                "be positive and keep the range inside the buffer",
            )?;
            check(
                start.is_multiple_of(limits::TEXTURE_BUFFER_ALIGNMENT),
                "offset",
                offset as f64,
                "be a multiple of GL_TEXTURE_BUFFER_OFFSET_ALIGNMENT",
            )?;
            (attached.offset, attached.size) = (start, Some(size as usize));
        }
        self.changing(&mut self.lock(), &gl.shared, |texture| {
            texture.buffer = attached;
            Ok(true)
        })
    }
}

impl Context {
    /// OpenGL 4.5, table 8.16, and the legacy formats of ARB_texture_buffer_object.
    pub(in crate::gl) fn suits_buffers(&self, format: &InternalFormat) -> bool {
        let Format { base, number, bits } = format.stored;
        let takes_three = bits[0] == 32 && (self.is_es() || self.supports(Feature::ARB_texture_buffer_object_rgb32));
        let is_plain = format.is_sized()
            && format.codec.is_none()
            && format.stored.is_color()
            && !matches!(number, Number::Srgb | Number::Snorm);
        is_plain && !format.is_widened() && (base != Base::Rgb || takes_three) && matches!(bits[0], 8 | 16 | 32)
    }

    pub(super) fn buffer_texture_format(&self, format: Option<InternalFormat>) -> GLenum {
        format.map_or(if self.api() == Api::Compatibility { GL_LUMINANCE8 } else { GL_R8 }, |format| format.name)
    }
}
