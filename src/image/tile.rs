//! What is known of each tile of an image, which makes clears lazy and lets draws skip work.

use std::sync::atomic::{AtomicU8, AtomicU64, Ordering};

use super::tiling::{CELL_HEIGHT, CELL_WIDTH, TILE_PIXELS, TILE_SIZE};
use super::{Image, Layout};

const MIXED: u8 = 0;

/// Every texel has the value, and so has the memory.
const UNIFORM: u8 = 1;

/// Every texel has the value, but the memory is stale.
const PENDING: u8 = 2;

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
        Tile { image: self, corner: [x - x % TILE_SIZE, y - y % TILE_SIZE], layer, state }
    }

    pub fn tiles(&self) -> impl Iterator<Item = Tile<'_>> {
        let starts = |size: u32| (0..size).step_by(TILE_SIZE as usize);
        (0..self.layers()).flat_map(move |layer| {
            starts(self.height()).flat_map(move |y| starts(self.width()).map(move |x| self.tile(x, y, layer)))
        })
    }
}

impl Tile<'_> {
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
        self.state.filter(|_| self.kind() != MIXED).map(TileState::value)
    }

    /// Clears it, without touching its texels yet if it can. `finish` must follow.
    pub fn clear(self, texel: u128) {
        let Some(state) = self.state else { return self.fill(texel) };
        if self.uniform_value() != Some(texel) {
            state.value[0].store(texel as u64, Ordering::Relaxed);
            state.value[1].store((texel >> 64) as u64, Ordering::Relaxed);
            state.kind.store(PENDING, Ordering::Release);
        }
    }

    /// Writes out a lazy clear, so that its memory can be read.
    #[inline]
    pub fn settle(self) {
        if let (Some(state), PENDING) = (self.state, self.kind()) {
            self.fill(state.value());
            state.kind.store(UNIFORM, Ordering::Release);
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
        if self.image.storage.is_sampled() {
            self.settle();
        }
    }

    /// The start of each stretch of its memory, and the texels of one.
    pub fn runs(self) -> (impl Iterator<Item = *mut u8>, usize) {
        let (image, [x, y]) = (self.image, self.corner);
        let reach = |size: u32, start: u32, cell: u32| (size - start).next_multiple_of(cell).min(TILE_SIZE);
        let (rows, texels) = match image.layout() {
            Layout::Tiled => (1, TILE_PIXELS),
            Layout::Linear => (reach(image.height(), y, CELL_HEIGHT), reach(image.width(), x, CELL_WIDTH) as usize),
        };
        (
            (0..image.samples())
                .flat_map(move |sample| (0..rows).map(move |row| image.address(x, y + row, self.slice(sample)))),
            texels,
        )
    }

    fn fill(self, texel: u128) {
        let bytes = self.image.texel_bytes();
        let pattern: [u8; 32] = std::array::from_fn(|index| (texel >> (8 * (index & (bytes - 1)))) as u8);
        let (runs, texels) = self.runs();
        // SAFETY: the runs lie in the image with its padding, and this thread alone is changing the tile.
        runs.for_each(|start| unsafe { fill_bytes(start, texels * bytes, &pattern) });
    }
}

/// # Safety
/// `start` is valid for `length` bytes.
unsafe fn fill_bytes(start: *mut u8, length: usize, pattern: &[u8; 32]) {
    #[inline(always)]
    unsafe fn fill(start: *mut u8, length: usize, pattern: [u8; 32]) {
        // SAFETY: the caller's promise.
        unsafe {
            (0..length / 32).for_each(|block| start.cast::<[u8; 32]>().add(block).write(pattern));
            if !length.is_multiple_of(32) {
                start.add(length / 32 * 32).copy_from_nonoverlapping(pattern.as_ptr(), length % 32);
            }
        }
    }

    #[cfg(target_arch = "x86_64")]
    if crate::host::has_avx2() {
        #[target_feature(enable = "avx2")]
        unsafe fn with_wide_stores(start: *mut u8, length: usize, pattern: &[u8; 32]) {
            // SAFETY: the caller's promise.
            unsafe { fill(start, length, *pattern) }
        }
        // SAFETY: the CPU has this feature.
        return unsafe { with_wide_stores(start, length, pattern) };
    }
    // SAFETY: the caller's promise.
    unsafe { fill(start, length, *pattern) }
}
