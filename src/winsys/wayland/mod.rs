//! Wayland compositors, which get their pictures through `wl_shm`.
//!
//! Requests travel on the program's connection. Their events go to queues of our own, so none of the program's
//! listeners runs inside an EGL call. No wait for the compositor is without an end.

mod buffer;
mod compositor;
mod connection;
mod damage;
mod protocol;
mod proxy;
mod swapchain;
mod window;

pub(super) use self::compositor::Compositor;
pub use self::connection::is_display;
pub(super) use self::window::{Refusal, Window};
