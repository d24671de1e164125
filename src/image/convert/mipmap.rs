//! Makes one mipmap level from the one above it.

use super::pixel::{EVEN_BYTES, Pixel, linear_taps};
use crate::image::srgb::Srgb;
use crate::image::{Color, Image, Number};

/// Fills `target` with a linear filtering of `source`, which is a box filter where sizes halve exactly.
/// `border` is the width of the border along each axis of both.
pub fn reduce(source: &Image, target: &Image, border: [u32; 3]) {
    let is_half = source.size() == [2 * target.width(), 2 * target.height(), target.layers()] && border == [0; 3];
    match source.format() {
        format if is_half && format.fits_bytes() => halve(source, target, mean_of_bytes),
        format if is_half && format.number == Number::Srgb => {
            let ([source, target], curve) =
                ([source, target].map(|image| image.clone().with_curve(false)), Srgb::curve());
            halve(&source, &target, |texels| mean_of_srgb(curve, texels));
        }
        format if format.fits_bytes() => filter::<u32>(source, target, border),
        _ => filter::<Color>(source, target, border),
    }
}

fn filter<P: Pixel>(source: &Image, target: &Image, border: [u32; 3]) {
    let (from, to) = (source.size(), target.size());
    let taps = |axis: usize, index: u32| {
        let [from, to] = [from, to].map(|size| size[axis] - 2 * border[axis]);
        match index.checked_sub(border[axis]) {
            None => (0, 0, 0.0),
            Some(inner) if inner == to => (from + 1, from + 1, 0.0),
            Some(inner) => {
                let (a, b, weight) = linear_taps((f64::from(inner) + 0.5) * f64::from(from) / f64::from(to), from);
                (a + border[axis], b + border[axis], weight)
            }
        }
    };

    let columns: Vec<_> = (0..to[0]).map(|x| taps(0, x)).collect();
    let [mut near, mut far, mut upper] = [(); 3].map(|()| vec![P::default(); from[0] as usize]);
    let mut reduced = vec![P::default(); columns.len()];
    for (z, y) in (0..to[2]).flat_map(|z| (0..to[1]).map(move |y| (z, y))) {
        let ((y0, y1, up), (z0, z1, back)) = (taps(1, y), taps(2, z));
        let mut read_between_rows = |z, row: &mut [P]| {
            P::read(source, 0, y0, Some(z), row);
            P::read(source, 0, y1, Some(z), &mut upper);
            P::mix_rows(row, &upper, up);
        };
        read_between_rows(z0, &mut near);
        if back != 0.0 {
            read_between_rows(z1, &mut far);
            P::mix_rows(&mut near, &far, back);
        }
        for (pixel, &(x0, x1, right)) in reduced.iter_mut().zip(&columns) {
            *pixel = near[x0 as usize].mix(near[x1 as usize], right);
        }
        P::write(target, 0, y, z, &reduced);
    }
}

fn halve(source: &Image, target: &Image, mean: impl Fn([u32; 4]) -> u32) {
    let mut span = vec![0; target.width() as usize];
    let [mut lower, mut upper] = [(); 2].map(|()| vec![0; source.width() as usize]);
    for (layer, y) in (0..target.layers()).flat_map(|layer| (0..target.height()).map(move |y| (layer, y))) {
        source.read_span(0, 2 * y, layer, &mut lower);
        source.read_span(0, 2 * y + 1, layer, &mut upper);
        for ((texel, &[a, b]), &[c, d]) in span.iter_mut().zip(lower.as_chunks().0).zip(upper.as_chunks().0) {
            *texel = mean([a, b, c, d]);
        }
        target.write_span(0, y, layer, &span);
    }
}

#[inline(always)]
fn mean_of_bytes([a, b, c, d]: [u32; 4]) -> u32 {
    let sum = |shift: u32| {
        (a >> shift & EVEN_BYTES) + (b >> shift & EVEN_BYTES) + (c >> shift & EVEN_BYTES) + (d >> shift & EVEN_BYTES)
    };
    (sum(0) + 0x0002_0002) >> 2 & EVEN_BYTES | ((sum(8) + 0x0002_0002) >> 2 & EVEN_BYTES) << 8
}

#[inline(always)]
fn mean_of_srgb(curve: &Srgb, texels: [u32; 4]) -> u32 {
    let channel = |shift: u32| {
        let [a, b, c, d] = texels.map(|texel| curve.decode((texel >> shift) as u8));
        u32::from(curve.encode(((a + c) + (b + d)) / 4.0)) << shift
    };
    channel(0) | channel(8) | channel(16) | mean_of_bytes(texels) & 0xff00_0000
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::Format;

    fn reduced(row: &[u32], width: u32, border: u32) -> Vec<u32> {
        let [source, target] =
            [row.len() as u32, width].map(|width| Image::linear(Format::RGBA8, width, 1, 1).unwrap());
        source.write_span(0, 0, 0, row);
        reduce(&source, &target, [border, 0, 0]);
        let mut result = vec![0; width as usize];
        target.read_span(0, 0, 0, &mut result);
        result
    }

    #[test]
    fn pairs_average_and_borders_stay_apart() {
        assert_eq!(reduced(&[10, 20, 100, 200], 2, 0), [15, 150]);
        assert_eq!(reduced(&[1, 10, 20, 2], 3, 1), [1, 15, 2]);
    }
}
