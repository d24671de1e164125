//! The shape of a draw's state, and the keys of its kernels that follow from it.

use std::hash::{Hash, Hasher};

use crate::host;
use crate::image::{DepthFormat, Layout, OutOfMemory};
use crate::pipeline::fragment::{ColorOutput, ColorTarget, DepthShape, PixelKind, Sampling, ShadeKey, TestKey};
use crate::pipeline::layout::VaryingSlot;
use crate::pipeline::shader::{PerStage, Shader, ShaderRef, ShaderStage};
use crate::pipeline::vertex::VertexKey;
use crate::pipeline::{
    Attribute, AttributeFormat, Compare, DRAW_BUFFERS, FragmentState, ImageShape, OutputState, SAMPLES, Samplers,
    StageBindings, StencilOp, StencilShape, VertexState,
};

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
    /// Only vertices are shaded, with all that a `WindowVertex` holds.
    pub reports: bool,
    /// Vertices also hold what transform feedback writes.
    pub records: bool,
    /// Nothing is rasterized.
    pub discards: bool,
    pub shades_samples: bool,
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

#[derive(Clone, Debug, PartialEq, Eq)]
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

/// Leaves out the large parts that seldom tell two keys apart.
impl Hash for PipelineKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let PipelineKey { vertex, fragment, output, .. } = self;
        (&vertex.shader, &vertex.lighting, &fragment.shader, fragment.fog, self.options, &self.arrays).hash(state);
        (
            output.alpha_test,
            output.stencil,
            output.depth_test,
            output.depth_write,
            output.blends[0],
            output.color_masks[0],
            output.logic_op,
        )
            .hash(state);
        fragment.units.iter().flatten().for_each(|unit| unit.hash(state));
        self.samplers[ShaderStage::Fragment].iter().flatten().for_each(|shape| shape.hash(state));
        self.target.colors[0].hash(state);
    }
}

impl PipelineKey {
    pub fn require_memory(&self) -> Result<(), OutOfMemory> {
        let size =
            self.vertex.shaders().chain(self.fragment.shader.as_ref().map(ShaderRef::get)).map(Shader::size).max();
        require_memory(size.unwrap_or(0) * if self.per_sample() { SAMPLES } else { 1 })
    }

    fn per_sample(&self) -> bool {
        let is_asked = self.fragment.shader.as_ref().is_some_and(|shader| shader.get().runs_per_sample());
        self.options.multisample && self.options.pixels.is_none() && (self.options.shades_samples || is_asked)
    }

    pub fn bindings(&self, stage: ShaderStage) -> StageBindings {
        StageBindings { stage, samplers: self.samplers[stage], images: self.images.clone() }
    }

    pub fn sampling(&self) -> Sampling {
        Sampling { samples: self.target.samples, spread: self.options.multisample }
    }

    fn writes_pixels_directly(&self) -> bool {
        matches!(self.options.pixels, Some(PixelKind::Stencil | PixelKind::DepthStencil))
    }

    pub fn test_key(&self) -> TestKey {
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
            counts_before_depth: self.output.counts_before_depth,
            in_strips: false,
        }
    }

    pub fn shade_key(&self) -> ShadeKey {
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
        let colors: [_; DRAW_BUFFERS] = std::array::from_fn(color);
        ShadeKey {
            masks_a_target: colors
                .iter()
                .zip(&self.target.colors)
                .any(|(output, target)| output.is_none() && target.is_some()),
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
            per_sample: self.per_sample(),
            sampling: self.sampling(),
            colors,
            broadcast: self.target.broadcast,
        }
    }

    /// Only the last stage's vertices have `varyings`.
    pub fn vertex_key(&self, stage: ShaderStage, varyings: Option<&[VaryingSlot]>) -> VertexKey {
        let (mut formats, is_first) = ([None; Attribute::COUNT], stage == ShaderStage::Vertex);
        self.arrays
            .iter()
            .filter(|_| is_first)
            .for_each(|&(attribute, format)| formats[attribute.index()] = Some(format));
        VertexKey {
            bindings: self.bindings(stage),
            draws: varyings.is_some() && !self.options.discards,
            exports: varyings.is_none() || self.options.records,
            state: self.vertex.clone(),
            formats,
            varyings: varyings.unwrap_or_default().to_vec(),
            point_size: self.options.points,
            edge_flags: self.options.edge_flags,
            depth_format: self.target.depth_format,
            numbers_instances: is_first && self.numbers_instances(),
            depth_clamp: self.options.depth_clamp,
        }
    }

    pub fn writes_ahead(&self) -> bool {
        self.vertex.shaders().any(Shader::has_effects)
    }

    /// The numbers also tell which lanes may have effects.
    pub fn numbers_instances(&self) -> bool {
        self.options.is_instanced || self.writes_ahead()
    }
}

/// For compiling a shader of this size. Running out of memory in the middle of that would end the host.
pub fn require_memory(size: usize) -> Result<(), OutOfMemory> {
    const BYTES_PER_OPERATION: usize = 1024;
    /// The reserve covers these.
    const SMALL: usize = 4096;
    if size <= SMALL || host::can_map(size * BYTES_PER_OPERATION) { Ok(()) } else { Err(OutOfMemory) }
}
