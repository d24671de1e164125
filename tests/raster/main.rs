//! The rasterizer through its Rust interface.

mod canvas;
mod coverage;
mod invariance;
mod tessellator;
