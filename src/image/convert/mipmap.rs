//! Makes one mipmap level from the one above it.

use super::{linear_taps, mix_colors};
use crate::image::{Format, Image};

/// Fills `target` with a linear filtering of `source`, which is a box filter where sizes halve exactly.
/// `border` is the width of the border along each axis of both.
pub fn reduce(source: &Image, target: &Image, border: [u32; 3]) {
    if source.format() == Format::Depth {
        filter(source, target, border, mix_depths);
    } else if size(source) == [2 * target.width(), 2 * target.height(), 1] && border == [0; 3] {
        halve(source, target);
    } else {
        filter(source, target, border, mix_colors);
    }
}

fn size(image: &Image) -> [u32; 3] {
    [image.width(), image.height(), image.layers()]
}

fn filter(source: &Image, target: &Image, border: [u32; 3], mix: impl Fn(u32, u32, u32) -> u32) {
    let (from, to) = (size(source), size(target));
    let taps = |axis: usize, index: u32| {
        let [from, to] = [from, to].map(|size| size[axis] - 2 * border[axis]);
        match index.checked_sub(border[axis]) {
            None => (0, 0, 0),
            Some(inner) if inner == to => (from + 1, from + 1, 0),
            Some(inner) => {
                let (a, b, weight) = linear_taps((f64::from(inner) + 0.5) * f64::from(from) / f64::from(to), from);
                (a + border[axis], b + border[axis], weight)
            }
        }
    };
    let mix_rows = |first: &mut [u32], second: &[u32], weight: u32| {
        first.iter_mut().zip(second).for_each(|(first, &second)| *first = mix(*first, second, weight));
    };
    let columns: Vec<_> = (0..to[0]).map(|x| taps(0, x)).collect();
    let [mut near, mut far, mut upper] = [(); 3].map(|()| vec![0; from[0] as usize]);
    for (z, y) in (0..to[2]).flat_map(|z| (0..to[1]).map(move |y| (z, y))) {
        let ((y0, y1, up), (z0, z1, back)) = (taps(1, y), taps(2, z));
        let mut read_between_rows = |z, row: &mut [u32]| {
            source.read_span(0, y0, z, row);
            source.read_span(0, y1, z, &mut upper);
            mix_rows(row, &upper, up);
        };
        read_between_rows(z0, &mut near);
        if back != 0 {
            read_between_rows(z1, &mut far);
            mix_rows(&mut near, &far, back);
        }
        target.fill_span(0, y, z, columns.len(), |span| {
            for (texel, &(x0, x1, right)) in span.iter_mut().zip(&columns) {
                *texel = mix(near[x0 as usize], near[x1 as usize], right);
            }
        });
    }
}

fn mix_depths(first: u32, second: u32, weight: u32) -> u32 {
    (first * (256 - weight) + second * weight + 128) >> 8
}

fn halve(source: &Image, target: &Image) {
    const EVEN: u32 = 0x00ff_00ff;
    let [mut lower, mut upper] = [(); 2].map(|()| vec![0; source.width() as usize]);
    for y in 0..target.height() {
        source.read_span(0, 2 * y, 0, &mut lower);
        source.read_span(0, 2 * y + 1, 0, &mut upper);
        target.fill_span(0, y, 0, target.width() as usize, |span| {
            for ((texel, &[a, b]), &[c, d]) in span.iter_mut().zip(lower.as_chunks().0).zip(upper.as_chunks().0) {
                let sum =
                    |shift: u32| (a >> shift & EVEN) + (b >> shift & EVEN) + (c >> shift & EVEN) + (d >> shift & EVEN);
                *texel = (sum(0) + 0x0002_0002) >> 2 & EVEN | ((sum(8) + 0x0002_0002) >> 2 & EVEN) << 8;
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reduced(row: &[u32], width: u32, border: u32) -> Vec<u32> {
        let [source, target] = [row.len() as u32, width].map(|width| Image::linear(Format::Rgba, width, 1, 1).unwrap());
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
