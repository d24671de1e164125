//! Pixels in memory: formats, storage, and conversion from and to what programs supply.
//!
//! Every colour format is stored as RGBA8, already expanded (luminance as L, L, L, 1), so that one sampler and one
//! blender serve them all. Depth and stencil are separate images.
//!
//! Queued rendering reads and writes images on other threads. Call `raster::Device::wait_to_read` or
//! `wait_to_write` before touching the texels of an image that a device has seen.

pub mod convert;
mod depth;
pub mod float;
mod format;
mod memory;
mod storage;
pub mod tiling;

pub use depth::DepthFormat;
pub use format::{Channel, Format};
pub use memory::{Memory, OutOfMemory};
pub use storage::{Image, Layout, TileRow};

/// The most texels along one side of any image, its border aside.
pub const MAX_SIZE: u32 = 16384;
