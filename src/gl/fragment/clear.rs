//! glClear.

use crate::gl::prelude::*;
use crate::raster::Clear;

impl Context {
    pub fn clear(&mut self, mask: GLbitfield) -> Result {
        let accum = if self.is_es() { 0 } else { GL_ACCUM_BUFFER_BIT };
        let known = GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT | accum;
        check(mask & !known == 0, "mask", mask, "hold only the bits of buffers")?;
        self.prepare_target()?;
        if !self.writes_pixels() {
            return Ok(());
        }
        let (color, depth, stencil) = (&self.state.color, &self.state.depth, &self.state.stencil);
        let clear = Clear {
            scissor: self.active_scissor(),
            color: (mask & GL_COLOR_BUFFER_BIT != 0).then_some((color.clear, color.mask)),
            depth: (mask & GL_DEPTH_BUFFER_BIT != 0 && depth.write).then_some(depth.clear),
            // The value is masked, where a reference would be clamped.
            stencil: (mask & GL_STENCIL_BUFFER_BIT != 0)
                .then_some((stencil.clear as u8, stencil.front.write_mask as u8)),
        };
        if self.inspector.is_some() {
            self.warn_about_clear(mask);
        }
        self.inspect_write(|gl| gl.device.clear(&gl.draw.target, &clear));
        if mask & GL_ACCUM_BUFFER_BIT != 0 { self.clear_accumulation() } else { Ok(()) }
    }
}
