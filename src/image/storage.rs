//! The texels of a texture or a renderbuffer: all its levels, layers and samples in one allocation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use once_cell::race::OnceBox;

use super::sketch::{self, Sketch};
use super::solid::Solidity;
use super::tile::TileState;
use super::tiling::{CELL_HEIGHT, CELL_WIDTH, TILE_SIZE};
use super::{Base, Format, Image, Memory, OutOfMemory};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Layout {
    /// Row after row, bottom first. The only one that can be filtered.
    #[default]
    Linear,
    /// Tile after tile. It is a little faster to draw into.
    Tiled,
}

/// The shape of a storage. Arrays of three are the width, the height and the layers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plan {
    pub format: Format,
    pub layout: Layout,
    /// Of the first level, with the border.
    pub size: [u32; 3],
    pub border: [u32; 3],
    /// Layers halve from level to level too, as the slices of a 3D texture do.
    pub is_volume: bool,
    pub levels: u32,
    /// 1 or 4.
    pub samples: u32,
}

impl Plan {
    /// One level with one sample.
    pub fn new(format: Format, layout: Layout, size: [u32; 3]) -> Plan {
        Plan { format, layout, size, border: [0; 3], is_volume: false, levels: 1, samples: 1 }
    }

    pub fn level_size(&self, level: u32) -> [u32; 3] {
        std::array::from_fn(|axis| match (self.size[axis], 2 * self.border[axis]) {
            (size, _) if level == 0 || axis == 2 && !self.is_volume => size,
            (size, border) => ((size - border) >> level).max(1) + border,
        })
    }
}

/// Where a level lies. Each layer is a slice for each sample. Distances are in texels.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub offset: usize,
    pub size: [u32; 3],
    pub pitch: usize,
    pub slice_texels: usize,
    pub first_tile: usize,
}

impl Extent {
    pub fn tiles_across(&self) -> usize {
        self.size[0].div_ceil(TILE_SIZE) as usize
    }

    pub fn tiles_in_layer(&self) -> usize {
        self.tiles_across() * self.size[1].div_ceil(TILE_SIZE) as usize
    }
}

/// For texels of over four bytes. Linux grants far more than it has, and kills the program when that is used, so one
/// that tries sizes until a call fails must get its error sooner. The largest 2D texture of eight-byte texels fits.
const MOST_WIDE_BYTES: usize = 3 << 30;

pub struct Storage {
    plan: Plan,
    memory: Memory,
    levels: Vec<Extent>,
    tile_count: usize,
    /// Made when it is first drawn to.
    pub(super) tiles: OnceBox<Vec<TileState>>,
    /// Kernels may read it, so no clear stays lazy past the end of a tile's work.
    pub(super) is_sampled: AtomicBool,
    /// A `Sketch` for each tile, if it is a large texture of depth.
    pub(super) sketches: Option<Memory>,
    /// Nothing has needed all its texels in memory yet.
    may_sketch: AtomicBool,
    /// Several objects have it, so none may move to a copy.
    is_shared: AtomicBool,
    pub(super) solidity: Solidity,
}

impl Storage {
    /// It starts as zeros.
    pub fn new(mut plan: Plan) -> Result<Arc<Storage>, OutOfMemory> {
        if plan.format.base == Base::Stencil || plan.samples > 1 {
            plan.layout = Layout::Tiled;
        }
        // Kernels address texels with signed 32-bit indices.
        let bytes = plan.format.bytes();
        let most_texels = if bytes > 4 { MOST_WIDE_BYTES / bytes } else { i32::MAX as usize - 64 };
        let (mut levels, mut texels, mut tile_count) = (Vec::new(), 0, 0);
        for size in (0..plan.levels).map(|level| plan.level_size(level)) {
            let [pitch, rows] = padded(size[0], size[1], &plan);
            let extent = Extent {
                offset: texels,
                size,
                pitch,
                slice_texels: pitch.saturating_mul(rows),
                first_tile: tile_count,
            };
            texels =
                texels.saturating_add(extent.slice_texels.saturating_mul(size[2] as usize * plan.samples as usize));
            if texels > most_texels {
                return Err(OutOfMemory);
            }
            tile_count += extent.tiles_in_layer() * size[2] as usize;
            levels.push(extent);
        }
        let (is_sampled, is_shared) = (AtomicBool::new(plan.layout == Layout::Linear), AtomicBool::new(false));
        let is_plain =
            Plan::new(plan.format, Layout::Linear, [plan.size[0], plan.size[1], 1]) == Plan { levels: 1, ..plan };
        let may_sketch = is_plain && plan.format.base == Base::Depth && texels >= sketch::LEAST_TEXELS;
        let memory = if may_sketch { Memory::new(texels * bytes) } else { Memory::dense(texels * bytes) }?;
        let sketches = may_sketch.then(|| Memory::new(tile_count * size_of::<Sketch>())).transpose()?;
        let storage = Storage {
            sketches,
            may_sketch: may_sketch.into(),
            plan,
            memory,
            levels,
            tile_count,
            tiles: OnceBox::new(),
            is_sampled,
            is_shared,
            solidity: Solidity::new(&plan),
        };
        if plan.layout == Layout::Tiled {
            storage.track_tiles(TileState::zeroed)?;
        }
        Ok(Arc::new(storage))
    }

    pub(super) fn track_tiles(&self, initial: fn() -> TileState) -> Result<(), OutOfMemory> {
        self.expect_kernel_writes();
        let make = || {
            self.memory.ask_for_huge_pages();
            let mut tiles = Vec::new();
            tiles.try_reserve_exact(self.tile_count)?;
            tiles.resize_with(self.tile_count, initial);
            Ok(Box::new(tiles))
        };
        self.tiles.get_or_try_init(make).map(drop)
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// With the padding.
    pub fn texels(&self) -> usize {
        self.levels
            .last()
            .map_or(0, |last| last.offset + last.slice_texels * (last.size[2] * self.plan.samples) as usize)
    }

    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// All the layers of a level.
    pub fn level(self: &Arc<Storage>, level: u32) -> Image {
        Image::of(self.clone(), self.levels[level as usize])
    }

    pub fn share(&self) {
        self.is_shared.store(true, Ordering::Relaxed);
    }

    pub fn is_shared(&self) -> bool {
        self.is_shared.load(Ordering::Relaxed)
    }

    #[inline]
    pub fn may_sketch(&self) -> bool {
        self.may_sketch.load(Ordering::Relaxed)
    }

    /// Whether any tile may be a sketch by now.
    pub fn was_sketched(&self) -> bool {
        self.may_sketch() && self.tiles.get().is_some()
    }

    /// Call it once all tiles are queued to be settled.
    pub fn end_sketching(&self) {
        self.may_sketch.store(false, Ordering::Relaxed);
    }

    pub fn sketches_address(&self) -> u64 {
        self.sketches.as_ref().map_or(0, |sketches| sketches.base().expose_provenance() as u64)
    }

    #[inline]
    pub fn is_sampled(&self) -> bool {
        self.is_sampled.load(Ordering::Relaxed)
    }

    /// Writes out lazy clears, now and from now on, so that kernels can read it. No queued work may be writing it.
    pub fn allow_sampling(self: &Arc<Storage>) {
        if !self.is_sampled.swap(true, Ordering::Relaxed) {
            (0..self.plan.levels).for_each(|level| self.level(level).tiles().for_each(|tile| tile.settle()));
        }
    }
}

/// The stored width and height. Kernels load and store whole cells, even at the edges.
fn padded(width: u32, height: u32, plan: &Plan) -> [usize; 2] {
    let [across, up] = match plan.layout {
        Layout::Linear => [CELL_WIDTH, CELL_HEIGHT],
        Layout::Tiled => [TILE_SIZE, TILE_SIZE],
    };
    let (width, bytes) = ((width as usize).next_multiple_of(across as usize), plan.format.bytes());
    // Rows a multiple of 1 KB apart would crowd a few cache sets.
    let is_crowded = plan.layout == Layout::Linear && width > 0 && (width * bytes).is_multiple_of(1024);
    [width + if is_crowded { 64 / bytes } else { 0 }, (height as usize).next_multiple_of(up as usize)]
}
