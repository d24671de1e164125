//! The kernels before the rasterizer: those of the vertex stage, of tessellation, and of a geometry shader.

mod emission;
mod fetch;
mod fixed;
mod lighting;
mod outputs;
mod patch;
mod stage;

pub use patch::ControlKey;

use std::mem::offset_of;

use super::layout::{PrimitiveItem, VaryingSlot, VertexBatch, vertex_word};
use super::shader::{
    GeometryShape, Output, PatchShape, Primitive, Shader, ShaderRef, ShaderStage, Stage, TessellationShape, Varying,
};
use super::{Attribute, AttributeFormat, StageBindings, VertexState};
use crate::image::DepthFormat;
use crate::ir::{self, I32, LANES, Mask, Packing, Program, Ptr, ROW, Root};
use emission::Emission;
use fetch::Fetcher;
use fixed::Fixed;
use outputs::Outputs;
use patch::Patch;
use stage::{Origin, VertexStage};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct VertexKey {
    /// Its stage is the kernel's.
    pub bindings: StageBindings,
    /// The vertices start as `vertex_word` says.
    pub draws: bool,
    /// They hold the shader's exports, for the next stage or for transform feedback.
    pub exports: bool,
    pub state: VertexState,
    pub formats: [Option<AttributeFormat>; Attribute::COUNT],
    pub varyings: Vec<VaryingSlot>,
    pub point_size: bool,
    pub edge_flags: bool,
    pub depth_clamp: bool,
    pub depth_format: DepthFormat,
    /// It reads `VertexBatch::instances`.
    pub numbers_instances: bool,
}

/// Where the words that follow the varyings are.
#[derive(Clone, Copy, Debug)]
pub struct VertexLayout {
    pub point_size: usize,
    /// One for each enabled plane.
    pub clip_distances: usize,
    pub exports: usize,
    pub exported_words: usize,
    /// Only from a geometry shader: how many vertices of its strip came before it, and above that its stream.
    pub strip: usize,
    pub layer: Option<usize>,
    pub viewport: Option<usize>,
    /// The varying that the rasterizer must fill in, if no shader does.
    pub primitive_id: Option<usize>,
    /// A multiple of four.
    pub words: usize,
}

impl VertexLayout {
    pub const STREAM_SHIFT: u32 = 16;
}

impl VertexState {
    pub fn shader_of(&self, stage: ShaderStage) -> Option<&ShaderRef> {
        match stage {
            ShaderStage::Vertex => self.shader.as_ref(),
            ShaderStage::TessControl => self.control_shader.as_ref(),
            ShaderStage::TessEvaluation => self.evaluation_shader.as_ref(),
            ShaderStage::Geometry => self.geometry_shader.as_ref(),
            ShaderStage::Fragment | ShaderStage::Compute => None,
        }
    }

    pub fn shaders(&self) -> impl Iterator<Item = &dyn Shader> {
        ShaderStage::ALL.into_iter().filter_map(|stage| Some(self.shader_of(stage)?.get()))
    }

    pub fn patch(&self) -> Option<PatchShape> {
        self.control_shader.as_ref()?.get().patch()
    }

    pub fn tessellation(&self) -> Option<TessellationShape> {
        self.evaluation_shader.as_ref()?.get().tessellation()
    }

    pub fn geometry(&self) -> Option<GeometryShape> {
        self.geometry_shader.as_ref()?.get().geometry()
    }

    /// What leaves the last stage, unless that is up to the draw.
    #[inline]
    pub fn primitive(&self) -> Option<Primitive> {
        self.geometry().map(|shape| shape.output).or_else(|| Some(self.tessellation()?.output()))
    }
}

impl VertexKey {
    fn shader(&self) -> Option<&dyn Shader> {
        self.state.shader_of(self.bindings.stage).map(ShaderRef::get)
    }

    fn exported_words(&self) -> usize {
        self.shader().filter(|_| self.exports).map_or(0, Shader::exports)
    }

    pub fn layout(&self) -> VertexLayout {
        let stage = self.bindings.stage;
        let mut end = if self.draws { vertex_word::VARYINGS + self.varyings.len() } else { 0 };
        let mut next = |words: usize| {
            end += words;
            end - words
        };
        let point_size = next((self.draws && self.point_size).into());
        let clip_distances = next(if self.draws { self.state.clip_planes.count_ones() as usize } else { 0 });
        let (exports, exported_words) = (next(self.exported_words()), self.exported_words());
        let strip = next((stage == ShaderStage::Geometry).into());
        let writes = |output| self.draws && self.shader().is_some_and(|shader| shader.writes(output));
        let [layer, viewport] = [Output::Layer, Output::ViewportIndex].map(|output| writes(output).then(|| next(1)));
        let primitive_id = self.varyings.iter().position(|slot| slot.varying == Varying::PrimitiveId);
        let primitive_id =
            primitive_id.filter(|_| stage == ShaderStage::Vertex).map(|number| vertex_word::VARYINGS + number);
        let words = end.max(1).next_multiple_of(ROW);
        VertexLayout {
            point_size,
            clip_distances,
            exports,
            exported_words,
            strip,
            layer,
            viewport,
            primitive_id,
            words,
        }
    }

    pub fn program(&self) -> Program {
        match (self.bindings.stage, self.state.geometry()) {
            (ShaderStage::Geometry, Some(shape)) => {
                ir::build(size_of::<PrimitiveItem>() as u32, || self.emit_primitives(shape)).0
            }
            (ShaderStage::TessEvaluation, _) => ir::build(4 * LANES as u32, || self.evaluate()).0,
            _ => ir::build(4 * LANES as u32, || self.emit_vertices()).0,
        }
    }

    fn emit_vertices(&self) {
        let fetcher = Fetcher::new(&self.formats, self.numbers_instances);
        let fixed = Fixed { state: &self.state, fetcher: &fetcher };
        self.store_vertices(self.run_shader(Origin::Arrays(&fetcher), Some(fixed), fetcher.instances.ge(0)));
    }

    fn evaluate(&self) {
        let (number, batch) = (Ptr::root(Root::Item).load(Packing::Words), Ptr::root(Root::Shared));
        let patch = Patch {
            batch: batch.offset(offset_of!(VertexBatch, patches)),
            number: number.max(0),
            shape: self.state.patch(),
        };
        let id = patch.id().as_f32();
        let mut stage = self.run_shader(Origin::Patch(patch), None, number.ge(0));
        stage.output(Output::Varying(Varying::PrimitiveId), 0, id);
        self.store_vertices(stage);
    }

    fn emit_primitives(&self, shape: GeometryShape) {
        let emission = Emission::new(self, shape);
        let is_real = emission.invocations.ge(0);
        if let Origin::Primitive(emission) = self.run_shader(Origin::Primitive(emission), None, is_real).origin {
            emission.finish();
        }
    }

    fn run_shader<'a>(&'a self, origin: Origin<'a>, fixed: Option<Fixed<'a>>, is_real: Mask) -> VertexStage<'a> {
        let mut stage = VertexStage { key: self, origin, outputs: Outputs::new(self, fixed), is_real };
        self.shader().into_iter().for_each(|shader| shader.emit(&mut stage));
        stage
    }

    fn store_vertices(&self, mut stage: VertexStage) {
        let vertex_words = self.layout().words;
        stage.outputs.finish(None, |first, four| store(vertex_words, first, four));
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
