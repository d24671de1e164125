//! From the shape of a draw's state to its kernels, through bounded caches.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::backend::{Backend, Kernel};
use crate::image::{DepthFormat, Layout, OutOfMemory};
use crate::ir::Program;
use crate::pipeline::fragment::{ColorOutput, ColorTarget, DepthShape, PixelKind, Sampling, ShadeKey, TestKey};
use crate::pipeline::layout::{Resources, VaryingSlot};
use crate::pipeline::shader::{GeometryShape, PerStage, ShaderStage, Varying};
use crate::pipeline::vertex::{Purpose, VertexKey, VertexLayout};
use crate::pipeline::{
    Attribute, AttributeFormat, Compare, DRAW_BUFFERS, FragmentState, ImageShape, OutputState, Samplers, StageBindings,
    StencilOp, StencilShape, TEXTURE_UNITS, VertexState,
};

/// Entries in each cache.
const CAPACITY: usize = 1024;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct TargetShape {
    pub colors: [Option<ColorTarget>; DRAW_BUFFERS],
    pub broadcast: bool,
    pub depth: Option<Layout>,
    pub depth_format: DepthFormat,
    pub stencil: bool,
    pub samples: u8,
}

/// What follows from the rest of the state, and from the draw itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub pixels: Option<PixelKind>,
    /// Only vertices are shaded, with all that feedback reports.
    pub capture: bool,
    /// With `capture`: they hold only what transform feedback writes.
    pub exports_only: bool,
    pub is_instanced: bool,
    pub points: bool,
    /// Every primitive is a filled polygon with no stipple.
    pub only_fills: bool,
    pub edge_flags: bool,
    pub smooth: bool,
    pub multisample: bool,
    pub depth_clamp: bool,
    pub counts_samples: bool,
    pub stencil_is_read_only: bool,
    pub projective: u8,
    pub sprite_units: u8,
    pub sprite_origin_is_lower_left: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PipelineKey {
    pub vertex: VertexState,
    pub fragment: FragmentState,
    pub output: OutputState,
    pub arrays: Vec<(Attribute, AttributeFormat)>,
    pub samplers: PerStage<Samplers>,
    pub images: Vec<Option<ImageShape>>,
    pub target: TargetShape,
    pub options: Options,
}

pub struct GeometryKernel {
    pub kernel: Arc<Kernel>,
    pub shape: GeometryShape,
    /// Of each vertex that it reads.
    pub input_words: usize,
}

/// Everything about a draw that depends only on the shape of the state.
pub struct Pipeline {
    pub vertex: Option<Arc<Kernel>>,
    pub geometry: Option<GeometryKernel>,
    /// A bit for each attribute whose array it reads.
    pub attributes: u64,
    pub varyings: Vec<VaryingSlot>,
    /// Of the vertices that leave the last stage.
    pub layout: VertexLayout,
    pub clip_planes: u8,
    pub depth_from_zero: bool,
    pub depth_format: DepthFormat,
    /// Runs at once, in order. It makes the tests; where those are late, it also shades.
    pub tests: Option<Arc<Kernel>>,
    pub test_key: TestKey,
    pub tests_are_late: bool,
    /// Runs on what passed. It touches only colour, so it can wait.
    pub shade: Option<Arc<Kernel>>,
    /// Its colours replace whatever was there.
    pub is_opaque: bool,
    /// A primitive's plane gives the depth that is tested.
    pub has_planar_depth: bool,
    pub options: Options,
}

impl Pipeline {
    pub fn does_nothing(&self) -> bool {
        self.tests.is_none() && self.shade.is_none() && !self.options.counts_samples
    }
}

/// Drops a random half when full: a program that cycles through more states than fit still finds some.
struct Cache<K, V>(FxHashMap<K, V>);

impl<K: Clone + Eq + Hash, V: Clone> Cache<K, V> {
    fn get(&mut self, key: &K, make: impl FnOnce() -> V) -> V {
        self.find(key).unwrap_or_else(|| self.insert(key, make()))
    }

    fn find(&self, key: &K) -> Option<V> {
        self.0.get(key).cloned()
    }

    fn insert(&mut self, key: &K, value: V) -> V {
        if self.0.len() >= CAPACITY {
            let mut keep = false;
            self.0.retain(|_, _| {
                keep = !keep;
                keep
            });
        }
        self.0.entry(key.clone()).or_insert(value).clone()
    }
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Cache(FxHashMap::default())
    }
}

#[derive(Default)]
pub struct Kernels {
    pipelines: Cache<PipelineKey, Arc<Pipeline>>,
    stages: Stages,
}

#[derive(Default)]
struct Stages {
    vertex: Cache<VertexKey, Arc<Kernel>>,
    tests: Cache<TestKey, Arc<Kernel>>,
    shade: Cache<ShadeKey, (Arc<Kernel>, Vec<VaryingSlot>)>,
}

impl Kernels {
    pub fn pipeline(&mut self, key: &PipelineKey) -> Result<Arc<Pipeline>, OutOfMemory> {
        if let Some(pipeline) = self.pipelines.find(key) {
            return Ok(pipeline);
        }
        key.require_memory()?;
        Ok(self.pipelines.insert(key, Arc::new(self.stages.assemble(key))))
    }
}

fn compile(program: &Program, name: &str) -> Arc<Kernel> {
    Arc::new(Kernel::compile(program, Backend::chosen(), name))
}

impl Stages {
    fn assemble(&mut self, key: &PipelineKey) -> Pipeline {
        let options = key.options;
        let (mut test_key, mut shade_key) = (key.test_key(), key.shade_key());
        let writes_color = shade_key.colors.iter().any(Option::is_some);
        let has_tests = test_key.stencil.is_some() || test_key.depth.is_some();
        let has_effects = test_key.writes() || options.counts_samples;
        let has_planar_depth = !shade_key.supplies_depth_or_stencil();
        let tests_are_late = has_tests && !has_planar_depth || has_effects && shade_key.may_drop_fragments();
        test_key.report = options.counts_samples || writes_color && !tests_are_late;
        test_key.in_strips =
            options.only_fills && key.target.samples == 1 && has_tests && test_key.depth.is_none() && !tests_are_late;
        shade_key.late_tests = tests_are_late.then_some(test_key);

        let (shade, varyings) = match options.capture {
            true if options.exports_only => (None, Vec::new()),
            true => (None, captured_varyings()),
            false if !writes_color && !tests_are_late => (None, Vec::new()),
            false => {
                let (kernel, varyings) = self.shade.get(&shade_key, || {
                    let (program, varyings) = shade_key.program();
                    (compile(&program, "shade"), varyings)
                });
                (Some(kernel), varyings)
            }
        };
        let needs_tests = has_tests && (has_effects || writes_color) && !options.capture;
        let (tests, shade) = match tests_are_late {
            true => (shade, None),
            false => (needs_tests.then(|| self.tests.get(&test_key, || compile(&test_key.program(), "tests"))), shade),
        };

        let mut vertex_key = key.vertex_key(&varyings);
        let mut layout = vertex_key.layout();
        let geometry = key.vertex.geometry().filter(|_| options.pixels.is_none()).map(|shape| {
            let own_key = VertexKey {
                formats: [None; Attribute::COUNT],
                bindings: key.bindings(ShaderStage::Geometry),
                ..vertex_key.clone()
            };
            (vertex_key.purpose, vertex_key.varyings, layout) = (Purpose::Export, Vec::new(), own_key.layout());
            let kernel = self.vertex.get(&own_key, || compile(&own_key.program(), "geometry"));
            GeometryKernel { kernel, shape, input_words: vertex_key.layout().words }
        });
        let vertex =
            options.pixels.is_none().then(|| self.vertex.get(&vertex_key, || compile(&vertex_key.program(), "vertex")));
        let reads =
            |attribute: Attribute| vertex.iter().any(|kernel| Resources::has_array(kernel.uniforms(), attribute));
        Pipeline {
            attributes: key
                .arrays
                .iter()
                .fold(0, |bits, &(attribute, _)| bits | u64::from(reads(attribute)) << attribute.0),
            vertex,
            varyings,
            geometry,
            layout,
            clip_planes: key.vertex.clip_planes,
            depth_from_zero: key.vertex.clip_control.depth_from_zero,
            depth_format: key.target.depth_format,
            tests,
            test_key,
            tests_are_late,
            shade,
            is_opaque: shade_key.is_opaque(),
            has_planar_depth,
            options,
        }
    }
}

fn captured_varyings() -> Vec<VaryingSlot> {
    let coords = (0..TEXTURE_UNITS as u8).map(Varying::TexCoord);
    let varyings = [Varying::Color, Varying::SecondaryColor, Varying::FogCoord].into_iter().chain(coords);
    let front = varyings.flat_map(|varying| {
        (0..4).map(move |component| VaryingSlot { varying, component, back: false, times_w: false })
    });
    let back = front.clone().take(8).map(|slot| VaryingSlot { back: true, ..slot });
    front.chain(back).collect()
}

impl PipelineKey {
    /// Running out of memory in the middle of compiling would end the host. The reserve covers small shaders.
    fn require_memory(&self) -> Result<(), OutOfMemory> {
        const BYTES_PER_OPERATION: usize = 1024;
        const SMALL: usize = 4096;
        let shaders = [&self.vertex.shader, &self.vertex.geometry_shader, &self.fragment.shader].into_iter().flatten();
        let size = shaders.map(|shader| shader.get().size()).max().unwrap_or(0);
        if size <= SMALL || crate::host::can_map(size * BYTES_PER_OPERATION) { Ok(()) } else { Err(OutOfMemory) }
    }

    fn bindings(&self, stage: ShaderStage) -> StageBindings {
        StageBindings { stage, samplers: self.samplers[stage], images: self.images.clone() }
    }

    fn sampling(&self) -> Sampling {
        Sampling { samples: self.target.samples, spread: self.options.multisample }
    }

    fn writes_pixels_directly(&self) -> bool {
        matches!(self.options.pixels, Some(PixelKind::Stencil | PixelKind::DepthStencil))
    }

    fn test_key(&self) -> TestKey {
        let (mut stencil, mut compare) = (self.output.stencil, self.output.depth_test);
        if self.writes_pixels_directly() {
            stencil = Some([StencilShape { pass: StencilOp::Replace, ..StencilShape::default() }; 2]);
            compare = (self.options.pixels == Some(PixelKind::DepthStencil)).then_some(Compare::Always);
        }
        let write = self.output.depth_write;
        let is_bounded = self.output.depth_bounds && !self.writes_pixels_directly();
        let depth = self.target.depth.map(|layout| DepthShape {
            compare: compare.unwrap_or(Compare::Always),
            write: write && compare.is_some(),
            layout,
            is_bounded,
        });
        let depth = depth.filter(|depth| depth.write || depth.compare != Compare::Always || is_bounded);

        // An outcome that cannot happen keeps the value, which spares code and lets more work be skipped.
        let reachable = |face: StencilShape| {
            let op =
                |op, happens: bool| if happens && !self.options.stencil_is_read_only { op } else { StencilOp::Keep };
            StencilShape {
                fail: op(face.fail, face.compare != Compare::Always),
                depth_fail: op(face.depth_fail, depth.is_some()),
                pass: op(face.pass, true),
                ..face
            }
        };
        let stencil = stencil.map(|faces| faces.map(reachable));
        let stencil = stencil.filter(|faces| self.target.stencil && *faces != [StencilShape::default(); 2]);
        TestKey {
            stencil,
            depth,
            depth_clamp: self.options.depth_clamp,
            depth_format: self.target.depth_format,
            sampling: self.sampling(),
            report: false,
            in_strips: false,
        }
    }

    fn shade_key(&self) -> ShadeKey {
        let (options, is_direct) = (&self.options, self.writes_pixels_directly());
        let output = if is_direct {
            OutputState { color_masks: [[false; 4]; DRAW_BUFFERS], ..OutputState::default() }
        } else {
            self.output
        };
        let mut state = match &self.fragment.shader {
            _ if is_direct => FragmentState::default(),
            Some(shader) => FragmentState {
                shader: Some(shader.clone()),
                flat: self.fragment.flat,
                unclamped_colors: self.fragment.unclamped_colors,
                ..Default::default()
            },
            None => self.fragment.clone(),
        };
        // Colours that cannot vary need no interpolation.
        let is_fixed = self.vertex.shader.is_none();
        let has_color_array =
            self.arrays.iter().any(|&(from, _)| from == Attribute::COLOR || from == Attribute::SECONDARY_COLOR);
        state.flat |= is_fixed && self.vertex.lighting.is_none() && !has_color_array;

        // OpenGL 3.3, section 4.1: an integer has no alpha to test or to cover with.
        let has_alpha = self.target.colors[0].is_none_or(|target| !target.format.number.is_integer());
        let color = |index: usize| {
            let buffer = if self.target.broadcast { 0 } else { index };
            ColorOutput::new(
                self.target.colors[index]?,
                output.blends[buffer],
                output.logic_op,
                output.color_masks[buffer],
            )
        };
        ShadeKey {
            state,
            bindings: self.bindings(ShaderStage::Fragment),
            pixels: options.pixels,
            two_sided: self.vertex.two_sided && options.pixels.is_none(),
            projective: options.projective,
            fog_from_eye: is_fixed && !self.vertex.fog_from_coord,
            depth_clamp: options.depth_clamp,
            depth_format: self.target.depth_format,
            sprite_units: options.sprite_units,
            sprite_origin_is_lower_left: options.sprite_origin_is_lower_left,
            smooth: options.smooth,
            alpha_to_coverage: output.alpha_to_coverage && options.multisample && has_alpha,
            alpha_to_one: output.alpha_to_one && options.multisample && has_alpha,
            alpha_test: if has_alpha { output.alpha_test } else { Compare::Always },
            late_tests: None,
            sampling: self.sampling(),
            colors: std::array::from_fn(color),
            broadcast: self.target.broadcast,
        }
    }

    fn vertex_key(&self, varyings: &[VaryingSlot]) -> VertexKey {
        let mut formats = [None; Attribute::COUNT];
        self.arrays.iter().for_each(|&(attribute, format)| formats[attribute.index()] = Some(format));
        VertexKey {
            purpose: if self.options.exports_only { Purpose::Export } else { Purpose::Draw },
            state: self.vertex.clone(),
            formats,
            bindings: self.bindings(ShaderStage::Vertex),
            varyings: varyings.to_vec(),
            point_size: self.options.points,
            edge_flags: self.options.edge_flags,
            depth_format: self.target.depth_format,
            is_instanced: self.options.is_instanced,
            depth_clamp: self.options.depth_clamp,
        }
    }
}
