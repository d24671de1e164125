//! glGetFramebufferAttachmentParameteriv.

use super::attachment::{Attachment, attachment_points};
use super::object::FramebufferObject;
use crate::gl::prelude::*;
use crate::gl::texture::{InternalFormat, Target};
use crate::gl::{Feature, Framebuffer};
use crate::image::{Format, Number};

impl Framebuffer {
    pub fn attachment_parameter(&self, gl: &Context, point: GLenum, pname: GLenum) -> Result<Answer> {
        let answer = match &self.object {
            Some(object) => gl.describe_attachment(object, point, pname),
            None => gl.describe_window_buffer(self.target, point, pname),
        };
        answer.map(Answer::from)
    }
}

impl Context {
    fn describe_format(&self, pname: GLenum, format: Option<InternalFormat>, is_stencil: bool) -> Result<GLuint> {
        let of = |read: &dyn Fn(InternalFormat) -> GLuint| format.map_or(0, read);
        Ok(match pname {
            GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE..=GL_FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE => {
                of(&|it| it.channel_bits((pname - GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE) as usize))
            }
            GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE => of(&|it| it.depth_bits()),
            GL_FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE => of(&|it| it.stencil_bits()),
            GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE if is_stencil => {
                if self.knows(GL_INDEX) {
                    GL_INDEX
                } else {
                    GL_UNSIGNED_INT
                }
            }
            GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE => of(&|it| it.component_type()),
            GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING if format.is_some_and(|it| it.stored.number == Number::Srgb) => {
                GL_SRGB
            }
            GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING => GL_LINEAR,
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }

    fn describe_nothing(&self, pname: GLenum) -> Result<GLuint> {
        match pname {
            GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE => Ok(GL_NONE),
            _ if self.is_es() && !self.is_version_3() => Err(Error::bad_enum("pname", pname)),
            GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME => Ok(0),
            _ => Err(Error::operation("nothing is attached there")),
        }
    }

    fn describe_attachment(&self, object: &FramebufferObject, point: GLenum, pname: GLenum) -> Result<GLuint> {
        let points = attachment_points(point)?;
        let [first, last] = [*points.start(), *points.end()].map(|index| object.lock().attachments[index].clone());
        let [depth, stencil] = [&first, &last].map(|it| it.as_ref().map(|it| std::ptr::from_ref(it.revision())));
        require(depth == stencil, "depth and stencil have different attachments")?;
        require(
            point != GL_DEPTH_STENCIL_ATTACHMENT || pname != GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE,
            "depth and stencil have no one type",
        )?;
        let Some(attachment) = first else { return self.describe_nothing(pname) };
        Ok(match (pname, &attachment) {
            (GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Attachment::Renderbuffer(_)) => GL_RENDERBUFFER,
            (GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, _) => GL_TEXTURE,
            (GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Attachment::Renderbuffer(renderbuffer)) => renderbuffer.name,
            (GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Attachment::Texture { texture, .. }) => texture.name,
            (GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL, Attachment::Texture { level, .. }) => *level as GLuint,
            (GL_FRAMEBUFFER_ATTACHMENT_LAYERED, Attachment::Texture { layer, .. }) => layer.is_none().into(),
            (GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER, Attachment::Texture { texture, layer, .. }) => {
                layer.filter(|_| texture.target != Target::Cube).unwrap_or(0)
            }
            (GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE, Attachment::Texture { texture, layer, .. }) => {
                if texture.target == Target::Cube { GL_TEXTURE_CUBE_MAP_POSITIVE_X + layer.unwrap_or(0) } else { 0 }
            }
            _ => self.describe_format(
                pname,
                attachment.surface().map(|surface| surface.format),
                point == GL_STENCIL_ATTACHMENT,
            )?,
        })
    }

    fn describe_window_buffer(&self, target: GLenum, buffer: GLenum, pname: GLenum) -> Result<GLuint> {
        require(!self.is_es() || self.is_version_3(), "no framebuffer object is bound")?;
        let window = self.drawable(target).map(|drawable| drawable.framebuffer().format());
        let stored = match buffer {
            GL_DEPTH => window.and_then(|window| window.depth),
            GL_STENCIL => window.filter(|window| window.stencil).map(|_| Format::STENCIL),
            GL_BACK if self.is_es() || self.supports(Feature::ARB_ES3_compatibility) => {
                window.map(|window| window.color)
            }
            GL_FRONT_LEFT | GL_BACK_LEFT => {
                window.filter(|window| buffer == GL_FRONT_LEFT || window.double_buffered).map(|window| window.color)
            }
            GL_FRONT_RIGHT | GL_BACK_RIGHT | GL_AUX0..=GL_AUX3 => None,
            _ => return Err(Error::bad_enum("attachment", buffer)),
        };
        match (stored, pname) {
            (None, _) => self.describe_nothing(pname),
            (_, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) => Ok(GL_FRAMEBUFFER_DEFAULT),
            _ => self.describe_format(
                pname,
                stored.map(|stored| InternalFormat::plain(GL_NONE, stored)),
                buffer == GL_STENCIL,
            ),
        }
    }
}
