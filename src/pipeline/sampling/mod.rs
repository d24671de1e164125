//! Texture lookups: the choice of face and levels here, the texels of one level in `level`.

mod cube;
mod gather;
mod level;
mod memory;
mod sampler;
mod sketch;
mod texel;
mod wrap;

use std::array::from_fn;
use std::mem::offset_of;

pub use sampler::*;

use super::fragment;
use super::layout::{Resources, TextureDescriptor};
use super::shader::{Lod, Sample};
use super::{SAMPLES, texels};
use crate::image::Base;
use crate::image::Layout;
use crate::ir::math::log2;
use crate::ir::{F32, I32, Lanes, Mask, Ptr, Var, break_if_none, repeat};
use crate::pipeline::shader::Fetch;
use crate::pipeline::shader::Reading;
use crate::pipeline::shader::ShaderStage;
use texel::{Texel, Weight};

/// One lookup in progress.
#[derive(Clone, Copy)]
struct Lookup<'a> {
    shape: &'a SamplerShape,
    descriptor: Ptr,
    coords: [F32; 3],
    /// Each face of a cube is a layer.
    layer: I32,
    /// The layer at which the cube starts, in an array of them.
    first_face: I32,
    offset: [I32; 3],
    reference: Option<F32>,
}

impl<'a> Lookup<'a> {
    fn new(stage: ShaderStage, samplers: &'a Samplers, slot: usize) -> Option<Lookup<'a>> {
        let shape = samplers.get(slot)?.as_ref()?;
        let descriptor = Resources::at(|r| &r.textures[stage as usize][slot]).pointer();
        Some(Lookup {
            shape,
            descriptor,
            coords: [0.0.into(); 3],
            layer: 0.into(),
            first_face: 0.into(),
            offset: [0.into(); 3],
            reference: None,
        })
    }
}

fn no_texture() -> [F32; 4] {
    [0.0, 0.0, 0.0, 1.0].map(F32::from)
}

pub fn sample(stage: ShaderStage, samplers: &Samplers, request: Sample) -> [F32; 4] {
    let Some(lookup) = Lookup::new(stage, samplers, request.slot) else {
        return match request.reading {
            Reading::Filtered => no_texture(),
            Reading::Gather(component) => [no_texture()[usize::from(component)]; 4],
            Reading::Lod => [0.0.into(); 4],
        };
    };
    let (mut lookup, shape) = (
        Lookup { coords: request.coords, offset: request.offset, reference: request.reference, ..lookup },
        lookup.shape,
    );
    if shape.kind.is_array() {
        lookup.layer = (request.layer + 0.5).clamp(0.0, (lookup.elements() - 1).to_f32()).truncate_to_int();
    }

    if let (Lod::Implicit(bias), ShaderStage::Fragment, Reading::Filtered) = (request.lod, stage, request.reading)
        && !shape.kind.is_cube()
        && !shape.anisotropic
    {
        return lookup.finish(&request, lookup.at_footprint(lookup.own_footprint(), bias));
    }
    let (mut gradients, bias) = match request.lod {
        Lod::Implicit(bias) if stage == ShaderStage::Fragment => {
            (Some([request.coords.map(F32::ddx), request.coords.map(F32::ddy)]), bias)
        }
        Lod::Implicit(lod) | Lod::Explicit(lod) => (None, lod),
        Lod::Gradients { dx, dy } => (Some([dx, dy]), 0.0.into()),
    };
    if shape.kind.is_cube() {
        lookup.first_face = lookup.layer * 6;
        let face = cube::Face::toward(request.coords);
        (lookup.coords, lookup.layer) = (face.coords(), lookup.first_face + face.number());
        gradients = gradients.map(|both| both.map(|gradient| face.gradient(gradient)));
    }

    match request.reading {
        Reading::Filtered => {}
        Reading::Gather(component) => return lookup.gather(component.into()),
        Reading::Lod => return lookup.query_lod(gradients, bias),
    }
    let color = match gradients {
        Some(gradients) if shape.anisotropic => lookup.anisotropic(gradients, bias),
        Some(gradients) => {
            let [x, y] = gradients.map(|gradient| lookup.squared_texels(gradient));
            lookup.at_footprint(x.max(y), bias)
        }
        None => lookup.at_lod(bias),
    };
    lookup.finish(&request, color)
}

pub fn fetch(stage: ShaderStage, samplers: &Samplers, request: Fetch) -> [F32; 4] {
    let Some(lookup) = Lookup::new(stage, samplers, request.slot) else { return no_texture() };
    let shape = &SamplerShape { format: lookup.shape.fetched, ..*lookup.shape };
    let (lookup, mut inside) = (Lookup { shape, ..lookup }, Mask::from(true));
    // Every lane reads some texel of the texture, and those that were outside it drop what they read.
    let mut within = |value: I32, count: I32| {
        let is_inside = value.lt_unsigned(count);
        inside = inside & is_inside;
        is_inside.select(value, 0.into())
    };
    let level = if request.level.constant() == Some(0) {
        request.level
    } else {
        within(request.level, lookup.last_level() + 1)
    };
    let mut index =
        lookup.start(level, if shape.kind.is_array() { within(request.layer, lookup.base_size(2)) } else { 0.into() });
    for axis in 0..shape.kind.axes() {
        let size = if shape.kind == TextureKind::Buffer { lookup.base_size(0) } else { lookup.size(axis, level) };
        index = index + lookup.step(axis, level, within(request.coords[axis], size) + i32::from(shape.border));
    }
    if shape.kind.is_multisample() {
        index = index
            + within(request.sample, (SAMPLES as i32).into())
                * lookup.field(offset_of!(TextureDescriptor, sample_pitch));
    }
    let is_cell = stage == ShaderStage::Fragment
        && (shape.kind, shape.layout, shape.border, level.constant())
            == (TextureKind::TwoD, Layout::Linear, false, Some(0))
        && !shape.is_sketched
        && fragment::is_own_pixel([request.coords[0], request.coords[1]]);
    let components =
        lookup.decode(if is_cell { lookup.read_cell(index) } else { lookup.read(index) }, false.into()).floats();
    texels::swizzle(shape.swizzle, shape.format, components.map(|value| inside.select(value, 0.0.into())))
}

pub fn size(stage: ShaderStage, samplers: &Samplers, slot: usize, level: I32) -> [I32; 4] {
    let Some(lookup) = Lookup::new(stage, samplers, slot) else { return [0.into(); 4] };
    from_fn(|axis| match lookup.shape.kind {
        kind if axis == 3 && kind.is_multisample() => (SAMPLES as i32).into(),
        _ if axis == 3 => lookup.last_level() + 1,
        TextureKind::Buffer => lookup.base_size(0),
        kind if axis < kind.axes() => lookup.size(axis, level),
        _ => lookup.elements(),
    })
}

/// Straight between powers of two, which is within a twentieth of a level. NaN counts as zero, as its sign
/// differs between CPUs.
fn half_log2(x: F32) -> F32 {
    x.max(0.0).bits().to_f32().mul_add(0.5 / (1 << 23) as f32, -63.5)
}

impl Lookup<'_> {
    /// Of an array: its layers, or its cubes.
    fn elements(&self) -> I32 {
        // A sixth in fixed point, which is exact for any number of layers that a texture can have.
        if self.shape.kind.is_cube() { (self.base_size(2) * 43691) >> 18 } else { self.base_size(2) }
    }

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
    fn query_lod(&self, gradients: Option<[[F32; 3]; 2]>, extra_bias: F32) -> [F32; 4] {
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

    fn finish(&self, request: &Sample, color: [F32; 4]) -> [F32; 4] {
        let is_alone = request.is_scalar && self.shape.base == Base::Alpha;
        if is_alone { [color[0]; 4] } else { texels::swizzle(self.shape.swizzle, self.shape.format, color) }
    }

    /// The squared length of the longer step to a neighbouring fragment. Signs do not matter, which saves shuffles.
    fn own_footprint(&self) -> F32 {
        let steps = |other: fn(F32) -> F32| self.coords.map(|coord| coord - other(coord));
        let [x, y] = [steps(|coord| coord.permute([1, 0, 3, 2])), steps(|coord| coord.bits().swap_rows().as_f32())];
        self.squared_texels(x).max(self.squared_texels(y))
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

    fn at_footprint(&self, squared_texels: F32, bias: F32) -> [F32; 4] {
        if self.shape.adjusts_lod || bias.constant() != Some(0.0) {
            return self.at_lod(half_log2(squared_texels) + bias);
        }
        // `half_log2`, which is nothing but the float's own bits.
        let above_one = squared_texels.max(1.0).bits() - (1f32.to_bits() as i32 - 0x8000);
        self.at_fixed_lod((above_one >> 16).min(self.last_level() << 8), !squared_texels.gt(1.0))
    }

    fn at_lod(&self, mut lod: F32) -> [F32; 4] {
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
