//! Compressed images. They are decoded when they arrive, and their blocks are kept for reading back.

use std::ops::Range;

use parking_lot::{MappedMutexGuard, MutexGuard};

use super::image::{has_whole_blocks, parse_size};
use super::levels::Level;
use super::{LevelShape, PALETTED_FORMATS, TextureImage};
use crate::gl::prelude::*;
use crate::gl::{Keep, Region};
use crate::image::blocks::{self, Codec};

impl Level {
    /// Follows a write of texels that did not come from blocks. They stay uncompressed, which only keeps more of
    /// their detail, but one bit of alpha shows.
    pub(super) fn note_plain_texels(&self) {
        self.forget_blocks();
        if self.shape.format.codec == Some(Codec::Dxt1) && self.shape.format.stored.base.has_alpha() {
            blocks::punch_through(&self.image);
        }
    }

    pub(super) fn forget_blocks(&self) {
        self.blocks.iter().for_each(|layer| *layer.lock() = None);
    }

    /// The blocks of a layer. Texels that came uncompressed are encoded now.
    fn layer_blocks(&self, codec: Codec, layer: u32) -> Result<MappedMutexGuard<'_, Vec<u8>>> {
        let mut kept = self.blocks[layer as usize].lock();
        if kept.is_none() {
            let (mut blocks, length) = (Vec::new(), self.shape.compressed_size().unwrap_or(0) / self.blocks.len());
            blocks.try_reserve_exact(length)?;
            blocks.resize(length, 0);
            if let Some(image) = self.image.layer(layer).filter(|_| codec.can_encode()) {
                codec.compress(&image, &mut blocks);
            }
            *kept = Some(blocks);
        }
        Ok(MutexGuard::map(kept, Option::get_or_insert_default))
    }

    /// Where each row of a rectangle's blocks lies among those of a layer.
    fn block_rows(
        &self,
        codec: Codec,
        [x, y, _]: [u32; 3],
        [width, height]: [u32; 2],
    ) -> impl Iterator<Item = Range<usize>> {
        let ([across, up], bytes) = (codec.block_size(), codec.block_bytes(self.shape.format.stored));
        let [pitch, start, length] =
            [self.shape.size[0], x, width].map(|texels| texels.div_ceil(across) as usize * bytes);
        (y / up..y / up + height.div_ceil(up))
            .map(move |row| row as usize * pitch + start)
            .map(move |first| first..first + length)
    }

    /// The blocks of a rectangle of a layer, row after row.
    pub(super) fn read_blocks(&self, codec: Codec, corner: [u32; 3], size: [u32; 2]) -> Result<Vec<u8>> {
        let (blocks, mut part) = (self.layer_blocks(codec, corner[2])?, Vec::new());
        part.try_reserve_exact(self.block_rows(codec, corner, size).map(|row| row.len()).sum())?;
        self.block_rows(codec, corner, size).for_each(|row| part.extend_from_slice(&blocks[row]));
        Ok(part)
    }

    pub(super) fn write_blocks(&self, codec: Codec, corner: [u32; 3], size: [u32; 2], mut data: &[u8]) -> Result {
        if size == self.shape.size[..2] {
            *self.blocks[corner[2] as usize].lock() = Some(data.keep()?);
            codec.decompress(data, &self.image, corner, size);
            return Ok(());
        }
        let mut blocks = self.layer_blocks(codec, corner[2])?;
        codec.decompress(data, &self.image, corner, size);
        for row in self.block_rows(codec, corner, size) {
            let new = data.split_off(..row.len()).unwrap_or_default();
            blocks[row][..new.len()].copy_from_slice(new);
        }
        Ok(())
    }

    fn write_layers(
        &self,
        codec: Codec,
        [x, y, z]: [u32; 3],
        [width, height, layers]: [u32; 3],
        data: &[u8],
    ) -> Result {
        let each = data.chunks_exact((data.len() / layers.max(1) as usize).max(1));
        (z..).zip(each).try_for_each(|(layer, blocks)| self.write_blocks(codec, [x, y, layer], [width, height], blocks))
    }

    /// Makes the texels from the blocks that it has.
    pub(super) fn decode_again(&self) {
        for (layer, blocks) in (0..).zip(self.blocks.iter()) {
            if let Some((codec, blocks)) = self.shape.format.codec.zip(blocks.lock().as_ref()) {
                codec.decompress(blocks, &self.image, [0, 0, layer], [self.image.width(), self.image.height()]);
            }
        }
    }
}

impl TextureImage {
    /// Validates a format, and a size of any dimensions.
    fn compressed_region(&self, gl: &Context, name: GLenum, size: &[GLsizei]) -> Result<(LevelShape, Codec)> {
        let format =
            gl.internal_format(name).filter(|_| size.len() > 1).and_then(|format| Some((format, format.codec?)));
        let (format, codec) = format.ok_or(Error::bad_enum("format", name))?;
        Ok((LevelShape::new(self.texture.target, format, parse_size(size)?), codec))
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
        self.define(gl, shape, |_, level| level.write_layers(codec, [0; 3], region.size, data))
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
        require(
            !gl.knows(name) || !PALETTED_FORMATS.contains(&name) && name != GL_ETC1_RGB8_OES,
            "an image of this format cannot be changed in part",
        )?;
        let (region @ LevelShape { format, size, .. }, codec) = self.compressed_region(gl, name, size)?;
        check_length(&region, length)?;
        require(self.existing_shape(gl)?.format == format, "the format differs from the image's")?;
        self.replace(gl, offset, size, |_, level, corner| level.write_layers(codec, corner, size, data))
    }

    /// glGetCompressedTexImage, and with a region glGetCompressedTextureSubImage.
    pub fn read_blocks(
        &self,
        gl: &mut Context,
        memory: &dyn ClientMemory,
        address: usize,
        region: Option<Region>,
    ) -> Result {
        let (level, corner @ [x, y, z], size) = self.find_region(region)?;
        let compressed = level.and_then(|level| Some((level.shape.format.codec?, level)));
        let (codec, level) = compressed.ok_or(Error::operation("the image is not compressed"))?;
        check(has_whole_blocks(&level.shape, corner, size), "an offset or size", x, "keep the region to whole blocks")?;
        let rows = gl.client.pack.block_rows(&LevelShape { size, ..level.shape }, self.dimensions())?;
        gl.device.wait_to_read(&level.image);
        let layers = (z..z + size[2]).map(|layer| level.read_blocks(codec, [x, y, layer], [size[0], size[1]]));
        let layers = layers.collect::<Result<Vec<_>>>()?;
        gl.pack(memory, address, &rows, |_, bytes| {
            for (z, layer) in (0..).zip(&layers) {
                (0..)
                    .zip(layer.chunks_exact(rows.row(0, 0).len()))
                    .for_each(|(y, row)| bytes[rows.row(y, z)].copy_from_slice(row));
            }
        })
    }
}

fn check_length(region: &LevelShape, length: GLsizei) -> Result {
    check(region.compressed_size() == Some(length as usize), "imageSize", length, "be the size of the blocks")
}

impl Context {
    /// Like `image` in two dimensions, for a target that can be compressed.
    pub fn compressed_image(&self, target: GLenum, level: GLint) -> Result<TextureImage> {
        if target == GL_TEXTURE_RECTANGLE {
            Err(Error::bad_enum("target", target))
        } else {
            self.image(Some(2), target, level)
        }
    }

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
