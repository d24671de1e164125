//! Textures: objects, their images, and the units that apply them.

mod compressed;
mod environment;
mod float;
mod format;
mod image;
mod loan;
mod object;
mod paletted;
mod parameters;
mod readback;
mod sampling;
mod texgen;

pub use compressed::COMPRESSED_FORMATS;
pub use format::InternalFormat;
pub use image::ImageTarget;
pub use loan::Loan;
pub use object::{TextureObject, TextureRef};
pub use paletted::PALETTED_FORMATS;
pub use parameters::SavedParameters;
pub use sampling::SamplerBinding;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::prelude::*;
use crate::pipeline::shader::PerStage;
use crate::pipeline::{TEXTURE_UNITS, TexGen, TextureKind};
use environment::Environment;

pub type Target = TextureKind;

// In the order of `TextureKind`, which is also the order of precedence among a unit's enabled targets.
named!(Target {
    GL_TEXTURE_1D => OneD,
    GL_TEXTURE_2D => TwoD,
    GL_TEXTURE_RECTANGLE => Rectangle,
    GL_TEXTURE_3D => ThreeD,
    GL_TEXTURE_CUBE_MAP => Cube,
});

const TARGETS: usize = Target::NAMES.len();
const PROXIES: [GLenum; TARGETS] = [
    GL_PROXY_TEXTURE_1D,
    GL_PROXY_TEXTURE_2D,
    GL_PROXY_TEXTURE_RECTANGLE,
    GL_PROXY_TEXTURE_3D,
    GL_PROXY_TEXTURE_CUBE_MAP,
];

pub fn is_proxy(target: GLenum) -> bool {
    PROXIES.contains(&target)
}

#[derive(Clone, Default)]
pub struct Unit {
    /// By target. Nothing stands for the context's default texture.
    bound: [Option<TextureRef>; TARGETS],
    environment: Environment,
}

/// What only the units of the fixed function have.
#[derive(Clone, Copy)]
pub struct FixedUnit {
    pub enabled: [bool; TARGETS],
    /// Per coordinate (s, t, r, q).
    pub generating: [bool; 4],
    generators: [TexGen; 4],
}

impl Default for FixedUnit {
    fn default() -> Self {
        Self { enabled: [false; TARGETS], generating: [false; 4], generators: [TexGen::EyeLinear; 4] }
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
    proxies: FxHashMap<(Target, usize), object::Shape>,
    /// The textures that the programs sample, by slot.
    samplers: PerStage<Vec<SamplerBinding>>,
}

impl Default for Texturing {
    fn default() -> Self {
        let defaults = std::array::from_fn(|index| TextureObject::new(0, Target::VARIANTS[index]));
        Self { defaults, proxies: FxHashMap::default(), samplers: Default::default() }
    }
}

impl Context {
    pub fn active_texture(&mut self, texture: GLenum) -> Result {
        let unit = texture.wrapping_sub(GL_TEXTURE0) as usize;
        if unit >= if self.api() == Api::Es1 { TEXTURE_UNITS } else { limits::COMBINED_TEXTURE_UNITS } {
            return Err(Error::bad_enum("texture", texture));
        }
        self.state.texture.active = unit;
        Ok(())
    }

    pub(super) fn fixed_unit_index(&self) -> Result<usize> {
        let unit = self.state.texture.active;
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

    fn parse_texture_target(&self, target: GLenum) -> Result<Target> {
        self.known("target", target)?;
        Target::parse("target", target)
    }

    fn texture_at(&self, unit: usize, target: Target) -> &TextureRef {
        self.state.texture.units[unit].bound[target as usize]
            .as_ref()
            .unwrap_or(&self.texturing.defaults[target as usize])
    }

    pub(super) fn bound_texture(&self, target: Target) -> &TextureRef {
        self.texture_at(self.state.texture.active, target)
    }

    pub(super) fn texture_binding(&mut self, target: Target) -> &mut Option<TextureRef> {
        &mut self.state.texture.units[self.state.texture.active].bound[target as usize]
    }

    pub fn gen_textures(&mut self, names: &mut [GLuint]) -> Result {
        self.shared.textures.lock().generate(names)
    }

    pub fn is_texture(&self, name: GLuint) -> Result<bool> {
        Ok(self.shared.textures.lock().get(name).is_some())
    }

    /// Binding what is bound already leaves batched vertices batched, since programs do it before every primitive.
    pub fn bind_texture(&mut self, target: GLenum, name: GLuint) -> Result {
        self.outside_primitive()?;
        let target = self.parse_texture_target(target)?;
        let texture = match name {
            0 => None,
            _ => Some(
                self.shared.textures.lock().slot(name)?.get_or_insert_with(|| TextureObject::new(name, target)).clone(),
            ),
        };
        require(
            texture.as_ref().is_none_or(|texture| texture.target == target),
            "the texture belongs to another target",
        )?;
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
