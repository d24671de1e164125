//! Reads whole rows out of a tile of four-byte colours, with its samples resolved.

use std::marker::PhantomData;

use super::tiling::{CELLS_ACROSS, TILE_SIZE, index_in_tile};
use super::{Layout, Tile};

pub type TileRow = [u32; TILE_SIZE as usize];

pub struct TileRows<'a> {
    uniform: Option<u32>,
    start: *const u32,
    /// The texels from one sample to the next, if there are several.
    sample_texels: Option<usize>,
    tile: PhantomData<Tile<'a>>,
}

impl<'a> Tile<'a> {
    #[inline]
    pub fn rows(self) -> TileRows<'a> {
        assert!(self.image.layout() == Layout::Tiled && self.image.texel_bytes() == 4);
        let sample_texels = (self.image.samples() > 1).then(|| self.image.slice_texels());
        TileRows {
            uniform: self.uniform_value().map(|texel| texel as u32),
            start: self.address(0).cast(),
            sample_texels,
            tile: PhantomData,
        }
    }
}

impl TileRows<'_> {
    #[inline(always)]
    pub fn read(&self, y: u32, out: &mut TileRow) {
        let start = self.start.wrapping_add(index_in_tile(0, y));
        // SAFETY: a tile is whole in each sample. A row is every other run of four.
        let run = |skipped: usize, cell: usize| unsafe { start.add(skipped).cast::<[u32; 4]>().add(2 * cell).read() };
        let cells: &mut [[u32; 4]; CELLS_ACROSS as usize] = bytemuck::cast_mut(out);
        match (self.uniform, self.sample_texels) {
            (Some(texel), _) => *cells = [[texel; 4]; _],
            (None, None) => {
                for (cell, texels) in cells.iter_mut().enumerate() {
                    *texels = run(0, cell);
                }
            }
            (None, Some(apart)) => {
                for (cell, texels) in cells.iter_mut().enumerate() {
                    *texels = average([run(0, cell), run(apart, cell), run(2 * apart, cell), run(3 * apart, cell)]);
                }
            }
        }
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
