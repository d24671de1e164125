//! The program's own Xlib connection.

mod courier;
mod ffi;
mod host;
mod socket;
mod wire;

pub use self::host::Host;
