//! glGetInternalformativ: what can be done with a format.

use super::es_formats::natural_pixels;
use super::readback::component_bits;
use super::{InternalFormat, Target};
use crate::gl::Feature;
use crate::gl::prelude::*;
use crate::image::{Base, Number};
use crate::raster::MAX_BUFFER_TEXELS;

/// A format that a target supports.
struct Resource<'a> {
    gl: &'a Context,
    /// Nothing for a renderbuffer.
    target: Option<Target>,
    format: InternalFormat,
    /// As it was asked for.
    name: GLenum,
}

#[rustfmt::skip]
fn is_question(pname: GLenum) -> bool {
    matches!(pname,
        GL_INTERNALFORMAT_SUPPORTED..=GL_IMAGE_PIXEL_TYPE
        | GL_SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST..=GL_SIMULTANEOUS_TEXTURE_AND_STENCIL_WRITE
        | GL_TEXTURE_COMPRESSED_BLOCK_WIDTH..=GL_VIEW_COMPATIBILITY_CLASS
        | GL_SAMPLES | GL_NUM_SAMPLE_COUNTS | GL_TEXTURE_COMPRESSED | GL_IMAGE_FORMAT_COMPATIBILITY_TYPE)
}

fn support(is_supported: bool) -> GLenum {
    if is_supported { GL_FULL_SUPPORT } else { GL_NONE }
}

impl InternalFormat {
    /// The class of a format that an image unit can have: OpenGL 4.5, table 8.27.
    pub fn image_class(&self) -> Option<GLenum> {
        let format = self.stored;
        let is_plain =
            self.codec.is_none() && self.is_sized() && self.view_class().is_some() && format.number != Number::Srgb;
        let widest = match (format.base, format.bits[0]) {
            _ if !is_plain => return None,
            (_, 11) => return Some(GL_IMAGE_CLASS_11_11_10),
            (Base::Rgb, _) => return None,
            (_, 10) => return Some(GL_IMAGE_CLASS_10_10_10_2),
            (_, 32) => GL_IMAGE_CLASS_4_X_32,
            (_, 16) => GL_IMAGE_CLASS_4_X_16,
            _ => GL_IMAGE_CLASS_4_X_8,
        };
        Some(widest + 2 - format.components().ilog2())
    }
}

impl Resource<'_> {
    fn is_supported(&self) -> bool {
        let (format, is_color) = (&self.format, self.format.stored.is_color());
        match self.target {
            _ if self.may_have_samples() => self.name > 4 && format.name == self.name && self.gl.can_render_to(format),
            Some(Target::Buffer) => self.gl.suits_buffers(format),
            Some(target) if format.codec.is_some() => format.has_blocks_for(target),
            target => is_color || target != Some(Target::ThreeD),
        }
    }

    fn may_have_samples(&self) -> bool {
        self.target.is_none_or(Target::is_multisample)
    }

    fn has_samples(&self) -> bool {
        self.may_have_samples() && self.gl.can_multisample(&self.format)
    }

    /// Zero along an axis that the target lacks.
    fn max_size(&self) -> [u32; 3] {
        let target = self.target.unwrap_or(Target::TwoD);
        std::array::from_fn(|axis| match target {
            _ if axis >= target.dimensions() => 0,
            Target::Buffer => MAX_BUFFER_TEXELS as u32,
            _ if axis < target.axes() => target.max_size(),
            _ => limits::MAX_LAYERS,
        })
    }

    fn combined_size(&self) -> f64 {
        let factors = [
            if self.target.is_some_and(Target::is_cube) { 6 } else { 1 },
            if self.target.is_some_and(Target::is_multisample) { limits::SAMPLES } else { 1 },
        ];
        self.max_size().into_iter().chain(factors).map(|length| f64::from(length.max(1))).product()
    }

    fn component_bits(&self, index: GLenum) -> u32 {
        const SIZES: [GLenum; 7] = [
            GL_TEXTURE_RED_SIZE,
            GL_TEXTURE_GREEN_SIZE,
            GL_TEXTURE_BLUE_SIZE,
            GL_TEXTURE_ALPHA_SIZE,
            GL_TEXTURE_DEPTH_SIZE,
            GL_TEXTURE_STENCIL_SIZE,
            GL_TEXTURE_SHARED_SIZE,
        ];
        match self.target {
            None if index < 4 => self.format.channel_bits(index as usize),
            _ => component_bits(&self.format, SIZES[index as usize]),
        }
    }

    fn answer(&self, pname: GLenum) -> u32 {
        let Resource { gl, target, format, name } = *self;
        let is = |test: fn(Target) -> bool| target.is_some_and(test);
        let (stored, (components, types)) = (format.stored, natural_pixels(&format));
        let (has_depth, has_stencil) = (format.depth_bits() != 0, format.stencil_bits() != 0);
        let (is_buffer, is_srgb) = (target == Some(Target::Buffer), stored.number == Number::Srgb);
        let is_drawn = gl.can_render_to(&format) && !is_buffer;
        let takes_pixels = !self.may_have_samples() && !is_buffer;
        let is_filtered = takes_pixels && gl.can_filter(stored);
        let makes_mipmaps = is(Target::has_mipmaps) && is_filtered && !has_stencil;
        let is_gathered = takes_pixels && is(|target| target.axes() == 2);
        let image_class = format.image_class().filter(|_| target.is_some());
        let if_any = |condition: bool, value: u32| if condition { value } else { 0 };
        match pname {
            GL_INTERNALFORMAT_SUPPORTED => GL_TRUE,
            GL_INTERNALFORMAT_PREFERRED => name,
            GL_NUM_SAMPLE_COUNTS => self.has_samples().into(),
            GL_INTERNALFORMAT_RED_SIZE..=GL_INTERNALFORMAT_SHARED_SIZE => {
                self.component_bits(pname - GL_INTERNALFORMAT_RED_SIZE)
            }
            GL_INTERNALFORMAT_RED_TYPE..=GL_INTERNALFORMAT_DEPTH_TYPE => {
                if_any(self.component_bits(pname - GL_INTERNALFORMAT_RED_TYPE) != 0, format.component_type())
            }
            GL_INTERNALFORMAT_STENCIL_TYPE => if_any(has_stencil, GL_UNSIGNED_INT),
            GL_MAX_WIDTH..=GL_MAX_DEPTH => self.max_size()[(pname - GL_MAX_WIDTH) as usize],
            GL_MAX_LAYERS => if_any(is(Target::is_array), limits::MAX_LAYERS),
            GL_COLOR_COMPONENTS => stored.is_color().into(),
            GL_DEPTH_COMPONENTS => has_depth.into(),
            GL_STENCIL_COMPONENTS => has_stencil.into(),
            GL_COLOR_RENDERABLE => (is_drawn && stored.is_color()).into(),
            GL_DEPTH_RENDERABLE => (is_drawn && has_depth).into(),
            GL_STENCIL_RENDERABLE => (is_drawn && has_stencil).into(),
            GL_FRAMEBUFFER_RENDERABLE | GL_READ_PIXELS => support(is_drawn),
            GL_FRAMEBUFFER_RENDERABLE_LAYERED => support(is_drawn && is(Target::has_layers)),
            GL_FRAMEBUFFER_BLEND => support(is_drawn && stored.is_color() && !stored.number.is_integer()),
            GL_READ_PIXELS_FORMAT => if_any(is_drawn, components),
            GL_READ_PIXELS_TYPE => if_any(is_drawn, types[0]),
            GL_TEXTURE_IMAGE_FORMAT | GL_GET_TEXTURE_IMAGE_FORMAT => if_any(takes_pixels, components),
            GL_TEXTURE_IMAGE_TYPE | GL_GET_TEXTURE_IMAGE_TYPE => if_any(takes_pixels, types[0]),
            GL_MIPMAP => is(Target::has_mipmaps).into(),
            GL_MANUAL_GENERATE_MIPMAP => support(makes_mipmaps),
            GL_AUTO_GENERATE_MIPMAP => support(makes_mipmaps && gl.has_fixed_function()),
            GL_COLOR_ENCODING => if_any(stored.is_color(), if is_srgb { GL_SRGB } else { GL_LINEAR }),
            GL_SRGB_READ => support(is_srgb),
            GL_SRGB_WRITE => support(is_srgb && is_drawn),
            GL_SRGB_DECODE_ARB => support(is_srgb && target.is_some()),
            GL_FILTER => support(is_filtered),
            GL_VERTEX_TEXTURE..=GL_COMPUTE_TEXTURE => support(target.is_some()),
            GL_TEXTURE_SHADOW => support(takes_pixels && has_depth),
            GL_TEXTURE_GATHER => support(is_gathered),
            GL_TEXTURE_GATHER_SHADOW => support(is_gathered && has_depth),
            GL_SHADER_IMAGE_LOAD | GL_SHADER_IMAGE_STORE => support(image_class.is_some()),
            GL_SHADER_IMAGE_ATOMIC => support(image_class == Some(GL_IMAGE_CLASS_1_X_32) && stored.number.is_integer()),
            GL_IMAGE_TEXEL_SIZE => if_any(image_class.is_some(), stored.shift(4)),
            GL_IMAGE_COMPATIBILITY_CLASS => image_class.unwrap_or(GL_NONE),
            GL_IMAGE_PIXEL_FORMAT => if_any(image_class.is_some(), components),
            GL_IMAGE_PIXEL_TYPE => if_any(image_class.is_some(), types[0]),
            GL_IMAGE_FORMAT_COMPATIBILITY_TYPE => {
                if_any(target.is_some() && !is_buffer, GL_IMAGE_FORMAT_COMPATIBILITY_BY_SIZE)
            }
            GL_SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST => support(target.is_some() && has_depth),
            GL_SIMULTANEOUS_TEXTURE_AND_STENCIL_TEST => support(target.is_some() && has_stencil),
            GL_TEXTURE_COMPRESSED => format.codec.is_some().into(),
            GL_TEXTURE_COMPRESSED_BLOCK_WIDTH => if_any(format.codec.is_some(), format.block_size()[0]),
            GL_TEXTURE_COMPRESSED_BLOCK_HEIGHT => if_any(format.codec.is_some(), format.block_size()[1]),
            GL_TEXTURE_COMPRESSED_BLOCK_SIZE => format.codec.map_or(0, |codec| codec.block_bytes(stored) as u32),
            GL_CLEAR_BUFFER => support(is_buffer),
            GL_TEXTURE_VIEW => support(target.is_some() && !is_buffer && format.is_sized()),
            GL_VIEW_COMPATIBILITY_CLASS => {
                format.view_class().filter(|_| target.is_some() && !is_buffer && format.is_sized()).unwrap_or(GL_NONE)
            }
            // To write a depth or a stencil index while it is sampled is undefined.
            _ => GL_NONE,
        }
    }
}

impl Context {
    /// What a target does not support is answered with zero, which is also GL_NONE and GL_FALSE.
    pub fn get_internal_format(&self, target: GLenum, name: GLenum, pname: GLenum) -> Result<Answer> {
        let texture_target = (target != GL_RENDERBUFFER).then(|| self.texture_target(target)).transpose()?;
        let resource =
            self.internal_format(name).map(|format| Resource { gl: self, target: texture_target, format, name });
        let resource = resource.filter(Resource::is_supported);
        if !self.supports(Feature::ARB_internalformat_query2) {
            one_of("target", target, &[GL_RENDERBUFFER, GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_2D_MULTISAMPLE_ARRAY])?;
            resource.as_ref().ok_or(Error::bad_enum("internalformat", name))?;
            one_of("pname", pname, &[GL_NUM_SAMPLE_COUNTS, GL_SAMPLES])?;
        }
        Ok(match (pname, resource) {
            (GL_CLEAR_TEXTURE, resource) => support(resource.is_some_and(|it| {
                it.target.is_some_and(|target| target != Target::Buffer) && it.format.codec.is_none()
            }))
            .into(),
            _ if !is_question(pname) => return Err(Error::bad_enum("pname", pname)),
            (GL_SAMPLES, resource) => Answer::list(resource.filter(Resource::has_samples).map(|_| limits::SAMPLES)),
            (GL_MAX_COMBINED_DIMENSIONS, Some(resource)) => [resource.combined_size()].into(),
            (_, resource) => resource.map_or(0, |resource| resource.answer(pname)).into(),
        })
    }

    /// OpenGL ES 3.0 gives integers no samples.
    pub(in crate::gl) fn can_multisample(&self, format: &InternalFormat) -> bool {
        let is_integer = format.stored.is_color() && format.stored.number.is_integer();
        !is_integer || !self.is_es() || self.supports(Feature::ES_VERSION_3_1)
    }
}
