//! Numbers on their way in: components of any C type, and the parameters of `glLight`-style commands.

use super::prelude::*;
use crate::image::convert::BYTE_TO_UNIT;
use crate::pipeline::Conversion;

/// A C type that a command may take numbers in.
pub trait Component: Copy + Default + Into<f64> + Send + Sync + 'static {
    /// Whether converting it involves no arithmetic, and so cannot depend on the floating-point mode.
    const CONVERTS_EXACTLY: bool;

    /// Whether it matters which rule normalizes it.
    const IS_SIGNED_INTEGER: bool;

    fn plain(self) -> f32;

    /// Maps an integer's range to [0, 1] or [-1, 1], as for colours and normals.
    fn normalized(self, rule: Conversion) -> f32;
}

macro_rules! components {
    ($($type:ty, exact: $exact:literal, signed: $signed:literal, |$value:ident, $rule:pat_param| $unit:expr;)+) => {$(
        impl Component for $type {
            const CONVERTS_EXACTLY: bool = $exact;
            const IS_SIGNED_INTEGER: bool = $signed;

            #[inline]
            fn plain(self) -> f32 {
                self as f32
            }

            #[inline]
            fn normalized(self, $rule: Conversion) -> f32 {
                let $value = self;
                $unit
            }
        }
    )+};
}

components! {
    u8, exact: true, signed: false, |value, _| BYTE_TO_UNIT[usize::from(value)];
    u16, exact: false, signed: false, |value, _| f32::from(value) / 65535.0;
    u32, exact: false, signed: false, |value, _| (f64::from(value) / 4294967295.0) as f32;
    i8, exact: false, signed: true, |value, rule| signed_to_unit(value.into(), 8, rule);
    i16, exact: false, signed: true, |value, rule| signed_to_unit(value.into(), 16, rule);
    i32, exact: false, signed: true, |value, rule| signed_to_unit(value.into(), 32, rule);
    f32, exact: true, signed: false, |value, _| value;
    f64, exact: false, signed: false, |value, _| value as f32;
}

/// Maps a signed integer of so many bits to [-1, 1], as vertex kernels do.
#[inline]
pub(super) fn signed_to_unit(value: i64, bits: usize, rule: Conversion) -> f32 {
    let largest = (1_i64 << bits) - 1;
    match rule {
        Conversion::Symmetric => (value as f32 / (largest / 2) as f32).max(-1.0),
        _ => (2 * value + 1) as f32 / largest as f32,
    }
}

/// Clamps to [0, 1]. NaN becomes zero.
pub fn saturate(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

/// A group of commands with the same parameter names.
#[derive(Clone, Copy)]
pub enum Family {
    Fog,
    Light,
    LightModel,
    Material,
    Point,
    /// With the target.
    TexEnv(GLenum),
    TexGen,
    /// Of textures and samplers.
    Texture,
}

impl Family {
    /// How many values `pname` takes. It is none for a name that is not the family's, so that nothing is read.
    #[rustfmt::skip]
    pub fn count(self, pname: GLenum) -> usize {
        use Family::*;
        match (self, pname) {
            (Fog, GL_FOG_COLOR) | (Light, GL_AMBIENT..=GL_POSITION) | (LightModel, GL_LIGHT_MODEL_AMBIENT)
            | (Material, GL_AMBIENT..=GL_SPECULAR | GL_EMISSION | GL_AMBIENT_AND_DIFFUSE)
            | (TexEnv(GL_TEXTURE_ENV), GL_TEXTURE_ENV_COLOR) | (TexGen, GL_OBJECT_PLANE | GL_EYE_PLANE)
            | (Texture, GL_TEXTURE_BORDER_COLOR | GL_TEXTURE_SWIZZLE_RGBA) => 4,

            (Light, GL_SPOT_DIRECTION) | (Material, GL_COLOR_INDEXES) | (Point, GL_POINT_DISTANCE_ATTENUATION) => 3,

            (Fog, GL_FOG_INDEX..=GL_FOG_MODE | GL_FOG_COORD_SRC) | (Light, GL_SPOT_EXPONENT..=GL_QUADRATIC_ATTENUATION)
            | (LightModel, GL_LIGHT_MODEL_LOCAL_VIEWER | GL_LIGHT_MODEL_TWO_SIDE | GL_LIGHT_MODEL_COLOR_CONTROL)
            | (Material, GL_SHININESS) | (TexGen, GL_TEXTURE_GEN_MODE)
            | (Point, GL_POINT_SIZE_MIN..=GL_POINT_FADE_THRESHOLD_SIZE | GL_POINT_SPRITE_COORD_ORIGIN)
            | (TexEnv(GL_TEXTURE_ENV), GL_TEXTURE_ENV_MODE | GL_COMBINE_RGB..=GL_RGB_SCALE | GL_ALPHA_SCALE
                | GL_SRC0_RGB..=GL_SRC2_RGB | GL_SRC0_ALPHA..=GL_SRC2_ALPHA | GL_OPERAND0_RGB..=GL_OPERAND2_RGB
                | GL_OPERAND0_ALPHA..=GL_OPERAND2_ALPHA)
            | (TexEnv(GL_TEXTURE_FILTER_CONTROL), GL_TEXTURE_LOD_BIAS) | (TexEnv(GL_POINT_SPRITE), GL_COORD_REPLACE)
            | (Texture, GL_TEXTURE_MAG_FILTER..=GL_TEXTURE_WRAP_T | GL_TEXTURE_WRAP_R | GL_TEXTURE_PRIORITY
                | GL_TEXTURE_MIN_LOD..=GL_TEXTURE_MAX_LEVEL | GL_TEXTURE_LOD_BIAS | GL_TEXTURE_MAX_ANISOTROPY
                | GL_DEPTH_TEXTURE_MODE..=GL_TEXTURE_COMPARE_FUNC | GL_GENERATE_MIPMAP | GL_TEXTURE_SRGB_DECODE_EXT
                | GL_TEXTURE_SWIZZLE_R..=GL_TEXTURE_SWIZZLE_A | GL_DEPTH_STENCIL_TEXTURE_MODE) => 1,

            _ => 0,
        }
    }
}

impl Context {
    /// The rule for normalized attributes, however they are given. OpenGL 4.2 and ES 3.0 prescribe that zero stay zero,
    /// and all hardware with OpenGL 3 does it.
    #[inline]
    pub fn normalization(&self) -> Conversion {
        if self.is_version_3() { Conversion::Symmetric } else { Conversion::Normalized }
    }

    /// Refuses a scalar given for a vector. OpenGL 2.1 names no error for that, and programs do it, so the
    /// compatibility profile pads it with zeros. Swizzles came later, with an error of their own.
    pub(super) fn check_count(&self, family: Family, pname: GLenum, params: &Params) -> Result {
        let pads = self.api() == Api::Compatibility && pname != GL_TEXTURE_SWIZZLE_RGBA;
        let is_short = params.is_scalar && family.count(pname) > 1 && !pads;
        if is_short { Err(Error::bad_enum("pname", pname)) } else { Ok(()) }
    }
}

/// The value that goes with a `pname`, from any of the `i`, `f`, `iv` and `fv` forms of a command.
#[derive(Clone, Copy, Default)]
pub struct Params {
    plain: [f64; 4],
    normalized: [f32; 4],
    is_scalar: bool,
    /// It came from a command such as glTexParameterIiv, whose colours are not normalized.
    pub(super) keeps_integers: bool,
}

impl Params {
    pub fn new<T: Component>(values: &[T]) -> Params {
        let mut params = Params { is_scalar: values.len() == 1, ..Params::default() };
        for (index, &value) in values.iter().enumerate().take(4) {
            // Queries invert this rule in every version. For 32 bits the older one differs by only 2^-31.
            (params.plain[index], params.normalized[index]) = (value.into(), value.normalized(Conversion::Symmetric));
        }
        params
    }

    pub fn keeping_integers(self) -> Params {
        Params { keeps_integers: true, ..self }
    }

    pub(super) fn float(&self) -> f32 {
        self.plain[0] as f32
    }

    pub(super) fn integer(&self) -> GLint {
        libm::round(self.plain[0]) as GLint
    }

    pub(super) fn enumerant(&self) -> GLenum {
        self.integer() as GLenum
    }

    pub(super) fn boolean(&self) -> bool {
        self.plain[0] != 0.0
    }

    pub(super) fn vector<const N: usize>(&self) -> [f32; N] {
        std::array::from_fn(|index| self.plain[index] as f32)
    }

    pub(super) fn color(&self) -> [f32; 4] {
        self.normalized
    }

    /// Integers keep their values.
    pub(super) fn plain(&self) -> [f64; 4] {
        self.plain
    }

    pub(super) fn non_negative(&self) -> Result<f32> {
        check(self.float() >= 0.0, "param", self.float(), "not be negative").map(|()| self.float())
    }
}
