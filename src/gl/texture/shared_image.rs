//! An image that several textures and renderbuffers share, in any contexts: what an EGL image holds.

use super::levels::{Level, Levels};
use super::object::IMMUTABLE;
use super::{InternalFormat, Shape, Target, TextureObject};
use crate::gl::prelude::*;
use crate::image::Image;

/// One layer with one sample, in a layout that can be filtered.
#[derive(Clone)]
pub struct SharedImage {
    pub(in crate::gl) format: InternalFormat,
    pub(in crate::gl) image: Image,
    pub(in crate::gl) stencil: Option<Image>,
}

impl SharedImage {
    /// From now on its objects leave the storage alone until they are defined anew.
    pub(in crate::gl) fn new(format: InternalFormat, image: Image, stencil: Option<Image>) -> SharedImage {
        std::iter::once(&image).chain(&stencil).for_each(|image| image.storage().share());
        SharedImage { format, image, stencil }
    }
}

impl TextureObject {
    /// One layer or face of a level. Nothing if it has no such image, or one with a border or samples.
    pub fn share_image(&self, level: usize, face: usize, layer: u32) -> Option<SharedImage> {
        let texture = self.lock();
        let level =
            texture.levels.get(level, face).filter(|level| level.shape.border == [0; 3] && level.shape.samples == 0)?;
        Some(SharedImage::new(
            level.shape.format,
            level.image.layer(layer)?,
            level.stencil.as_ref().and_then(|stencil| stencil.layer(layer)),
        ))
    }

    /// glEGLImageTargetTexture2DOES.
    pub fn adopt_image(&self, gl: &Context, SharedImage { format, image, stencil }: SharedImage) -> Result {
        let mut texture = self.lock();
        require(texture.immutable_levels == 0, IMMUTABLE)?;
        texture.levels = Levels::only(Level::borrowed(Shape::new(Target::TwoD, format, image.size()), image, stencil));
        self.note_change(&mut texture, &gl.shared);
        Ok(())
    }
}
