//! The X server.
//!
//! Requests travel on the program's own connection, so they work wherever and whenever the program's do, and keep
//! their order among them. Only EGL's default displays, which come with none, have a connection of ours.

mod font;
mod link;
mod picture;
mod presenter;
mod server;
mod staging;
mod stamp;
mod xcb;
mod xlib;

pub use self::font::Glyph;
pub(super) use self::presenter::Presenter;
pub use self::server::ExtensionCodes;
pub(super) use self::server::{Server, Visual};
pub use self::xlib::Host;
