//! Textures: objects, their images, and the units that apply them.

mod buffer;
mod clear;
mod compressed;
mod copy;
mod define;
mod environment;
pub(super) mod es_formats;
mod format;
mod format_query;
mod image;
mod image_units;
mod levels;
mod loan;
mod object;
mod paletted;
mod parameters;
mod readback;
mod sampler;
mod sampling;
mod shared_image;
mod target;
mod texgen;
mod units;
mod upload;
mod view;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::buffer::name_of;
use super::direct_access::Subject;
use super::prelude::*;
use super::revision::Watch;
use crate::pipeline::shader::{PerStage, ShaderStage};
use crate::pipeline::{TEXTURE_UNITS, TexGen};
use environment::Environment;
use target::TARGETS;

pub use buffer::BufferTexels;
pub use copy::CopyEnd;
pub use format::InternalFormat;
pub use image::{Region, TextureImage, parse_size};
pub use image_units::ImageUnit;
pub use loan::Loan;
pub use object::{TextureObject, TextureRef};
pub use paletted::PALETTED_FORMATS;
pub use parameters::SavedParameters;
pub use sampler::SamplerRef;
pub use sampling::SamplerBinding;
pub use shared_image::{ImageSource, SharedImage, Unshareable};
pub use target::{BINDINGS, FIXED_TARGETS, LevelShape, Target, is_proxy};

#[derive(Clone, Default)]
pub struct Unit {
    /// By target. Nothing stands for the context's default texture.
    bound: [Option<TextureRef>; TARGETS],
    environment: Environment,
}

/// What only the units of the fixed function have.
#[derive(Clone, Copy)]
pub struct FixedUnit {
    pub enabled: [bool; FIXED_TARGETS],
    /// Per coordinate (s, t, r, q).
    pub generating: [bool; 4],
    generators: [TexGen; 4],
}

impl Default for FixedUnit {
    fn default() -> Self {
        Self { enabled: [false; FIXED_TARGETS], generating: [false; 4], generators: [TexGen::EyeLinear; 4] }
    }
}

#[derive(Clone)]
pub struct TextureState {
    pub active: usize,
    units: Vec<Unit>,
    pub fixed: [FixedUnit; TEXTURE_UNITS],
}

impl Default for TextureState {
    fn default() -> Self {
        Self { active: 0, units: vec![Unit::default(); limits::COMBINED_TEXTURE_UNITS], fixed: Default::default() }
    }
}

/// The texture state of a context that no attribute group saves.
pub struct Texturing {
    defaults: [TextureRef; TARGETS],
    /// By target and level.
    proxies: FxHashMap<(Target, usize), LevelShape>,
    /// By unit.
    sampler_objects: Vec<Option<SamplerRef>>,
    /// The textures that the programs sample, by slot.
    samplers: PerStage<Vec<SamplerBinding>>,
    slots_in_use: PerStage<usize>,
    /// The slots of buffer textures, which each draw fills anew.
    pub(super) buffers_in_use: Vec<(ShaderStage, usize, BufferTexels)>,
    pub(super) watch: Watch,
}

impl Default for Texturing {
    fn default() -> Self {
        let defaults = std::array::from_fn(|index| TextureObject::new(0, Target::VARIANTS[index]));
        Self {
            defaults,
            proxies: FxHashMap::default(),
            sampler_objects: vec![None; limits::COMBINED_TEXTURE_UNITS],
            samplers: Default::default(),
            slots_in_use: Default::default(),
            buffers_in_use: Vec::new(),
            watch: Watch::default(),
        }
    }
}

impl Context {
    /// The number of a unit such as GL_TEXTURE1.
    pub(super) fn texture_unit(&self, texture: GLenum) -> Result<usize> {
        let unit = texture.wrapping_sub(GL_TEXTURE0) as usize;
        let count = if self.api() == Api::Es1 { TEXTURE_UNITS } else { limits::COMBINED_TEXTURE_UNITS };
        if unit < count { Ok(unit) } else { Err(Error::bad_enum("texture", texture)) }
    }

    pub fn active_texture(&mut self, texture: GLenum) -> Result {
        self.state.texture.active = self.texture_unit(texture)?;
        Ok(())
    }

    pub(super) fn fixed_unit_index(&self) -> Result<usize> {
        let unit = self.active_unit();
        require(unit < TEXTURE_UNITS, "the active texture unit has no coordinates and serves only shaders")
            .map(|()| unit)
    }

    pub(super) fn fixed_unit(&self) -> Result<&FixedUnit> {
        Ok(&self.state.texture.fixed[self.fixed_unit_index()?])
    }

    pub(super) fn fixed_unit_mut(&mut self) -> Result<&mut FixedUnit> {
        let unit = self.fixed_unit_index()?;
        Ok(&mut self.state.texture.fixed[unit])
    }

    pub(super) fn texture_target(&self, target: GLenum) -> Result<Target> {
        Target::parse("target", self.known("target", target)?)
    }

    pub(super) fn default_texture(&self, target: Target) -> &TextureRef {
        &self.texturing.defaults[target as usize]
    }

    fn texture_at(&self, unit: usize, target: Target) -> &TextureRef {
        self.state.texture.units[unit].bound[target as usize].as_ref().unwrap_or(self.default_texture(target))
    }

    /// The texture that a command with this target acts on.
    pub fn texture(&self, target: GLenum) -> Result<TextureRef> {
        Ok(self.texture_of(self.texture_target(target)?))
    }

    fn texture_of(&self, target: Target) -> TextureRef {
        match self.subject() {
            Some(Subject::Texture(texture)) => texture,
            _ => self.texture_at(self.active_unit(), target),
        }
        .clone()
    }

    /// The object of a name, which is made on first use. Nothing for zero.
    pub(super) fn texture_named(&self, name: GLuint, target: Target) -> Result<Option<TextureRef>> {
        if name == 0 {
            return Ok(None);
        }
        let mut textures = self.shared.textures.lock();
        require(self.takes_any_name() || textures.is_used(name), "the name does not come from glGenTextures")?;
        let texture = textures.slot(name)?.get_or_insert_with(|| TextureObject::new(name, target));
        require(texture.target == target, "the texture belongs to another target").map(|()| Some(texture.clone()))
    }

    pub(super) fn get_texture_binding(&self, pname: GLenum) -> Option<Answer> {
        let unit = self.active_unit();
        Some(Answer::from(match pname {
            GL_SAMPLER_BINDING => self.texturing.sampler_objects[unit].as_ref().map_or(0, |sampler| sampler.name),
            GL_TEXTURE_BUFFER_DATA_STORE_BINDING => {
                name_of(&self.texture_at(unit, Target::Buffer).lock().buffer.object)
            }
            GL_TEXTURE_BUFFER_FORMAT_ARB => {
                self.buffer_texture_format(self.texture_at(unit, Target::Buffer).lock().buffer.format)
            }
            _ => self.texture_at(unit, Target::VARIANTS[BINDINGS.iter().position(|&name| name == pname)?]).name,
        }))
    }

    fn texture_binding(&mut self, target: Target) -> &mut Option<TextureRef> {
        let unit = self.active_unit();
        &mut self.state.texture.units[unit].bound[target as usize]
    }

    pub fn gen_textures(&mut self, names: &mut [GLuint]) -> Result {
        self.shared.textures.lock().generate(names)
    }

    pub fn create_textures(&mut self, target: GLenum, names: &mut [GLuint]) -> Result {
        let target = self.texture_target(target)?;
        self.gen_textures(names)?;
        names.iter().try_for_each(|&name| self.texture_named(name, target).map(drop))
    }

    pub fn existing_texture(&self, name: GLuint) -> Result<TextureRef> {
        self.shared.textures.lock().get(name).cloned().ok_or(Error::operation("the name is not that of a texture"))
    }

    pub fn is_texture(&self, name: GLuint) -> Result<bool> {
        Ok(self.shared.textures.lock().get(name).is_some())
    }

    /// Binding what is bound already leaves batched vertices batched, since programs do it before every primitive.
    pub fn bind_texture(&mut self, target: GLenum, name: GLuint) -> Result {
        self.outside_primitive()?;
        let target = self.texture_target(target)?;
        let texture = self.texture_named(name, target)?;
        if self.texture_binding(target).as_ref().map(Arc::as_ptr) != texture.as_ref().map(Arc::as_ptr) {
            self.flush_vertices();
            *self.texture_binding(target) = texture;
            self.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }

    pub fn delete_textures(&mut self, names: &[GLuint]) -> Result {
        for &name in names {
            let Some(texture) = self.shared.textures.lock().remove(name) else { continue };
            for unit in &mut self.state.texture.units {
                unit.bound[texture.target as usize].take_if(|bound| Arc::ptr_eq(bound, &texture));
            }
            self.detach_texture(&texture);
            self.unbind_images_of(&texture);
            self.dirty |= Dirty::TEXTURES;
        }
        Ok(())
    }

    /// Every texture is resident, so the program's array of answers is never written.
    pub fn are_textures_resident(&self, names: &[GLuint]) -> Result<bool> {
        let textures = self.shared.textures.lock();
        names
            .iter()
            .try_for_each(|&name| check(textures.get(name).is_some(), "a name", name, "be that of a texture"))?;
        Ok(true)
    }
}
