//! The kernel of the tests: stencil, then depth, and what they write.

use std::array::from_fn;
use std::mem::offset_of;

use super::cell::{Cell, Sampling, plane, tile};
use super::stencil::{Stencil, nonzero_bytes};
use crate::image::{Format, Layout};
use crate::ir::op::RowOp;
use crate::ir::{self, F32, I32, Lanes, Mask, Packing, Program, Ptr, Root};
use crate::pipeline::layout::{Records, Strip, TileContext, TilePlane, item_bytes};
use crate::pipeline::{Compare, StencilOp, StencilShape, Values};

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
    /// Items are `Strip`s. There is one sample, and no depth test.
    pub in_strips: bool,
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

impl TestKey {
    pub fn program(&self) -> Program {
        if let Some(faces) = self.stencil.filter(|_| self.in_strips) {
            return ir::build(size_of::<Strip>() as u32, || self.run_strip(faces)).0;
        }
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
        let (stored, reference) = (stencil_texels.load(), overrides.stencil);
        let stencil = self.stencil.map(|faces| Stencil { faces, stored, reference, is_packed: false });
        let stencil_passes = stencil.as_ref().map_or(true.into(), Stencil::passes);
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

        let outcomes = [covered & !stencil_passes, reaches_depth & !depth_passes, passed];
        if let Some(new) = stencil.and_then(|stencil| stencil.updated(outcomes)) {
            stencil_texels.store(new);
        }
        passed
    }

    fn run_strip(&self, faces: [StencilShape; 2]) {
        let coverage = Ptr::root(Root::Item).offset(offset_of!(Strip, coverage));
        let own_byte = I32::pattern(from_fn(|lane| i32::from_le_bytes([lane as u8 / 2; 4])));
        let own_bit = I32::pattern(from_fn(|lane| 0x0804_0201 << (lane % 2 * 4)));
        let covered = nonzero_bytes(coverage.broadcast().row_op(RowOp::PickBytes, own_byte) & own_bit);

        let start = tile(offset_of!(TileContext, stencil) + offset_of!(TilePlane, address)).pointer();
        let texels = start.indexed(Ptr::root(Root::Item).offset(offset_of!(Strip, place)).scalar(4), 1);
        let stencil = Stencil { faces, stored: texels.load(Packing::Words), reference: None, is_packed: true };
        let passes = stencil.passes();
        if let Some(new) = stencil.updated([covered & !passes, false.into(), covered & passes]) {
            texels.store(Packing::Words, new);
        }
        if self.report {
            coverage.store(Packing::ByteBits, (covered & passes).bits());
        }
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
