//! A chunk: a few thousand vertices' worth of commands, and later the primitives that came of them.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex};

use super::bins::Bins;
use super::buffer::Buffer;
use super::command::{Command, Piece, Style};
use super::feedback::Capture;
use super::patches::Patches;
use super::vertices::Vertices;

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
    pub captures: Vec<Capture>,
    pub patches: Option<Arc<Patches>>,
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
        let Chunk { commands, styles, pieces, uniforms, buffers, cost, vertices, bins, captures, patches } =
            &mut *chunk;
        captures.clear();
        *patches = None;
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
