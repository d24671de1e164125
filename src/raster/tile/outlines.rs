//! Fills an outline into the stencil buffer: its edges leave their steps where they cross each column, and the sums of
//! those run up the tile. Ties fall as they would for the triangles that it stands for.

use super::Run;
use crate::image::Tile;
use crate::image::tiling::{TILE_PIXELS, TILE_SIZE};
use crate::pipeline::layout::{SUBPIXEL_BITS, SUBPIXELS};
use crate::raster::area::Area;
use crate::raster::bins::Primitive;
use crate::raster::measure::{HALF_PIXEL, first_pixel};
use crate::raster::simd::Ints;
use crate::raster::winding::{OutlineEdge, Winding};

const SIZE: usize = TILE_SIZE as usize;

/// Columns that are summed at once.
const BAND: usize = 32;

/// By row and column. It is all zeros between outlines. The row past the last takes what lies above the tile.
#[repr(align(64))]
pub struct Steps([[u8; SIZE]; SIZE + 1]);

impl Default for Steps {
    fn default() -> Steps {
        Steps([[0; SIZE]; SIZE + 1])
    }
}

impl Steps {
    #[inline(always)]
    pub fn fill<const NATIVE: bool>(&mut self, run: &Run, outline: &Primitive, stencil: Tile) {
        let [start, count, min, max] = outline.vertices;
        let unpack = |packed: u32| [(packed & 0xffff) as i32, (packed >> 16) as i32];
        let area =
            Area { min: unpack(min), max: unpack(max) }.intersect(run.tile).moved(run.tile.min.map(|start| -start));
        let Some(winding) = Winding::of(run.draw, run.style).filter(|_| !area.is_empty()) else { return };
        let words = &run.chunk.vertices.0[start as usize / 4..][..count as usize * OutlineEdge::WORDS];
        let [left, bottom] = run.tile.min.map(|start| start << SUBPIXEL_BITS);
        for &OutlineEdge { ends: [[x0, y0], [x1, y1]], step } in bytemuck::cast_slice(words) {
            self.cross([x0 - left, y0 - bottom], [x1 - left, y1 - bottom], step as u8, area);
        }
        stencil.touch();
        // SAFETY: stencil is tiled, with a byte for each pixel, and this thread alone is drawing the tile.
        let stored = unsafe { &mut *stencil.address(0).cast::<[u8; TILE_PIXELS]>() };
        for band in area.min[0] as usize / BAND..(area.max[0] as usize).div_ceil(BAND) {
            self.sum::<NATIVE>(band % (SIZE / BAND), area, winding, stored);
        }
        self.0[area.max[1] as usize] = [0; SIZE];
    }

    #[inline(always)]
    fn cross(&mut self, [x0, y0]: [i32; 2], [x1, y1]: [i32; 2], step: u8, area: Area) {
        /// Enough that no row is ever misjudged, and few enough for any place in the guard band.
        const FRACTION: u32 = 44;
        let (first, end) = (first_pixel(x0).max(area.min[0]), first_pixel(x1).min(area.max[0]));
        if first >= end || first_pixel(y0.min(y1)) >= area.max[1] {
            return;
        }
        if first_pixel(y0.max(y1) + 1) <= area.min[1] {
            let row = &mut self.0[area.min[1] as usize];
            return row[first as usize..end as usize].iter_mut().for_each(|sum| *sum = sum.wrapping_add(step));
        }
        let (width, rise) = (i64::from(x1 - x0), i64::from(y1 - y0));
        let height = i64::from(y0 - HALF_PIXEL) * width + rise * i64::from((first << SUBPIXEL_BITS) + HALF_PIXEL - x0);
        // A centre on the edge counts as a little to the right, which is below an edge that rises.
        let tie = if rise > 0 { 0.5 } else { -0.5 };
        let scale = (1u64 << FRACTION) as f64 / (width * i64::from(SUBPIXELS)) as f64;
        let mut place = ((height as f64 + tie) * scale) as i64 + (1 << FRACTION);
        let [bottom, top] = [area.min[1], area.max[1]].map(i64::from);
        let slope = ((rise * i64::from(SUBPIXELS)) as f64 * scale) as i64;
        let sums = self.0.as_flattened_mut();
        for column in first as usize..end as usize {
            let sum = &mut sums[(place >> FRACTION).max(bottom).min(top) as usize * SIZE + column];
            (*sum, place) = (sum.wrapping_add(step), place.wrapping_add(slope));
        }
    }

    #[inline(always)]
    fn sum<const NATIVE: bool>(&mut self, band: usize, area: Area, winding: Winding, stored: &mut [u8; TILE_PIXELS]) {
        let zero = Ints::<NATIVE>::splat(0);
        let (stored, mut sums) = (stored.as_chunks_mut::<BAND>().0, zero);
        for pair in area.min[1] as usize / 2..(area.max[1] as usize).div_ceil(2) {
            let mut rows = [zero; 2];
            for (row, copy) in (2 * pair..).zip(&mut rows) {
                sums = sums.sub8(Ints(bytemuck::cast(std::mem::take(
                    &mut self.0[row % SIZE].as_chunks_mut::<BAND>().0[band],
                ))));
                // Interleaving then gives the cells in order.
                *copy = if row < area.max[1] as usize { sums.permute(Ints([0, 1, 4, 5, 2, 3, 6, 7])) } else { zero };
            }
            for (half, sums) in rows[0].interleave(rows[1]).into_iter().enumerate() {
                let stored = &mut stored[(2 * (pair * (SIZE / BAND) + band) + half) % (TILE_PIXELS / BAND)];
                *stored = bytemuck::cast(winding.apply(Ints(bytemuck::cast(*stored)), sums).0);
            }
        }
    }
}
