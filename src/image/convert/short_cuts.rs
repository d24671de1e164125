//! Short cuts between the words of `Format::to_words` and the formats that programs commonly use. Each gives what
//! the general path would.

use super::{ClientFormat, Components, Encoding, texel_to_color};
use crate::image::float::ALL_WHOLE;
use crate::image::rows::{OPAQUE, decode_words, encode_words};
use crate::image::{DepthFormat, Format};

const DEPTH_MAX: u32 = DepthFormat::Fixed24.scale() as u32;

fn swap_red_and_blue(texel: u32) -> u32 {
    texel & 0xff00_ff00 | (texel & 0x00ff_00ff).rotate_left(16)
}

/// Three-byte pixels are loaded as words that overlap, but for the last.
#[inline(always)]
fn decode_triples(row: &[u8], texels: &mut [u32], convert: impl Fn(u32) -> u32) {
    let (groups, rest) = texels.as_chunks_mut::<4>();
    for (texels, bytes) in groups.iter_mut().zip(row.as_chunks::<12>().0) {
        let word = |at: usize| u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
        *texels = [word(0), word(3), word(6), word(8) >> 8].map(|texel| convert(texel | OPAQUE));
    }
    decode_words(&row[groups.len() * 12..], rest, |[a, b, c]| convert(u32::from_le_bytes([a, b, c, 0xff])));
}

fn first_three(texel: u32) -> [u8; 3] {
    let [a, b, c, _] = texel.to_le_bytes();
    [a, b, c]
}

#[inline(always)]
fn floats_to_texel<const BYTES: usize>(pixel: [u8; BYTES]) -> u32 {
    let floats = pixel.as_chunks().0;
    Format::color_texel(std::array::from_fn(|channel| floats.get(channel).map_or(1.0, |&it| f32::from_ne_bytes(it))))
}

#[inline(always)]
fn texel_to_floats<const BYTES: usize>(texel: u32) -> [u8; BYTES] {
    let bytes: [u8; 16] = bytemuck::cast(texel_to_color(texel));
    std::array::from_fn(|index| bytes[index])
}

/// Where a channel lies in a word. One that is absent has a `max` of zero.
#[derive(Clone, Copy, Default)]
struct Place {
    shift: u32,
    max: u32,
}

type Channels = [Place; 4];

fn texel_channels() -> Channels {
    [0, 8, 16, 24].map(|shift| Place { shift, max: 0xff })
}

/// A function that moves each channel of a word to another place and width.
#[inline(always)]
fn repacker(from: Channels, to: Channels) -> impl Fn(u32) -> u32 {
    let scales: [f32; 4] = std::array::from_fn(|index| to[index].max as f32 / from[index].max.max(1) as f32);
    move |word| {
        let channel = |index: usize| {
            let value = (word >> from[index].shift & from[index].max) as i32 as f32;
            ((value * scales[index] + ALL_WHOLE).to_bits() & to[index].max) << to[index].shift
        };
        channel(0) | channel(1) | channel(2) | channel(3)
    }
}

impl ClientFormat {
    fn is_floats(&self) -> bool {
        self.encoding == Encoding::Float && !self.swap_bytes
    }

    pub fn is_bytewise(&self) -> bool {
        let low_byte_first = cfg!(target_endian = "little") != self.swap_bytes;
        match self.encoding {
            Encoding::Unsigned(1) => true,
            Encoding::PackedReversed([8, 8, 8, 8]) => low_byte_first,
            Encoding::Packed([8, 8, 8, 8]) => !low_byte_first,
            _ => false,
        }
    }

    /// Nothing unless the format packs a colour into 16 or 32 bits.
    fn packed_channels(&self) -> Option<Channels> {
        let is_fields = matches!(self.encoding, Encoding::Packed([_, _, _, ..]) | Encoding::PackedReversed(_));
        let packed = is_fields && self.pixel_bytes() > 1 && !self.swap_bytes;
        let mut channels = Channels::default();
        for (component, &channel) in packed.then(|| self.components.channels())?.iter().enumerate() {
            let field = self.field(component);
            channels[channel] = Place { shift: field.shift, max: field.max() };
        }
        Some(channels)
    }

    fn decode_packed(&self, row: &[u8], texels: &mut [u32]) -> bool {
        let Some(channels) = self.packed_channels() else { return false };
        let (repack, alpha) = (repacker(channels, texel_channels()), if channels[3].max == 0 { OPAQUE } else { 0 });
        match self.pixel_bytes() {
            2 => decode_words(row, texels, |pixel| repack(u16::from_ne_bytes(pixel).into()) | alpha),
            _ => decode_words(row, texels, |pixel| repack(u32::from_ne_bytes(pixel))),
        }
        true
    }

    fn encode_packed(&self, texels: &[u32], row: &mut [u8]) -> bool {
        let Some(repack) = self.packed_channels().map(|channels| repacker(texel_channels(), channels)) else {
            return false;
        };
        match self.pixel_bytes() {
            2 => encode_words(texels, row, |texel| (repack(texel) as u16).to_ne_bytes()),
            _ => encode_words(texels, row, |texel| repack(texel).to_ne_bytes()),
        }
        true
    }

    /// False if this format has no short cut, as in all that follow.
    pub fn decode_texels(&self, row: &[u8], texels: &mut [u32]) -> bool {
        match self.components {
            Components::Rgba if self.is_floats() => decode_words(row, texels, floats_to_texel::<16>),
            Components::Rgb if self.is_floats() => decode_words(row, texels, floats_to_texel::<12>),
            _ if !self.is_bytewise() => return self.decode_packed(row, texels),
            Components::Rgba => decode_words(row, texels, u32::from_le_bytes),
            Components::Bgra => decode_words(row, texels, |pixel| swap_red_and_blue(u32::from_le_bytes(pixel))),
            Components::Abgr => decode_words(row, texels, u32::from_be_bytes),
            Components::Rgb => decode_triples(row, texels, |texel| texel),
            Components::Bgr => decode_triples(row, texels, swap_red_and_blue),
            Components::Red => decode_words(row, texels, |[red]| u32::from(red) | OPAQUE),
            Components::Alpha => decode_words(row, texels, |[alpha]| u32::from(alpha) << 24),
            Components::Luminance => decode_words(row, texels, |[grey]| u32::from_le_bytes([grey, grey, grey, 0xff])),
            Components::LuminanceAlpha => {
                decode_words(row, texels, |[grey, alpha]| u32::from_le_bytes([grey, grey, grey, alpha]))
            }
            _ => return false,
        }
        true
    }

    pub fn encode_texels(&self, texels: &[u32], row: &mut [u8]) -> bool {
        match self.components {
            Components::Rgba if self.is_floats() => encode_words(texels, row, texel_to_floats::<16>),
            Components::Rgb if self.is_floats() => encode_words(texels, row, texel_to_floats::<12>),
            _ if !self.is_bytewise() => return self.encode_packed(texels, row),
            Components::Rgba => encode_words(texels, row, u32::to_le_bytes),
            Components::Bgra => encode_words(texels, row, |texel| swap_red_and_blue(texel).to_le_bytes()),
            Components::Abgr => encode_words(texels, row, u32::to_be_bytes),
            Components::Rgb => encode_words(texels, row, first_three),
            Components::Bgr => encode_words(texels, row, |texel| first_three(swap_red_and_blue(texel))),
            Components::Alpha => encode_words(texels, row, |texel| [(texel >> 24) as u8]),
            Components::Red => encode_words(texels, row, |texel| [texel as u8]),
            _ => return false,
        }
        true
    }

    /// This and the next are for 24 bits.
    pub fn decode_depths(&self, row: &[u8], texels: &mut [u32]) -> bool {
        match self.encoding {
            _ if self.swap_bytes => return false,
            Encoding::Float => decode_words(row, texels, |pixel| DepthFormat::Fixed24.word(f32::from_ne_bytes(pixel))),
            Encoding::Packed([24, 8]) => decode_words(row, texels, |pixel| u32::from_ne_bytes(pixel) >> 8),
            _ => return false,
        }
        true
    }

    /// Beside packed stencil, this leaves the stencil bits zero.
    pub fn encode_depths(&self, texels: &[u32], row: &mut [u8]) -> bool {
        let depth = |texel| f64::from(texel) / f64::from(DEPTH_MAX);
        match self.encoding {
            _ if self.swap_bytes => return false,
            Encoding::Float => encode_words(texels, row, |it| (it as i32 as f32 / DEPTH_MAX as f32).to_ne_bytes()),
            Encoding::Unsigned(2) => {
                encode_words(texels, row, |it| (DepthFormat::Fixed16.word(depth(it) as f32) as u16).to_ne_bytes())
            }
            Encoding::Unsigned(4) => {
                encode_words(texels, row, |it| ((depth(it) * f64::from(u32::MAX) + 0.5) as u32).to_ne_bytes())
            }
            Encoding::Packed([24, 8]) => encode_words(texels, row, |it| (it << 8).to_ne_bytes()),
            _ => return false,
        }
        true
    }

    pub fn decode_stencil(&self, row: &[u8], texels: &mut [u32]) -> bool {
        match self.encoding {
            Encoding::Unsigned(1) => decode_words(row, texels, |[index]| index.into()),
            Encoding::Packed([24, 8]) if !self.swap_bytes => {
                decode_words(row, texels, |it| u32::from_ne_bytes(it) & 0xff)
            }
            _ => return false,
        }
        true
    }

    pub fn encode_stencil(&self, texels: &[u32], row: &mut [u8]) -> bool {
        match self.encoding {
            Encoding::Unsigned(1) => encode_words(texels, row, |index| [index as u8]),
            Encoding::Packed([24, 8]) if !self.swap_bytes => {
                for (pixel, &index) in row.as_chunks_mut().0.iter_mut().zip(texels) {
                    *pixel = (u32::from_ne_bytes(*pixel) & !0xff | index & 0xff).to_ne_bytes();
                }
            }
            _ => return false,
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Components::*;

    const PIXELS: usize = 4099;

    fn random_row(format: &ClientFormat) -> Vec<u8> {
        let mut random = fastrand::Rng::with_seed(1);
        match format.encoding {
            Encoding::Float => {
                let floats = std::iter::repeat_with(|| (random.f32() * 1.2 - 0.1).to_ne_bytes());
                floats.flatten().take(PIXELS * format.pixel_bytes()).collect()
            }
            _ => std::iter::repeat_with(|| random.u8(..)).take(PIXELS * format.pixel_bytes()).collect(),
        }
    }

    #[test]
    fn quantizing_clamps_and_rounds_to_even() {
        let edges = [-1.0, f32::NAN, 7.0, 0.5, 0.5f32.next_down(), 0.5f32.next_up(), 1.0f32.next_down(), 1.5 / 255.0];
        for value in edges.into_iter().chain((0..1000).map(|step| step as f32 / 999.0)) {
            for max in [255, DEPTH_MAX] {
                assert_eq!(Format::quantize(value, max), ((value * max as f32).round_ties_even() as u32).min(max));
            }
        }
    }

    #[test]
    fn colour_short_cuts_agree_with_the_general_path() {
        let bytes =
            [Rgba, Bgra, Abgr, Rgb, Bgr, Alpha, Luminance, LuminanceAlpha].map(|it| (it, Encoding::Unsigned(1)));
        let others = [
            (Rgb, Encoding::Float),
            (Rgba, Encoding::Float),
            (Rgb, Encoding::Packed(&[5, 6, 5])),
            (Abgr, Encoding::Packed(&[4, 4, 4, 4])),
            (Bgra, Encoding::PackedReversed(&[5, 5, 5, 1])),
            (Bgra, Encoding::Packed(&[8, 8, 8, 8])),
            (Rgba, Encoding::PackedReversed(&[10, 10, 10, 2])),
        ];
        for format in
            bytes.into_iter().chain(others).map(|(components, encoding)| ClientFormat::new(components, encoding))
        {
            let (row, mut texels, mut colors) = (random_row(&format), [0; PIXELS], [[0.0; 4]; PIXELS]);
            assert!(format.decode_texels(&row, &mut texels));
            format.decode(&row, &mut colors);
            assert!(texels == colors.map(|color| Format::RGBA8.texel(color) as u32), "{format:?}");

            let (mut quick, mut general) = (vec![0; row.len()], vec![0; row.len()]);
            format.encode(&texels.map(|texel| texel_to_color(texel).map(f64::from)), &mut general);
            assert!(!format.encode_texels(&texels, &mut quick) || quick == general, "{format:?}");
        }
    }

    #[test]
    fn depth_short_cuts_agree_with_the_general_path() {
        let texels: [u32; PIXELS] = std::array::from_fn(|index| (index as u32 * 4099).min(DEPTH_MAX));
        for encoding in [Encoding::Float, Encoding::Unsigned(2), Encoding::Unsigned(4), Encoding::Packed(&[24, 8])] {
            let format = ClientFormat::new(Depth, encoding);
            let [mut quick, mut general] = [(); 2].map(|()| vec![0; PIXELS * format.pixel_bytes()]);
            format.encode(&texels.map(|texel| [f64::from(texel) / f64::from(DEPTH_MAX); 4]), &mut general);
            assert!(format.encode_depths(&texels, &mut quick) && quick == general, "{format:?}");
            let mut decoded = [0; PIXELS];
            assert!(!format.decode_depths(&quick, &mut decoded) || decoded == texels, "{format:?}");
        }
    }
}
