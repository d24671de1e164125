//! From draws to pixels: commands, clipping, bins, tiles and the threads that work through them.
//!
//! A `Device` records draws into chunks. Any thread turns a chunk into binned primitives (`geometry`). The chunks
//! for one framebuffer form a scene, whose tiles run in parallel, each in submission order (`tile`). A dispatch is a
//! scene too. Each waits for those up to the last that shares memory with it (`queue`).

mod area;
mod bins;
mod buffer;
mod cache;
mod chunk;
mod command;
mod copies;
mod counter;
mod device;
mod dispatch;
mod draw;
mod export;
mod feedback;
mod geometry;
mod indices;
mod journal;
mod kernels;
mod key;
mod limits;
mod measure;
mod patches;
mod queue;
mod scene;
mod shader_image;
mod simd;
pub mod tessellator;
mod texture;
mod tile;
mod topology;
mod tracked;
mod vertices;
mod winding;
mod window_vertex;

pub use area::Rect;
pub use buffer::{Buffer, BufferRange, Writable, words_of};
pub use copies::Copies;
pub use counter::{Counter, clock};
pub use device::Device;
pub use draw::*;
pub use export::{ByteOrder, Destination, PlainTiles};
pub use feedback::{Feedback, Recorder};
pub use indices::{index_range, split_at_restarts};
pub use journal::Journal;
pub use limits::*;
pub use queue::{Ticket, thread_count};
pub use shader_image::ShaderImage;
pub use texture::{MAX_BUFFER_TEXELS, Texture};
pub use topology::{Segment, Topology};
pub use tracked::Tracked;
pub use window_vertex::{Reported, WindowVertex};

use crate::backend::Backend;

/// The back end's name, for GL_RENDERER.
pub fn backend_name() -> &'static str {
    Backend::chosen().name()
}
