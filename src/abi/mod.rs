//! The C surface: exported symbols, the current context, and the step from pointers to slices.
//!
//! GL commands are defined with [`entry::commands`], a file per topic. `build.rs` finds them, and writes the exported
//! functions with the registry's signatures under every name that each command has.

mod arguments;
mod client;
mod compute;
pub mod current;
mod entry;
pub mod lookup;

mod buffers;
mod debug;
mod direct_access;
mod egl_images;
mod es1;
mod families;
mod fixed;
mod fragments;
mod framebuffers;
mod named_framebuffers;
mod named_textures;
mod pixels;
mod queries;
mod robustness;
mod samplers;
mod shaders;
mod stubs;
mod textures;
mod vertex_formats;
mod vertices;
mod viewports;
mod winsys;

/// What every file of commands needs.
mod prelude {
    pub(super) use super::client::*;
    pub(super) use super::entry::commands;
    pub(super) use crate::gl::enums::*;
    pub(super) use crate::gl::error::unsigned;
    pub(super) use crate::gl::types::*;
    pub(super) use crate::gl::{Family, Params};
}

#[allow(non_camel_case_types, clippy::all)]
mod signatures {
    use super::arguments::Notation;
    use super::entry::Signature;
    use crate::gl::types::*;
    use crate::gl::{CommandInfo, Context, Result};

    include!(concat!(env!("OUT_DIR"), "/signatures.rs"));
}

/// Each function passes on its caller's promises, which are those of the command's specification.
#[allow(non_snake_case, clippy::all, clippy::undocumented_unsafe_blocks)]
pub mod exports {
    use super::direct_access::selecting;
    use super::entry::{Command, Signature};
    use super::{families, signatures};
    use crate::gl::types::*;
    use crate::gl::{Selector, enums, generic_attribute, tex_coord_attribute};
    use crate::pipeline::Attribute;

    include!(concat!(env!("OUT_DIR"), "/exports.rs"));
}
