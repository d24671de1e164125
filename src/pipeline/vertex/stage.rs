//! What a vertex, evaluation or geometry shader sees of its kernel.

use std::mem::offset_of;

use super::VertexKey;
use super::emission::Emission;
use super::fetch::{Fetcher, alongside};
use super::outputs::{Outputs, unwritten};
use super::patch::Patch;
use crate::ir::{F32, I32, Mask, Window};
use crate::pipeline::Values;
use crate::pipeline::layout::{Resources, VertexBatch};
use crate::pipeline::shader::{Bindings, Domain, Input, Output, PatchShape, Stage};

/// Where the inputs come from.
pub enum Origin<'a> {
    Arrays(&'a Fetcher<'a>),
    Patch(Patch),
    Primitive(Emission),
}

pub struct VertexStage<'a> {
    pub key: &'a VertexKey,
    pub origin: Origin<'a>,
    pub outputs: Outputs<'a>,
    pub is_real: Mask,
}

impl VertexStage<'_> {
    fn vertex_input(&self, fetcher: &Fetcher, input: Input, component: usize) -> Option<F32> {
        let integer = match input {
            Input::Attribute(attribute) => return Some(fetcher.component(attribute, component)),
            Input::FixedPosition => return Some(self.outputs.fixed.as_ref()?.output(Output::Position)?[component]),
            Input::VertexId => fetcher.elements,
            Input::InstanceId => fetcher.instances,
            Input::BaseVertex => Resources::at(|r| &r.command.base_vertex).broadcast(),
            Input::BaseInstance => Resources::at(|r| &r.command.base_instance).broadcast(),
            Input::DrawId => Resources::at(|r| &r.command.draw_id).broadcast(),
            _ => return None,
        };
        Some(integer.as_f32())
    }

    fn evaluation_input(&self, patch: &Patch, input: Input, component: usize) -> Option<F32> {
        let coord = |axis: usize| alongside(offset_of!(VertexBatch, coords) + size_of::<usize>() * axis).as_f32();
        let level = component % PatchShape::LEVELS;
        Some(match input {
            Input::TessCoord if component < 2 => coord(component),
            // The tessellator's coordinates have so few bits that this is exact.
            Input::TessCoord if self.key.state.tessellation()?.domain == Domain::Triangles => 1.0 - coord(0) - coord(1),
            Input::TessCoord => 0.0.into(),
            Input::TessLevel => match patch.words() {
                Some(words) => words.read_only().load((4 * level as i32).into(), 1)[0].as_f32(),
                None => Values::float(|v| &v.tessellation_levels[level]),
            },
            Input::PatchVertices => patch.shape.map_or(patch.size(), |shape| (shape.vertices as i32).into()).as_f32(),
            Input::PrimitiveId => patch.id().as_f32(),
            _ => return None,
        })
    }
}

impl Stage for VertexStage<'_> {
    fn input(&mut self, input: Input, component: usize) -> F32 {
        let value = match (&self.origin, input) {
            (Origin::Arrays(fetcher), _) => self.vertex_input(fetcher, input, component),
            (Origin::Patch(patch), _) => self.evaluation_input(patch, input, component),
            (Origin::Primitive(emission), Input::PrimitiveId) => Some(emission.ids.as_f32()),
            (Origin::Primitive(emission), Input::InvocationId) => Some(emission.invocations.as_f32()),
            _ => None,
        };
        value.unwrap_or_else(|| unwritten()[component % 4])
    }

    fn output(&mut self, output: Output, component: usize, value: F32) {
        self.outputs.set(output, component, value);
    }

    fn keeps(&self, _: Output, _: usize) -> bool {
        self.key.draws
    }

    fn bindings(&self) -> &dyn Bindings {
        &self.key.bindings
    }

    fn real(&mut self) -> Mask {
        self.is_real
    }

    fn import(&mut self, vertex: I32, word: usize) -> F32 {
        match &self.origin {
            Origin::Patch(patch) if patch.shape.is_none() => patch.import(vertex, word),
            Origin::Primitive(emission) => emission.import(vertex, word),
            _ => 0.0.into(),
        }
    }

    fn patch(&mut self) -> Option<Window> {
        let Origin::Patch(patch) = &self.origin else { return None };
        patch.words().map(Window::read_only)
    }

    fn emit_vertex(&mut self, stream: usize, lanes: Mask) {
        if let Origin::Primitive(emission) = &self.origin {
            self.outputs.finish(Some(emission.strip_word(stream)), |first, four| emission.store(first, four));
            emission.advance(lanes);
        }
    }

    fn end_primitive(&mut self, _: usize, lanes: Mask) {
        if let Origin::Primitive(emission) = &self.origin {
            emission.place_in_strip.set_where(lanes, 0.into());
        }
    }
}
