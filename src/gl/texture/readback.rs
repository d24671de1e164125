//! Asking about a texture's images.

use super::ImageTarget;
use super::object::dimensions;
use crate::gl::pixels::{PixelRequest, Plane, Transfer};
use crate::gl::prelude::*;
use crate::image::Format;
use crate::image::convert::Components;

impl Context {
    pub fn get_tex_image(
        &mut self,
        memory: &dyn ClientMemory,
        target: GLenum,
        level: GLint,
        request: PixelRequest,
    ) -> Result {
        let at = ImageTarget::parse_real(self, None, target, level)?;
        let object = self.bound_texture(at.target).clone();
        let texture = object.lock();
        let level = texture.level(at.level, at.face);
        let size = level.map_or([0; 3], |level| level.shape.size);
        let rows = self.pack_rows(&request, &size.map(|length| length as GLsizei)[..dimensions(at.target)])?;
        let components = rows.format.components;
        if matches!(components, Components::ColorIndex | Components::Stencil) {
            return Err(Error::bad_enum("format", request.format));
        }
        let Some(level) = level else { return Ok(()) };
        let planes = Plane::of(components);
        require(level.shape.format.planes().starts_with(planes), "the image does not hold what the format asks for")?;
        require(!level.shape.format.float, "a float texture of OpenGL ES cannot be read back")?;
        level.images().for_each(|image| self.device.wait_to_read(image));

        // Luminance is red here, where glReadPixels sums three channels.
        let stored = match (components, level.shape.format.base) {
            (Components::Luminance | Components::LuminanceAlpha, Format::Rgb | Format::Rgba) => Format::Luminance,
            (_, base) => base,
        };
        self.pack(memory, request.address, &rows, |gl, bytes| {
            let (mut transfer, mut texels) = (Transfer::neutral(gl), vec![0; size[0] as usize]);
            for (&plane, image) in planes.iter().zip(level.images()) {
                for (z, y) in (0..size[2]).flat_map(|z| (0..size[1]).map(move |y| (z, y))) {
                    image.read_span(0, y, z, &mut texels);
                    transfer.read_back(plane, Some(stored), &rows.format, &mut texels, &mut bytes[rows.row(y, z)]);
                }
            }
        })
    }

    pub fn get_tex_level_parameter(&self, target: GLenum, level: GLint, pname: GLenum) -> Result<Answer> {
        let at = ImageTarget::parse(self, None, target, level)?;
        let shape = match at.proxy {
            true => self.texturing.proxies.get(&(at.target, at.level)).copied(),
            false => self.existing_shape(at).ok(),
        };
        let (size, format) = (shape.map_or([0; 3], |shape| shape.size), shape.map(|shape| shape.format));
        let bits =
            |bases: &[Format]| if format.is_some_and(|it| bases.contains(&it.base)) { limits::COLOR_BITS } else { 0 };
        Ok(Answer::from(match pname {
            GL_TEXTURE_WIDTH => size[0],
            GL_TEXTURE_HEIGHT => size[1],
            GL_TEXTURE_DEPTH => size[2],
            GL_TEXTURE_BORDER => shape.map_or(0, |shape| shape.border[0]),
            GL_TEXTURE_INTERNAL_FORMAT => format.map_or(1, |format| format.name),
            GL_TEXTURE_RED_SIZE | GL_TEXTURE_GREEN_SIZE | GL_TEXTURE_BLUE_SIZE => bits(&[Format::Rgb, Format::Rgba]),
            GL_TEXTURE_ALPHA_SIZE => bits(&[Format::Alpha, Format::LuminanceAlpha, Format::Rgba]),
            GL_TEXTURE_LUMINANCE_SIZE => bits(&[Format::Luminance, Format::LuminanceAlpha]),
            GL_TEXTURE_INTENSITY_SIZE => bits(&[Format::Intensity]),
            GL_TEXTURE_DEPTH_SIZE => format.map_or(0, |format| format.depth_bits()),
            GL_TEXTURE_STENCIL_SIZE => format.map_or(0, |format| format.stencil_bits()),
            GL_TEXTURE_COMPRESSED => format.is_some_and(|format| format.codec.is_some()).into(),
            GL_TEXTURE_COMPRESSED_IMAGE_SIZE => {
                let length = shape.filter(|_| !at.proxy).and_then(|shape| shape.compressed_size());
                length.ok_or(Error::operation("the image is a proxy or is not compressed"))? as u32
            }
            _ => return Err(Error::bad_enum("pname", pname)),
        }))
    }
}
