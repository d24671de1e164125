//! Copies between images, with scaling and mirroring.

use std::ops::Range;

use super::pixel::{Pixel, linear_taps};
use crate::image::{Color, Image};

/// Copies every sample between images of one size.
pub fn copy(source: &Image, target: &Image) {
    Blit::whole(source).run(source, target);
}

/// Arrays of two are x and y.
#[derive(Clone)]
pub struct Blit {
    /// The edges of the source, which map to the edges of the target in the same order.
    pub from: [[i32; 2]; 2],
    pub to: [[i32; 2]; 2],
    /// The pixels of the target that may change.
    pub clip: [Range<i64>; 2],
    pub linear: bool,
}

impl Blit {
    /// Of all of an image, to the same place.
    pub fn whole(source: &Image) -> Blit {
        let whole = [source.width(), source.height()].map(|size| [0, size as i32]);
        Blit { from: whole, to: whole, clip: [0..i64::MAX, 0..i64::MAX], linear: false }
    }

    /// The target pixels along an axis whose centres fall inside the source image, each with where it falls.
    fn positions(&self, axis: usize, source_size: u32, target_size: u32) -> Vec<(u32, f64)> {
        let ([from0, from1], [to0, to1]) = (self.from[axis].map(f64::from), self.to[axis].map(f64::from));
        let start = (to0.min(to1) as i64).max(self.clip[axis].start).max(0);
        let end = (to0.max(to1) as i64).min(self.clip[axis].end).min(target_size.into());
        (start..end)
            .map(|pixel| (pixel as u32, from0 + (pixel as f64 + 0.5 - to0) * (from1 - from0) / (to1 - to0)))
            .filter(|(_, position)| from0 != from1 && (0.0..f64::from(source_size)).contains(position))
            .collect()
    }

    /// Samples are copied one by one if both images have them, and otherwise resolved or replicated.
    pub fn run(&self, source: &Image, target: &Image) {
        let (from, to) = (source.format(), target.format());
        let length = |[start, end]: [i32; 2]| start.abs_diff(end);
        let is_scaled = self.from.map(length) != self.to.map(length);
        let mixes = self.linear && is_scaled || source.samples() > target.samples();
        match from.bytes() {
            _ if (from.fits_bytes() || !mixes) && to.is_rgba8() || from == to && from.fits_words() => {
                self.run_as::<u32>(source, target)
            }
            8 if from == to && !mixes => self.run_as::<[u8; 8]>(source, target),
            16 if from == to && !mixes => self.run_as::<[u8; 16]>(source, target),
            4 if from == to && !mixes => self.run_as::<[u8; 4]>(source, target),
            _ => self.run_as::<Color>(source, target),
        }
    }

    fn run_as<P: Pixel>(&self, source: &Image, target: &Image) {
        let columns = self.positions(0, source.width(), target.width());
        let rows = self.positions(1, source.height(), target.height());
        let Some(&(left, _)) = columns.first() else { return };
        let taps = |position: f64, size: u32| match self.linear {
            true => linear_taps(position, size),
            false => (position as u32, position as u32, 0.0),
        };
        let columns: Vec<_> = columns.iter().map(|&(_, position)| taps(position, source.width())).collect();
        let (first, last) = columns.iter().fold((u32::MAX, 0), |(low, high), &(a, b, _)| (low.min(a), high.max(b)));
        let unscaled = (first..).zip(&columns).all(|(x, &(tap, _, weight))| tap == x && weight == 0.0);

        let [mut lower, mut upper] = [(); 2].map(|()| vec![P::default(); (last - first + 1) as usize]);
        let mut scaled = vec![P::default(); columns.len()];
        for sample in 0..target.samples() {
            let read = |y, row: &mut [P]| {
                P::read(source, first, y, (source.samples() == target.samples()).then_some(sample), row)
            };
            for &(y, position) in &rows {
                let (y0, y1, up) = taps(position, source.height());
                read(y0, &mut lower);
                if up != 0.0 {
                    read(y1, &mut upper);
                    P::mix_rows(&mut lower, &upper, up);
                }
                if !unscaled {
                    for (texel, &(x0, x1, right)) in scaled.iter_mut().zip(&columns) {
                        *texel = lower[(x0 - first) as usize].mix(lower[(x1 - first) as usize], right);
                    }
                }
                P::write(target, left, y, sample, if unscaled { &lower[..columns.len()] } else { &scaled });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::image::Format;

    #[test]
    fn mirrors_scales_and_leaves_pixels_with_no_source() {
        let [source, target] = [2, 6].map(|width| Image::linear(Format::DEPTH24, width, 1, 1).unwrap());
        source.write_span(0, 0, 0, &[0x12_3456, 7]);
        Blit { from: [[3, 0], [0, 1]], to: [[0, 6], [0, 1]], clip: [0..5, 0..1], linear: false }.run(&source, &target);
        let mut row = [9; 6];
        target.read_span(0, 0, 0, &mut row);
        assert_eq!(row, [0, 0, 7, 7, 0x12_3456, 0]);
    }
}
