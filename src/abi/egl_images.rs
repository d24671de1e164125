//! OES_EGL_image: textures and renderbuffers that take their texels from an EGL image.

use super::prelude::*;
use crate::gl::{Error, Result, SharedImage};
use crate::winsys::{Handle, egl};

fn shared(image: *mut c_void) -> Result<SharedImage> {
    egl::find_image(Handle(image.addr())).ok_or(Error::new(GL_INVALID_VALUE, "there is no such EGL image"))
}

commands! { gl;
    direct glEGLImageTargetTexture2DOES(target, image) => gl.texture(target)?.adopt_image(gl, shared(image)?);
    direct glEGLImageTargetRenderbufferStorageOES(target, image)
        => gl.renderbuffer(target)?.adopt_image(gl, shared(image)?);
}
