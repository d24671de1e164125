//! State to IR: the vertex and fragment kernels, written as functions that emit code.
#![forbid(unsafe_code)]

pub mod derived;
mod sampler;
pub mod shader;
mod state;
mod values;

pub use sampler::*;
pub use state::*;
pub use values::*;
