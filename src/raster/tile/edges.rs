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
pub struct Edge<const AVX: bool> {
    pub a: Ints<AVX>,
    pub b: Ints<AVX>,
    pub c: Ints<AVX>,
}

impl<const AVX: bool> Edge<AVX> {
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
    pub fn at(&self, x: Ints<AVX>, y: Ints<AVX>) -> Ints<AVX> {
        self.a * x + self.b * y + self.c
    }
}

/// The four cells that each of eight tiny triangles can touch, by testing every pixel of all eight at once.
#[inline(always)]
pub fn tiny_cells<const AVX: bool>(
    edges: &[Edge<AVX>; 3],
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

/// Eight triangles' edges, ready for finding where rows cross them. Each of `N` samples has its own `c`.
pub struct RowEdges<const AVX: bool, const N: usize> {
    a: [Ints<AVX>; 3],
    b: [Ints<AVX>; 3],
    c: [[Ints<AVX>; 3]; N],
    /// How far a crossing moves for each unit of an edge's value.
    per_value: [Floats<AVX>; 3],
}

impl<const AVX: bool, const N: usize> RowEdges<AVX, N> {
    #[inline(always)]
    pub fn new(edges: &[[Edge<AVX>; 3]; N]) -> Self {
        let zero = Ints::splat(0);
        let mut rows = RowEdges { a: [zero; 3], b: [zero; 3], c: [[zero; 3]; N], per_value: [zero.as_floats(); 3] };
        for (n, &Edge { a, b, .. }) in edges[0].iter().enumerate() {
            // A level edge acts as a left edge that crosses every row very far to one side.
            let divisor = a.eq(zero).select(Floats::splat(1e-9).bits(), a.to_floats().bits());
            (rows.a[n], rows.b[n], rows.per_value[n]) = (a, b, Floats::splat(-1.0) / divisor.as_floats());
            for (c, edges) in rows.c.iter_mut().zip(edges) {
                c[n] = edges[n].c;
            }
        }
        rows
    }

    /// For each sample, where eight rows enter and leave one triangle within an area. An empty row enters last.
    #[inline(always)]
    pub fn spans(&self, lane: usize, rows: Ints<AVX>, area: Area) -> [[Ints<AVX>; 2]; N] {
        let (zero, size, lane) = (Ints::splat(0), Ints::splat(TILE_SIZE as i32), lane % LANES);
        let is_in_area = rows.gt(Ints::splat(area.min[1] - 1)) & Ints::splat(area.max[1]).gt(rows);
        let mut spans = [[zero; 2]; N];
        for (span, c) in spans.iter_mut().zip(&self.c) {
            let (mut left, mut right) = (Ints::splat(area.min[0]), is_in_area & area.max[0]);
            for (n, c) in c.iter().enumerate() {
                let (a, value) = (Ints::splat(self.a[n].0[lane]), rows * self.b[n].0[lane] + c.0[lane]);
                // The estimate is within a pixel, and one exact test settles it.
                let crossing = value.to_floats() * self.per_value[n].0[lane];
                let near = crossing.max(Floats::splat(-1.0)).min(Floats::splat(TILE_SIZE as f32)).round();
                let boundary = near + (((a * near + value) ^ a) >> 31);
                (left, right) = (left.max(a.select(zero, boundary)), right.min(a.select(boundary, size)));
            }
            let is_filled = right.gt(left);
            *span = [is_filled.select(left, size), is_filled & right];
        }
        spans
    }
}

/// A bit for each of the 32 pixels from `start` on that lies in the span.
#[inline(always)]
pub fn span_bits<const AVX: bool>([left, right]: [Ints<AVX>; 2], start: Ints<AVX>) -> Ints<AVX> {
    let (zero, all) = (Ints::splat(0), Ints::splat(-1));
    (all << (right - start).max(zero)).clear_in(all << (left - start).max(zero))
}

impl CellList {
    /// Takes eight rows at a time, so that the cost follows the triangle's area and not its bounding box.
    #[inline(always)]
    pub fn push_triangle<const AVX: bool, const N: usize>(
        &mut self,
        edges: &RowEdges<AVX, N>,
        lane: usize,
        area: Area,
    ) {
        let zero = Ints::<AVX>::splat(0);
        let item_words = if N == 1 { 1 } else { 2 };
        let cells_at_once = LANES as i32 / item_words;
        let cell_of_lane = Ints::<AVX>::LANE_NUMBERS >> (item_words - 1);
        let (mut first_row, mut length) = (area.min[1] & !1, self.length);
        while first_row < area.max[1] {
            let rows = Ints::LANE_NUMBERS + first_row;
            let spans = edges.spans(lane, rows, area);
            let [mut left, mut right] = spans[0];
            for span in &spans[1..] {
                (left, right) = (left.min(span[0]), right.max(span[1]));
            }

            // Rows pair up into cells.
            let mut start = left.min(left.swap_pairs()) & !3;
            let mut count = ((right.max(right.swap_pairs()) + 3 - start).shr_signed(2)).max(zero);
            loop {
                let mut bits = [zero; N];
                for (bits, span) in bits.iter_mut().zip(spans) {
                    *bits = span_bits(span, start);
                }
                let firsts = (start >> 2) * NEXT_COLUMN + (rows >> 1) * NEXT_ROW;
                let counts = count.min(Ints::splat(cells_at_once)) * item_words;
                // Taking lanes from memory is cheaper than shuffling them out of registers.
                let by_row = (bits, firsts, counts);
                let (bits, firsts, counts) = std::hint::black_box(&by_row);
                for row in (0..LANES).step_by(2) {
                    let mut coverage = zero;
                    for (sample, bits) in (0..).zip(bits) {
                        let shift = if N == 1 { COVERAGE_SHIFT } else { 8 * sample };
                        let lower = Ints::splat(bits.0[row]) >> (cell_of_lane << 2) & 0xf;
                        let upper = Ints::splat(bits.0[row + 1]) >> (cell_of_lane << 2) & 0xf;
                        coverage = coverage | lower << shift | upper << (shift + 4);
                    }
                    let places = cell_of_lane * NEXT_COLUMN + firsts.0[row];
                    let is_second_word = Ints::LANE_NUMBERS << 31;
                    let items = if N == 1 { places | coverage } else { is_second_word.select(coverage, places) };
                    self.write_some(&mut length, items, counts.0[row] as usize);
                }
                (start, count) = (start + 4 * cells_at_once, (count - cells_at_once).max(zero));
                if count.gt(zero).signs() == 0 {
                    break;
                }
            }
            first_row += LANES as i32;
        }
        self.length = length;
    }
}
