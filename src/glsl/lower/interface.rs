//! What the scalars of a shader's inputs and outputs are to the kernel around it.

use super::Lowering;
use super::observe::Event;
use crate::glsl::language::Stage;
use crate::glsl::link::executable::{Executable, Slot};
use crate::glsl::link::routing::{Routing, Source};
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::{FragCoordLayout, Storage};
use crate::glsl::variable::Auxiliary;
use crate::ir::{F32, I32, Lanes};
use crate::pipeline::Attribute;
use crate::pipeline::shader::{self, Input, Interpolation, Output, Varying};

impl Lowering<'_> {
    /// `scalar` counts from the element of `vertex`, if there is one.
    pub(super) fn read_input(&mut self, slot: &Slot, vertex: Option<I32>, scalar: usize) -> I32 {
        let (variable, stage) = (&slot.variable, self.executable.stage);
        if stage != Stage::Fragment && !slot.sources.is_empty() {
            return self.import(
                slot,
                vertex.unwrap_or_else(|| ((scalar / slot.sources.len()) as i32).into()),
                scalar % slot.sources.len(),
            );
        }
        if let Some((varying, component, interpolation)) = varying_of(slot, scalar).filter(|_| stage == Stage::Fragment)
        {
            let input = match (interpolation, variable.auxiliary == Some(Auxiliary::Centroid)) {
                (Interpolation::Default, false) => Input::Varying(varying),
                (interpolation, centroid) => Input::Qualified { varying, interpolation, centroid },
            };
            return self.kernel.input(input, component).bits();
        }
        match (variable.semantic, attribute_of(slot, scalar)) {
            (_, Some((attribute, component))) => self.kernel.input(Input::Attribute(attribute), component).bits(),
            (Some(semantic), _) => self.read_built_in(semantic, scalar),
            _ => 0.into(),
        }
    }

    pub(super) fn read_built_in(&mut self, semantic: Semantic, component: usize) -> I32 {
        let size = self.executable.layout.local_size.unwrap_or_default().map(|size| size as i32);
        let input = match semantic {
            Semantic::VertexId => Input::VertexId,
            Semantic::InstanceId => Input::InstanceId,
            Semantic::BaseVertex => Input::BaseVertex,
            Semantic::BaseInstance => Input::BaseInstance,
            Semantic::DrawId => Input::DrawId,
            Semantic::PrimitiveId => Input::PrimitiveId,
            Semantic::InvocationId => Input::InvocationId,
            Semantic::PatchVertices => Input::PatchVertices,
            Semantic::TessCoord => Input::TessCoord,
            Semantic::TessLevelOuter => Input::TessLevel,
            Semantic::TessLevelInner => return self.read_built_in(Semantic::TessLevelOuter, 4 + component),
            Semantic::PointCoord => Input::PointCoord,
            Semantic::FragCoord => return frag_coord(self.kernel, self.executable.frag_coord, component).bits(),
            Semantic::FrontFacing => return self.kernel.input(Input::FrontFacing, 0).ne(0.0).bits(),
            Semantic::HelperInvocation => return (!self.kernel.real()).bits(),
            Semantic::SampleId => Input::SampleId,
            Semantic::SamplePosition => Input::SamplePosition,
            Semantic::SampleMask => Input::SampleMask,
            Semantic::SampleCount => Input::SampleCount,
            Semantic::WorkGroups => Input::WorkGroupCount,
            Semantic::WorkGroupId => Input::WorkGroupId,
            Semantic::LocalInvocationId => Input::LocalInvocationId,
            Semantic::GlobalInvocationId => {
                return self.read_built_in(Semantic::WorkGroupId, component) * size[component]
                    + self.read_built_in(Semantic::LocalInvocationId, component);
            }
            Semantic::LocalInvocationIndex => {
                return (0..3).rev().fold(0.into(), |index: I32, axis| {
                    index * size[axis] + self.read_built_in(Semantic::LocalInvocationId, axis)
                });
            }
            _ => return 0.into(),
        };
        self.kernel.input(input, component).bits()
    }

    pub(super) fn interpolate_input(&mut self, slot: &Slot, scalar: usize, at: shader::Place) -> I32 {
        match varying_of(slot, scalar) {
            Some((varying, component, interpolation)) if interpolation != Interpolation::Flat => {
                self.kernel.interpolate(varying, component, interpolation, at).bits()
            }
            _ => self.read_input(slot, None, scalar),
        }
    }

    /// A component of what the stage before wrote, for one vertex or for the patch.
    fn import(&mut self, slot: &Slot, vertex: I32, component: usize) -> I32 {
        match (slot.sources[component], self.executable.routing.reads_patch) {
            (None, _) => 0.into(),
            (Some(Source { word, .. }), false) => self.kernel.import(vertex, word).bits(),
            (Some(Source { word, stride }), true) => self
                .kernel
                .patch()
                .map_or(0.into(), |patch| patch.read_only().load((vertex * stride as i32 + word as i32) << 2, 1)[0]),
        }
    }

    /// Hands the kernel all outputs as they are now.
    pub(super) fn write_outputs(&mut self) {
        self.observe(Event::Outputs);
        for &Route { slot, scalar, output, component } in self.routes.clone().iter() {
            let value = self.load(&self.whole(slot).narrow(scalar, 1))[0];
            self.kernel.output(output, component, value.as_f32());
        }
    }
}

/// The attribute and the component that a scalar of a vertex shader's input is.
pub fn attribute_of(slot: &Slot, scalar: usize) -> Option<(Attribute, usize)> {
    match slot.variable.semantic {
        Some(Semantic::Attribute(attribute)) => Some((attribute, scalar)),
        Some(_) => None,
        None => {
            let shape = slot.variable.ty.innermost().shape()?;
            let words = usize::from(shape.rows) * shape.base.words();
            Some((
                Attribute::generic(slot.location? + scalar / words),
                slot.variable.component.unwrap_or(0) + scalar % words,
            ))
        }
    }
}

/// What a scalar of a fragment shader's input is among the varyings, with its component and its interpolation.
pub fn varying_of(slot: &Slot, scalar: usize) -> Option<(Varying, usize, Interpolation)> {
    let flat = |varying| Some((varying, 0, Interpolation::Flat));
    let (varying, component) = match slot.variable.semantic {
        None => (Varying::User(slot.sources.get(scalar).copied()??.word as u8), 0),
        Some(Semantic::PrimitiveId) => return flat(Varying::PrimitiveId),
        Some(Semantic::Layer) => return flat(Varying::Layer),
        Some(Semantic::ViewportIndex) => return flat(Varying::ViewportIndex),
        Some(Semantic::Color) => (Varying::Color, scalar),
        Some(Semantic::SecondaryColor) => (Varying::SecondaryColor, scalar),
        Some(Semantic::FogCoord) => (Varying::FogCoord, 0),
        Some(Semantic::TexCoord) => (Varying::TexCoord((scalar / 4) as u8), scalar % 4),
        Some(Semantic::ClipDistance) => (Varying::ClipDistance(scalar as u8), 0),
        Some(Semantic::CullDistance) => (Varying::CullDistance(scalar as u8), 0),
        Some(_) => return None,
    };
    Some((varying, component, slot.variable.interpolation))
}

/// Where one scalar of an output goes.
pub struct Route {
    pub slot: usize,
    pub scalar: usize,
    pub output: Output,
    pub component: usize,
}

pub fn routes(executable: &Executable) -> Vec<Route> {
    let mut routes = Vec::new();
    for (index, slot) in executable.slots.iter().enumerate().filter(|(_, slot)| is_written_output(slot)) {
        for scalar in 0..slot.variable.used_type().components() {
            let Some((output, component)) = destination(slot, executable.stage, scalar) else { break };
            routes.push(Route { slot: index, scalar, output, component });
            if output == Output::Position && executable.clips_position {
                routes.push(Route { slot: index, scalar, output: Output::ClipVertex, component });
            }
        }
    }
    let Routing { exports, varyings, .. } = &executable.routing;
    let exports = exports.iter().enumerate().map(|(word, &from)| (Output::Export(word as u16), from));
    for (output, (slot, scalar)) in
        varyings.iter().map(|&(word, from)| (Output::Varying(Varying::User(word as u8)), from)).chain(exports)
    {
        if is_written_output(&executable.slots[slot]) {
            routes.push(Route { slot, scalar, output, component: 0 });
        }
    }
    routes
}

pub fn frag_coord(kernel: &mut dyn shader::Stage, layout: FragCoordLayout, component: usize) -> F32 {
    let mut value = kernel.input(Input::FragCoord, component);
    if component == 1 && layout.origin_upper_left {
        value = kernel.input(Input::TargetHeight, 0) - value;
    }
    if component < 2 && layout.pixel_center_integer { value - 0.5 } else { value }
}

pub fn is_written_output(slot: &Slot) -> bool {
    slot.active && slot.variable.storage == Storage::Output && slot.variable.written
}

/// `None` for an output that only the next stage reads.
fn destination(slot: &Slot, stage: Stage, scalar: usize) -> Option<(Output, usize)> {
    let (variable, element) = (&slot.variable, (scalar / 4) as u8);
    let output = match variable.semantic {
        None if stage == Stage::Fragment => {
            let rows = variable.ty.element_or_self().components();
            let output = if variable.index == Some(1) {
                Output::SecondSource
            } else {
                Output::Data((slot.location? + scalar / rows) as u8)
            };
            return Some((output, variable.component.unwrap_or(0) + scalar % rows));
        }
        Some(Semantic::CullDistance) => return Some((Output::Varying(Varying::CullDistance(scalar as u8)), 0)),
        Some(Semantic::ViewportIndex) => Output::ViewportIndex,
        Some(Semantic::SampleMask) => Output::SampleMask,
        Some(Semantic::ClipDistance) => return Some((Output::Varying(Varying::ClipDistance(scalar as u8)), 0)),
        Some(Semantic::Position) => Output::Position,
        Some(Semantic::PointSize) => Output::PointSize,
        Some(Semantic::ClipVertex) => Output::ClipVertex,
        Some(Semantic::FrontColor) => Output::Varying(Varying::Color),
        Some(Semantic::FrontSecondaryColor) => Output::Varying(Varying::SecondaryColor),
        Some(Semantic::BackColor) => Output::BackColor,
        Some(Semantic::BackSecondaryColor) => Output::BackSecondaryColor,
        Some(Semantic::TexCoord) => Output::Varying(Varying::TexCoord(element)),
        Some(Semantic::FogCoord) => Output::Varying(Varying::FogCoord),
        Some(Semantic::PrimitiveId) => Output::Varying(Varying::PrimitiveId),
        Some(Semantic::Layer) => Output::Layer,
        Some(Semantic::FragColor) => Output::Color,
        Some(Semantic::FragData) => Output::Data(element),
        Some(Semantic::SecondSourceColor | Semantic::SecondSourceData) => Output::SecondSource,
        Some(Semantic::FragDepth) => Output::Depth,
        Some(Semantic::StencilReference) => Output::Stencil,
        _ => return None,
    };
    Some((output, scalar % 4))
}
