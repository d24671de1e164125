//! A texture object.

use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};

use super::buffer::AttachedBuffer;
use super::levels::{Level, Levels};
use super::parameters::Parameters;
use super::{LevelShape, Target};
use crate::gl::ShareGroup;
use crate::gl::prelude::*;
use crate::gl::revision::Revision;
use crate::image::blocks::Codec;
use crate::image::{Base, convert};
use crate::pipeline::Sampler;
use crate::raster::{self, Device};

pub type TextureRef = Arc<TextureObject>;

pub struct TextureObject {
    pub name: GLuint,
    pub target: Target,
    pub revision: Revision,
    contents: Mutex<Texture>,
}

pub struct Texture {
    pub parameters: Parameters,
    pub levels: Levels,
    /// How many glTexStorage or glTextureView gave it, or zero.
    pub immutable_levels: usize,
    /// What GL_TEXTURE_IMMUTABLE_LEVELS reports: the count that glTexStorage gave it or, for a view, its original.
    pub storage_levels: usize,
    /// Where a view starts in the storage that it shares: the level, and the layer.
    pub view_start: [u32; 2],
    pub buffer: AttachedBuffer,
    /// What draws sample, for the last few samplers. Nothing means incomplete.
    pub(super) sampled: Vec<(Sampler, Option<Arc<raster::Texture>>)>,
}

pub const IMMUTABLE: &str = "glTexStorage has fixed the texture's images";

impl TextureObject {
    pub fn new(name: GLuint, target: Target) -> TextureRef {
        let texture = Texture {
            parameters: Parameters::new(target),
            levels: Levels::new(target),
            immutable_levels: 0,
            storage_levels: 0,
            view_start: [0; 2],
            buffer: AttachedBuffer::default(),
            sampled: Vec::new(),
        };
        Arc::new(Self { name, target, revision: Revision::default(), contents: Mutex::new(texture) })
    }

    pub fn lock(&self) -> MutexGuard<'_, Texture> {
        self.contents.lock()
    }

    /// Tells every context that it has new images or parameters.
    pub(super) fn note_change(&self, texture: &mut Texture, group: &ShareGroup) {
        texture.sampled.clear();
        self.revision.advance(&group.revision);
    }

    /// Runs something that gives true if it made new images. One that fails may have made some too.
    pub(super) fn changing(
        &self,
        texture: &mut Texture,
        group: &ShareGroup,
        change: impl FnOnce(&mut Texture) -> Result<bool>,
    ) -> Result {
        let outcome = change(texture);
        if outcome != Ok(false) {
            self.note_change(texture, group);
        }
        outcome.map(drop)
    }

    /// Call it before its texels change.
    pub(in crate::gl) fn spare_readers(&self, group: &ShareGroup, device: &mut Device) -> Result {
        self.changing(&mut self.lock(), group, |texture| texture.levels.spare_readers(device))
    }

    pub fn generate_mipmap(&self, gl: &mut Context) -> Result {
        if !self.target.has_mipmaps() {
            return Err(Error::bad_enum("target", self.target.name()));
        }
        let mut texture = self.lock();
        let Some(LevelShape { format, .. }) = texture.base_shape() else {
            return require(
                !(self.target.is_cube() || gl.is_es() && gl.is_version_3()),
                "the base level has no image, or not the same on every face",
            );
        };
        require(gl.can_filter(format.stored) && !format.packed_stencil, "the texture's format cannot be filtered")?;
        require(!matches!(format.codec, Some(Codec::Astc(_))), "ASTC images come only from blocks")?;
        let suits_es = format.codec.is_none()
            && format.stored.base != Base::Depth
            && (!format.is_sized() || gl.can_render_to(&format));
        require(suits_es || !gl.is_es(), "OpenGL ES makes mipmaps only in formats that it can draw")?;
        self.changing(&mut texture, &gl.shared, |texture| {
            (0..self.target.faces())
                .try_fold(false, |changed, face| Ok(changed | texture.generate_mipmaps(&mut gl.device, face)?))
        })
    }
}

impl Texture {
    /// The base level and the last that may be used. OpenGL ES 3.0, section 3.8.10, keeps both within immutable levels.
    pub fn level_range(&self) -> [usize; 2] {
        let (Parameters { base_level, max_level, .. }, Some(last)) =
            (self.parameters, self.immutable_levels.checked_sub(1))
        else {
            return [self.parameters.base_level, self.parameters.max_level];
        };
        [base_level.min(last), max_level.clamp(base_level.min(last), last)]
    }

    /// The shape of the base level, if all faces have it.
    pub fn base_shape(&self) -> Option<LevelShape> {
        let shape = |face| self.levels.get(self.level_range()[0], face).map(|level| level.shape);
        shape(0).filter(|first| {
            (1..first.target.faces()).all(|face| shape(face).is_some_and(|other| other.is_stored_like(first)))
        })
    }

    /// The levels that mipmapping needs below the base, each with the shape that it must have.
    pub fn mipmap_chain(&self, base: LevelShape) -> impl Iterator<Item = (usize, LevelShape)> + use<> {
        let [first, last] = self.level_range();
        (first..=last.min(base.target.max_level())).zip(base.chain()).skip(1)
    }

    /// Makes a level ready for all its texels to be written. True if any image is new.
    pub fn define(&mut self, device: &mut Device, level: usize, face: usize, shape: LevelShape) -> Result<bool> {
        let expects_mipmaps = self.parameters.sampling.sampler.mip.is_some() || self.parameters.generate_mipmap;
        self.levels.define(device, level, face, shape, expects_mipmaps)
    }

    /// Computes the levels below the base level of a face. True if any image is new.
    pub fn generate_mipmaps(&mut self, device: &mut Device, face: usize) -> Result<bool> {
        let Some(base) = self.levels.get(self.level_range()[0], face).map(|level| level.shape) else {
            return Ok(false);
        };
        let mut changed = self.levels.spare_readers(device)?;
        for (level, shape) in self.mipmap_chain(base) {
            // Only a new shape parts an image from the objects that share it.
            if self.levels.get(level, face).is_none_or(|old| old.shape != shape) {
                changed |= self.define(device, level, face, shape)?;
            }
            self.levels.get(level, face).into_iter().for_each(Level::forget_blocks);
            if let (Some(source), Some(target)) = (self.levels.get(level - 1, face), self.levels.get(level, face)) {
                device.wait_to_write(&target.image);
                target.image.note_written();
                let [source, target] = [source, target]
                    .map(|level| level.image.clone().with_curve(self.parameters.sampling.sampler.decodes_srgb));
                convert::reduce(&source, &target, shape.border);
            }
        }
        Ok(changed)
    }
}
