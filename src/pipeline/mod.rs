//! State to IR: the vertex and fragment kernels, written as functions that emit code.
//!
//! A draw has up to three kernels. One shades vertices. One tests depth and stencil, and reports what passed. One
//! shades and blends what is left; it does the tests too where their outcome depends on the shading.
#![forbid(unsafe_code)]

mod bindings;
mod cell_texels;
pub mod compute;
pub mod derived;
pub mod fragment;
mod images;
pub mod layout;
mod sampling;
pub mod shader;
mod state;
mod texels;
mod values;
pub mod vertex;

pub use bindings::StageBindings;
pub use images::ImageShape;
pub use sampling::{Filter, Sampler, SamplerShape, Samplers, TextureKind, Wrap};
pub use state::*;
pub use values::*;
