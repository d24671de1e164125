//! Texture lookups: the choice of face and layer here, of levels in `lod`, and of texels in `level`.

mod cube;
mod gather;
mod level;
mod lod;
mod memory;
mod sampler;
mod sketch;
mod texel;
mod wrap;

use std::array::from_fn;
use std::mem::offset_of;

pub use sampler::*;

use super::layout::{Resources, TextureDescriptor};
use super::shader::{Fetch, Lod, Reading, Sample, ShaderStage};
use super::{SAMPLES, fragment, texels};
use crate::image::{Base, Layout};
use crate::ir::{F32, I32, Mask, Ptr};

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
            Reading::Lod | Reading::Nearest => [0.0.into(); 4],
        };
    };
    let (mut lookup, shape) = (
        Lookup { coords: request.coords, offset: request.offset, reference: request.reference, ..lookup },
        lookup.shape,
    );
    if shape.is_solid && request.reading == Reading::Filtered {
        return lookup.finish(&request, lookup.only_color());
    }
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
        Reading::Nearest => return lookup.nearest_texel(lookup.query_lod(gradients, bias)),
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
    let lookup = Lookup { shape, ..lookup };
    let (index, inside) = locate(stage, samplers, request);
    let is_cell = stage == ShaderStage::Fragment
        && (shape.kind, shape.layout, shape.border, request.level.constant())
            == (TextureKind::TwoD, Layout::Linear, false, Some(0))
        && !shape.is_sketched
        && fragment::is_own_pixel([request.coords[0], request.coords[1]]);
    let components =
        lookup.decode(if is_cell { lookup.read_cell(index) } else { lookup.read(index) }, false.into()).floats();
    texels::swizzle(shape.swizzle, shape.format, components.map(|value| inside.select(value, 0.0.into())))
}

/// Every lane gets the index of some texel of the texture, and the mask tells which asked for that one.
pub fn locate(stage: ShaderStage, samplers: &Samplers, request: Fetch) -> (I32, Mask) {
    let Some(lookup) = Lookup::new(stage, samplers, request.slot) else { return (0.into(), true.into()) };
    let (shape, mut inside) = (lookup.shape, Mask::from(true));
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
    (index, inside)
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

impl Lookup<'_> {
    /// Of an array: its layers, or its cubes.
    fn elements(&self) -> I32 {
        // A sixth in fixed point, which is exact for any number of layers that a texture can have.
        if self.shape.kind.is_cube() { (self.base_size(2) * 43691) >> 18 } else { self.base_size(2) }
    }

    /// Of a solid texture. Whether one counts as that depends on its history, so no bit of a result may tell.
    fn only_color(&self) -> [F32; 4] {
        let color = self.decode([self.texels().broadcast().as_if_varying(); 4], false.into()).floats();
        // A mean of floats is no product, which a sum could fuse with.
        if self.shape.anisotropic || !self.filters_bytes() { color.map(|channel| channel.max(0.0)) } else { color }
    }

    fn finish(&self, request: &Sample, color: [F32; 4]) -> [F32; 4] {
        let is_alone = request.is_scalar && self.shape.base == Base::Alpha;
        if is_alone { [color[0]; 4] } else { texels::swizzle(self.shape.swizzle, self.shape.format, color) }
    }
}
