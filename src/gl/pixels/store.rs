//! glPixelStore, and finding a rectangle's rows in client memory or in a pixel buffer.

use std::ops::Range;
use std::sync::Arc;

use super::PixelRequest;
use crate::gl::buffer::BufferRef;
use crate::gl::prelude::*;
use crate::gl::texture::{InternalFormat, Shape, Target, parse_size};
use crate::gl::{FIRST_ADDRESS, Keep};
use crate::image::convert::{ClientFormat, Components, Encoding};
use crate::raster::Buffer;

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
    skipped: usize,
    row_bytes: usize,
    strides: [usize; 2],
    pub is_inverted: bool,
}

impl Rows {
    /// `size` has one to three dimensions.
    fn new(store: &PixelStore, request: &PixelRequest, size: &[GLsizei], gl: &Context) -> Result<Rows> {
        let mut extent = [1; 3];
        for ((slot, &length), argument) in extent.iter_mut().zip(size).zip(["width", "height", "depth"]) {
            *slot = unsigned(argument, length)?;
        }
        let format @ ClientFormat { encoding, .. } = request.parse(gl)?;
        let [skip_x, skip_y, skip_z] = store.skip.map(|count| count as usize);
        let (swap_bytes, lsb_first) = (store.swap_bytes != 0, store.lsb_first != 0);
        let first_bit = if encoding == Encoding::Bit { skip_x % 8 } else { 0 };
        let format = ClientFormat { swap_bytes, lsb_first, first_bit, ..format };
        let bits = if encoding == Encoding::Bit { 1 } else { 8 * format.pixel_bytes() };
        let or_else = |given: GLint, own: usize| if given > 0 { given as usize } else { own };
        let row = (or_else(store.row_length, extent[0]) * bits).div_ceil(8).next_multiple_of(store.alignment as usize);
        let strides = [row, row.saturating_mul(or_else(store.image_height, extent[1]))];
        let row_bytes = (first_bit + extent[0] * bits).div_ceil(8);
        let rows = Rows {
            format,
            size: extent.map(|length| length as u32),
            skipped: 0,
            row_bytes,
            strides,
            is_inverted: store.invert != 0,
        };
        let skipped = rows.offset(skip_y, if size.len() == 3 { skip_z } else { 0 }).saturating_add(skip_x * bits / 8);
        Ok(Rows { skipped, ..rows })
    }

    fn offset(&self, y: usize, z: usize) -> usize {
        self.strides[0].saturating_mul(y).saturating_add(self.strides[1].saturating_mul(z))
    }

    fn length(&self) -> usize {
        let [_, height, depth] = self.size.map(|length| length as usize);
        if self.size.contains(&0) { 0 } else { self.offset(height - 1, depth - 1).saturating_add(self.row_bytes) }
    }

    pub fn row(&self, y: u32, z: u32) -> Range<usize> {
        let start = self.offset(if self.is_inverted { self.size[1] - 1 - y } else { y } as usize, z as usize);
        start..start + self.row_bytes
    }

    fn extent(&self, address: usize) -> Extent {
        Extent {
            address,
            skipped: self.skipped,
            length: self.length(),
            alignment: self.format.encoding.element_bytes(),
        }
    }
}

impl PixelStore {
    /// The rows of the blocks of a compressed region. The modes of an axis count only once the program has given the
    /// block's size along it, and in bytes: OpenGL 4.5, section 8.7.
    pub(in crate::gl) fn block_rows(&self, region: &Shape, dimensions: usize) -> Result<Rows> {
        let (size, block_bytes) = (region.size_in_blocks(), self.block[3] as usize);
        let row_bytes = Shape { size: [region.size[0], 1, 1], ..*region }.compressed_size().unwrap_or(0);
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

/// The bytes that a command reads or writes.
#[derive(Clone, Copy)]
pub struct Extent {
    address: usize,
    skipped: usize,
    length: usize,
    alignment: usize,
}

impl Extent {
    pub fn of<T>(address: usize, count: usize) -> Extent {
        Extent { address, skipped: 0, length: count * size_of::<T>(), alignment: size_of::<T>() }
    }

    fn within(&self, buffer: &[u8]) -> Result<Range<usize>> {
        let start = if self.length == 0 { 0 } else { self.address.saturating_add(self.skipped) };
        require(
            self.address.is_multiple_of(self.alignment),
            "the offset into the pixel buffer is not a multiple of the type's size",
        )?;
        require(
            start.saturating_add(self.length) <= buffer.len(),
            "the pixels reach past the end of the pixel buffer",
        )?;
        Ok(start..start + self.length)
    }

    fn client_address(&self) -> usize {
        if self.address < FIRST_ADDRESS { 0 } else { self.address.saturating_add(self.skipped) }
    }
}

/// Data that a command was given. It is empty if the pointer was null.
pub enum Bytes<'a> {
    Client(&'a [u8]),
    Buffer(Arc<Buffer>, Range<usize>),
}

impl std::ops::Deref for Bytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Bytes::Client(bytes) => bytes,
            Bytes::Buffer(buffer, range) => &buffer[range.clone()],
        }
    }
}

impl Keep for Bytes<'_> {
    type Kept = Bytes<'static>;

    fn keep(&self) -> Result<Self::Kept> {
        Ok(Bytes::Buffer(Arc::new(Buffer::copy_of(self)?), 0..self.len()))
    }
}

/// A rectangle or box of pixels that a command was given.
pub struct Pixels<'a> {
    pub rows: Rows,
    pub dimensions: usize,
    pub request: PixelRequest,
    pub bytes: Bytes<'a>,
}

impl Pixels<'_> {
    pub fn row(&self, y: u32, z: u32) -> &[u8] {
        &self.bytes[self.rows.row(y, z)]
    }
}

impl Keep for Pixels<'_> {
    type Kept = Pixels<'static>;

    fn keep(&self) -> Result<Self::Kept> {
        Ok(Pixels { rows: self.rows, dimensions: self.dimensions, request: self.request, bytes: self.bytes.keep()? })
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

    fn unpack_extent<'a>(&self, memory: &'a dyn ClientMemory, extent: Extent) -> Result<Bytes<'a>> {
        Ok(match &self.client.unpack.buffer {
            Some(buffer) => {
                let contents = buffer.contents()?;
                let range = extent.within(&contents)?;
                Bytes::Buffer(contents, range)
            }
            None => Bytes::Client(memory.read(extent.client_address(), extent.length).unwrap_or_default()),
        })
    }

    /// `count` values, from client memory or from the unpack buffer.
    pub fn unpack_values<'a, T>(
        &self,
        memory: &'a dyn ClientMemory,
        values: *const T,
        count: GLsizei,
    ) -> Result<Bytes<'a>> {
        self.unpack_extent(memory, Extent::of::<T>(values.expose_provenance(), unsigned("the size", count)?))
    }

    /// The `length` bytes of compressed blocks that a command takes, with no gaps between their rows.
    pub fn unpack_blocks<'a>(
        &self,
        memory: &'a dyn ClientMemory,
        at: *const c_void,
        format: GLenum,
        size: &[GLsizei],
        length: GLsizei,
    ) -> Result<Bytes<'a>> {
        let region = InternalFormat::parse(format)
            .zip(parse_size(size).ok())
            .map(|(format, size)| Shape::new(Target::TwoD, format, size));
        let is_laid_out =
            |region: &Shape| self.client.unpack.block[3] != 0 && region.compressed_size() == Some(length as usize);
        let Some(region) = region.filter(is_laid_out) else { return self.unpack_values(memory, at, length) };
        let rows = self.client.unpack.block_rows(&region, size.len())?;
        let spread = self.unpack_extent(memory, rows.extent(at.expose_provenance()))?;
        if spread.is_empty() {
            return Ok(spread);
        }
        let mut packed = Buffer::zeroed(length as usize)?;
        for (number, row) in (0..).zip(packed.chunks_exact_mut(rows.row_bytes)) {
            row.copy_from_slice(&spread[rows.row(number % rows.size[1], number / rows.size[1])]);
        }
        Ok(Bytes::Buffer(Arc::new(packed), 0..length as usize))
    }

    pub fn unpack<'a>(
        &self,
        memory: &'a dyn ClientMemory,
        request: PixelRequest,
        size: &[GLsizei],
    ) -> Result<Pixels<'a>> {
        let rows = Rows::new(&self.client.unpack, &request, size, self)?;
        Ok(Pixels {
            rows,
            dimensions: size.len(),
            request,
            bytes: self.unpack_extent(memory, rows.extent(request.address))?,
        })
    }

    /// One pixel in client memory, to which neither the pixel store nor the unpack buffer applies.
    pub fn unpack_pixel<'a>(&self, memory: &'a dyn ClientMemory, request: PixelRequest) -> Result<Pixels<'a>> {
        let rows = Rows::new(&PixelStore::default(), &request, &[1], self)?;
        Ok(Pixels {
            rows,
            dimensions: 1,
            request,
            bytes: Bytes::Client(memory.read(request.address, rows.length()).unwrap_or_default()),
        })
    }

    /// Like `unpack`, but a proxy target takes no pixels.
    pub fn unpack_texture<'a>(
        &self,
        memory: &'a dyn ClientMemory,
        target: GLenum,
        request: PixelRequest,
        size: &[GLsizei],
    ) -> Result<Pixels<'a>> {
        if !crate::gl::is_proxy(target) {
            return self.unpack(memory, request, size);
        }
        let rows = Rows::new(&self.client.unpack, &request, size, self)?;
        Ok(Pixels { rows, dimensions: size.len(), request, bytes: Bytes::Client(&[]) })
    }

    pub(in crate::gl) fn pack_rows(&self, request: &PixelRequest, size: &[GLsizei]) -> Result<Rows> {
        Rows::new(&self.client.pack, request, size, self)
    }

    /// Lets `fill` write the rows, in client memory or in the pack buffer. It is not called if there are none.
    pub(in crate::gl) fn pack(
        &mut self,
        memory: &dyn ClientMemory,
        address: usize,
        rows: &Rows,
        fill: impl FnMut(&mut Context, &mut [u8]),
    ) -> Result {
        self.pack_extent(memory, rows.extent(address), fill)
    }

    pub(in crate::gl) fn pack_values<T: bytemuck::Pod>(
        &mut self,
        memory: &dyn ClientMemory,
        address: usize,
        values: &[T],
    ) -> Result {
        self.pack_extent(memory, Extent::of::<T>(address, values.len()), |_, bytes| {
            bytes.copy_from_slice(bytemuck::cast_slice(values))
        })
    }

    fn pack_extent(
        &mut self,
        memory: &dyn ClientMemory,
        extent: Extent,
        mut fill: impl FnMut(&mut Context, &mut [u8]),
    ) -> Result {
        let mut fill = |gl: &mut Context, bytes: &mut [u8]| {
            if !bytes.is_empty() {
                fill(gl, bytes);
            }
        };
        let Some(buffer) = self.client.pack.buffer.clone() else {
            let end = if extent.length == 0 { 0 } else { extent.skipped.saturating_add(extent.length) };
            require(end <= memory.capacity(), "the pixels reach past bufSize")?;
            memory.write(extent.client_address(), extent.length, &mut |bytes| fill(self, bytes));
            return Ok(());
        };
        let mut contents = buffer.contents_mut(&mut self.device)?;
        let range = extent.within(&contents)?;
        fill(self, &mut contents[range]);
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
            &Context::new(Api::Desktop, Default::default(), None),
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
