//! GLX, EGL and OSMesa, over one model of configs, contexts and surfaces.
//!
//! Handles given to the program are addresses that are never followed, but looked up in tables, so a stale or invented one is an error, not a crash.
//! Destroying an object removes its handle; a thread that has it current keeps it alive until it lets go.

mod choose;
mod context;
pub mod egl;
pub mod glx;
mod handles;
mod lease;
mod library;
mod mapping;
pub mod osmesa;
mod pixels;
mod surface;
pub mod wayland;
pub mod x11;

pub use self::context::{abandon_context, current_gl};
pub use self::handles::Handle;
