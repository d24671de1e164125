//! An image that several textures and renderbuffers share, in any contexts: what an EGL image holds.

use super::levels::{Level, Levels};
use super::object::{IMMUTABLE, Texture};
use super::{InternalFormat, LevelShape, Target, TextureObject};
use crate::gl::ShareGroup;
use crate::gl::prelude::*;
use crate::image::{Image, OutOfMemory};
use crate::raster::Device;

/// One layer with one sample, in a layout that can be filtered.
#[derive(Clone)]
pub struct SharedImage {
    pub(in crate::gl) format: InternalFormat,
    pub(in crate::gl) image: Image,
    pub(in crate::gl) stencil: Option<Image>,
}

/// A kind of object, and which of its images is to be shared.
#[derive(Clone, Copy)]
pub enum ImageSource {
    Level { level: usize },
    Face { level: usize, face: usize },
    Slice { level: usize, slice: u32 },
    Renderbuffer,
}

/// The cases that EGL 1.5, section 3.9, tells apart.
pub enum Unshareable {
    Unsuitable,
    NoSuchLevel,
    OutOfMemory,
}

type Shared = std::result::Result<SharedImage, Unshareable>;

impl SharedImage {
    /// From now on its objects leave the storage alone until they are defined anew.
    pub(in crate::gl) fn new(format: InternalFormat, image: Image, stencil: Option<Image>) -> SharedImage {
        std::iter::once(&image).chain(&stencil).for_each(|image| image.storage().share());
        SharedImage { format, image, stencil }
    }

    /// Whether both are the same texels.
    pub fn is(&self, other: &SharedImage) -> bool {
        self.image.is(&other.image)
    }
}

impl ShareGroup {
    pub fn share_image(&self, device: &mut Device, name: GLuint, source: ImageSource) -> Shared {
        let (target, level, face, layer) = match source {
            ImageSource::Level { level } => (Target::TwoD, level, 0, 0),
            ImageSource::Face { level, face } => (Target::Cube, level, face, 0),
            ImageSource::Slice { level, slice } => (Target::ThreeD, level, 0, slice),
            ImageSource::Renderbuffer => {
                let renderbuffer = self.renderbuffers.lock().get(name).cloned().ok_or(Unshareable::Unsuitable)?;
                let image = renderbuffer.share_image(self, device).map_err(|OutOfMemory| Unshareable::OutOfMemory)?;
                return image.ok_or(Unshareable::Unsuitable);
            }
        };
        let texture = self.textures.lock().get(name).filter(|texture| texture.target == target).cloned();
        texture.ok_or(Unshareable::Unsuitable)?.lock().share_image(target, level, face, layer)
    }
}

impl Texture {
    fn share_image(&self, target: Target, level: usize, face: usize, layer: u32) -> Shared {
        // An incomplete texture may give level 0, if it has all of that and nothing else.
        let faces = target.faces();
        let has_only_level_0 =
            (0..faces).all(|face| self.levels.get(0, face).is_some()) && self.levels.iter().count() == faces;
        if !(self.has_levels_for_its_filter() || level == 0 && has_only_level_0) {
            return Err(Unshareable::Unsuitable);
        }
        let found = (level <= target.max_level()).then(|| self.levels.get(level, face)).flatten();
        let Level { shape, image, stencil, .. } = found.ok_or(Unshareable::NoSuchLevel)?;
        let image = image.layer(layer).filter(|_| shape.border == [0; 3]).ok_or(Unshareable::Unsuitable)?;
        Ok(SharedImage::new(shape.format, image, stencil.as_ref().and_then(|stencil| stencil.layer(layer))))
    }
}

impl TextureObject {
    /// glEGLImageTargetTexture2DOES.
    pub fn adopt_image(&self, gl: &Context, SharedImage { format, image, stencil }: SharedImage) -> Result {
        if self.target != Target::TwoD {
            return Err(Error::enum_among("target", self.target.name(), &[GL_TEXTURE_2D]));
        }
        let mut texture = self.lock();
        require(texture.immutable_levels == 0, IMMUTABLE)?;
        texture.levels =
            Levels::only(Level::borrowed(LevelShape::new(Target::TwoD, format, image.size()), image, stencil));
        self.note_change(&mut texture, &gl.shared);
        Ok(())
    }
}
