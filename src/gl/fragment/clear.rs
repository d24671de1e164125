//! glClear and glClearBuffer.

use std::sync::Arc;

use crate::gl::framebuffer::Framebuffer;
use crate::gl::params::saturate;
use crate::gl::prelude::*;
use crate::image::Color;
use crate::pipeline::DRAW_BUFFERS;
use crate::raster::Clear;

impl Context {
    pub fn clear(&mut self, mask: GLbitfield) -> Result {
        let accum = if self.api() == Api::Compatibility { GL_ACCUM_BUFFER_BIT } else { 0 };
        let known = GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT | accum;
        check(mask & !known == 0, "mask", mask, "hold only the bits of buffers")?;
        let color = self.state.color.clear_integers.unwrap_or(self.state.color.clear.map(f64::from));
        self.prepare_target()?;
        self.clear_to(
            (self.framebuffer_name(GL_DRAW_FRAMEBUFFER), &self.draw.target.clone()),
            mask,
            [Some(color); DRAW_BUFFERS],
            self.state.depth.clear,
            self.state.stencil.clear,
        )?;
        if mask & GL_ACCUM_BUFFER_BIT != 0 && self.writes_pixels() { self.clear_accumulation() } else { Ok(()) }
    }

    /// How many values glClearBuffer reads, where `allowed` is the buffer that it takes besides colour.
    pub fn clear_value_count(buffer: GLenum, allowed: GLenum) -> usize {
        match buffer {
            GL_COLOR => 4,
            _ => usize::from(buffer == allowed && buffer != GL_NONE),
        }
    }

    /// A depth is the first value, and a stencil index the last or only one.
    pub fn clear_buffer(
        &mut self,
        framebuffer: Framebuffer,
        allowed: &'static [GLenum],
        buffer: GLenum,
        index: GLint,
        values: Color,
    ) -> Result {
        let is_color = one_of("buffer", buffer, allowed)? == GL_COLOR;
        check(
            (0..if is_color { DRAW_BUFFERS as GLint } else { 1 }).contains(&index),
            "drawbuffer",
            index,
            "name a draw buffer, or be 0 for depth and stencil",
        )?;
        let (mask, stencil) = match buffer {
            GL_COLOR => (GL_COLOR_BUFFER_BIT, 0.0),
            GL_DEPTH => (GL_DEPTH_BUFFER_BIT, 0.0),
            GL_STENCIL => (GL_STENCIL_BUFFER_BIT, values[0]),
            _ => (GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT, values[3]),
        };
        let target = self.target_of(&framebuffer)?;
        self.clear_to(
            (framebuffer.name(), &target),
            mask,
            std::array::from_fn(|other| (other as GLint == index).then_some(values)),
            saturate(values[0] as f32),
            stencil as GLint,
        )
    }

    fn clear_to(
        &mut self,
        (name, target): (GLuint, &Arc<crate::raster::Framebuffer>),
        mask: GLbitfield,
        colors: [Option<Color>; DRAW_BUFFERS],
        depth: f32,
        stencil: GLint,
    ) -> Result {
        if !self.writes_pixels() {
            return Ok(());
        }
        let state = &self.state;
        let clear = Clear {
            scissor: self.active_scissor(),
            colors: std::array::from_fn(|index| {
                Some((colors[index].filter(|_| mask & GL_COLOR_BUFFER_BIT != 0)?, state.color.masks[index]))
            }),
            depth: (mask & GL_DEPTH_BUFFER_BIT != 0 && state.depth.write).then_some(depth),
            // The value is masked, where a reference would be clamped.
            stencil: (mask & GL_STENCIL_BUFFER_BIT != 0)
                .then_some((stencil as u8, state.stencil.front.write_mask as u8)),
        };
        if self.inspector.is_some() {
            self.warn_about_clear(target, mask);
        }
        self.inspect_write(Some((name, target)), mask, |gl| gl.device.clear(target, &clear));
        Ok(())
    }
}
