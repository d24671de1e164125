//! Rows of pixels in the formats that programs use.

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
            Self::Float => 4,
            Self::Packed(widths) | Self::PackedReversed(widths) => widths.iter().sum::<u32>() as usize / 8,
        }
    }

    pub fn packed_components(self) -> Option<usize> {
        match self {
            Self::Packed(widths) | Self::PackedReversed(widths) => Some(widths.len()),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClientFormat {
    pub components: Components,
    pub encoding: Encoding,
    pub swap_bytes: bool,
    /// For `Encoding::Bit`: the order within a byte, and how many bits precede each row.
    pub lsb_first: bool,
    pub first_bit: usize,
}

/// Where one component is within a pixel.
#[derive(Clone, Copy, Default)]
pub(super) struct Field {
    pub offset: usize,
    pub shift: u32,
    pub max: u32,
}

impl ClientFormat {
    /// The bytes of a whole pixel, or 1 for bits.
    pub fn pixel_bytes(&self) -> usize {
        self.encoding.element_bytes()
            * if self.encoding.packed_components().is_some() { 1 } else { self.components.count() }
    }

    pub(super) fn field(&self, component: usize) -> Field {
        let bytes = self.encoding.element_bytes();
        let (offset, shift, width) = match self.encoding {
            Encoding::Packed(widths) => (0, widths[component + 1..].iter().sum(), widths[component]),
            Encoding::PackedReversed(widths) => (0, widths[..component].iter().sum(), widths[component]),
            _ => (component * bytes, 0, 8 * bytes as u32),
        };
        Field { offset, shift, max: u32::MAX >> (32 - width) }
    }

    fn load(&self, bytes: &[u8]) -> u32 {
        match (self.encoding.element_bytes(), bytes) {
            (2, &[a, b, ..]) => u16::from_ne_bytes(if self.swap_bytes { [b, a] } else { [a, b] }).into(),
            (4, &[a, b, c, d, ..]) => u32::from_ne_bytes(if self.swap_bytes { [d, c, b, a] } else { [a, b, c, d] }),
            _ => bytes[0].into(),
        }
    }

    /// Sets one field, and keeps the rest of its element.
    fn store(&self, pixel: &mut [u8], field: Field, bits: u32) {
        let element = &mut pixel[field.offset..][..self.encoding.element_bytes()];
        let value = self.load(element) & !(field.max << field.shift) | (bits & field.max) << field.shift;
        match element.len() {
            1 => element[0] = value as u8,
            2 => element.copy_from_slice(&(value as u16).to_ne_bytes()),
            _ => element.copy_from_slice(&value.to_ne_bytes()),
        }
        if self.swap_bytes {
            element.reverse();
        }
    }

    /// The value of one component of each pixel, as it is stored.
    fn numbers(self, row: &[u8], field: Field) -> impl Iterator<Item = f64> {
        row.chunks_exact(self.pixel_bytes()).map(move |pixel| {
            let bits = self.load(&pixel[field.offset..]) >> field.shift & field.max;
            match self.encoding {
                Encoding::Float => f32::from_bits(bits).into(),
                Encoding::Signed(_) if bits > field.max / 2 => f64::from(bits) - f64::from(field.max) - 1.0,
                _ => bits.into(),
            }
        })
    }

    /// One component of each pixel, with integers mapped to [0, 1] or [-1, 1].
    pub fn decode(self, row: &[u8], component: usize) -> impl Iterator<Item = f64> {
        let field = self.field(component);
        let (scale, bias) = match self.encoding {
            Encoding::Float => (1.0, 0.0),
            Encoding::Signed(_) => (2.0 / f64::from(field.max), 1.0 / f64::from(field.max)),
            _ => (1.0 / f64::from(field.max), 0.0),
        };
        self.numbers(row, field).map(move |number| number * scale + bias)
    }

    /// The inverse of `decode`, after clamping to [0, 1].
    pub fn encode(&self, values: impl Iterator<Item = f64>, row: &mut [u8], component: usize) {
        let field = self.field(component);
        for (pixel, value) in row.chunks_exact_mut(self.pixel_bytes()).zip(values) {
            let value = value.clamp(0.0, 1.0);
            let bits = match self.encoding {
                Encoding::Float => (value as f32).to_bits(),
                Encoding::Signed(_) => (value * f64::from(field.max / 2) + 0.5) as u32,
                _ => (value * f64::from(field.max) + 0.5) as u32,
            };
            self.store(pixel, field, bits);
        }
    }

    pub fn decode_colors(&self, row: &[u8], colors: &mut [[f32; 4]]) {
        colors.fill([0.0, 0.0, 0.0, 1.0]);
        for (component, &channel) in self.components.channels().iter().enumerate() {
            let channels = if channel == LUMINANCE { 0..3 } else { channel..channel + 1 };
            for (color, value) in colors.iter_mut().zip(self.decode(row, component)) {
                color[channels.clone()].fill(value as f32);
            }
        }
    }

    /// Luminance is the sum of red, green and blue.
    pub fn encode_colors(&self, colors: &[[f32; 4]], row: &mut [u8]) {
        for (component, &channel) in self.components.channels().iter().enumerate() {
            let value =
                |color: &[f32; 4]| if channel == LUMINANCE { color[0] + color[1] + color[2] } else { color[channel] };
            self.encode(colors.iter().map(value).map(f64::from), row, component);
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
            indices
                .iter_mut()
                .zip(self.numbers(row, self.index_field()))
                .for_each(|(index, it)| *index = it as i64 as u32);
        }
    }

    pub fn encode_indices(&self, indices: &[u32], row: &mut [u8]) {
        let field = self.index_field();
        for (x, &index) in indices.iter().enumerate() {
            let bits = match self.encoding {
                Encoding::Bit => {
                    let (byte, bit) = self.bit(x);
                    row[byte] = if index & 1 != 0 { row[byte] | bit } else { row[byte] & !bit };
                    continue;
                }
                Encoding::Float => (index as f32).to_bits(),
                Encoding::Signed(_) => index & (field.max / 2),
                _ => index,
            };
            self.store(&mut row[x * self.pixel_bytes()..], field, bits);
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub fn format(components: Components, encoding: Encoding) -> ClientFormat {
        ClientFormat { components, encoding, swap_bytes: false, lsb_first: false, first_bit: 0 }
    }

    #[test]
    fn packed_fields_follow_the_order_of_the_components() {
        let mut bytes = [0; 2];
        let red = [[1.0, 0.0, 0.0, 0.0]];
        format(Components::Rgb, Encoding::Packed(&[5, 6, 5])).encode_colors(&red, &mut bytes);
        assert_eq!(u16::from_ne_bytes(bytes), 0xf800);
        format(Components::Bgra, Encoding::PackedReversed(&[5, 5, 5, 1])).encode_colors(&red, &mut bytes);
        assert_eq!(u16::from_ne_bytes(bytes), 0x7c00);
    }

    #[test]
    fn signed_and_swapped_components_decode() {
        let format = ClientFormat { swap_bytes: true, ..format(Components::LuminanceAlpha, Encoding::Signed(2)) };
        let mut color = [[0.0; 4]];
        format.decode_colors(bytemuck::cast_slice(&[i16::MIN.swap_bytes(), i16::MAX.swap_bytes()]), &mut color);
        assert_eq!(color, [[-1.0, -1.0, -1.0, 1.0]]);
    }

    #[test]
    fn bits_start_inside_a_byte() {
        let mut bits = [9; 3];
        let format = ClientFormat { first_bit: 6, ..format(Components::ColorIndex, Encoding::Bit) };
        format.decode_indices(&[0b10, 0x80], &mut bits);
        assert_eq!(bits, [1, 0, 1]);
    }
}
