//! The buffers of one `wl_surface`, and the requests that show them.

use std::sync::Arc;
use std::time::Instant;

use wayland_sys::client::wl_proxy;
use wayland_sys::common::wl_argument;

use super::buffer::Buffer;
use super::connection::{Connection, Lost, Queue};
use super::protocol::*;
use super::proxy::{NEW_OBJECT, Proxy, int};
use super::{Compositor, damage};
use crate::gl::Refill;
use crate::image::Image;
use crate::raster::Device;
use crate::winsys::surface::{Frame, Size, SwapError};

/// One on the screen, one waiting for it, one on its way and one being drawn.
const MOST_BUFFERS: usize = 4;

pub struct Swapchain {
    queue: Arc<Queue>,
    shm: Proxy,
    surface: Proxy,
    surface_version: u32,
    /// The last is the one that was filled last.
    buffers: Vec<Buffer>,
    /// The callback by which the compositor asks for the next frame.
    next_frame: Option<Proxy>,
    /// Of the picture that the program's damage is relative to. `None` if the compositor does not have that one.
    shown_size: Option<Size>,
}

impl From<Lost> for SwapError {
    fn from(_: Lost) -> Self {
        Self::NoWindow
    }
}

impl Swapchain {
    /// # Safety
    /// `surface` is a live `wl_surface` of the compositor's connection.
    pub unsafe fn new(compositor: &Compositor, surface: *mut wl_proxy) -> Option<Self> {
        let queue = Queue::new(&compositor.connection)?;
        // SAFETY: making the queue checked the connection, and the caller vouches for the surface.
        unsafe {
            Some(Self {
                shm: Proxy::wrap(compositor.shm.raw(), &queue)?,
                surface: Proxy::wrap(surface, &queue)?,
                surface_version: (compositor.connection.library.client.wl_proxy_get_version)(surface),
                buffers: Vec::new(),
                next_frame: None,
                shown_size: None,
                queue,
            })
        }
    }

    pub fn connection(&self) -> &Arc<Connection> {
        &self.queue.connection
    }

    /// The next commit is to damage everything.
    pub fn forget_shown_picture(&mut self) {
        self.shown_size = None;
    }

    /// Puts an image in a buffer, for `commit` to show.
    pub fn fill(&mut self, device: &mut Device, image: &Image, deadline: Instant) -> Result<Refill, SwapError> {
        if !self.connection().flush(deadline)? {
            return Err(SwapError::NoRoom);
        }
        let size = (image.width(), image.height());
        self.wait_for_buffer(deadline)?;
        self.buffers.retain(|buffer| buffer.size == size || !buffer.is_free());
        let free = self.buffers.iter().rposition(|buffer| buffer.size == size && buffer.is_free());
        // If the compositor holds on to all, a frame that may tear is better than memory or a wait without end.
        let taken = free.or((self.buffers.len() == MOST_BUFFERS).then_some(MOST_BUFFERS - 1));
        let reused = taken.map(|index| self.buffers.remove(index)).filter(|buffer| buffer.size == size);
        // SAFETY: the wait checked the connection.
        let fresh = || unsafe { Buffer::new(self.connection().library, &self.shm, image) };
        let mut buffer = reused.or_else(fresh).ok_or(SwapError::NoRoom)?;
        let refill = buffer.fill(device, image);
        self.buffers.push(buffer);
        Ok(refill)
    }

    /// Waits only if no more buffers may be made.
    fn wait_for_buffer(&self, deadline: Instant) -> Result<(), Lost> {
        let has_free = || self.buffers.iter().any(Buffer::is_free);
        if !self.queue.wait_until(Instant::now(), has_free)? && self.buffers.len() == MOST_BUFFERS {
            // A compositor may keep a release back until it has another event to send.
            let _answer = Proxy::sync(&self.queue);
            self.queue.wait_until(deadline, has_free)?;
        }
        Ok(())
    }

    /// A compositor asks for no frames of a window that it does not show, so the deadline sets that one's pace.
    pub fn wait_for_turn(&mut self, deadline: Instant) -> Result<(), Lost> {
        if let Some(callback) = &self.next_frame
            && self.queue.wait_until(deadline, || callback.has_heard())?
        {
            self.next_frame = None;
        }
        Ok(())
    }

    /// Shows the buffer that was filled last, moved by `offset`.
    ///
    /// # Safety
    /// The `wl_surface` is alive.
    pub unsafe fn commit(&mut self, frame: Frame, offset: [i32; 2]) -> Result<(), Lost> {
        self.connection().check()?;
        let (surface, version, callback) = (&self.surface, self.surface_version, self.connection().library.callback);
        let Some(buffer) = self.buffers.last_mut() else { return Ok(()) };
        let is_partial = self.shown_size.replace(buffer.size) == Some(buffer.size) && !frame.damage.is_empty();
        // From this version on, an offset in `attach` is a fatal error.
        let moves_apart = version >= SURFACE_OFFSET_SINCE && offset != [0, 0];
        let [x, y] = if moves_apart { [0, 0] } else { offset };
        // SAFETY: the check has passed, the caller vouches for the surface, and the arguments are the requests'.
        unsafe {
            if frame.interval > 0 && self.next_frame.is_none() {
                self.next_frame =
                    surface.create(SURFACE_FRAME, &mut [NEW_OBJECT], callback, None).map(Proxy::noting_events);
            }
            if moves_apart {
                surface.send(SURFACE_OFFSET, &mut offset.map(int));
            }
            surface.send(SURFACE_ATTACH, &mut [wl_argument { o: buffer.proxy.raw().cast() }, int(x), int(y)]);
            // Plain `damage` is in the surface's units, whose scale and transform only the program knows.
            if is_partial && version >= SURFACE_DAMAGE_BUFFER_SINCE {
                for rectangle in damage::in_buffer(frame.damage, buffer.size) {
                    surface.send(SURFACE_DAMAGE_BUFFER, &mut rectangle.map(int));
                }
            } else {
                surface.send(SURFACE_DAMAGE, &mut [0, 0, i32::MAX, i32::MAX].map(int));
            }
            surface.send(SURFACE_COMMIT, &mut []);
        }
        buffer.note_attachment();
        Ok(())
    }
}
