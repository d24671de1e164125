//! Attaching images to framebuffer objects, and asking about them.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::object::{DEPTH, FramebufferObject, STENCIL};
use super::{RenderbufferRef, Visual};
use crate::gl::prelude::*;
use crate::gl::texture::{ImageTarget, InternalFormat, Target, TextureRef};
use crate::image::Image;
use crate::pipeline::DRAW_BUFFERS;

/// What an attachment has to draw into.
#[derive(Clone)]
pub struct Surface {
    pub format: InternalFormat,
    pub image: Image,
    /// Beside a depth image.
    pub stencil: Option<Image>,
}

impl Surface {
    /// Zero without multisampling.
    pub fn samples(&self) -> u32 {
        if self.image.samples() > 1 { self.image.samples() } else { 0 }
    }
}

#[derive(Clone)]
pub enum Attachment {
    Renderbuffer(RenderbufferRef),
    Texture { texture: TextureRef, level: usize, face: usize, layer: u32 },
}

impl Attachment {
    pub fn surface(&self) -> Option<Surface> {
        match self {
            Attachment::Renderbuffer(renderbuffer) => renderbuffer.storage.lock().clone(),
            Attachment::Texture { texture, level, face, layer } => {
                let texture = texture.lock();
                let level = texture.level(*level, *face)?;
                Some(Surface {
                    format: level.shape.format,
                    image: level.image.layer(*layer)?,
                    stencil: level.stencil.clone(),
                })
            }
        }
    }

    fn object(&self) -> (GLenum, GLuint) {
        match self {
            Attachment::Renderbuffer(renderbuffer) => (GL_RENDERBUFFER, renderbuffer.name),
            Attachment::Texture { texture, .. } => (GL_TEXTURE, texture.name),
        }
    }
}

/// The queries that describe an attachment's format.
fn format_answer(pname: GLenum, bits: &Visual, is_stencil: bool, srgb: bool) -> Result<GLuint> {
    Ok(match pname {
        GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE..=GL_FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE => {
            bits.color[(pname - GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE) as usize]
        }
        GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE => bits.depth,
        GL_FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE => bits.stencil,
        GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE if is_stencil => GL_INDEX,
        GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE => GL_UNSIGNED_NORMALIZED,
        GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING if srgb => GL_SRGB,
        GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING => GL_LINEAR,
        _ => return Err(Error::bad_enum("pname", pname)),
    })
}

impl Context {
    fn attachment_points(&self, attachment: GLenum) -> Result<RangeInclusive<usize>> {
        self.es_allows("attachment", attachment, &[GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT])?;
        match attachment {
            GL_DEPTH_ATTACHMENT => Ok(DEPTH..=DEPTH),
            GL_STENCIL_ATTACHMENT => Ok(STENCIL..=STENCIL),
            GL_DEPTH_STENCIL_ATTACHMENT => Ok(DEPTH..=STENCIL),
            GL_COLOR_ATTACHMENT0..=GL_COLOR_ATTACHMENT31 => {
                let index = (attachment - GL_COLOR_ATTACHMENT0) as usize;
                require(index < DRAW_BUFFERS, "the attachment is past GL_MAX_COLOR_ATTACHMENTS").map(|()| index..=index)
            }
            _ => Err(Error::bad_enum("attachment", attachment)),
        }
    }

    fn attach(
        &mut self,
        target: GLenum,
        point: GLenum,
        attachment: impl FnOnce(&Self) -> Result<Option<Attachment>>,
    ) -> Result {
        let name = self.bound_framebuffer(target)?;
        require(name != 0, "nothing can be attached to the window system's framebuffer")?;
        let (points, attachment) = (self.attachment_points(point)?, attachment(self)?);
        if let Some(object) = self.framebuffers.objects.get_mut(name) {
            object.attachments[points].fill(attachment);
        }
        self.dirty |= Dirty::FRAMEBUFFER;
        Ok(())
    }

    pub fn framebuffer_renderbuffer(&mut self, target: GLenum, point: GLenum, kind: GLenum, name: GLuint) -> Result {
        self.attach(target, point, |gl| {
            one_of("renderbuffertarget", kind, &[GL_RENDERBUFFER])?;
            let renderbuffer = gl.shared.renderbuffers.lock().get(name).cloned();
            require(name == 0 || renderbuffer.is_some(), "the name is not that of a renderbuffer")?;
            Ok(renderbuffer.map(Attachment::Renderbuffer))
        })
    }

    /// `image` is the texture's target, as a command of these `dimensions` names it, and the level.
    pub fn framebuffer_texture(
        &mut self,
        (target, point): (GLenum, GLenum),
        dimensions: usize,
        image: (GLenum, GLint),
        name: GLuint,
        layer: GLint,
    ) -> Result {
        self.attach(target, point, |gl| {
            if name == 0 {
                return Ok(None);
            }
            let texture = gl
                .shared
                .textures
                .lock()
                .get(name)
                .cloned()
                .ok_or(Error::operation("the name is not that of a texture"))?;
            // A target of other dimensions is a known enum in the wrong place.
            let known = !gl.is_es()
                && (image.0 == GL_TEXTURE_CUBE_MAP || ImageTarget::parse_real(gl, None, image.0, 0).is_ok());
            let at =
                ImageTarget::parse_real(gl, Some(dimensions), image.0, image.1).map_err(|error| match error.code {
                    GL_INVALID_ENUM if known => error.with_code(GL_INVALID_OPERATION),
                    _ => error,
                })?;
            require(at.target == texture.target, "the texture belongs to another target")?;
            check(at.level == 0 || !gl.is_es(), "level", image.1, "be 0")?;
            check(
                (0..limits::MAX_3D_SIZE as GLint).contains(&layer),
                "layer",
                layer,
                "lie within GL_MAX_3D_TEXTURE_SIZE",
            )?;
            Ok(Some(Attachment::Texture { texture, level: at.level, face: at.face, layer: layer as u32 }))
        })
    }

    /// Detaches a deleted object from the bound framebuffers. Others keep it alive.
    pub(super) fn detach(&mut self, is_deleted: impl Fn(&Attachment) -> bool) {
        for name in [self.framebuffers.draw, self.framebuffers.read] {
            for attachment in
                self.framebuffers.objects.get_mut(name).into_iter().flat_map(|object| &mut object.attachments)
            {
                if attachment.take_if(|attachment| is_deleted(attachment)).is_some() {
                    self.dirty |= Dirty::FRAMEBUFFER;
                }
            }
        }
    }

    pub(in crate::gl) fn detach_texture(&mut self, deleted: &TextureRef) {
        self.detach(
            |attachment| matches!(attachment, Attachment::Texture { texture, .. } if Arc::ptr_eq(texture, deleted)),
        );
    }

    pub fn get_attachment_parameter(&self, target: GLenum, point: GLenum, pname: GLenum) -> Result<Answer> {
        const IN_ES: &[GLenum] = &[
            GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE,
            GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME,
            GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL,
            GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE,
        ];
        self.es_allows("pname", pname, IN_ES)?;
        let answer = match self.framebuffers.objects.get(self.bound_framebuffer(target)?) {
            Some(object) => self.describe_attachment(object, point, pname),
            None => self.describe_window_buffer(target, point, pname),
        };
        answer.map(Answer::from)
    }

    fn describe_nothing(&self, pname: GLenum) -> Result<GLuint> {
        match pname {
            GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE => Ok(GL_NONE),
            _ if self.is_es() => Err(Error::bad_enum("pname", pname)),
            GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME => Ok(0),
            _ => Err(Error::operation("nothing is attached there")),
        }
    }

    fn describe_attachment(&self, object: &FramebufferObject, point: GLenum, pname: GLenum) -> Result<GLuint> {
        let points = self.attachment_points(point)?;
        let [first, last] = [*points.start(), *points.end()].map(|index| object.attachments[index].as_ref());
        require(
            first.map(Attachment::object) == last.map(Attachment::object),
            "depth and stencil have different attachments",
        )?;
        let Some(attachment) = first else { return self.describe_nothing(pname) };
        Ok(match (pname, attachment) {
            (GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, _) => attachment.object().0,
            (GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, _) => attachment.object().1,
            (GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL, Attachment::Texture { level, .. }) => *level as GLuint,
            (GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER, Attachment::Texture { layer, .. }) => *layer,
            (GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE, Attachment::Texture { texture, face, .. }) => {
                if texture.target == Target::Cube { GL_TEXTURE_CUBE_MAP_POSITIVE_X + *face as GLenum } else { 0 }
            }
            _ => {
                let format = attachment.surface().map(|surface| surface.format);
                let bits = format.map(|it| Visual {
                    color: it.color_bits(),
                    depth: it.depth_bits(),
                    stencil: it.stencil_bits(),
                    ..Visual::default()
                });
                format_answer(
                    pname,
                    &bits.unwrap_or_default(),
                    point == GL_STENCIL_ATTACHMENT,
                    format.is_some_and(|it| it.srgb),
                )?
            }
        })
    }

    fn describe_window_buffer(&self, target: GLenum, buffer: GLenum, pname: GLenum) -> Result<GLuint> {
        require(!self.is_es(), "no framebuffer object is bound")?;
        let window =
            self.drawable(target).map(|drawable| Visual::from(drawable.framebuffer().format())).unwrap_or_default();
        let bits = match buffer {
            GL_DEPTH => Visual { depth: window.depth, ..Visual::default() },
            GL_STENCIL => Visual { stencil: window.stencil, ..Visual::default() },
            GL_BACK_LEFT if !window.double_buffered => Visual::default(),
            GL_FRONT_LEFT | GL_BACK_LEFT => Visual { color: window.color, ..Visual::default() },
            GL_FRONT_RIGHT | GL_BACK_RIGHT | GL_AUX0..=GL_AUX3 => Visual::default(),
            _ => return Err(Error::bad_enum("attachment", buffer)),
        };
        match pname {
            _ if bits.color[0] + bits.depth + bits.stencil == 0 => self.describe_nothing(pname),
            GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE => Ok(GL_FRAMEBUFFER_DEFAULT),
            _ => format_answer(pname, &bits, buffer == GL_STENCIL, false),
        }
    }
}
