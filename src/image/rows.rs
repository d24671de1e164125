//! Rows of stored texels, to and from colours.
//!
//! A component goes to its own channel only: luminance and intensity are in red. What is missing reads as (0, 0, 0, 1).

use super::field::{Color, Field, UNSET};
use super::float::{from_shared_exponent, to_shared_exponent};
use super::half::{INFINITY, REBIAS};
use super::{Base, Format, Number};
use crate::host;

/// Full alpha, in a colour of four bytes.
pub(super) const OPAQUE: u32 = 0xff00_0000;

/// Each use gets a loop of its own, which the compiler vectorizes.
#[inline(always)]
pub(super) fn decode_words<const N: usize>(row: &[u8], words: &mut [u32], convert: impl Fn([u8; N]) -> u32) {
    words.iter_mut().zip(row.as_chunks().0).for_each(|(word, &pixel)| *word = convert(pixel));
}

#[inline(always)]
pub(super) fn encode_words<const N: usize>(words: &[u32], row: &mut [u8], convert: impl Fn(u32) -> [u8; N]) {
    row.as_chunks_mut().0.iter_mut().zip(words).for_each(|(pixel, &word)| *pixel = convert(word));
}

/// Sets red, green and blue.
pub(super) fn decode_shared_exponents(row: &[u8], swap_bytes: bool, colors: &mut [Color]) {
    for (color, &bytes) in colors.iter_mut().zip(row.as_chunks().0) {
        let word = if swap_bytes { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) };
        color[..3].copy_from_slice(&from_shared_exponent(word).map(f64::from));
    }
}

pub(super) fn encode_shared_exponents(colors: &[Color], swap_bytes: bool, row: &mut [u8]) {
    for (bytes, &[red, green, blue, _]) in row.as_chunks_mut().0.iter_mut().zip(colors) {
        let word = to_shared_exponent([red as f32, green as f32, blue as f32]);
        *bytes = if swap_bytes { word.to_be_bytes() } else { word.to_le_bytes() };
    }
}

impl Format {
    pub(super) fn field(self, component: usize) -> Field {
        let (stride, shift, width) = (self.bytes(), self.shift(component), u32::from(self.bits[component]));
        let is_whole = shift.is_multiple_of(8) && matches!(width, 8 | 16 | 32);
        let (offset, bytes, shift) =
            if is_whole { (shift as usize / 8, width as usize / 8, 0) } else { (0, stride, shift) };
        Field { stride, offset, bytes, shift, width, number: self.number_of(component), swap_bytes: false }
    }

    pub fn decode(self, row: &[u8], colors: &mut [Color]) {
        colors.fill(UNSET);
        if self.number == Number::SharedExponent {
            return decode_shared_exponents(row, false, colors);
        }
        for (component, &channel) in self.base.sources().iter().enumerate() {
            self.field(component).decode(row, colors, channel);
        }
    }

    pub fn encode(self, colors: &[Color], row: &mut [u8]) {
        if self.number == Number::SharedExponent {
            return encode_shared_exponents(colors, false, row);
        }
        row[..colors.len() * self.bytes()].fill(0);
        for (component, &channel) in self.base.sources().iter().enumerate() {
            self.field(component).encode(colors, channel, row);
        }
    }

    /// The bits of one texel.
    pub fn texel(self, color: Color) -> u128 {
        let mut bytes = [0; 16];
        self.encode(&[color], &mut bytes);
        u128::from_le_bytes(bytes)
    }

    /// Whether `to_words` loses nothing.
    pub fn fits_words(self) -> bool {
        self.fits_bytes() || !self.is_color() || self == Format::INDEX
    }

    /// A word for each texel: a colour as four bytes, and anything else as it is stored.
    pub fn to_words(self, row: &[u8], words: &mut [u32]) {
        let is_bytewise = self.fits_bytes() && self.bits[0] == 8;
        match (self.base, self.bytes()) {
            (Base::Stencil, _) => decode_words(row, words, |[index]| index.into()),
            (Base::Rgb, 4) if is_bytewise => decode_words(row, words, |texel| u32::from_le_bytes(texel) | OPAQUE),
            (_, 4) if self.fits_words() => decode_words(row, words, u32::from_le_bytes),
            (Base::Alpha, _) if is_bytewise => decode_words(row, words, |[alpha]| u32::from(alpha) << 24),
            (Base::LuminanceAlpha, _) if is_bytewise => {
                decode_words(row, words, |[grey, alpha]| u32::from_le_bytes([grey, 0, 0, alpha]))
            }
            (Base::Rg, _) if is_bytewise => {
                decode_words(row, words, |[red, green]| u32::from_le_bytes([red, green, 0, 0xff]))
            }
            _ if is_bytewise => decode_words(row, words, |[red]| u32::from(red) | OPAQUE),
            (Base::Rgba, 8) if self.number == Number::Float => host::vectorized(
                #[inline(always)]
                || halves_to_bytes(row, bytemuck::cast_slice_mut(words)),
            ),
            _ => convert(self, row, Format::RGBA8, bytemuck::cast_slice_mut(words)),
        }
    }

    /// The inverse of `to_words`.
    pub fn from_words(self, words: &[u32], row: &mut [u8]) {
        let is_bytewise = self.fits_words() && self.bits[0] == 8;
        match (self.base, self.bytes()) {
            (_, 4) if self.fits_words() => encode_words(words, row, u32::to_le_bytes),
            (Base::Alpha, _) if is_bytewise => encode_words(words, row, |word| [(word >> 24) as u8]),
            (Base::LuminanceAlpha, _) if is_bytewise => {
                encode_words(words, row, |word| [word as u8, (word >> 24) as u8])
            }
            (Base::Rg, _) if is_bytewise => encode_words(words, row, |word| (word as u16).to_le_bytes()),
            _ if is_bytewise => encode_words(words, row, |word| [word as u8]),
            _ => convert(Format::RGBA8, bytemuck::cast_slice(words), self, row),
        }
    }
}

#[inline(always)]
fn halves_to_bytes(halves: &[u8], bytes: &mut [u8]) {
    for (byte, &half) in bytes.iter_mut().zip(halves.as_chunks().0) {
        let half = u16::from_le_bytes(half);
        // This misreads denormals, which give zero either way.
        let value = if half <= INFINITY as u16 { f32::from_bits((u32::from(half) << 13) + REBIAS) } else { 0.0 };
        *byte = Format::quantize(value, 255) as u8;
    }
}

/// As many texels as both rows hold.
pub fn convert(from: Format, source: &[u8], to: Format, target: &mut [u8]) {
    const BLOCK: usize = 64;
    let mut colors = [UNSET; BLOCK];
    for (source, target) in source.chunks(BLOCK * from.bytes()).zip(target.chunks_mut(BLOCK * to.bytes())) {
        let colors = &mut colors[..(source.len() / from.bytes()).min(target.len() / to.bytes())];
        from.decode(source, colors);
        to.encode(colors, target);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_lie_from_the_lowest_bit() {
        assert_eq!(Format::RGB565.texel([1.0, 0.0, 1.0, 0.0]), 0xf81f);
        assert_eq!(Format::new(Base::LuminanceAlpha, Number::Snorm, 16).texel([-2.0, 0.5, 0.5, 1.0]), 0x7fff_8001);
        assert_eq!(Format::new(Base::Rg, Number::Sint, 8).texel([-300.0, 300.0, 0.0, 0.0]), 0x7f80);
        assert_eq!(Format::new(Base::Rgba, Number::Srgb, 8).texel([0.5, 0.0, 1.0, 0.5]), 0x80ff_00bc);
    }

    #[test]
    fn every_half_becomes_the_nearest_byte() {
        let (format, row) =
            (Format::new(Base::Rgba, Number::Float, 16), Vec::from_iter((0..=u16::MAX).flat_map(u16::to_le_bytes)));
        let [mut quick, mut general] = [(); 2].map(|()| vec![0; row.len() / 8]);
        format.to_words(&row, &mut quick);
        convert(format, &row, Format::RGBA8, bytemuck::cast_slice_mut(&mut general));
        assert!(quick == general);
    }

    #[test]
    fn every_texel_survives_a_trip_through_colours() {
        let numbers = [Number::Unorm, Number::Srgb, Number::Uint, Number::Sint];
        let row: Vec<u8> = (0..=u16::MAX).flat_map(u16::to_le_bytes).collect();
        for format in numbers
            .map(|number| Format::new(Base::LuminanceAlpha, number, 8))
            .into_iter()
            .chain([Format::RGB565, Format::DEPTH32])
        {
            let mut copy = vec![0; row.len()];
            convert(format, &row, format, &mut copy);
            assert!(copy == row, "{format:?}");
        }
    }
}
