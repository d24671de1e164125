//! Fills an outline into the stencil buffer: its edges leave their steps where they cross each column, and the sums of
//! those run up the tile. Ties fall as they would for the triangles that it stands for.

use super::Run;
use super::corners::in_lanes;
use super::edges::FAR;
use crate::image::Tile;
use crate::image::tiling::{TILE_PIXELS, TILE_SHIFT, TILE_SIZE};
use crate::ir::LANES;
use crate::pipeline::layout::{SUBPIXEL_BITS, SUBPIXELS};
use crate::raster::area::Area;
use crate::raster::bins::Primitive;
use crate::raster::measure::HALF_PIXEL;
use crate::raster::simd::{Floats, Ints, SetBits};
use crate::raster::winding::{OutlineEdge, Winding};

const SIZE: usize = TILE_SIZE as usize;

/// Columns that are summed at once.
const BAND: usize = 32;

/// A row's worth of this, from `SIZE - n` on, has ones from column `n` on.
static FROM_COLUMN: &[u8] = [[0; SIZE], [u8::MAX; SIZE]].as_flattened();

/// By row and column. It is all zeros between outlines. The row past the last takes what lies above the tile.
#[repr(align(64))]
pub struct Steps([[u8; SIZE]; SIZE + 1]);

impl Default for Steps {
    fn default() -> Steps {
        Steps([[0; SIZE]; SIZE + 1])
    }
}

/// The first pixel whose centre is at or past a position, which counts from a centre.
#[inline(always)]
fn next_centre<const NATIVE: bool>(subpixels: Ints<NATIVE>) -> Ints<NATIVE> {
    (subpixels + (SUBPIXELS - 1)).shr_signed(SUBPIXEL_BITS)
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
        for block in bytemuck::cast_slice::<_, OutlineEdge>(words).chunks(LANES) {
            self.cross::<NATIVE>(block, run.tile.min, area);
        }
        stencil.touch();
        // SAFETY: stencil is tiled, with a byte for each pixel, and this thread alone is drawing the tile.
        let stored = unsafe { &mut *stencil.address(0).cast::<[u8; TILE_PIXELS]>() };
        for band in area.min[0] as usize / BAND..(area.max[0] as usize).div_ceil(BAND) {
            self.sum::<NATIVE>(band % (SIZE / BAND), area, winding, stored);
        }
        self.0[area.max[1] as usize] = [0; SIZE];
    }

    /// Leaves the steps of up to eight edges. `corner` is the tile's.
    #[inline(always)]
    fn cross<const NATIVE: bool>(&mut self, edges: &[OutlineEdge], corner: [i32; 2], area: Area) {
        let mut addresses = [std::ptr::null(); LANES];
        for (address, edge) in addresses.iter_mut().zip(in_lanes(edges)) {
            *address = edge.ends.as_ptr().cast();
        }
        // SAFETY: each address is that of four words.
        let [x0, y0, x1, y1] = unsafe { Ints::<NATIVE>::gather4(addresses) };
        let (width, rise) = (x1 - x0, y1 - y0);
        // From the centre of the tile's first pixel.
        let [left, bottom] = corner.map(|start| (start << SUBPIXEL_BITS) + HALF_PIXEL);
        let (x0, y0, x1, y1) = (x0 - left, y0 - bottom, x1 - left, y1 - bottom);
        let first = next_centre(x0).max(Ints::splat(area.min[0]));
        let end = next_centre(x1).min(Ints::splat(area.max[0]));
        let is_under_top = Ints::splat(area.max[1]).gt(next_centre(y0.min(y1)));
        let live = (end.gt(first) & is_under_top).signs() & ((1 << edges.len()) - 1);
        let crossing = next_centre(y0.max(y1) + 1).gt(Ints::splat(area.min[1])).signs() & live;

        for lane in SetBits(live & !crossing) {
            let [from, to] = [first, end].map(|column| &FROM_COLUMN[SIZE - column.0[lane % LANES] as usize..][..SIZE]);
            let (row, step) = (&mut self.0[area.min[1] as usize], edges[lane].step as u8);
            for column in 0..SIZE {
                row[column] = row[column].wrapping_add(from[column] & !to[column] & step);
            }
        }
        if crossing == 0 {
            return;
        }
        // A centre on the edge counts as a little to the right, which is below an edge that rises.
        let tie = rise.gt(Ints::splat(0)) ^ -1;
        let start = Ints::shifted_cross([y0, width, rise, x0], tie, SUBPIXEL_BITS, FAR);
        let per_width = Floats::splat(1.0) / width.to_floats();
        let (sums, top) = (self.0.as_flattened_mut(), Ints::<NATIVE>::splat(area.max[1]));
        for lane in SetBits(crossing) {
            let (step, lane) = (edges[lane].step as u8, lane % LANES);
            for column in (first.0[lane]..end.0[lane]).step_by(LANES) {
                let columns = Ints::LANE_NUMBERS + column;
                let rows = (columns * rise.0[lane] + start.0[lane]).div_floor(width.0[lane], per_width.0[lane]) + 1;
                let rows =
                    Ints::splat(end.0[lane]).gt(columns).select(rows.max(Ints::splat(area.min[1])).min(top), top);
                for place in (rows << TILE_SHIFT as i32 | columns & (SIZE as i32 - 1)).0 {
                    sums[place as usize] = sums[place as usize].wrapping_add(step);
                }
            }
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
