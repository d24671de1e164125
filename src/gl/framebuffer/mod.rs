//! Framebuffers: those of window systems, framebuffer objects, and which of their buffers are drawn and read.

mod accumulation;
mod attachment;
mod blit;
mod object;
mod renderbuffer;
mod selection;
mod window;

pub use renderbuffer::RenderbufferRef;
pub use selection::{BufferSelection, SavedSelection};
pub use window::{Drawable, Refill, WindowFormat, WindowFramebuffer};

use std::sync::Arc;

use super::NameTable;
use super::prelude::*;
use crate::raster::Framebuffer as Buffers;
use object::FramebufferObject;

#[derive(Default)]
pub struct Framebuffers {
    pub objects: NameTable<FramebufferObject>,
    /// The names that are bound. Zero is the window system's framebuffer.
    pub draw: GLuint,
    pub read: GLuint,
    pub renderbuffer: Option<RenderbufferRef>,
    windows: window::Windows,
}

impl Framebuffers {
    #[inline]
    pub fn note_drawing(&mut self) {
        self.windows.front_changed |= self.windows.drawing_to_front;
    }
}

/// The bits of the draw framebuffer. All zero if it is incomplete.
#[derive(Default)]
pub struct Visual {
    pub color: [u32; 4],
    pub depth: u32,
    pub stencil: u32,
    pub accumulation: u32,
    /// Zero without multisampling.
    pub samples: u32,
    pub double_buffered: bool,
}

impl From<WindowFormat> for Visual {
    fn from(format: WindowFormat) -> Visual {
        Visual {
            color: [true, true, true, format.alpha].map(|present| u32::from(present) * limits::COLOR_BITS),
            depth: u32::from(format.depth) * limits::DEPTH_BITS,
            stencil: u32::from(format.stencil) * limits::STENCIL_BITS,
            accumulation: u32::from(format.accumulation) * limits::ACCUM_BITS,
            samples: u32::from(format.multisampled) * limits::SAMPLES,
            double_buffered: format.double_buffered,
        }
    }
}

const NO_SURFACE: Error = Error::new(GL_INVALID_FRAMEBUFFER_OPERATION, "the context has no surface");

impl Context {
    pub(super) fn draws_to_window(&self) -> bool {
        self.framebuffers.draw == 0
    }

    pub(super) fn frames_end_in_swaps(&self) -> bool {
        let drawable = self.framebuffers.windows.draw.as_ref();
        drawable.is_some_and(|drawable| drawable.is_shown() && drawable.framebuffer().format().double_buffered)
    }

    /// Where a frame ends up: in the window if there is a swap to show it, else in what was last drawn to.
    pub(super) fn finished_buffers(&mut self) -> Buffers {
        match self.framebuffers.windows.draw.as_ref().filter(|_| self.frames_end_in_swaps()) {
            Some(drawable) => drawable.framebuffer().buffers(&mut self.device, &[GL_BACK_LEFT]),
            None => (*self.draw.target).clone(),
        }
    }

    pub(super) fn visual(&self) -> Visual {
        match self.framebuffers.objects.get(self.framebuffers.draw) {
            Some(object) => object.visual(self.is_es()),
            None => self
                .framebuffers
                .windows
                .draw
                .as_ref()
                .map(|draw| draw.framebuffer().format().into())
                .unwrap_or_default(),
        }
    }

    pub(super) fn prepare_framebuffer(&mut self) -> Result {
        let selected = self.selection(self.framebuffers.draw).draw;
        let (buffers, to_front) = match self.framebuffers.objects.get(self.framebuffers.draw) {
            Some(object) => (object.buffers(self.is_es(), &selected)?, false),
            None => {
                let drawable = self.framebuffers.windows.draw.clone().ok_or(NO_SURFACE)?;
                let window = drawable.framebuffer();
                let first = self.window_buffers(window, selected[0]);
                let broadcast = first.len() > 1;
                let each =
                    selected.map(|buffer| self.window_buffers(window, buffer).first().copied().unwrap_or(GL_NONE));
                let colors = if broadcast { first } else { &each };
                (Buffers { broadcast, ..window.buffers(&mut self.device, colors) }, colors.contains(&GL_FRONT_LEFT))
            }
        };
        self.draw.values.target_height = buffers.height as f32;
        (self.draw.target, self.framebuffers.windows.drawing_to_front) = (Arc::new(buffers), to_front);
        Ok(())
    }

    /// The read framebuffer, with the read buffer as its only colour image.
    pub(super) fn read_buffers(&mut self) -> Result<Buffers> {
        let selected = self.selection(self.framebuffers.read).read;
        if let Some(object) = self.framebuffers.objects.get(self.framebuffers.read) {
            return object.buffers(self.is_es(), &[selected]);
        }
        let drawable = self.framebuffers.windows.read.clone().ok_or(NO_SURFACE)?;
        let color = self.window_buffers(drawable.framebuffer(), selected).first().copied();
        Ok(drawable.framebuffer().buffers(&mut self.device, color.as_slice()))
    }
}
