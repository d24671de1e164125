//! A chunk: a few thousand vertices' worth of commands, and later the primitives that came of them.

use std::ops::{Deref, DerefMut, Range};
use std::sync::{Arc, Mutex};

use super::area::Area;
use super::geometry::Bins;
use super::kernels::Pipeline;
use super::{Buffer, Counter, IndexSize, RasterState, Topology};
use crate::image::OutOfMemory;
use crate::pipeline::layout::vertex_word;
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
    /// A byte per sample: all ones, unless sample coverage takes it away.
    pub sample_mask: u32,
    pub counter: Option<Arc<Counter>>,
}

pub struct Draw {
    pub style: usize,
    /// Where the vertex, test and shade kernels' words start in `Chunk::uniforms`.
    pub uniforms: [usize; 3],
    pub geometry_uniforms: usize,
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
    /// One vertex, already in `Chunk::vertices`, stretched over an area.
    Rectangle { vertex: u32, area: Area },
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Its vertices run counter-clockwise.
    Triangle,
    Line,
    Point,
    /// A pixel rectangle or a clear, whose command has the area.
    Area,
}

/// Each tile that a primitive touches has a copy, so that tiles read their work in sequence.
#[repr(C, align(32))]
#[derive(Clone, Copy)]
pub struct Primitive {
    /// Byte offsets into `Chunk::vertices`. The fourth is the provoking vertex; unused ones repeat the first.
    pub vertices: [u32; 4],
    pub command: u16,
    pub shape: Shape,
    pub is_back: bool,
    /// For a line, the stipple counter at its start. For a smooth triangle, a bit for each boundary edge.
    pub detail: u16,
    /// Of a layered target. One that it lacks counts as 0.
    pub layer: u16,
    /// These two are for the binner: the place in the order of drawing, and the column and row of this copy.
    pub sequence: u32,
    pub tile: [u16; 2],
}

impl Primitive {
    #[inline(always)]
    pub fn new(command: u16, shape: Shape, vertices: [u32; 4], is_back: bool) -> Primitive {
        Primitive { vertices, command, shape, is_back, detail: 0, layer: 0, sequence: 0, tile: [0; 2] }
    }
}

#[derive(Default)]
pub struct Chunk {
    pub commands: Vec<Command>,
    pub styles: Vec<Style>,
    pub pieces: Vec<Piece>,
    pub uniforms: Vec<u32>,
    /// What the addresses among the uniforms and indices point into. Released once vertices are shaded.
    pub buffers: Vec<Arc<Buffer>>,
    /// A measure of the work so far.
    pub cost: usize,

    pub vertices: Vertices,
    pub bins: Bins,
}

impl Chunk {
    fn capacity_bytes(&self) -> usize {
        4 * (self.vertices.0.capacity() + self.uniforms.capacity()) + self.bins.capacity_bytes()
    }

    pub fn hold(&mut self, buffer: &Arc<Buffer>) {
        if !self.buffers.iter().rev().take(8).any(|held| Arc::ptr_eq(held, buffer)) {
            self.buffers.push(buffer.clone());
        }
    }
}

/// Shaded vertices, named by their byte offsets. See `pipeline::layout::vertex_word`.
#[derive(Default)]
pub struct Vertices(pub Vec<u32>);

impl Vertices {
    /// Makes room for more words, within the reach of an offset.
    #[inline(always)]
    pub fn reserve(&mut self, words: usize) -> Result<(), OutOfMemory> {
        if self.0.len() + words < 1 << 29 { Ok(self.0.try_reserve(words)?) } else { Err(OutOfMemory) }
    }

    /// Returns the copy.
    pub fn copy(&mut self, vertex: u32, words: usize) -> u32 {
        let (copy, first) = (self.end(), vertex as usize / 4);
        self.0.extend_from_within(first..first + words);
        copy
    }

    pub fn end(&self) -> u32 {
        4 * self.0.len() as u32
    }

    #[inline(always)]
    pub fn address(&self, vertex: u32) -> *const u8 {
        self.0.as_ptr().cast::<u8>().wrapping_add(vertex as usize)
    }

    #[inline(always)]
    pub fn word(&self, vertex: u32, word: usize) -> u32 {
        self.0[vertex as usize / 4 + word]
    }

    #[inline(always)]
    pub fn float(&self, vertex: u32, word: usize) -> f32 {
        f32::from_bits(self.word(vertex, word))
    }

    /// In subpixels.
    #[inline(always)]
    pub fn position(&self, vertex: u32) -> [i32; 2] {
        let unpack = |word| self.word(vertex, word) as i32 >> vertex_word::FLAG_BITS;
        [unpack(vertex_word::X), unpack(vertex_word::Y)]
    }

    /// The `vertex_flag` bits, with the user planes' in the second byte.
    #[inline(always)]
    pub fn flags(&self, vertex: u32) -> i32 {
        (self.word(vertex, vertex_word::X) & 0xff | (self.word(vertex, vertex_word::Y) & 0xff) << 8) as i32
    }
}

/// A chunk whose allocations go back to a pool, since fresh pages cost more than the work done in them.
pub struct PooledChunk(Option<Box<Chunk>>);

// Only ever tried, never waited for, so a fork cannot leave it blocking.
#[allow(clippy::vec_box)]
static POOL: Mutex<Vec<Box<Chunk>>> = Mutex::new(Vec::new());
const POOL_CHUNKS: usize = 64;
const POOL_BYTES: usize = 32 << 20;

impl Default for PooledChunk {
    fn default() -> PooledChunk {
        PooledChunk(Some(POOL.try_lock().ok().and_then(|mut pool| pool.pop()).unwrap_or_default()))
    }
}

impl Drop for PooledChunk {
    fn drop(&mut self) {
        let Some(mut chunk) = self.0.take() else { return };
        let Chunk { commands, styles, pieces, uniforms, buffers, cost, vertices, bins } = &mut *chunk;
        commands.clear();
        styles.clear();
        pieces.clear();
        uniforms.clear();
        buffers.clear();
        vertices.0.clear();
        bins.clear();
        *cost = 0;
        let Ok(mut pool) = POOL.try_lock() else { return };
        let bytes: usize = pool.iter().chain([&chunk]).map(|chunk| chunk.capacity_bytes()).sum();
        if pool.len() < POOL_CHUNKS && bytes <= POOL_BYTES {
            pool.push(chunk);
        }
    }
}

impl Deref for PooledChunk {
    type Target = Chunk;

    fn deref(&self) -> &Chunk {
        self.0.as_ref().expect("present until dropped")
    }
}

impl DerefMut for PooledChunk {
    fn deref_mut(&mut self) -> &mut Chunk {
        self.0.as_mut().expect("present until dropped")
    }
}
