//! Compressed images. They are decoded when they arrive, and their blocks are kept for reading back.

use super::object::{Level, Shape};
use super::{ImageTarget, InternalFormat, Target};
use crate::gl::prelude::*;
use crate::gl::{Api, Keep};
use crate::image::convert::s3tc::{self, Codec};

/// Those that OpenGL ES has. Desktop OpenGL lists only the first three as fit for general use.
pub const COMPRESSED_FORMATS: &[GLenum] = &[
    GL_COMPRESSED_RGB_S3TC_DXT1_EXT,
    GL_COMPRESSED_RGBA_S3TC_DXT3_EXT,
    GL_COMPRESSED_RGBA_S3TC_DXT5_EXT,
    GL_COMPRESSED_RGBA_S3TC_DXT1_EXT,
];

impl Level {
    /// Follows a write of texels that did not come from blocks. They stay uncompressed, which only keeps more of
    /// their detail, but one bit of alpha shows.
    pub(super) fn note_plain_texels(&mut self) {
        self.blocks = None;
        if self.shape.format.codec == Some(Codec::Bc1) && self.shape.format.base.has_alpha() {
            s3tc::punch_through(&self.image);
        }
    }

    /// The blocks of a compressed image. Texels that came uncompressed are encoded now.
    fn blocks(&mut self, codec: Codec) -> Result<&mut Vec<u8>> {
        let blocks = match self.blocks.take() {
            Some(blocks) => blocks,
            None => {
                let (mut blocks, length) = (Vec::new(), self.shape.compressed_size().unwrap_or(0));
                blocks.try_reserve_exact(length)?;
                blocks.resize(length, 0);
                s3tc::compress(codec, &self.image, &mut blocks);
                blocks
            }
        };
        Ok(self.blocks.insert(blocks))
    }
}

impl Context {
    /// Validates a format, a size of any dimensions, and the length of their blocks.
    fn compressed_region(&self, name: GLenum, size: &[GLsizei], length: GLsizei) -> Result<(Shape, Codec)> {
        let format = InternalFormat::parse(name).filter(|_| size.len() == 2);
        self.es_allows("format", name, COMPRESSED_FORMATS)?;
        let (format, codec) =
            format.and_then(|format| Some((format, format.codec?))).ok_or(Error::bad_enum("format", name))?;
        let shape = Shape {
            format,
            size: [unsigned("width", size[0])? as u32, unsigned("height", size[1])? as u32, 1],
            border: [0; 3],
        };
        check(shape.compressed_size() == Some(length as usize), "imageSize", length, "be the size of the blocks")?;
        Ok((shape, codec))
    }

    pub fn compressed_tex_image(
        &mut self,
        (target, level): (GLenum, GLint),
        format: GLenum,
        size: &[GLsizei],
        border: GLint,
        length: GLsizei,
        data: &[u8],
    ) -> Result {
        if self.api() == Api::Es1 && super::PALETTED_FORMATS.contains(&format) {
            return self.paletted_tex_image((target, level), format, size, border, length, data);
        }
        let at = ImageTarget::parse(self, Some(size.len()), target, level)?;
        let (Shape { format, size, .. }, codec) = self.compressed_region(format, size, length)?;
        let shape = self.image_shape(at, format, size, border)?;
        let blocks = (!data.is_empty()).then(|| data.keep()).transpose()?;
        self.define_image(at, shape, |_, level| {
            s3tc::decompress(codec, data, &level.image, [0; 2], [size[0], size[1]]);
            level.blocks = blocks;
            Ok(())
        })
    }

    pub fn compressed_tex_sub_image(
        &mut self,
        (target, level): (GLenum, GLint),
        offset: [GLint; 3],
        size: &[GLsizei],
        format: GLenum,
        length: GLsizei,
        data: &[u8],
    ) -> Result {
        let at = ImageTarget::parse_real(self, Some(size.len()), target, level)?;
        if at.target == Target::Rectangle {
            return Err(Error::bad_enum("target", target));
        }
        let (Shape { format, size, .. }, codec) = self.compressed_region(format, size, length)?;
        require(self.existing_shape(at)?.format == format, "the format differs from the image's")?;
        self.replace_region(at, offset, size, |_, level, [x, y, _]| {
            if data.is_empty() {
                return Ok(());
            }
            let row_bytes = |width: u32| width.div_ceil(4) as usize * codec.block_size();
            let pitch = row_bytes(level.shape.size[0]);
            let rows = level.blocks(codec)?.chunks_exact_mut(pitch).skip(y as usize / 4);
            for (row, new) in rows.zip(data.chunks_exact(row_bytes(size[0]))) {
                row[row_bytes(x)..][..new.len()].copy_from_slice(new);
            }
            s3tc::decompress(codec, data, &level.image, [x, y], [size[0], size[1]]);
            Ok(())
        })
    }

    pub fn get_compressed_tex_image(
        &mut self,
        memory: &dyn ClientMemory,
        target: GLenum,
        level: GLint,
        address: usize,
    ) -> Result {
        let at = ImageTarget::parse_real(self, None, target, level)?;
        let object = self.bound_texture(at.target).clone();
        let mut texture = object.lock();
        let compressed =
            texture.level_mut(at.level, at.face).and_then(|level| Some((level.shape.format.codec?, level)));
        let (codec, level) = compressed.ok_or(Error::operation("the image is not compressed"))?;
        self.pack_values(memory, address, level.blocks(codec)?)
    }
}
