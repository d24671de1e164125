//! Decides which textures a draw samples, and whether they are complete.

use std::sync::Arc;

use super::object::{Texture, faces};
use super::{TARGETS, Target};
use crate::gl::prelude::*;
use crate::image::Image;
use crate::pipeline::shader::ShaderStage;
use crate::pipeline::{SAMPLERS, Sampler, TEXTURE_UNITS, TextureKind};
use crate::raster::{self, MAX_LOD_BIAS};

/// The texture that a program's sampler reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SamplerBinding {
    pub unit: usize,
    pub kind: TextureKind,
}

impl Texture {
    /// The levels that sampling reads, or why the texture is incomplete.
    fn complete_levels(&self) -> std::result::Result<std::ops::Range<usize>, &'static str> {
        let base = self.base_shape().filter(|base| !base.inner_size().contains(&0));
        let base = base.ok_or("its base level has no image, or not the same on every face")?;
        if base.format.float && !super::float::can_sample(&self.parameters.sampler) {
            return Err("it holds floats, and one of its filters is linear");
        }
        let (first, mut last) = (self.parameters.base_level, self.parameters.base_level);
        if self.parameters.sampler.mip.is_some() {
            for (level, shape) in self.mipmap_chain(base) {
                if !(0..faces(self.target))
                    .all(|face| self.level(level, face).is_some_and(|it| it.shape.samples_like(&shape)))
                {
                    return Err(
                        "GL_TEXTURE_MIN_FILTER asks for mipmaps, and a level is missing or has the wrong size or format",
                    );
                }
                last = level;
            }
            if first > self.parameters.max_level {
                return Err("GL_TEXTURE_BASE_LEVEL is above GL_TEXTURE_MAX_LEVEL");
            }
        }
        Ok(first..last + 1)
    }

    fn prepare(&mut self, gl: &mut Context, unit_bias: f32) -> Result<Option<Arc<raster::Texture>>> {
        let (Ok(levels), Some(base)) = (self.complete_levels(), self.base_shape()) else { return Ok(None) };
        let faces = faces(self.target);
        let levels = self.levels[levels.start * faces..levels.end * faces].iter_mut().flatten();
        let mut images: Vec<_> = levels.map(|level| &mut level.image).collect();
        if !Image::are_packed(images.iter().map(|image| &**image)) {
            images.iter().for_each(|image| gl.device.wait_to_read(image));
            Image::pack(&mut images)?;
            gl.shared.note_change();
        }
        let parameters = &self.parameters;
        let sampler = Sampler {
            lod_bias: (parameters.sampler.lod_bias + unit_bias).clamp(-MAX_LOD_BIAS, MAX_LOD_BIAS),
            compare: (parameters.compare_mode != GL_NONE).then_some(parameters.compare),
            srgb: base.format.srgb,
            floats: base.format.float.then_some(base.format.base),
            ..parameters.sampler
        };
        let images: Vec<_> = images.into_iter().map(|image| image.clone()).collect();
        Ok(Some(raster::Texture::new(self.target, &images, base.border[0] != 0, &sampler)))
    }
}

impl super::object::Shape {
    /// Levels may name their format in different ways, such as 4 and GL_RGBA8, as long as it is stored alike.
    fn samples_like(&self, other: &Self) -> bool {
        let renamed = super::InternalFormat { name: other.format.name, ..self.format };
        Self { format: renamed, ..*self } == *other
    }
}

impl Context {
    /// Names the textures of the current programs, by slot. A stage without a program has none.
    pub(in crate::gl) fn set_samplers(&mut self, stage: ShaderStage, bindings: &[SamplerBinding]) {
        if self.texturing.samplers[stage] != bindings {
            bindings.clone_into(&mut self.texturing.samplers[stage]);
            self.dirty |= Dirty::TEXTURES;
        }
    }

    #[inline]
    fn texture_for_slot(&mut self, binding: Option<SamplerBinding>) -> Result<Option<Arc<raster::Texture>>> {
        binding.filter(|it| it.unit < limits::COMBINED_TEXTURE_UNITS).map_or(Ok(None), |it| self.sampled_texture(it))
    }

    fn sampled_texture(
        &mut self,
        SamplerBinding { unit, kind }: SamplerBinding,
    ) -> Result<Option<Arc<raster::Texture>>> {
        let (object, bias) = (self.texture_at(unit, kind).clone(), self.state.texture.units[unit].environment.lod_bias);
        let mut texture = object.lock();
        if let Some((_, sampled)) = texture.sampled.as_ref().filter(|(made_for, _)| *made_for == bias) {
            return Ok(sampled.clone());
        }
        let sampled = texture.prepare(self, bias)?;
        if let (None, Err(reason)) = (&sampled, texture.complete_levels()) {
            self.warn_about_texture(unit, object.name, kind, reason);
        }
        texture.sampled = Some((bias, sampled.clone()));
        Ok(sampled)
    }

    pub(in crate::gl) fn prepare_textures(&mut self) -> Result {
        let fixed = self.draw.fragment.shader.is_none();
        for slot in 0..SAMPLERS {
            let [vertex, geometry, mut fragment] =
                self.texturing.samplers.0.each_ref().map(|bindings| bindings.get(slot).copied());
            if fixed {
                let enabled = self
                    .state
                    .texture
                    .fixed
                    .get(slot)
                    .and_then(|unit| (0..TARGETS).rfind(|&target| unit.enabled[target]));
                fragment = enabled.map(|target| SamplerBinding { unit: slot, kind: Target::VARIANTS[target] });
            }
            self.draw.textures[ShaderStage::Geometry][slot] = self.texture_for_slot(geometry)?;
            self.draw.textures[ShaderStage::Vertex][slot] = self.texture_for_slot(vertex)?;
            self.draw.textures[ShaderStage::Fragment][slot] = self.texture_for_slot(fragment)?;
        }
        for unit in 0..TEXTURE_UNITS {
            let applies = fixed && self.draw.textures[ShaderStage::Fragment][unit].is_some();
            self.draw.fragment.units[unit] = applies.then(|| self.state.texture.units[unit].environment.shape());
        }
        Ok(())
    }
}
