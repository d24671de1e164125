//! Which pixels of a tile lie inside three edges. The answer is exact, so neighbours never overlap or leave a gap.

use super::cells::{COVERAGE_SHIFT, NEXT_COLUMN, NEXT_ROW};
use crate::image::tiling::TILE_SIZE;
use crate::pipeline::layout::{GUARD_BAND, SUBPIXEL_BITS, SUBPIXELS};
use crate::raster::simd::Ints;

/// An edge that is further off is treated as being this far, which no step within a tile can make up.
pub const FAR: i32 = 1 << 30;
const _: () = assert!((GUARD_BAND[1] - GUARD_BAND[0]) as i32 * SUBPIXELS < FAR / (2 * TILE_SIZE as i32));

/// In subpixels, along either axis.
pub const SHORT: i32 = 1 << 14;

/// The largest bounding box that `tiny_cells` handles.
pub const TINY: [i32; 2] = [4, 3];

/// Pixel (x, y) of the tile is inside where `a * x + b * y + c` is not negative.
#[derive(Clone, Copy)]
pub struct Edge<const NATIVE: bool> {
    pub a: Ints<NATIVE>,
    pub b: Ints<NATIVE>,
    pub c: Ints<NATIVE>,
    /// What `c` leaves out, in subpixels.
    fraction: Ints<NATIVE>,
    /// Where it starts, in subpixels.
    pub y: Ints<NATIVE>,
}

impl<const NATIVE: bool> Edge<NATIVE> {
    /// The edges from one corner to the next of counter-clockwise triangles, whose corners are in subpixels from
    /// the tile's first sample. Left and bottom edges own the samples that lie on them. `outward` moves an edge out.
    /// If they `are_short` and near the tile, their products fit 32 bits.
    #[inline(always)]
    pub fn between(from: [Ints<NATIVE>; 2], to: [Ints<NATIVE>; 2], outward: Ints<NATIVE>, are_short: bool) -> Self {
        let zero = Ints::splat(0);
        let (a, b) = (from[1] - to[1], to[0] - from[0]);
        let owns_ties = a.gt(zero) | (a.eq(zero) & b.gt(zero));
        let addend = outward + (owns_ties ^ -1);
        let wrapped = addend - a * from[0] - b * from[1];
        let c = match are_short {
            true => wrapped.shr_signed(SUBPIXEL_BITS),
            false => Ints::shifted_cross([zero - a, from[0], b, from[1]], addend, SUBPIXEL_BITS, FAR),
        };
        Edge { a, b, c, fraction: wrapped & (SUBPIXELS - 1), y: from[1] }
    }

    /// The same edge, for samples that lie this far from the pixels' centres.
    #[inline(always)]
    pub fn for_sample(self, [x, y]: [i32; 2]) -> Self {
        let change = self.a * x + self.b * y + self.fraction;
        Edge { c: self.c + change.shr_signed(SUBPIXEL_BITS), fraction: change & (SUBPIXELS - 1), y: self.y - y, ..self }
    }

    #[inline(always)]
    pub fn at(&self, x: Ints<NATIVE>, y: Ints<NATIVE>) -> Ints<NATIVE> {
        self.a * x + self.b * y + self.c
    }
}

/// The four cells that each of eight tiny triangles can touch, by testing every pixel of all eight at once.
#[inline(always)]
pub fn tiny_cells<const NATIVE: bool>(
    edges: &[Edge<NATIVE>; 3],
    [left, bottom, right, top]: [Ints<NATIVE>; 4],
) -> [Ints<NATIVE>; 4] {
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
