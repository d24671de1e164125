//! glDrawPixels, glCopyPixels, glBitmap and the polygon stipple.

use std::ops::Range;

use super::{Aspect, PixelRequest, Pixels, Transfer};
use crate::gl::Keep;
use crate::gl::prelude::*;
use crate::image::{Format, Image};
use crate::raster::{self, WindowVertex};

/// The image of a glBitmap, which a display list keeps ready to draw.
#[derive(Clone)]
pub struct Bitmap(Option<Image>);

impl Keep for Bitmap {
    type Kept = Self;

    fn keep(&self) -> Result<Self> {
        Ok(self.clone())
    }
}

/// The most pixels that are converted at once, since a row may be far too long for scratch memory. Any row of a
/// framebuffer is one span, and a span of a bitmap is whole bytes.
const SPAN: u32 = limits::MAX_SIZE;

/// `fill` writes some columns of one row into the image, and has scratch for them.
fn image_of(
    format: Format,
    [width, height]: [u32; 2],
    mut fill: impl FnMut(&Image, Range<u32>, u32, &mut [u8]),
) -> Result<Image> {
    let image = Image::linear(format, width, height, 1)?;
    let mut scratch = vec![0; width.min(SPAN) as usize * format.bytes()];
    for y in 0..height {
        for x in (0..width).step_by(SPAN as usize) {
            let length = SPAN.min(width - x);
            fill(&image, x..x + length, y, &mut scratch[..length as usize * format.bytes()]);
        }
    }
    Ok(image)
}

impl Context {
    /// Builds what the device draws. Colours that may not fit a byte become floats.
    fn rectangle(
        &self,
        aspects: &[Aspect],
        size: [u32; 2],
        has_bytes: bool,
        mut fill: impl FnMut(Aspect, &Image, Range<u32>, u32, &mut [u8]),
    ) -> Result<raster::Pixels> {
        let target = &self.draw.target;
        let is_plain = has_bytes && !Transfer::new(self).changes_colors()
            || target.colors.iter().flatten().all(|image| image.format().fits_bytes());
        let (color, depth) = (
            if is_plain { Format::RGBA8 } else { Format::RGBA32F },
            target.depth.as_ref().map_or(Format::DEPTH24, Image::format),
        );
        let mut image = |aspect, format| {
            image_of(format, size, |image, columns, y, scratch| fill(aspect, image, columns, y, scratch))
        };
        Ok(match aspects {
            [Aspect::Color] => raster::Pixels::Color(image(Aspect::Color, color)?),
            [Aspect::Depth] => raster::Pixels::Depth(image(Aspect::Depth, depth)?),
            [Aspect::Stencil] => raster::Pixels::Stencil(image(Aspect::Stencil, Format::INDEX)?),
            _ => raster::Pixels::DepthStencil {
                depth: image(Aspect::Depth, depth)?,
                stencil: image(Aspect::Stencil, Format::INDEX)?,
            },
        })
    }

    fn draw_rectangle(&mut self, position: &WindowVertex, zoom: [f32; 2], pixels: &raster::Pixels) -> Result {
        self.with_buffers(|gl| {
            gl.inspect_write(None, GLbitfield::MAX, |gl| gl.device.draw_pixels(&gl.draw, position, zoom, pixels));
            Ok(())
        })
    }

    /// Gets ready to draw a rectangle into `aspects`. Gives where it goes, unless it is not to be drawn.
    fn start_rectangle(&mut self, aspects: &[Aspect], token: GLenum) -> Result<Option<WindowVertex>> {
        self.prepare_draw()?;
        let target = &self.draw.target;
        require(!aspects.contains(&Aspect::Depth) || target.depth.is_some(), "there is no depth buffer to draw into")?;
        require(
            !aspects.contains(&Aspect::Stencil) || target.stencil.is_some(),
            "there is no stencil buffer to draw into",
        )?;
        let position =
            Some(self.state.raster_position).filter(|position| position.valid).map(|position| position.vertex);
        position.inspect(|&vertex| self.render_mode.feed(token, &[vertex]));
        Ok(position.filter(|_| self.writes_pixels()))
    }

    pub fn draw_pixels(&mut self, pixels: &Pixels) -> Result {
        let (format, [width, height, _]) = (pixels.rows.format, pixels.rows.size);
        let aspects = Aspect::of(format.components);
        let Some(position) = self.start_rectangle(aspects, GL_DRAW_PIXEL_TOKEN)? else { return Ok(()) };
        if !pixels.bytes.is_empty() {
            let mut transfer = Transfer::new(self);
            let has_bytes = format.is_bytewise();
            let rectangle =
                self.rectangle(aspects, [width, height], has_bytes, |aspect, image, columns, y, scratch| {
                    let texels = transfer.unpack(aspect, &format, pixels.span(&columns, y), image.format(), scratch);
                    image.write_bytes(columns.start, y, 0, texels);
                })?;
            self.draw_rectangle(&position, self.state.pixel.zoom, &rectangle)?;
        }
        Ok(())
    }

    pub fn copy_pixels(&mut self, corner: [GLint; 2], [width, height]: [GLsizei; 2], kind: GLenum) -> Result {
        let size = [unsigned("width", width)? as u32, unsigned("height", height)? as u32];
        let aspects: &[_] = match one_of("type", kind, &[GL_COLOR, GL_DEPTH, GL_STENCIL, GL_DEPTH_STENCIL])? {
            GL_COLOR => &[Aspect::Color],
            GL_DEPTH => &[Aspect::Depth],
            GL_STENCIL => &[Aspect::Stencil],
            _ => &[Aspect::Depth, Aspect::Stencil],
        };
        let source = self.read_source(aspects, corner, size)?;
        require(!source.format(Aspect::Color).number.is_integer(), "integer pixels cannot be drawn")?;
        let Some(mut position) = self.start_rectangle(aspects, GL_COPY_PIXEL_TOKEN)? else { return Ok(()) };
        if !source.size.contains(&0) {
            let (mut transfer, zoom, mut row) = (Transfer::new(self), self.state.pixel.zoom, Vec::new());
            let rectangle = self.rectangle(
                aspects,
                source.size,
                source.format(Aspect::Color).is_rgba8(),
                |aspect, image, _, y, scratch| {
                    image.write_bytes(
                        0,
                        y,
                        0,
                        transfer.copy(
                            aspect,
                            source.format(aspect),
                            source.read(aspect, y, &mut row),
                            image.format(),
                            scratch,
                        ),
                    );
                },
            )?;
            (0..2).for_each(|axis| position.position[axis] += source.skipped[axis] as f32 * zoom[axis]);
            self.draw_rectangle(&position, zoom, &rectangle)?;
        }
        Ok(())
    }

    pub fn unpack_bitmap(&self, memory: &dyn ClientMemory, bits: *const GLubyte, size: [GLsizei; 2]) -> Result<Bitmap> {
        let pixels = self.unpack(memory, PixelRequest::bits(bits), &size)?;
        let image = || {
            let mut bits = Vec::new();
            image_of(Format::INDEX, size.map(|it| it as u32), |image, columns, y, _| {
                bits.resize(columns.len(), 0);
                pixels.rows.format.decode_indices(pixels.span(&columns, y), &mut bits);
                image.write_span(columns.start, y, 0, &bits);
            })
        };
        Ok(Bitmap((!pixels.bytes.is_empty()).then(image).transpose()?))
    }

    pub fn bitmap(&mut self, bitmap: &Bitmap, origin: [f32; 2], advance: [f32; 2]) -> Result {
        // A position that was meant to be whole must not fall to the pixel before through rounding error.
        const SLACK: f32 = 1.0 / 4096.0;
        if let (Some(mut corner), Some(image)) = (self.start_rectangle(&[], GL_BITMAP_TOKEN)?, &bitmap.0) {
            (0..2).for_each(|axis| corner.position[axis] = libm::floorf(corner.position[axis] - origin[axis] + SLACK));
            let pixels = raster::Pixels::Bitmap(image.clone());
            self.draw_rectangle(&corner, [1.0; 2], &pixels)?;
        }
        let raster = &mut self.state.raster_position;
        if raster.valid {
            (0..2).for_each(|axis| raster.vertex.position[axis] += advance[axis]);
        }
        Ok(())
    }

    pub fn polygon_stipple(&mut self, pattern: &Pixels) -> Result {
        for (y, row) in (0..).zip(&mut self.state.polygon_stipple).filter(|_| !pattern.bytes.is_empty()) {
            let mut bits = [0; 32];
            pattern.rows.format.decode_indices(pattern.row(y, 0), &mut bits);
            *row = bits.iter().rfold(0, |row, bit| row << 1 | bit);
        }
        self.dirty |= Dirty::RASTER;
        Ok(())
    }

    pub fn get_polygon_stipple(&mut self, memory: &dyn ClientMemory, request: PixelRequest) -> Result {
        let rows = self.pack_rows(&request, &[32, 32])?;
        self.pack(memory, request.address, &rows, |gl, bytes| {
            for (y, row) in (0..).zip(gl.state.polygon_stipple) {
                rows.format.encode_indices(&std::array::from_fn::<_, 32, _>(|x| row >> x), &mut bytes[rows.row(y, 0)]);
            }
        })
    }
}
