//! How a window system lays out its pixels.

use super::surface::Size;
use crate::image::Image;
use crate::raster::ByteOrder;

#[derive(Clone, Copy, PartialEq)]
pub struct PixelLayout {
    /// Red, green, blue and alpha.
    masks: [u32; 4],
    bytes: usize,
    row_alignment: usize,
    big_endian: bool,
}

impl PixelLayout {
    pub fn new([red, green, blue]: [u32; 3], depth: u8, pixel_bits: u8, row_bits: u8, big_endian: bool) -> Self {
        let alpha = if depth == 32 { !(red | green | blue) } else { 0 };
        let (bytes, row_alignment) = (usize::from(pixel_bits / 8), usize::from(row_bits / 8));
        Self { masks: [red, green, blue, alpha], bytes, row_alignment, big_endian }
    }

    /// That of a copy made by the device.
    pub fn of(order: ByteOrder) -> Self {
        let shifts = match order {
            ByteOrder::Rgba => [0, 8, 16, 24],
            ByteOrder::Bgra => [16, 8, 0, 24],
            ByteOrder::Argb => [8, 16, 24, 0],
        };
        Self { masks: shifts.map(|shift| 0xff << shift), bytes: 4, row_alignment: 4, big_endian: false }
    }

    /// The order that the device can write directly, if this is one.
    pub fn byte_order(&self) -> Option<ByteOrder> {
        match (self.bytes, self.masks, self.big_endian) {
            (4, [0xff_0000, 0xff00, 0xff, _], false) => Some(ByteOrder::Bgra),
            (4, [0xff_0000, 0xff00, 0xff, _], true) => Some(ByteOrder::Argb),
            (4, [0xff, 0xff00, 0xff_0000, _], false) => Some(ByteOrder::Rgba),
            _ => None,
        }
    }

    pub fn pitch(&self, width: usize) -> usize {
        (width * self.bytes).next_multiple_of(self.row_alignment)
    }

    /// Turns rows of RGBA, `4 * width` bytes apart, into rows of this layout.
    pub fn pack(&self, rgba: &[u8], rows: &mut [u8], width: usize) {
        let places =
            rows.chunks_exact_mut(self.pitch(width)).flat_map(|row| row.chunks_exact_mut(self.bytes).take(width));
        for (pixel, place) in rgba.chunks_exact(4).zip(places) {
            let channels = self.masks.iter().zip(pixel).filter(|(mask, _)| **mask != 0);
            let scale = |(&mask, &value): (&u32, &u8)| {
                ((u32::from(value) * (mask >> mask.trailing_zeros()) + 127) / 255) << mask.trailing_zeros()
            };
            let packed = &mut channels.map(scale).sum::<u32>().to_le_bytes()[..self.bytes];
            if self.big_endian {
                packed.reverse();
            }
            place.copy_from_slice(packed);
        }
    }

    /// Writes rows that start with the top one to every sample of a colour image.
    pub fn unpack_to(&self, image: &Image, rows: &[u8], (width, height): Size) {
        // A window system has sRGB colours as they are stored.
        let image = image.clone().with_curve(false);
        let rows = rows.chunks_exact(self.pitch(width as usize)).zip((0..height).rev());
        for (row, y) in rows.filter(|&(_, y)| y < image.height()) {
            let texels: Vec<u32> = self.unpack(row).take(width.min(image.width()) as usize).collect();
            (0..image.samples()).for_each(|sample| image.write_span(0, y, sample, &texels));
        }
    }

    /// A row as RGBA words.
    fn unpack(&self, row: &[u8]) -> impl Iterator<Item = u32> {
        row.chunks_exact(self.bytes).map(|bytes| {
            let append = |pixel: u32, &byte: &u8| pixel << 8 | u32::from(byte);
            let pixel = if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
            let scale =
                |mask: u32| (u64::from(pixel & mask) * 255).checked_div(mask.into()).map_or(255, |value| value as u8);
            u32::from_le_bytes(self.masks.map(scale))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sixteen_bit_rows_are_packed_and_padded() {
        let layout = PixelLayout::new([0xf800, 0x07e0, 0x001f], 16, 16, 32, false);
        let mut pixels = [0; 8];
        layout.pack(&[255, 0, 0, 255, 0, 255, 255, 255], &mut pixels, 1);
        assert_eq!([&pixels[..2], &pixels[4..6]], [[0x00, 0xf8], [0xff, 0x07]]);
        assert_eq!(layout.unpack(&pixels[4..6]).collect::<Vec<_>>(), [0xffff_ff00]);
    }
}
