//! Renderbuffers.

use std::sync::Arc;

use parking_lot::Mutex;

use super::attachment::{Attachment, Surface};
use crate::gl::prelude::*;
use crate::gl::texture::InternalFormat;
use crate::image::{Format, Image};

pub type RenderbufferRef = Arc<Renderbuffer>;

pub struct Renderbuffer {
    pub name: GLuint,
    pub(super) storage: Mutex<Option<Surface>>,
}

const ES_FORMATS: &[GLenum] = &[
    GL_RGBA4,
    GL_RGB5_A1,
    GL_RGB565,
    GL_RGB8,
    GL_RGBA8,
    GL_DEPTH_COMPONENT16,
    GL_DEPTH_COMPONENT24,
    GL_DEPTH24_STENCIL8,
    GL_STENCIL_INDEX8,
];

impl Context {
    pub fn gen_renderbuffers(&mut self, names: &mut [GLuint]) -> Result {
        self.shared.renderbuffers.lock().generate(names)
    }

    pub fn is_renderbuffer(&self, name: GLuint) -> Result<bool> {
        Ok(self.shared.renderbuffers.lock().get(name).is_some())
    }

    /// The EXT command and OpenGL ES take `any_name`; the ARB command takes only generated ones.
    pub fn bind_renderbuffer(&mut self, target: GLenum, name: GLuint, any_name: bool) -> Result {
        one_of("target", target, &[GL_RENDERBUFFER])?;
        let mut objects = self.shared.renderbuffers.lock();
        require(name == 0 || any_name || objects.is_used(name), "the name does not come from glGenRenderbuffers")?;
        let new = || Arc::new(Renderbuffer { name, storage: Mutex::new(None) });
        self.framebuffers.renderbuffer =
            if name == 0 { None } else { Some(objects.slot(name)?.get_or_insert_with(new).clone()) };
        Ok(())
    }

    pub fn delete_renderbuffers(&mut self, names: &[GLuint]) -> Result {
        for &name in names {
            let Some(deleted) = self.shared.renderbuffers.lock().remove(name) else { continue };
            self.framebuffers.renderbuffer.take_if(|bound| Arc::ptr_eq(bound, &deleted));
            self.detach(|attachment| matches!(attachment, Attachment::Renderbuffer(it) if Arc::ptr_eq(it, &deleted)));
        }
        Ok(())
    }

    fn bound_renderbuffer(&self, target: GLenum) -> Result<&RenderbufferRef> {
        one_of("target", target, &[GL_RENDERBUFFER])?;
        self.framebuffers.renderbuffer.as_ref().ok_or(Error::operation("no renderbuffer is bound"))
    }

    pub fn renderbuffer_storage(
        &mut self,
        target: GLenum,
        samples: GLsizei,
        name: GLenum,
        width: GLsizei,
        height: GLsizei,
    ) -> Result {
        let renderbuffer = self.bound_renderbuffer(target)?;
        self.es_allows("internalformat", name, ES_FORMATS)?;
        let format =
            InternalFormat::parse(name).filter(|format| name > 4 && format.name == name && format.codec.is_none());
        let format = format.ok_or(Error::bad_enum("internalformat", name))?;
        for (argument, size) in [("width", width), ("height", height)] {
            check(
                (0..=limits::MAX_SIZE as GLsizei).contains(&size),
                argument,
                size,
                "lie in [0, GL_MAX_RENDERBUFFER_SIZE]",
            )?;
        }
        check((0..=limits::SAMPLES as GLsizei).contains(&samples), "samples", samples, "lie in [0, GL_MAX_SAMPLES]")?;
        let image =
            |base| Image::tiled(base, width as u32, height as u32, if samples > 0 { limits::SAMPLES } else { 1 });
        let stencil = format.packed_stencil.then(|| image(Format::Stencil)).transpose()?;
        *renderbuffer.storage.lock() = Some(Surface { format, image: image(format.base)?, stencil });
        self.shared.note_change();
        Ok(())
    }

    pub fn get_renderbuffer_parameter(&self, target: GLenum, pname: GLenum) -> Result<Answer> {
        let storage = self.bound_renderbuffer(target)?.storage.lock();
        let of = |read: &dyn Fn(&Surface) -> u32| storage.as_ref().map_or(0, read);
        Ok(Answer::from(match pname {
            GL_RENDERBUFFER_WIDTH => of(&|it| it.image.width()),
            GL_RENDERBUFFER_HEIGHT => of(&|it| it.image.height()),
            GL_RENDERBUFFER_SAMPLES if !self.is_es() => of(&Surface::samples),
            GL_RENDERBUFFER_INTERNAL_FORMAT => {
                storage.as_ref().map_or(if self.is_es() { GL_RGBA4 } else { GL_RGBA }, |it| it.format.name)
            }
            GL_RENDERBUFFER_RED_SIZE..=GL_RENDERBUFFER_ALPHA_SIZE => {
                of(&|it| it.format.color_bits()[(pname - GL_RENDERBUFFER_RED_SIZE) as usize])
            }
            GL_RENDERBUFFER_DEPTH_SIZE => of(&|it| it.format.depth_bits()),
            GL_RENDERBUFFER_STENCIL_SIZE => of(&|it| it.format.stencil_bits()),
            _ => return Err(Error::bad_enum("pname", pname)),
        }))
    }
}
