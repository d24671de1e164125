//! The OpenGL state machine. A command validates its arguments, then stores them and marks what became stale.
//!
//! Numbers (matrices, lights, current attributes) are stored straight into the device's `Values`. Modes live in
//! `State`, and `prepare` turns those that changed into the shape of the next draw.
#![forbid(unsafe_code)]

pub mod enums;
pub mod types;

mod answer;
mod attrib_stack;
mod buffer;
mod capability;
mod compute;
mod context;
pub mod debug;
mod direct_access;
pub mod error;
mod es1;
pub mod features;
mod fixed;
mod fragment;
mod framebuffer;
mod get;
mod in_use;
mod inspect;
mod labels;
pub mod limits;
mod lists;
mod multi_bind;
mod names;
mod params;
mod pixels;
mod prepare;
mod queries;
mod render_mode;
mod revision;
pub mod shaders;
mod state;
mod sync;
mod texture;
mod transform_feedback;
mod vertex;
mod viewports;

pub use answer::{Answer, Queried};
pub use context::{ClientMemory, Context, ContextOptions, FIRST_ADDRESS, ShareGroup};
pub use direct_access::Selector;
pub use error::{Error, Result};
pub use es1::from_fixed;
pub use features::{Api, CommandInfo, Feature, Version};
pub use framebuffer::{Drawable, Framebuffer, Naming, Refill, WindowFormat, WindowFramebuffer};
pub use get::RENDERER;
pub use lists::Keep;
pub use names::NameTable;
pub use params::{Component, Family, Params};
pub use pixels::PixelRequest;
pub use texture::{
    CopyEnd, ImageSource, Loan, Region, SamplerBinding, SharedImage, TextureImage, Unshareable, is_proxy,
};
pub use vertex::{
    ArrayName, ArraySource, ControlPoints, DrawCall, IndexList, Indirect, WhichArrays, generic_attribute,
    tex_coord_attribute,
};

/// What nearly every file of this layer needs.
mod prelude {
    pub(super) use super::enums::*;
    pub(super) use super::error::{check, require, unsigned};
    pub(super) use super::prepare::Dirty;
    pub(super) use super::types::*;
    pub(super) use super::{Answer, Api, ClientMemory, Context, Error, Params, Result, limits};
}
