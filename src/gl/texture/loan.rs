//! A window system's colour image, lent to a texture by eglBindTexImage. The texture holds a copy.

use std::sync::Arc;

use super::object::Shape;
use super::{ImageTarget, InternalFormat, Target, TextureRef};
use crate::gl::ShareGroup;
use crate::gl::prelude::*;
use crate::image::{Image, convert};
use crate::raster::Device;

pub struct Loan {
    group: Arc<ShareGroup>,
    texture: TextureRef,
    shape: Shape,
    image: Image,
}

impl Loan {
    /// Copies the image again, unless the texture has been given another shape since.
    pub fn renew(&self, device: &mut Device) -> Result {
        device.wait_to_read(&self.image);
        let mut texture = self.texture.lock();
        if texture.level(0, 0).is_some_and(|level| level.shape == self.shape) {
            self.group.note_change();
            texture.define(device, 0, 0, self.shape)?;
            texture.level(0, 0).inspect(|level| convert::copy(&self.image, &level.image));
            if texture.parameters.generate_mipmap && texture.parameters.base_level == 0 {
                texture.generate_mipmaps(device, 0)?;
            }
        }
        Ok(())
    }
}

impl Context {
    /// Makes the image level 0 of the bound 2D texture.
    pub fn lend_to_texture(&mut self, image: Image, alpha: bool) -> Result<Loan> {
        self.leave_vertices()?;
        let (at, name) = (ImageTarget::parse(self, None, GL_TEXTURE_2D, 0)?, if alpha { GL_RGBA } else { GL_RGB });
        let format = InternalFormat::parse(name).ok_or(Error::bad_enum("format", name))?;
        let shape = Shape { format, size: [image.width(), image.height(), 1], border: [0; 3] };
        self.define_image(at, Some(shape), |_, _| Ok(()))?;
        let loan = Loan { group: self.shared.clone(), texture: self.bound_texture(Target::TwoD).clone(), shape, image };
        loan.renew(&mut self.device).map(|()| loan)
    }
}
