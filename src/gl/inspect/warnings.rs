//! Mistakes that are legal, and so raise no error. A context warns of each kind once.

use super::SETTINGS;
use crate::gl::fragment::StencilSide;
use crate::gl::prelude::*;
use crate::gl::texture::Target;
use crate::pipeline::{Compare, StencilOp};

#[derive(Clone, Copy, PartialEq)]
pub enum Mistake {
    NoStencilBuffer,
    NoDepthBuffer,
    ReferenceOutOfRange,
    StencilNeverPasses,
    /// With the buffer's bit.
    ClearMasked(GLbitfield),
    ClearScissored,
    IncompleteTexture(GLuint, Target),
}

impl StencilSide {
    pub(super) fn passes(&self, stored: u32) -> bool {
        let order = (self.clamped_reference(limits::STENCIL_BITS) as u32 & self.mask).cmp(&(stored & self.mask));
        // The low bits of a comparison's number accept less, equal and greater.
        self.shape.compare as u32 >> (order as i32 + 1) & 1 != 0
    }

    /// A test that never passes is a well-known way to write the buffer, so it is a mistake only if it writes nothing.
    fn does_nothing(&self) -> bool {
        (self.shape.fail == StencilOp::Keep || self.write_mask as u8 == 0)
            && !(0..=255).any(|stored| self.passes(stored))
    }

    fn uses_reference(&self) -> bool {
        let shape = &self.shape;
        !matches!(shape.compare, Compare::Always | Compare::Never)
            || [shape.fail, shape.depth_fail, shape.pass].contains(&StencilOp::Replace)
    }
}

impl Context {
    fn warn(&mut self, mistake: Mistake, text: std::fmt::Arguments) {
        let Some(inspector) = self.inspector.as_mut().filter(|_| SETTINGS.debug.is_some() || SETTINGS.report.is_some())
        else {
            return;
        };
        if !inspector.warned.contains(&mistake) {
            inspector.warned.push(mistake);
            self.report_warning(text);
        }
    }

    pub(super) fn warn_about_draw(&mut self) {
        if self.is_on::<GL_DEPTH_TEST>() && self.draw.target.depth.is_none() {
            self.warn(
                Mistake::NoDepthBuffer,
                format_args!("the depth test is on, but the framebuffer has no depth bits, so it always passes"),
            );
        }
        if !self.is_on::<GL_STENCIL_TEST>() {
            return;
        }
        if self.draw.target.stencil.is_none() {
            let text = "the stencil test is on, but the framebuffer has no stencil bits, \
                        so it always passes and writes nothing";
            return self.warn(Mistake::NoStencilBuffer, format_args!("{text}"));
        }
        let sides = self.stencil_sides_in_effect();
        if let Some(side) = sides.iter().find(|side| side.uses_reference() && !(0..=255).contains(&side.reference)) {
            let (given, used) = (side.reference, side.clamped_reference(limits::STENCIL_BITS));
            self.warn(
                Mistake::ReferenceOutOfRange,
                format_args!("the stencil reference {given} is outside [0, 255], so it acts as {used}"),
            );
        }
        if sides.iter().all(StencilSide::does_nothing) {
            let StencilSide { shape, reference, mask, .. } = sides[0];
            let function = EnumName(shape.compare.name());
            self.warn(
                Mistake::StencilNeverPasses,
                format_args!(
                    "the stencil test ({function}, reference {reference}, mask {mask:#x}) \
                     can never pass and writes nothing"
                ),
            );
        }
    }

    #[cold]
    pub(in crate::gl) fn warn_about_clear(&mut self, target: &crate::raster::Framebuffer, mask: GLbitfield) {
        let state = &self.state;
        let blocked = [
            (
                GL_COLOR_BUFFER_BIT,
                state.color.masks.as_flattened().iter().all(|&written| !written),
                "colour",
                "glColorMask",
            ),
            (GL_DEPTH_BUFFER_BIT, !state.depth.write && target.depth.is_some(), "depth", "glDepthMask"),
            (
                GL_STENCIL_BUFFER_BIT,
                state.stencil.front.write_mask as u8 == 0 && target.stencil.is_some(),
                "stencil",
                "glStencilMask",
            ),
        ];
        for (bit, _, buffer, command) in blocked.into_iter().filter(|&(bit, blocked, ..)| blocked && mask & bit != 0) {
            self.warn(
                Mistake::ClearMasked(bit),
                format_args!("the {buffer} buffer is not cleared, because {command} blocks every bit"),
            );
        }
        if self.active_scissor().is_some() && self.writable_area(&self.draw.target).iter().any(|range| range.is_empty())
        {
            self.warn(
                Mistake::ClearScissored,
                format_args!("nothing is cleared, because the scissor box covers no pixel"),
            );
        }
    }

    #[cold]
    pub(in crate::gl) fn warn_about_texture(&mut self, unit: usize, name: GLuint, target: Target, reason: &str) {
        let text = format_args!("texture {name} ({}, unit {unit}) is incomplete: {reason}", EnumName(target.name()));
        self.warn(Mistake::IncompleteTexture(name, target), text);
    }
}
