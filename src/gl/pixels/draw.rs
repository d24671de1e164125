//! glDrawPixels, glCopyPixels, glBitmap and the polygon stipple.

use super::{PixelRequest, Pixels, Plane, Transfer};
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

fn image_of(format: Format, [width, height]: [u32; 2], mut fill: impl FnMut(u32, &mut [u32])) -> Result<Image> {
    let image = Image::linear(format, width, height, 1)?;
    (0..height).for_each(|y| image.fill_span(0, y, 0, width as usize, |row| fill(y, row)));
    Ok(image)
}

/// Builds what the device draws. `fill` writes a row of a plane.
fn rectangle(planes: &[Plane], size: [u32; 2], mut fill: impl FnMut(Plane, u32, &mut [u32])) -> Result<raster::Pixels> {
    let mut image = |plane, format| image_of(format, size, |y, row| fill(plane, y, row));
    Ok(match planes {
        [Plane::Color] => raster::Pixels::Color(image(Plane::Color, Format::Rgba)?),
        [Plane::Depth] => raster::Pixels::Depth(image(Plane::Depth, Format::Depth)?),
        [Plane::Stencil] => raster::Pixels::Stencil(image(Plane::Stencil, Format::Index)?),
        _ => raster::Pixels::DepthStencil {
            depth: image(Plane::Depth, Format::Depth)?,
            stencil: image(Plane::Stencil, Format::Index)?,
        },
    })
}

impl Context {
    /// Gets ready to draw a rectangle into `planes`. Gives where it goes, unless it is not to be drawn.
    fn start_rectangle(&mut self, planes: &[Plane], token: GLenum) -> Result<Option<WindowVertex>> {
        self.prepare_draw()?;
        let target = &self.draw.target;
        require(!planes.contains(&Plane::Depth) || target.depth.is_some(), "there is no depth buffer to draw into")?;
        require(
            !planes.contains(&Plane::Stencil) || target.stencil.is_some(),
            "there is no stencil buffer to draw into",
        )?;
        let position =
            Some(self.state.raster_position).filter(|position| position.valid).map(|position| position.vertex);
        position.inspect(|&vertex| self.render_mode.feed(token, &[vertex]));
        Ok(position.filter(|_| self.writes_pixels()))
    }

    pub fn draw_pixels(&mut self, pixels: &Pixels) -> Result {
        let (format, [width, height, _]) = (pixels.rows.format, pixels.rows.size);
        let planes = Plane::of(format.components);
        let Some(position) = self.start_rectangle(planes, GL_DRAW_PIXEL_TOKEN)? else { return Ok(()) };
        if !pixels.bytes.is_empty() {
            let mut transfer = Transfer::new(self);
            let rectangle = rectangle(planes, [width, height], |plane, y, row| {
                transfer.unpack(plane, &format, pixels.row(y, 0), row)
            })?;
            self.inspect_write(|gl| gl.device.draw_pixels(&gl.draw, &position, gl.state.pixel.zoom, &rectangle));
        }
        Ok(())
    }

    pub fn copy_pixels(&mut self, corner: [GLint; 2], [width, height]: [GLsizei; 2], kind: GLenum) -> Result {
        let size = [unsigned("width", width)? as u32, unsigned("height", height)? as u32];
        let planes: &[_] = match one_of("type", kind, &[GL_COLOR, GL_DEPTH, GL_STENCIL, GL_DEPTH_STENCIL])? {
            GL_COLOR => &[Plane::Color],
            GL_DEPTH => &[Plane::Depth],
            GL_STENCIL => &[Plane::Stencil],
            _ => &[Plane::Depth, Plane::Stencil],
        };
        let source = self.read_source(planes, corner, size)?;
        let Some(mut position) = self.start_rectangle(planes, GL_COPY_PIXEL_TOKEN)? else { return Ok(()) };
        if !source.size.contains(&0) {
            let (transfer, zoom) = (Transfer::new(self), self.state.pixel.zoom);
            let rectangle = rectangle(planes, source.size, |plane, y, row| {
                source.read(plane, y, row);
                transfer.copy(plane, row);
            })?;
            (0..2).for_each(|axis| position.position[axis] += source.skipped[axis] as f32 * zoom[axis]);
            self.inspect_write(|gl| gl.device.draw_pixels(&gl.draw, &position, zoom, &rectangle));
        }
        Ok(())
    }

    pub fn unpack_bitmap(&self, memory: &dyn ClientMemory, bits: *const GLubyte, size: [GLsizei; 2]) -> Result<Bitmap> {
        let pixels = self.unpack(memory, PixelRequest::bits(bits), &size)?;
        let image = || {
            image_of(Format::Index, size.map(|it| it as u32), |y, row| {
                pixels.rows.format.decode_indices(pixels.row(y, 0), row)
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
            self.inspect_write(|gl| gl.device.draw_pixels(&gl.draw, &corner, [1.0; 2], &pixels));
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
