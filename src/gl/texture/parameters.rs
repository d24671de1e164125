//! glTexParameter and its queries.

use std::sync::Arc;

use super::{Target, TextureRef};
use crate::gl::Family;
use crate::gl::params::saturate;
use crate::gl::prelude::*;
use crate::image::Format;
use crate::pipeline::{Compare, Filter, Sampler, Wrap};

named!(Filter { GL_NEAREST => Nearest, GL_LINEAR => Linear });

named!(Format { GL_LUMINANCE => Luminance, GL_INTENSITY => Intensity, GL_ALPHA => Alpha });
// OpenGL ES has the first three, and rectangle textures the last three.
named!(Wrap {
    GL_REPEAT => Repeat,
    GL_MIRRORED_REPEAT => MirroredRepeat,
    GL_CLAMP_TO_EDGE => ClampToEdge,
    GL_CLAMP_TO_BORDER => ClampToBorder,
    GL_CLAMP => Clamp,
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
const WRAP_NAMES: [GLenum; 3] = [GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R];
const ES_PARAMETERS: &[GLenum] =
    &[GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MAG_FILTER, GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_MAX_ANISOTROPY];

#[derive(Clone, Copy, PartialEq)]
pub struct Parameters {
    /// Without what depends on the images or the unit, and without the comparison.
    pub sampler: Sampler,
    pub compare_mode: GLenum,
    pub compare: Compare,
    pub base_level: usize,
    pub max_level: usize,
    pub generate_mipmap: bool,
    priority: f32,
}

impl Parameters {
    pub fn new(target: Target) -> Self {
        let sampler = match target {
            Target::Rectangle => Sampler { min: Filter::Linear, wrap: [Wrap::ClampToEdge; 3], ..Sampler::default() },
            _ => Sampler { mip: Some(Filter::Linear), ..Sampler::default() },
        };
        Self {
            sampler: Sampler { mag: Filter::Linear, ..sampler },
            compare_mode: GL_NONE,
            compare: Compare::LessEqual,
            base_level: 0,
            max_level: 1000,
            generate_mipmap: false,
            priority: 1.0,
        }
    }

    fn set(&mut self, target: Target, es: bool, pname: GLenum, params: &Params) -> Result {
        let (sampler, name, rectangle) = (&mut self.sampler, params.enumerant(), target == Target::Rectangle);
        match pname {
            GL_TEXTURE_MIN_FILTER => {
                let valid = if rectangle { &MIN_FILTERS[..2] } else { MIN_FILTERS };
                let index = valid.iter().position(|&it| it == name).ok_or(Error::enum_among("param", name, valid))?;
                (sampler.min, sampler.mip) = (Filter::VARIANTS[index % 2], MIP_FILTERS[index / 2]);
            }
            GL_TEXTURE_MAG_FILTER => sampler.mag = Filter::parse("param", name)?,
            GL_TEXTURE_WRAP_S | GL_TEXTURE_WRAP_T | GL_TEXTURE_WRAP_R => {
                let (first, end) = (if rectangle { 2 } else { 0 }, if es { 3 } else { Wrap::NAMES.len() });
                one_of("param", name, &Wrap::NAMES[first..end])?;
                sampler.wrap[wrap_axis(pname)] = Wrap::parse("param", name)?;
            }
            GL_TEXTURE_BORDER_COLOR => sampler.border_color = params.clamped_color(),
            GL_TEXTURE_MIN_LOD => sampler.min_lod = params.float(),
            GL_TEXTURE_MAX_LOD => sampler.max_lod = params.float(),
            GL_TEXTURE_LOD_BIAS => sampler.lod_bias = params.float(),
            GL_TEXTURE_MAX_ANISOTROPY => {
                check(params.float() >= 1.0, "param", params.float(), "be at least 1")?;
                sampler.max_anisotropy = params.float().min(crate::raster::MAX_ANISOTROPY);
            }
            GL_DEPTH_TEXTURE_MODE => sampler.depth_mode = Format::parse("param", name)?,
            GL_TEXTURE_COMPARE_MODE => self.compare_mode = one_of("param", name, &[GL_NONE, GL_COMPARE_R_TO_TEXTURE])?,
            GL_TEXTURE_COMPARE_FUNC => self.compare = Compare::parse("param", name)?,
            GL_TEXTURE_BASE_LEVEL => {
                let level = unsigned("param", params.integer())?;
                require(level == 0 || !rectangle, "a rectangle texture has only level 0")?;
                self.base_level = level;
            }
            GL_TEXTURE_MAX_LEVEL => self.max_level = unsigned("param", params.integer())?,
            GL_GENERATE_MIPMAP => self.generate_mipmap = params.boolean(),
            GL_TEXTURE_PRIORITY => self.priority = saturate(params.float()),
            _ => return Err(Error::bad_enum("pname", pname)),
        }
        Ok(())
    }

    fn get(&self, pname: GLenum) -> Result<Answer> {
        let sampler = &self.sampler;
        Ok(match pname {
            GL_TEXTURE_MIN_FILTER => {
                MIN_FILTERS[sampler.mip.map_or(0, |mip| 2 + 2 * mip as usize) + sampler.min as usize].into()
            }
            GL_TEXTURE_MAG_FILTER => sampler.mag.name().into(),
            GL_TEXTURE_WRAP_S | GL_TEXTURE_WRAP_T | GL_TEXTURE_WRAP_R => sampler.wrap[wrap_axis(pname)].name().into(),
            GL_TEXTURE_BORDER_COLOR => Answer::normalized(sampler.border_color),
            GL_TEXTURE_MIN_LOD => sampler.min_lod.into(),
            GL_TEXTURE_MAX_LOD => sampler.max_lod.into(),
            GL_TEXTURE_LOD_BIAS => sampler.lod_bias.into(),
            GL_TEXTURE_MAX_ANISOTROPY => sampler.max_anisotropy.into(),
            GL_DEPTH_TEXTURE_MODE => sampler.depth_mode.name().into(),
            GL_TEXTURE_COMPARE_MODE => self.compare_mode.into(),
            GL_TEXTURE_COMPARE_FUNC => self.compare.name().into(),
            GL_TEXTURE_BASE_LEVEL => self.base_level.into(),
            GL_TEXTURE_MAX_LEVEL => self.max_level.into(),
            GL_GENERATE_MIPMAP => self.generate_mipmap.into(),
            GL_TEXTURE_PRIORITY => Answer::normalized([self.priority]),
            GL_TEXTURE_RESIDENT => true.into(),
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }
}

fn wrap_axis(pname: GLenum) -> usize {
    WRAP_NAMES.iter().position(|&name| name == pname).unwrap_or(0)
}

/// The parameters of the textures that were bound at a glPushAttrib.
#[derive(Default)]
pub struct SavedParameters(Vec<(TextureRef, Parameters)>);

impl Context {
    fn change_parameters(&self, object: &TextureRef, change: impl FnOnce(&mut Parameters) -> Result) -> Result {
        let mut texture = object.lock();
        let before = texture.parameters;
        change(&mut texture.parameters)?;
        if texture.parameters != before {
            texture.sampled = None;
            self.shared.note_change();
        }
        Ok(())
    }

    pub fn tex_parameter(&mut self, target: GLenum, pname: GLenum, params: &Params) -> Result {
        let target = self.parse_texture_target(target)?;
        self.check_count(Family::Texture, pname, params)?;
        self.es2_allows("pname", pname, ES_PARAMETERS)?;
        self.change_parameters(self.bound_texture(target), |parameters| {
            parameters.set(target, self.is_es(), pname, params)
        })
    }

    pub fn get_tex_parameter(&self, target: GLenum, pname: GLenum) -> Result<Answer> {
        let target = self.parse_texture_target(target)?;
        self.es2_allows("pname", pname, ES_PARAMETERS)?;
        self.bound_texture(target).lock().parameters.get(pname)
    }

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
            self.change_parameters(texture, restore).ok();
        }
        let textures = self.shared.textures.lock();
        for binding in self.state.texture.units.iter_mut().flat_map(|unit| &mut unit.bound) {
            binding.take_if(|bound| !textures.get(bound.name).is_some_and(|live| Arc::ptr_eq(live, bound)));
        }
    }
}
