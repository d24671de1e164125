//! State to IR: the kernels, written as functions that emit code.
//!
//! `vertex` has those before the rasterizer, `fragment` the tests and the shading, and `compute` that of a dispatch.
//! `state` is what changes their code, `values` what they read, and `layout` the memory that they share with `raster`.
#![forbid(unsafe_code)]

mod addressing;
mod attribute;
mod bindings;
mod cell_texels;
mod compare;
pub mod compute;
pub mod derived;
pub mod fragment;
mod images;
pub mod journal;
pub mod layout;
mod limits;
mod sampling;
pub mod shader;
mod state;
mod texels;
mod values;
pub mod vertex;

pub use attribute::*;
pub use bindings::StageBindings;
pub use compare::Compare;
pub use images::ImageShape;
pub use limits::*;
pub use sampling::{Filter, Sampler, SamplerShape, Samplers, TextureKind, Wrap};
pub use state::*;
pub use values::*;
