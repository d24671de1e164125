//! glTexParameter and its queries.

use std::sync::Arc;

use super::sampler::Sampling;
use super::{Target, TextureObject, TextureRef};
use crate::gl::Family;
use crate::gl::params::saturate;
use crate::gl::prelude::*;
use crate::image::{Base, Channel};

const DEPTH_MODES: [(GLenum, Base); 4] =
    [(GL_LUMINANCE, Base::Luminance), (GL_INTENSITY, Base::Intensity), (GL_ALPHA, Base::Alpha), (GL_RED, Base::Red)];
const SWIZZLES: &[GLenum] = &[GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA, GL_ZERO, GL_ONE];

#[derive(Clone, Copy, PartialEq)]
pub struct Parameters {
    pub sampling: Sampling,
    pub base_level: usize,
    pub max_level: usize,
    pub generate_mipmap: bool,
    /// Of a texture that has both depth and stencil.
    pub reads_stencil: bool,
    depth_mode: GLenum,
    swizzle: [GLenum; 4],
    priority: f32,
}

impl Parameters {
    pub fn new(target: Target) -> Self {
        Self {
            sampling: Sampling::new(target),
            base_level: 0,
            max_level: 1000,
            generate_mipmap: false,
            reads_stencil: false,
            depth_mode: GL_LUMINANCE,
            swizzle: [GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA],
            priority: 1.0,
        }
    }

    /// What a depth reads as in the compatibility profile.
    pub fn depth_mode(&self) -> Option<Base> {
        DEPTH_MODES.iter().find(|mode| mode.0 == self.depth_mode).map(|mode| mode.1)
    }

    pub fn swizzle(&self) -> [Channel; 4] {
        self.swizzle.map(|name| match name {
            GL_ZERO => Channel::Zero,
            GL_ONE => Channel::One,
            _ => Channel::From((name - GL_RED) as u8),
        })
    }

    fn set(&mut self, gl: &Context, target: Target, pname: GLenum, params: &Params) -> Result {
        let name = params.enumerant();
        match pname {
            GL_DEPTH_TEXTURE_MODE => {
                self.depth_mode = one_of("param", name, &[GL_LUMINANCE, GL_INTENSITY, GL_ALPHA, GL_RED])?
            }
            GL_DEPTH_STENCIL_TEXTURE_MODE => {
                self.reads_stencil = one_of("param", name, &[GL_DEPTH_COMPONENT, GL_STENCIL_INDEX])? == GL_STENCIL_INDEX
            }
            GL_TEXTURE_SWIZZLE_R..=GL_TEXTURE_SWIZZLE_A => {
                self.swizzle[(pname - GL_TEXTURE_SWIZZLE_R) as usize] = one_of("param", name, SWIZZLES)?
            }
            GL_TEXTURE_SWIZZLE_RGBA => {
                let names = params.plain().map(|name| name as GLenum);
                names.iter().try_for_each(|&name| one_of("param", name, SWIZZLES).map(drop))?;
                self.swizzle = names;
            }
            GL_TEXTURE_BASE_LEVEL => {
                let level = unsigned("param", params.integer())?;
                require(level == 0 || target.has_mipmaps(), "this target has only level 0")?;
                self.base_level = level;
            }
            GL_TEXTURE_MAX_LEVEL => self.max_level = unsigned("param", params.integer())?,
            GL_GENERATE_MIPMAP => self.generate_mipmap = params.boolean(),
            GL_TEXTURE_PRIORITY => self.priority = saturate(params.float()),
            _ if target.is_multisample() => return Err(Error::bad_enum("pname", pname)),
            _ => self.sampling.set(gl, target == Target::Rectangle, pname, params)?,
        }
        Ok(())
    }
}

impl TextureObject {
    fn change_parameters(&self, gl: &Context, change: impl FnOnce(&mut Parameters) -> Result) -> Result {
        let mut texture = self.lock();
        let before = texture.parameters;
        change(&mut texture.parameters)?;
        if texture.parameters != before {
            self.note_change(&mut texture, &gl.shared);
        }
        Ok(())
    }

    fn check_has_parameters(&self) -> Result {
        if self.target == Target::Buffer { Err(Error::bad_enum("target", GL_TEXTURE_BUFFER)) } else { Ok(()) }
    }

    pub fn set_parameter(&self, gl: &Context, pname: GLenum, params: &Params) -> Result {
        self.check_has_parameters().and(gl.check_count(Family::Texture, pname, params))?;
        self.change_parameters(gl, |parameters| parameters.set(gl, self.target, gl.known("pname", pname)?, params))
    }

    /// Like `set_parameter`, for a command that names no target and so has no enumerant to blame for it.
    pub fn set_named_parameter(&self, gl: &Context, pname: GLenum, params: &Params) -> Result {
        let is_sampler_state = Sampling::new(self.target).get(pname, false).is_ok();
        require(
            self.target != Target::Buffer && !(self.target.is_multisample() && is_sampler_state),
            "a texture of this target lacks the parameter",
        )?;
        self.set_parameter(gl, pname, params)
    }

    pub fn named_parameter(&self, gl: &Context, pname: GLenum, keeps_integers: bool) -> Result<Answer> {
        require(self.target != Target::Buffer || pname == GL_TEXTURE_TARGET, "a buffer texture has no parameters")?;
        if pname == GL_TEXTURE_TARGET {
            Ok(self.target.name().into())
        } else {
            self.parameter(gl, pname, keeps_integers)
        }
    }

    pub fn parameter(&self, gl: &Context, pname: GLenum, keeps_integers: bool) -> Result<Answer> {
        self.check_has_parameters()?;
        let (parameters, immutable_levels, storage_levels, view_start, first) = {
            let texture = self.lock();
            let first = texture.levels.get(0, 0).map(|level| level.shape).filter(|_| texture.immutable_levels != 0);
            (texture.parameters, texture.immutable_levels, texture.storage_levels, texture.view_start, first)
        };
        Ok(match gl.known("pname", pname)? {
            GL_DEPTH_TEXTURE_MODE => parameters.depth_mode.into(),
            GL_DEPTH_STENCIL_TEXTURE_MODE => {
                if parameters.reads_stencil { GL_STENCIL_INDEX } else { GL_DEPTH_COMPONENT }.into()
            }
            GL_TEXTURE_SWIZZLE_R..=GL_TEXTURE_SWIZZLE_A => {
                parameters.swizzle[(pname - GL_TEXTURE_SWIZZLE_R) as usize].into()
            }
            GL_TEXTURE_SWIZZLE_RGBA => parameters.swizzle.into(),
            GL_TEXTURE_BASE_LEVEL => parameters.base_level.into(),
            // ARB_texture_storage clamps it. OpenGL ES does so only when it samples.
            GL_TEXTURE_MAX_LEVEL if immutable_levels != 0 && !gl.is_es() => {
                parameters.max_level.min(immutable_levels - 1).into()
            }
            GL_TEXTURE_MAX_LEVEL => parameters.max_level.into(),
            GL_TEXTURE_IMMUTABLE_FORMAT => (immutable_levels != 0).into(),
            GL_TEXTURE_IMMUTABLE_LEVELS => storage_levels.into(),
            GL_TEXTURE_VIEW_MIN_LEVEL => view_start[0].into(),
            GL_TEXTURE_VIEW_NUM_LEVELS => immutable_levels.into(),
            GL_TEXTURE_VIEW_MIN_LAYER => view_start[1].into(),
            GL_TEXTURE_VIEW_NUM_LAYERS => first.map_or(0, |shape| shape.view_layers()).into(),
            GL_IMAGE_FORMAT_COMPATIBILITY_TYPE => GL_IMAGE_FORMAT_COMPATIBILITY_BY_SIZE.into(),
            GL_TEXTURE_TARGET => self.target.name().into(),
            GL_GENERATE_MIPMAP => parameters.generate_mipmap.into(),
            GL_TEXTURE_PRIORITY => Answer::normalized([parameters.priority]),
            GL_TEXTURE_RESIDENT => true.into(),
            GL_TEXTURE_BORDER_COLOR if !keeps_integers => {
                gl.color_answer(parameters.sampling.sampler.border_color.map(|value| value as f32))
            }
            _ => parameters.sampling.get(pname, keeps_integers)?,
        })
    }
}

/// The parameters of the textures that were bound at a glPushAttrib.
#[derive(Default)]
pub struct SavedParameters(Vec<(TextureRef, Parameters)>);

impl Context {
    pub fn prioritize_textures(&mut self, names: &[GLuint], priorities: &[f32]) -> Result {
        for (&name, &priority) in names.iter().zip(priorities) {
            let texture = self.shared.textures.lock().get(name).cloned();
            texture.inspect(|texture| texture.lock().parameters.priority = saturate(priority));
        }
        Ok(())
    }

    pub(in crate::gl) fn save_texture_parameters(&self) -> SavedParameters {
        let bound = self.state.texture.units.iter().flat_map(|unit| unit.bound.iter().flatten());
        SavedParameters(
            bound.chain(&self.texturing.defaults).map(|texture| (texture.clone(), texture.lock().parameters)).collect(),
        )
    }

    /// Also drops the restored bindings of textures that were deleted meanwhile.
    pub(in crate::gl) fn restore_texture_parameters(&mut self, saved: &SavedParameters) {
        for (texture, parameters) in &saved.0 {
            let restore = |current: &mut Parameters| {
                *current = *parameters;
                Ok(())
            };
            texture.change_parameters(self, restore).ok();
        }
        let textures = self.shared.textures.lock();
        for binding in self.state.texture.units.iter_mut().flat_map(|unit| &mut unit.bound) {
            binding.take_if(|bound| !textures.get(bound.name).is_some_and(|live| Arc::ptr_eq(live, bound)));
        }
    }
}
