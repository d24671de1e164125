//! A compositor that has answered, and has `wl_shm`.

use std::ffi::{CStr, c_void};
use std::sync::Arc;
use std::time::{Duration, Instant};

use wayland_sys::common::wl_argument;

use super::connection::{Connection, Queue, is_display};
use super::protocol::{DISPLAY_GET_REGISTRY, LIBRARY, REGISTRY_BIND, REGISTRY_GLOBAL_EVENT};
use super::proxy::{NEW_OBJECT, Proxy, int};
use crate::host::say;
use crate::winsys::lease::Lease;

const PATIENCE: Duration = Duration::from_secs(5);

pub struct Compositor {
    pub(super) connection: Arc<Connection>,
    pub(super) shm: Proxy,
}

/// The number by which a registry offers `wl_shm`.
///
/// # Safety
/// The arguments are those of a registry's event.
unsafe fn name_of_shm(opcode: u32, arguments: *const wl_argument) -> Option<u32> {
    // SAFETY: this event has a number, an interface's name and a version.
    unsafe {
        (opcode == REGISTRY_GLOBAL_EVENT && CStr::from_ptr((*arguments.add(1)).s) == c"wl_shm").then(|| (*arguments).u)
    }
}

fn complain<T>(message: &str) -> Option<T> {
    say(message);
    None
}

impl Compositor {
    /// # Safety
    /// `display` is null for the default socket, or else an open display of some platform.
    pub unsafe fn connect(display: *mut c_void) -> Option<Self> {
        // SAFETY: every kind of display holds at least one word.
        if !display.is_null() && !unsafe { is_display(display) } {
            return complain("the native display given for EGL's Wayland platform is not a wl_display");
        }
        if !display.is_null() && LIBRARY.is_none() {
            return complain("Wayland windows need libwayland-client.so.0, of release 1.11 or later");
        }
        // SAFETY: it is null or a `wl_display`.
        let connection = unsafe { Connection::new(display.cast()) }?;
        let (queue, library) = (Queue::new(&connection)?, connection.library);
        // SAFETY: the connection was just checked, and the arguments and the listener are the registry's.
        let registry = unsafe {
            let display = Proxy::display(&queue)?;
            display.create(DISPLAY_GET_REGISTRY, &mut [NEW_OBJECT], library.registry, None)?.listening(name_of_shm)
        };
        let answer = Proxy::sync(&queue)?;
        if !queue.wait_until(Instant::now() + PATIENCE, || answer.has_heard()).ok()? {
            return complain("the Wayland compositor does not answer");
        }
        let name = registry.note().or_else(|| complain("the Wayland compositor has no wl_shm"))?;
        let mut arguments = [wl_argument { u: name }, wl_argument { s: library.shm.name }, int(1), NEW_OBJECT];
        // SAFETY: the wait checked the connection, and the arguments are the request's.
        let shm = unsafe { registry.create(REGISTRY_BIND, &mut arguments, library.shm, None) }?;
        Some(Self { connection, shm })
    }

    /// `None` if the connection is our own.
    pub fn lease(&self) -> Option<&Lease> {
        (!self.connection.is_own).then_some(&self.connection.lease)
    }
}
