//! Reading from the framebuffer.

use super::{PixelRequest, Plane, Transfer};
use crate::gl::prelude::*;
use crate::image::convert::{ClientFormat, Components, Encoding};
use crate::image::{Format, Image};
use crate::raster::{ByteOrder, Device, Rect};

/// Reading fewer is not worth a trip through the queue.
const PIXELS_TO_SHARE: u32 = 4096;

/// The part of a rectangle that lies inside the read framebuffer.
pub struct Source {
    /// By `Plane`.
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

    pub fn read(&self, plane: Plane, y: u32, row: &mut [u32]) {
        if let Some(image) = &self.images[plane as usize] {
            image.read_resolved(self.corner[0], self.corner[1] + y, row);
        }
    }

    pub fn color_format(&self) -> Option<Format> {
        self.images[Plane::Color as usize].as_ref().map(Image::format)
    }
}

impl Transfer<'_> {
    /// Packs a row of an image as a program reads it: luminance and intensity are in red alone.
    pub fn read_back(
        &mut self,
        plane: Plane,
        stored: Option<Format>,
        format: &ClientFormat,
        texels: &mut [u32],
        row: &mut [u8],
    ) {
        match stored {
            Some(Format::Luminance | Format::LuminanceAlpha) => {
                texels.iter_mut().for_each(|texel| *texel &= 0xff00_00ff)
            }
            Some(Format::Intensity) => texels.iter_mut().for_each(|texel| *texel = *texel & 0xff | 0xff00_0000),
            _ => {}
        }
        self.pack(plane, format, texels, row);
    }
}

/// For the formats that tiles can write by themselves.
fn byte_order(format: &ClientFormat) -> Option<ByteOrder> {
    match format.components {
        Components::Rgba if format.is_bytewise() => Some(ByteOrder::Rgba),
        Components::Bgra if format.is_bytewise() => Some(ByteOrder::Bgra),
        _ => None,
    }
}

impl Context {
    /// Waits until all rendering to it is done.
    pub(in crate::gl) fn read_source(
        &mut self,
        planes: &[Plane],
        corner: [GLint; 2],
        size: [u32; 2],
    ) -> Result<Source> {
        let source = self.find_source(planes, corner, size)?;
        source.wait(&mut self.device);
        Ok(source)
    }

    fn find_source(&mut self, planes: &[Plane], corner: [GLint; 2], size: [u32; 2]) -> Result<Source> {
        let buffers = self.read_buffers()?;
        let mut images = [const { None }; 3];
        for &plane in planes {
            let image = match plane {
                Plane::Color => buffers.colors[0].as_ref().ok_or(Error::operation("there is no colour buffer to read")),
                Plane::Depth => buffers.depth.as_ref().ok_or(Error::operation("there is no depth buffer to read")),
                Plane::Stencil => {
                    buffers.stencil.as_ref().ok_or(Error::operation("there is no stencil buffer to read"))
                }
            }?;
            require(
                self.framebuffers.read == 0 || image.samples() == 1,
                "a multisampled framebuffer object must be resolved by a blit",
            )?;
            images[plane as usize] = Some(image.clone());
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

    pub fn read_pixels(
        &mut self,
        memory: &dyn ClientMemory,
        corner: [GLint; 2],
        size: [GLsizei; 2],
        request: PixelRequest,
    ) -> Result {
        self.inspect_read(size);
        self.es_allows(
            "format",
            request.format,
            &[GL_RGBA, GL_RGB, GL_BGRA, GL_ALPHA, GL_LUMINANCE, GL_LUMINANCE_ALPHA],
        )?;
        let rows = self.pack_rows(&request, &size)?;
        let offered = matches!(request.format, GL_RGBA | GL_RGB | GL_BGRA) && request.kind == GL_UNSIGNED_BYTE;
        require(
            offered || !self.is_es(),
            "OpenGL ES reads only GL_RGBA and the implementation's format, as unsigned bytes",
        )?;
        require(rows.format.components != Components::ColorIndex, "the framebuffer does not hold colour indices")?;
        let planes = Plane::of(rows.format.components);
        let source = self.find_source(planes, corner, [rows.size[0], rows.size[1]])?;

        let (mut format, skipped) = (rows.format, source.skipped[0] as usize);
        let skipped_bytes = if format.encoding == Encoding::Bit { 0 } else { skipped * format.pixel_bytes() };
        format.first_bit += skipped;
        self.pack(memory, request.address, &rows, |gl, bytes| {
            let ([x, y], [width, height]) = (source.corner.map(u32::cast_signed), source.size);
            let pitch = rows.row(1, 0).start;
            let is_stored_whole = matches!(source.color_format(), Some(Format::Rgba | Format::Rgb));
            let is_plain = is_stored_whole && !Transfer::new(gl).changes_colors() && pitch >= 4 * width as usize;
            let order = byte_order(&format).filter(|_| is_plain && width * height >= PIXELS_TO_SHARE);
            if let (Some(order), Some(image)) = (order, &source.images[Plane::Color as usize]) {
                let bytes = &mut bytes[rows.row(source.skipped[1], 0).start + skipped_bytes..];
                return gl.device.read(image, Rect { x, y, width, height }, order, bytes, pitch);
            }
            source.wait(&mut gl.device);
            let (mut transfer, mut texels) = (Transfer::new(gl), vec![0; source.size[0] as usize]);
            for y in 0..source.size[1] {
                let row = &mut bytes[rows.row(source.skipped[1] + y, 0)][skipped_bytes..];
                for &plane in planes {
                    source.read(plane, y, &mut texels);
                    transfer.read_back(plane, source.color_format(), &format, &mut texels, row);
                }
            }
        })
    }
}
