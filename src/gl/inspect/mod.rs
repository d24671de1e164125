//! Debugging aids: warnings, the sanitizer, a pixel's history with traces, pictures of buffers and a frame's report.
//!
//! A context has an inspector only if a variable asks for one, so when they are off each hook costs one test. They
//! only read the real buffers, so when they are on no pixel changes.

mod capture;
mod error_log;
mod history;
mod observed;
mod paint;
mod probe;
mod report;
mod sanitize;
mod settings;
mod trace;
mod warnings;

pub use error_log::log_error;
pub use sanitize::{Gaps, note_barriers};
pub use settings::{DebugMode, SETTINGS};

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::prelude::*;
use crate::host;
use crate::raster::{Framebuffer, Geometry};

/// The frame that is being drawn. All contexts count together.
static FRAME: AtomicU64 = AtomicU64::new(1);

#[derive(Default)]
pub struct Inspector {
    /// Draws, clears and copies in `counted_frame`, which another context may have ended since.
    operations: usize,
    counted_frame: u64,
    /// Since this context last ended a frame.
    has_drawn: bool,
    warned: Vec<warnings::Mistake>,
    observed: observed::Observed,
    sanitizer: sanitize::Sanitizer,
    report: report::Report,
}

impl Inspector {
    pub fn if_wanted() -> Option<Box<Inspector>> {
        if SETTINGS.capture.is_some() || SETTINGS.report.is_some() {
            host::process::at_exit(explain_missing_files);
        }
        SETTINGS.need_an_inspector().then(Box::default)
    }
}

fn explain_missing_files() {
    let (ended, first) = (FRAME.load(Ordering::Relaxed) - 1, SETTINGS.first_selected());
    if ended < first {
        host::say(format_args!("nothing was saved, since frame {first} never ended; frames that did: {ended}"));
    }
}

/// The frame that is being drawn, if it is one of those to look at.
fn selected_frame() -> Option<u64> {
    Some(FRAME.load(Ordering::Relaxed)).filter(|&frame| SETTINGS.selects(frame))
}

impl Context {
    /// Only call it where there is one.
    fn inspector(&mut self) -> &mut Inspector {
        self.inspector.get_or_insert_default()
    }

    /// Counts an operation, and gives the pixel of the prepared framebuffer whose history it belongs to, if any.
    fn count_operation(&mut self) -> Option<history::Watched> {
        let inspector = self.inspector.as_mut()?;
        let now = FRAME.load(Ordering::Relaxed);
        let before = if inspector.counted_frame == now { inspector.operations } else { 0 };
        (inspector.operations, inspector.counted_frame, inspector.has_drawn) = (before + 1, now, true);
        let (frame, target) = (selected_frame()?, &self.draw.target);
        let pixel = SETTINGS.pixel.filter(|&[x, y]| x < target.width && y < target.height)?;
        Some(history::Watched { pixel, frame, operation: inspector.operations })
    }

    /// Takes the place of `Device::draw`.
    #[cold]
    pub(super) fn inspect_draw(&mut self, geometry: &Geometry) -> Result {
        let draw = |gl: &mut Context| gl.sanitized(Some(geometry), |device, state| device.draw(state, geometry));
        if self.draw.raster.discards {
            return self.report_discarded_draw(geometry, draw);
        }
        self.warn_about_draw();
        if let Some(watched) = self.count_operation() {
            self.tell_draw(watched, geometry);
        }
        self.report_draw(geometry, draw)
    }

    #[cold]
    pub(super) fn inspect_dispatch(&mut self, work_groups: [u32; 3]) -> Result {
        self.inspector().has_drawn |= SETTINGS.report.is_some() || SETTINGS.invocation.is_some();
        if let Some((frame, invocation)) = selected_frame().zip(SETTINGS.invocation) {
            self.tell_invocation(frame, invocation, work_groups);
        }
        self.report_dispatch(work_groups, |gl| gl.sanitized(None, |device, state| device.dispatch(state, work_groups)))
    }

    /// Runs something other than a draw that writes to some buffers of a framebuffer, which comes with its name unless
    /// it is the prepared one.
    #[inline]
    pub(super) fn inspect_write<T>(
        &mut self,
        target: Option<(GLuint, &Arc<Framebuffer>)>,
        buffers: GLbitfield,
        write: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if self.inspector.is_none() {
            return write(self);
        }
        let (name, target) = target.unwrap_or((self.framebuffer_name(GL_DRAW_FRAMEBUFFER), &self.draw.target));
        let target = target.clone();
        let before = self.count_operation().filter(|_| Arc::ptr_eq(&target, &self.draw.target));
        let before = before.map(|watched| (watched, self.read_watched(watched)));
        let output = self.report_write(name, &target, write);
        self.note_buffers_written(&target, buffers);
        if let Some((watched, before)) = before {
            self.tell_write(watched, before);
        }
        output
    }

    /// A program with no window to swap ends its frames with a flush.
    pub(super) fn inspect_flush(&mut self) {
        if self.inspector.as_ref().is_some_and(|inspector| inspector.has_drawn) && !self.frames_end_in_swaps() {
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
        if !std::mem::take(&mut self.inspector().has_drawn) && !self.frames_end_in_swaps() {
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
        if let Some(folder) = SETTINGS.report.as_ref().filter(|_| SETTINGS.selects(frame))
            && let Err(error) = self.save_report(folder, frame)
        {
            host::say(format_args!("cannot save the report of frame {frame} in {}: {error}", folder.display()));
            host::process::note_failure();
        }
        if SETTINGS.exit_after == Some(frame) {
            host::process::exit_now();
        }
    }
}
