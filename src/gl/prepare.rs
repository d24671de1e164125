//! Brings the device's `DrawState` up to date before a draw, and hands geometry over.

use std::sync::Arc;

use super::prelude::*;
use super::shaders;
use crate::raster::Geometry;

bitflags::bitflags! {
    /// The parts of `DrawState` that no longer follow from the GL state.
    #[derive(Clone, Copy, PartialEq)]
    pub struct Dirty: u8 {
        /// Lighting, texture coordinate generation, clipping and fog.
        const VERTEX = 1;
        const RASTER = 2;
        /// The per-fragment operations.
        const OUTPUT = 4;
        const TEXTURES = 8;
        const FRAMEBUFFER = 16;
        /// All of them, with their scissors.
        const VIEWPORTS = 32;
    }
}

impl Context {
    /// Marks what other contexts or the window system have changed under us.
    fn notice_outside_changes(&mut self) {
        let revision = self.shared.revision.get();
        if std::mem::replace(&mut self.seen_revision, revision) != revision {
            if self.texturing.watch.is_stale() {
                self.dirty |= Dirty::TEXTURES;
            }
            if self.framebuffers.watch.is_stale() {
                self.dirty |= Dirty::FRAMEBUFFER;
            }
        }
        if self.window_images_changed() {
            self.dirty |= Dirty::FRAMEBUFFER;
        }
    }

    /// Fails if the framebuffer is incomplete or a program cannot run.
    pub(super) fn prepare_draw(&mut self) -> Result {
        // First, because it may move a texture that is also sampled.
        self.prepare_target()?;
        self.prepare_state()?;
        self.check_blending()
    }

    /// For a batch of vertices, whose state was prepared when it began. A window may have changed size since.
    pub(super) fn prepare_target_again(&mut self) -> Result {
        self.latch_color_material();
        self.prepare_target()
    }

    /// All but the framebuffer, which the raster position does without.
    pub(super) fn prepare_state(&mut self) -> Result {
        self.prepare_with(shaders::prepare_draw)
    }

    #[inline]
    pub(super) fn prepare_with(&mut self, install_programs: fn(&mut Context) -> Result) -> Result {
        self.notice_outside_changes();
        let stages = |gl: &Context| (gl.draw.vertex.shader.is_some(), gl.draw.fragment.shader.is_some());
        let before = stages(self);
        install_programs(self)?;
        if stages(self) != before {
            self.dirty |= Dirty::VERTEX | Dirty::TEXTURES;
        }
        self.latch_color_material();
        if self.dirty.contains(Dirty::VERTEX) {
            self.prepare_vertex_stage();
        }
        if self.dirty.contains(Dirty::RASTER) {
            self.prepare_rasterization();
        }

        if self.dirty.contains(Dirty::VIEWPORTS) {
            self.prepare_viewports();
        }
        if self.dirty.contains(Dirty::TEXTURES) {
            self.prepare_textures();
        }
        self.dirty -= Dirty::VERTEX | Dirty::RASTER | Dirty::VIEWPORTS | Dirty::TEXTURES;
        Ok(())
    }

    /// The framebuffer and the operations on it, which is all that a clear needs.
    pub(super) fn prepare_target(&mut self) -> Result {
        if !self.draws_to_window() && Arc::strong_count(&self.shared) > 1 {
            self.spare_other_contexts()?;
        }
        self.notice_outside_changes();
        if self.dirty.contains(Dirty::FRAMEBUFFER) {
            self.prepare_framebuffer()?;
            self.dirty |= Dirty::OUTPUT;
        }
        if self.dirty.contains(Dirty::OUTPUT) {
            self.prepare_output();
        }
        self.dirty -= Dirty::FRAMEBUFFER | Dirty::OUTPUT;
        self.framebuffers.note_drawing();
        Ok(())
    }

    /// Draws, selects or feeds back, as the render mode says. The state must have been prepared.
    pub(super) fn submit(&mut self, geometry: &Geometry) -> Result {
        if !self.has_fixed_function() && self.draw.vertex.shader.is_none() {
            return Ok(());
        }
        if self.queries.suppress_rendering() {
            return Ok(());
        }
        self.check_primitives(geometry.segments, geometry.indices.is_some())?;
        self.with_buffers(|gl| {
            if gl.feedback.is_running() || gl.queries.count_primitives() {
                gl.draw.feedback = gl.feedback_for(geometry)?;
            }
            if !gl.draw.raster.discards && !gl.render_mode.is_rendering() {
                return gl.select_or_feed_back(geometry);
            }
            if gl.inspector.is_some() {
                return gl.inspect_draw(geometry);
            }
            Ok(gl.device.draw(&gl.draw, geometry)?)
        })
    }

    #[cold]
    fn select_or_feed_back(&mut self, geometry: &Geometry) -> Result {
        if self.draw.feedback.is_some() {
            self.draw.raster.discards = true;
            let outcome = self.device.draw(&self.draw, geometry);
            self.draw.raster.discards = false;
            outcome?;
        }
        Ok(self.device.report(&self.draw, geometry, &mut |primitive| self.render_mode.record(primitive))?)
    }

    /// Whether the render mode and conditional rendering let a command change the framebuffer.
    pub(super) fn renders(&self) -> bool {
        self.render_mode.is_rendering() && !self.queries.suppress_rendering()
    }

    /// Whether clears and the commands that rasterize pixels take effect. A blit is neither.
    pub(super) fn writes_pixels(&self) -> bool {
        self.renders() && !self.is_on::<GL_RASTERIZER_DISCARD>()
    }
}
