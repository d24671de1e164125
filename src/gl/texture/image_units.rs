//! Image units: the levels of textures that shaders load and store.

use std::sync::Arc;

use super::{InternalFormat, Target, TextureRef};
use crate::gl::prelude::*;
use crate::pipeline::IMAGE_SLOTS;
use crate::raster::{BufferRange, ShaderImage};

/// OpenGL ES 3.2, table 8.27.
const ES_FORMATS: [GLenum; 13] = [
    GL_RGBA32F,
    GL_RGBA16F,
    GL_R32F,
    GL_RGBA32UI,
    GL_RGBA16UI,
    GL_RGBA8UI,
    GL_R32UI,
    GL_RGBA32I,
    GL_RGBA16I,
    GL_RGBA8I,
    GL_R32I,
    GL_RGBA8,
    GL_RGBA8_SNORM,
];

#[derive(Clone)]
pub struct ImageUnit {
    texture: Option<TextureRef>,
    level: usize,
    is_layered: bool,
    layer: u32,
    access: GLenum,
    format: GLenum,
}

impl ImageUnit {
    pub fn new(api: Api) -> ImageUnit {
        let format = if api.is_es() { GL_R32UI } else { GL_R8 };
        ImageUnit { texture: None, level: 0, is_layered: false, layer: 0, access: GL_READ_ONLY, format }
    }
}

fn unit_index(unit: GLuint) -> Result<usize> {
    check((unit as usize) < IMAGE_SLOTS, "unit", unit, "be less than GL_MAX_IMAGE_UNITS").map(|()| unit as usize)
}

impl Context {
    fn is_image_format(&self, name: GLenum) -> bool {
        let has_class = || InternalFormat::parse(name).is_some_and(|format| format.image_class().is_some());
        if self.is_es() { ES_FORMATS.contains(&name) } else { has_class() }
    }

    /// `layer` is the layer, and whether all the layers are bound in its place.
    pub fn bind_image_texture(
        &mut self,
        unit: GLuint,
        name: GLuint,
        level: GLint,
        (layer, is_layered): (GLint, bool),
        access: GLenum,
        format: GLenum,
    ) -> Result {
        let (unit, level, layer) = (unit_index(unit)?, unsigned("level", level)?, unsigned("layer", layer)? as u32);
        one_of("access", access, &[GL_READ_ONLY, GL_WRITE_ONLY, GL_READ_WRITE])
            .map_err(|error| error.with_code(GL_INVALID_VALUE))?;
        check(self.is_image_format(format), "format", format, "be a format of images")?;
        let texture = (name != 0)
            .then(|| self.existing_texture(name))
            .transpose()
            .map_err(|error| error.with_code(GL_INVALID_VALUE))?;
        let is_mutable =
            |texture: &TextureRef| texture.target != Target::Buffer && texture.lock().immutable_levels == 0;
        require(!self.is_es() || !texture.as_ref().is_some_and(is_mutable), "the texture has no immutable storage")?;
        self.image_units[unit] = ImageUnit { texture, level, is_layered, layer, access, format };
        Ok(())
    }

    /// With no `names`, all are zero.
    pub fn bind_image_textures(&mut self, first: GLuint, count: GLsizei, names: &[GLuint]) -> Result {
        self.bind_each(first, count, IMAGE_SLOTS, &mut |gl, unit, number| {
            let mut new = ImageUnit::new(gl.api());
            if let Some(&name @ 1..) = names.get(number) {
                let object = gl.existing_texture(name)?;
                let texture = object.lock();
                let first = texture
                    .levels
                    .get(0, 0)
                    .filter(|level| !level.shape.size.contains(&0))
                    .map(|level| level.shape.format);
                let format =
                    first.or(texture.buffer.format).map(|format| format.name).filter(|&name| gl.is_image_format(name));
                new.format = format.ok_or(Error::operation("the first level is empty, or has no format of images"))?;
                (new.is_layered, new.access, new.texture) =
                    (object.target.has_layers(), GL_READ_WRITE, Some(object.clone()));
            }
            gl.image_units[unit] = new;
            Ok(())
        })
    }

    pub(super) fn unbind_images_of(&mut self, texture: &TextureRef) {
        let api = self.api();
        let units = self
            .image_units
            .iter_mut()
            .filter(|unit| unit.texture.as_ref().is_some_and(|bound| Arc::ptr_eq(bound, texture)));
        units.for_each(|unit| *unit = ImageUnit::new(api));
    }

    pub(in crate::gl) fn get_image_binding(&self, pname: GLenum, unit: GLuint) -> Result<Answer> {
        let unit = &self.image_units[unit_index(unit)?];
        Ok(match pname {
            GL_IMAGE_BINDING_NAME => unit.texture.as_ref().map_or(0, |texture| texture.name).into(),
            GL_IMAGE_BINDING_LEVEL => unit.level.into(),
            GL_IMAGE_BINDING_LAYERED => unit.is_layered.into(),
            GL_IMAGE_BINDING_LAYER => unit.layer.into(),
            GL_IMAGE_BINDING_ACCESS => unit.access.into(),
            _ => unit.format.into(),
        })
    }

    /// What a shader that declares this kind reaches through a unit. `None` where OpenGL 4.5, section 8.26, calls the
    /// access invalid.
    pub(in crate::gl) fn shader_image(&mut self, (unit, kind): (usize, Target)) -> Result<Option<ShaderImage>> {
        let Some(ImageUnit { texture: Some(object), level, is_layered, layer, format, .. }) =
            self.image_units.get(unit).cloned()
        else {
            return Ok(None);
        };
        let Some(format) = InternalFormat::parse(format).map(|format| format.stored) else { return Ok(None) };
        let is_compatible = |own: InternalFormat| own.image_class().is_some() && own.stored.bytes() == format.bytes();
        let texture = object.lock();
        if object.target == Target::Buffer {
            let Some(texels) = texture.buffer.texels().filter(|_| texture.buffer.format.is_some_and(is_compatible))
            else {
                return Ok(None);
            };
            return Ok(ShaderImage::of_buffer(
                format,
                BufferRange { buffer: texels.buffer.for_queue()?, range: texels.range },
            ));
        }
        let Some((_, whole)) = texture.shader_image(level).filter(|(own, _)| is_compatible(*own)) else {
            return Ok(None);
        };
        if !whole.storage().is_sampled() {
            self.device.wait_to_write(&whole);
            whole.storage().allow_sampling();
        }
        let image = if is_layered || !object.target.has_layers() { Some(whole) } else { whole.layer(layer) };
        Ok(image.and_then(|image| ShaderImage::new(kind, format, image)))
    }
}
