//! The stencil and depth tests, and what they write.

use std::mem::offset_of;

use super::cell::{Cell, Sampling, is_back, plane};
use crate::image::{Format, Layout};
use crate::ir::{self, F32, I32, Lanes, Mask, Program};
use crate::pipeline::layout::{Records, TileContext, item_bytes};
use crate::pipeline::{BACK, Compare, FRONT, StencilOp, StencilShape, StencilValues, Values};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DepthShape {
    pub compare: Compare,
    pub write: bool,
    pub layout: Layout,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TestKey {
    pub stencil: Option<[StencilShape; 2]>,
    pub depth: Option<DepthShape>,
    pub depth_clamp: bool,
    pub sampling: Sampling,
    /// Overwrite each item's coverage with what passed.
    pub report: bool,
}

/// Values that take the place of the primitive's depth and of the stencil reference.
#[derive(Clone, Copy, Default)]
pub struct Overrides {
    pub depth: Option<F32>,
    pub stencil: Option<I32>,
}

impl Compare {
    pub fn ints(self, a: I32, b: I32) -> Mask {
        match self {
            Compare::Never => false.into(),
            Compare::Less => a.lt(b),
            Compare::Equal => a.eq(b),
            Compare::LessEqual => !a.gt(b),
            Compare::Greater => a.gt(b),
            Compare::NotEqual => !a.eq(b),
            Compare::GreaterEqual => !a.lt(b),
            Compare::Always => true.into(),
        }
    }

    /// The same on the CPU. The variants' numbers have a bit each for less, equal and greater.
    pub fn holds(self, ordering: std::cmp::Ordering) -> bool {
        self as u8 >> (ordering as i8 + 1) & 1 != 0
    }
}

/// Picks a face's value once per primitive. Where both faces agree, the choice folds away.
fn by_face<T: Lanes>(value: impl Fn(usize) -> T) -> T {
    is_back().select(value(BACK), value(FRONT))
}

fn stencil_value(field: impl Fn(&StencilValues) -> &u32) -> I32 {
    by_face(|face| Values::int(|v| field(&v.stencil[face])) & 0xff)
}

/// Every operation is `(old & keep ^ flip) + step`, clamped or not. So faces with different operations share
/// their instructions, and differ only in constants.
fn apply(ops: [StencilOp; 2], old: I32, reference: I32) -> I32 {
    use StencilOp::*;
    let constant = |value: fn(StencilOp) -> i32| by_face(|face| I32::from(value(ops[face])));
    let keep = constant(|op| if matches!(op, Zero | Replace) { 0 } else { -1 });
    let flip = by_face(|face| match ops[face] {
        Replace => reference,
        Invert => 0xff.into(),
        _ => 0.into(),
    });
    let step = constant(|op| match op {
        Increment | IncrementWrap => 1,
        Decrement | DecrementWrap => -1,
        _ => 0,
    });
    let mut new = (old & keep ^ flip) + step;
    if ops.contains(&Increment) {
        new = new.min(constant(|op| if op == Increment { 0xff } else { 0x100 }));
    }
    if ops.contains(&Decrement) {
        new = new.max(constant(|op| if op == Decrement { 0 } else { -1 }));
    }
    new
}

impl TestKey {
    pub fn program(&self) -> Program {
        ir::build(item_bytes(self.sampling.samples), || {
            let cell = Cell(self.sampling);
            self.run(&cell, &cell.coverage(), Overrides::default());
        })
        .0
    }

    /// Whether a fragment that fails a test can still change the stencil buffer.
    pub fn writes_on_failure(&self) -> bool {
        self.stencil.iter().flatten().any(|face| face.fail != StencilOp::Keep || face.depth_fail != StencilOp::Keep)
    }

    pub fn writes(&self) -> bool {
        let on_pass = self.stencil.iter().flatten().any(|face| face.pass != StencilOp::Keep);
        on_pass || self.writes_on_failure() || self.depth.is_some_and(|depth| depth.write)
    }

    /// The same comparisons, with no effects.
    pub fn read_only(&self) -> TestKey {
        let compare_only = |face: StencilShape| StencilShape { compare: face.compare, ..StencilShape::default() };
        TestKey {
            stencil: self.stencil.map(|faces| faces.map(compare_only)),
            depth: self.depth.map(|depth| DepthShape { write: false, ..depth }),
            report: false,
            ..*self
        }
    }

    /// Returns the samples that pass.
    pub(super) fn run(&self, cell: &Cell, covered: &[Mask], overrides: Overrides) -> Vec<Mask> {
        let test = |(sample, &covered)| self.run_sample(cell, sample, covered, overrides);
        let passed: Vec<Mask> = covered.iter().enumerate().map(test).collect();
        if self.report {
            cell.report(&passed);
        }
        passed
    }

    fn run_sample(&self, cell: &Cell, sample: usize, covered: Mask, overrides: Overrides) -> Mask {
        let stencil_texels = cell.texels(offset_of!(TileContext, stencil), Layout::Tiled, 1, sample);
        let old = stencil_texels.load();
        let reference = overrides.stencil.unwrap_or_else(|| stencil_value(|values| &values.reference));
        let stencil_passes = self.stencil.map_or(true.into(), |faces| {
            let mask = stencil_value(|values| &values.mask);
            by_face(|face| faces[face].compare.ints(reference & mask, old & mask))
        });
        let reaches_depth = covered & stencil_passes;

        let mut depth_passes = Mask::from(true);
        if let Some(shape) = self.depth {
            let texels = cell.texels(offset_of!(TileContext, depth), shape.layout, 4, sample);
            let own =
                overrides.depth.unwrap_or_else(|| plane(offset_of!(Records, depth), cell.sample_position(sample)));
            let (depth, stored) = (clamp_depth(own, self.depth_clamp).round_to_int(), texels.load());
            depth_passes = shape.compare.ints(depth, stored);
            if shape.write {
                texels.store((reaches_depth & depth_passes).select(depth, stored));
            }
        }
        let passed = reaches_depth & depth_passes;

        if let Some(faces) = self.stencil {
            let outcomes = [
                (faces.map(|face| face.fail), covered & !stencil_passes),
                (faces.map(|face| face.depth_fail), reaches_depth & !depth_passes),
                (faces.map(|face| face.pass), passed),
            ];
            let effects = outcomes
                .into_iter()
                .filter(|(ops, lanes)| *ops != [StencilOp::Keep; 2] && lanes.constant() != Some(false));
            let changes = effects.map(|(ops, lanes)| (apply(ops, old, reference) ^ old) & lanes.bits());
            if let Some(changed) = changes.reduce(|all, more| all | more) {
                stencil_texels.store(old ^ (changed & stencil_value(|values| &values.write_mask)));
            }
        }
        passed
    }
}

/// Holds a depth, in units of the depth buffer, inside the buffer's range or else the depth range.
pub fn clamp_depth(depth: F32, to_depth_range: bool) -> F32 {
    if !to_depth_range {
        return depth.clamp(0.0, Format::DEPTH_MAX as f32);
    }
    let [near, far] = Values::vector(|v| &v.depth_range).map(|end| end * Format::DEPTH_MAX as f32);
    depth.clamp(near.min(far), near.max(far))
}
