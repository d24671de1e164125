//! Skips triangles that lie wholly nearer or further than everything in a tile, where that outcome changes nothing.
//!
//! Both outcomes matter: hidden surfaces fail, and the visible parts of depth-fail shadow volumes pass.

use std::cmp::Ordering;

use super::edges::Edge;
use crate::image::Tile;
use crate::pipeline::StencilOp;
use crate::raster::kernels::Pipeline;
use crate::raster::simd::{Floats, Ints};

/// Measuring a tile costs about as much as testing this many cells.
const CELLS_TO_REMEASURE: usize = 200;

/// While the depths keep changing, a measurement is soon stale.
const CELLS_TO_REMEASURE_WHILE_WRITING: usize = 2000;

pub struct DepthBounds {
    /// No stored depth lies outside these.
    least: u32,
    greatest: u32,
    is_loose: bool,
    cells_tested: usize,
}

/// A triangle may be skipped if it is below the first, or above the second.
pub type SkipLimits = [f32; 2];

impl DepthBounds {
    pub const UNKNOWN: DepthBounds = DepthBounds { least: 0, greatest: u32::MAX, is_loose: true, cells_tested: 0 };

    pub fn exactly(depth: u32) -> DepthBounds {
        DepthBounds { least: depth, greatest: depth, is_loose: false, cells_tested: 0 }
    }

    /// What earlier scenes found out.
    pub fn of(tile: Tile) -> DepthBounds {
        match (tile.uniform_value(), tile.note()) {
            (Some(depth), _) => DepthBounds::exactly(depth as u32),
            (_, Some(note)) => {
                let [least, greatest, is_loose, cells] = bytemuck::cast::<_, [u32; 4]>(note);
                DepthBounds { least, greatest, is_loose: is_loose != 0, cells_tested: cells as usize }
            }
            _ => DepthBounds::UNKNOWN,
        }
    }

    pub fn leave_on(&self, tile: Tile) {
        tile.set_note(bytemuck::cast([
            self.least,
            self.greatest,
            self.is_loose.into(),
            self.cells_tested.min(1 << 30) as u32,
        ]));
    }

    pub fn note_tests(&mut self, pipeline: &Pipeline, cells: usize) {
        let Some(depth) = pipeline.test_key.depth else { return };
        self.cells_tested += cells;
        if depth.write {
            self.least = if depth.compare.holds(Ordering::Less) { 0 } else { self.least };
            self.greatest = if depth.compare.holds(Ordering::Greater) { u32::MAX } else { self.greatest };
            self.is_loose = true;
        }
    }

    /// `None` if no triangle of the draw can be skipped.
    #[inline(always)]
    pub fn limits(&mut self, pipeline: &Pipeline, tile: Option<Tile>) -> Option<SkipLimits> {
        let key = &pipeline.test_key;
        let (depth, tile, format) = (key.depth?, tile?, key.depth_format);
        if !pipeline.has_planar_depth || key.depth_clamp || key.counts_before_depth {
            return None;
        }
        let patience = if depth.write { CELLS_TO_REMEASURE_WHILE_WRITING } else { CELLS_TO_REMEASURE };
        if self.is_loose && self.cells_tested >= patience {
            self.measure(tile);
        }
        let keeps_stencil =
            key.stencil.iter().flatten().all(|face| face.fail == StencilOp::Keep && face.pass == StencilOp::Keep);
        let passing_is_idle = keeps_stencil && !depth.write && !key.report && !pipeline.tests_are_late;
        let is_idle = |ordering| if depth.compare.holds(ordering) { passing_is_idle } else { !key.writes_on_failure() };
        // A draw that writes can only move depths the way that passes, which is then not skipped.
        let below = if is_idle(Ordering::Less) { self.least } else { 0 };
        let far = format.word(1.0);
        let above = if is_idle(Ordering::Greater) { self.greatest.min(far) } else { far };
        (below > 0 || above < far).then_some([format.units(below), format.units(above)])
    }

    #[inline(always)]
    fn measure(&mut self, tile: Tile) {
        tile.settle();
        let (mut least, mut greatest) = (u32::MAX, 0);
        let (runs, length) = tile.runs();
        for start in runs {
            // SAFETY: a run of a depth image is this many words, and this thread alone is drawing the tile.
            for &depth in unsafe { std::slice::from_raw_parts(start.cast::<u32>(), length) } {
                (least, greatest) = (least.min(depth), greatest.max(depth));
            }
        }
        *self = DepthBounds { least, greatest, is_loose: false, cells_tested: 0 };
    }
}

/// The least and greatest of some values, in the lanes that have any.
#[derive(Clone, Copy)]
pub struct Extent<const NATIVE: bool> {
    pub least: Floats<NATIVE>,
    pub greatest: Floats<NATIVE>,
}

impl<const NATIVE: bool> Extent<NATIVE> {
    #[inline(always)]
    fn empty() -> Self {
        Extent { least: Floats::splat(f32::MAX), greatest: Floats::splat(f32::MIN) }
    }

    #[inline(always)]
    fn include(&mut self, lanes: Ints<NATIVE>, value: Floats<NATIVE>) {
        self.least = lanes.select(self.least.min(value).bits(), self.least.bits()).as_floats();
        self.greatest = lanes.select(self.greatest.max(value).bits(), self.greatest.bits()).as_floats();
    }
}

/// The rows that the parts of triangles inside their boxes span, and the change of depth there from the first
/// corner. Both have their extremes where an edge crosses the box or ends in it, or at a corner of the box.
#[inline(always)]
pub fn clipped_extents<const NATIVE: bool>(
    corners: &[[Floats<NATIVE>; 2]; 3],
    edges: &[Edge<NATIVE>; 3],
    [left, bottom, right, top]: [Ints<NATIVE>; 4],
    slope: [Floats<NATIVE>; 2],
) -> [Extent<NATIVE>; 2] {
    let (mut rows, mut depths) = (Extent::empty(), Extent::empty());
    macro_rules! include {
        ($lanes:expr, $x:expr, $y:expr) => {
            rows.include($lanes, $y);
            depths.include($lanes, ($x - corners[0][0]).mul_add(slope[0], ($y - corners[0][1]) * slope[1]));
        };
    }
    let (low, high) = ([(left - 1).to_floats(), (bottom - 1).to_floats()], [right.to_floats(), top.to_floats()]);
    for n in 0..3 {
        let (from, to) = (corners[n], corners[(n + 1) % 3]);
        let along = [to[0] - from[0], to[1] - from[1]];
        let (mut enters, mut leaves) = (Floats::splat(0.0), Floats::splat(1.0));
        for axis in 0..2 {
            // The tiny addend keeps an edge that is parallel to this side from dividing by zero.
            let per_pixel = Floats::splat(1.0) / (along[axis] + 1e-20);
            let (first, second) = ((low[axis] - from[axis]) * per_pixel, (high[axis] - from[axis]) * per_pixel);
            (enters, leaves) = (enters.max(first.min(second)), leaves.min(first.max(second)));
        }
        let crosses = enters.lt(leaves);
        for share in [enters, leaves] {
            let (x, y) = (share.mul_add(along[0], from[0]), share.mul_add(along[1], from[1]));
            include!(crosses, x, y);
        }
    }
    for x in [left, right - 1] {
        for y in [bottom, top - 1] {
            let is_inside = (edges[0].at(x, y) | edges[1].at(x, y) | edges[2].at(x, y)) ^ -1;
            include!(is_inside, x.to_floats(), y.to_floats());
        }
    }
    [rows, depths]
}
