//! Asking about a texture's images.

use super::image::corner_of;
use super::levels::Level;
use super::{InternalFormat, LevelShape, Target, TextureImage, parse_size};
use crate::gl::buffer::name_of;
use crate::gl::pixels::{Aspect, PixelRequest, Transfer};
use crate::gl::prelude::*;
use crate::gl::{Feature, Region};
use crate::image::convert::Components;
use crate::image::{Base, Number};

impl TextureImage {
    /// The level if it has an image, and the corner and size of a region of it or of all of it.
    pub(super) fn find_region(&self, region: Option<Region>) -> Result<(Option<Level>, [u32; 3], [u32; 3])> {
        let level = self.existing_level();
        let level = if self.joins_faces { Some(level?) } else { level.ok() };
        let empty = std::array::from_fn(|axis| u32::from(axis >= self.dimensions()));
        let shape = level
            .as_ref()
            .map_or(LevelShape::new(self.texture.target, InternalFormat::RGBA, empty), |level| level.shape);
        let Some(Region { offset, size }) = region else { return Ok((level, [0; 3], shape.size)) };
        let size = parse_size(&size)?;
        check(level.is_some() || size.contains(&0), "level", self.level as u32, "have an image")?;
        for &length in &size[self.dimensions()..] {
            check(length == 1, "the size", length, "be 1 along an axis that the target lacks")?;
        }
        let corner = if level.is_some() { corner_of(&shape, offset, size)? } else { [0; 3] };
        Ok((level, corner, size))
    }

    /// glGetTexImage, and with a region glGetTextureSubImage.
    pub fn read(
        &self,
        gl: &mut Context,
        memory: &dyn ClientMemory,
        request: PixelRequest,
        region: Option<Region>,
    ) -> Result {
        let (level, [left, bottom, front], size) = self.find_region(region)?;
        let rows = gl.pack_rows(&request, &size.map(|length| length as GLsizei)[..self.dimensions()])?;
        let components = rows.format.components;
        if components == Components::ColorIndex
            || components == Components::Stencil && !gl.supports(Feature::ARB_texture_stencil8)
        {
            return Err(Error::bad_enum("format", request.format));
        }
        let Some(level) = level else { return Ok(()) };
        let (aspects, stored) = (Aspect::of(components), level.shape.format.stored);
        require(
            aspects.iter().all(|&aspect| level.aspect(aspect).is_some()),
            "the image does not hold what the format asks for",
        )?;
        require(
            !stored.is_color() || rows.format.is_integer == stored.number.is_integer(),
            "either both the texture and the pixels are integers, or neither",
        )?;
        level.images().for_each(|image| gl.device.wait_to_read(image));
        gl.sanitize_image(&level.image, GL_TEXTURE_UPDATE_BARRIER_BIT);
        gl.pack(memory, request.address, &rows, |gl, bytes| {
            let mut transfer = Transfer::neutral(gl);
            for (&aspect, image) in aspects.iter().filter_map(|aspect| Some((aspect, level.aspect(*aspect)?))) {
                let mut texels = vec![0; size[0] as usize * image.texel_bytes()];
                for (z, y) in (0..size[2]).flat_map(|z| (0..size[1]).map(move |y| (z, y))) {
                    let (row, layer) = level.shape.row_and_layer(bottom + y, front + z);
                    image.read_bytes(left, row, layer, &mut texels);
                    transfer.pack(aspect, image.format(), &texels, &rows.format, &mut bytes[rows.row(y, z)]);
                }
            }
        })
    }

    /// glGetTexLevelParameter.
    pub fn parameter(&self, gl: &Context, pname: GLenum) -> Result<Answer> {
        let buffer = self.texture.lock().buffer.clone();
        let shape = buffer.shape().or_else(|| TextureImage { joins_faces: false, ..self.clone() }.shape(gl));
        let (size, format) = (shape.map_or([0; 3], |shape| shape.size), shape.map(|shape| shape.format));
        let type_if = |size: GLenum| {
            format.filter(|format| component_bits(format, size) != 0).map_or(GL_NONE, |format| format.component_type())
        };
        Ok(Answer::from(match gl.known("pname", pname)? {
            GL_TEXTURE_WIDTH => size[0],
            GL_TEXTURE_HEIGHT => size[1],
            GL_TEXTURE_DEPTH => size[2],
            GL_TEXTURE_BORDER => shape.map_or(0, |shape| shape.border[0]),
            GL_TEXTURE_INTERNAL_FORMAT if self.texture.target == Target::Buffer => {
                gl.buffer_texture_format(buffer.format)
            }
            GL_TEXTURE_INTERNAL_FORMAT => {
                format.map_or(if gl.is_version_3() { GL_RGBA } else { 1 }, |format| format.name)
            }
            GL_TEXTURE_RED_SIZE..=GL_TEXTURE_INTENSITY_SIZE
            | GL_TEXTURE_DEPTH_SIZE
            | GL_TEXTURE_STENCIL_SIZE
            | GL_TEXTURE_SHARED_SIZE => format.map_or(0, |format| component_bits(&format, pname)),
            GL_TEXTURE_RED_TYPE..=GL_TEXTURE_INTENSITY_TYPE => {
                type_if(pname - GL_TEXTURE_RED_TYPE + GL_TEXTURE_RED_SIZE)
            }
            GL_TEXTURE_DEPTH_TYPE => type_if(GL_TEXTURE_DEPTH_SIZE),
            GL_TEXTURE_SAMPLES => shape.map_or(0, |shape| shape.samples),
            GL_TEXTURE_FIXED_SAMPLE_LOCATIONS => shape.is_none_or(|shape| shape.fixed_locations).into(),
            GL_TEXTURE_BUFFER_DATA_STORE_BINDING => name_of(&buffer.object),
            GL_TEXTURE_BUFFER_OFFSET => return Ok(buffer.offset.into()),
            GL_TEXTURE_BUFFER_SIZE => return Ok(buffer.size().into()),
            GL_TEXTURE_COMPRESSED => format.is_some_and(|format| format.codec.is_some()).into(),
            GL_TEXTURE_COMPRESSED_IMAGE_SIZE => {
                let length = shape.filter(|_| !self.is_proxy).and_then(|shape| shape.compressed_size());
                length.ok_or(Error::operation("the image is a proxy or is not compressed"))? as u32
            }
            _ => return Err(Error::bad_enum("pname", pname)),
        }))
    }
}

/// The answer to a query such as GL_TEXTURE_RED_SIZE.
pub(super) fn component_bits(format: &InternalFormat, pname: GLenum) -> u32 {
    match (pname, format.stored.base) {
        (GL_TEXTURE_RED_SIZE..=GL_TEXTURE_BLUE_SIZE, _) if !format.is_legacy() => {
            format.channel_bits((pname - GL_TEXTURE_RED_SIZE) as usize)
        }
        (GL_TEXTURE_ALPHA_SIZE, _) => format.stored.channel_bits(3),
        (GL_TEXTURE_LUMINANCE_SIZE, Base::Luminance | Base::LuminanceAlpha)
        | (GL_TEXTURE_INTENSITY_SIZE, Base::Intensity) => format.stored.channel_bits(0),
        (GL_TEXTURE_DEPTH_SIZE, _) => format.depth_bits(),
        (GL_TEXTURE_STENCIL_SIZE, _) => format.stencil_bits(),
        (GL_TEXTURE_SHARED_SIZE, _) if format.stored.number == Number::SharedExponent => 5,
        _ => 0,
    }
}

impl Context {
    /// Only validates: the texels stay. With no region it is about the whole level.
    pub fn invalidate_texture(&self, name: GLuint, level: GLint, region: Option<([GLint; 3], [GLsizei; 3])>) -> Result {
        let object =
            self.shared.textures.lock().get(name).cloned().ok_or(Error::value("texture", name, "name a texture"))?;
        let TextureImage { texture, level, .. } = TextureImage::of(object, level)?;
        let shape = texture.lock().levels.get(level, 0).map(|level| level.shape);
        let (Some((offset, size)), Some(mut shape)) = (region, shape) else { return Ok(()) };
        shape.size[2] *= texture.target.faces() as u32;
        corner_of(&shape, offset, parse_size(&size)?).map(drop)
    }
}
