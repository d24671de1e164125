//! From draws to pixels: commands, clipping, bins, tiles and the threads that work through them.
//!
//! A `Device` records draws into chunks. Any thread turns a chunk into binned primitives (`geometry`). The chunks
//! for one framebuffer form a scene, whose tiles run in parallel, each in submission order (`tile`). Scenes run one
//! after another (`queue`), as do dispatches. The modules import one another in no circle.

mod area;
mod bins;
mod buffer;
mod cache;
mod chunk;
mod command;
mod counter;
mod device;
mod dispatch;
mod draw;
mod feedback;
mod geometry;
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

pub use area::Rect;
pub use buffer::{Buffer, BufferRange, Writable};
pub use counter::Counter;
pub use device::Device;
pub use draw::*;
pub use feedback::{Feedback, Recorder};
pub use geometry::{index_range, split_at_restarts};
pub use limits::*;
pub use queue::{Ticket, thread_count};
pub use scene::clock;
pub use shader_image::ShaderImage;
pub use texture::{MAX_BUFFER_TEXELS, Texture};
pub use topology::{Segment, Topology};
pub use tracked::Tracked;

/// The back end's name, for GL_RENDERER.
pub fn backend_name() -> &'static str {
    crate::backend::Backend::chosen().name()
}
