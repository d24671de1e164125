//! OpenGL on the CPU, as one C-ABI library that stands in for libGL.
//!
//! The C surface is the product. The Rust modules are public for this crate's own tests and tools, and are not a
//! stable interface. Each may import only those listed after it; see `docs/architecture.md`.

pub mod abi;

pub mod winsys;

pub mod gl;

pub mod glsl;

pub mod raster;

pub mod pipeline;

pub mod backend;

pub mod ir;

pub mod image;

pub mod host;
