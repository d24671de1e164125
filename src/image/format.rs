//! The table of texel formats.

/// What a texel means. Colours are words with red in the low byte and alpha in the high byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Format {
    #[default]
    Rgba,
    Rgb,
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
    /// 24 bits in the low end of a word.
    Depth,
    /// One byte. Always tiled.
    Stencil,
    /// A plain word: one channel of a float texel, or stencil indices and bitmap bits on their way to the framebuffer.
    Index,
}

/// Where a stored channel comes from when a colour is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    From(u8),
    Zero,
    One,
}

struct Row {
    bytes: usize,
    channels: [Channel; 4],
}

const R: Channel = Channel::From(0);
const G: Channel = Channel::From(1);
const B: Channel = Channel::From(2);
const A: Channel = Channel::From(3);

impl Format {
    /// The stored value of depth 1.0.
    pub const DEPTH_MAX: u32 = 0xff_ffff;

    /// Clamps and rounds as kernels do.
    #[inline]
    pub fn color_texel(rgba: [f32; 4]) -> u32 {
        let [red, green, blue, alpha] = rgba;
        let byte = |channel| Format::quantize(channel, 255);
        byte(red) | byte(green) << 8 | byte(blue) << 16 | byte(alpha) << 24
    }

    #[inline]
    pub fn depth_texel(depth: f32) -> u32 {
        Format::quantize(depth, Format::DEPTH_MAX)
    }

    /// Maps [0, 1] to [0, `max`], for up to 24 bits. Unlike `round_ties_even`, this vectorizes without SSE4.1.
    #[inline]
    pub fn quantize(value: f32, max: u32) -> u32 {
        // From here up floats are whole, so the sum's low bits are the nearest integer.
        const WHOLE: f32 = (1 << 23) as f32;
        let positive = if value > 0.0 { value } else { 0.0 };
        let scaled = if positive < 1.0 { positive } else { 1.0 } * max as f32;
        let (sum, high_bit) = if scaled < WHOLE { (scaled + WHOLE, 0) } else { (scaled, 1 << 23) };
        sum.to_bits() - WHOLE.to_bits() + high_bit
    }

    const fn row(self) -> Row {
        use Channel::{One, Zero};
        let (bytes, channels) = match self {
            Format::Rgba | Format::Depth | Format::Index => (4, [R, G, B, A]),
            Format::Rgb => (4, [R, G, B, One]),
            Format::Alpha => (4, [Zero, Zero, Zero, A]),
            Format::Luminance => (4, [R, R, R, One]),
            Format::LuminanceAlpha => (4, [R, R, R, A]),
            Format::Intensity => (4, [R, R, R, R]),
            Format::Stencil => (1, [R, Zero, Zero, Zero]),
        };
        Row { bytes, channels }
    }

    pub const fn bytes(self) -> usize {
        self.row().bytes
    }

    pub const fn channels(self) -> [Channel; 4] {
        self.row().channels
    }

    pub fn has_color(self) -> bool {
        self != Format::Alpha
    }

    pub fn has_alpha(self) -> bool {
        self.channels()[3] != Channel::One
    }

    /// The texel that is stored when `rgba` is written.
    #[inline(always)]
    pub fn expand(self, rgba: u32) -> u32 {
        let bytes = rgba.to_le_bytes();
        u32::from_le_bytes(self.channels().map(|channel| match channel {
            Channel::From(index) => bytes[index as usize],
            Channel::Zero => 0,
            Channel::One => 0xff,
        }))
    }

    /// Expands a span in place, with a loop of its own for each format.
    pub fn expand_all(self, texels: &mut [u32]) {
        #[inline(always)]
        fn each(format: Format, texels: &mut [u32]) {
            texels.iter_mut().for_each(|texel| *texel = format.expand(*texel));
        }
        match self {
            Format::Rgba | Format::Depth | Format::Index | Format::Stencil => {}
            Format::Rgb => texels.iter_mut().for_each(|texel| *texel |= 0xff00_0000),
            Format::Alpha => each(Format::Alpha, texels),
            Format::Luminance => each(Format::Luminance, texels),
            Format::LuminanceAlpha => each(Format::LuminanceAlpha, texels),
            Format::Intensity => each(Format::Intensity, texels),
        }
    }

    /// The bits of a stored colour that a write under this colour mask may change.
    pub fn write_bits(self, mask: [bool; 4]) -> u32 {
        let written = |channel| match channel {
            Channel::From(index) => mask[index as usize],
            Channel::Zero | Channel::One => mask.contains(&true),
        };
        u32::from_le_bytes(self.channels().map(|channel| if written(channel) { 0xff } else { 0 }))
    }
}
