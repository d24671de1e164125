//! Fetching and filtering within one level.
//!
//! A linear filter reads each row's two texels with one load, and patches up the lanes where they are not adjacent.

use std::array::from_fn;
use std::mem::offset_of;

use super::texel::{Texel, Weight};
use super::wrap::Axis;
use super::{Lookup, Wrap, cube};
use crate::image::{Base, DepthFormat, Number};
use crate::ir::{I32, Mask, Var, if_any};
use crate::pipeline::layout::TextureDescriptor;
use crate::pipeline::texels::{self, Words};

impl Lookup<'_> {
    /// Whether texels are filtered in 16 bits a channel, and not as floats.
    pub(super) fn filters_bytes(&self) -> bool {
        self.shape.format.fits_bytes()
    }

    /// Lanes in `nearest` take one texel, and the others filter.
    pub(super) fn in_level(&self, level: I32, nearest: Mask) -> Texel {
        let axes: Vec<Axis> =
            (0..self.shape.kind.axes()).map(|axis| self.filtered_axis(axis, level, nearest)).collect();
        // The rows to read, with whether each is outside. Neighbours in the list differ along the second axis.
        let mut rows = vec![(self.start(level, self.layer), Mask::from(false))];
        for (number, axis) in axes.iter().enumerate().skip(1) {
            let moved = |side: usize| {
                let step = self.step(number, level, axis.texels[side]);
                rows.iter().map(move |&(start, outside)| (start + step, outside | axis.outside[side]))
            };
            rows = (0..1 + usize::from(axis.weight.is_some())).flat_map(moved).collect();
        }
        // A picture with no levels is often read row for row, which leaves the second with no weight.
        if let ([across, Axis { weight: Some(up), .. }], None, false) = (&axes[..], self.shape.mip, self.shape.seamless)
        {
            let row = |number: usize| self.filter_rows(across, level, &rows[number..=number])[0];
            let lower = row(0);
            let has_weight = if self.filters_bytes() { (up.fixed & 0xff).gt(0) } else { up.exact.gt(0.0) };
            return lower.replaced(has_weight, || Texel::mix(lower, row(1), *up));
        }
        let mut texels = self.filter_rows(&axes[0], level, &rows);
        for weight in axes[1..].iter().filter_map(|axis| axis.weight) {
            texels = texels.chunks(2).map(|pair| Texel::mix(pair[0], pair[1], weight)).collect();
        }
        match axes[..] {
            [Axis { unwrapped: x, weight: Some(across), .. }, Axis { unwrapped: y, weight: Some(up), .. }]
                if self.shape.seamless =>
            {
                let last = self.size(0, level) - 1;
                let leaves_face = !(x.lt_unsigned(last) & y.lt_unsigned(last)) & !nearest;
                texels[0].replaced(leaves_face, || {
                    let taps = self.across_faces(level, [x, y]);
                    Texel::mix(Texel::mix(taps[0], taps[1], across), Texel::mix(taps[2], taps[3], across), up)
                })
            }
            _ => texels[0],
        }
    }

    fn filter_rows(&self, axis: &Axis, level: I32, rows: &[(I32, Mask)]) -> Vec<Texel> {
        // All indices come first, so that they have reached the cache by the time that loads need them.
        let indices: Vec<I32> = rows.iter().map(|&(start, _)| start + self.step(0, level, axis.texels[0])).collect();
        let decode = |words: Words, row: usize, side: usize| self.decode(words, rows[row].1 | axis.outside[side]);
        let Some(weight) = axis.weight else {
            return indices.iter().enumerate().map(|(row, &index)| decode(self.read(index), row, 0)).collect();
        };
        let pairs: Vec<[Words; 2]> = indices.iter().map(|&index| self.read_pair(index)).collect();
        // A texel with no weight may be anything but an infinity. Past these edges, the second has none.
        let may_be_anything = self.shape.format.number != Number::Float
            && matches!(axis.wrap, Wrap::Repeat | Wrap::MirroredRepeat | Wrap::ClampToEdge);
        let is_same = if may_be_anything { false.into() } else { axis.texels[0].eq(axis.texels[1]) };
        let mut seconds: Vec<Words> =
            pairs.iter().map(|&[first, next]| from_fn(|word| is_same.select(first[word], next[word]))).collect();
        if axis.wrap == Wrap::Repeat {
            let patched: Vec<_> = seconds.iter().map(|second| second.map(Var::new)).collect();
            if_any(axis.wraps_around, || {
                for (second, &(start, _)) in patched.iter().zip(rows) {
                    second.iter().zip(self.read(start + axis.texels[1])).for_each(|(var, word)| var.set(word));
                }
            });
            seconds = patched.into_iter().map(|second| second.map(Var::get)).collect();
        }
        (0..rows.len())
            .map(|row| Texel::mix(decode(pairs[row][0], row, 0), decode(seconds[row], row, 1), weight))
            .collect()
    }

    /// Four texels from `corner` on, row by row, of which some lie on other faces of a cube.
    pub(super) fn across_faces(&self, level: I32, corner: [I32; 2]) -> [Texel; 4] {
        let size = self.size(0, level);
        let places: [[I32; 2]; 4] = from_fn(|tap| [corner[0] + (tap % 2) as i32, corner[1] + (tap / 2) as i32]);
        let taps = places.map(|place| {
            let (face, [x, y]) = cube::unfold(self.layer - self.first_face, place, size);
            self.decode(self.read(self.start(level, self.first_face + face) + self.step(1, level, y) + x), false.into())
        });
        if self.shape.format.number.is_integer() {
            return taps;
        }
        // Only three texels meet at a corner of the cube, and their mean stands for the fourth.
        from_fn(|tap| {
            let is_missing = !(places[tap][0].lt_unsigned(size) | places[tap][1].lt_unsigned(size));
            let neighbours = Texel::mix(taps[tap ^ 1], taps[tap ^ 2], Weight::constant(0.5));
            Texel::select(is_missing, Texel::mix(neighbours, taps[tap ^ 3], Weight::constant(1.0 / 3.0)), taps[tap])
        })
    }

    pub(super) fn decode(&self, words: Words, outside: Mask) -> Texel {
        let (format, border) = (self.shape.format, self.field(offset_of!(TextureDescriptor, border)));
        if format.base == Base::Depth {
            let (depth, stored) = (format.depth(), outside.select(border, words[0]));
            let value = match (self.shape.compare, self.reference) {
                (Some(compare), Some(reference)) if depth == DepthFormat::Float => {
                    compare.floats(reference, stored.as_f32()).to_f32()
                }
                (Some(compare), Some(reference)) => {
                    let reference = texels::depth_word(depth, reference.saturate() * depth.scale());
                    compare.ints(texels::ordered_depth(depth, reference), texels::ordered_depth(depth, stored)).to_f32()
                }
                _ => texels::depth_value(depth, stored),
            };
            return Texel::Floats([value; 4]);
        }
        if self.filters_bytes() {
            return Texel::unpack(outside.select(border, texels::to_bytes(format, words[0])));
        }
        let components = texels::decode(format, words);
        Texel::Floats(from_fn(|i| {
            outside.select(self.field(offset_of!(TextureDescriptor, border_color) + 4 * i).as_f32(), components[i])
        }))
    }
}
