//! Whether a framebuffer object can be drawn to, and the images that it then has.

use super::attachment::{Attachment, Surface};
use super::defaults::Defaults;
use super::object::{DEPTH, FramebufferObject, STENCIL};
use super::{Buffers, Visual};
use crate::gl::Framebuffer;
use crate::gl::fragment::is_float;
use crate::gl::pixels::Aspect;
use crate::gl::prelude::*;
use crate::image::Image;

type Surfaces = [Option<Surface>; STENCIL + 1];

/// Why a framebuffer is incomplete: its status, and the reason in words.
type Incomplete = (GLenum, &'static str);

fn demand(condition: bool, status: GLenum, reason: &'static str) -> std::result::Result<(), Incomplete> {
    if condition { Ok(()) } else { Err((status, reason)) }
}

fn color_index(buffer: GLenum) -> Option<usize> {
    buffer.checked_sub(GL_COLOR_ATTACHMENT0).map(|index| index as usize)
}

fn suits(gl: &Context, surface: &Surface, point: usize) -> bool {
    let aspect = match point {
        DEPTH => Aspect::Depth,
        STENCIL => Aspect::Stencil,
        _ => Aspect::Color,
    };
    !surface.image.size().contains(&0)
        && surface.format.aspects().contains(&aspect)
        && gl.can_render_to(&surface.format)
}

impl FramebufferObject {
    /// With ARB_ES2_compatibility, draw and read buffers need not have attachments.
    fn surfaces(&self, gl: &Context) -> std::result::Result<Surfaces, Incomplete> {
        let (attachments, mut surfaces) = (self.lock().attachments.clone(), Surfaces::default());
        for (point, attachment) in attachments.iter().enumerate() {
            let Some(attachment) = attachment else { continue };
            surfaces[point] = attachment.surface().filter(|surface| suits(gl, surface, point));
            demand(
                surfaces[point].is_some(),
                GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT,
                "an attachment has no image, or one whose format does not suit it",
            )?;
        }
        let Some(first) = surfaces.iter().flatten().next() else {
            let Defaults { width, height, .. } = self.lock().defaults;
            demand(
                width != 0 && height != 0,
                GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT,
                "the framebuffer has no attachments",
            )?;
            return Ok(surfaces);
        };
        let is_es_3 = gl.is_es() && gl.is_version_3();
        for other in surfaces.iter().flatten() {
            let same_size = other.image.size()[..2] == first.image.size()[..2];
            demand(
                same_size || !gl.is_es() || is_es_3,
                GL_FRAMEBUFFER_INCOMPLETE_DIMENSIONS,
                "the attachments differ in size",
            )?;
            demand(
                (other.samples(), other.fixed_locations) == (first.samples(), first.fixed_locations),
                GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE,
                "the attachments differ in samples",
            )?;
            let same_layering = if other.image.format().is_color() {
                other.layered == first.layered
            } else {
                other.layered.is_some() == first.layered.is_some()
            };
            demand(same_layering, GL_FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS, "the attachments are not layered alike")?;
        }
        // OpenGL ES 3.0, section 4.4.4.2.
        let are_apart = attachments[DEPTH]
            .as_ref()
            .zip(attachments[STENCIL].as_ref())
            .is_some_and(|(depth, stencil)| !Attachment::is(depth, stencil));
        demand(!(is_es_3 && are_apart), GL_FRAMEBUFFER_UNSUPPORTED, "depth and stencil are not the same image")?;
        Ok(surfaces)
    }

    /// The images, with a colour image for each of the `selected` attachments.
    pub(super) fn buffers(&self, gl: &Context, selected: &[GLenum]) -> Result<Buffers> {
        let surfaces = self.surfaces(gl).map_err(|(_, reason)| Error::new(GL_INVALID_FRAMEBUFFER_OPERATION, reason))?;
        if surfaces.iter().all(Option::is_none) {
            let defaults @ Defaults { width, height, layers, .. } = self.lock().defaults;
            return Ok(Buffers { width, height, layers, default_samples: defaults.samples(), ..Buffers::default() });
        }
        let image = |point: usize| surfaces[point].as_ref().map(|surface| surface.image.clone());
        // Skipping the empty points instead compiles to a branch on their padding, which valgrind reports.
        let least = |side: fn(&Image) -> u32| {
            surfaces.iter().map(|it| it.as_ref().map_or(u32::MAX, |it| side(&it.image))).fold(u32::MAX, u32::min)
        };
        Ok(Buffers {
            only_first_layer: false,
            default_samples: 0,
            width: least(Image::width),
            height: least(Image::height),
            layers: least(Image::layers),
            colors: std::array::from_fn(|index| image(color_index(*selected.get(index)?)?)),
            broadcast: false,
            depth: image(DEPTH),
            stencil: surfaces[STENCIL].as_ref().and_then(|surface| surface.stencil.clone()).or(image(STENCIL)),
        })
    }

    pub(super) fn visual(&self, gl: &Context) -> Visual {
        let Ok(surfaces) = self.surfaces(gl) else { return Visual::default() };
        let drawn = color_index(self.lock().chosen.draw[0]).and_then(|index| surfaces[index].as_ref());
        let mut colors = surfaces[..DEPTH].iter().flatten();
        Visual {
            format: drawn.or(colors.clone().next()).map(|it| it.format.stored),
            is_integer: colors.clone().any(|it| it.format.stored.number.is_integer()),
            lacks_first: drawn.is_none(),
            is_float: colors.any(|it| is_float(it.format.stored)),
            depth: surfaces[DEPTH].as_ref().map_or(0, |it| it.format.depth_bits()),
            stencil: surfaces[STENCIL].as_ref().map_or(0, |it| it.format.stencil_bits()),
            samples: surfaces.iter().flatten().next().map_or_else(|| self.lock().defaults.samples(), Surface::samples),
            ..Visual::default()
        }
    }
}

impl Framebuffer {
    pub fn status(&self, gl: &Context) -> GLenum {
        match &self.object {
            Some(object) => object.surfaces(gl).map_or_else(|(status, _)| status, |_| GL_FRAMEBUFFER_COMPLETE),
            None if gl.drawable(self.target).is_some() => GL_FRAMEBUFFER_COMPLETE,
            None => GL_FRAMEBUFFER_UNDEFINED,
        }
    }
}
