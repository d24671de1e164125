//! The generators that `build.rs` runs.

mod constants;
mod direct_access;
mod families;
mod header;
mod registry;
mod sources;
mod surface;

pub use constants::{enum_names, enums, es1_enums};
pub use header::{egl_prototypes, macros};
pub use registry::Registry;
pub use sources::Sources;
pub use surface::surface;
