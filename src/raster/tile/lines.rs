//! Lists the cells of an aliased line, eight steps along its major axis at a time.

use std::ops::Range;

use super::cells::{COVERAGE_SHIFT, CellList, NEXT_COLUMN, NEXT_ROW};
use super::edges::FAR;
use crate::ir::LANES;
use crate::pipeline::layout::SUBPIXEL_BITS;
use crate::raster::area::Area;
use crate::raster::measure::{HALF_PIXEL, LineWalk};
use crate::raster::simd::Ints;

/// A line within a tile. A wide one is as many strands, side by side, as it has pixels across.
pub struct AliasedLine {
    is_steep: bool,
    /// Pixels along the major axis, and across it.
    steps: Range<i32>,
    across: Range<i32>,
    /// At step `n`, the first strand is at `(start + n * rise) / length`, rounded down.
    start: i64,
    rise: i32,
    length: i32,
}

impl AliasedLine {
    /// The ends are in subpixels from the tile's corner.
    #[inline(always)]
    pub fn new(ends: [[i32; 2]; 2], walk: &LineWalk, width: i32, bounds: Area) -> AliasedLine {
        let is_steep = walk.major == 1;
        let by_axis = |[x, y]: [i32; 2]| std::hint::select_unpredictable(is_steep, [y, x], [x, y]);
        let (from, to, min, max) = (by_axis(ends[0]), by_axis(ends[1]), by_axis(bounds.min), by_axis(bounds.max));
        let [first, last] = walk.steps;
        let [first, end] = std::hint::select_unpredictable(walk.direction > 0, [first, last], [last + 1, first + 1]);
        let (length, rise) = ((to[0] - from[0]) * walk.direction, (to[1] - from[1]) * walk.direction);
        // The specification breaks ties by moving the line left, which lifts one that rises.
        let tie = i64::from(is_steep | (rise <= 0));
        let side = i64::from(from[1] - (width - 1) * HALF_PIXEL) * i64::from(length);
        let start = (side + i64::from(rise) * i64::from(HALF_PIXEL - from[0]) - tie) >> SUBPIXEL_BITS;
        AliasedLine { is_steep, steps: first.max(min[0])..end.min(max[0]), across: min[1]..max[1], start, rise, length }
    }
}

#[inline(always)]
fn within<const NATIVE: bool>(values: Ints<NATIVE>, range: &Range<i32>) -> Ints<NATIVE> {
    Ints::splat(range.start).gt(values).clear_in(Ints::splat(range.end).gt(values))
}

impl CellList {
    #[inline(always)]
    pub fn push_strand<const NATIVE: bool>(&mut self, line: &AliasedLine, strand: i32) {
        let start = (line.start + i64::from(strand) * i64::from(line.length)).clamp((-FAR).into(), FAR.into()) as i32;
        let (is_steep, per_length) = (Ints::<NATIVE>::splat(-i32::from(line.is_steep)), 1.0 / line.length as f32);
        // Starting at a multiple of four keeps the pixels of a cell in one half of a vector.
        let (mut first, mut length) = (line.steps.start & !3, self.length);
        while first < line.steps.end {
            let steps = Ints::<NATIVE>::LANE_NUMBERS + first;
            let across = (steps * line.rise + start).div_floor(line.length, per_length);
            let (x, y) = (is_steep.select(across, steps), is_steep.select(steps, across));
            let places = (x >> 2) * NEXT_COLUMN + (y >> 1) * NEXT_ROW;
            let pixel = Ints::splat(1 << COVERAGE_SHIFT) << ((x & 3) | (y & 1) << 2);
            let mut coverage = pixel & within(steps, &line.steps) & within(across, &line.across);
            // The pixels of a cell follow one another, and the last of them collects them all.
            for earlier in [Ints([0, 0, 1, 2, 4, 4, 5, 6]), Ints([0, 1, 0, 1, 4, 5, 4, 5])] {
                coverage = coverage | coverage.permute(earlier) & places.eq(places.permute(earlier));
            }
            let goes_on =
                places.eq(places.permute(Ints([1, 2, 3, 3, 5, 6, 7, 7]))) & Ints([-1, -1, -1, 0, -1, -1, -1, 0]);
            self.write_unless(&mut length, places | coverage, goes_on | coverage.eq(Ints::splat(0)));
            first += LANES as i32;
        }
        self.length = length;
    }
}
