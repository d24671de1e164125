//! An image: a shared view of texels, with span access that hides their layout.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::tiling::{CELL_HEIGHT, CELL_WIDTH, CELLS_ACROSS, TILE_PIXELS, TILE_SIZE, index_in_tile};
use super::{Format, Memory, OutOfMemory};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Layout {
    /// Row after row, bottom first. The only layout that can be sampled.
    #[default]
    Linear,
    /// Tile after tile. The faster one to draw into, and its clears are lazy.
    Tiled,
}

/// Cloning shares the texels. Layers are the slices of a 3D texture, or the samples of a multisampled target.
#[derive(Clone)]
pub struct Image {
    memory: Arc<Memory>,
    /// In texels from the start of `memory`.
    offset: usize,
    /// Per tile: zero if its texels are in memory, else the value that all of them have, with `PENDING` set.
    pending: Option<Arc<[AtomicU64]>>,
    size: [u32; 3],
    format: Format,
    multisampled: bool,
}

pub type TileRow = [u32; TILE_SIZE as usize];
/// From the first texel of a row of a tile to its last: the row is every other run.
type Runs = [[u32; 4]; 2 * CELLS_ACROSS as usize - 1];

const PENDING: u64 = 1 << 32;
/// Kernels address texels with signed 32-bit indices.
const MAX_TEXELS: usize = i32::MAX as usize - 64;

impl Image {
    /// A texture image. It starts as zeros, expanded by the format.
    pub fn linear(format: Format, width: u32, height: u32, layers: u32) -> Result<Image, OutOfMemory> {
        let image = Image::allocate(format, [width, height, layers], Layout::Linear)?;
        let blank = format.expand(0);
        if blank != 0 {
            // SAFETY: the image is new, so nothing else reaches its texels, and linear texels are words.
            unsafe { std::slice::from_raw_parts_mut(image.texels().cast::<u32>(), image.texel_count()) }.fill(blank);
        }
        Ok(image)
    }

    /// A renderbuffer, a window's buffer or a stencil plane. `samples` is 1 or 4.
    pub fn tiled(format: Format, width: u32, height: u32, samples: u32) -> Result<Image, OutOfMemory> {
        let mut image = Image::allocate(format, [width, height, samples.max(1)], Layout::Tiled)?;
        let tiles = image.tiles_across() * height.div_ceil(TILE_SIZE) as usize;
        image.pending = Some((0..tiles).map(|_| AtomicU64::new(PENDING | u64::from(format.expand(0)))).collect());
        image.multisampled = samples > 1;
        Ok(image)
    }

    fn allocate(format: Format, size: [u32; 3], layout: Layout) -> Result<Image, OutOfMemory> {
        assert!(format != Format::Stencil || layout == Layout::Tiled, "stencil images are tiled");
        let [width, height] = padded(size[0], size[1], layout);
        let texels = width.checked_mul(height).and_then(|layer| layer.checked_mul(size[2] as usize));
        let texels = texels.filter(|&texels| texels <= MAX_TEXELS).ok_or(OutOfMemory)?;
        let memory = Arc::new(Memory::new(texels * format.bytes())?);
        Ok(Image { memory, offset: 0, pending: None, size, format, multisampled: false })
    }

    /// Whether the images lie in one allocation, as the levels and faces of a sampled texture must.
    pub fn are_packed<'a>(images: impl IntoIterator<Item = &'a Image>) -> bool {
        let mut images = images.into_iter();
        images.next().is_none_or(|first| images.all(|image| Arc::ptr_eq(&image.memory, &first.memory)))
    }

    /// Moves linear images into one new allocation. Earlier clones keep the old texels, so a framebuffer that
    /// draws to one of them must be rebuilt.
    pub fn pack(images: &mut [&mut Image]) -> Result<(), OutOfMemory> {
        assert!(images.iter().all(|image| image.layout() == Layout::Linear), "only linear images are packed");
        let texels: usize = images.iter().map(|image| image.texel_count()).sum();
        if texels > MAX_TEXELS {
            return Err(OutOfMemory);
        }
        let memory = Arc::new(Memory::new(texels * 4)?);
        let mut offset = 0;
        for image in images {
            let count = image.texel_count();
            // SAFETY: the source holds `count` words, and the new allocation has room for the sum of all counts.
            unsafe { memory.base().add(offset * 4).copy_from_nonoverlapping(image.texels(), count * 4) };
            (image.memory, image.offset) = (memory.clone(), offset);
            offset += count;
        }
        Ok(())
    }

    /// One slice of a 3D texture image, to draw into.
    pub fn layer(&self, layer: u32) -> Option<Image> {
        (layer < self.layers() && self.layout() == Layout::Linear).then(|| Image {
            offset: self.offset + layer as usize * self.layer_texels(),
            size: [self.width(), self.height(), 1],
            ..self.clone()
        })
    }

    pub fn width(&self) -> u32 {
        self.size[0]
    }

    pub fn height(&self) -> u32 {
        self.size[1]
    }

    pub fn layers(&self) -> u32 {
        self.size[2]
    }

    pub fn samples(&self) -> u32 {
        if self.multisampled { self.layers() } else { 1 }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn layout(&self) -> Layout {
        if self.pending.is_some() { Layout::Tiled } else { Layout::Linear }
    }

    pub fn memory(&self) -> &Arc<Memory> {
        &self.memory
    }

    /// Whether both are views of the same texels.
    pub fn is(&self, other: &Image) -> bool {
        Arc::ptr_eq(&self.memory, &other.memory) && self.offset == other.offset
    }

    /// The index of the first texel within `memory`.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Texels from one row of a linear image to the next.
    pub fn pitch(&self) -> usize {
        padded(self.width(), self.height(), self.layout())[0]
    }

    pub fn layer_texels(&self) -> usize {
        padded(self.width(), self.height(), self.layout()).iter().product()
    }

    fn texel_count(&self) -> usize {
        self.layer_texels() * self.layers() as usize
    }

    fn tiles_across(&self) -> usize {
        self.width().div_ceil(TILE_SIZE) as usize
    }

    fn tile_number(&self, x: u32, y: u32) -> usize {
        (y / TILE_SIZE) as usize * self.tiles_across() + (x / TILE_SIZE) as usize
    }

    fn texels(&self) -> *mut u8 {
        self.memory.base().wrapping_add(self.offset * self.format.bytes())
    }

    /// The address of a texel. In a tiled image it is stale while `pending_clear` has a value.
    #[inline]
    pub fn address(&self, x: u32, y: u32, layer: u32) -> *mut u8 {
        let index = match self.layout() {
            Layout::Linear => y as usize * self.pitch() + x as usize,
            Layout::Tiled => self.tile_number(x, y) * TILE_PIXELS + index_in_tile(x, y),
        };
        self.texels().wrapping_add((layer as usize * self.layer_texels() + index) * self.format.bytes())
    }

    /// The value of every texel of the tile around a pixel, if it was cleared and not drawn to since.
    #[inline]
    pub fn pending_clear(&self, x: u32, y: u32) -> Option<u32> {
        let state = self.pending.as_ref()?[self.tile_number(x, y)].load(Ordering::Relaxed);
        (state != 0).then_some(state as u32)
    }

    /// Clears the tile around a pixel without touching its texels. Returns false for a linear image.
    pub fn clear_tile_lazily(&self, x: u32, y: u32, texel: u32) -> bool {
        let Some(pending) = &self.pending else { return false };
        pending[self.tile_number(x, y)].store(PENDING | u64::from(texel), Ordering::Relaxed);
        true
    }

    /// Writes out the pending clear, if any, of the tile around a pixel.
    #[inline]
    pub fn realize_tile(&self, x: u32, y: u32) {
        let (Some(pending), Some(texel)) = (&self.pending, self.pending_clear(x, y)) else { return };
        for layer in 0..self.layers() {
            let tile = self.address(x - x % TILE_SIZE, y - y % TILE_SIZE, layer);
            // SAFETY: the tile exists, since it has a pending state, and is aligned for its texels.
            unsafe {
                match self.format.bytes() {
                    1 => tile.write_bytes(texel as u8, TILE_PIXELS),
                    _ => fill_tile(&mut *tile.cast(), texel),
                }
            }
        }
        pending[self.tile_number(x, y)].store(0, Ordering::Relaxed);
    }

    fn check_span(&self, x: u32, y: u32, layer: u32, length: usize) {
        let inside = x as usize + length <= self.width() as usize && y < self.height() && layer < self.layers();
        assert!(inside || length == 0, "a span lies outside its image");
    }

    /// Reads part of a row of one layer, a word per texel. The span must lie inside the image.
    pub fn read_span(&self, x: u32, y: u32, layer: u32, out: &mut [u32]) {
        self.check_span(x, y, layer, out.len());
        if self.layout() == Layout::Linear {
            // SAFETY: the span is inside the image. A byte copy is sound even if `out` is empty.
            return unsafe { self.address(x, y, layer).copy_to(out.as_mut_ptr().cast(), out.len() * 4) };
        }
        for (x, part) in tile_parts(x, out.len()) {
            let out = &mut out[part];
            if let Some(texel) = self.pending_clear(x, y) {
                out.fill(texel);
                continue;
            }
            let row = self.address(x - x % TILE_SIZE, y, layer);
            // SAFETY: `row` is a row of a whole tile, and the part ends inside that tile.
            unsafe { read_from_tile(row, self.format, x % TILE_SIZE, out) };
        }
    }

    /// Like `read_span`, but averages the samples of a multisampled colour image and takes sample 0 of others.
    pub fn read_resolved(&self, x: u32, y: u32, out: &mut [u32]) {
        if !self.multisampled || matches!(self.format, Format::Depth | Format::Stencil) {
            return self.read_span(x, y, 0, out);
        }
        self.check_span(x, y, 0, out.len());
        for (x, part) in tile_parts(x, out.len()) {
            let mut row = [0; TILE_SIZE as usize];
            self.read_tile_row(x, y, &mut row);
            out[part.clone()].copy_from_slice(&row[(x % TILE_SIZE) as usize..][..part.len()]);
        }
    }

    /// The whole row of the tile around a pixel of a tiled image, resolved as in `read_resolved`.
    #[inline(always)]
    pub fn read_tile_row(&self, x: u32, y: u32, out: &mut TileRow) {
        assert!(self.layout() == Layout::Tiled && self.format.bytes() == 4 && x < self.width() && y < self.height());
        if let Some(texel) = self.pending_clear(x, y) {
            return *out = [texel; TILE_SIZE as usize];
        }
        // SAFETY: the pixel is in the image, so its tile is whole in each layer.
        let runs = |layer| unsafe { &*self.address(x - x % TILE_SIZE, y, layer).cast::<Runs>() };
        if self.multisampled && self.format != Format::Depth {
            let samples = [runs(0), runs(1), runs(2), runs(3)];
            for (cell, texels) in out.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                *texels =
                    average([samples[0][2 * cell], samples[1][2 * cell], samples[2][2 * cell], samples[3][2 * cell]]);
            }
        } else {
            gather_runs(runs(0), out);
        }
    }

    /// Writes part of a row of one layer, expanding each texel by the format. The span must lie inside the image.
    pub fn write_span(&self, x: u32, y: u32, layer: u32, texels: &[u32]) {
        if self.layout() == Layout::Linear {
            return self.fill_span(x, y, layer, texels.len(), |span| span.copy_from_slice(texels));
        }
        self.check_span(x, y, layer, texels.len());
        for (x, part) in tile_parts(x, texels.len()) {
            self.realize_tile(x, y);
            let row = self.address(x - x % TILE_SIZE, y, layer);
            let mut expanded = [0; TILE_SIZE as usize];
            let expanded = &mut expanded[..part.len()];
            expanded.copy_from_slice(&texels[part]);
            self.format.expand_all(expanded);
            // SAFETY: `row` is a row of a whole tile, and the part ends inside that tile.
            unsafe { write_to_tile(row, self.format, x % TILE_SIZE, expanded) };
        }
    }

    /// Lets `fill` write part of a row of a linear image in place, then expands it by the format.
    pub fn fill_span(&self, x: u32, y: u32, layer: u32, length: usize, fill: impl FnOnce(&mut [u32])) {
        assert!(self.layout() == Layout::Linear, "only linear images have contiguous rows");
        self.check_span(x, y, layer, length);
        // SAFETY: the span is inside the image and aligned; `Memory` says who else may reach it.
        let span = unsafe { std::slice::from_raw_parts_mut(self.address(x, y, layer).cast::<u32>(), length) };
        fill(span);
        self.format.expand_all(span);
    }
}

fn fill_tile(tile: &mut [u32; TILE_PIXELS], texel: u32) {
    #[cfg(target_arch = "x86_64")]
    if crate::host::has_avx2() {
        #[target_feature(enable = "avx2")]
        fn with_wide_stores(tile: &mut [u32; TILE_PIXELS], texel: u32) {
            *tile = [texel; TILE_PIXELS];
        }
        // SAFETY: the CPU has this feature.
        return unsafe { with_wide_stores(tile, texel) };
    }
    tile.fill(texel);
}

/// The stored width and height. Kernels load and store whole cells, even at the edges.
fn padded(width: u32, height: u32, layout: Layout) -> [usize; 2] {
    let [across, up] = match layout {
        Layout::Linear => [CELL_WIDTH, CELL_HEIGHT],
        Layout::Tiled => [TILE_SIZE, TILE_SIZE],
    };
    let width = (width as usize).next_multiple_of(across as usize);
    // Rows a multiple of 1 KB apart would crowd a few cache sets.
    let skew = if layout == Layout::Linear && width > 0 && width.is_multiple_of(256) { 16 } else { 0 };
    [width + skew, (height as usize).next_multiple_of(up as usize)]
}

/// Splits a span at tile edges: the first x of each part, and its range within the span.
fn tile_parts(x: u32, length: usize) -> impl Iterator<Item = (u32, std::ops::Range<usize>)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let start = x + done as u32;
        let part = done..length.min(done + (TILE_SIZE - start % TILE_SIZE) as usize);
        done = part.end;
        (!part.is_empty()).then_some((start, part))
    })
}

/// # Safety
/// `row` is the first texel of a row of a tile, and `x + out.len()` is at most the tile's width.
#[inline]
unsafe fn read_from_tile(row: *const u8, format: Format, x: u32, out: &mut [u32]) {
    if let (Ok(whole), 4) = (<&mut [u32; TILE_SIZE as usize]>::try_from(&mut *out), format.bytes()) {
        // SAFETY: the caller's promise.
        return gather_runs(unsafe { &*row.cast() }, whole);
    }
    for (x, texel) in (x..).zip(out) {
        // SAFETY: the index is that of a pixel in the row.
        *texel = unsafe {
            match format.bytes() {
                1 => row.add(index_in_tile(x, 0)).read().into(),
                _ => row.cast::<u32>().add(index_in_tile(x, 0)).read(),
            }
        };
    }
}

/// # Safety
/// As for `read_from_tile`.
#[inline]
unsafe fn write_to_tile(row: *mut u8, format: Format, x: u32, texels: &[u32]) {
    if texels.len() == TILE_SIZE as usize && format.bytes() == 4 {
        for (cell, run) in texels.as_chunks::<4>().0.iter().enumerate() {
            // SAFETY: the row is a `Runs`.
            unsafe { row.cast::<[u32; 4]>().add(2 * cell).write(*run) };
        }
        return;
    }
    for (x, &texel) in (x..).zip(texels) {
        // SAFETY: the index is that of a pixel in the row.
        unsafe {
            match format.bytes() {
                1 => row.add(index_in_tile(x, 0)).write(texel as u8),
                _ => row.cast::<u32>().add(index_in_tile(x, 0)).write(texel),
            }
        }
    }
}

#[inline(always)]
fn gather_runs(runs: &Runs, out: &mut TileRow) {
    for (cell, texels) in out.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        *texels = runs[2 * cell];
    }
}

/// The rounded mean of four samples, for four pixels.
#[inline(always)]
fn average(samples: [[u32; 4]; 4]) -> [u32; 4] {
    let (samples, mut mean): ([[u8; 16]; 4], [u8; 16]) = (bytemuck::cast(samples), [0; 16]);
    for (n, mean) in mean.iter_mut().enumerate() {
        let sum =
            u16::from(samples[0][n]) + u16::from(samples[1][n]) + u16::from(samples[2][n]) + u16::from(samples[3][n]);
        *mean = ((sum + 2) >> 2) as u8;
    }
    bytemuck::cast(mean)
}
