//! From a fragment's footprint to a level of detail, and from that to the levels that are read.

use std::array::from_fn;
use std::mem::offset_of;

use super::texel::{Texel, Weight};
use super::{Filter, Lookup, TextureKind};
use crate::ir::math::{lerp, log2};
use crate::ir::{F32, I32, Lanes, Mask, Var, break_if_none, repeat};
use crate::pipeline::layout::TextureDescriptor;

/// Straight between powers of two, which is within a twentieth of a level. NaN counts as zero, as its sign
/// differs between CPUs.
fn half_log2(x: F32) -> F32 {
    x.max(0.0).bits().to_f32().mul_add(0.5 / (1 << 23) as f32, -63.5)
}

impl Lookup<'_> {
    /// The bias, the least and the greatest level of detail.
    fn lod_settings(&self) -> [F32; 3] {
        [
            offset_of!(TextureDescriptor, lod_bias),
            offset_of!(TextureDescriptor, min_lod),
            offset_of!(TextureDescriptor, max_lod),
        ]
        .map(|offset| self.field(offset).as_f32())
    }

    /// The level that a lookup would read, and its level of detail before any clamp.
    pub(super) fn query_lod(&self, gradients: Option<[[F32; 3]; 2]>, extra_bias: F32) -> [F32; 4] {
        let [bias, min, max] = self.lod_settings();
        let footprint = gradients.map_or(1.0.into(), |[dx, dy]| self.squared_texels(dx).max(self.squared_texels(dy)));
        let lod = log2(footprint.max(f32::MIN_POSITIVE)).mul_add(0.5, bias + extra_bias);
        let level = lod.clamp(min, max).clamp(0.0, self.last_level().to_f32());
        let zero = F32::from(0.0);
        match self.shape.mip {
            None => [zero, lod, zero, zero],
            Some(Filter::Nearest) => [(level + 0.5).ceil() - 1.0, lod, zero, zero],
            Some(Filter::Linear) => [level, lod, zero, zero],
        }
    }

    /// See `Reading::Nearest`.
    pub(super) fn nearest_texel(&self, [level, lod, ..]: [F32; 4]) -> [F32; 4] {
        let nearest = level.round_to_int().clamp(0, self.last_level());
        let index = (0..self.shape.kind.axes()).fold(
            (self.start(nearest, self.layer), Mask::from(false)),
            |(index, outside), number| {
                let axis = self.axis(number, nearest, true.into());
                (index + self.step(number, nearest, axis.texels[0]), outside | axis.outside[0])
            },
        );
        [level, lod, (index.0 | index.1.bits()).as_f32(), 0.0.into()]
    }

    /// The squared length of a step, in texels of the base level.
    pub(super) fn squared_texels(&self, gradient: [F32; 3]) -> F32 {
        (0..self.shape.kind.axes()).fold(0.0.into(), |sum, axis| {
            let texels = match self.shape.kind {
                TextureKind::Rectangle => gradient[axis],
                _ => gradient[axis] * self.base_size(axis).to_f32(),
            };
            texels.mul_add(texels, sum)
        })
    }

    /// The squared length of the longer step to a neighbouring fragment. Signs do not matter, which saves shuffles.
    pub(super) fn own_footprint(&self) -> F32 {
        let steps = |other: fn(F32) -> F32| self.coords.map(|coord| coord - other(coord));
        let [x, y] = [steps(|coord| coord.permute([1, 0, 3, 2])), steps(|coord| coord.bits().swap_rows().as_f32())];
        self.squared_texels(x).max(self.squared_texels(y))
    }

    /// Averages lookups along the longer axis of the pixel's footprint.
    pub(super) fn anisotropic(&self, [dx, dy]: [[F32; 3]; 2], bias: F32) -> [F32; 4] {
        let [x, y] = [dx, dy].map(|gradient| self.squared_texels(gradient));
        let longer = x.max(y);
        let limit = self.field(offset_of!(TextureDescriptor, max_anisotropy)).as_f32();
        // Taps less than a texel apart add nothing, and a footprint that is nearly round needs only one.
        let ratio = (longer / x.min(y).max(1.0)).sqrt().clamp(1.0, limit);
        let taps = (ratio - 0.1).ceil();
        let share = 1.0 / taps;
        // Dividing by the rounded count would alias across the footprint, and sharpen abruptly with each new tap.
        let lod = half_log2(longer / (ratio * ratio)) + bias;
        let axis: [F32; 3] = from_fn(|i| x.gt(y).select(dx[i], dy[i]));

        let (done, means) = (Var::new(F32::from(0.0)), [(); 4].map(|()| Var::new(F32::from(0.0))));
        repeat(|| {
            let along = (done.get() + 0.5).mul_add(share, -0.5);
            let tap = Lookup { coords: from_fn(|i| axis[i].mul_add(along, self.coords[i])), ..*self }.at_lod(lod);
            // A running mean of equal taps is exactly their value, which a sum of shares is not.
            let weight = done.get().lt(taps).select(1.0 / (done.get() + 1.0), 0.0.into());
            means.iter().zip(tap).for_each(|(mean, channel)| mean.set(lerp(mean.get(), channel, weight)));
            done.set(done.get() + 1.0);
            break_if_none(done.get().lt(taps));
        });
        means.map(Var::get)
    }

    pub(super) fn at_footprint(&self, squared_texels: F32, bias: F32) -> [F32; 4] {
        if self.shape.adjusts_lod || bias.constant() != Some(0.0) {
            return self.at_lod(half_log2(squared_texels) + bias);
        }
        // `half_log2`, which is nothing but the float's own bits.
        let above_one = squared_texels.max(1.0).bits() - (1f32.to_bits() as i32 - 0x8000);
        self.at_fixed_lod((above_one >> 16).min(self.last_level() << 8), !squared_texels.gt(1.0))
    }

    pub(super) fn at_lod(&self, mut lod: F32) -> [F32; 4] {
        if self.shape.adjusts_lod {
            let [bias, min, max] = self.lod_settings();
            lod = (lod + bias).clamp(min, max);
        }
        let scaled = lod.clamp(0.0, self.last_level().to_f32()) * 256.0;
        // Rounding up keeps the choice of the nearest level exact.
        let fixed = if self.shape.mip == Some(Filter::Nearest) { scaled.ceil() } else { scaled };
        self.at_fixed_lod(fixed.round_to_int(), lod.le(0.0))
    }

    /// The level of detail is in 256ths, and among the levels.
    fn at_fixed_lod(&self, fixed: I32, magnified: Mask) -> [F32; 4] {
        let (shape, last_level) = (self.shape, self.last_level());
        let nearest =
            magnified.select(Mask::from(shape.mag == Filter::Nearest), Mask::from(shape.min == Filter::Nearest));
        match shape.mip {
            None => self.in_level(0.into(), nearest),
            Some(Filter::Nearest) => self.in_level((fixed + 127) >> 8, nearest),
            Some(Filter::Linear) => {
                let (level, weight) = (fixed >> 8, Weight::of_fixed(fixed));
                let finer = self.in_level(level, nearest);
                finer.replaced((fixed & 0xff).gt(0), || {
                    Texel::mix(finer, self.in_level((level + 1).min(last_level), nearest), weight)
                })
            }
        }
        .floats()
    }
}
