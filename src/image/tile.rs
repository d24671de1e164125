//! What is known of each tile of an image, which makes clears lazy and lets draws skip work.

use std::sync::atomic::{AtomicU8, AtomicU64, Ordering};

use super::sketch::{SharedSketch, SketchTriangle};
use super::tiling::{CELL_HEIGHT, CELL_WIDTH, TILE_PIXELS, TILE_SIZE};
use super::{Image, Layout};
use crate::host;

const MIXED: u8 = 0;

/// Every texel has the value, and so has the memory.
const UNIFORM: u8 = 1;

/// Every texel has the value, but the memory is stale.
const PENDING: u8 = 2;

/// Its `Sketch` has it, and the memory is stale.
const SKETCHED: u8 = 3;

/// Like `MIXED`, with a note from the rasterizer in place of the value. Any write drops the note.
const NOTED: u8 = 4;

#[derive(Default)]
pub(super) struct TileState {
    kind: AtomicU8,
    value: [AtomicU64; 2],
}

impl TileState {
    pub fn zeroed() -> TileState {
        TileState { kind: AtomicU8::new(UNIFORM), ..TileState::default() }
    }

    #[inline]
    fn set(&self, kind: u8, value: u128) {
        self.value[0].store(value as u64, Ordering::Relaxed);
        self.value[1].store((value >> 64) as u64, Ordering::Relaxed);
        self.kind.store(kind, Ordering::Release);
    }

    #[inline]
    fn value(&self) -> u128 {
        u128::from(self.value[0].load(Ordering::Relaxed)) | u128::from(self.value[1].load(Ordering::Relaxed)) << 64
    }
}

/// One tile of one layer, with all its samples. Only one thread at a time may change it.
#[derive(Clone, Copy)]
pub struct Tile<'a> {
    pub image: &'a Image,
    pub corner: [u32; 2],
    pub layer: u32,
    number: usize,
    state: Option<&'a TileState>,
}

impl Image {
    /// Starts to keep track of the tiles. With no memory for that, clears are only slower.
    pub fn prepare_for_drawing(&self) {
        self.storage.track_tiles(TileState::default).ok();
    }

    /// The one around a pixel of the image.
    #[inline]
    pub fn tile(&self, x: u32, y: u32, layer: u32) -> Tile<'_> {
        assert!(x < self.width() && y < self.height() && layer < self.layers(), "a tile lies inside its image");
        let number = self.extent.first_tile + layer as usize * self.extent.tiles_in_layer() + self.tile_number(x, y);
        let state = self.storage.tiles.get().map(|tiles| &tiles[number]);
        Tile { image: self, corner: [x - x % TILE_SIZE, y - y % TILE_SIZE], layer, number, state }
    }

    pub fn tiles(&self) -> impl Iterator<Item = Tile<'_>> {
        let starts = |size: u32| (0..size).step_by(TILE_SIZE as usize);
        (0..self.layers()).flat_map(move |layer| {
            starts(self.height()).flat_map(move |y| starts(self.width()).map(move |x| self.tile(x, y, layer)))
        })
    }
}

impl<'a> Tile<'a> {
    #[inline]
    fn kind(self) -> u8 {
        self.state.map_or(MIXED, |state| state.kind.load(Ordering::Acquire))
    }

    #[inline]
    pub fn slice(self, sample: u32) -> u32 {
        self.layer * self.image.samples() + sample
    }

    /// That of its first texel.
    #[inline]
    pub fn address(self, sample: u32) -> *mut u8 {
        self.image.address(self.corner[0], self.corner[1], self.slice(sample))
    }

    /// The value of every texel, if it was cleared and not drawn to since.
    #[inline]
    pub fn uniform_value(self) -> Option<u128> {
        self.state.filter(|_| matches!(self.kind(), UNIFORM | PENDING)).map(TileState::value)
    }

    #[inline]
    pub fn note(self) -> Option<u128> {
        self.state.filter(|_| self.kind() == NOTED).map(TileState::value)
    }

    /// Leaves a note, unless more is known of it than that it is mixed.
    #[inline]
    pub fn set_note(self, note: u128) {
        if let (Some(state), MIXED | NOTED) = (self.state, self.kind()) {
            state.set(NOTED, note);
        }
    }

    fn sketch(self) -> Option<&'a SharedSketch> {
        let first = self.image.storage.sketches.as_ref()?.base().cast::<SharedSketch>();
        // SAFETY: the storage has a sketch for each tile, which starts as zeros and changes only through atomics.
        Some(unsafe { &*first.add(self.number) })
    }

    /// Only in the first level, which is where kernels look for them.
    #[inline]
    pub fn can_sketch(self) -> bool {
        self.image.storage.may_sketch()
            && self.image.offset() == 0
            && matches!(self.kind(), UNIFORM | PENDING | SKETCHED)
    }

    /// Adds to the sketch of a tile that `can_sketch`. Returns false, with nothing done, if there is no room.
    pub fn add_to_sketch(self, triangles: &[SketchTriangle]) -> bool {
        let (Some(state), Some(sketch)) = (self.state, self.sketch()) else { return false };
        let has_room = sketch.add(triangles, state.value() as u32);
        if has_room {
            state.kind.store(SKETCHED, Ordering::Release);
        }
        has_room
    }

    /// Has kernels read its memory again.
    fn drop_sketch(self) {
        if let (SKETCHED, Some(sketch)) = (self.kind(), self.sketch()) {
            sketch.clear();
        }
    }

    #[cold]
    fn draw_sketch(self, state: &TileState) {
        let (Some(sketch), (rows, texels)) = (self.sketch().map(SharedSketch::load), self.runs()) else { return };
        host::vectorized(
            #[inline(always)]
            || {
                for (y, start) in (0..).zip(rows) {
                    let row = sketch.row(y, self.image.format().depth());
                    // SAFETY: as in `fill`.
                    unsafe { start.cast::<u32>().copy_from_nonoverlapping(row.as_ptr(), texels) };
                }
            },
        );
        self.drop_sketch();
        state.kind.store(MIXED, Ordering::Release);
    }

    /// Clears it, without touching its texels yet if it can. `finish` must follow.
    pub fn clear(self, texel: u128) {
        let Some(state) = self.state else {
            self.fill(texel);
            return self.image.storage().solidity.forget();
        };
        if self.uniform_value() != Some(texel) {
            self.drop_sketch();
            state.set(PENDING, texel);
        }
    }

    /// Writes out a lazy clear or a sketch, so that its memory can be read.
    #[inline]
    pub fn settle(self) {
        match (self.state, self.kind()) {
            (Some(state), PENDING) => {
                self.fill(state.value());
                state.kind.store(UNIFORM, Ordering::Release);
            }
            (Some(state), SKETCHED) => self.draw_sketch(state),
            _ => {}
        }
    }

    /// Call it before writing its memory.
    #[inline]
    pub fn touch(self) {
        if let Some(state) = self.state.filter(|_| self.kind() != MIXED) {
            self.settle();
            state.kind.store(MIXED, Ordering::Release);
        }
    }

    /// Ends a piece of work on it.
    #[inline]
    pub fn finish(self) {
        let stays_lazy =
            !self.image.storage.is_sampled() || self.kind() != UNIFORM && self.can_sketch() && self.add_to_sketch(&[]);
        if !stays_lazy {
            self.settle();
        }
    }

    /// The start of each stretch of its memory, and the texels of one.
    #[inline]
    pub fn runs(self) -> (impl Iterator<Item = *mut u8>, usize) {
        let (image, [x, y]) = (self.image, self.corner);
        let reach = |size: u32, start: u32, cell: u32| (size - start).next_multiple_of(cell).min(TILE_SIZE);
        let (samples, bytes) = (image.samples(), image.texel_bytes());
        // Only tiled images have several samples.
        let (count, apart, texels) = match image.layout() {
            Layout::Tiled => (samples, image.slice_texels(), TILE_PIXELS),
            Layout::Linear => {
                (reach(image.height(), y, CELL_HEIGHT), image.pitch(), reach(image.width(), x, CELL_WIDTH) as usize)
            }
        };
        let start = self.address(0);
        ((0..count as usize).map(move |run| start.wrapping_add(run * apart * bytes)), texels)
    }

    fn fill(self, texel: u128) {
        let bytes = self.image.texel_bytes();
        let mut repeated = texel & self.image.format().all_bits();
        for width in [1, 2, 4, 8].into_iter().filter(|&width| width >= bytes) {
            repeated |= repeated << (8 * width);
        }
        let pattern: [u8; 32] = bytemuck::cast([repeated.to_le_bytes(); 2]);
        let (runs, texels) = self.runs();
        let length = texels * bytes;
        host::vectorized(
            #[inline(always)]
            || {
                for start in runs {
                    // SAFETY: the runs lie in the image with its padding, and this thread alone is changing the tile.
                    unsafe {
                        (0..length / 32).for_each(|block| start.cast::<[u8; 32]>().add(block).write(pattern));
                        if !length.is_multiple_of(32) {
                            start.add(length / 32 * 32).copy_from_nonoverlapping(pattern.as_ptr(), length % 32);
                        }
                    }
                }
            },
        );
    }
}
