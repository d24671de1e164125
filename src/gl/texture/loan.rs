//! A window system's colour image, lent to a texture by eglBindTexImage. The texture holds a copy.

use std::sync::Arc;

use super::{InternalFormat, LevelShape, Target, TextureRef};
use crate::gl::ShareGroup;
use crate::gl::prelude::*;
use crate::image::{Image, convert};
use crate::raster::Device;

pub struct Loan {
    group: Arc<ShareGroup>,
    texture: TextureRef,
    shape: LevelShape,
    image: Image,
}

impl Loan {
    pub fn is_to(&self, group: &Arc<ShareGroup>, texture: GLuint) -> bool {
        Arc::ptr_eq(&self.group, group) && self.texture.name == texture
    }

    /// Copies the image again, unless the texture has been given another shape since.
    pub fn renew(&self, device: &mut Device) -> Result {
        device.wait_to_read(&self.image);
        self.texture.changing(&mut self.texture.lock(), &self.group, |texture| {
            if texture.levels.get(0, 0).is_none_or(|level| level.shape != self.shape) {
                return Ok(false);
            }
            let is_new = texture.define(device, 0, 0, self.shape)?;
            texture.levels.get(0, 0).inspect(|level| convert::copy(&self.image, &level.image));
            let follows = texture.parameters.generate_mipmap && texture.parameters.base_level == 0;
            Ok(is_new | (follows && texture.generate_mipmaps(device, 0)?))
        })
    }
}

impl Context {
    /// Makes the image level 0 of the bound 2D texture.
    pub fn lend_to_texture(&mut self, image: Image, alpha: bool) -> Result<Loan> {
        self.leave_vertices()?;
        let (at, format) =
            (self.image(None, GL_TEXTURE_2D, 0)?, if alpha { InternalFormat::RGBA } else { InternalFormat::RGB });
        let shape = LevelShape::new(Target::TwoD, format, [image.width(), image.height(), 1]);
        at.define(self, Some(shape), |_, _| Ok(()))?;
        let loan = Loan { group: self.shared.clone(), texture: at.texture, shape, image: image.with_curve(false) };
        loan.renew(&mut self.device).map(|()| loan)
    }
}
