//! Which pixels of a tile lie inside three edges. The answer is exact, so neighbours never overlap or leave a gap.

use super::cells::{COVERAGE_SHIFT, CellList, NEXT_COLUMN, NEXT_ROW};
use crate::image::tiling::TILE_SIZE;
use crate::ir::LANES;
use crate::pipeline::layout::SUBPIXEL_BITS;
use crate::raster::area::Area;
use crate::raster::simd::{Floats, Ints};

/// An edge that is further off is treated as being this far, which no step within a tile can make up.
pub const FAR: i32 = 1 << 30;
/// The largest bounding box that `tiny_cells` handles.
pub const TINY: [i32; 2] = [4, 3];

/// Pixel (x, y) of the tile is inside where `a * x + b * y + c` is not negative.
#[derive(Clone, Copy)]
pub struct Edge<T> {
    pub a: T,
    pub b: T,
    pub c: T,
}

impl<const AVX: bool> Edge<Ints<AVX>> {
    /// The edges from one corner to the next of counter-clockwise triangles, whose corners are in subpixels from
    /// the tile's first sample. Left and bottom edges own the samples that lie on them. `outward` moves an edge out.
    #[inline(always)]
    pub fn between(from: [Ints<AVX>; 2], to: [Ints<AVX>; 2], outward: Ints<AVX>) -> Self {
        let zero = Ints::splat(0);
        let (a, b) = (from[1] - to[1], to[0] - from[0]);
        let owns_ties = a.gt(zero) | (a.eq(zero) & b.gt(zero));
        let addend = outward + (owns_ties ^ -1);
        Edge { a, b, c: Ints::shifted_cross([zero - a, from[0], b, from[1]], addend, SUBPIXEL_BITS, FAR) }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Edge<i32> {
        Edge { a: self.a.0[lane], b: self.b.0[lane], c: self.c.0[lane] }
    }

    #[inline(always)]
    pub fn at(&self, x: Ints<AVX>, y: Ints<AVX>) -> Ints<AVX> {
        self.a * x + self.b * y + self.c
    }
}

/// The four cells that each of eight tiny triangles can touch, by testing every pixel of all eight at once.
#[inline(always)]
pub fn tiny_cells<const AVX: bool>(
    edges: &[Edge<Ints<AVX>>; 3],
    [left, bottom, right, top]: [Ints<AVX>; 4],
) -> [Ints<AVX>; 4] {
    let mut row_start = [edges[0].at(left, bottom), edges[1].at(left, bottom), edges[2].at(left, bottom)];
    // A byte for each row, with a bit for each pixel that is outside.
    let mut outside = Ints::splat(0);
    for y in 0..TINY[1] {
        let mut values = row_start;
        for x in 0..TINY[0] {
            outside = outside | ((values[0] | values[1] | values[2]) >> 31) << (8 * y + x);
            for n in 0..3 {
                values[n] = values[n] + edges[n].a;
            }
        }
        for n in 0..3 {
            row_start[n] = row_start[n] + edges[n].b;
        }
    }
    let one = Ints::splat(1);
    let in_box = (((one << (right - left)) - 1) * 0x01_0101) & ((one << ((top - bottom) << 3)) - 1);
    let rows = outside.clear_in(in_box) << ((left & 3) + ((bottom & 1) << 3));

    let first = (left >> 2) * NEXT_COLUMN + (bottom >> 1) * NEXT_ROW;
    // Moving nibbles gives each cell its byte: lower left, lower right, upper left, upper right.
    let cells = (rows & 0xf00f_f00f_u32 as i32) | ((rows & 0x00f0_00f0) << 4) | ((rows & 0x0f00_0f00) >> 4);
    let coverage = 0xff << COVERAGE_SHIFT;
    [
        (cells << 16 & coverage) | first,
        (cells << 8 & coverage) | (first + NEXT_COLUMN),
        (cells & coverage) | (first + NEXT_ROW),
        (cells >> 8 & coverage) | (first + (NEXT_ROW + NEXT_COLUMN)),
    ]
}

impl CellList {
    /// Finds where each of eight rows at a time enters and leaves the triangle, so that the cost follows the
    /// triangle's area and not its bounding box.
    #[inline(always)]
    pub fn push_triangle<const AVX: bool>(&mut self, edges: &[Edge<i32>; 3], area: Area) {
        let (zero, all) = (Ints::<AVX>::splat(0), Ints::splat(-1));
        let size = TILE_SIZE as i32;
        let mut rows = Ints::LANE_NUMBERS + (area.min[1] & !1);
        let (mut a, mut step, mut value, mut per_value) = ([zero; 3], [zero; 3], [zero; 3], [zero.as_floats(); 3]);
        for n in 0..3 {
            let b = Ints::splat(edges[n].b);
            (a[n], step[n], value[n]) = (Ints::splat(edges[n].a), b * LANES as i32, b * rows + edges[n].c);
            // A level edge acts as a left edge that crosses every row very far to one side.
            let divisor = a[n].eq(zero).select(Floats::splat(1e-9).bits(), a[n].to_floats().bits());
            per_value[n] = Floats::splat(-1.0) / divisor.as_floats();
        }

        let mut length = self.length;
        for first_row in (area.min[1] & !1..area.max[1]).step_by(LANES) {
            let (mut left, mut right) = (Ints::splat(area.min[0]), Ints::splat(area.max[0]));
            for n in 0..3 {
                // The estimate is within a pixel, and one exact test settles it.
                let crossing = value[n].to_floats() * per_value[n];
                let near = crossing.max(Floats::splat(-1.0)).min(Floats::splat(size as f32)).round();
                let boundary = near + (((a[n] * near + value[n]) ^ a[n]) >> 31);
                left = left.max(a[n].select(zero, boundary));
                right = right.min(a[n].select(boundary, Ints::splat(size)));
                value[n] = value[n] + step[n];
            }
            let is_filled = right.gt(left) & rows.gt(Ints::splat(area.min[1] - 1)) & Ints::splat(area.max[1]).gt(rows);
            rows = rows + LANES as i32;
            if is_filled.signs() == 0 {
                continue;
            }
            let (left, right) = (is_filled.select(left, Ints::splat(size)), is_filled & right);

            // Rows pair up into cells.
            let mut start = left.min(left.swap_pairs()) & !3;
            let mut count = ((right.max(right.swap_pairs()) + 3 - start).shr_signed(2)).max(zero);
            loop {
                let bits = (all << (right - start).max(zero)).clear_in(all << (left - start).max(zero));
                let (firsts, counts) = ((start >> 2) * NEXT_COLUMN, count.min(Ints::splat(LANES as i32)));
                for pair in 0..LANES / 2 {
                    let lower = Ints::splat(bits.0[2 * pair]) >> (Ints::LANE_NUMBERS << 2) & 0xf;
                    let upper = Ints::splat(bits.0[2 * pair + 1]) >> (Ints::LANE_NUMBERS << 2) & 0xf;
                    let first = firsts.0[2 * pair] + (first_row / 2 + pair as i32) * NEXT_ROW;
                    let items = Ints::<AVX>::LANE_NUMBERS * NEXT_COLUMN + first;
                    self.write_some(
                        &mut length,
                        items | lower << COVERAGE_SHIFT | upper << (COVERAGE_SHIFT + 4),
                        counts.0[2 * pair] as usize,
                    );
                }
                (start, count) = (start + 4 * LANES as i32, count - counts);
                if count.gt(zero).signs() == 0 {
                    break;
                }
            }
        }
        self.length = length;
    }
}
