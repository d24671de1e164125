//! From the shape of a draw's state to its kernels, through bounded caches.

use std::sync::Arc;

use super::cache::Cache;
use super::key::{Options, PipelineKey, require_memory};
use crate::backend::{Backend, Kernel};
use crate::image::{DepthFormat, OutOfMemory};
use crate::ir::{self, Program};
use crate::pipeline::compute::ComputeKey;
use crate::pipeline::fragment::{Opacity, ShadeKey, Shading, TestKey};
use crate::pipeline::layout::{Resources, VaryingSlot};
use crate::pipeline::shader::{GeometryShape, PatchShape, ShaderStage, TessellationShape, Varying, WorkGroupShape};
use crate::pipeline::vertex::{ControlKey, VertexKey, VertexLayout};
use crate::pipeline::{Attribute, TEXTURE_UNITS};

/// The kernels that a draw may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Vertex,
    Control,
    Evaluation,
    Geometry,
    Tests,
    Shade,
}

impl Role {
    pub const ALL: [Role; 6] =
        [Role::Vertex, Role::Control, Role::Evaluation, Role::Geometry, Role::Tests, Role::Shade];
}

pub struct VertexKernel {
    pub kernel: Arc<Kernel>,
    /// Of each vertex that it makes.
    pub words: usize,
}

pub struct Tessellation {
    pub control: Option<(Arc<Kernel>, PatchShape)>,
    pub evaluation: VertexKernel,
    pub shape: TessellationShape,
}

pub struct GeometryKernel {
    pub kernel: Arc<Kernel>,
    pub shape: GeometryShape,
}

/// Everything about a draw that depends only on the shape of the state.
pub struct Pipeline {
    pub vertex: Option<VertexKernel>,
    pub tessellation: Option<Tessellation>,
    pub geometry: Option<GeometryKernel>,
    /// The stages before the rasterizer, which run ahead of the queue, read textures, images or storage.
    pub reads_ahead: bool,
    /// They write images or storage.
    pub writes_ahead: bool,
    /// The fragment shader writes images or storage, so it runs even where it is hidden.
    pub has_effects: bool,
    pub reads_draw_id: bool,
    pub numbers_instances: bool,
    /// A bit for each attribute whose array it reads.
    pub attributes: u64,
    pub varyings: Vec<VaryingSlot>,
    /// Of the vertices that leave the last stage.
    pub layout: VertexLayout,
    pub clip_planes: u8,
    pub depth_from_zero: bool,
    pub depth_format: DepthFormat,
    /// Runs at once, in order. It makes the tests; where those are late and there is no `shade`, it writes colours too.
    pub tests: Option<Arc<Kernel>>,
    pub test_key: TestKey,
    pub tests_are_late: bool,
    /// Runs on what passed. It touches only colour, so it can wait.
    pub shade: Option<Arc<Kernel>>,
    pub opacity: Opacity,
    /// A primitive's plane gives the depth that is tested.
    pub has_planar_depth: bool,
    pub options: Options,
}

impl Pipeline {
    pub fn tests_write_colors(&self) -> bool {
        self.tests_are_late && self.shade.is_none()
    }

    pub fn does_nothing(&self) -> bool {
        self.tests.is_none() && self.shade.is_none() && !self.options.counts_samples && !self.writes_ahead
    }

    #[inline(always)]
    pub fn kernel(&self, role: Role) -> Option<&Kernel> {
        Some(match role {
            Role::Vertex => &self.vertex.as_ref()?.kernel,
            Role::Control => &self.tessellation.as_ref()?.control.as_ref()?.0,
            Role::Evaluation => &self.tessellation.as_ref()?.evaluation.kernel,
            Role::Geometry => &self.geometry.as_ref()?.kernel,
            Role::Tests => self.tests.as_ref()?,
            Role::Shade => self.shade.as_ref()?,
        })
    }

    /// Works out what the kernels before the rasterizer read.
    fn survey(mut self, key: &PipelineKey) -> Pipeline {
        let ahead = Role::ALL[..Role::Tests as usize].iter().filter_map(|&role| self.kernel(role));
        let spans: Vec<_> = ahead.flat_map(Kernel::uniforms).copied().collect();
        let is_read = |attribute: Attribute| Resources::is_read(&spans, |r| &r.arrays[attribute.index()].address);
        self.attributes =
            key.arrays.iter().fold(0, |bits, &(attribute, _)| bits | u64::from(is_read(attribute)) << attribute.0);
        self.reads_ahead = Resources::is_read(&spans, |r| &r.textures)
            || Resources::is_read(&spans, |r| &r.storage)
            || Resources::is_read(&spans, |r| &r.images);
        self.reads_draw_id = Resources::is_read(&spans, |r| &r.command.draw_id);
        self
    }
}

#[derive(Default)]
pub struct Kernels {
    pipelines: Cache<PipelineKey, Arc<Pipeline>>,
    stages: Stages,
    compute: Cache<ComputeKey, Result<Arc<Kernel>, OutOfMemory>>,
}

#[derive(Default)]
struct Stages {
    vertex: Cache<VertexKey, Arc<Kernel>>,
    control: Cache<ControlKey, Result<Arc<Kernel>, OutOfMemory>>,
    tests: Cache<TestKey, Arc<Kernel>>,
    shade: Cache<ShadeKey, ShadeKernels>,
}

/// See `Shading`.
#[derive(Clone, Default)]
struct ShadeKernels {
    tests: Option<Arc<Kernel>>,
    colors: Option<Arc<Kernel>>,
    varyings: Vec<VaryingSlot>,
    opacity: Opacity,
}

impl ShadeKernels {
    fn new(key: &ShadeKey) -> ShadeKernels {
        let Shading { tests, colors, varyings, opacity } = key.shading();
        let name = if colors.is_some() { "tests" } else { "shade" };
        let [tests, colors] = [(tests, name), (colors, "shade")].map(|(program, name)| Some(compile(&program?, name)));
        ShadeKernels { tests, colors, varyings, opacity }
    }
}

impl Kernels {
    pub fn pipeline(&mut self, key: &PipelineKey) -> Result<Arc<Pipeline>, OutOfMemory> {
        if let Some(pipeline) = self.pipelines.find(key) {
            return Ok(pipeline);
        }
        key.require_memory()?;
        Ok(self.pipelines.insert(key, Arc::new(ir::within_memory(|| self.stages.assemble(key))?)))
    }

    pub fn compute(&mut self, key: &ComputeKey, shape: WorkGroupShape) -> Result<Arc<Kernel>, OutOfMemory> {
        if let Some(kernel) = self.compute.find(key) {
            return kernel;
        }
        require_memory(key.shader.get().size())?;
        let program = ir::within_memory(|| Ok(key.program(shape)))?;
        self.compute.insert(key, compile_in_step(&program, "compute"))
    }
}

/// For a program that may have barriers. Each item of a group then has a frame, all within reach of a 32-bit offset.
fn compile_in_step(program: &Program, name: &str) -> Result<Arc<Kernel>, OutOfMemory> {
    const MOST_SLOTS: usize = 1 << 24;
    let slots = (program.insts.len() + program.indexed_slots.len()) * program.items_in_step.unwrap_or(1);
    if slots < MOST_SLOTS { Ok(compile(program, name)) } else { Err(OutOfMemory) }
}

fn compile(program: &Program, name: &str) -> Arc<Kernel> {
    Arc::new(Kernel::compile(program, Backend::chosen(), name))
}

impl Stages {
    fn assemble(&mut self, key: &PipelineKey) -> Result<Pipeline, OutOfMemory> {
        let options = key.options;
        let (mut test_key, mut shade_key) = (key.test_key(), key.shade_key());
        let rasterizes = !options.reports && !options.discards;
        let shades = shade_key.colors.iter().any(Option::is_some) || shade_key.has_effects();
        let has_tests = test_key.stencil.is_some() || test_key.depth.is_some();
        let tests_matter = test_key.writes() || options.counts_samples;
        let has_planar_depth = !shade_key.comes_before_tests();
        let tests_are_late = has_tests && !has_planar_depth
            || tests_matter && shade_key.may_drop_fragments() && !shade_key.tests_early();
        test_key.report = options.counts_samples || shades && !tests_are_late;
        test_key.in_strips =
            options.only_fills && key.target.samples == 1 && has_tests && test_key.depth.is_none() && !tests_are_late;
        shade_key.late_tests = tests_are_late.then_some(test_key);

        let ShadeKernels { tests, colors: shade, varyings, opacity } = match rasterizes && (shades || tests_are_late) {
            false if options.reports => ShadeKernels { varyings: reported_varyings(), ..ShadeKernels::default() },
            false => ShadeKernels::default(),
            true => self.shade.get(&shade_key, || ShadeKernels::new(&shade_key)),
        };
        let needs_tests = has_tests && (tests_matter || shades) && rasterizes;
        let tests =
            tests.or_else(|| needs_tests.then(|| self.tests.get(&test_key, || compile(&test_key.program(), "tests"))));

        let is_geometry = options.pixels.is_none();
        let (tessellated, amplified) =
            (key.vertex.tessellation().filter(|_| is_geometry), key.vertex.geometry().filter(|_| is_geometry));
        let last = match (tessellated, amplified) {
            (_, Some(_)) => ShaderStage::Geometry,
            (Some(_), _) => ShaderStage::TessEvaluation,
            _ => ShaderStage::Vertex,
        };
        let mut kernel = |stage: ShaderStage, name: &str| {
            let key = key.vertex_key(stage, (stage == last).then_some(&varyings));
            VertexKernel { kernel: self.vertex.get(&key, || compile(&key.program(), name)), words: key.layout().words }
        };
        let vertex = is_geometry.then(|| kernel(ShaderStage::Vertex, "vertex"));
        let geometry =
            amplified.map(|shape| GeometryKernel { kernel: kernel(ShaderStage::Geometry, "geometry").kernel, shape });
        let mut tessellation = tessellated.map(|shape| Tessellation {
            control: None,
            evaluation: kernel(ShaderStage::TessEvaluation, "evaluation"),
            shape,
        });
        if let (Some(tessellation), Some(shader), Some(shape)) =
            (&mut tessellation, &key.vertex.control_shader, key.vertex.patch())
        {
            let key = ControlKey { shader: shader.clone(), bindings: key.bindings(ShaderStage::TessControl) };
            tessellation.control =
                Some((self.control.get(&key, || compile_in_step(&key.program(shape), "control"))?, shape));
        }
        let pipeline = Pipeline {
            vertex,
            tessellation,
            geometry,
            layout: key.vertex_key(last, Some(&varyings)).layout(),
            varyings,
            attributes: 0,
            reads_ahead: false,
            reads_draw_id: false,
            writes_ahead: is_geometry && key.writes_ahead(),
            has_effects: shade_key.has_effects(),
            numbers_instances: key.numbers_instances(),
            clip_planes: key.vertex.clip_planes,
            depth_from_zero: key.vertex.clip_control.depth_from_zero,
            depth_format: key.target.depth_format,
            tests,
            test_key,
            tests_are_late,
            shade,
            opacity,
            has_planar_depth,
            options,
        };
        Ok(pipeline.survey(key))
    }
}

fn reported_varyings() -> Vec<VaryingSlot> {
    let coords = (0..TEXTURE_UNITS as u8).map(Varying::TexCoord);
    let varyings = [Varying::Color, Varying::SecondaryColor, Varying::FogCoord].into_iter().chain(coords);
    let front = varyings.flat_map(|varying| {
        (0..4).map(move |component| VaryingSlot { varying, component, back: false, times_w: false })
    });
    let back = front.clone().take(8).map(|slot| VaryingSlot { back: true, ..slot });
    front.chain(back).collect()
}
