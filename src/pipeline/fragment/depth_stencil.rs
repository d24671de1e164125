//! The kernel of the tests: stencil, then depth, and what they write.

use std::array::from_fn;
use std::mem::offset_of;

use super::cell::{Cell, Sampling, any_sample, tile};
use super::stencil::{Stencil, nonzero_bytes};
use crate::image::{DepthFormat, Layout};
use crate::ir::{self, F32, I32, Lanes, Mask, Packing, Program, Ptr, Root, RowOp};
use crate::pipeline::cell_texels::CellTexels;
use crate::pipeline::layout::{Strip, TileContext, TilePlane, item_bytes};
use crate::pipeline::texels::{depth_word, ordered_depth};
use crate::pipeline::{Compare, StencilOp, StencilShape, Values};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DepthShape {
    pub compare: Compare,
    pub write: bool,
    pub layout: Layout,
    /// The depth bounds test comes first.
    pub is_bounded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TestKey {
    pub stencil: Option<[StencilShape; 2]>,
    pub depth: Option<DepthShape>,
    pub depth_clamp: bool,
    pub depth_format: DepthFormat,
    pub sampling: Sampling,
    /// Overwrite each item's coverage with what passed.
    pub report: bool,
    /// See `OutputState::counts_before_depth`.
    pub counts_before_depth: bool,
    /// Items are `Strip`s. There is one sample, and no depth test.
    pub in_strips: bool,
}

/// Values that take the place of the primitive's depth and of the stencil reference.
#[derive(Clone, Copy, Default)]
pub struct Overrides {
    /// As it is stored.
    pub depth: Option<I32>,
    pub stencil: Option<I32>,
}

impl TestKey {
    pub fn program(&self) -> Program {
        if let Some(faces) = self.stencil.filter(|_| self.in_strips) {
            return ir::build(size_of::<Strip>() as u32, || self.run_strip(faces)).0;
        }
        ir::build(item_bytes(self.sampling.samples), || {
            let cell = Cell(self.sampling);
            self.run(&cell, &cell.coverage(), &[]);
        })
        .0
    }

    /// Whether a fragment that fails a test can still change the stencil buffer.
    pub fn writes_on_failure(&self) -> bool {
        self.stencil.iter().flatten().any(|face| face.fail != StencilOp::Keep || face.depth_fail != StencilOp::Keep)
    }

    pub fn writes_stencil(&self) -> bool {
        self.writes_on_failure() || self.stencil.iter().flatten().any(|face| face.pass != StencilOp::Keep)
    }

    pub fn writes(&self) -> bool {
        self.writes_stencil() || self.depth.is_some_and(|depth| depth.write)
    }

    /// The pixels that may pass, judged by buffers that can lag behind the same draw's earlier primitives.
    pub(super) fn forecast(&self, cell: &Cell) -> Mask {
        let may_begin_to_pass = self.depth.is_some_and(|depth| depth.write && depth.compare == Compare::NotEqual);
        if self.writes_stencil() || may_begin_to_pass {
            return true.into();
        }
        let read_only = TestKey { depth: self.depth.map(|depth| DepthShape { write: false, ..depth }), ..*self };
        let passes =
            |(sample, covered)| read_only.run_sample(cell, sample, covered, Overrides::default(), CellTexels::lagging);
        any_sample(&Vec::from_iter(cell.coverage().into_iter().enumerate().map(passes)))
    }

    /// Returns the samples that pass. The overrides are by sample.
    pub(super) fn run(&self, cell: &Cell, covered: &[Mask], overrides: &[Overrides]) -> Vec<Mask> {
        let test = |(sample, &covered)| {
            self.run_sample(cell, sample, covered, overrides.get(sample).copied().unwrap_or_default(), |texels| texels)
        };
        let passed: Vec<Mask> = covered.iter().enumerate().map(test).collect();
        if self.report {
            cell.report(&passed);
        }
        passed
    }

    fn run_sample(
        &self,
        cell: &Cell,
        sample: usize,
        mut covered: Mask,
        overrides: Overrides,
        view: fn(CellTexels) -> CellTexels,
    ) -> Mask {
        let format = self.depth_format;
        let stored_depth = self.depth.map(|shape| {
            let texels = view(cell.texels(offset_of!(TileContext, depth), shape.layout, 4, sample));
            (shape, texels, texels.load()[0])
        });
        if let Some((DepthShape { is_bounded: true, .. }, _, stored)) = stored_depth {
            let [least, most] = Values::vector(|v| &v.depth_bounds)
                .map(|bound| ordered_depth(format, depth_word(format, bound * format.scale())));
            covered = covered & ordered_depth(format, stored).ge(least) & ordered_depth(format, stored).le(most);
        }
        let stencil_texels = view(cell.texels(offset_of!(TileContext, stencil), Layout::Tiled, 1, sample));
        let (stored, reference) = (stencil_texels.load()[0], overrides.stencil);
        let stencil = self.stencil.map(|faces| Stencil { faces, stored, reference, is_packed: false });
        let stencil_passes = stencil.as_ref().map_or(true.into(), Stencil::passes);
        let reaches_depth = covered & stencil_passes;

        let mut depth_passes = Mask::from(true);
        if let Some((shape, texels, stored)) = stored_depth {
            let own = || stored_word(cell.depth(Some(sample)), format, self.depth_clamp);
            let depth = overrides.depth.unwrap_or_else(own);
            depth_passes = shape.compare.ints(ordered_depth(format, depth), ordered_depth(format, stored));
            if shape.write {
                texels.store([(reaches_depth & depth_passes).select(depth, stored); 4]);
            }
        }
        let passed = reaches_depth & depth_passes;

        let outcomes = [covered & !stencil_passes, reaches_depth & !depth_passes, passed];
        if let Some(new) = stencil.and_then(|stencil| stencil.updated(outcomes)) {
            stencil_texels.store([new; 4]);
        }
        if self.counts_before_depth { reaches_depth } else { passed }
    }

    fn run_strip(&self, faces: [StencilShape; 2]) {
        let coverage = Ptr::root(Root::Item).offset(offset_of!(Strip, coverage));
        let own_byte = I32::pattern(from_fn(|lane| i32::from_le_bytes([lane as u8 / 2; 4])));
        let own_bit = I32::pattern(from_fn(|lane| 0x0804_0201 << (lane % 2 * 4)));
        let covered = nonzero_bytes(coverage.broadcast().row_op(RowOp::PickBytes, own_byte) & own_bit);

        let start = tile(offset_of!(TileContext, stencil) + offset_of!(TilePlane, address)).pointer();
        let texels = start.live().indexed(Ptr::root(Root::Item).offset(offset_of!(Strip, place)).scalar(4), 1);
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

/// What is stored for a depth in the buffer's units. It is held inside the buffer's range, or else the depth range.
pub fn stored_word(units: F32, format: DepthFormat, to_depth_range: bool) -> I32 {
    let (own, first) = (Values::vector(|v| &v.own_depth_range), Values::vector(|v| &v.depth_range));
    let [near, far] =
        [0, 1].map(|end| Values::int(|v| &v.has_own_depth_range).eq(0).select(first[end], own[end]) * format.scale());
    depth_word(
        format,
        if to_depth_range { units.clamp(near.min(far), near.max(far)) } else { units.clamp(0.0, format.scale()) },
    )
}
