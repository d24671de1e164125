//! What the scalars of a shader's inputs and outputs are to the kernel around it.

use super::Lowering;
use crate::glsl::language::Stage;
use crate::glsl::link::executable::{Executable, Slot};
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::{FragCoordLayout, Storage};
use crate::ir::{F32, I32, Lanes};
use crate::pipeline::Attribute;
use crate::pipeline::shader::{self, Input, Interpolation, Output, Varying};

impl Lowering<'_> {
    pub(super) fn read_input(&mut self, slot: &Slot, scalar: usize) -> I32 {
        let (variable, stage) = (&slot.variable, self.executable.stage);
        if stage == Stage::Geometry && variable.semantic != Some(Semantic::PrimitiveId) {
            let per_vertex = variable.full_type().element_or_self().components();
            return self.import(slot, ((scalar / per_vertex) as i32).into(), scalar % per_vertex);
        }
        let qualified = |varying| match (variable.interpolation, variable.centroid) {
            (Interpolation::Default, false) => Input::Varying(varying),
            (interpolation, centroid) => Input::Qualified { varying, interpolation, centroid },
        };
        let (input, component) = match (variable.semantic, slot.location) {
            (None, Some(first)) if stage == Stage::Vertex => {
                let rows = variable.ty.element_or_self().shape().map_or(4, |shape| shape.rows.into());
                (Input::Attribute(Attribute::generic(first + scalar / rows)), scalar % rows)
            }
            (None, Some(first)) => (qualified(Varying::User((first + scalar) as u8)), 0),
            (Some(Semantic::Attribute(attribute)), _) => (Input::Attribute(attribute), scalar),
            (Some(Semantic::VertexId), _) => (Input::VertexId, 0),
            (Some(Semantic::InstanceId), _) => (Input::InstanceId, 0),
            (Some(Semantic::PrimitiveId), _) if stage == Stage::Geometry => (Input::PrimitiveId, 0),
            (Some(Semantic::PrimitiveId), _) => (
                Input::Qualified { varying: Varying::PrimitiveId, interpolation: Interpolation::Flat, centroid: false },
                0,
            ),
            (Some(Semantic::Color), _) => (qualified(Varying::Color), scalar),
            (Some(Semantic::SecondaryColor), _) => (qualified(Varying::SecondaryColor), scalar),
            (Some(Semantic::FogCoord), _) => (qualified(Varying::FogCoord), 0),
            (Some(Semantic::TexCoord), _) => (qualified(Varying::TexCoord((scalar / 4) as u8)), scalar % 4),
            (Some(Semantic::ClipDistance), _) => (qualified(Varying::ClipDistance(scalar as u8)), 0),
            (Some(Semantic::PointCoord), _) => (Input::PointCoord, scalar),
            (Some(Semantic::FragCoord), _) => {
                return frag_coord(self.kernel, self.executable.frag_coord, scalar).bits();
            }
            (Some(Semantic::FrontFacing), _) => return self.kernel.input(Input::FrontFacing, 0).ne(0.0).bits(),
            _ => return 0.into(),
        };
        self.kernel.input(input, component).bits()
    }

    /// A scalar of one vertex's element of a geometry shader's input.
    fn import(&mut self, slot: &Slot, vertex: I32, scalar: usize) -> I32 {
        slot.location.map_or(0.into(), |first| self.kernel.import(vertex, first + scalar).bits())
    }

    /// Hands the kernel all outputs as they are now.
    pub(super) fn write_outputs(&mut self) {
        for &Route { slot, scalar, output, component } in self.routes.clone().iter() {
            let value = self.load(&self.whole(slot).narrow(scalar, 1))[0];
            self.kernel.output(output, component, value.as_f32());
        }
    }
}

/// Where one scalar of an output goes.
pub struct Route {
    slot: usize,
    scalar: usize,
    output: Output,
    component: usize,
}

pub fn routes(executable: &Executable) -> Vec<Route> {
    let mut routes = Vec::new();
    for (index, slot) in executable.slots.iter().enumerate().filter(|(_, slot)| is_written_output(slot)) {
        let variable = &slot.variable;
        let used = if variable.instances.is_some() { variable.full_type() } else { variable.used_type() };
        for scalar in 0..used.components() {
            let Some((output, component)) = destination(slot, executable.stage, scalar) else { break };
            routes.push(Route { slot: index, scalar, output, component });
            if output == Output::Position && executable.clips_position {
                routes.push(Route { slot: index, scalar, output: Output::ClipVertex, component });
            }
        }
    }
    for (word, &(index, scalar)) in executable.exports.iter().enumerate() {
        let slot = &executable.slots[index];
        if is_written_output(slot) && scalar < slot.variable.full_type().components() {
            routes.push(Route { slot: index, scalar, output: Output::Export(word as u16), component: 0 });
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

/// `None` for an output that the next stage does not read.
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
            return Some((output, scalar % rows));
        }
        None => return Some((Output::Varying(Varying::User((slot.location? + scalar) as u8)), 0)),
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
        Some(_) => return None,
    };
    Some((output, scalar % 4))
}
