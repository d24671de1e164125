//! The generators that `build.rs` runs.

mod constants;
mod direct_access;
mod families;
mod features;
mod header;
mod offers;
mod registry;
mod sources;
mod surface;

pub use constants::{enum_names, enums};
pub use header::{egl_prototypes, macros};
pub use offers::offers;
pub use registry::Registry;
pub use sources::Sources;
pub use surface::surface;
