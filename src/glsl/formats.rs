//! The format qualifiers of images.

use super::types::Base;

/// Those of GLSL ES, then the rest.
const IN_ES: &str =
    "rgba32f rgba16f r32f rgba8 rgba8_snorm rgba32i rgba16i rgba8i r32i rgba32ui rgba16ui rgba8ui r32ui";
const DESKTOP_ONLY: &str = "rg32f rg16f r11f_g11f_b10f r16f rgba16 rgb10_a2 rg16 rg8 r16 r8 rgba16_snorm rg16_snorm \
    rg8_snorm r16_snorm r8_snorm rg32i rg16i rg8i r16i r8i rgb10_a2ui rg32ui rg16ui rg8ui r16ui r8ui";

/// It is only checked. What an access does follows from the format of the image unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageFormat(&'static str);

impl ImageFormat {
    pub fn named(name: &str, es: bool) -> Option<Self> {
        IN_ES.split(' ').chain(DESKTOP_ONLY.split(' ').filter(|_| !es)).find(|known| *known == name).map(Self)
    }

    pub fn base(self) -> Base {
        match self.0.as_bytes() {
            [.., b'u', b'i'] => Base::Uint,
            [.., b'i'] => Base::Int,
            _ => Base::Float,
        }
    }

    /// Whether a texel is one channel of 32 bits, as atomic operations need.
    pub fn is_one_word(self) -> bool {
        self.0.starts_with("r32")
    }
}
