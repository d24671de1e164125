//! From draws to pixels: commands, clipping, bins, tiles and the threads that work through them.
//!
//! A `Device` records draws into chunks. Any thread turns a chunk into binned primitives (`geometry`). The chunks
//! for one framebuffer form a scene, whose tiles run in parallel, each in submission order (`tile`). Scenes run one
//! after another (`queue`).

mod area;
mod buffer;
mod chunk;
mod device;
mod draw;
mod geometry;
mod kernels;
mod measure;
mod queue;
mod scene;
mod simd;
mod texture;
mod tile;
mod topology;
mod tracked;

pub use buffer::Buffer;
pub use device::Device;
pub use draw::*;
pub use geometry::{index_range, split_at_restarts};
pub use queue::{Ticket, thread_count};
pub use scene::clock;
pub use texture::{MAX_BUFFER_TEXELS, Texture};
pub use tracked::Tracked;

/// The back end's name, for GL_RENDERER.
pub fn backend_name() -> &'static str {
    crate::backend::Backend::chosen().name()
}
