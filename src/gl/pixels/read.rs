//! Reading from the framebuffer.

use super::{Aspect, PixelRequest, Transfer};
use crate::gl::Framebuffer;
use crate::gl::prelude::*;
use crate::gl::texture::InternalFormat;
use crate::gl::texture::es_formats::natural_pixels;
use crate::image::convert::{ClientFormat, Components, Encoding};
use crate::image::{Format, Image, Number};
use crate::raster::{ByteOrder, Device, Rect};

/// Reading fewer is not worth a trip through the queue.
const PIXELS_TO_SHARE: u32 = 4096;

/// The part of a rectangle that lies inside the read framebuffer.
pub struct Source {
    /// By `Aspect`.
    images: [Option<Image>; 3],
    corner: [u32; 2],
    pub size: [u32; 2],
    /// The columns and rows that were cut from the start of the rectangle.
    pub skipped: [u32; 2],
}

impl Source {
    fn wait(&self, device: &mut Device) {
        self.images.iter().flatten().for_each(|image| device.wait_to_read(image));
    }

    /// A row as it is stored.
    pub fn read<'a>(&self, aspect: Aspect, y: u32, row: &'a mut Vec<u8>) -> &'a [u8] {
        if let Some(image) = &self.images[aspect as usize] {
            row.resize(self.size[0] as usize * image.texel_bytes(), 0);
            image.resolve_bytes(self.corner[0], self.corner[1] + y, row);
        }
        row
    }

    /// Of an aspect that was asked for.
    pub fn format(&self, aspect: Aspect) -> Format {
        self.images[aspect as usize].as_ref().map_or(Format::RGBA8, Image::format)
    }
}

/// For the formats that tiles can write by themselves.
fn byte_order(format: &ClientFormat) -> Option<ByteOrder> {
    match format.components {
        Components::Rgba if format.is_bytewise() && !format.is_integer => Some(ByteOrder::Rgba),
        Components::Bgra if format.is_bytewise() && !format.is_integer => Some(ByteOrder::Bgra),
        _ => None,
    }
}

/// The format and type that suit a buffer best.
fn preferred_pixels(stored: Format) -> [GLenum; 2] {
    // OpenGL ES can always read these as RGBA, so the choice adds the other one.
    if stored.is_rgba8() {
        return [GL_RGB, GL_UNSIGNED_BYTE];
    }
    let (format, types) = natural_pixels(&InternalFormat::plain(GL_NONE, stored));
    [format, types[0]]
}

/// OpenGL ES 3.0, section 4.3.2, with the extensions for floats, 16 bits and BGRA.
fn is_readable_in_es(stored: Format, PixelRequest { format, kind, .. }: PixelRequest) -> bool {
    let is_usual = match (stored.number, format, kind) {
        (Number::Unorm | Number::Srgb, GL_RGBA | GL_BGRA, GL_UNSIGNED_BYTE) => true,
        (Number::Unorm, GL_BGRA, GL_UNSIGNED_SHORT_4_4_4_4_REV | GL_UNSIGNED_SHORT_1_5_5_5_REV) => true,
        (Number::Unorm, GL_RGBA, GL_UNSIGNED_SHORT) => stored.bits[0] == 16,
        (Number::Float, GL_RGBA, GL_FLOAT)
        | (Number::Sint, GL_RGBA_INTEGER, GL_INT)
        | (Number::Uint, GL_RGBA_INTEGER, GL_UNSIGNED_INT) => true,
        _ => false,
    };
    stored.is_color() && (is_usual || [format, kind] == preferred_pixels(stored))
}

impl Context {
    /// Waits until all rendering to it is done.
    pub(in crate::gl) fn read_source(
        &mut self,
        aspects: &[Aspect],
        corner: [GLint; 2],
        size: [u32; 2],
    ) -> Result<Source> {
        let source = self.find_source(aspects, corner, size)?;
        source.wait(&mut self.device);
        Ok(source)
    }

    fn find_source(&mut self, aspects: &[Aspect], corner: [GLint; 2], size: [u32; 2]) -> Result<Source> {
        let buffers = self.read_buffers()?;
        let mut images = [const { None }; 3];
        for &aspect in aspects {
            let image = match aspect {
                Aspect::Color => {
                    buffers.colors[0].as_ref().ok_or(Error::operation("there is no colour buffer to read"))
                }
                Aspect::Depth => buffers.depth.as_ref().ok_or(Error::operation("there is no depth buffer to read")),
                Aspect::Stencil => {
                    buffers.stencil.as_ref().ok_or(Error::operation("there is no stencil buffer to read"))
                }
            }?;
            require(
                self.framebuffer_name(GL_READ_FRAMEBUFFER) == 0 || image.samples() == 1,
                "a multisampled framebuffer object must be resolved by a blit",
            )?;
            self.sanitize_image(image, GL_FRAMEBUFFER_BARRIER_BIT);
            images[aspect as usize] = Some(image.clone());
        }
        let mut source = Source { images, corner: [0; 2], size: [0; 2], skipped: [0; 2] };
        for (axis, limit) in [buffers.width, buffers.height].into_iter().enumerate() {
            let start = i64::from(corner[axis]);
            let [first, end] = [start, start + i64::from(size[axis])].map(|edge| edge.clamp(0, limit.into()));
            (source.corner[axis], source.size[axis]) = (first as u32, (end - first) as u32);
            source.skipped[axis] = (first - start).max(0) as u32;
        }
        if source.size.contains(&0) {
            source.size = [0; 2];
        }
        Ok(source)
    }

    /// Answers GL_IMPLEMENTATION_COLOR_READ_FORMAT or GL_IMPLEMENTATION_COLOR_READ_TYPE.
    pub(in crate::gl) fn preferred_for_reading(&mut self, framebuffer: &Framebuffer, pname: GLenum) -> Result<GLenum> {
        let image = self.buffers_to_read(framebuffer).ok().and_then(|buffers| buffers.colors[0].clone());
        let [format, kind] =
            preferred_pixels(image.ok_or(Error::operation("there is no colour buffer to read"))?.format());
        Ok(if pname == GL_IMPLEMENTATION_COLOR_READ_TYPE { kind } else { format })
    }

    pub fn read_pixels(
        &mut self,
        memory: &dyn ClientMemory,
        corner: [GLint; 2],
        size: [GLsizei; 2],
        request: PixelRequest,
    ) -> Result {
        self.inspect_read(size);
        let rows = self.pack_rows(&request, &size)?;

        require(rows.format.components != Components::ColorIndex, "the framebuffer does not hold colour indices")?;
        let aspects = Aspect::of(rows.format.components);
        let source = self.find_source(aspects, corner, [rows.size[0], rows.size[1]])?;

        let stored = source.format(aspects[0]);
        require(
            !stored.is_color() || rows.format.is_integer == stored.number.is_integer(),
            "either both the buffer and the pixels are integers, or neither",
        )?;
        require(
            !self.is_es() || is_readable_in_es(stored, request),
            "OpenGL ES reads only in one usual format and in the implementation's",
        )?;
        let (mut format, skipped) = (rows.format, source.skipped[0] as usize);
        let skipped_bytes = if format.encoding == Encoding::Bit { 0 } else { skipped * format.pixel_bytes() };
        format.first_bit += skipped;
        self.pack(memory, request.address, &rows, |gl, bytes| {
            let ([x, y], [width, height]) = (source.corner.map(u32::cast_signed), source.size);
            let pitch = if rows.is_inverted { 0 } else { rows.row(1, 0).start };
            let is_plain =
                stored.linear().is_rgba8() && !Transfer::new(gl).changes_colors() && pitch >= 4 * width as usize;
            let order = byte_order(&format).filter(|_| is_plain && width * height >= PIXELS_TO_SHARE);
            if let (Some(order), Some(image)) = (order, &source.images[Aspect::Color as usize]) {
                let bytes = &mut bytes[rows.row(source.skipped[1], 0).start + skipped_bytes..];
                return gl.device.read(image, Rect { x, y, width, height }, order, bytes, pitch);
            }
            source.wait(&mut gl.device);
            let (mut transfer, mut texels) = (Transfer::for_reading(gl, stored), Vec::new());
            for y in 0..source.size[1] {
                let row = &mut bytes[rows.row(source.skipped[1] + y, 0)][skipped_bytes..];
                for &aspect in aspects {
                    transfer.pack(aspect, source.format(aspect), source.read(aspect, y, &mut texels), &format, row);
                }
            }
        })
    }
}
