//! Tiles of depth that are kept as the few triangles that were drawn there, and not as texels.
//!
//! A large shadow map is mostly floor. If only a small picture samples it, working out the texels that are asked for
//! costs far less than writing them all.

use std::mem::offset_of;
use std::sync::atomic::{AtomicU32, Ordering};

use bytemuck::{Pod, Zeroable};

use super::{DepthFormat, TileRow};

/// A smaller image stays in the cache, where drawing it is cheap.
pub const LEAST_TEXELS: usize = 1 << 20;
pub const MOST_TRIANGLES: usize = 7;

/// Pixels count from the tile's corner.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct SketchTriangle {
    /// A pixel is inside where `a * x + b * y + c` is not negative for all three.
    pub a: [i32; 3],
    pub b: [i32; 3],
    pub c: [i32; 3],
    /// It is also within these: left, bottom, right, top.
    pub bounds: [u8; 4],
    pub origin: [f32; 2],
    /// At the origin, then for each pixel in x and y.
    pub depth: [f32; 3],
    /// All ones if the greater depth stays, and zero if the lesser.
    pub keeps_greater: i32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Sketch {
    /// One more than the triangles. Zero if the tile's texels are in memory.
    pub layers: u32,
    /// The word that it was cleared to.
    pub background: u32,
    padding: [u32; 14],
    pub triangles: [SketchTriangle; MOST_TRIANGLES],
}

/// A `Sketch` in a storage, which any thread can reach. The state of its tile orders the accesses.
#[repr(transparent)]
pub(super) struct SharedSketch([AtomicU32; size_of::<Sketch>() / 4]);

impl SharedSketch {
    pub fn load(&self) -> Sketch {
        bytemuck::cast(self.0.each_ref().map(|word| word.load(Ordering::Relaxed)))
    }

    fn store(&self, byte: usize, words: &[u32]) {
        self.0[byte / 4..].iter().zip(words).for_each(|(place, &word)| place.store(word, Ordering::Relaxed));
    }

    /// Returns false, with nothing done, if there is no room.
    pub fn add(&self, triangles: &[SketchTriangle], background: u32) -> bool {
        let layers = self.0[offset_of!(Sketch, layers) / 4].load(Ordering::Relaxed);
        let before = layers.saturating_sub(1) as usize;
        if before + triangles.len() > MOST_TRIANGLES {
            return false;
        }
        let first_free = offset_of!(Sketch, triangles) + before * size_of::<SketchTriangle>();
        self.store(first_free, bytemuck::cast_slice(triangles));
        self.store(offset_of!(Sketch, background), &[background]);
        self.store(offset_of!(Sketch, layers), &[(before + triangles.len() + 1) as u32]);
        true
    }

    /// Has kernels read the tile's memory.
    pub fn clear(&self) {
        self.store(offset_of!(Sketch, layers), &[0]);
    }
}

impl Sketch {
    /// The stored words of a row, as the kernel of the depth test would have left them.
    #[inline(always)]
    pub(super) fn row(&self, y: i32, format: DepthFormat) -> TileRow {
        // Each format gets a loop of its own, which the compiler can vectorize.
        match format {
            DepthFormat::Fixed16 => self.row_in(y, DepthFormat::Fixed16),
            DepthFormat::Fixed24 => self.row_in(y, DepthFormat::Fixed24),
            DepthFormat::Fixed32 => self.row_in(y, DepthFormat::Fixed32),
            DepthFormat::Float => self.row_in(y, DepthFormat::Float),
        }
    }

    #[inline(always)]
    fn row_in(&self, y: i32, format: DepthFormat) -> TileRow {
        let mut row = [self.background; _];
        for triangle in self.triangles.iter().take((self.layers as usize).saturating_sub(1)) {
            let SketchTriangle { a, b, c, origin, depth, .. } = *triangle;
            let [left, bottom, right, top] = triangle.bounds.map(i32::from);
            let at_start = [0, 1, 2].map(|n| b[n] * y + c[n]);
            let is_outside = |n: usize| at_start[n] + (a[n] * left).max(a[n] * (right - 1)) < 0;
            if !(bottom..top).contains(&y) || (0..3).any(is_outside) {
                continue;
            }
            let (at_row, flip) =
                (depth[2].mul_add(y as f32 - origin[1], depth[0]), triangle.keeps_greater.cast_unsigned());
            for (x, stored) in row.iter_mut().enumerate() {
                let column = x as i32;
                let word = format.word_of_units(depth[1].mul_add(column as f32 - origin[0], at_row));
                let edges =
                    (a[0] * column + at_start[0]) | (a[1] * column + at_start[1]) | (a[2] * column + at_start[2]);
                let margins = edges | (column - left) | (right - 1 - column);
                *stored = ((word ^ flip) | (margins >> 31).cast_unsigned()).min(*stored ^ flip) ^ flip;
            }
        }
        row
    }
}
