//! Framebuffer objects and their completeness.

use std::sync::Arc;

use super::attachment::{Attachment, Surface};
use super::{BufferSelection, Buffers, Drawable, Visual};
use crate::gl::pixels::Plane;
use crate::gl::prelude::*;
use crate::image::{Format, Image};
use crate::pipeline::DRAW_BUFFERS;

/// The attachment points after those of the colours.
pub const DEPTH: usize = DRAW_BUFFERS;
pub const STENCIL: usize = DEPTH + 1;

type Surfaces = [Option<Surface>; STENCIL + 1];

pub struct FramebufferObject {
    pub(super) attachments: [Option<Attachment>; STENCIL + 1],
    pub(super) selection: BufferSelection,
}

/// Why a framebuffer is incomplete: its status, and the reason in words.
type Incomplete = (GLenum, &'static str);

fn color_index(buffer: GLenum) -> Option<usize> {
    buffer.checked_sub(GL_COLOR_ATTACHMENT0).map(|index| index as usize)
}

fn suits(surface: &Surface, point: usize, es: bool) -> bool {
    let format = &surface.format;
    match point {
        DEPTH => format.planes().contains(&Plane::Depth),
        STENCIL => format.planes().contains(&Plane::Stencil),
        _ if format.float => false,
        _ if es => matches!(format.base, Format::Rgb | Format::Rgba),
        _ => format.planes() == [Plane::Color] && format.codec.is_none(),
    }
}

impl FramebufferObject {
    fn surfaces(&self, es: bool) -> std::result::Result<Surfaces, Incomplete> {
        let demand = |condition: bool, status, reason| if condition { Ok(()) } else { Err((status, reason)) };
        let mut surfaces = Surfaces::default();
        for (point, attachment) in self.attachments.iter().enumerate() {
            let Some(attachment) = attachment else { continue };
            surfaces[point] = attachment
                .surface()
                .filter(|it| it.image.width() != 0 && it.image.height() != 0 && suits(it, point, es));
            let reason = "an attachment has no image, or one whose format does not suit it";
            demand(surfaces[point].is_some(), GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT, reason)?;
        }
        let mut images = surfaces.iter().flatten().map(|surface| &surface.image);
        let first = images
            .next()
            .ok_or((GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT, "the framebuffer has no attachments"))?;
        for image in images {
            let same_size = (image.width(), image.height()) == (first.width(), first.height());
            demand(same_size || !es, GL_FRAMEBUFFER_INCOMPLETE_DIMENSIONS, "the attachments differ in size")?;
            demand(
                image.samples() == first.samples(),
                GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE,
                "the attachments differ in samples",
            )?;
        }
        // With ARB_ES2_compatibility, draw and read buffers need not have attachments.
        Ok(surfaces)
    }

    /// The images, with a colour image for each of the `selected` attachments.
    pub(super) fn buffers(&self, es: bool, selected: &[GLenum]) -> Result<Buffers> {
        let surfaces = self.surfaces(es).map_err(|(_, reason)| Error::new(GL_INVALID_FRAMEBUFFER_OPERATION, reason))?;
        let image = |point: usize| surfaces[point].as_ref().map(|surface| surface.image.clone());
        // Skipping the empty points instead compiles to a branch on their padding, which valgrind reports.
        let least = |side: fn(&Image) -> u32| {
            surfaces.iter().map(|it| it.as_ref().map_or(u32::MAX, |it| side(&it.image))).fold(u32::MAX, u32::min)
        };
        Ok(Buffers {
            width: least(Image::width),
            height: least(Image::height),
            colors: std::array::from_fn(|index| image(color_index(*selected.get(index)?)?)),
            broadcast: false,
            depth: image(DEPTH),
            stencil: surfaces[STENCIL].as_ref().and_then(|surface| surface.stencil.clone()).or(image(STENCIL)),
        })
    }

    pub(super) fn visual(&self, es: bool) -> Visual {
        let Ok(surfaces) = self.surfaces(es) else { return Visual::default() };
        let drawn = color_index(self.selection.draw[0]).and_then(|index| surfaces[index].as_ref());
        Visual {
            color: drawn.or(surfaces[..DEPTH].iter().flatten().next()).map_or([0; 4], |it| it.format.color_bits()),
            depth: surfaces[DEPTH].as_ref().map_or(0, |it| it.format.depth_bits()),
            stencil: surfaces[STENCIL].as_ref().map_or(0, |it| it.format.stencil_bits()),
            samples: surfaces.iter().flatten().next().map_or(0, Surface::samples),
            ..Visual::default()
        }
    }
}

impl Context {
    pub(super) fn bound_framebuffer(&self, target: GLenum) -> Result<GLuint> {
        self.es_allows("target", target, &[GL_FRAMEBUFFER])?;
        Ok(match one_of("target", target, &[GL_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER])? {
            GL_READ_FRAMEBUFFER => self.framebuffers.read,
            _ => self.framebuffers.draw,
        })
    }

    pub(super) fn drawable(&self, target: GLenum) -> Option<&Arc<dyn Drawable>> {
        let windows = &self.framebuffers.windows;
        if target == GL_READ_FRAMEBUFFER { windows.read.as_ref() } else { windows.draw.as_ref() }
    }

    pub fn gen_framebuffers(&mut self, names: &mut [GLuint]) -> Result {
        self.framebuffers.objects.generate(names)
    }

    pub fn is_framebuffer(&self, name: GLuint) -> Result<bool> {
        Ok(self.framebuffers.objects.get(name).is_some())
    }

    /// The EXT command and OpenGL ES take `any_name`; the ARB command takes only generated ones.
    pub fn bind_framebuffer(&mut self, target: GLenum, name: GLuint, any_name: bool) -> Result {
        self.bound_framebuffer(target)?;
        let framebuffers = &mut self.framebuffers;
        if name != 0 {
            require(any_name || framebuffers.objects.is_used(name), "the name does not come from glGenFramebuffers")?;
            let selection = BufferSelection::only(GL_COLOR_ATTACHMENT0);
            framebuffers
                .objects
                .slot(name)?
                .get_or_insert(FramebufferObject { attachments: Default::default(), selection });
        }
        if target != GL_DRAW_FRAMEBUFFER {
            framebuffers.read = name;
        }
        if target != GL_READ_FRAMEBUFFER && std::mem::replace(&mut framebuffers.draw, name) != name {
            self.dirty |= Dirty::FRAMEBUFFER;
        }
        Ok(())
    }

    pub fn delete_framebuffers(&mut self, names: &[GLuint]) -> Result {
        for &name in names {
            let framebuffers = &mut self.framebuffers;
            for binding in
                [&mut framebuffers.draw, &mut framebuffers.read].into_iter().filter(|binding| **binding == name)
            {
                *binding = 0;
                self.dirty |= Dirty::FRAMEBUFFER;
            }
            framebuffers.objects.remove(name);
        }
        Ok(())
    }

    pub fn check_framebuffer_status(&self, target: GLenum) -> Result<GLenum> {
        Ok(match self.framebuffers.objects.get(self.bound_framebuffer(target)?) {
            Some(object) => {
                object.surfaces(self.is_es()).map_or_else(|(status, _)| status, |_| GL_FRAMEBUFFER_COMPLETE)
            }
            None if self.drawable(target).is_some() => GL_FRAMEBUFFER_COMPLETE,
            None => GL_FRAMEBUFFER_UNDEFINED,
        })
    }
}
