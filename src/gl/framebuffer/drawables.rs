//! The drawables that a context is bound to.

use std::sync::Arc;

use super::{ChosenBuffers, Drawable};
use crate::gl::prelude::*;
use crate::pipeline::VIEWPORTS;
use crate::raster::Rect;

/// A context's hold on its drawables.
#[derive(Default)]
pub struct Windows {
    pub draw: Option<Arc<dyn Drawable>>,
    pub read: Option<Arc<dyn Drawable>>,
    ever_bound: bool,
    seen_revision: u64,
    pub drawing_to_front: bool,
    pub front_changed: bool,
}

impl Context {
    /// Binds the drawables of a make-current call, after flushing to the old ones.
    pub fn set_drawables(&mut self, draw: Option<Arc<dyn Drawable>>, read: Option<Arc<dyn Drawable>>) {
        if self.options.releases_without_flush {
            self.flush_vertices();
        } else {
            self.flush();
        }
        let first = draw.as_ref().filter(|_| !self.framebuffers.windows.ever_bound).map(|draw| draw.framebuffer());
        if let Some(window) = first {
            let (width, height) = window.size();
            self.set_viewports(0..VIEWPORTS, [0.0, 0.0, width as f32, height as f32]);
            self.state.scissors.fill(Rect { x: 0, y: 0, width, height });
            let front = !window.format().double_buffered && !self.is_es();
            self.state.window_buffers = ChosenBuffers::only(if front { GL_FRONT } else { GL_BACK });
        }
        let windows = &mut self.framebuffers.windows;
        windows.ever_bound |= draw.is_some();
        (windows.draw, windows.read, windows.drawing_to_front) = (draw, read, false);
        // The old window's images must not outlive it here.
        self.draw.target = Arc::default();
        self.dirty = Dirty::all();
    }

    pub(in crate::gl) fn check_window_size(&mut self) {
        let [x, y, width, height] = self.state.viewports[0].rectangle;
        let guess = (self.draws_to_window() && (x, y) == (0.0, 0.0)).then_some((width as u32, height as u32));
        self.flush_vertices();
        if let Some(drawable) = &self.framebuffers.windows.draw {
            drawable.check_size(&mut self.device, guess);
        }
    }

    /// Whether the next flush will present the front buffer.
    pub fn has_unshown_drawing(&mut self) -> bool {
        self.flush_vertices();
        self.framebuffers.windows.front_changed
    }

    pub(in crate::gl) fn finish_window(&self) {
        if let Some(drawable) = &self.framebuffers.windows.draw {
            drawable.finish();
        }
    }

    pub(in crate::gl) fn window_images_changed(&mut self) -> bool {
        let windows = &mut self.framebuffers.windows;
        let revision = windows.draw.as_ref().map_or(0, |draw| draw.framebuffer().revision());
        std::mem::replace(&mut windows.seen_revision, revision) != revision
    }

    pub(in crate::gl) fn present_front(&mut self) {
        let windows = &mut self.framebuffers.windows;
        if let (true, Some(drawable)) = (std::mem::take(&mut windows.front_changed), &windows.draw) {
            let front = drawable.framebuffer().front(&mut self.device);
            drawable.present_front(&mut self.device, &front);
        }
    }
}
