//! Where rows enter and leave a triangle, eight rows at a time, and the cells that those spans cover.

use super::cells::{COVERAGE_SHIFT, CellList, NEXT_COLUMN, NEXT_ROW};
use super::edges::{Edge, SHORT};
use crate::image::tiling::TILE_SIZE;
use crate::ir::LANES;
use crate::pipeline::layout::{SUBPIXEL_BITS, SUBPIXELS};
use crate::raster::area::Area;
use crate::raster::simd::{Floats, Ints};

/// The first pixel of each row, and the one after its last. An empty row does not leave after it enters.
pub type Span<const NATIVE: bool> = [Ints<NATIVE>; 2];

/// Eight triangles' edges, ready for finding where rows cross them. Each of `N` samples has its own.
///
/// Floats give the crossings. For short edges that is exact. For long ones it is unless a crossing is very near a
/// pixel's centre, and then integers decide.
pub struct RowEdges<'a, const NATIVE: bool, const N: usize> {
    edges: &'a [[Edge<NATIVE>; 3]; N],
    /// How far a crossing moves for each unit of an edge's value.
    per_value: [Floats<NATIVE>; 3],
    /// Of two left edges and two right ones, of which one is there twice: the change of the crossing for each row, and
    /// half a pixel past its place in the first.
    slopes: [Floats<NATIVE>; 4],
    starts: [[Floats<NATIVE>; 4]; N],
    /// A crossing that rounds by more than this may round the wrong way.
    trusted: Floats<NATIVE>,
}

/// The values of the first and the last left edge, then of the right ones.
#[inline(always)]
fn by_side<const NATIVE: bool>(edges: &[Edge<NATIVE>; 3], values: [Floats<NATIVE>; 3]) -> [Floats<NATIVE>; 4] {
    let mut sorted = [values[0]; 4];
    for (end, [first, last]) in [[0, 2], [2, 0]].into_iter().enumerate() {
        let (is_right, next_is_right) = (edges[first].a, edges[1].a);
        let (first, next, last) = (values[first].bits(), values[1].bits(), values[last].bits());
        sorted[end] = is_right.select(next_is_right.select(last, next), first).as_floats();
        sorted[2 + end] = is_right.select(first, next_is_right.select(next, last)).as_floats();
    }
    sorted
}

impl<'a, const NATIVE: bool, const N: usize> RowEdges<'a, NATIVE, N> {
    /// Edges that `were_moved` outward no longer pass through their corners.
    #[inline(always)]
    pub fn new(edges: &'a [[Edge<NATIVE>; 3]; N], were_moved: bool) -> Self {
        /// A level edge acts as a left edge that crosses every row far to one side.
        const LEVEL_SLOPE: f32 = 256.0;
        /// Of the floats, in pixels, for each unit of slope and one more.
        const ERROR: f32 = 1.0 / 32768.0;
        let (zero, half) = (Floats::<NATIVE>::splat(0.0), Floats::splat(0.5));
        let (mut per_value, mut slopes, mut starts, mut error) = ([zero; 3], [zero; 3], [[zero; 3]; N], zero);
        for (n, &Edge { a, b, .. }) in edges[0].iter().enumerate() {
            let (is_level, a_float, b_float) = (a.eq(zero.bits()), a.to_floats(), b.to_floats());
            per_value[n] =
                Floats::splat(-1.0) / is_level.select(Floats::splat(1e-9).bits(), a_float.bits()).as_floats();
            let (slope, level_slope) = (b_float * per_value[n], (b & i32::MIN) ^ Floats::splat(-LEVEL_SLOPE).bits());
            slopes[n] = is_level.select(level_slope, slope.bits()).as_floats();
            for (starts, edges) in starts.iter_mut().zip(edges) {
                let boundary = (edges[n].y + (SUBPIXELS - 1)).shr_signed(SUBPIXEL_BITS).to_floats();
                let start = (edges[n].c.to_floats() + half).mul_add(per_value[n], half);
                starts[n] = is_level.select(((half - boundary) * slopes[n]).bits(), start.bits()).as_floats();
            }
            let is_long = is_level.clear_in(Floats::splat(SHORT as f32).lt(a_float.abs() + b_float.abs()));
            error = error.max((is_long & ((slope.abs() + 1.0) * ERROR).bits()).as_floats());
        }
        let mut sorted = [[zero; 4]; N];
        for (sorted, starts) in sorted.iter_mut().zip(starts) {
            *sorted = by_side(&edges[0], starts);
        }
        let trusted = if were_moved { Floats::splat(-1.0) } else { half - error };
        RowEdges { edges, per_value, slopes: by_side(&edges[0], slopes), starts: sorted, trusted }
    }

    /// For each sample, the spans of one triangle within an area.
    #[inline(always)]
    pub fn spans(&self, lane: usize, rows: Ints<NATIVE>, area: Area) -> [Span<NATIVE>; N] {
        let (zero, lane) = (Ints::<NATIVE>::splat(0), lane % LANES);
        let (first, end) = (Floats::splat(area.min[0] as f32), Floats::splat(area.max[0] as f32));
        let (mut spans, mut rounding) = ([[zero; 2]; N], zero.as_floats());
        for (span, starts) in spans.iter_mut().zip(&self.starts) {
            let mut crossings = [first; 4];
            for (n, crossing) in crossings.iter_mut().enumerate() {
                *crossing =
                    rows.to_floats().mul_add(Floats::splat(self.slopes[n].0[lane]), Floats::splat(starts[n].0[lane]));
            }
            for (side, crossing) in
                span.iter_mut().zip([crossings[0].max(crossings[1]), crossings[2].min(crossings[3])])
            {
                let crossing = crossing.max(first).min(end);
                *side = crossing.round();
                rounding = rounding.max((crossing - side.to_floats()).abs());
            }
        }
        if Floats::splat(self.trusted.0[lane]).lt(rounding).signs() != 0 {
            for (span, edges) in spans.iter_mut().zip(self.edges) {
                *span = self.exact_span(edges, lane, rows, area);
            }
        }
        let is_in_area = rows.gt(Ints::splat(area.min[1] - 1)) & Ints::splat(area.max[1]).gt(rows);
        for [_, right] in &mut spans {
            *right = *right & is_in_area;
        }
        spans
    }

    #[inline(always)]
    fn exact_span(&self, edges: &[Edge<NATIVE>; 3], lane: usize, rows: Ints<NATIVE>, area: Area) -> Span<NATIVE> {
        let (zero, size) = (Ints::splat(0), Ints::splat(TILE_SIZE as i32));
        let (mut left, mut right) = (Ints::splat(area.min[0]), Ints::splat(area.max[0]));
        for (edge, per_value) in edges.iter().zip(&self.per_value) {
            let (a, value) = (Ints::splat(edge.a.0[lane]), rows * edge.b.0[lane] + edge.c.0[lane]);
            // The estimate is within a pixel, and one exact test settles it.
            let crossing = value.to_floats() * per_value.0[lane];
            let near = crossing.max(Floats::splat(-1.0)).min(Floats::splat(TILE_SIZE as f32)).round();
            let boundary = near + (((a * near + value) ^ a) >> 31);
            (left, right) = (left.max(a.select(zero, boundary)), right.min(a.select(boundary, size)));
        }
        [left, right]
    }
}

/// A bit for each of the 32 pixels from `start` on that lies in the span.
#[inline(always)]
pub fn span_bits<const NATIVE: bool>([left, right]: Span<NATIVE>, start: Ints<NATIVE>) -> Ints<NATIVE> {
    let (zero, all) = (Ints::splat(0), Ints::splat(-1));
    (all << (right - start).max(zero)).clear_in(all << (left - start).max(zero))
}

/// From the bits of a pair of rows to the bytes of their cells: the even cells in one lane, and the odd in the other.
#[inline(always)]
fn cell_bytes<const NATIVE: bool>(bits: Ints<NATIVE>) -> Ints<NATIVE> {
    let to_upper = (Ints::LANE_NUMBERS & 1) << 2;
    let (own, other) = (Ints::splat(0x0f0f_0f0f) << to_upper, bits.swap_pairs() << (to_upper ^ 4) >> to_upper);
    bits & own | own.clear_in(other)
}

impl CellList {
    /// Lists two cells of each of four rows at a time, so that the cost follows the triangle's area and not its box.
    #[inline(always)]
    pub fn push_triangle<const NATIVE: bool, const N: usize>(
        &mut self,
        edges: &RowEdges<NATIVE, N>,
        lane: usize,
        area: Area,
    ) {
        let zero = Ints::<NATIVE>::splat(0);
        let (mut first_row, mut length) = (area.min[1] & !1, self.length);
        while first_row < area.max[1] {
            let rows = Ints::LANE_NUMBERS + first_row;
            let spans = edges.spans(lane, rows, area);
            let [mut left, mut right] = spans[0];
            for span in &spans[1..] {
                (left, right) = (left.min(span[0]), right.max(span[1]));
            }
            let mut start = left.min(left.swap_pairs()) & !3;
            loop {
                let (mut cells, mut pending) = ([zero; N], zero);
                for (cells, span) in cells.iter_mut().zip(spans) {
                    *cells = cell_bytes(span_bits(span, start));
                    pending = pending | *cells;
                }
                let mut places = ((start >> 2) + (Ints::LANE_NUMBERS & 1)) * NEXT_COLUMN + (rows >> 1) * NEXT_ROW;
                loop {
                    // A step too many costs less than a mispredicted branch.
                    for _ in 0..if N == 1 { 2 } else { 1 } {
                        let mut coverage = zero;
                        for (sample, cells) in (0..).zip(&mut cells) {
                            (coverage, *cells) = (coverage | (*cells & 0xff) << (8 * sample), *cells >> 8);
                        }
                        self.write_cells::<NATIVE, N>(&mut length, places, coverage);
                        (places, pending) = (places + 2 * NEXT_COLUMN, pending >> 8);
                    }
                    if pending.is_zero() {
                        break;
                    }
                }
                start = start + 32;
                if right.gt(start).signs() == 0 {
                    break;
                }
            }
            first_row += LANES as i32;
        }
        self.length = length;
    }

    /// Keeps those that cover something.
    #[inline(always)]
    fn write_cells<const NATIVE: bool, const N: usize>(
        &mut self,
        length: &mut usize,
        places: Ints<NATIVE>,
        coverage: Ints<NATIVE>,
    ) {
        let is_empty = coverage.eq(Ints::splat(0));
        if N == 1 {
            return self.write_unless(length, places | coverage << COVERAGE_SHIFT, is_empty);
        }
        for (items, is_empty) in places.interleave(coverage).into_iter().zip(is_empty.interleave(is_empty)) {
            self.write_unless(length, items, is_empty);
        }
    }
}
