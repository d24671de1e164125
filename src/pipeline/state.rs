//! The shape of the state: everything that changes a kernel's code. The numbers are in `Values`.

use super::shader::ShaderRef;

/// Texture coordinate sets, and fixed-function texture units.
pub const TEXTURE_UNITS: usize = 8;

/// Textures that one programmable stage can sample.
pub const SAMPLERS: usize = 16;

/// Uniform blocks that one stage can read.
pub const UNIFORM_BLOCKS: usize = 15;

/// The binding points of storage blocks and of atomic counters, and the most that all stages together can use.
pub const STORAGE_BUFFERS: usize = 32;
pub const COUNTER_BUFFERS: usize = 16;
pub const STORAGE_SLOTS: usize = STORAGE_BUFFERS + COUNTER_BUFFERS;
pub const STORAGE_BLOCK_BYTES: usize = 1 << 30;

/// The image units, and the most images that all stages together can use.
pub const IMAGE_SLOTS: usize = 32;

pub const WORK_GROUP_INVOCATIONS: usize = 1024;
pub const WORK_GROUP_SIZE: [u32; 3] = [1024; 3];
pub const WORK_GROUP_COUNT: u32 = 65535;
pub const SHARED_BYTES: usize = 32 << 10;

pub const PATCH_VERTICES: usize = 32;
pub const TESSELLATION_LEVEL: usize = 64;
pub const GEOMETRY_INVOCATIONS: usize = 32;
pub const VERTEX_STREAMS: usize = 4;
pub const VIEWPORTS: usize = 16;

/// Also the most clip and cull distances together.
pub const CULL_DISTANCES: usize = 8;

/// Buffers that transform feedback can write at once.
pub const CAPTURE_BUFFERS: usize = 4;
pub const LIGHTS: usize = 8;
pub const CLIP_PLANES: usize = 8;
pub const DRAW_BUFFERS: usize = 8;
pub const GENERIC_ATTRIBUTES: usize = 16;

/// Scalar varyings of a program's own, beside the built-in ones.
pub const USER_VARYINGS: usize = 128;

/// Samples per pixel of a multisampled target.
pub const SAMPLES: usize = 4;

/// An index into anything that is kept per face.
pub const FRONT: usize = 0;
pub const BACK: usize = 1;

/// An input of the vertex stage: read from an array if the draw has one, else from `Values::current`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Attribute(pub u8);

impl Attribute {
    /// The same as generic attribute 0.
    pub const POSITION: Attribute = Attribute(0);
    /// OpenGL ES 1 has no generic attributes, so its point sizes can take the place of one.
    pub const POINT_SIZE: Attribute = Attribute(1);
    pub const NORMAL: Attribute = Attribute(16);
    pub const COLOR: Attribute = Attribute(17);
    pub const SECONDARY_COLOR: Attribute = Attribute(18);
    pub const FOG_COORD: Attribute = Attribute(19);
    /// Any first component other than zero marks a boundary edge.
    pub const EDGE_FLAG: Attribute = Attribute(20);
    pub const COUNT: usize = Attribute::upper_half(GENERIC_ATTRIBUTES).index();

    pub const fn generic(index: usize) -> Attribute {
        Attribute(index as u8)
    }

    pub const fn tex_coord(unit: usize) -> Attribute {
        Attribute(21 + unit as u8)
    }

    pub const fn material(face: usize, property: Material) -> Attribute {
        Attribute(29 + 5 * face as u8 + property as u8)
    }

    /// The third and fourth doubles of a generic attribute, whose own four words hold the first two.
    pub const fn upper_half(generic: usize) -> Attribute {
        Attribute(39 + generic as u8)
    }

    pub const fn is_material(self) -> bool {
        self.0 >= Attribute::material(FRONT, Material::Emission).0 && self.0 < Attribute::upper_half(0).0
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Material {
    Emission,
    Ambient,
    Diffuse,
    Specular,
    Shininess,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ComponentType {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    F64,
    /// 16.16 fixed point.
    Fixed,
    F16,
    /// Three components of 10 bits and one of 2, from the low end of a word.
    PackedSigned,
    PackedUnsigned,
    /// Floats with no sign, of 11, 11 and 10 bits.
    PackedFloats,
}

impl ComponentType {
    pub const fn bytes(self) -> usize {
        match self {
            ComponentType::I8 | ComponentType::U8 => 1,
            ComponentType::I16 | ComponentType::U16 | ComponentType::F16 => 2,
            ComponentType::PackedSigned | ComponentType::PackedUnsigned | ComponentType::PackedFloats => 4,
            ComponentType::I32 | ComponentType::U32 | ComponentType::F32 | ComponentType::Fixed => 4,
            ComponentType::F64 => 8,
        }
    }
}

impl ComponentType {
    pub const fn is_packed(self) -> bool {
        matches!(self, ComponentType::PackedSigned | ComponentType::PackedUnsigned | ComponentType::PackedFloats)
    }
}

/// What a shader sees of an integer in an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    Float,
    /// Its range maps to [0, 1] or [-1, 1].
    Normalized,
    /// Likewise, but zero stays zero, and the least two signed values both give -1.
    Symmetric,
    Integer,
}

/// How an attribute is stored in an array. Missing components read as (0, 0, 0, 1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AttributeFormat {
    pub scalar: ComponentType,
    /// 1 to 4.
    pub size: u8,
    pub conversion: Conversion,
    /// The first and third components change places.
    pub bgra: bool,
    /// Unless it is zero, each element serves this many instances, and not one vertex.
    pub divisor: u32,
}

impl AttributeFormat {
    pub const fn floats(size: u8) -> AttributeFormat {
        AttributeFormat { scalar: ComponentType::F32, size, conversion: Conversion::Float, bgra: false, divisor: 0 }
    }

    pub const fn bytes(self) -> usize {
        self.scalar.bytes() * if self.scalar.is_packed() { 1 } else { self.size as usize }
    }
}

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
        }
    }
}

/// In the order of the GL enums.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Compare {
    Never,
    Less,
    Equal,
    LessEqual,
    Greater,
    NotEqual,
    GreaterEqual,
    #[default]
    Always,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlendFunction {
    pub equation: BlendEquation,
    pub source: BlendFactor,
    pub destination: BlendFactor,
}

impl Blend {
    pub fn has_second_source(&self) -> bool {
        let factors = [self.rgb.source, self.rgb.destination, self.alpha.source, self.alpha.destination];
        factors.iter().any(|&factor| factor as u8 >= BlendFactor::SecondColor as u8)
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
