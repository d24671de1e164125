//! How depths are stored. Each takes a word, and words order as their depths do.

use super::Format;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DepthFormat {
    Fixed16,
    #[default]
    Fixed24,
    Fixed32,
    Float,
}

impl DepthFormat {
    /// Window depths are kept in the buffer's own units, in which this is 1.0.
    #[inline]
    pub const fn scale(self) -> f32 {
        match self {
            DepthFormat::Fixed16 => u16::MAX as f32,
            DepthFormat::Fixed24 => 0xff_ffff as f32,
            DepthFormat::Fixed32 => u32::MAX as f32,
            DepthFormat::Float => 1.0,
        }
    }

    /// Clamps and rounds as kernels do.
    #[inline]
    pub fn word(self, depth: f32) -> u32 {
        self.word_of_units(depth * self.scale())
    }

    /// Likewise, from a depth in the buffer's units.
    #[inline(always)]
    pub fn word_of_units(self, units: f32) -> u32 {
        let positive = if units > 0.0 { units } else { 0.0 };
        let clamped = if positive < self.scale() { positive } else { self.scale() };
        match self {
            DepthFormat::Fixed16 | DepthFormat::Fixed24 => Format::nearest_whole(clamped),
            DepthFormat::Fixed32 => ((clamped * 0.5) as u32).saturating_mul(2),
            DepthFormat::Float => clamped.to_bits(),
        }
    }

    /// A stored word, in the buffer's units.
    #[inline]
    pub fn units(self, word: u32) -> f32 {
        if self == DepthFormat::Float { f32::from_bits(word) } else { word as f32 }
    }

    /// The least step that surely separates two depths near `units`. Each of them carries a rounding error.
    #[inline]
    pub fn resolution(self, units: f32) -> f32 {
        const EXPONENT: u32 = 0xff << 23;
        match self {
            DepthFormat::Fixed16 | DepthFormat::Fixed24 => 2.0,
            DepthFormat::Fixed32 => 512.0,
            // It follows the exponent: OpenGL 3.3, section 3.6.4.
            DepthFormat::Float => f32::from_bits(units.to_bits() & EXPONENT) * (2.0 * f32::EPSILON),
        }
    }
}
