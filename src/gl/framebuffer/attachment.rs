//! Attaching images to framebuffer objects.

use std::ops::RangeInclusive;

use super::RenderbufferRef;
use super::object::{DEPTH, FramebufferObject, STENCIL};
use crate::gl::prelude::*;
use crate::gl::revision::Revision;
use crate::gl::texture::{InternalFormat, Target, TextureRef, is_proxy};
use crate::gl::{Feature, Framebuffer};
use crate::image::Image;
use crate::pipeline::DRAW_BUFFERS;

/// What an attachment has to draw into.
#[derive(Clone)]
pub struct Surface {
    pub format: InternalFormat,
    pub image: Image,
    /// Beside a depth image.
    pub stencil: Option<Image>,
    pub fixed_locations: bool,
    /// The target of a texture that is attached with all its layers.
    pub layered: Option<Target>,
}

impl Surface {
    pub fn new(format: InternalFormat, image: Image, stencil: Option<Image>) -> Surface {
        Surface { format, image, stencil, fixed_locations: true, layered: None }
    }

    /// Zero without multisampling.
    pub fn samples(&self) -> u32 {
        if self.image.samples() > 1 { self.image.samples() } else { 0 }
    }
}

#[derive(Clone)]
pub enum Attachment {
    Renderbuffer(RenderbufferRef),
    /// A cube's faces count as layers. With none it has them all.
    Texture {
        texture: TextureRef,
        level: usize,
        layer: Option<u32>,
    },
}

impl Attachment {
    pub fn surface(&self) -> Option<Surface> {
        let (object, number, layer) = match self {
            Attachment::Renderbuffer(renderbuffer) => return renderbuffer.storage.lock().clone(),
            Attachment::Texture { texture, level, layer } => (texture, *level, *layer),
        };
        let (texture, faces) = (object.lock(), object.target.faces());
        let level = texture.levels.get(number, if faces > 1 { layer.unwrap_or(0) as usize } else { 0 })?;
        let (image, stencil) = level.whole(number);
        let surface = match layer {
            Some(layer) => {
                Surface::new(level.shape.format, image.layer(layer)?, stencil.and_then(|stencil| stencil.layer(layer)))
            }
            None if (0..faces)
                .any(|face| texture.levels.get(number, face).is_none_or(|other| !other.lives_with(level))) =>
            {
                return None;
            }
            None => Surface { layered: Some(object.target), ..Surface::new(level.shape.format, image, stencil) },
        };
        Some(Surface { fixed_locations: level.shape.fixed_locations, ..surface })
    }

    pub fn texture(&self) -> Option<&TextureRef> {
        if let Attachment::Texture { texture, .. } = self { Some(texture) } else { None }
    }

    pub fn revision(&self) -> &Revision {
        match self {
            Attachment::Renderbuffer(renderbuffer) => &renderbuffer.revision,
            Attachment::Texture { texture, .. } => &texture.revision,
        }
    }

    /// Whether both are the same image of the same object.
    pub fn is(&self, other: &Attachment) -> bool {
        let place = |attachment: &Attachment| {
            if let Attachment::Texture { level, layer, .. } = attachment { Some((*level, *layer)) } else { None }
        };
        std::ptr::eq(self.revision(), other.revision()) && place(self) == place(other)
    }
}

pub fn attachment_points(attachment: GLenum) -> Result<RangeInclusive<usize>> {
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

fn check_layer(target: Target, layer: GLint) -> Result<u32> {
    let count = match target {
        Target::ThreeD => limits::MAX_3D_SIZE,
        Target::Cube => 6,
        _ => limits::MAX_LAYERS,
    };
    check((0..count as GLint).contains(&layer), "layer", layer, "be a layer that this target can have")
        .map(|()| layer as u32)
}

impl FramebufferObject {
    fn attach(&self, gl: &Context, points: RangeInclusive<usize>, attachment: Option<Attachment>) -> Result {
        self.change(gl, |state| state.attachments[points].fill(attachment));
        Ok(())
    }

    pub fn attach_renderbuffer(&self, gl: &Context, point: GLenum, kind: GLenum, name: GLuint) -> Result {
        let points = attachment_points(point)?;
        one_of("renderbuffertarget", kind, &[GL_RENDERBUFFER])?;
        let renderbuffer = gl.shared.renderbuffers.lock().get(name).cloned();
        require(name == 0 || renderbuffer.is_some(), "the name is not that of a renderbuffer")?;
        self.attach(gl, points, renderbuffer.map(Attachment::Renderbuffer))
    }

    /// `layer` checks the texture's target, and chooses among its layers.
    fn attach_texture(
        &self,
        gl: &Context,
        point: GLenum,
        name: GLuint,
        level: GLint,
        layer: impl FnOnce(Target) -> Result<Option<u32>>,
    ) -> Result {
        let points = attachment_points(point)?;
        if name == 0 {
            return self.attach(gl, points, None);
        }
        let texture = gl.existing_texture(name)?;
        let layer = layer(texture.target)?;
        let last = match texture.lock().immutable_levels {
            _ if gl.is_es() && !gl.is_version_3() => 0,
            // OpenGL ES 3.1, section 9.2.8.
            levels @ 1.. if gl.supports(Feature::ES_VERSION_3_1) => levels - 1,
            _ => texture.target.max_level(),
        };
        check((0..=last as GLint).contains(&level), "level", level, "be a level that can be attached")?;
        self.attach(gl, points, Some(Attachment::Texture { texture, level: level as usize, layer }))
    }

    /// glFramebufferTexture1D and its kin. `image` is the texture's target, as a command with these `axes` names it,
    /// and the level.
    pub fn attach_image(
        &self,
        gl: &Context,
        point: GLenum,
        axes: usize,
        image: (GLenum, GLint),
        name: GLuint,
        layer: GLint,
    ) -> Result {
        self.attach_texture(gl, point, name, image.1, |own| {
            let parsed = gl.image_target(image.0).ok().filter(|_| !is_proxy(image.0));
            let fits = |&(target, _): &(Target, usize)| {
                target.axes() == axes && !target.is_array() && target != Target::Buffer
            };
            // A target of another kind is a known enumerant in the wrong place.
            let is_known = !gl.is_es() && (parsed.is_some() || image.0 == GL_TEXTURE_CUBE_MAP);
            let code = if is_known { GL_INVALID_OPERATION } else { GL_INVALID_ENUM };
            let (target, face) = parsed.filter(fits).ok_or(Error::bad_enum("textarget", image.0).with_code(code))?;
            require(target == own, "the texture belongs to another target")?;
            Ok(Some(face as u32 + check_layer(target, layer)?))
        })
    }

    pub fn attach_layer(&self, gl: &Context, point: GLenum, name: GLuint, level: GLint, layer: GLint) -> Result {
        self.attach_texture(gl, point, name, level, |target| {
            // OpenGL 4.5 counts a cube's faces as layers, and programs for 3.3 rely on that.
            let is_cube = target == Target::Cube && !gl.is_es();
            require(target == Target::ThreeD || target.is_array() || is_cube, "the texture has no layers")?;
            check_layer(target, layer).map(Some)
        })
    }

    /// glFramebufferTexture.
    pub fn attach_all_layers(&self, gl: &Context, point: GLenum, name: GLuint, level: GLint) -> Result {
        // OpenGL 3.3, section 4.4.2, gives this command an error of its own.
        check(name == 0 || gl.is_texture(name)?, "texture", name, "name a texture")?;
        self.attach_texture(gl, point, name, level, |target| {
            require(target != Target::Buffer, "a buffer texture cannot be attached")?;
            Ok((!target.has_layers()).then_some(0))
        })
    }
}

impl Context {
    /// Detaches a deleted object from the bound framebuffers. Others keep it alive.
    pub(super) fn detach(&self, deleted: &Revision) {
        let is_deleted = |attachment: &Attachment| std::ptr::eq(attachment.revision(), deleted);
        for object in [&self.framebuffers.draw, &self.framebuffers.read].into_iter().flatten() {
            if object.lock().attachments.iter().flatten().any(is_deleted) {
                object.change(self, |state| {
                    state
                        .attachments
                        .iter_mut()
                        .for_each(|slot| drop(slot.take_if(|attachment| is_deleted(attachment))))
                });
            }
        }
    }

    pub(in crate::gl) fn detach_texture(&self, deleted: &TextureRef) {
        self.detach(&deleted.revision);
    }
}

impl Framebuffer {
    /// Only validates: the contents stay.
    pub fn invalidate(&self, gl: &Context, points: &[GLenum], [width, height]: [GLsizei; 2]) -> Result {
        unsigned("width", width).and(unsigned("height", height))?;
        points.iter().try_for_each(|&point| match point {
            _ if self.object.is_some() => attachment_points(point).map(drop),
            GL_COLOR | GL_DEPTH | GL_STENCIL => Ok(()),
            GL_FRONT_LEFT..=GL_BACK_RIGHT if !gl.is_es() => Ok(()),
            GL_AUX0..=GL_AUX3 | GL_ACCUM if gl.api() == Api::Compatibility => Ok(()),
            _ => Err(Error::bad_enum("attachments", point)),
        })
    }
}
