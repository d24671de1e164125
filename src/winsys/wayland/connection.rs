//! A `wl_display`, and queues for our events on it.

use std::ffi::{CStr, c_short, c_void};
use std::io::{self, ErrorKind};
use std::ptr::NonNull;
use std::sync::Arc;
use std::time::Instant;

use wayland_sys::client::{wl_display, wl_event_queue, wl_proxy};

use super::protocol::{LIBRARY, Library};
use crate::winsys::lease::Lease;

pub struct Connection {
    pub library: &'static Library,
    pub display: *mut wl_display,
    pub lease: Lease,
    /// Whether we connected, rather than the program.
    pub is_own: bool,
}

// SAFETY: libwayland locks the display in every call.
unsafe impl Send for Connection {}
// SAFETY: as above.
unsafe impl Sync for Connection {}

/// The connection has been closed, or the compositor has gone.
pub struct Lost;

/// A `wl_display` starts with the address of its interface, so telling one takes no libwayland.
///
/// # Safety
/// `native` points to at least one word.
pub unsafe fn is_display(native: *const c_void) -> bool {
    // SAFETY: the caller vouches for the word, `dladdr` takes any address, and the loader's names end in zero.
    unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        libc::dladdr(native.cast::<*const c_void>().read(), &mut found) != 0
            && !found.dli_sname.is_null()
            && CStr::from_ptr(found.dli_sname) == c"wl_display_interface"
    }
}

impl Connection {
    /// # Safety
    /// `display` is the program's and is connected, or is null for a new connection to the default socket.
    pub unsafe fn new(display: *mut wl_display) -> Option<Arc<Self>> {
        let (library, is_own) = (LIBRARY.as_ref()?, display.is_null());
        // SAFETY: the caller vouches for the display, and a null name is the default one.
        unsafe {
            let display = if is_own { (library.client.wl_display_connect)(std::ptr::null()) } else { display };
            let lease = Lease::new((library.client.wl_display_get_fd)(NonNull::new(display)?.as_ptr()))?;
            Some(Arc::new(Self { library, display, lease, is_own }))
        }
    }

    /// Only after this has passed may a call touch the display or its objects.
    pub fn check(&self) -> Result<(), Lost> {
        // SAFETY: the display lasts as long as the lease.
        let works = self.lease.is_valid() && unsafe { (self.library.client.wl_display_get_error)(self.display) } == 0;
        if works { Ok(()) } else { Err(Lost) }
    }

    /// Whether an object is known to be another connection's, where a request of ours would be a fatal error.
    ///
    /// # Safety
    /// `object` is a live proxy, and `check` has passed.
    pub unsafe fn is_stranger(&self, object: *mut wl_proxy) -> bool {
        // libwayland has a function for this only from 1.23 on. The display is a proxy too, which confirms the layout.
        const DISPLAY_WORD: usize = 3;
        // SAFETY: a proxy has been longer than this in every release.
        let owner = |proxy: *mut wl_proxy| unsafe { proxy.cast::<*mut wl_display>().add(DISPLAY_WORD).read() };
        owner(self.display.cast()) == self.display && owner(object) != self.display
    }

    /// Sends all requests so far. False if the socket has had no room for them by the deadline.
    pub fn flush(&self, deadline: Instant) -> Result<bool, Lost> {
        loop {
            self.check()?;
            // SAFETY: the check has passed.
            if unsafe { (self.library.client.wl_display_flush)(self.display) } >= 0 {
                return Ok(true);
            }
            if io::Error::last_os_error().kind() != ErrorKind::WouldBlock {
                return Err(Lost);
            }
            if !self.poll(libc::POLLOUT, deadline) || Instant::now() >= deadline {
                return Ok(false);
            }
        }
    }

    /// Whether the socket became ready, or broke, by the deadline.
    fn poll(&self, events: c_short, deadline: Instant) -> bool {
        loop {
            let milliseconds = deadline.saturating_duration_since(Instant::now()).as_micros().div_ceil(1000);
            let mut socket = libc::pollfd { fd: self.lease.socket, events, revents: 0 };
            // SAFETY: the count is that of the records.
            let ready = unsafe { libc::poll(&mut socket, 1, milliseconds as i32) };
            if ready >= 0 || io::Error::last_os_error().kind() != ErrorKind::Interrupted {
                return ready > 0;
            }
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if self.is_own && self.lease.is_valid() {
            // SAFETY: it is ours, and each of its queues and objects held on to this value.
            unsafe { (self.library.client.wl_display_disconnect)(self.display) };
        }
    }
}

/// Its objects hold on to it, since libwayland wants them destroyed first.
pub struct Queue {
    pub connection: Arc<Connection>,
    pub raw: *mut wl_event_queue,
}

// SAFETY: libwayland guards a queue with its display's lock.
unsafe impl Send for Queue {}
// SAFETY: as above.
unsafe impl Sync for Queue {}

impl Queue {
    pub fn new(connection: &Arc<Connection>) -> Option<Arc<Self>> {
        connection.check().ok()?;
        // SAFETY: the check has passed.
        let raw = unsafe { (connection.library.client.wl_display_create_queue)(connection.display) };
        (!raw.is_null()).then(|| Arc::new(Self { connection: connection.clone(), raw }))
    }

    /// Handles events until a condition holds, or else until the deadline, when the result is false. It looks at the
    /// socket at least once, and takes turns there with the program's threads.
    pub fn wait_until(&self, deadline: Instant, condition: impl Fn() -> bool) -> Result<bool, Lost> {
        let Connection { library: Library { client, .. }, display, .. } = *self.connection;
        let mut is_late = false;
        loop {
            self.connection.check()?;
            // SAFETY: the check has passed, and a read that is prepared is either made or cancelled.
            unsafe {
                if (client.wl_display_dispatch_queue_pending)(display, self.raw) < 0 {
                    return Err(Lost);
                }
                if condition() || is_late {
                    return Ok(condition());
                }
                self.connection.flush(deadline)?;
                if (client.wl_display_prepare_read_queue)(display, self.raw) != 0 {
                    continue;
                }
                if !self.connection.poll(libc::POLLIN, deadline) {
                    (client.wl_display_cancel_read)(display);
                } else if (client.wl_display_read_events)(display) < 0 {
                    return Err(Lost);
                }
            }
            is_late = Instant::now() >= deadline;
        }
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        if self.connection.lease.is_valid() {
            // SAFETY: the display is there, and the queue's objects have gone.
            unsafe { (self.connection.library.client.wl_event_queue_destroy)(self.raw) };
        }
    }
}
