//! Turns colour, depth and stencil into pictures.
//!
//! A report keeps raw values so that its page can show them, and `report/page.html` paints those in the same way.

use std::collections::BTreeSet;
use std::io;

use crate::image::{Base, DepthFormat, Format, Image};

const FAR: u32 = DepthFormat::Fixed24.scale() as u32;
type Rgb = [u8; 3];

/// Rows from the top.
pub struct Picture {
    width: usize,
    pixels: Vec<Rgb>,
}

/// Every `step`th of every `step`th row, from the top. In any format, colours are four bytes and depths 24 bits.
pub fn texels(image: &Image, step: usize) -> Vec<u32> {
    let (image, width) = (image.clone().with_curve(false), image.width() as usize);
    let (mut texels, mut row, mut colors) = (Vec::new(), vec![0; width], vec![[0.0; 4]; width]);
    for y in (0..image.height()).step_by(step).rev() {
        match image.format() {
            Format::DEPTH24 => image.read_span(0, y, 0, &mut row),
            format if format.base == Base::Depth => {
                image.resolve_colors(0, y, &mut colors);
                Format::DEPTH24.encode(&colors, bytemuck::cast_slice_mut(&mut row));
            }
            _ => image.read_resolved(0, y, &mut row),
        }
        texels.extend(row.iter().step_by(step));
    }
    texels
}

/// Without alpha, as a window shows it.
pub fn color_picture(texels: &[u32], width: usize) -> Picture {
    Picture { width, pixels: texels.iter().map(|texel| [0, 8, 16].map(|shift| (texel >> shift) as u8)).collect() }
}

/// The far plane is white. Other depths are stretched from black, since perspective crowds them together.
pub fn depth_picture(texels: &[u32], width: usize) -> Picture {
    let drawn = texels.iter().copied().filter(|&depth| depth < FAR);
    let (near, far) = (drawn.clone().min().unwrap_or(0), drawn.max().unwrap_or(0));
    let grey = |&depth: &u32| {
        if depth >= FAR { 255 } else { ((depth - near) * 224 / (far - near).max(1)) as u8 }
    };
    Picture { width, pixels: texels.iter().map(|depth| [grey(depth); 3]).collect() }
}

/// Zero is black, and no two values share a colour: the value's bits are dealt to the channels from the top down.
fn stencil_color(value: u32) -> Rgb {
    let mut color = [0; 3];
    (0..8).for_each(|bit| color[bit % 3] ^= (value >> bit & 1) as u8 * (0xff >> (bit / 3)));
    color
}

/// Digits three pixels wide and five high, as an octal digit for each row.
const DIGITS: [u16; 10] = [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];

/// One entry of the legend, in pixels of the digits.
const ENTRY: [usize; 2] = [22, 7];
const LEGEND_SCALE: usize = 2;

/// The legend, under the picture, has a swatch and a number for each value that occurs.
pub fn stencil_picture(texels: &[u32], width: usize) -> Picture {
    let values: BTreeSet<_> = texels.iter().copied().collect();
    let (full_width, top) = (width.max(ENTRY[0] * LEGEND_SCALE), texels.len() / width);
    let across = full_width / (ENTRY[0] * LEGEND_SCALE);
    let height = top + values.len().div_ceil(across) * ENTRY[1] * LEGEND_SCALE;
    let mut pixels = vec![[200; 3]; full_width * height];
    for (index, &value) in texels.iter().enumerate() {
        pixels[index / width * full_width + index % width] = stencil_color(value);
    }
    for (index, &value) in values.iter().enumerate() {
        let mut dot = |x: usize, y: usize, color| {
            let (x, y) =
                ((index % across * ENTRY[0] + x) * LEGEND_SCALE, top + (index / across * ENTRY[1] + y) * LEGEND_SCALE);
            (y..y + LEGEND_SCALE).for_each(|y| pixels[y * full_width + x..][..LEGEND_SCALE].fill(color));
        };
        (0..25).for_each(|at| dot(1 + at % 5, 1 + at / 5, stencil_color(value)));
        for (place, digit) in value.to_string().bytes().enumerate() {
            let inked = (0..15).filter(|at| DIGITS[usize::from(digit - b'0')] >> (14 - at) & 1 != 0);
            inked.for_each(|at| dot(7 + 4 * place + at % 3, 1 + at / 3, [0; 3]));
        }
    }
    Picture { width: full_width, pixels }
}

impl Picture {
    pub fn write(&self, file: impl io::Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(file, self.width as u32, (self.pixels.len() / self.width) as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        Ok(writer.finish()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stencil_value_has_its_own_colour() {
        assert_eq!((0..256).map(stencil_color).collect::<BTreeSet<_>>().len(), 256);
    }

    #[test]
    fn the_legend_has_a_swatch_for_each_value() {
        let picture = stencil_picture(&[0, 5], 2);
        let swatch =
            |entry: usize| picture.pixels[(1 + (entry * ENTRY[1] + 1) * LEGEND_SCALE) * picture.width + LEGEND_SCALE];
        assert_eq!([swatch(0), swatch(1)], [stencil_color(0), stencil_color(5)]);
    }
}
