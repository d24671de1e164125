//! Compressed images. They are decoded when they arrive, and their blocks are kept for reading back.

use super::image::parse_size;
use super::levels::Level;
use super::{PALETTED_FORMATS, Shape, Target, TextureImage};
use crate::gl::Keep;
use crate::gl::prelude::*;
use crate::image::blocks::{self, Codec};

impl Level {
    /// Follows a write of texels that did not come from blocks. They stay uncompressed, which only keeps more of
    /// their detail, but one bit of alpha shows.
    pub(super) fn note_plain_texels(&mut self) {
        self.blocks = None;
        if self.shape.format.codec == Some(Codec::Dxt1) && self.shape.format.stored.base.has_alpha() {
            blocks::punch_through(&self.image);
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
                if codec.can_encode() {
                    codec.compress(&self.image, &mut blocks);
                }
                blocks
            }
        };
        Ok(self.blocks.insert(blocks))
    }

    fn decompress(&self, codec: Codec, data: &[u8], [x, y, z]: [u32; 3], [width, height, layers]: [u32; 3]) {
        for (layer, blocks) in (z..).zip(data.chunks_exact((data.len() / layers.max(1) as usize).max(1))) {
            codec.decompress(blocks, &self.image, [x, y, layer], [width, height]);
        }
    }
}

impl TextureImage {
    /// Validates a format, and a size of any dimensions.
    fn compressed_region(&self, gl: &Context, name: GLenum, size: &[GLsizei]) -> Result<(Shape, Codec)> {
        let format =
            gl.internal_format(name).filter(|_| size.len() > 1).and_then(|format| Some((format, format.codec?)));
        let (format, codec) = format.ok_or(Error::bad_enum("format", name))?;
        Ok((Shape::new(self.texture.target, format, parse_size(size)?), codec))
    }

    /// glCompressedTexImage.
    pub fn upload_blocks(
        &self,
        gl: &mut Context,
        name: GLenum,
        size: &[GLsizei],
        border: GLint,
        length: GLsizei,
        data: &[u8],
    ) -> Result {
        let (region, codec) = self.compressed_region(gl, name, size)?;
        let shape = self.check_shape(gl, region.format, region.size, border)?;
        check_length(&region, length)?;
        let blocks = (!data.is_empty()).then(|| data.keep()).transpose()?;
        self.define(gl, shape, |_, level| {
            level.decompress(codec, data, [0; 3], region.size);
            level.blocks = blocks;
            Ok(())
        })
    }

    /// glCompressedTexSubImage.
    pub fn upload_some_blocks(
        &self,
        gl: &mut Context,
        offset: [GLint; 3],
        size: &[GLsizei],
        name: GLenum,
        length: GLsizei,
        data: &[u8],
    ) -> Result {
        if self.texture.target == Target::Rectangle {
            return Err(Error::bad_enum("target", GL_TEXTURE_RECTANGLE));
        }
        require(
            !gl.knows(name) || !PALETTED_FORMATS.contains(&name) && name != GL_ETC1_RGB8_OES,
            "an image of this format cannot be changed in part",
        )?;
        let (region @ Shape { format, size, .. }, codec) = self.compressed_region(gl, name, size)?;
        check_length(&region, length)?;
        require(self.existing_shape(gl)?.format == format, "the format differs from the image's")?;
        self.replace(gl, offset, size, |_, level, corner @ [x, y, z]| {
            if data.is_empty() {
                return Ok(());
            }
            let row_bytes = |width: u32| width.div_ceil(4) as usize * codec.block_bytes(format.stored);
            let (pitch, layer_rows, new_rows) = (
                row_bytes(level.shape.size[0]),
                level.shape.size[1].div_ceil(4) as usize,
                size[1].div_ceil(4) as usize,
            );
            let blocks = level.blocks(codec)?;
            for (number, new) in data.chunks_exact(row_bytes(size[0])).enumerate() {
                let row = (z as usize + number / new_rows) * layer_rows + y as usize / 4 + number % new_rows;
                blocks[row * pitch + row_bytes(x)..][..new.len()].copy_from_slice(new);
            }
            level.decompress(codec, data, corner, size);
            Ok(())
        })
    }

    /// glGetCompressedTexImage.
    pub fn read_blocks(&self, gl: &mut Context, memory: &dyn ClientMemory, address: usize) -> Result {
        let mut texture = self.texture.lock();
        let compressed =
            texture.levels.get_mut(self.level, self.face).and_then(|level| Some((level.shape.format.codec?, level)));
        let (codec, level) = compressed.ok_or(Error::operation("the image is not compressed"))?;
        gl.pack_values(memory, address, level.blocks(codec)?)
    }
}

fn check_length(region: &Shape, length: GLsizei) -> Result {
    check(region.compressed_size() == Some(length as usize), "imageSize", length, "be the size of the blocks")
}

impl Context {
    /// The level of a paletted image counts down, so it names no image by itself.
    pub fn compressed_tex_image_2d(
        &mut self,
        (target, level): (GLenum, GLint),
        format: GLenum,
        size: &[GLsizei],
        border: GLint,
        length: GLsizei,
        data: &[u8],
    ) -> Result {
        if self.knows(format) && PALETTED_FORMATS.contains(&format) {
            return self.paletted_tex_image((target, level), format, size, border, length, data);
        }
        self.image_or_proxy(Some(2), target, level)?.upload_blocks(self, format, size, border, length, data)
    }
}
