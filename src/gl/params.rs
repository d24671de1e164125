//! Numbers on their way in: components of any C type, and the parameters of `glLight`-style commands.

use super::prelude::*;

/// A C type that a command may take numbers in.
pub trait Component: Copy + Default + Into<f64> + Send + Sync + 'static {
    /// Whether converting it involves no arithmetic, and so cannot depend on the floating-point mode.
    const CONVERTS_EXACTLY: bool;

    fn plain(self) -> f32;

    /// Maps an integer's range to [0, 1] or [-1, 1], as for colours and normals.
    fn normalized(self) -> f32;
}

macro_rules! components {
    ($($type:ty, $exact:literal: |$value:ident| $normalized:expr;)+) => {$(
        impl Component for $type {
            const CONVERTS_EXACTLY: bool = $exact;

            #[inline]
            fn plain(self) -> f32 {
                self as f32
            }

            #[inline]
            fn normalized(self) -> f32 {
                let $value = self;
                $normalized
            }
        }
    )+};
}

components! {
    u8, true: |value| crate::image::convert::BYTE_TO_UNIT[usize::from(value)];
    u16, false: |value| f32::from(value) / 65535.0;
    u32, false: |value| (f64::from(value) / 4294967295.0) as f32;
    i8, false: |value| (2.0 * f32::from(value) + 1.0) / 255.0;
    i16, false: |value| (2.0 * f32::from(value) + 1.0) / 65535.0;
    i32, false: |value| ((2.0 * f64::from(value) + 1.0) / 4294967295.0) as f32;
    f32, true: |value| value;
    f64, false: |value| value as f32;
}

/// Clamps to [0, 1]. NaN becomes zero.
pub fn saturate(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

/// The value that goes with a `pname`, from any of the `i`, `f`, `iv` and `fv` forms of a command.
/// A scalar given for a vector is padded with zeros: OpenGL 2.1 names no error for that, and programs do it.
#[derive(Clone, Copy, Default)]
pub struct Params {
    plain: [f64; 4],
    normalized: [f32; 4],
}

impl Params {
    pub fn new<T: Component>(values: &[T]) -> Params {
        let mut params = Params::default();
        for (index, &value) in values.iter().enumerate().take(4) {
            (params.plain[index], params.normalized[index]) = (value.into(), value.normalized());
        }
        params
    }

    /// How many values the vector form of a command reads for `pname`.
    pub fn count(pname: GLenum) -> usize {
        match pname {
            GL_AMBIENT | GL_DIFFUSE | GL_SPECULAR | GL_EMISSION | GL_AMBIENT_AND_DIFFUSE | GL_POSITION => 4,
            GL_LIGHT_MODEL_AMBIENT | GL_FOG_COLOR | GL_TEXTURE_ENV_COLOR | GL_TEXTURE_BORDER_COLOR => 4,
            GL_OBJECT_PLANE | GL_EYE_PLANE => 4,
            GL_SPOT_DIRECTION | GL_COLOR_INDEXES | GL_POINT_DISTANCE_ATTENUATION => 3,
            _ => 1,
        }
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

    pub(super) fn clamped_color(&self) -> [f32; 4] {
        self.normalized.map(saturate)
    }

    pub(super) fn non_negative(&self) -> Result<f32> {
        check(self.float() >= 0.0, "param", self.float(), "not be negative").map(|()| self.float())
    }
}
