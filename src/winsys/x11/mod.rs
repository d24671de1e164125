//! The X server.
//!
//! Pictures travel on a connection of our own. Worker threads can use it whatever the program's Xlib allows, and
//! its errors never reach the program's handler. The program's `Display` is used only on the threads that call us,
//! to order its requests before ours and for the values that only Xlib can make.

mod font;
mod host;
mod pixels;
mod presenter;
mod server;

pub use self::font::Glyph;
pub use self::host::Host;
pub(super) use self::presenter::Presenter;
pub(super) use self::server::{Server, Visual};
