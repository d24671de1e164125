//! Finding and reading each lane's texel, for textures and images alike.

use std::array::from_fn;

use super::texels::Words;
use crate::image::Layout;
use crate::image::tiling::{CELL_PIXELS, CELLS_ACROSS, TILE_SHIFT, TILE_SIZE};
use crate::ir::{I32, Ptr};

const IN_TILE: i32 = TILE_SIZE as i32 - 1;

/// What a column adds to a texel's index, as `Image::address` has it.
pub fn column_step(layout: Layout, x: I32) -> I32 {
    match layout {
        Layout::Linear => x,
        Layout::Tiled => (x & !IN_TILE) << TILE_SHIFT as i32 | (x & (IN_TILE & !3)) << 1 | x & 3,
    }
}

/// What a row adds to it.
pub fn row_step(layout: Layout, y: I32, pitch: I32) -> I32 {
    const ROW_OF_CELLS: i32 = CELLS_ACROSS as i32 * CELL_PIXELS as i32;
    match layout {
        Layout::Linear => y * pitch,
        Layout::Tiled => (y & !IN_TILE) * pitch + (y & (IN_TILE & !1)) * (ROW_OF_CELLS / 2) + ((y & 1) << 2),
    }
}

pub fn gather_texels(texels: Ptr, index: I32, bytes: usize) -> Words {
    match bytes {
        16 => texels.gather4(index << 1, 8),
        8 => {
            let pair = texels.gather2(index, 8);
            from_fn(|word| pair[word % 2])
        }
        _ => [texels.gather(index, bytes as u8); 4],
    }
}
