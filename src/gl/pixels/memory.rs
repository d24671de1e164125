//! Reaches the bytes that a command takes or gives, in client memory or in a pixel buffer.

use std::ops::{Deref, Range};
use std::sync::Arc;

use super::store::Rows;
use super::{PixelRequest, PixelStore};
use crate::gl::prelude::*;
use crate::gl::texture::{InternalFormat, LevelShape, Target, is_proxy, parse_size};
use crate::gl::{FIRST_ADDRESS, Keep};
use crate::image::convert::Encoding;
use crate::raster::Buffer;

/// The bytes that a command reads or writes.
#[derive(Clone, Copy)]
struct Extent {
    address: usize,
    skipped: usize,
    length: usize,
    alignment: usize,
}

impl Extent {
    fn of_rows(address: usize, rows: &Rows) -> Extent {
        Extent {
            address,
            skipped: rows.skipped,
            length: rows.length(),
            alignment: rows.format.encoding.element_bytes(),
        }
    }

    fn of<T>(address: usize, count: usize) -> Extent {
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

impl Deref for Bytes<'_> {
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

    /// Some columns of a row of a rectangle. In a bitmap the first must be a multiple of 8.
    pub fn span(&self, columns: &Range<u32>, y: u32) -> &[u8] {
        let (format, start, end) = (&self.rows.format, columns.start as usize, columns.end as usize);
        &self.row(y, 0)[match format.encoding {
            Encoding::Bit => start / 8..(format.first_bit + end).div_ceil(8),
            _ => start * format.pixel_bytes()..end * format.pixel_bytes(),
        }]
    }
}

impl Keep for Pixels<'_> {
    type Kept = Pixels<'static>;

    fn keep(&self) -> Result<Self::Kept> {
        Ok(Pixels { rows: self.rows, dimensions: self.dimensions, request: self.request, bytes: self.bytes.keep()? })
    }
}

impl Context {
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
            .map(|(format, size)| LevelShape::new(Target::TwoD, format, size));
        let is_laid_out = |region: &LevelShape| {
            self.client.unpack.knows_block_bytes() && region.compressed_size() == Some(length as usize)
        };
        let Some(region) = region.filter(is_laid_out) else { return self.unpack_values(memory, at, length) };
        let rows = self.client.unpack.block_rows(&region, size.len())?;
        let spread = self.unpack_extent(memory, Extent::of_rows(at.expose_provenance(), &rows))?;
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
            bytes: self.unpack_extent(memory, Extent::of_rows(request.address, &rows))?,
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
        if !is_proxy(target) {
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
        self.pack_extent(memory, Extent::of_rows(address, rows), fill)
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
        fill(self, contents.part(range).unwrap_or_default());
        Ok(())
    }
}
