//! The generators that `build.rs` runs.

mod constants;
mod families;
mod registry;
mod sources;
mod surface;

pub use constants::{egl_enums, enum_names, enums};
pub use registry::Registry;
pub use sources::Sources;
pub use surface::surface;
