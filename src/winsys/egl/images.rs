//! EGL's images: a texture's or a renderbuffer's texels, for any context to use.

use std::sync::Arc;

use khronos_egl::{self as egl, Enum, Error, Int};

use super::surfaces::Surface;
use super::{DISPLAYS, Display, Result};
use crate::gl::{ImageSource, SharedImage, Unshareable};
use crate::winsys::{Handle, context};

impl From<Unshareable> for Error {
    fn from(reason: Unshareable) -> Self {
        match reason {
            Unshareable::Unsuitable => Error::BadParameter,
            Unshareable::NoSuchLevel => Error::BadMatch,
            Unshareable::OutOfMemory => Error::BadAlloc,
        }
    }
}

/// What `eglCreateImage` is to take from the object.
fn source(target: Enum, attributes: &[(Int, Int)]) -> Result<ImageSource> {
    use egl::*;
    let (mut level, mut slice) = (0, 0);
    for &(attribute, value) in attributes {
        match (attribute, value) {
            (GL_TEXTURE_LEVEL, _) => level = value as usize,
            (GL_TEXTURE_ZOFFSET, _) => slice = value as u32,
            // The texels always stay.
            (IMAGE_PRESERVED, 0 | 1) => {}
            _ => return Err(Error::BadParameter),
        }
    }
    Ok(match target as Int {
        GL_TEXTURE_2D => ImageSource::Level { level },
        GL_TEXTURE_3D => ImageSource::Slice { level, slice },
        face @ GL_TEXTURE_CUBE_MAP_POSITIVE_X..=GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => {
            ImageSource::Face { level, face: (face - GL_TEXTURE_CUBE_MAP_POSITIVE_X) as usize }
        }
        GL_RENDERBUFFER => ImageSource::Renderbuffer,
        _ => return Err(Error::BadParameter),
    })
}

/// For GL's commands, which name no display.
pub fn find_image(handle: Handle) -> Option<SharedImage> {
    let displays: Vec<_> = DISPLAYS.lock().iter().filter_map(|entry| entry.initialized.clone()).collect();
    displays.iter().find_map(|display| display.images.get(handle)).map(Arc::unwrap_or_clone)
}

impl Display {
    /// `name` is that of a texture or renderbuffer. The context may be current in any thread, or in none.
    pub fn create_image(&self, owner: Handle, target: Enum, name: usize, attributes: &[(Int, Int)]) -> Result<Handle> {
        let owner = (owner != Handle::NULL).then(|| self.context(owner)).transpose()?;
        let source = source(target, attributes)?;
        let group = &owner.ok_or(Error::BadContext)?.context.share_group.clone();
        let name = name.try_into().or(Err(Error::BadParameter))?;
        let is_lent = |surface: &Arc<Surface>| surface.is_lent_to(group, name);
        if matches!(source, ImageSource::Level { .. }) && self.surfaces.all().iter().any(is_lent) {
            return Err(Error::BadAccess);
        }
        let image = context::with_device(|device| group.share_image(device, name, source))?;
        if self.images.all().iter().any(|sibling| sibling.is(&image)) {
            return Err(Error::BadAccess);
        }
        Ok(self.images.insert(Handle::fresh(), Arc::new(image)))
    }

    /// The objects that have its texels keep them.
    pub fn destroy_image(&self, handle: Handle) -> Result<()> {
        self.images.remove(handle).map(drop).ok_or(Error::BadParameter)
    }
}
