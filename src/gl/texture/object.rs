//! A texture object and its mipmap levels.

use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};

use super::parameters::Parameters;
use super::{InternalFormat, Target};
use crate::gl::pixels::Plane;
use crate::gl::prelude::*;
use crate::image::{Format, Image, convert};
use crate::raster::{self, Device};

pub type TextureRef = Arc<TextureObject>;

pub struct TextureObject {
    pub name: GLuint,
    pub target: Target,
    contents: Mutex<Texture>,
}

impl TextureObject {
    pub fn new(name: GLuint, target: Target) -> TextureRef {
        let texture = Texture { target, parameters: Parameters::new(target), levels: Vec::new(), sampled: None };
        Arc::new(Self { name, target, contents: Mutex::new(texture) })
    }

    pub fn lock(&self) -> MutexGuard<'_, Texture> {
        self.contents.lock()
    }
}

pub fn dimensions(target: Target) -> usize {
    match target {
        Target::OneD => 1,
        Target::ThreeD => 3,
        _ => 2,
    }
}

pub fn faces(target: Target) -> usize {
    if target == Target::Cube { 6 } else { 1 }
}

pub fn max_size(target: Target) -> u32 {
    if target == Target::ThreeD { limits::MAX_3D_SIZE } else { limits::MAX_SIZE }
}

pub fn max_level(target: Target) -> usize {
    if target == Target::Rectangle { 0 } else { max_size(target).ilog2() as usize }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub format: InternalFormat,
    /// With the border.
    pub size: [u32; 3],
    /// Along each axis: zero on those that the target lacks.
    pub border: [u32; 3],
}

impl Shape {
    pub fn inner_size(&self) -> [u32; 3] {
        std::array::from_fn(|axis| self.size[axis] - 2 * self.border[axis])
    }

    /// The shape of the next mipmap level, unless this is the last.
    pub fn halved(&self) -> Option<Shape> {
        let inner = self.inner_size();
        let size = std::array::from_fn(|axis| (inner[axis] / 2).max(1) + 2 * self.border[axis]);
        (inner != [1; 3] && !inner.contains(&0)).then_some(Shape { size, ..*self })
    }

    pub fn compressed_size(&self) -> Option<usize> {
        self.format.codec.map(|codec| codec.compressed_size(self.size[0] as usize, self.size[1] as usize))
    }
}

pub struct Level {
    pub shape: Shape,
    /// Colour or depth. Floats have a layer for each channel.
    pub image: Image,
    pub stencil: Option<Image>,
    /// The compressed blocks that the texels came from, while they still match.
    pub blocks: Option<Vec<u8>>,
}

impl Level {
    fn new(shape: Shape) -> Result<Level> {
        let [width, height, depth] = shape.size;
        let stencil =
            shape.format.packed_stencil.then(|| Image::tiled(Format::Stencil, width, height, 1)).transpose()?;
        let (format, layers) = if shape.format.float { (Format::Index, 4) } else { (shape.format.base, depth) };
        Ok(Level { shape, image: Image::linear(format, width, height, layers)?, stencil, blocks: None })
    }

    pub fn plane(&self, plane: Plane) -> Option<&Image> {
        if plane == Plane::Stencil { self.stencil.as_ref() } else { Some(&self.image) }
    }

    pub fn images(&self) -> impl Iterator<Item = &Image> {
        std::iter::once(&self.image).chain(&self.stencil)
    }
}

pub struct Texture {
    pub target: Target,
    pub parameters: Parameters,
    /// The faces of level 0, then those of level 1, and so on.
    pub(super) levels: Vec<Option<Level>>,
    /// What draws sample, with the unit's LOD bias that it was made for. The inner nothing means incomplete.
    pub(super) sampled: Option<(f32, Option<Arc<raster::Texture>>)>,
}

impl Texture {
    pub fn level(&self, level: usize, face: usize) -> Option<&Level> {
        self.levels.get(level * faces(self.target) + face)?.as_ref()
    }

    pub fn level_mut(&mut self, level: usize, face: usize) -> Option<&mut Level> {
        self.levels.get_mut(level * faces(self.target) + face)?.as_mut()
    }

    /// Makes a level ready for all its texels to be written. True if it has new images.
    pub fn define(&mut self, device: &mut Device, level: usize, face: usize, shape: Shape) -> Result<bool> {
        let has_others = self.levels.iter().flatten().count() > 1;
        if let Some(old) = self.level_mut(level, face).filter(|old| old.shape == shape) {
            // A lone image is cheaper to replace than to wait for. One among others would have to be packed again.
            if has_others || !old.images().any(|image| device.is_using(image)) {
                old.images().for_each(|image| device.wait_to_write(image));
                old.blocks = None;
                return Ok(false);
            }
        }
        let (new, index) = (Level::new(shape)?, level * faces(self.target) + face);
        if self.levels.len() <= index {
            self.levels.resize_with(index + 1, || None);
        }
        (self.levels[index], self.sampled) = (Some(new), None);
        Ok(true)
    }

    /// The shape of the base level, if all faces have it.
    pub fn base_shape(&self) -> Option<Shape> {
        let shape = |face| self.level(self.parameters.base_level, face).map(|level| level.shape);
        shape(0).filter(|&first| (1..faces(self.target)).all(|face| shape(face) == Some(first)))
    }

    /// The levels that mipmapping needs below the base, each with the shape that it must have.
    pub fn mipmap_chain(&self, base: Shape) -> impl Iterator<Item = (usize, Shape)> + use<> {
        let levels = self.parameters.base_level + 1..=self.parameters.max_level.min(max_level(self.target));
        levels.zip(std::iter::successors(base.halved(), Shape::halved))
    }

    /// Computes the levels below the base level of a face. Contexts must be told, as some may have new images.
    pub fn generate_mipmaps(&mut self, device: &mut Device, face: usize) -> Result {
        let base = self.level(self.parameters.base_level, face).filter(|base| !base.shape.format.float);
        let Some(base) = base else { return Ok(()) };
        device.wait_to_read(&base.image);
        for (level, shape) in self.mipmap_chain(base.shape) {
            self.define(device, level, face, shape)?;
            if let (Some(source), Some(target)) = (self.level(level - 1, face), self.level(level, face)) {
                convert::reduce(&source.image, &target.image, shape.border);
            }
        }
        Ok(())
    }
}
