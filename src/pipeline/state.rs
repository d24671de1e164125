//! The shape of the state: everything that changes a kernel's code. The numbers are in `Values`.

use super::shader::ShaderRef;
use super::{Compare, DRAW_BUFFERS, LIGHTS, TEXTURE_UNITS};

/// An index into anything that is kept per face.
pub const FRONT: usize = 0;
pub const BACK: usize = 1;

/// With a `shader`, lighting, coordinate generation, fog and point attenuation do not apply.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct VertexState {
    pub shader: Option<ShaderRef>,
    pub control_shader: Option<ShaderRef>,
    pub evaluation_shader: Option<ShaderRef>,
    pub geometry_shader: Option<ShaderRef>,
    pub lighting: Option<Lighting>,
    pub normals: NormalScale,
    /// Per unit and coordinate (s, t, r, q).
    pub tex_gen: [[Option<TexGen>; 4]; TEXTURE_UNITS],
    /// A bit per unit whose texture matrix may differ from the identity.
    pub texture_matrices: u8,
    /// Fog distance is `Attribute::FOG_COORD`, not the eye distance.
    pub fog_from_coord: bool,
    /// A bit per enabled user clip plane.
    pub clip_planes: u8,
    /// Back-facing polygons take the back colours: two-sided lighting in effect, or the two-side program switch.
    pub two_sided: bool,
    /// The distance attenuation of points differs from (1, 0, 0).
    pub point_attenuation: bool,
    /// Point sizes come from `Attribute::POINT_SIZE`.
    pub point_size_array: bool,
    /// Point sizes come from the shader.
    pub program_point_size: bool,
    /// Colours may leave [0, 1].
    pub unclamped_colors: bool,
    pub clip_control: ClipControl,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ClipControl {
    /// Clip y points down.
    pub upper_left: bool,
    /// The near plane is at a clip z of zero, and not at -w.
    pub depth_from_zero: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Lighting {
    pub lights: [Option<LightShape>; LIGHTS],
    pub local_viewer: bool,
    pub separate_specular: bool,
    /// Per face, a bit (`1 << Material`) for each property that tracks `Attribute::COLOR`.
    pub color_material: [u8; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct LightShape {
    /// The position's w is not zero.
    pub positional: bool,
    /// The cutoff is not 180.
    pub spot: bool,
    /// The attenuation differs from (1, 0, 0).
    pub attenuated: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum NormalScale {
    #[default]
    Unchanged,
    Rescale,
    Normalize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TexGen {
    ObjectLinear,
    EyeLinear,
    SphereMap,
    NormalMap,
    ReflectionMap,
}

/// What makes a fragment's colour. With a `shader`, `units`, `color_sum` and `fog` do not apply.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FragmentState {
    pub shader: Option<ShaderRef>,
    /// `None` for a unit that is disabled or has no complete texture.
    pub units: [Option<TexEnv>; TEXTURE_UNITS],
    /// Add the secondary colour: colour sum is on, or lighting is on with a separate specular colour.
    pub color_sum: bool,
    pub fog: Option<Fog>,
    /// Colours come from the provoking vertex.
    pub flat: bool,
    /// Colours may leave [0, 1] on their way to the target.
    pub unclamped_colors: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fog {
    Linear,
    Exp,
    Exp2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TexEnv {
    Replace,
    Modulate,
    Decal,
    Blend,
    Add,
    Combine { rgb: Combiner, alpha: Combiner },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Combiner {
    pub function: CombineFunction,
    pub sources: [CombineSource; 3],
    pub operands: [CombineOperand; 3],
    /// 1, 2 or 4.
    pub scale: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CombineFunction {
    Replace,
    Modulate,
    Add,
    AddSigned,
    Interpolate,
    Subtract,
    Dot3Rgb,
    Dot3Rgba,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CombineSource {
    Texture,
    Unit(u8),
    Constant,
    Primary,
    Previous,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CombineOperand {
    Color,
    OneMinusColor,
    Alpha,
    OneMinusAlpha,
}

/// The per-fragment operations. Tests on a buffer that the framebuffer lacks pass, and write nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OutputState {
    /// `Compare::Always` when disabled.
    pub alpha_test: Compare,
    /// Per face. `None` when disabled.
    pub stencil: Option<[StencilShape; 2]>,
    /// `None` when disabled.
    pub depth_test: Option<Compare>,
    pub depth_write: bool,
    /// Fragments are dropped where the stored depth lies outside `Values::depth_bounds`.
    pub depth_bounds: bool,
    /// By draw buffer, like the masks.
    pub blends: [Option<Blend>; DRAW_BUFFERS],
    /// Takes the place of blending. The low four bits of the GL enum, which are its truth table.
    pub logic_op: Option<u8>,
    pub color_masks: [[bool; 4]; DRAW_BUFFERS],
    /// These three apply only while multisampling.
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    /// Sample coverage is on; true if inverted.
    pub sample_coverage: Option<bool>,
    /// For the frame report: a fragment counts as passed once it reaches the depth test.
    pub counts_before_depth: bool,
}

impl Default for OutputState {
    fn default() -> OutputState {
        OutputState {
            alpha_test: Compare::Always,
            stencil: None,
            depth_test: None,
            depth_write: true,
            depth_bounds: false,
            blends: [None; DRAW_BUFFERS],
            logic_op: None,
            color_masks: [[true; 4]; DRAW_BUFFERS],
            alpha_to_coverage: false,
            alpha_to_one: false,
            sample_coverage: None,
            counts_before_depth: false,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StencilShape {
    pub compare: Compare,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub pass: StencilOp,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum StencilOp {
    #[default]
    Keep,
    Zero,
    Replace,
    Increment,
    Decrement,
    Invert,
    IncrementWrap,
    DecrementWrap,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Blend {
    pub rgb: BlendFunction,
    pub alpha: BlendFunction,
}

impl Blend {
    pub fn has_second_source(&self) -> bool {
        let factors = [self.rgb.source, self.rgb.destination, self.alpha.source, self.alpha.destination];
        factors.iter().any(|&factor| factor as u8 >= BlendFactor::SecondColor as u8)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlendFunction {
    pub equation: BlendEquation,
    pub source: BlendFactor,
    pub destination: BlendFactor,
}

impl BlendFunction {
    pub fn weighs_by_source_alpha(&self) -> bool {
        use BlendFactor::{OneMinusSourceAlpha, SourceAlpha, SourceAlphaSaturate};
        let is_alpha = |factor| matches!(factor, SourceAlpha | OneMinusSourceAlpha | SourceAlphaSaturate);
        match self.equation {
            BlendEquation::Min | BlendEquation::Max => false,
            equation => equation.advanced().is_some() || is_alpha(self.source) || is_alpha(self.destination),
        }
    }
}

impl Default for BlendFunction {
    fn default() -> BlendFunction {
        BlendFunction { equation: BlendEquation::Add, source: BlendFactor::One, destination: BlendFactor::Zero }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlendEquation {
    Add,
    Subtract,
    ReverseSubtract,
    Min,
    Max,
    /// The rest are those of KHR_blend_equation_advanced, in the order of its tables.
    Multiply,
    Screen,
    Overlay,
    Darken,
    Lighten,
    ColorDodge,
    ColorBurn,
    HardLight,
    SoftLight,
    Difference,
    Exclusion,
    HslHue,
    HslSaturation,
    HslColor,
    HslLuminosity,
}

impl BlendEquation {
    /// Its place among the advanced equations.
    pub fn advanced(self) -> Option<u8> {
        (self as u8).checked_sub(BlendEquation::Multiply as u8)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlendFactor {
    Zero,
    One,
    SourceColor,
    OneMinusSourceColor,
    DestinationColor,
    OneMinusDestinationColor,
    SourceAlpha,
    OneMinusSourceAlpha,
    DestinationAlpha,
    OneMinusDestinationAlpha,
    ConstantColor,
    OneMinusConstantColor,
    ConstantAlpha,
    OneMinusConstantAlpha,
    SourceAlphaSaturate,
    SecondColor,
    OneMinusSecondColor,
    SecondAlpha,
    OneMinusSecondAlpha,
}
