//! Draws and clears as a chunk stores them.

use std::ops::Range;
use std::sync::Arc;

use super::area::Area;
use super::counter::Counter;
use super::draw::{IndexSize, RasterState};
use super::feedback::Feedback;
use super::kernels::{Pipeline, Role};
use super::patches::{PatchRange, Patches};
use super::topology::Topology;
use crate::pipeline::shader::PatchShape;
use crate::pipeline::{DRAW_BUFFERS, StencilValues};

/// The state that consecutive draws often share.
#[derive(Clone)]
pub struct Style {
    pub pipeline: Arc<Pipeline>,
    pub raster: RasterState,
    pub viewport: [f32; 4],
    pub depth_range: [f32; 2],
    pub point_fade_threshold: f32,
    /// The framebuffer, within the scissor.
    pub bounds: Area,
    /// Polygons are confined to the viewport too, in place of clipping to its sides.
    pub polygon_bounds: Area,
    /// A byte per sample: all ones, unless sample coverage takes it away.
    pub sample_mask: u32,
    pub counter: Option<Arc<Counter>>,
}

pub struct Draw {
    pub style: usize,
    /// Where each kernel's words start in `Chunk::uniforms`, by `Role`.
    pub uniforms: [u32; Role::ALL.len()],
    pub feedback: Option<Arc<Feedback>>,
    pub stencil: [StencilValues; 2],
    pub source: Source,
}

pub enum Source {
    Elements {
        indices: Option<IndexData>,
        pieces: Range<usize>,
        /// Each draws all the pieces.
        instances: Range<u32>,
    },
    /// Patches whose vertices are shaded, and the levels that all of them have if no control shader gives any.
    /// The chunk is not drawn, but leaves `Chunk::patches`.
    Control {
        indices: Option<IndexData>,
        pieces: Range<usize>,
        instances: Range<u32>,
        levels: [f32; PatchShape::LEVELS],
    },
    Patches(Arc<Patches>, PatchRange),
    /// A draw that chooses viewports is followed by one of these for each further viewport, to take its primitives.
    Viewport,
    /// One vertex, already in `Chunk::vertices`, stretched over an area.
    Rectangle {
        vertex: u32,
        area: Area,
    },
}

/// Indices in one of `Chunk::buffers`.
#[derive(Clone, Copy)]
pub struct IndexData {
    /// That of position `readable.start`.
    pub address: usize,
    pub size: IndexSize,
    pub base_vertex: i32,
    /// Positions outside this range read as index 0.
    pub readable: [u32; 2],
}

/// A segment, or the part of a long one that fell in this chunk.
#[derive(Clone, Copy)]
pub struct Piece {
    pub topology: Topology,
    pub first: u32,
    pub count: u32,
    /// The segment's first element: the centre of a fan, or where a loop closes.
    pub anchor: u32,
    pub is_last: bool,
    /// The `gl_PrimitiveID` of its first primitive.
    pub first_id: u32,
    /// Only the first is drawn.
    pub stream: u8,
}

impl Piece {
    /// A whole segment, from a stage that makes its own primitives.
    pub fn made(topology: Topology, count: usize, first_id: u32) -> Piece {
        Piece { topology, first: 0, count: count as u32, anchor: 0, is_last: true, first_id, stream: 0 }
    }
}

impl Draw {
    #[inline(always)]
    pub fn words<'a>(&self, role: Role, uniforms: &'a [u32]) -> &'a [u32] {
        &uniforms[self.uniforms[role as usize] as usize..]
    }
}

/// Each value comes with the bits that it replaces.
pub struct ClearCommand {
    pub area: Area,
    pub colors: [Option<[u128; 2]>; DRAW_BUFFERS],
    pub depth: Option<u32>,
    pub stencil: Option<(u8, u8)>,
}

pub enum Command {
    Draw(Draw),
    Clear(Box<ClearCommand>),
}
