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
        self.filter(&axes, &pitches.map(|offset| table(offset).lookup(level)), start, false.into())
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

    /// Filters along the last axis, between the results for the axes before it.
    fn filter(&self, axes: &[Axis], pitches: &[I32; 2], start: I32, outside: Mask) -> Texel {
        let (axis, rest) = axes.split_last().expect("a texture has an axis");
        if rest.is_empty() {
            return self.filter_row(axis, start, outside);
        }
        let side = |n: usize| {
            self.filter(rest, pitches, start + axis.texels[n] * pitches[rest.len() - 1], outside | axis.outside[n])
        };
        axis.weight.map_or_else(|| side(0), |weight| Texel::mix(side(0), side(1), weight))
    }

    fn filter_row(&self, axis: &Axis, start: I32, outside: Mask) -> Texel {
        let texels: Ptr = self.descriptor.offset(offset_of!(TextureDescriptor, address)).pointer();
        let Some(weight) = axis.weight else {
            return self.decode(texels.gather(start + axis.texels[0], 4), outside | axis.outside[0]);
        };
        let [first, next] = texels.gather2(start + axis.texels[0], 4);
        let second = match axis.wrap {
            // Past the edge, the second texel has no weight.
            Wrap::MirroredRepeat | Wrap::ClampToEdge => next,
            Wrap::Clamp | Wrap::ClampToBorder => axis.texels[0].eq(axis.texels[1]).select(first, next),
            Wrap::Repeat => {
                let second = Var::new(next);
                let wraps = axis.texels[1].eq(i32::from(self.shape.border));
                if_any(wraps, || second.set(texels.gather(start + axis.texels[1], 4)));
                second.get()
            }
        };
        let [first, second] = [(first, 0), (second, 1)].map(|(word, n)| self.decode(word, outside | axis.outside[n]));
        Texel::mix(first, second, weight)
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
