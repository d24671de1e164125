//! Wrapping, fetching and filtering within one level.
//!
//! A linear filter reads each row's two texels with one load, and patches up the lanes where they are not adjacent.

use std::array::from_fn;
use std::mem::offset_of;

use super::texel::Texel;
use super::{Lookup, TextureKind, Wrap};
use crate::image::Format;
use crate::ir::math::pow;
use crate::ir::{F32, I32, Mask, Ptr, Var, if_any};
use crate::pipeline::layout::{MAX_LEVELS, TextureDescriptor};

/// The texels that a lookup touches along one axis.
#[derive(Clone, Copy)]
struct Axis {
    /// Always inside the image.
    texels: [I32; 2],
    /// Where the border colour stands in.
    outside: [Mask; 2],
    /// The low byte is the share of the second texel. Without it, only the first counts.
    weight: Option<I32>,
    wrap: Wrap,
}

impl Lookup<'_> {
    /// Lanes in `nearest` take one texel, and the others filter.
    pub(super) fn in_level(&self, level: I32, nearest: Mask) -> Texel {
        let table = |offset: usize| self.descriptor.offset(offset);
        let offsets = table(offset_of!(TextureDescriptor, offsets));
        let start = match self.shape.kind {
            TextureKind::Cube => offsets.gather(self.face * MAX_LEVELS as i32 + level, 4),
            _ => offsets.lookup(level),
        };
        let pitches = [offset_of!(TextureDescriptor, pitches), offset_of!(TextureDescriptor, layer_pitches)];
        let axes: Vec<Axis> = (0..self.shape.kind.axes()).map(|axis| self.axis(axis, level, nearest)).collect();
        let pitches = pitches.map(|offset| table(offset).lookup(level));

        // The rows to read, with whether each is outside. Neighbours in the list differ along the second axis.
        let mut rows = vec![(start, Mask::from(false))];
        for (axis, pitch) in axes[1..].iter().zip(pitches) {
            let sides = 0..1 + usize::from(axis.weight.is_some());
            let moved = |side: usize| {
                rows.iter()
                    .map(move |&(start, outside)| (start + axis.texels[side] * pitch, outside | axis.outside[side]))
            };
            rows = sides.flat_map(moved).collect();
        }
        if self.shape.floats {
            let index = rows[0].0 + axes[0].texels[0];
            return Texel::Floats(from_fn(|i| self.texels().gather(index + pitches[1] * i as i32, 4).as_f32()));
        }
        let mut texels = self.filter_rows(&axes[0], &rows);
        for weight in axes[1..].iter().filter_map(|axis| axis.weight) {
            texels = texels.chunks(2).map(|pair| Texel::mix(pair[0], pair[1], weight)).collect();
        }
        texels[0]
    }

    fn axis(&self, axis: usize, level: I32, nearest: Mask) -> Axis {
        let shape = self.shape;
        let size = (self.base_size(axis) >> level).max(1);
        let (extent, last, wrap) = (size.to_f32(), size - 1, shape.wrap[axis]);
        let coord = self.coords[axis];
        let (coord, scale) = match wrap {
            _ if shape.kind == TextureKind::Rectangle => (coord, F32::from(1.0)),
            Wrap::Repeat => (coord.fract(), extent),
            Wrap::MirroredRepeat => (1.0 - (coord * 0.5).fract().mul_add(2.0, -1.0).abs(), extent),
            _ => (coord, extent),
        };

        // The clamps also turn NaN into a number, so every index ends up inside the image.
        let (first, weight) = if nearest.constant() == Some(true) {
            let texel = coord * scale;
            match wrap {
                Wrap::ClampToBorder => (texel.floor().clamp(-1.0, extent).round_to_int(), None),
                _ => (texel.clamp(0.0, last.to_f32()).truncate_to_int(), None),
            }
        } else {
            // In 256ths of a texel, from the centre of the first.
            let mut place = coord.mul_add(scale * 256.0, -128.0);
            if nearest.constant().is_none() {
                let snapped = (coord * scale).floor();
                let snapped = if wrap == Wrap::ClampToBorder { snapped } else { snapped.clamp(0.0, last.to_f32()) };
                place = nearest.select(snapped * 256.0, place);
            }
            let fixed = match wrap {
                Wrap::Repeat => place.max(-128.0),
                Wrap::MirroredRepeat | Wrap::ClampToEdge => place.clamp(0.0, extent.mul_add(256.0, -256.0)),
                Wrap::Clamp => place.clamp(-128.0, extent.mul_add(256.0, -128.0)),
                Wrap::ClampToBorder => place.clamp(-256.0, extent * 256.0),
            }
            .round_to_int();
            (fixed.shr_signed(8), Some(fixed))
        };

        let second = first + 1;
        let mut outside = [Mask::from(false); 2];
        let texels = match wrap {
            Wrap::Repeat if weight.is_some() => [first.min_unsigned(last), second.gt(last).select(0.into(), second)],
            Wrap::Repeat | Wrap::MirroredRepeat | Wrap::ClampToEdge => [first, second.min(last)],
            Wrap::Clamp if weight.is_none() => [first, first],
            Wrap::Clamp | Wrap::ClampToBorder if shape.border => [first, second.min(size)],
            Wrap::Clamp | Wrap::ClampToBorder => {
                let texels = [first.clamp(0, last), second.min(last)];
                outside = [texels[0].ne(first), texels[1].ne(second)];
                texels
            }
        };
        Axis { texels: texels.map(|texel| texel + i32::from(shape.border)), outside, weight, wrap }
    }

    fn texels(&self) -> Ptr {
        self.descriptor.offset(offset_of!(TextureDescriptor, address)).pointer()
    }

    fn filter_rows(&self, axis: &Axis, rows: &[(I32, Mask)]) -> Vec<Texel> {
        let texels = self.texels();
        // All indices come first, so that they have reached the cache by the time that loads need them.
        let indices: Vec<I32> = rows.iter().map(|&(start, _)| start + axis.texels[0]).collect();
        let decode = |word: I32, row: usize, side: usize| self.decode(word, rows[row].1 | axis.outside[side]);
        let Some(weight) = axis.weight else {
            return indices.iter().enumerate().map(|(row, &index)| decode(texels.gather(index, 4), row, 0)).collect();
        };
        let pairs: Vec<[I32; 2]> = indices.iter().map(|&index| texels.gather2(index, 4)).collect();
        let seconds: Vec<I32> = match axis.wrap {
            // Past the edge, the second texel has no weight.
            Wrap::MirroredRepeat | Wrap::ClampToEdge => pairs.iter().map(|&[_, next]| next).collect(),
            Wrap::Clamp | Wrap::ClampToBorder => {
                pairs.iter().map(|&[first, next]| axis.texels[0].eq(axis.texels[1]).select(first, next)).collect()
            }
            Wrap::Repeat => {
                let seconds: Vec<_> = pairs.iter().map(|&[_, next]| Var::new(next)).collect();
                if_any(axis.texels[1].eq(i32::from(self.shape.border)), || {
                    seconds
                        .iter()
                        .zip(rows)
                        .for_each(|(second, &(start, _))| second.set(texels.gather(start + axis.texels[1], 4)));
                });
                seconds.into_iter().map(Var::get).collect()
            }
        };
        (0..rows.len())
            .map(|row| Texel::mix(decode(pairs[row][0], row, 0), decode(seconds[row], row, 1), weight))
            .collect()
    }

    fn decode(&self, word: I32, outside: Mask) -> Texel {
        let border = |channel: usize| self.field(offset_of!(TextureDescriptor, border_color) + 4 * channel).as_f32();
        if self.shape.format == Format::Depth {
            let stored = outside.select(self.field(offset_of!(TextureDescriptor, border)), word);
            let value = match (self.shape.compare, self.reference) {
                (Some(compare), Some(reference)) => {
                    compare.ints((reference * Format::DEPTH_MAX as f32).round_to_int(), stored).to_f32()
                }
                _ => stored.to_f32() / Format::DEPTH_MAX as f32,
            };
            return Texel::Floats([value; 4]);
        }
        if self.shape.srgb {
            let encoded = Texel::unpack(word).floats();
            return Texel::Floats(from_fn(|i| {
                outside.select(border(i), if i < 3 { linearize(encoded[i]) } else { encoded[i] })
            }));
        }
        Texel::unpack(outside.select(self.field(offset_of!(TextureDescriptor, border)), word))
    }
}

fn linearize(srgb: F32) -> F32 {
    srgb.le(0.04045).select(srgb * (1.0 / 12.92), pow((srgb + 0.055) / 1.055, 2.4.into()))
}
