//! Rows of pixels in the formats that programs use.

use crate::image::field::{Field, UNSET};
use crate::image::rows::{decode_shared_exponents, encode_shared_exponents};
use crate::image::{Base, Color, Format, Number};

/// What a pixel holds, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Components {
    ColorIndex,
    Stencil,
    Depth,
    DepthStencil,
    Red,
    Green,
    Blue,
    Alpha,
    Rg,
    Rgb,
    Bgr,
    Rgba,
    Bgra,
    Abgr,
    Luminance,
    LuminanceAlpha,
}

/// Stands for red, green and blue together.
const LUMINANCE: usize = 4;

impl Components {
    /// The RGBA channel of each component.
    pub(super) fn channels(self) -> &'static [usize] {
        match self {
            Self::ColorIndex | Self::Stencil | Self::Depth | Self::DepthStencil | Self::Red => &[0],
            Self::Green => &[1],
            Self::Blue => &[2],
            Self::Alpha => &[3],
            Self::Rg => &[0, 1],
            Self::Rgb => &[0, 1, 2],
            Self::Bgr => &[2, 1, 0],
            Self::Rgba => &[0, 1, 2, 3],
            Self::Bgra => &[2, 1, 0, 3],
            Self::Abgr => &[3, 2, 1, 0],
            Self::Luminance => &[LUMINANCE],
            Self::LuminanceAlpha => &[LUMINANCE, 3],
        }
    }

    pub fn count(self) -> usize {
        self.channels().len()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// One bit a pixel.
    Bit,
    /// Each component is an integer of this many bytes.
    Unsigned(u8),
    Signed(u8),
    Float,
    Half,
    /// A word of three small floats.
    SmallFloats,
    SharedExponent,
    /// A float, then a word with a stencil index in its low byte.
    FloatAndStencil,
    /// Components of these widths share one integer, the first in its highest bits.
    Packed(&'static [u32]),
    /// The same, with the first component in the lowest bits.
    PackedReversed(&'static [u32]),
}

impl Encoding {
    /// The bytes of one integer or float.
    pub fn element_bytes(self) -> usize {
        match self {
            Self::Bit => 1,
            Self::Unsigned(bytes) | Self::Signed(bytes) => bytes.into(),
            Self::Half => 2,
            Self::Float | Self::SmallFloats | Self::SharedExponent | Self::FloatAndStencil => 4,
            Self::Packed(widths) | Self::PackedReversed(widths) => widths.iter().sum::<u32>() as usize / 8,
        }
    }

    pub fn packed_components(self) -> Option<usize> {
        match self {
            Self::Packed(widths) | Self::PackedReversed(widths) => Some(widths.len()),
            Self::SmallFloats | Self::SharedExponent => Some(3),
            Self::FloatAndStencil => Some(2),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClientFormat {
    pub components: Components,
    pub encoding: Encoding,
    /// Integers keep their values, and are not mapped to [0, 1] or [-1, 1].
    pub is_integer: bool,
    pub swap_bytes: bool,
    /// For `Encoding::Bit`: the order within a byte, and how many bits precede each row.
    pub lsb_first: bool,
    pub first_bit: usize,
}

impl ClientFormat {
    pub fn new(components: Components, encoding: Encoding) -> ClientFormat {
        ClientFormat { components, encoding, is_integer: false, swap_bytes: false, lsb_first: false, first_bit: 0 }
    }

    /// The bytes of a whole pixel, or 1 for bits.
    pub fn pixel_bytes(&self) -> usize {
        self.encoding.element_bytes()
            * match self.encoding {
                Encoding::FloatAndStencil => 2,
                packed if packed.packed_components().is_some() => 1,
                _ => self.components.count(),
            }
    }

    pub(super) fn field(&self, component: usize) -> Field {
        let bytes = self.encoding.element_bytes();
        let (offset, shift, width) = match self.encoding {
            Encoding::Packed(widths) => (0, widths[component + 1..].iter().sum(), widths[component]),
            Encoding::PackedReversed(widths) => (0, widths[..component].iter().sum(), widths[component]),
            Encoding::SmallFloats => (0, 11 * component as u32, if component == 2 { 10 } else { 11 }),
            Encoding::FloatAndStencil if component == 1 => (4, 0, 8),
            _ => (component * bytes, 0, 8 * bytes as u32),
        };
        let is_index = matches!(self.components, Components::ColorIndex | Components::Stencil)
            || self.components == Components::DepthStencil && component == 1;
        let number = match (self.encoding, self.is_integer || is_index) {
            (Encoding::Float | Encoding::Half | Encoding::SmallFloats, _) | (Encoding::FloatAndStencil, false) => {
                Number::Float
            }
            (Encoding::SharedExponent, _) => Number::SharedExponent,
            (Encoding::Signed(_), true) => Number::Sint,
            (Encoding::Signed(_), false) => Number::Snorm,
            (_, true) => Number::Uint,
            (_, false) => Number::Unorm,
        };
        Field {
            stride: self.pixel_bytes(),
            offset,
            bytes,
            shift,
            width,
            number,
            swap_bytes: self.swap_bytes && bytes > 1,
        }
    }

    /// Whether a pixel has the very bytes of a texel.
    pub fn is_stored_as(&self, format: Format) -> bool {
        let (channels, sources) = (self.components.channels(), format.base.sources());
        let is_same = |component: usize| {
            let is_grey = channels[component] == LUMINANCE
                && matches!(format.base, Base::Luminance | Base::LuminanceAlpha | Base::Intensity);
            (is_grey || channels[component] == sources[component]) && self.field(component) == format.field(component)
        };
        format.is_color() && channels.len() == sources.len() && (0..sources.len()).all(is_same)
    }

    /// Colours, or depths.
    pub fn decode(&self, row: &[u8], colors: &mut [Color]) {
        colors.fill(UNSET);
        if self.encoding == Encoding::SharedExponent {
            return decode_shared_exponents(row, self.swap_bytes, colors);
        }
        for (component, &channel) in self.components.channels().iter().enumerate() {
            self.field(component).decode(row, colors, channel % LUMINANCE);
            if channel == LUMINANCE {
                colors.iter_mut().for_each(|color| (color[1], color[2]) = (color[0], color[0]));
            }
        }
    }

    /// Luminance takes red.
    pub fn encode(&self, colors: &[Color], row: &mut [u8]) {
        // Depth comes first, and leaves the unused bits beside stencil as zeros.
        if self.encoding == Encoding::FloatAndStencil {
            row[..colors.len() * self.pixel_bytes()].fill(0);
        }
        if self.encoding == Encoding::SharedExponent {
            return encode_shared_exponents(colors, self.swap_bytes, row);
        }
        for (component, &channel) in self.components.channels().iter().enumerate() {
            self.field(component).encode(colors, channel % LUMINANCE, row);
        }
    }

    /// The byte and the bit of a pixel in a row of bits.
    fn bit(&self, x: usize) -> (usize, u8) {
        let position = self.first_bit + x;
        (position / 8, if self.lsb_first { 1 << (position % 8) } else { 0x80 >> (position % 8) })
    }

    fn index_field(&self) -> Field {
        self.field(usize::from(self.components == Components::DepthStencil))
    }

    /// Colour indices, stencil indices or the bits of a bitmap.
    pub fn decode_indices(&self, row: &[u8], indices: &mut [u32]) {
        if self.encoding == Encoding::Bit {
            for (x, index) in indices.iter_mut().enumerate() {
                let (byte, bit) = self.bit(x);
                *index = (row[byte] & bit != 0).into();
            }
        } else {
            let mut values = vec![UNSET; indices.len()];
            self.index_field().decode(row, &mut values, 0);
            indices.iter_mut().zip(values).for_each(|(index, [value, ..])| *index = value as i64 as u32);
        }
    }

    pub fn encode_indices(&self, indices: &[u32], row: &mut [u8]) {
        let field = self.index_field();
        if self.encoding == Encoding::Bit {
            for (x, &index) in indices.iter().enumerate() {
                let (byte, bit) = self.bit(x);
                row[byte] = if index & 1 != 0 { row[byte] | bit } else { row[byte] & !bit };
            }
            return;
        }
        // An index that does not fit is masked, where a colour would be clamped.
        let mask = match field.number {
            Number::Float => u32::MAX,
            Number::Sint => field.max() / 2,
            _ => field.max(),
        };
        field.encode(&Vec::from_iter(indices.iter().map(|index| [f64::from(index & mask); 4])), 0, row);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_fields_follow_the_order_of_the_components() {
        let mut bytes = [0; 2];
        let red = [[1.0, 0.0, 0.0, 0.0]];
        ClientFormat::new(Components::Rgb, Encoding::Packed(&[5, 6, 5])).encode(&red, &mut bytes);
        assert_eq!(u16::from_ne_bytes(bytes), 0xf800);
        ClientFormat::new(Components::Bgra, Encoding::PackedReversed(&[5, 5, 5, 1])).encode(&red, &mut bytes);
        assert_eq!(u16::from_ne_bytes(bytes), 0x7c00);
    }

    #[test]
    fn signed_and_swapped_components_decode() {
        let format =
            ClientFormat { swap_bytes: true, ..ClientFormat::new(Components::LuminanceAlpha, Encoding::Signed(2)) };
        let mut color = [[0.0; 4]];
        format.decode(bytemuck::cast_slice(&[i16::MIN.swap_bytes(), i16::MAX.swap_bytes()]), &mut color);
        assert_eq!(color, [[-1.0, -1.0, -1.0, 1.0]]);
    }

    #[test]
    fn bits_start_inside_a_byte() {
        let mut bits = [9; 3];
        let format = ClientFormat { first_bit: 6, ..ClientFormat::new(Components::ColorIndex, Encoding::Bit) };
        format.decode_indices(&[0b10, 0x80], &mut bits);
        assert_eq!(bits, [1, 0, 1]);
    }
}
