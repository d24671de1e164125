//! A linked stage as the pipeline sees it: what it does and needs, and the way to its code.

use std::sync::Arc;

use super::interface::is_written_output;
use super::{Lowering, Watch};
use crate::glsl::language::Stage;
use crate::glsl::link::executable::Executable;
use crate::glsl::predefined::Semantic;
use crate::glsl::room;
use crate::glsl::tree::{Auxiliary, StageLayout, Storage, Traits, Variable};
use crate::pipeline::journal::Purpose;
use crate::pipeline::shader::{
    GeometryShape, Output, PatchShape, Shader, ShaderRef, Spacing, Stage as Kernel, TessellationShape, Varying,
    WorkGroupShape,
};

impl Shader for Executable {
    fn emit(&self, kernel: &mut dyn Kernel) {
        room::with_room_for(self.depth, || Lowering::new(self, kernel).run());
    }

    fn size(&self) -> usize {
        self.size * if self.watch.is_some() { Watch::GROWTH } else { 1 }
    }

    fn observed(&self, purpose: Purpose) -> Option<ShaderRef> {
        Some(ShaderRef::new(Arc::new(Executable { watch: Some(Watch::new(purpose)), ..self.clone() })))
    }

    fn narrate(&self, entries: &[u32]) -> Vec<String> {
        self.watch.as_ref().map(|watch| watch.narrate(entries)).unwrap_or_default()
    }

    fn sources(&self) -> Vec<&str> {
        self.modules().map(|module| &module.listing.source.text[..]).collect()
    }

    fn discards(&self) -> bool {
        self.traits.contains(Traits::DISCARDS)
    }

    fn has_effects(&self) -> bool {
        self.traits.contains(Traits::WRITES_MEMORY)
            || self.watch.as_ref().is_some_and(|watch| watch.has_effects(self.stage))
    }

    fn writes(&self, output: Output) -> bool {
        let (semantic, element) = match output {
            Output::Layer => (Semantic::Layer, 0),
            Output::ViewportIndex => (Semantic::ViewportIndex, 0),
            Output::SampleMask => (Semantic::SampleMask, 0),
            Output::Varying(Varying::CullDistance(index)) => (Semantic::CullDistance, index.into()),
            _ => return false,
        };
        self.built_in(semantic, Storage::Output)
            .is_some_and(|slot| is_written_output(slot) && element < slot.variable.used_type().components())
    }

    fn reads_coverage(&self) -> bool {
        let reads = |variable: &Variable| {
            variable.auxiliary == Some(Auxiliary::Centroid)
                || (variable.semantic, variable.storage) == (Some(Semantic::SampleMask), Storage::Input)
        };
        self.traits.contains(Traits::INTERPOLATES)
            || self.slots.iter().any(|slot| slot.variable.referenced && reads(&slot.variable))
    }

    fn tests_early(&self) -> bool {
        self.layout.early_fragment_tests
    }

    fn runs_per_sample(&self) -> bool {
        let is_per_sample = |variable: &Variable| {
            variable.auxiliary == Some(Auxiliary::Sample)
                || matches!(variable.semantic, Some(Semantic::SampleId | Semantic::SamplePosition))
        };
        self.stage == Stage::Fragment
            && self.slots.iter().any(|slot| slot.variable.referenced && is_per_sample(&slot.variable))
    }

    fn blend_support(&self) -> u16 {
        self.layout.blend_support
    }

    fn writes_depth(&self) -> bool {
        self.built_in(Semantic::FragDepth, Storage::Output).is_some_and(is_written_output)
    }

    fn writes_stencil(&self) -> bool {
        self.built_in(Semantic::StencilReference, Storage::Output).is_some_and(is_written_output)
    }

    fn geometry(&self) -> Option<GeometryShape> {
        let StageLayout { input, output, max_vertices, invocations, .. } = self.layout;
        Some(GeometryShape {
            input: input?,
            output: output?,
            max_vertices: max_vertices?,
            invocations: invocations.unwrap_or(1),
            streams: self.streams,
        })
    }

    fn patch(&self) -> Option<PatchShape> {
        Some(PatchShape { vertices: self.layout.vertices?, words: self.routing.words })
    }

    fn tessellation(&self) -> Option<TessellationShape> {
        let StageLayout { domain, spacing, clockwise, point_mode, .. } = self.layout;
        Some(TessellationShape {
            domain: domain?,
            spacing: spacing.unwrap_or(Spacing::Equal),
            is_clockwise: clockwise == Some(true),
            point_mode,
        })
    }

    fn work_group(&self) -> Option<WorkGroupShape> {
        Some(WorkGroupShape {
            size: self.layout.local_size?.map(|size| size as u32),
            // The sanitizer notes there which words were written.
            shared_bytes: 4 * self.routing.words * if matches!(self.watch, Some(Watch::Sanitize)) { 2 } else { 1 },
        })
    }

    fn exports(&self) -> usize {
        self.routing.exports.len()
    }
}
