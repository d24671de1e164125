//! A framebuffer, and where its pictures go.
//!
//! It follows a window's size when it is made current, presented, asked for its size or given a viewport. A viewport
//! may come in the middle of a frame, so the new images keep what the old ones held. Where the program itself sets
//! the size, as on Wayland, a frame that has begun keeps the size that it began with.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::context;
use crate::gl::{Drawable, Refill, WindowFormat, WindowFramebuffer};
use crate::image::{Image, OutOfMemory};
use crate::raster::Device;

pub type Size = (u32, u32);

/// The longest swap interval, in frames.
pub const MAX_SWAP_INTERVAL: u32 = 60;

/// A rectangle that differs from the last frame's: its x, y, width and height.
pub type Damage = [i32; 4];

/// What a swap has to say beside its picture.
#[derive(Clone, Copy, Default)]
pub struct Frame<'a> {
    pub interval: u32,
    /// From the lower left. Empty if anything may have changed.
    pub damage: &'a [Damage],
}

pub enum SwapError {
    /// The window, or the way to it, has gone.
    NoWindow,
    /// There is no memory for the picture, or the connection takes no more.
    NoRoom,
}

/// Something outside the library that shows or stores a picture.
pub trait Outlet: Send + Sync {
    /// The result can write the picture out again, if the outlet keeps a copy until the next one.
    fn present(&self, device: &mut Device, image: &Image) -> Option<Refill>;

    /// Presents the picture of a swap.
    fn swap(&self, device: &mut Device, image: &Image, _frame: Frame) -> Result<Option<Refill>, SwapError> {
        Ok(self.present(device, image))
    }

    /// Whether a swap with an interval waits for the screen by itself.
    fn sets_pace(&self) -> bool {
        false
    }

    /// Copies in what others have drawn there.
    fn import(&self, _image: &Image) {}

    /// The size that the framebuffer should have, as far as is known without waiting.
    fn known_size(&self) -> Option<Size> {
        None
    }

    /// Whether the program has asked for a size that is to start with a frame.
    fn has_next_size(&self) -> bool {
        false
    }

    /// Makes that the known size.
    fn take_next_size(&self) {}

    /// Brings `known_size` up to date, even if that means waiting.
    fn measure(&self) {}

    /// Measures if there is a sign of change. `guess` is a size that the program may believe in.
    fn measure_if_in_doubt(&self, _guess: Option<Size>) {}

    /// Waits until all that was presented has arrived.
    fn finish(&self) {}

    /// Lets go of what the program has lent.
    fn disconnect(&self) {}
}

pub struct Surface {
    framebuffer: WindowFramebuffer,
    outlet: Option<Arc<dyn Outlet>>,
    pace: Mutex<Pace>,
    user: Mutex<User>,
    back_buffer: Mutex<BackBuffer>,
    /// Whether a context has looked at the framebuffer since the last swap. It changes only under `back_buffer`'s lock.
    was_consulted: AtomicBool,
}

#[derive(Default)]
struct BackBuffer {
    /// Whether it holds the last frame, which it does from a swap until a change of size.
    is_last_frame: bool,
    age_was_asked: bool,
    /// `Surface::last_write` as the frame began.
    first_write: u64,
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
    /// Without a screen to wait for, it is zero until the program asks, since nothing here tears.
    interval: u32,
    last_swap: Option<Instant>,
}

impl Surface {
    pub fn new(format: WindowFormat, size: Size, outlet: Option<Arc<dyn Outlet>>) -> Result<Arc<Self>, OutOfMemory> {
        let interval = outlet.as_ref().is_some_and(|outlet| outlet.sets_pace()).into();
        Ok(Arc::new(Self {
            framebuffer: WindowFramebuffer::new(format, size.0, size.1)?,
            outlet,
            pace: Pace { interval, last_swap: None }.into(),
            user: Mutex::default(),
            back_buffer: Mutex::default(),
            was_consulted: false.into(),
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
        let outlet = self.outlet.as_ref()?;
        if outlet.known_size()? != self.framebuffer.size() || outlet.has_next_size() {
            context::with_device(|device| self.follow_size_on(device));
        }
        Some(())
    }

    fn follow_size_on(&self, device: &mut Device) {
        let Some(outlet) = &self.outlet else { return };
        let mut back = self.back_buffer.lock();
        if outlet.has_next_size() && !self.frame_has_begun(device, &back) {
            outlet.take_next_size();
        }
        let old_size = self.framebuffer.size();
        // Without the memory, the old images serve on.
        let _ = outlet.known_size().map(|size| self.framebuffer.resize_keeping(device, size));
        if self.framebuffer.size() != old_size {
            *back = BackBuffer { first_write: self.last_write(), ..BackBuffer::default() };
        }
    }

    /// EGL_KHR_platform_wayland has drawing, or a query of the age, lock the back buffer until the next swap.
    fn frame_has_begun(&self, device: &mut Device, back: &BackBuffer) -> bool {
        if self.is_bound_elsewhere() {
            // What that thread has recorded is out of sight.
            return back.age_was_asked || self.was_consulted.load(Ordering::Relaxed);
        }
        device.flush();
        back.age_was_asked || self.last_write() != back.first_write
    }

    /// It changes when drawing is queued.
    fn last_write(&self) -> u64 {
        let images = [Some(self.framebuffer.color()), self.framebuffer.depth()];
        images.iter().flatten().map(|image| image.memory().last_write()).max().unwrap_or(0)
    }

    /// How many swaps ago the back buffer's picture was drawn, or zero if it has none.
    pub fn buffer_age(&self) -> u32 {
        self.keep_up();
        let mut back = self.back_buffer.lock();
        back.age_was_asked = true;
        back.is_last_frame.into()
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

    /// Fails unless a window is there to show the picture.
    pub fn swap(&self, damage: &[Damage]) -> Result<(), SwapError> {
        if !self.framebuffer.format().double_buffered {
            context::with_current_gl(|gl| gl.flush());
            self.keep_up();
            return self.follow_size().ok_or(SwapError::NoWindow);
        }
        context::with_current_gl(|gl| gl.end_frame());
        let frame = Frame { interval: self.swap_interval(), damage };
        let outcome = context::with_device(|device| {
            let image = self.framebuffer().color();
            let mut shown = self.outlet.as_ref().map_or(Ok(None), |outlet| outlet.swap(device, &image, frame));
            self.framebuffer.swap(device, shown.as_mut().ok().and_then(Option::take));
            shown.map(drop)
        });
        let mut back = self.back_buffer.lock();
        *back = BackBuffer { is_last_frame: true, age_was_asked: false, first_write: self.last_write() };
        self.was_consulted.store(false, Ordering::Relaxed);
        drop(back);
        self.wait_for_turn();
        self.follow_size().ok_or(SwapError::NoWindow).and(outcome)
    }

    pub fn swap_interval(&self) -> u32 {
        self.pace.lock().interval
    }

    pub fn set_swap_interval(&self, interval: u32) {
        self.pace.lock().interval = interval.min(MAX_SWAP_INTERVAL);
    }

    /// X has no vertical retrace to wait for, and Wayland tells only of the next, so frames follow a clock of 60 Hz.
    fn wait_for_turn(&self) {
        const FRAME: Duration = Duration::from_nanos(16_666_667);
        let (mut pace, now) = (self.pace.lock(), Instant::now());
        let has_waited = pace.interval == 1 && self.outlet.as_ref().is_some_and(|outlet| outlet.sets_pace());
        let due = pace.last_swap.filter(|_| !has_waited).map_or(now, |last| last + FRAME * pace.interval).max(now);
        pace.last_swap = Some(due);
        drop(pace);
        if due > now {
            std::thread::sleep(due - now);
        }
    }
}

impl Drawable for Surface {
    fn framebuffer(&self) -> &WindowFramebuffer {
        if !self.was_consulted.load(Ordering::Relaxed) {
            // Another thread may be replacing the images, having seen that no frame has begun.
            let _back = self.back_buffer.lock();
            self.was_consulted.store(true, Ordering::Relaxed);
        }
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
