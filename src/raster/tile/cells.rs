//! Lists of covered cells, which are the items of fragment kernels. See `pipeline::layout::coverage_offset`.

use crate::image::tiling::{CELL_HEIGHT, CELL_PIXELS, CELL_WIDTH, CELLS_ACROSS, TILE_CELLS};
use crate::ir::LANES;
use crate::raster::area::Area;
use crate::raster::simd::Ints;

pub const COVERAGE_SHIFT: i32 = 16;

/// The part of an item that names its cell.
pub const PLACE_BITS: u32 = (1 << COVERAGE_SHIFT) - 1;

/// Where there is one sample.
pub const COVERAGE_BITS: u32 = 0xff << COVERAGE_SHIFT;

/// What one step to the right, and one up, add to an item.
pub const NEXT_COLUMN: i32 = CELL_PIXELS as i32;
pub const NEXT_ROW: i32 = NEXT_COLUMN * CELLS_ACROSS as i32;

/// The most words that one primitive writes, with the overshoot of vector stores.
pub const MOST_WORDS: usize = 2 * TILE_CELLS + 16 * LANES;

/// A power of two, so that masking a position takes the place of a bounds check.
pub const CELL_WORDS: usize = 1 << 15;

/// Coverage of all four samples, from that of one.
pub const EVERY_SAMPLE: u32 = 0x0101_0101;

/// Words past `length` are scratch: writers store more than they keep, to avoid branches.
pub struct CellList {
    pub words: Box<[u32; CELL_WORDS + LANES]>,
    pub length: usize,
}

/// The cell that an item names.
#[inline(always)]
pub fn cell_number(item: u32) -> usize {
    item as usize / CELL_PIXELS % TILE_CELLS
}

/// The first pixel of a cell.
#[inline(always)]
pub fn cell_corner(cell: usize) -> [u32; 2] {
    [cell as u32 % CELLS_ACROSS * CELL_WIDTH, cell as u32 / CELLS_ACROSS * CELL_HEIGHT]
}

impl Default for CellList {
    fn default() -> CellList {
        CellList { words: vec![0; CELL_WORDS + LANES].try_into().expect("the length is right"), length: 0 }
    }
}

impl CellList {
    /// Keeps only the items that cover something.
    #[inline(always)]
    pub fn push<const N: usize>(&mut self, items: [i32; N]) {
        let mut length = self.length;
        for item in items {
            self.words[length % CELL_WORDS] = item as u32;
            length += usize::from(item >> COVERAGE_SHIFT != 0);
        }
        self.length = length;
    }

    /// The same for an item of two words: a multisampled cell, or a strip.
    #[inline(always)]
    pub fn push_pair(&mut self, place: i32, coverage: i32) {
        self.words[self.length % CELL_WORDS..][..2].copy_from_slice(&[place as u32, coverage as u32]);
        self.length += 2 * usize::from(coverage != 0);
    }

    /// Writes at a position that the caller keeps in a register, and moves that past the first `count`.
    #[inline(always)]
    pub fn write_some<const NATIVE: bool>(&mut self, position: &mut usize, items: Ints<NATIVE>, count: usize) {
        self.words[*position % CELL_WORDS..][..LANES].copy_from_slice(bytemuck::cast_slice(&items.0));
        *position += count;
    }

    /// Like `write_some`, for all but the negative lanes of `dropped`.
    #[inline(always)]
    pub fn write_unless<const NATIVE: bool>(
        &mut self,
        position: &mut usize,
        items: Ints<NATIVE>,
        dropped: Ints<NATIVE>,
    ) {
        let lanes = dropped.signs() ^ 0xff;
        self.write_some(position, items.compress(lanes), lanes.count_ones() as usize);
    }

    /// The area is in the tile's own pixels, and not empty.
    #[inline(always)]
    pub fn push_area<const NATIVE: bool>(&mut self, Area { min: [left, bottom], max: [right, top] }: Area) {
        let (first, end) = (left >> 2, (right + 3) >> 2);
        let (zero, four) = (Ints::<NATIVE>::splat(0), Ints::splat(0xf));
        let mut columns = [zero; 2];
        for (half, items) in columns.iter_mut().enumerate() {
            let cells = Ints::LANE_NUMBERS + (first + (half * LANES) as i32);
            let (from, to) =
                ((Ints::splat(left) - (cells << 2)).max(zero), (Ints::splat(right) - (cells << 2)).max(zero));
            let row = (four << to).clear_in(four << from) & 0xf;
            *items = ((row | row << 4) << COVERAGE_SHIFT) | (cells * NEXT_COLUMN);
        }
        let (count, mut length) = ((end - first) as usize, self.length);
        for row in bottom >> 1..(top + 1) >> 1 {
            let lower = if 2 * row >= bottom { 0x0f } else { 0 };
            let upper = if 2 * row + 1 < top { 0xf0 } else { 0 };
            let keep = (lower | upper) << COVERAGE_SHIFT | PLACE_BITS as i32;
            self.write_some(&mut length, (columns[0] & keep) + row * NEXT_ROW, count.min(LANES));
            self.write_some(&mut length, (columns[1] & keep) + row * NEXT_ROW, count.saturating_sub(LANES));
        }
        self.length = length;
    }
}

/// Gathers coverage that arrives in several passes, so that each cell is listed once.
pub struct CellMap {
    /// A byte per sample.
    coverage: [u32; TILE_CELLS],
    touched: [u16; TILE_CELLS + 1],
    count: usize,
}

impl Default for CellMap {
    fn default() -> CellMap {
        CellMap { coverage: [0; TILE_CELLS], touched: [0; TILE_CELLS + 1], count: 0 }
    }
}

impl CellMap {
    #[inline(always)]
    fn add(&mut self, cell: usize, coverage: u32) {
        let before = self.coverage[cell];
        self.coverage[cell] = before | coverage;
        self.touched[self.count] = cell as u16;
        self.count += usize::from((before == 0) & (coverage != 0));
    }

    /// Empties a list of single-sample items. `samples` has a 1 in the byte of each sample that they cover.
    #[inline(always)]
    pub fn absorb(&mut self, list: &mut CellList, samples: u32) {
        for &item in &list.words[..std::mem::take(&mut list.length)] {
            self.add(cell_number(item), (item >> COVERAGE_SHIFT) * samples);
        }
    }

    /// Lists the cells and forgets them.
    #[inline(always)]
    pub fn drain(&mut self, list: &mut CellList, multisampled: bool) {
        for &cell in &self.touched[..std::mem::take(&mut self.count)] {
            let cell = usize::from(cell) % TILE_CELLS;
            let (place, coverage) = (cell as i32 * NEXT_COLUMN, std::mem::take(&mut self.coverage[cell]) as i32);
            match multisampled {
                true => list.push_pair(place, coverage),
                false => list.push([place | (coverage & 0xff) << COVERAGE_SHIFT]),
            }
        }
    }
}
