//! How a texture is sampled: the state that textures and sampler objects both have, and those objects.

use std::sync::Arc;

use parking_lot::Mutex;

use super::Target;
use super::units::check_unit;
use crate::gl::Family;
use crate::gl::prelude::*;
use crate::gl::revision::Revision;
use crate::pipeline::{Compare, Filter, Sampler, Wrap};
use crate::raster::MAX_ANISOTROPY;

named!(Filter { GL_NEAREST => Nearest, GL_LINEAR => Linear });

named!(Wrap {
    GL_REPEAT => Repeat,
    GL_MIRRORED_REPEAT => MirroredRepeat,
    GL_CLAMP_TO_EDGE => ClampToEdge,
    GL_CLAMP_TO_BORDER => ClampToBorder,
    GL_CLAMP => Clamp,
    GL_MIRROR_CLAMP_TO_EDGE => MirrorClampToEdge,
});

const MIN_FILTERS: &[GLenum] = &[
    GL_NEAREST,
    GL_LINEAR,
    GL_NEAREST_MIPMAP_NEAREST,
    GL_LINEAR_MIPMAP_NEAREST,
    GL_NEAREST_MIPMAP_LINEAR,
    GL_LINEAR_MIPMAP_LINEAR,
];
/// For each pair of `MIN_FILTERS`.
const MIP_FILTERS: [Option<Filter>; 3] = [None, Some(Filter::Nearest), Some(Filter::Linear)];

fn wrap_axis(pname: GLenum) -> usize {
    match pname {
        GL_TEXTURE_WRAP_S => 0,
        GL_TEXTURE_WRAP_T => 1,
        _ => 2,
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Sampling {
    /// Without what depends on the texture or the unit, and without the comparison.
    pub sampler: Sampler,
    pub compare_mode: GLenum,
    pub compare: Compare,
}

impl Sampling {
    pub fn new(target: Target) -> Self {
        let sampler = match target {
            Target::Rectangle => Sampler { min: Filter::Linear, wrap: [Wrap::ClampToEdge; 3], ..Sampler::default() },
            _ if target.is_multisample() => Sampler { wrap: [Wrap::ClampToEdge; 3], ..Sampler::default() },
            _ => Sampler { mip: Some(Filter::Linear), ..Sampler::default() },
        };
        let mag = if target.is_multisample() { Filter::Nearest } else { Filter::Linear };
        Self { sampler: Sampler { mag, ..sampler }, compare_mode: GL_NONE, compare: Compare::LessEqual }
    }

    pub fn set(&mut self, gl: &Context, is_rectangle: bool, pname: GLenum, params: &Params) -> Result {
        let (sampler, name) = (&mut self.sampler, params.enumerant());
        match pname {
            GL_TEXTURE_MIN_FILTER => {
                let valid = if is_rectangle { &MIN_FILTERS[..2] } else { MIN_FILTERS };
                let index = valid.iter().position(|&it| it == name).ok_or(Error::enum_among("param", name, valid))?;
                (sampler.min, sampler.mip) = (Filter::VARIANTS[index % 2], MIP_FILTERS[index / 2]);
            }
            GL_TEXTURE_MAG_FILTER => sampler.mag = Filter::parse("param", name)?,
            GL_TEXTURE_WRAP_S | GL_TEXTURE_WRAP_T | GL_TEXTURE_WRAP_R => {
                if is_rectangle {
                    one_of("param", name, &[GL_CLAMP_TO_EDGE, GL_CLAMP_TO_BORDER, GL_CLAMP])?;
                }
                sampler.wrap[wrap_axis(pname)] = Wrap::parse("param", gl.known("param", name)?)?;
            }
            GL_TEXTURE_BORDER_COLOR if params.keeps_integers => sampler.border_color = params.plain(),
            GL_TEXTURE_BORDER_COLOR => sampler.border_color = gl.given_color(params.color()).map(f64::from),
            GL_TEXTURE_MIN_LOD => sampler.min_lod = params.float(),
            GL_TEXTURE_MAX_LOD => sampler.max_lod = params.float(),
            GL_TEXTURE_LOD_BIAS => sampler.lod_bias = params.float(),
            GL_TEXTURE_MAX_ANISOTROPY => {
                check(params.float() >= 1.0, "param", params.float(), "be at least 1")?;
                sampler.max_anisotropy = params.float().min(MAX_ANISOTROPY);
            }
            GL_TEXTURE_COMPARE_MODE => self.compare_mode = one_of("param", name, &[GL_NONE, GL_COMPARE_R_TO_TEXTURE])?,
            GL_TEXTURE_COMPARE_FUNC => self.compare = Compare::parse("param", name)?,
            GL_TEXTURE_SRGB_DECODE_EXT => {
                sampler.decodes_srgb = one_of("param", name, &[GL_DECODE_EXT, GL_SKIP_DECODE_EXT])? == GL_DECODE_EXT
            }
            _ => return Err(Error::bad_enum("pname", pname)),
        }
        Ok(())
    }

    pub fn get(&self, pname: GLenum, keeps_integers: bool) -> Result<Answer> {
        let sampler = &self.sampler;
        Ok(match pname {
            GL_TEXTURE_MIN_FILTER => {
                MIN_FILTERS[sampler.mip.map_or(0, |mip| 2 + 2 * mip as usize) + sampler.min as usize].into()
            }
            GL_TEXTURE_MAG_FILTER => sampler.mag.name().into(),
            GL_TEXTURE_WRAP_S | GL_TEXTURE_WRAP_T | GL_TEXTURE_WRAP_R => sampler.wrap[wrap_axis(pname)].name().into(),
            GL_TEXTURE_BORDER_COLOR if keeps_integers => sampler.border_color.into(),
            GL_TEXTURE_BORDER_COLOR => Answer::normalized(sampler.border_color),
            GL_TEXTURE_MIN_LOD => sampler.min_lod.into(),
            GL_TEXTURE_MAX_LOD => sampler.max_lod.into(),
            GL_TEXTURE_LOD_BIAS => sampler.lod_bias.into(),
            GL_TEXTURE_MAX_ANISOTROPY => sampler.max_anisotropy.into(),
            GL_TEXTURE_COMPARE_MODE => self.compare_mode.into(),
            GL_TEXTURE_COMPARE_FUNC => self.compare.name().into(),
            GL_TEXTURE_SRGB_DECODE_EXT => if sampler.decodes_srgb { GL_DECODE_EXT } else { GL_SKIP_DECODE_EXT }.into(),
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }
}

pub type SamplerRef = Arc<SamplerObject>;

pub struct SamplerObject {
    pub name: GLuint,
    pub revision: Revision,
    pub sampling: Mutex<Sampling>,
}

impl SamplerObject {
    pub fn set_parameter(&self, gl: &Context, pname: GLenum, params: &Params) -> Result {
        gl.check_count(Family::Texture, pname, params)?;
        self.sampling.lock().set(gl, false, gl.known("pname", pname)?, params)?;
        self.revision.advance(&gl.shared.revision);
        Ok(())
    }

    pub fn parameter(&self, gl: &Context, pname: GLenum, keeps_integers: bool) -> Result<Answer> {
        self.sampling.lock().get(gl.known("pname", pname)?, keeps_integers)
    }
}

impl Context {
    pub fn sampler(&self, name: GLuint) -> Result<SamplerRef> {
        self.shared.samplers.lock().get(name).cloned().ok_or(Error::operation("the name is not that of a sampler"))
    }

    /// Unlike other objects, samplers exist from this moment.
    pub fn gen_samplers(&mut self, names: &mut [GLuint]) -> Result {
        let mut samplers = self.shared.samplers.lock();
        samplers.generate(names)?;
        for &mut name in names {
            *samplers.slot(name)? = Some(Arc::new(SamplerObject {
                name,
                revision: Revision::default(),
                sampling: Mutex::new(Sampling::new(Target::TwoD)),
            }));
        }
        Ok(())
    }

    pub fn bind_sampler(&mut self, unit: GLuint, name: GLuint) -> Result {
        check_unit(unit)?;
        self.texturing.sampler_objects[unit as usize] = (name != 0).then(|| self.sampler(name)).transpose()?;
        self.dirty |= Dirty::TEXTURES;
        Ok(())
    }

    pub fn delete_samplers(&mut self, names: &[GLuint]) -> Result {
        for &name in names {
            let Some(deleted) = self.shared.samplers.lock().remove(name) else { continue };
            self.texturing
                .sampler_objects
                .iter_mut()
                .for_each(|binding| drop(binding.take_if(|bound| Arc::ptr_eq(bound, &deleted))));
            self.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }
}
