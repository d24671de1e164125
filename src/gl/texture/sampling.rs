//! Decides which textures a draw samples, and whether they are complete.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::object::Texture;
use super::{FIXED_TARGETS, InternalFormat, Target};
use crate::gl::pixels::Aspect;
use crate::gl::prelude::*;
use crate::image::{Base, Format, Image};
use crate::pipeline::shader::ShaderStage;
use crate::pipeline::{Filter, SAMPLERS, Sampler, TEXTURE_UNITS, TextureKind};
use crate::raster::{self, MAX_LOD_BIAS};

/// A texture that is used with more samplers than this in turn is described anew each time.
const SAMPLERS_KEPT: usize = 4;

/// The levels that can be read, or why the texture is incomplete.
type Completeness = std::result::Result<RangeInclusive<usize>, &'static str>;

/// The texture that a program's sampler reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SamplerBinding {
    pub unit: usize,
    pub kind: TextureKind,
}

impl Texture {
    fn reads_stencil(&self) -> bool {
        self.parameters.reads_stencil && self.base_shape().is_some_and(|base| base.format.packed_stencil)
    }

    /// The levels that sampling reads, or why the texture is incomplete.
    fn complete_levels(&self, gl: &Context, sampler: &Sampler) -> Completeness {
        let levels = self.usable_levels(sampler.mip.is_some())?;
        let Some(base) = self.base_shape().filter(|base| !base.target.is_multisample()) else { return Ok(levels) };
        // OpenGL ES 3.0, section 3.8.13, filters a sized depth only in a comparison.
        let is_raw_depth =
            gl.is_es() && base.format.stored.base == Base::Depth && base.format.is_sized() && sampler.compare.is_none();
        let can_filter =
            gl.can_filter(if self.reads_stencil() { Format::STENCIL } else { base.format.stored }) && !is_raw_depth;
        if !can_filter && [Some(sampler.mag), Some(sampler.min), sampler.mip].contains(&Some(Filter::Linear)) {
            return Err("its format cannot be filtered, and one of its filters is linear");
        }
        Ok(levels)
    }

    /// Whether it is complete under its own parameters, for the uses that filter nothing.
    pub(super) fn has_levels_for_its_filter(&self) -> bool {
        self.usable_levels(self.parameters.sampling.sampler.mip.is_some()).is_ok()
    }

    /// The part of completeness that depends on the images alone: OpenGL 4.5, section 8.17.
    fn usable_levels(&self, needs_mipmaps: bool) -> Completeness {
        let base = self.base_shape().filter(|base| !base.inner_size().contains(&0));
        let base = base.ok_or("its base level has no image, or not the same on every face")?;
        let [first, last] = self.level_range();
        if base.target.is_multisample() {
            return Ok(first..=first);
        }
        if needs_mipmaps && first > last {
            return Err("GL_TEXTURE_BASE_LEVEL is above GL_TEXTURE_MAX_LEVEL");
        }
        let mut levels = first..=first;
        for (level, shape) in std::iter::once((first, base)).chain(self.mipmap_chain(base)) {
            let fits = |face| {
                self.levels
                    .get(level, face)
                    .zip(self.levels.get(first, 0))
                    .is_some_and(|(it, base)| it.shape.is_stored_like(&shape) && it.lives_with(base))
            };
            let is_whole = (0..base.target.faces()).all(fits);
            // Only texelFetch reaches further levels then, and takes those that there are.
            if !is_whole && level > first && !needs_mipmaps {
                break;
            }
            if !is_whole {
                return Err(
                    "GL_TEXTURE_MIN_FILTER asks for mipmaps, and a level is missing or has the wrong size or format",
                );
            }
            levels = first..=level;
        }
        Ok(levels)
    }

    /// A level with all its layers or faces, for an image unit. Nothing unless the texture is complete and has the
    /// level between its base and its last: OpenGL 4.5, section 8.26.
    pub(in crate::gl) fn shader_image(&self, level: usize) -> Option<(InternalFormat, Image)> {
        let [first, last] = self.level_range();
        // Programs leave the filter as it starts on a texture of one level, and other drivers let them.
        let is_usable = level == first || (first..=last).contains(&level) && self.has_levels_for_its_filter();
        self.levels
            .joined(level)
            .filter(|it| is_usable && it.shape.border == [0; 3])
            .map(|it| (it.shape.format, it.image))
    }

    fn describe(
        &self,
        gl: &mut Context,
        target: Target,
        sampler: &Sampler,
    ) -> std::result::Result<Arc<raster::Texture>, &'static str> {
        let levels =
            self.complete_levels(gl, sampler)?.filter_map(|number| Some(self.levels.get(number, 0)?.whole(number)));
        let images: Vec<_> =
            levels.map(|(image, stencil)| stencil.filter(|_| self.reads_stencil()).unwrap_or(image)).collect();
        if !images[0].storage().is_sampled() {
            gl.device.wait_to_write(&images[0]);
            images[0].storage().allow_sampling();
        }
        let base = self
            .base_shape()
            .filter(|base| base.format.aspects()[0] == Aspect::Depth && !self.reads_stencil())
            .and_then(|base| match gl.api() {
                Api::Compatibility => self.parameters.depth_mode(),
                // As OES_depth_texture has it.
                Api::Es2 if !base.format.is_sized() => Some(Base::Luminance),
                _ => None,
            });
        Ok(raster::Texture::new(target, &images, &Sampler { base, swizzle: self.parameters.swizzle(), ..*sampler }))
    }
}

impl Context {
    /// Names the textures of a stage of the current programs, by slot. A stage without a program has none.
    pub(in crate::gl) fn set_samplers(&mut self, stage: ShaderStage, bindings: &[SamplerBinding]) {
        if self.texturing.samplers[stage] != bindings {
            bindings.clone_into(&mut self.texturing.samplers[stage]);
            self.dirty |= Dirty::TEXTURES;
        }
    }

    fn sampled_texture(
        &mut self,
        stage: ShaderStage,
        slot: usize,
        SamplerBinding { unit, kind }: SamplerBinding,
    ) -> Option<Arc<raster::Texture>> {
        let (object, unit_bias) =
            (self.texture_at(unit, kind).clone(), self.state.texture.units[unit].environment.lod_bias);
        self.texturing.watch.add(&object.revision);
        let mut texture = object.lock();
        if kind == Target::Buffer {
            self.texturing.buffers_in_use.push((stage, slot, texture.buffer.texels()?));
            return None;
        }
        let sampling = self.texturing.sampler_objects[unit].as_ref().map_or(texture.parameters.sampling, |sampler| {
            self.texturing.watch.add(&sampler.revision);
            *sampler.sampling.lock()
        });
        let sampler = Sampler {
            lod_bias: (sampling.sampler.lod_bias + unit_bias).clamp(-MAX_LOD_BIAS, MAX_LOD_BIAS),
            compare: (sampling.compare_mode != GL_NONE).then_some(sampling.compare),
            seamless: kind.is_cube()
                && (self.is_on::<GL_TEXTURE_CUBE_MAP_SEAMLESS>() || self.is_es() && self.is_version_3()),
            ..sampling.sampler
        };
        if let Some((_, sampled)) = texture.sampled.iter().find(|(made_for, _)| *made_for == sampler) {
            return sampled.clone();
        }
        let sampled = texture
            .describe(self, kind, &sampler)
            .inspect_err(|reason| self.warn_about_texture(unit, object.name, kind, reason))
            .ok();
        texture.sampled.truncate(SAMPLERS_KEPT - 1);
        texture.sampled.insert(0, (sampler, sampled.clone()));
        sampled
    }

    fn fixed_binding(&self, unit: usize) -> Option<SamplerBinding> {
        let enabled = self.state.texture.fixed.get(unit)?.enabled;
        (0..FIXED_TARGETS)
            .rfind(|&target| enabled[target])
            .map(|target| SamplerBinding { unit, kind: Target::VARIANTS[target] })
    }

    /// The unit and the name of each texture that a draw or a dispatch may sample.
    pub(in crate::gl) fn sampled_names(&self) -> Vec<(SamplerBinding, GLuint)> {
        let fixed = (0..TEXTURE_UNITS)
            .filter_map(|unit| self.fixed_binding(unit))
            .filter(|_| self.draw.fragment.shader.is_none());
        let bindings = self.texturing.samplers.0.iter().flatten().copied().chain(fixed);
        let bindings = bindings.filter(|binding| binding.unit < limits::COMBINED_TEXTURE_UNITS);
        bindings.map(|binding| (binding, self.texture_at(binding.unit, binding.kind).name)).collect()
    }

    pub(in crate::gl) fn prepare_textures(&mut self) {
        let is_fixed = self.draw.fragment.shader.is_none();
        self.texturing.watch.clear();
        self.texturing.buffers_in_use.clear();
        for stage in ShaderStage::ALL {
            let is_fixed = is_fixed && stage == ShaderStage::Fragment;
            let count = if is_fixed { TEXTURE_UNITS } else { self.texturing.samplers[stage].len().min(SAMPLERS) };
            for slot in 0..count.max(std::mem::replace(&mut self.texturing.slots_in_use[stage], count)) {
                let binding =
                    if is_fixed { self.fixed_binding(slot) } else { self.texturing.samplers[stage].get(slot).copied() };
                let binding = binding.filter(|binding| binding.unit < limits::COMBINED_TEXTURE_UNITS);
                self.draw.textures[stage][slot] =
                    binding.and_then(|binding| self.sampled_texture(stage, slot, binding));
            }
        }
        let applies = |unit: usize| is_fixed && self.draw.textures[ShaderStage::Fragment][unit].is_some();
        let units =
            std::array::from_fn(|unit| applies(unit).then(|| self.state.texture.units[unit].environment.shape()));
        if self.draw.fragment.units != units {
            self.draw.fragment.units = units;
        }
    }
}
