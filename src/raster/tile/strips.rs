//! Lists what triangles cover as strips of four cells, for draws that test stencil and no depth.
//!
//! A strip's stencil bytes fill one vector. See `pipeline::layout::Strip`.

use super::cells::{COVERAGE_SHIFT, CellList, NEXT_COLUMN, NEXT_ROW, PLACE_BITS};
use super::spans::{RowEdges, span_bits};
use crate::ir::LANES;
use crate::pipeline::layout::Strip;
use crate::raster::area::Area;
use crate::raster::simd::Ints;

const CELLS: i32 = Strip::CELLS as i32;
const WIDTH: i32 = 4 * CELLS;
const NEXT_STRIP: i32 = CELLS * NEXT_COLUMN;

impl CellList {
    #[inline(always)]
    pub fn push_strips<const NATIVE: bool>(&mut self, edges: &RowEdges<NATIVE, 1>, lane: usize, area: Area) {
        let (zero, is_odd) = (Ints::<NATIVE>::splat(0), Ints::LANE_NUMBERS << 31);
        let (mut first_row, mut length) = (area.min[1] & !1, self.length);
        while first_row < area.max[1] {
            let rows = Ints::LANE_NUMBERS + first_row;
            let [span @ [left, right]] = edges.spans(lane, rows, area);
            let mut start = left.min(left.swap_pairs()) & -WIDTH;
            loop {
                let (bits, place) = (span_bits(span, start), (start >> 2) * NEXT_COLUMN + (rows >> 1) * NEXT_ROW);
                for strip in 0..2 {
                    // Each cell's byte takes a nibble from both rows of a pair, whose two lanes become one item.
                    let nibbles = nibbles_apart(bits >> (strip * WIDTH)) << ((Ints::LANE_NUMBERS & 1) << 2);
                    let coverage = nibbles | nibbles.swap_pairs();
                    let items = is_odd.select(coverage, place + strip * NEXT_STRIP);
                    self.write_unless(&mut length, items, coverage.eq(zero));
                }
                start = start + 2 * WIDTH;
                if right.gt(start).signs() == 0 {
                    break;
                }
            }
            first_row += LANES as i32;
        }
        self.length = length;
    }

    /// The area is in the tile's own pixels, and not empty.
    #[inline(always)]
    pub fn push_strips_of_area<const NATIVE: bool>(&mut self, Area { min: [left, bottom], max: [right, top] }: Area) {
        // A pair of lanes for each strip of a row.
        let (strips, is_odd) = ((Ints::<NATIVE>::LANE_NUMBERS >> 1) + left / WIDTH, Ints::LANE_NUMBERS << 31);
        let lower = nibbles_apart(span_bits([Ints::splat(left), Ints::splat(right)], strips * WIDTH));
        let (words, mut length) = (2 * ((right - 1) / WIDTH - left / WIDTH + 1) as usize, self.length);
        for row in bottom >> 1..(top + 1) >> 1 {
            let halves = i32::from(2 * row >= bottom) | i32::from(2 * row + 1 < top) << 4;
            self.write_some(&mut length, is_odd.select(lower * halves, strips * NEXT_STRIP + row * NEXT_ROW), words);
        }
        self.length = length;
    }
}

/// Gives each of the low four nibbles a byte.
#[inline(always)]
fn nibbles_apart<const NATIVE: bool>(bits: Ints<NATIVE>) -> Ints<NATIVE> {
    let bytes = (bits & 0xff) | (bits & 0xff00) << 8;
    (bytes | bytes << 4) & 0x0f0f_0f0f
}

/// From the four cells of `tiny_cells` to the places and coverage of four strips, no two of which cover the same one.
#[inline(always)]
pub fn strips_of_cells<const NATIVE: bool>(cells: [Ints<NATIVE>; 4]) -> [[Ints<NATIVE>; 4]; 2] {
    let (mut places, mut coverage) = (cells, cells);
    for n in 0..4 {
        places[n] = cells[n] & (PLACE_BITS as i32 & -NEXT_STRIP);
        coverage[n] = (cells[n] >> COVERAGE_SHIFT) << (cells[n] & (NEXT_STRIP - 1));
    }
    for n in [0, 2] {
        let shared = places[n].eq(places[n + 1]) & coverage[n + 1];
        (coverage[n], coverage[n + 1]) = (coverage[n] | shared, coverage[n + 1] ^ shared);
    }
    [places, coverage]
}

/// The items of the eight cells of the two strips that `words` starts with.
#[inline(always)]
pub fn cells_of_strips<const NATIVE: bool>(words: Ints<NATIVE>) -> Ints<NATIVE> {
    let (first_word, pixel) = ((Ints::LANE_NUMBERS >> 2) << 1, (Ints::LANE_NUMBERS & (CELLS - 1)) * NEXT_COLUMN);
    (words.permute(first_word) + pixel) | (words.permute(first_word + 1) >> pixel & 0xff) << COVERAGE_SHIFT
}
