//! Pixels in memory: formats, storage, and conversion from and to what programs supply.
//!
//! A `Storage` holds the levels, layers and samples of a texture or renderbuffer, and an `Image` is a view of one
//! level. Depth and stencil are separate images.
//!
//! Queued rendering reads and writes images on other threads. Call `raster::Device::wait_to_read` or
//! `wait_to_write` before touching the texels of an image that a device has seen.

pub mod blocks;
pub mod convert;
mod depth;
mod field;
pub mod float;
mod format;
pub mod half;
mod ledger;
mod memory;
mod rows;
pub mod sketch;
mod solid;
mod spans;
mod srgb;
mod storage;
mod tile;
mod tile_rows;
pub mod tiling;
mod view;

pub use depth::DepthFormat;
pub use field::Color;
pub use format::{Base, Channel, Format, Number};
pub use ledger::Ledger;
pub use memory::{Memory, OutOfMemory};
pub use storage::{Layout, Plan, Storage};
pub use tile::Tile;
pub use tile_rows::TileRow;
pub use view::Image;

/// The most texels along one side of any image, its border aside.
pub const MAX_SIZE: u32 = 16384;
