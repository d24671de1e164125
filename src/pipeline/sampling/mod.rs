//! Texture lookups: the choice of face and levels here, the texels of one level in `level`.

mod cube;
mod level;
mod sampler;
mod texel;

use std::array::from_fn;
use std::mem::offset_of;

pub use sampler::*;

use super::layout::{Resources, TextureDescriptor};
use super::shader::{Lod, Sample};
use crate::image::Channel;
use crate::ir::{F32, I32, Lanes, Mask, Ptr, Var, break_if_none, if_any, repeat};
use crate::pipeline::shader::Fetch;
use crate::pipeline::shader::ShaderStage;
use texel::Texel;

/// One lookup in progress.
#[derive(Clone, Copy)]
struct Lookup<'a> {
    shape: &'a SamplerShape,
    descriptor: Ptr,
    coords: [F32; 3],
    face: I32,
    reference: Option<F32>,
}

pub fn sample(stage: ShaderStage, samplers: &Samplers, request: Sample) -> [F32; 4] {
    let Some(Some(shape)) = samplers.get(request.slot) else { return [0.0, 0.0, 0.0, 1.0].map(F32::from) };
    let descriptor = Resources::at(|r| &r.textures[stage as usize][request.slot]).pointer();
    let reference = request.reference.map(F32::saturate);
    let mut lookup = Lookup { shape, descriptor, coords: request.coords, face: 0.into(), reference };

    let (mut gradients, bias) = match request.lod {
        Lod::Implicit(bias) if stage == ShaderStage::Fragment => {
            (Some([request.coords.map(F32::ddx), request.coords.map(F32::ddy)]), bias)
        }
        Lod::Implicit(lod) | Lod::Explicit(lod) => (None, lod),
        Lod::Gradients { dx, dy } => (Some([dx, dy]), 0.0.into()),
    };
    if shape.kind == TextureKind::Cube {
        let face = cube::Face::toward(request.coords);
        (lookup.coords, lookup.face) = (face.coords(), face.number());
        gradients = gradients.map(|both| both.map(|gradient| face.gradient(gradient)));
    }

    let color = match gradients {
        Some(gradients) if shape.anisotropic => lookup.anisotropic(gradients, bias),
        Some(gradients) => {
            let [x, y] = gradients.map(|gradient| lookup.squared_texels(gradient));
            lookup.at_lod(half_log2(x.max(y)) + bias)
        }
        None => lookup.at_lod(bias),
    };
    shape.color_format().channels().map(|channel| match channel {
        Channel::From(index) => color[usize::from(index)],
        Channel::Zero => 0.0.into(),
        Channel::One => 1.0.into(),
    })
}

pub fn fetch(_: ShaderStage, _: &Samplers, _: Fetch) -> [F32; 4] {
    [0.0.into(); 4]
}

pub fn size(_: ShaderStage, _: &Samplers, _: usize, _: I32) -> [I32; 3] {
    [0.into(); 3]
}

/// Straight between powers of two, which is within a twentieth of a level.
fn half_log2(x: F32) -> F32 {
    x.bits().to_f32().mul_add(0.5 / (1 << 23) as f32, -63.5)
}

impl Lookup<'_> {
    fn field(&self, offset: usize) -> I32 {
        self.descriptor.offset(offset).broadcast()
    }

    fn base_size(&self, axis: usize) -> I32 {
        self.field(offset_of!(TextureDescriptor, size) + 4 * axis)
    }

    /// The squared length of a step, in texels of the base level.
    fn squared_texels(&self, gradient: [F32; 3]) -> F32 {
        (0..self.shape.kind.axes()).fold(0.0.into(), |sum, axis| {
            let texels = match self.shape.kind {
                TextureKind::Rectangle => gradient[axis],
                _ => gradient[axis] * self.base_size(axis).to_f32(),
            };
            texels.mul_add(texels, sum)
        })
    }

    /// Averages lookups along the longer axis of the pixel's footprint.
    fn anisotropic(&self, [dx, dy]: [[F32; 3]; 2], bias: F32) -> [F32; 4] {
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

        let (done, sums) = (Var::new(F32::from(0.0)), [(); 4].map(|()| Var::new(F32::from(0.0))));
        repeat(|| {
            let along = (done.get() + 0.5).mul_add(share, -0.5);
            let tap = Lookup { coords: from_fn(|i| axis[i].mul_add(along, self.coords[i])), ..*self }.at_lod(lod);
            let weight = done.get().lt(taps).select(share, 0.0.into());
            sums.iter().zip(tap).for_each(|(sum, channel)| sum.set(channel.mul_add(weight, sum.get())));
            done.set(done.get() + 1.0);
            break_if_none(done.get().lt(taps));
        });
        sums.map(Var::get)
    }

    fn at_lod(&self, mut lod: F32) -> [F32; 4] {
        let shape = self.shape;
        if shape.adjusts_lod {
            let [bias, min, max] = [
                offset_of!(TextureDescriptor, lod_bias),
                offset_of!(TextureDescriptor, min_lod),
                offset_of!(TextureDescriptor, max_lod),
            ]
            .map(|offset| self.field(offset).as_f32());
            lod = (lod + bias).clamp(min, max);
        }
        let switch_over =
            if (shape.mag, shape.min) == (Filter::Linear, Filter::Nearest) && shape.mip.is_some() { 0.5 } else { 0.0 };
        let magnified = lod.le(switch_over);
        let nearest =
            magnified.select(Mask::from(shape.mag == Filter::Nearest), Mask::from(shape.min == Filter::Nearest));
        if switch_over > 0.0 {
            lod = magnified.select(0.0.into(), lod);
        }
        let last_level = self.field(offset_of!(TextureDescriptor, last_level));
        let lod = lod.clamp(0.0, last_level.to_f32());

        match shape.mip {
            None => self.in_level(0.into(), nearest),
            Some(Filter::Nearest) => self.in_level((lod - 0.5).ceil().round_to_int(), nearest),
            Some(Filter::Linear) => {
                let fixed = (lod * 256.0).round_to_int();
                let (level, weight) = (fixed >> 8, fixed & 0xff);
                let finer = self.in_level(level, nearest);
                let result: Vec<_> = finer.parts().into_iter().map(Var::new).collect();
                if_any(weight.gt(0), || {
                    let mixed = Texel::mix(finer, self.in_level((level + 1).min(last_level), nearest), weight);
                    result.iter().zip(mixed.parts()).for_each(|(var, part)| var.set(part));
                });
                finer.with_parts(&result.into_iter().map(Var::get).collect::<Vec<_>>())
            }
        }
        .floats()
    }
}
