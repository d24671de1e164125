//! The kernels that make vertices: the vertex stage's, and a geometry shader's.

mod emission;
mod fetch;
mod fixed;
mod lighting;
mod outputs;

use std::mem::offset_of;

use super::layout::{PrimitiveItem, VaryingSlot, VertexBatch, vertex_word};
use super::shader::{GeometryShape, Input, Output, ShaderRef, ShaderStage, Stage, Varying};
use super::{Attribute, AttributeFormat, VertexState};
use crate::image::DepthFormat;
use crate::ir::op::ROW;
use crate::ir::{self, F32, I32, LANES, Mask, Packing, Program, Ptr, Root};
use crate::pipeline::StageBindings;
use crate::pipeline::shader::Bindings;
use emission::Emission;
use fetch::Fetcher;
use fixed::Fixed;
use outputs::{Outputs, unwritten};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// The vertices are laid out as `vertex_word` says.
    Draw,
    /// They hold only the shader's exports, for a geometry shader or for transform feedback.
    Export,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct VertexKey {
    pub purpose: Purpose,
    pub state: VertexState,
    pub formats: [Option<AttributeFormat>; Attribute::COUNT],
    pub bindings: StageBindings,
    pub varyings: Vec<VaryingSlot>,
    pub point_size: bool,
    pub edge_flags: bool,
    pub depth_clamp: bool,
    pub depth_format: DepthFormat,
    pub is_instanced: bool,
}

/// Where the words that follow the varyings are.
#[derive(Clone, Copy, Debug)]
pub struct VertexLayout {
    pub point_size: usize,
    /// One for each enabled plane.
    pub clip_distances: usize,
    /// Only from a geometry shader: how many vertices of its strip came before it, and its layer.
    pub place_in_strip: usize,
    pub layer: usize,
    /// The varying that the rasterizer must fill in, if no geometry shader does.
    pub primitive_id: Option<usize>,
    /// A multiple of four.
    pub words: usize,
}

impl VertexState {
    pub fn geometry(&self) -> Option<GeometryShape> {
        self.geometry_shader.as_ref()?.get().geometry()
    }
}

impl VertexKey {
    fn shader(&self) -> Option<&ShaderRef> {
        if self.bindings.stage == ShaderStage::Geometry { &self.state.geometry_shader } else { &self.state.shader }
            .as_ref()
    }

    fn exports(&self) -> usize {
        self.shader().map_or(0, |shader| shader.get().exports())
    }

    pub fn layout(&self) -> VertexLayout {
        let emits = self.bindings.stage == ShaderStage::Geometry;
        let point_size = vertex_word::VARYINGS + self.varyings.len();
        let clip_distances = point_size + usize::from(self.point_size);
        let place_in_strip = match self.purpose {
            Purpose::Draw => clip_distances + self.state.clip_planes.count_ones() as usize,
            Purpose::Export => self.exports(),
        };
        let words = (place_in_strip + if emits { 2 } else { 0 }).max(1).next_multiple_of(ROW);
        let primitive_id = self.varyings.iter().position(|slot| slot.varying == Varying::PrimitiveId && !emits);
        let primitive_id = primitive_id.map(|number| vertex_word::VARYINGS + number);
        VertexLayout { point_size, clip_distances, place_in_strip, layer: place_in_strip + 1, primitive_id, words }
    }

    pub fn program(&self) -> Program {
        match self.state.geometry().filter(|_| self.bindings.stage == ShaderStage::Geometry) {
            Some(shape) => ir::build(size_of::<PrimitiveItem>() as u32, || self.emit_primitives(shape)).0,
            None => ir::build(4 * LANES as u32, || self.emit_vertices()).0,
        }
    }

    fn emit_vertices(&self) {
        let fetcher = Fetcher::new(&self.formats, self.is_instanced);
        let mut stage = self.run_shader(Some(Fixed { state: &self.state, fetcher: &fetcher }), None);
        let words = self.layout().words;
        stage.outputs.finish(None, |first, four| store(words, first, four));
    }

    fn emit_primitives(&self, shape: GeometryShape) {
        self.run_shader(None, Some(Emission::new(self, shape))).emission.iter().for_each(Emission::finish);
    }

    fn run_shader<'a>(&'a self, fixed: Option<Fixed<'a>>, emission: Option<Emission>) -> VertexStage<'a> {
        let mut stage = VertexStage { key: self, outputs: Outputs::new(self, fixed), emission };
        self.shader().into_iter().for_each(|shader| shader.get().emit(&mut stage));
        stage
    }
}

/// Stores four consecutive words of each lane's vertex.
fn store(vertex_words: usize, first: usize, words: [I32; 4]) {
    let batch = Ptr::root(Root::Shared);
    let done = Ptr::root(Root::Item).address() - batch.offset(offset_of!(VertexBatch, first_item)).scalar(8);
    let output = (done * vertex_words as i32 + batch.offset(offset_of!(VertexBatch, output)).scalar(8)).as_ptr();
    let stride = 4 * vertex_words;
    for (lane, row) in I32::transpose(words).into_iter().enumerate() {
        output.offset(lane * stride + 4 * first).rows(((ROW * stride) as i32).into()).store(Packing::Rows, row);
    }
}

struct VertexStage<'a> {
    key: &'a VertexKey,
    outputs: Outputs<'a>,
    /// `None` except in a geometry shader.
    emission: Option<Emission>,
}

impl Stage for VertexStage<'_> {
    fn import(&mut self, vertex: I32, word: usize) -> F32 {
        self.emission.as_ref().map_or(0.0.into(), |emission| emission.import(vertex, word))
    }

    fn emit_vertex(&mut self, _: usize, lanes: Mask) {
        if let Some(emission) = &self.emission {
            self.outputs.finish(Some(emission.place_in_strip.get()), |first, four| emission.store(first, four));
            emission.advance(lanes);
        }
    }

    fn end_primitive(&mut self, _: usize, lanes: Mask) {
        self.emission.iter().for_each(|emission| emission.place_in_strip.set_where(lanes, 0.into()));
    }

    fn input(&mut self, input: Input, component: usize) -> F32 {
        match (input, &self.outputs.fixed, &self.emission) {
            (Input::Attribute(attribute), Some(fixed), _) => fixed.fetcher.component(attribute, component),
            (Input::VertexId, Some(fixed), _) => fixed.fetcher.elements.as_f32(),
            (Input::InstanceId, Some(fixed), _) => fixed.fetcher.instances.as_f32(),
            (Input::FixedPosition, Some(fixed), _) => {
                fixed.output(Output::Position).unwrap_or_else(unwritten)[component]
            }
            (Input::PrimitiveId, _, Some(emission)) => emission.ids.as_f32(),
            _ => unwritten()[component],
        }
    }

    fn output(&mut self, output: Output, component: usize, value: F32) {
        self.outputs.set(output, component, value);
    }

    fn bindings(&self) -> &dyn Bindings {
        &self.key.bindings
    }

    fn real(&mut self) -> Mask {
        true.into()
    }
}
