//! A framebuffer, and where its pictures go.
//!
//! It follows a window's size when it is made current, presented, asked for its size or given a viewport. A viewport
//! may come in the middle of a frame, so the new images keep what the old ones held.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::context;
use crate::gl::{Drawable, Refill, WindowFormat, WindowFramebuffer};
use crate::image::{Image, OutOfMemory};
use crate::raster::Device;

pub type Size = (u32, u32);

/// The longest swap interval, in frames.
pub const MAX_SWAP_INTERVAL: u32 = 60;

/// Something outside the library that shows or stores a picture.
pub trait Outlet: Send + Sync {
    /// The result can write the picture out again, if the outlet keeps a copy until the next one.
    fn present(&self, device: &mut Device, image: &Image) -> Option<Refill>;

    /// Copies in what others have drawn there.
    fn import(&self, _image: &Image) {}

    /// The size that the framebuffer should have, as far as is known without waiting.
    fn known_size(&self) -> Option<Size> {
        None
    }

    /// Brings `known_size` up to date, even if that means waiting.
    fn measure(&self) {}

    /// Measures if there is a sign of change. `guess` is a size that the program may believe in.
    fn measure_if_in_doubt(&self, _guess: Option<Size>) {}

    /// Waits until all that was presented has arrived.
    fn finish(&self) {}

    /// Lets go of memory that the program has lent.
    fn disconnect(&self) {}
}

pub struct Surface {
    framebuffer: WindowFramebuffer,
    outlet: Option<Arc<dyn Outlet>>,
    pace: Mutex<Pace>,
    user: Mutex<User>,
}

#[derive(Default, PartialEq)]
enum User {
    #[default]
    Nobody,
    Thread(usize),
    Released,
}

#[derive(Default)]
struct Pace {
    /// Zero until the program asks, since nothing here tears.
    interval: u32,
    last_swap: Option<Instant>,
}

impl Surface {
    pub fn new(format: WindowFormat, size: Size, outlet: Option<Arc<dyn Outlet>>) -> Result<Arc<Self>, OutOfMemory> {
        Ok(Arc::new(Self {
            framebuffer: WindowFramebuffer::new(format, size.0, size.1)?,
            outlet,
            pace: Mutex::default(),
            user: Mutex::default(),
        }))
    }

    /// Follows the outlet's size, and returns it.
    pub fn measure(&self) -> Size {
        self.outlet.iter().for_each(|outlet| outlet.measure());
        self.follow_size();
        self.framebuffer.size()
    }

    /// Follows the outlet's size if there is a sign that it has changed.
    pub fn keep_up(&self) {
        self.outlet.iter().for_each(|outlet| outlet.measure_if_in_doubt(None));
        self.follow_size();
    }

    /// `None` if the outlet has no size to follow, as when a window has been destroyed.
    fn follow_size(&self) -> Option<()> {
        let size = self.outlet.as_ref()?.known_size()?;
        if size != self.framebuffer.size() {
            context::with_device(|device| self.follow_size_on(device));
        }
        Some(())
    }

    fn follow_size_on(&self, device: &mut Device) {
        if let Some(size) = self.outlet.as_ref().and_then(|outlet| outlet.known_size()) {
            // Without the memory, the old images serve on.
            let _ = self.framebuffer.resize_keeping(device, size);
        }
    }

    pub fn disconnect(&self) {
        self.outlet.iter().for_each(|outlet| outlet.disconnect());
    }

    /// Takes in what was drawn on the outlet by other means.
    pub fn import(&self) {
        if let Some(outlet) = &self.outlet {
            let image = self.framebuffer.color();
            context::with_device(|device| device.wait_to_write(&image));
            outlet.import(&image);
        }
    }

    /// Lets both sides draw in turn on a single-buffered outlet.
    pub fn take_in_native_drawing(&self) {
        context::with_current_gl(|gl| gl.flush());
        self.measure();
        self.import();
    }

    /// Notes that a thread made it current, or let it go.
    pub fn note_binding(&self, bound: bool) {
        *self.user.lock() = if bound { User::Thread(context::thread_identity()) } else { User::Released };
    }

    pub fn was_bound(&self) -> bool {
        *self.user.lock() != User::Nobody
    }

    pub fn is_bound_elsewhere(&self) -> bool {
        matches!(*self.user.lock(), User::Thread(thread) if thread != context::thread_identity())
    }

    /// `None` unless a window is there to show the picture.
    pub fn swap(&self) -> Option<()> {
        if !self.framebuffer.format().double_buffered {
            context::with_current_gl(|gl| gl.flush());
            self.keep_up();
            return self.follow_size();
        }
        context::with_current_gl(|gl| gl.end_frame());
        context::with_device(|device| {
            let shown = self.outlet.as_ref().and_then(|outlet| outlet.present(device, &self.framebuffer.color()));
            self.framebuffer.swap(device, shown);
        });
        self.wait_for_turn();
        self.follow_size()
    }

    pub fn swap_interval(&self) -> u32 {
        self.pace.lock().interval
    }

    pub fn set_swap_interval(&self, interval: u32) {
        self.pace.lock().interval = interval.min(MAX_SWAP_INTERVAL);
    }

    /// The core protocol has no vertical retrace to wait for, so frames follow a clock of 60 Hz.
    fn wait_for_turn(&self) {
        const FRAME: Duration = Duration::from_nanos(16_666_667);
        let (mut pace, now) = (self.pace.lock(), Instant::now());
        let due = pace.last_swap.map_or(now, |last| last + FRAME * pace.interval).max(now);
        pace.last_swap = Some(due);
        drop(pace);
        if due > now {
            std::thread::sleep(due - now);
        }
    }
}

impl Drawable for Surface {
    fn framebuffer(&self) -> &WindowFramebuffer {
        &self.framebuffer
    }

    fn check_size(&self, device: &mut Device, guess: Option<Size>) {
        self.outlet.iter().for_each(|outlet| outlet.measure_if_in_doubt(guess));
        self.follow_size_on(device);
    }

    fn is_shown(&self) -> bool {
        self.outlet.is_some()
    }

    fn present_front(&self, device: &mut Device, front: &Image) {
        self.outlet.iter().for_each(|outlet| drop(outlet.present(device, front)));
        self.follow_size_on(device);
    }

    fn finish(&self) {
        self.outlet.iter().for_each(|outlet| outlet.finish());
    }
}
