//! Debugging aids: warnings, a pixel's history and pictures of the buffers.
//!
//! A context has an inspector only if a variable asks for one, so when they are off each hook costs one test. They
//! only read the real buffers, so when they are on no pixel changes.

mod capture;
mod history;
mod probe;
mod settings;
mod warnings;

pub use settings::{DebugMode, SETTINGS};

use std::sync::atomic::{AtomicU64, Ordering};

use super::prelude::*;
use crate::host;
use crate::raster::Geometry;

/// The frame that is being drawn. All contexts count together.
static FRAME: AtomicU64 = AtomicU64::new(1);

#[derive(Default)]
pub struct Inspector {
    /// Draws, clears and copies in this frame.
    operations: usize,
    warned: Vec<warnings::Mistake>,
}

impl Inspector {
    pub fn if_wanted() -> Option<Box<Inspector>> {
        SETTINGS.need_an_inspector().then(Box::default)
    }
}

impl Context {
    /// Counts an operation on the prepared framebuffer, and gives the pixel whose history it belongs to, if any.
    fn count_operation(&mut self) -> Option<history::Watched> {
        let inspector = self.inspector.as_mut()?;
        inspector.operations += 1;
        let (frame, target) = (FRAME.load(Ordering::Relaxed), &self.draw.target);
        let pixel =
            SETTINGS.pixel.filter(|&[x, y]| SETTINGS.selects(frame) && x < target.width && y < target.height)?;
        Some(history::Watched { pixel, frame, operation: inspector.operations })
    }

    #[cold]
    pub(super) fn inspect_draw(&mut self, geometry: &Geometry) {
        self.warn_about_draw();
        if let Some(watched) = self.count_operation() {
            self.tell_draw(watched, geometry);
        }
    }

    /// Runs something other than a draw that writes to the prepared framebuffer.
    #[inline]
    pub(super) fn inspect_write<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.count_operation().map(|watched| (watched, self.read_watched(watched)));
        let output = write(self);
        if let Some((watched, before)) = before {
            self.tell_write(watched, before);
        }
        output
    }

    /// A program with no window to swap ends its frames with a flush.
    pub(super) fn inspect_flush(&mut self) {
        if self.inspector.as_ref().is_some_and(|inspector| inspector.operations > 0) && !self.frames_end_in_swaps() {
            self.end_frame();
        }
    }

    /// Or by reading the whole picture.
    pub(super) fn inspect_read(&mut self, [width, height]: [GLsizei; 2]) {
        if self.inspector.is_some()
            && [width as u32, height as u32] == [self.draw.target.width, self.draw.target.height]
        {
            self.inspect_flush();
        }
    }

    /// For the window system to call at a swap, before it presents. FRISKET_EXIT_AFTER ends the process here.
    pub fn end_frame(&mut self) {
        if self.inspector.is_none() {
            return;
        }
        self.flush_vertices();
        let operations = self.inspector.as_mut().map_or(0, |inspector| std::mem::take(&mut inspector.operations));
        if operations == 0 && !self.frames_end_in_swaps() {
            return;
        }
        let frame = FRAME.fetch_add(1, Ordering::Relaxed);
        if let Some(folder) = SETTINGS.capture.as_ref().filter(|_| SETTINGS.selects(frame)) {
            let buffers = self.finished_buffers();
            if let Err(error) = capture::save(&mut self.device, &buffers, folder, frame) {
                host::say(format_args!("cannot save frame {frame} in {}: {error}", folder.display()));
                host::process::note_failure();
            }
        }
        if SETTINGS.exit_after == Some(frame) {
            host::process::exit_now();
        }
    }
}
