//! How a texel is stored. Conversion on the CPU and in kernels both follow from this one description.

use super::DepthFormat;
use super::float::ALL_WHOLE;

/// The components of a texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Red,
    Rg,
    Rgb,
    Rgba,
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
    Depth,
    Stencil,
}

/// What the bits of a component mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    Unorm,
    /// Like `Unorm`, with all but alpha on the sRGB curve.
    Srgb,
    Snorm,
    /// Of 32 or 16 bits, or of 11 or 10 with no sign.
    Float,
    /// Mantissas under one exponent, which follows them.
    SharedExponent,
    Uint,
    Sint,
}

/// Where a channel of a colour comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    From(u8),
    Zero,
    One,
}

/// Components follow one another from the lowest bit. Any bits after them mean nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    pub base: Base,
    pub number: Number,
    pub bits: [u8; 4],
}

impl Base {
    /// The channel of a colour that each component holds.
    pub const fn sources(self) -> &'static [usize] {
        match self {
            Base::Red | Base::Luminance | Base::Intensity | Base::Depth | Base::Stencil => &[0],
            Base::Rg => &[0, 1],
            Base::Rgb => &[0, 1, 2],
            Base::Rgba => &[0, 1, 2, 3],
            Base::Alpha => &[3],
            Base::LuminanceAlpha => &[0, 3],
        }
    }

    /// The colour that a shader sees, from the components.
    pub const fn swizzle(self) -> [Channel; 4] {
        use Channel::{From, One, Zero};
        match self {
            Base::Red | Base::Depth | Base::Stencil => [From(0), Zero, Zero, One],
            Base::Rg => [From(0), From(1), Zero, One],
            Base::Rgb => [From(0), From(1), From(2), One],
            Base::Rgba => [From(0), From(1), From(2), From(3)],
            Base::Alpha => [Zero, Zero, Zero, From(0)],
            Base::Luminance => [From(0), From(0), From(0), One],
            Base::LuminanceAlpha => [From(0), From(0), From(0), From(1)],
            Base::Intensity => [From(0); 4],
        }
    }

    pub fn has_color(self) -> bool {
        self != Base::Alpha
    }

    pub fn has_alpha(self) -> bool {
        self.swizzle()[3] != Channel::One
    }
}

impl Number {
    pub fn is_integer(self) -> bool {
        matches!(self, Number::Uint | Number::Sint)
    }

    /// Whether its values lie in [0, 1] or [-1, 1].
    pub fn is_normalized(self) -> bool {
        matches!(self, Number::Unorm | Number::Srgb | Number::Snorm)
    }
}

impl Format {
    pub const RGBA8: Format = Format::new(Base::Rgba, Number::Unorm, 8);
    pub const RGB8: Format = Format::new(Base::Rgb, Number::Unorm, 8);
    pub const RGB565: Format = Format { bits: [5, 6, 5, 0], ..Format::RGB8 };
    pub const RGBA32F: Format = Format::new(Base::Rgba, Number::Float, 32);
    pub const DEPTH16: Format = Format::new(Base::Depth, Number::Unorm, 16);
    pub const DEPTH24: Format = Format::new(Base::Depth, Number::Unorm, 24);
    pub const DEPTH32: Format = Format::new(Base::Depth, Number::Unorm, 32);
    /// Always tiled.
    pub const STENCIL: Format = Format::new(Base::Stencil, Number::Uint, 8);
    /// A plain word: stencil indices and bitmap bits on their way to the framebuffer.
    pub const INDEX: Format = Format::new(Base::Red, Number::Uint, 32);

    /// With the same number of bits in each component.
    pub const fn new(base: Base, number: Number, width: u8) -> Format {
        let (mut bits, mut component) = ([0; 4], 0);
        while component < base.sources().len() {
            bits[component] = width;
            component += 1;
        }
        Format { base, number, bits }
    }

    /// 1, 2, 4, 8 or 16.
    #[inline]
    pub const fn bytes(self) -> usize {
        if matches!(self.base, Base::Depth) { 4 } else { (self.shift(4) as usize).div_ceil(8).next_power_of_two() }
    }

    /// Those of a texel in a buffer, where three components take no room for a fourth.
    pub const fn unpadded_bytes(self) -> usize {
        (self.shift(4) as usize).div_ceil(8)
    }

    pub const fn components(self) -> usize {
        self.base.sources().len()
    }

    /// The first bit of a component.
    #[inline]
    pub const fn shift(self, component: usize) -> u32 {
        let [a, b, c, d] = self.bits;
        [0, a as u32, (a + b) as u32, (a + b + c) as u32, (a + b + c + d) as u32][component]
    }

    pub fn number_of(self, component: usize) -> Number {
        if self.number == Number::Srgb && self.base.sources()[component] == 3 { Number::Unorm } else { self.number }
    }

    /// The same bits, with no sRGB curve.
    pub fn linear(self) -> Format {
        if self.number == Number::Srgb { Format { number: Number::Unorm, ..self } } else { self }
    }

    /// Whether a colour of four bytes holds all that a texel does.
    #[inline]
    pub fn fits_bytes(self) -> bool {
        self.number == Number::Unorm && self.bits[0] <= 8
    }

    /// Whether a texel is such a colour, whose alpha may mean nothing. These have the fastest paths.
    #[inline]
    pub fn is_rgba8(self) -> bool {
        self == Format::RGBA8 || self == Format::RGB8
    }

    pub fn is_color(self) -> bool {
        !matches!(self.base, Base::Depth | Base::Stencil)
    }

    /// Of a format that holds depth.
    #[inline]
    pub fn depth(self) -> DepthFormat {
        match (self.number, self.bits[0]) {
            (Number::Float, _) => DepthFormat::Float,
            (_, 16) => DepthFormat::Fixed16,
            (_, 32) => DepthFormat::Fixed32,
            _ => DepthFormat::Fixed24,
        }
    }

    /// The width of the component that holds a channel of a colour, or zero.
    pub fn channel_bits(self, channel: usize) -> u32 {
        self.base
            .sources()
            .iter()
            .position(|&source| source == channel)
            .map_or(0, |component| self.bits[component].into())
    }

    pub fn all_bits(self) -> u128 {
        u128::MAX >> (128 - 8 * self.bytes())
    }

    /// The bits of a texel that a write under this colour mask may change.
    pub fn write_bits(self, mask: [bool; 4]) -> u128 {
        let sources = self.base.sources();
        if sources.iter().all(|&channel| mask[channel]) {
            return self.all_bits();
        }
        let written = (0..sources.len()).filter(|&component| mask[sources[component]]);
        written.map(|component| ((1 << self.bits[component]) - 1) << self.shift(component)).sum()
    }

    /// A colour of four bytes, with red in the lowest. It clamps and rounds as kernels do.
    #[inline]
    pub fn color_texel(rgba: [f32; 4]) -> u32 {
        let [red, green, blue, alpha] = rgba;
        let byte = |channel| Format::quantize(channel, 255);
        byte(red) | byte(green) << 8 | byte(blue) << 16 | byte(alpha) << 24
    }

    /// Maps [0, 1] to [0, `max`], for up to 24 bits.
    #[inline]
    pub fn quantize(value: f32, max: u32) -> u32 {
        let positive = if value > 0.0 { value } else { 0.0 };
        Format::nearest_whole(if positive < 1.0 { positive } else { 1.0 } * max as f32)
    }

    /// Of a number from 0 to 2^24. Unlike `round_ties_even`, this vectorizes without SSE4.1.
    #[inline]
    pub(super) fn nearest_whole(scaled: f32) -> u32 {
        let (sum, high_bit) = if scaled < ALL_WHOLE { (scaled + ALL_WHOLE, 0) } else { (scaled, 1 << 23) };
        sum.to_bits() - ALL_WHOLE.to_bits() + high_bit
    }
}
