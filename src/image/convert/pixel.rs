//! The forms in which copies and mipmaps hold pixels: words or stored bytes where those lose nothing, and else colours.

use crate::image::{Color, Image};

/// Two channels of a word, each with room above it for a sum or a product.
pub const EVEN_BYTES: u32 = 0x00ff_00ff;

pub trait Pixel: Copy + Default {
    /// With no slice, it resolves the samples.
    fn read(image: &Image, x: u32, y: u32, slice: Option<u32>, out: &mut [Self]);
    fn write(image: &Image, x: u32, y: u32, slice: u32, pixels: &[Self]);
    /// `weight` is the share of `other`.
    fn mix(self, other: Self, weight: f32) -> Self;
    fn mix_rows(row: &mut [Self], other: &[Self], weight: f32) {
        row.iter_mut().zip(other).for_each(|(pixel, &other)| *pixel = pixel.mix(other, weight));
    }
}

impl Pixel for u32 {
    fn read(image: &Image, x: u32, y: u32, slice: Option<u32>, out: &mut [u32]) {
        match slice {
            Some(slice) => image.read_span(x, y, slice, out),
            None => image.read_resolved(x, y, out),
        }
    }

    fn write(image: &Image, x: u32, y: u32, slice: u32, pixels: &[u32]) {
        image.write_span(x, y, slice, pixels);
    }

    #[inline]
    fn mix(self, other: u32, weight: f32) -> u32 {
        let weight = (weight * 256.0 + 0.5) as u32;
        let half = |shift: u32| {
            ((self >> shift & EVEN_BYTES) * (256 - weight) + (other >> shift & EVEN_BYTES) * weight + 0x0080_0080) >> 8
        };
        half(0) & EVEN_BYTES | (half(8) & EVEN_BYTES) << 8
    }
}

/// Only for copies that mix nothing.
impl<const N: usize> Pixel for [u8; N]
where
    [u8; N]: Default,
{
    fn read(image: &Image, x: u32, y: u32, slice: Option<u32>, out: &mut [Self]) {
        image.read_bytes(x, y, slice.unwrap_or(0), out.as_flattened_mut());
    }

    fn write(image: &Image, x: u32, y: u32, slice: u32, pixels: &[Self]) {
        image.write_bytes(x, y, slice, pixels.as_flattened());
    }

    fn mix(self, _: Self, _: f32) -> Self {
        self
    }
}

impl Pixel for Color {
    fn read(image: &Image, x: u32, y: u32, slice: Option<u32>, out: &mut [Color]) {
        match slice {
            Some(slice) => image.read_colors(x, y, slice, out),
            None => image.resolve_colors(x, y, out),
        }
    }

    fn write(image: &Image, x: u32, y: u32, slice: u32, pixels: &[Color]) {
        image.write_colors(x, y, slice, pixels);
    }

    #[inline]
    fn mix(self, other: Color, weight: f32) -> Color {
        // An infinite neighbour with no share must not make a NaN.
        if weight == 0.0 {
            self
        } else {
            std::array::from_fn(|channel| self[channel] * f64::from(1.0 - weight) + other[channel] * f64::from(weight))
        }
    }
}

/// The two texels that a linear filter reads at `position` along an axis of `size`, and the second one's weight.
pub fn linear_taps(position: f64, size: u32) -> (u32, u32, f32) {
    let position = (position - 0.5).clamp(0.0, f64::from(size - 1));
    let first = position as u32;
    (first, (first + 1).min(size - 1), (position - f64::from(first)) as f32)
}
