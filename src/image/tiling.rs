//! The geometry of tiles and cells.
//!
//! A cell is 4 x 2 pixels, row after row: the eight lanes of a kernel. A tile is 64 x 64 pixels, cell after cell:
//! the work of one thread, and small enough to stay in its first-level cache.

pub const TILE_SHIFT: u32 = 6;
pub const TILE_SIZE: u32 = 1 << TILE_SHIFT;
pub const TILE_PIXELS: usize = (TILE_SIZE * TILE_SIZE) as usize;
pub const CELL_WIDTH: u32 = 4;
pub const CELL_HEIGHT: u32 = 2;
pub const CELL_PIXELS: usize = (CELL_WIDTH * CELL_HEIGHT) as usize;
pub const CELLS_ACROSS: u32 = TILE_SIZE / CELL_WIDTH;
pub const TILE_CELLS: usize = TILE_PIXELS / CELL_PIXELS;

/// The number of the cell that holds a pixel, within its tile.
#[inline(always)]
pub const fn cell_of(x: u32, y: u32) -> usize {
    (y % TILE_SIZE / CELL_HEIGHT * CELLS_ACROSS + x % TILE_SIZE / CELL_WIDTH) as usize
}

/// The lane of a pixel, within its cell.
#[inline(always)]
pub const fn lane_of(x: u32, y: u32) -> usize {
    (y % CELL_HEIGHT * CELL_WIDTH + x % CELL_WIDTH) as usize
}

/// The position of a pixel among the texels of its tile.
#[inline(always)]
pub const fn index_in_tile(x: u32, y: u32) -> usize {
    cell_of(x, y) * CELL_PIXELS + lane_of(x, y)
}
