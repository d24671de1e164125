//! Renderbuffers.

use std::sync::Arc;

use parking_lot::Mutex;

use super::attachment::Surface;
use crate::gl::ShareGroup;
use crate::gl::direct_access::Subject;
use crate::gl::prelude::*;
use crate::gl::revision::Revision;
use crate::gl::texture::SharedImage;
use crate::image::{Format, Image, Layout, OutOfMemory};
use crate::raster::Device;

pub type RenderbufferRef = Arc<Renderbuffer>;

pub struct Renderbuffer {
    pub name: GLuint,
    pub(super) revision: Revision,
    pub(super) storage: Mutex<Option<Surface>>,
}

impl Renderbuffer {
    fn replace(&self, group: &ShareGroup, surface: Surface) {
        *self.storage.lock() = Some(surface);
        self.revision.advance(&group.revision);
    }

    pub(in crate::gl) fn surface(&self) -> Option<Surface> {
        self.storage.lock().clone()
    }

    pub fn allocate(&self, gl: &Context, samples: GLsizei, name: GLenum, width: GLsizei, height: GLsizei) -> Result {
        let format = gl.internal_format(name).filter(|format| {
            name > 4 && format.name == name && gl.suits_renderbuffers(format) && (format.is_sized() || !gl.is_es())
        });
        let format = format.ok_or(Error::bad_enum("internalformat", name))?;
        for (argument, size) in [("width", width), ("height", height)] {
            check(
                (0..=limits::MAX_SIZE as GLsizei).contains(&size),
                argument,
                size,
                "lie in [0, GL_MAX_RENDERBUFFER_SIZE]",
            )?;
        }
        let most = if gl.can_multisample(&format) { limits::SAMPLES as usize } else { 0 };
        // From ARB_internalformat_query on, the limit belongs to the format, and so has another error.
        let code = if gl.is_version_3() { GL_INVALID_OPERATION } else { GL_INVALID_VALUE };
        check(unsigned("samples", samples)? <= most, "samples", samples, "not exceed what the format can have")
            .map_err(|error| error.with_code(code))?;
        let image =
            |format| Image::tiled(format, width as u32, height as u32, if samples > 0 { limits::SAMPLES } else { 1 });
        let stencil = format.packed_stencil.then(|| image(Format::STENCIL)).transpose()?;
        self.replace(&gl.shared, Surface::new(format, image(format.stored)?, stencil));
        Ok(())
    }

    /// Nothing if it has no storage, or has samples.
    pub fn share_image(
        &self,
        group: &ShareGroup,
        device: &mut Device,
    ) -> std::result::Result<Option<SharedImage>, OutOfMemory> {
        let Some(mut surface) = self.storage.lock().clone().filter(|surface| surface.samples() == 0) else {
            return Ok(None);
        };
        if surface.image.layout() == Layout::Tiled && surface.image.format() != Format::STENCIL {
            let linear = Image::linear(surface.image.format(), surface.image.width(), surface.image.height(), 1)?;
            device.wait_to_read(&surface.image);
            linear.copy_from(&surface.image);
            surface.image = linear;
            self.replace(group, surface.clone());
        }
        Ok(Some(SharedImage::new(surface.format, surface.image, surface.stencil)))
    }

    /// glEGLImageTargetRenderbufferStorageOES.
    pub fn adopt_image(&self, gl: &Context, SharedImage { format, image, stencil }: SharedImage) -> Result {
        require(gl.can_render_to(&format), "the image's format cannot be drawn to")?;
        self.replace(&gl.shared, Surface::new(format, image, stencil));
        Ok(())
    }

    pub fn parameter(&self, gl: &Context, pname: GLenum) -> Result<Answer> {
        let storage = self.storage.lock();
        let of = |read: &dyn Fn(&Surface) -> u32| storage.as_ref().map_or(0, read);
        Ok(Answer::from(match pname {
            GL_RENDERBUFFER_WIDTH => of(&|it| it.image.width()),
            GL_RENDERBUFFER_HEIGHT => of(&|it| it.image.height()),
            GL_RENDERBUFFER_SAMPLES => of(&Surface::samples),
            GL_RENDERBUFFER_INTERNAL_FORMAT => {
                storage.as_ref().map_or(if gl.is_es() { GL_RGBA4 } else { GL_RGBA }, |it| it.format.name)
            }
            GL_RENDERBUFFER_RED_SIZE..=GL_RENDERBUFFER_ALPHA_SIZE => {
                of(&|it| it.format.channel_bits((pname - GL_RENDERBUFFER_RED_SIZE) as usize))
            }
            GL_RENDERBUFFER_DEPTH_SIZE => of(&|it| it.format.depth_bits()),
            GL_RENDERBUFFER_STENCIL_SIZE => of(&|it| it.format.stencil_bits()),
            _ => return Err(Error::bad_enum("pname", pname)),
        }))
    }
}

impl Context {
    pub fn gen_renderbuffers(&mut self, names: &mut [GLuint]) -> Result {
        self.shared.renderbuffers.lock().generate(names)
    }

    pub fn create_renderbuffers(&mut self, names: &mut [GLuint]) -> Result {
        self.gen_renderbuffers(names)?;
        names.iter().try_for_each(|&name| self.renderbuffer_named(name, false).map(drop))
    }

    pub fn existing_renderbuffer(&self, name: GLuint) -> Result<RenderbufferRef> {
        self.shared
            .renderbuffers
            .lock()
            .get(name)
            .cloned()
            .ok_or(Error::operation("the name is not that of a renderbuffer"))
    }

    pub fn is_renderbuffer(&self, name: GLuint) -> Result<bool> {
        Ok(self.shared.renderbuffers.lock().get(name).is_some())
    }

    /// The object of a name, which is made on first use. Nothing for zero.
    pub(in crate::gl) fn renderbuffer_named(&self, name: GLuint, any_name: bool) -> Result<Option<RenderbufferRef>> {
        if name == 0 {
            return Ok(None);
        }
        let mut objects = self.shared.renderbuffers.lock();
        require(any_name || objects.is_used(name), "the name does not come from glGenRenderbuffers")?;
        let new = || Arc::new(Renderbuffer { name, revision: Revision::default(), storage: Mutex::new(None) });
        Ok(Some(objects.slot(name)?.get_or_insert_with(new).clone()))
    }

    /// The EXT command and OpenGL ES take `any_name`; the ARB command takes only generated ones.
    pub fn bind_renderbuffer(&mut self, target: GLenum, name: GLuint, any_name: bool) -> Result {
        one_of("target", target, &[GL_RENDERBUFFER])?;
        self.framebuffers.renderbuffer = self.renderbuffer_named(name, any_name)?;
        Ok(())
    }

    pub fn delete_renderbuffers(&mut self, names: &[GLuint]) -> Result {
        for &name in names {
            let Some(deleted) = self.shared.renderbuffers.lock().remove(name) else { continue };
            self.framebuffers.renderbuffer.take_if(|bound| Arc::ptr_eq(bound, &deleted));
            self.detach(&deleted.revision);
        }
        Ok(())
    }

    /// The renderbuffer that a command acts on.
    pub fn renderbuffer(&self, target: GLenum) -> Result<RenderbufferRef> {
        one_of("target", target, &[GL_RENDERBUFFER])?;
        if let Some(Subject::Renderbuffer(renderbuffer)) = self.subject() {
            return Ok(renderbuffer.clone());
        }
        self.framebuffers.renderbuffer.clone().ok_or(Error::operation("no renderbuffer is bound"))
    }
}
