//! From a coordinate to the texels that it touches along one axis.

use super::texel::Weight;
use super::{Lookup, TextureKind, Wrap};
use crate::image::Number;
use crate::ir::{F32, I32, Lanes, Mask};

#[derive(Clone, Copy)]
pub struct Axis {
    /// Always inside the image.
    pub texels: [I32; 2],
    /// The first texel before wrapping, from -1 to the size.
    pub unwrapped: I32,
    /// Where the second texel is at the other end of the image.
    pub wraps_around: Mask,
    /// Where the border colour stands in.
    pub outside: [Mask; 2],
    /// Without it, only the first texel counts.
    pub weight: Option<Weight>,
    pub wrap: Wrap,
}

impl Axis {
    /// Has the first texel stand in for a second that has no weight. Zero times an infinity would be NaN, where GPUs
    /// give the first, and programs leave such things in the unused parts of their tables.
    fn without_idle_texel(self, is_seamless: bool) -> Axis {
        let Some(weight) = self.weight else { return self };
        let ([first, second], has_weight) = (self.texels, weight.exact.gt(0.0));
        let second = match self.wrap {
            // The last texel has no weight to give away.
            Wrap::ClampToEdge | Wrap::MirroredRepeat if !is_seamless => first - has_weight.bits(),
            _ => has_weight.select(second, first),
        };
        Axis { texels: [first, second], ..self }
    }
}

/// A level along one axis. Clamping to it also turns NaN into a number, so every index ends up inside the image.
#[derive(Clone, Copy)]
struct Span {
    extent: F32,
    last: I32,
    /// Texels for each unit of a coordinate.
    per_unit: F32,
    wrap: Wrap,
}

impl Span {
    fn nearest_texel(self, coord: F32) -> I32 {
        let texel = coord * self.per_unit;
        match self.wrap {
            Wrap::ClampToBorder => texel.floor().clamp(-1.0, self.extent).round_to_int(),
            _ => texel.clamp(0.0, self.last.to_f32()).truncate_to_int(),
        }
    }
}

impl Lookup<'_> {
    /// Like `axis`, for texels that are weighed.
    pub(super) fn filtered_axis(&self, axis: usize, level: I32, nearest: Mask) -> Axis {
        let axis = self.axis(axis, level, nearest);
        if self.shape.format.number == Number::Float { axis.without_idle_texel(self.shape.seamless) } else { axis }
    }

    /// Lanes in `nearest` take one texel, and the others filter.
    pub(super) fn axis(&self, axis: usize, level: I32, nearest: Mask) -> Axis {
        let shape = self.shape;
        let size = self.size(axis, level);
        let (extent, last) = (size.to_f32(), size - 1);
        let per_unit = if shape.kind == TextureKind::Rectangle { F32::from(1.0) } else { extent };
        let coord = match self.offset[axis].constant() {
            Some(0) => self.coords[axis],
            _ => self.coords[axis] + self.offset[axis].to_f32() / per_unit,
        };
        let (coord, wrap) = match shape.wrap[axis] {
            Wrap::Repeat => (coord.fract(), Wrap::Repeat),
            Wrap::MirroredRepeat => (1.0 - (coord * 0.5).fract().mul_add(2.0, -1.0).abs(), Wrap::MirroredRepeat),
            Wrap::MirrorClampToEdge => (coord.abs(), Wrap::ClampToEdge),
            wrap => (coord, wrap),
        };

        let span = Span { extent, last, per_unit, wrap };
        let (first, weight) = match nearest.constant() {
            Some(true) => (span.nearest_texel(coord), None),
            _ => {
                let (first, weight) = self.first_of_two(span, coord, nearest);
                (first, Some(weight))
            }
        };

        let second = first + 1;
        let (mut outside, mut wraps_around) = ([Mask::from(false); 2], Mask::from(false));
        let texels = match wrap {
            _ if shape.seamless => [first.max(0), second.min(last)],
            Wrap::Repeat if weight.is_some() => {
                let first = first.min_unsigned(last);
                wraps_around = first.eq(last);
                [first, wraps_around.select(0.into(), first + 1)]
            }
            Wrap::Repeat | Wrap::MirroredRepeat | Wrap::ClampToEdge | Wrap::MirrorClampToEdge => {
                [first, second.min(last)]
            }
            Wrap::Clamp if weight.is_none() => [first, first],
            Wrap::Clamp | Wrap::ClampToBorder if shape.border => [first, second.min(size)],
            Wrap::Clamp | Wrap::ClampToBorder => {
                let texels = [first.clamp(0, last), second.min(last)];
                outside = [texels[0].ne(first), texels[1].ne(second)];
                texels
            }
        };
        Axis {
            texels: texels.map(|texel| texel + i32::from(shape.border)),
            unwrapped: first,
            wraps_around,
            outside,
            weight,
            wrap,
        }
    }

    /// The first of the texels that a filter weighs, before wrapping, and the weight of the other.
    fn first_of_two(&self, Span { extent, last, per_unit, wrap }: Span, coord: F32, nearest: Mask) -> (I32, Weight) {
        // From the centre of the first texel: in 256ths, as GPUs have it, unless texels are full floats.
        let is_fixed = self.shape.format.bits[0] <= 16;
        let steps = if is_fixed { 256.0 } else { 1.0 };
        let mut place = coord.mul_add(per_unit * steps, -0.5 * steps);
        if nearest.constant().is_none() {
            let snapped = (coord * per_unit).floor();
            let snapped = if wrap == Wrap::ClampToBorder { snapped } else { snapped.clamp(0.0, last.to_f32()) };
            place = nearest.select(snapped * steps, place);
        }
        let place = match wrap {
            // Wrapping clamps the index, and the weight that NaN gives is zero.
            Wrap::Repeat if is_fixed => place,
            Wrap::Repeat => place.max(-0.5 * steps),
            Wrap::MirroredRepeat | Wrap::ClampToEdge if !self.shape.seamless => {
                place.clamp(0.0, extent.mul_add(steps, -steps))
            }
            Wrap::ClampToBorder => place.clamp(-steps, extent * steps),
            _ => place.clamp(-0.5 * steps, extent.mul_add(steps, -0.5 * steps)),
        };
        let fixed = place.round_to_int();
        match is_fixed {
            true => (fixed.shr_signed(8), Weight::of_fixed(fixed)),
            false => (place.floor().round_to_int(), Weight { fixed, exact: place.fract() }),
        }
    }
}
