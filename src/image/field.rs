//! One component of each pixel of a row, in a texture's memory or in a program's.

use super::float::{from_half, from_small, to_half, to_small};
use super::srgb::Srgb;
use super::{Format, Number};

/// Red, green, blue and alpha; a depth or a stencil index takes the first. These hold any component exactly.
pub type Color = [f64; 4];
pub const UNSET: Color = [0.0, 0.0, 0.0, 1.0];

/// Pixels are converted this many at a time, so that each step is a loop of its own with no branch.
const BLOCK: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub struct Field {
    /// From one pixel to the next.
    pub stride: usize,
    /// The place and size of the element that holds it: 1, 2 or 4 bytes.
    pub offset: usize,
    pub bytes: usize,
    /// Its bits there.
    pub shift: u32,
    pub width: u32,
    pub number: Number,
    pub swap_bytes: bool,
}

impl Field {
    pub fn max(self) -> u32 {
        u32::MAX >> (32 - self.width)
    }

    fn read_bits(self, row: &[u8], out: &mut [u32]) {
        #[inline(always)]
        fn each<const N: usize>(field: Field, row: &[u8], out: &mut [u32]) {
            for (bits, pixel) in out.iter_mut().zip(row.chunks_exact(field.stride)) {
                *bits = field.element::<N>(pixel) >> field.shift & field.max();
            }
        }
        match self.bytes {
            1 => each::<1>(self, row, out),
            2 => each::<2>(self, row, out),
            _ => each::<4>(self, row, out),
        }
    }

    #[inline(always)]
    fn element<const N: usize>(self, pixel: &[u8]) -> u32 {
        let mut bytes = [0; 4];
        bytes[..N].copy_from_slice(&pixel[self.offset..][..N]);
        if self.swap_bytes { u32::from_be_bytes(bytes) >> (32 - 8 * N) } else { u32::from_le_bytes(bytes) }
    }

    /// Keeps the rest of each element.
    fn write_bits(self, values: &[u32], row: &mut [u8]) {
        #[inline(always)]
        fn each<const N: usize>(field: Field, values: &[u32], row: &mut [u8]) {
            for (bits, pixel) in values.iter().zip(row.chunks_exact_mut(field.stride)) {
                let element =
                    field.element::<N>(pixel) & !(field.max() << field.shift) | (bits & field.max()) << field.shift;
                let bytes =
                    if field.swap_bytes { (element << (32 - 8 * N)).to_be_bytes() } else { element.to_le_bytes() };
                pixel[field.offset..][..N].copy_from_slice(&bytes[..N]);
            }
        }
        #[inline(always)]
        fn whole<const N: usize>(field: Field, values: &[u32], row: &mut [u8]) {
            for (bits, pixel) in values.iter().zip(row.chunks_exact_mut(field.stride)) {
                pixel[field.offset..][..N].copy_from_slice(&bits.to_le_bytes()[..N]);
            }
        }
        match self.bytes {
            2 if self.width == 16 && !self.swap_bytes => whole::<2>(self, values, row),
            4 if self.width == 32 && !self.swap_bytes => whole::<4>(self, values, row),
            1 => each::<1>(self, values, row),
            2 => each::<2>(self, values, row),
            _ => each::<4>(self, values, row),
        }
    }

    /// Sets one channel of each colour.
    pub fn decode(self, row: &[u8], colors: &mut [Color], channel: usize) {
        #[inline(always)]
        fn each(bits: &[u32], colors: &mut [Color], channel: usize, convert: impl Fn(u32) -> f64) {
            colors.iter_mut().zip(bits).for_each(|(color, &bits)| color[channel % 4] = convert(bits));
        }
        let (mut bits, max) = ([0; BLOCK], f64::from(self.max()));
        let signed = |bits: u32| f64::from((bits << (32 - self.width)).cast_signed() >> (32 - self.width));
        for (row, colors) in row.chunks(BLOCK * self.stride).zip(colors.chunks_mut(BLOCK)) {
            self.read_bits(row, &mut bits[..colors.len()]);
            match (self.number, self.width) {
                (Number::Unorm, _) => each(&bits, colors, channel, |bits| f64::from(bits) / max),
                (Number::Srgb, _) => each(&bits, colors, channel, |bits| Srgb::curve().decode(bits as u8)),
                (Number::Snorm, _) => {
                    each(&bits, colors, channel, |bits| (signed(bits) / f64::from(self.max() / 2)).max(-1.0))
                }
                (Number::Float, 32) => each(&bits, colors, channel, |bits| f32::from_bits(bits).into()),
                (Number::Float, 16) => each(&bits, colors, channel, |bits| from_half(bits as u16).into()),
                (Number::Float, width) => each(&bits, colors, channel, |bits| from_small(bits, width - 5).into()),
                (Number::Uint | Number::SharedExponent, _) => each(&bits, colors, channel, f64::from),
                (Number::Sint, _) => each(&bits, colors, channel, signed),
            }
        }
    }

    /// Stores one channel of each colour, or the nearest value that fits.
    pub fn encode(self, colors: &[Color], channel: usize, row: &mut [u8]) {
        #[inline(always)]
        fn each(colors: &[Color], channel: usize, bits: &mut [u32], convert: impl Fn(f64) -> u32) {
            bits.iter_mut().zip(colors).for_each(|(bits, color)| *bits = convert(color[channel % 4]));
        }
        let (mut bits, max, half) = ([0; BLOCK], f64::from(self.max()), f64::from(self.max() / 2));
        let rounded = |value: f64| (value + 0.5_f64.copysign(value)) as i32 as u32;
        for (row, colors) in row.chunks_mut(BLOCK * self.stride).zip(colors.chunks(BLOCK)) {
            match (self.number, self.width) {
                (Number::Unorm, ..=16) => {
                    each(colors, channel, &mut bits, |value| Format::quantize(value as f32, self.max()))
                }
                (Number::Unorm, _) => {
                    each(colors, channel, &mut bits, |value| (value.clamp(0.0, 1.0) * max + 0.5) as u32)
                }
                (Number::Srgb, _) => each(colors, channel, &mut bits, |value| Srgb::curve().encode(value).into()),
                (Number::Snorm, _) => each(colors, channel, &mut bits, |value| rounded(value.clamp(-1.0, 1.0) * half)),
                (Number::Float, 32) => each(colors, channel, &mut bits, |value| (value as f32).to_bits()),
                (Number::Float, 16) => each(colors, channel, &mut bits, |value| to_half(value as f32).into()),
                (Number::Float, width) => each(colors, channel, &mut bits, |value| to_small(value as f32, width - 5)),
                (Number::Uint | Number::SharedExponent, _) => {
                    each(colors, channel, &mut bits, |value| value.clamp(0.0, max) as u32)
                }
                (Number::Sint, _) => {
                    each(colors, channel, &mut bits, |value| value.clamp(-half - 1.0, half) as i32 as u32)
                }
            }
            self.write_bits(&bits[..colors.len()], row);
        }
    }
}
