//! Short cuts between texels and the common formats with a byte or a float for each component.

use super::{ClientFormat, Components, Encoding, texel_to_color};

const OPAQUE: u32 = 0xff00_0000;

fn swap_red_and_blue(texel: u32) -> u32 {
    texel & 0xff00_ff00 | (texel & 0x00ff_00ff).rotate_left(16)
}

/// Each use gets a loop of its own, which the compiler vectorises.
#[inline(always)]
fn decode<const N: usize>(row: &[u8], texels: &mut [u32], convert: impl Fn([u8; N]) -> u32) {
    texels.iter_mut().zip(row.as_chunks().0).for_each(|(texel, &pixel)| *texel = convert(pixel));
}

/// Three-byte pixels are loaded as words that overlap, but for the last.
#[inline(always)]
fn decode_triples(row: &[u8], texels: &mut [u32], convert: impl Fn(u32) -> u32) {
    let (groups, rest) = texels.as_chunks_mut::<4>();
    for (texels, bytes) in groups.iter_mut().zip(row.as_chunks::<12>().0) {
        let word = |at: usize| u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
        *texels = [word(0), word(3), word(6), word(8) >> 8].map(|texel| convert(texel | OPAQUE));
    }
    decode(&row[groups.len() * 12..], rest, |[a, b, c]| convert(u32::from_le_bytes([a, b, c, 0xff])));
}

#[inline(always)]
fn encode<const N: usize>(texels: &[u32], row: &mut [u8], convert: impl Fn(u32) -> [u8; N]) {
    row.as_chunks_mut().0.iter_mut().zip(texels).for_each(|(pixel, &texel)| *pixel = convert(texel));
}

fn first_three(texel: u32) -> [u8; 3] {
    let [a, b, c, _] = texel.to_le_bytes();
    [a, b, c]
}

/// Rounds as `Format::color_texel` does, in a way that vectorises: the sum's lowest bits are the nearest integer.
#[inline(always)]
fn floats_to_texel<const BYTES: usize>(pixel: [u8; BYTES]) -> u32 {
    const SHIFTER: f32 = (1 << 23) as f32;
    let mut texel = [0xff; 4];
    for (byte, &float) in texel.iter_mut().zip(pixel.as_chunks().0) {
        let value = f32::from_ne_bytes(float);
        *byte = (if value > 0.0 { value.min(1.0) } else { 0.0 } * 255.0 + SHIFTER).to_bits() as u8;
    }
    u32::from_le_bytes(texel)
}

impl ClientFormat {
    fn is_floats(&self) -> bool {
        self.encoding == Encoding::Float && !self.swap_bytes
    }

    fn is_bytewise(&self) -> bool {
        let low_byte_first = cfg!(target_endian = "little") != self.swap_bytes;
        match self.encoding {
            Encoding::Unsigned(1) => true,
            Encoding::PackedReversed([8, 8, 8, 8]) => low_byte_first,
            Encoding::Packed([8, 8, 8, 8]) => !low_byte_first,
            _ => false,
        }
    }

    /// False if this format has no short cut.
    pub fn decode_texels(&self, row: &[u8], texels: &mut [u32]) -> bool {
        match self.components {
            Components::Rgba if self.is_floats() => decode(row, texels, floats_to_texel::<16>),
            Components::Rgb if self.is_floats() => decode(row, texels, floats_to_texel::<12>),
            _ if !self.is_bytewise() => return false,
            Components::Rgba => decode(row, texels, u32::from_le_bytes),
            Components::Bgra => decode(row, texels, |pixel| swap_red_and_blue(u32::from_le_bytes(pixel))),
            Components::Abgr => decode(row, texels, u32::from_be_bytes),
            Components::Rgb => decode_triples(row, texels, |texel| texel),
            Components::Bgr => decode_triples(row, texels, swap_red_and_blue),
            Components::Alpha => decode(row, texels, |[alpha]| u32::from(alpha) << 24),
            Components::Luminance => decode(row, texels, |[grey]| u32::from_le_bytes([grey, grey, grey, 0xff])),
            Components::LuminanceAlpha => {
                decode(row, texels, |[grey, alpha]| u32::from_le_bytes([grey, grey, grey, alpha]))
            }
            _ => return false,
        }
        true
    }

    /// False if this format has no short cut.
    pub fn encode_texels(&self, texels: &[u32], row: &mut [u8]) -> bool {
        match self.components {
            Components::Rgba if self.is_floats() => {
                encode::<16>(texels, row, |texel| bytemuck::cast(texel_to_color(texel)))
            }
            _ if !self.is_bytewise() => return false,
            Components::Rgba => encode(texels, row, u32::to_le_bytes),
            Components::Bgra => encode(texels, row, |texel| swap_red_and_blue(texel).to_le_bytes()),
            Components::Abgr => encode(texels, row, u32::to_be_bytes),
            Components::Rgb => encode(texels, row, first_three),
            Components::Bgr => encode(texels, row, |texel| first_three(swap_red_and_blue(texel))),
            Components::Alpha => encode(texels, row, |texel| [(texel >> 24) as u8]),
            _ => return false,
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::super::Format;
    use super::super::client::tests::format;
    use super::*;

    #[test]
    fn floats_round_as_kernels_do() {
        for color in [[0.5, -1.0, 7.0, f32::NAN], [0.1, 0.3, 0.7, 1.5 / 255.0]] {
            assert_eq!(floats_to_texel::<16>(bytemuck::cast(color)), Format::color_texel(color));
        }
    }

    #[test]
    fn short_cuts_agree_with_the_general_path() {
        use Components::*;
        for components in [Rgba, Bgra, Abgr, Rgb, Bgr, Alpha, Luminance, LuminanceAlpha] {
            let format = format(components, Encoding::Unsigned(1));
            let row: Vec<u8> = (0..7 * format.pixel_bytes()).map(|index| (index * 37 + 5) as u8).collect();
            let (mut texels, mut colors) = ([0; 7], [[0.0; 4]; 7]);
            assert!(format.decode_texels(&row, &mut texels));
            format.decode_colors(&row, &mut colors);
            assert_eq!(texels, colors.map(Format::color_texel), "{components:?}");

            let (mut quick, mut general) = (vec![0; row.len()], vec![0; row.len()]);
            format.encode_colors(&texels.map(texel_to_color), &mut general);
            assert!(!format.encode_texels(&texels, &mut quick) || quick == general, "{components:?}");
        }
    }
}
