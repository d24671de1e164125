//! glPixelStore, and where it puts the rows of a rectangle.

use std::ops::Range;

use super::PixelRequest;
use crate::gl::buffer::BufferRef;
use crate::gl::prelude::*;
use crate::gl::texture::{LevelShape, parse_size};
use crate::image::convert::{ClientFormat, Components, Encoding};

#[derive(Clone)]
pub struct PixelStore {
    swap_bytes: GLint,
    lsb_first: GLint,
    row_length: GLint,
    image_height: GLint,
    skip: [GLint; 3],
    alignment: GLint,
    /// Rows are written from the top.
    invert: GLint,
    /// The width, height and depth of a compressed block, and its bytes.
    block: [GLint; 4],
    pub buffer: Option<BufferRef>,
}

impl Default for PixelStore {
    fn default() -> Self {
        Self {
            swap_bytes: 0,
            lsb_first: 0,
            row_length: 0,
            image_height: 0,
            skip: [0; 3],
            alignment: 4,
            invert: 0,
            block: [0; 4],
            buffer: None,
        }
    }
}

/// Where the rows of a rectangle lie, counted from its first byte. Sums saturate, to a length that nothing has.
#[derive(Clone, Copy)]
pub struct Rows {
    pub format: ClientFormat,
    pub size: [u32; 3],
    /// The bytes that the skip parameters put ahead of the first.
    pub(super) skipped: usize,
    pub(super) row_bytes: usize,
    strides: [usize; 2],
    pub is_inverted: bool,
}

impl Rows {
    /// `size` has one to three dimensions.
    pub(super) fn new(store: &PixelStore, request: &PixelRequest, size: &[GLsizei], gl: &Context) -> Result<Rows> {
        let extent = parse_size(size)?;
        let [width, height, _] = extent.map(|length| length as usize);
        let format @ ClientFormat { encoding, .. } = request.parse(gl)?;
        let [skip_x, skip_y, skip_z] = store.skip.map(|count| count as usize);
        let (swap_bytes, lsb_first) = (store.swap_bytes != 0, store.lsb_first != 0);
        let first_bit = if encoding == Encoding::Bit { skip_x % 8 } else { 0 };
        let format = ClientFormat { swap_bytes, lsb_first, first_bit, ..format };
        let bits = if encoding == Encoding::Bit { 1 } else { 8 * format.pixel_bytes() };
        let or_else = |given: GLint, own: usize| if given > 0 { given as usize } else { own };
        let row = (or_else(store.row_length, width) * bits).div_ceil(8).next_multiple_of(store.alignment as usize);
        let strides = [row, row.saturating_mul(or_else(store.image_height, height))];
        let row_bytes = (first_bit + width * bits).div_ceil(8);
        let rows = Rows { format, size: extent, skipped: 0, row_bytes, strides, is_inverted: store.invert != 0 };
        let skipped = rows.offset(skip_y, if size.len() == 3 { skip_z } else { 0 }).saturating_add(skip_x * bits / 8);
        Ok(Rows { skipped, ..rows })
    }

    fn offset(&self, y: usize, z: usize) -> usize {
        self.strides[0].saturating_mul(y).saturating_add(self.strides[1].saturating_mul(z))
    }

    pub(super) fn length(&self) -> usize {
        let [_, height, depth] = self.size.map(|length| length as usize);
        if self.size.contains(&0) { 0 } else { self.offset(height - 1, depth - 1).saturating_add(self.row_bytes) }
    }

    pub fn row(&self, y: u32, z: u32) -> Range<usize> {
        let start = self.offset(if self.is_inverted { self.size[1] - 1 - y } else { y } as usize, z as usize);
        start..start + self.row_bytes
    }
}

impl PixelStore {
    pub(super) fn knows_block_bytes(&self) -> bool {
        self.block[3] != 0
    }

    /// The rows of the blocks of a compressed region. The modes of an axis count only once the program has given the
    /// block's size along it, and in bytes: OpenGL 4.5, section 8.7.
    pub(in crate::gl) fn block_rows(&self, region: &LevelShape, dimensions: usize) -> Result<Rows> {
        let (size, block_bytes) = (region.size_in_blocks(), self.block[3] as usize);
        let row_bytes = LevelShape { size: [region.size[0], 1, 1], ..*region }.compressed_size().unwrap_or(0);
        let block = |axis: usize| {
            Some(self.block[axis] as usize).filter(|&length| length != 0 && block_bytes != 0 && axis < dimensions)
        };
        let given = |axis: usize, texels: GLint| {
            block(axis).filter(|_| texels != 0).map(|block| (texels as usize).div_ceil(block))
        };
        let row = given(0, self.row_length).map_or(row_bytes, |blocks| blocks * block_bytes);
        let strides = [row, row.saturating_mul(given(1, self.image_height).unwrap_or(size[1] as usize))];
        let mut skipped = 0_usize;
        for (axis, step) in [block_bytes, strides[0], strides[1]].into_iter().enumerate() {
            let is_whole = block(axis).is_none_or(|block| (self.skip[axis] as usize).is_multiple_of(block));
            require(is_whole, "the pixel store skips a part of a block")?;
            skipped = skipped.saturating_add(step.saturating_mul(given(axis, self.skip[axis]).unwrap_or(0)));
        }
        let format = ClientFormat::new(Components::Red, Encoding::Unsigned(1));
        Ok(Rows { format, size, skipped, row_bytes, strides, is_inverted: false })
    }
}

impl Context {
    pub(super) fn client_store(&mut self, pname: GLenum) -> Option<&mut GLint> {
        let (pack, unpack) = (&mut self.client.pack, &mut self.client.unpack);
        Some(match pname {
            GL_PACK_SWAP_BYTES => &mut pack.swap_bytes,
            GL_PACK_LSB_FIRST => &mut pack.lsb_first,
            GL_PACK_ROW_LENGTH => &mut pack.row_length,
            GL_PACK_IMAGE_HEIGHT => &mut pack.image_height,
            GL_PACK_SKIP_PIXELS => &mut pack.skip[0],
            GL_PACK_SKIP_ROWS => &mut pack.skip[1],
            GL_PACK_SKIP_IMAGES => &mut pack.skip[2],
            GL_PACK_ALIGNMENT => &mut pack.alignment,
            GL_PACK_INVERT_MESA => &mut pack.invert,
            GL_PACK_COMPRESSED_BLOCK_WIDTH..=GL_PACK_COMPRESSED_BLOCK_SIZE => {
                &mut pack.block[(pname - GL_PACK_COMPRESSED_BLOCK_WIDTH) as usize]
            }
            GL_UNPACK_COMPRESSED_BLOCK_WIDTH..=GL_UNPACK_COMPRESSED_BLOCK_SIZE => {
                &mut unpack.block[(pname - GL_UNPACK_COMPRESSED_BLOCK_WIDTH) as usize]
            }
            GL_UNPACK_SWAP_BYTES => &mut unpack.swap_bytes,
            GL_UNPACK_LSB_FIRST => &mut unpack.lsb_first,
            GL_UNPACK_ROW_LENGTH => &mut unpack.row_length,
            GL_UNPACK_IMAGE_HEIGHT => &mut unpack.image_height,
            GL_UNPACK_SKIP_PIXELS => &mut unpack.skip[0],
            GL_UNPACK_SKIP_ROWS => &mut unpack.skip[1],
            GL_UNPACK_SKIP_IMAGES => &mut unpack.skip[2],
            GL_UNPACK_ALIGNMENT => &mut unpack.alignment,
            _ => return None,
        })
    }

    pub fn pixel_store(&mut self, pname: GLenum, param: &Params) -> Result {
        self.known("pname", pname)?;
        let (slot, value) = (self.client_store(pname).ok_or(Error::bad_enum("pname", pname))?, param.integer());
        *slot = match pname {
            GL_PACK_SWAP_BYTES | GL_PACK_LSB_FIRST | GL_UNPACK_SWAP_BYTES | GL_UNPACK_LSB_FIRST
            | GL_PACK_INVERT_MESA => param.boolean().into(),
            GL_PACK_ALIGNMENT | GL_UNPACK_ALIGNMENT if ![1, 2, 4, 8].contains(&value) => {
                return Err(Error::value("param", value, "be 1, 2, 4 or 8"));
            }
            _ => unsigned("param", value)? as GLint,
        };
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(store: PixelStore, format: GLenum, kind: GLenum, size: &[GLsizei]) -> Rows {
        Rows::new(
            &store,
            &PixelRequest { format, kind, address: 0 },
            size,
            &Context::new(Api::Compatibility, Default::default(), None),
        )
        .unwrap()
    }

    #[test]
    fn the_last_row_is_not_padded() {
        let rows = rows(PixelStore { skip: [1, 2, 9], ..Default::default() }, GL_RGB, GL_UNSIGNED_BYTE, &[3, 2]);
        assert_eq!((rows.skipped, rows.row(1, 0), rows.length()), (27, 12..21, 21));
    }

    #[test]
    fn huge_sizes_saturate() {
        assert_eq!(rows(PixelStore::default(), GL_RGBA, GL_FLOAT, &[GLsizei::MAX; 3]).length(), usize::MAX);
    }
}
