//! Texture lookups.

use std::array::from_fn;

use super::Lowering;
use super::memory::for_each_slot;
use crate::glsl::builtins::{Access, Lookup};
use crate::ir::{F32, I32, Lanes};
use crate::pipeline::shader::{Fetch, Lod, Reading, Sample};

pub fn padded<T: Lanes>(vector: &[I32]) -> [T; 3] {
    from_fn(|axis| T::from_bits(vector.get(axis).copied().unwrap_or(0.into())))
}

impl Lowering<'_> {
    /// Those that the lookup may be in, each with the word of its uniform.
    pub(super) fn texture_slots(&self, lookup: Lookup) -> Vec<(usize, usize)> {
        let samplers = self.executable.samplers.iter().enumerate();
        samplers.filter(|(_, slot)| slot.sampler == lookup.sampler).map(|(index, slot)| (index, slot.word)).collect()
    }

    /// Returns the first `length` components of the result.
    pub(super) fn lookup(&mut self, lookup: Lookup, operands: &[Vec<I32>], length: usize) -> Vec<I32> {
        let bindings = self.kernel.bindings();
        for_each_slot(self.texture_slots(lookup), operands[0][0], length, |slot, _| {
            let texel = match lookup.access {
                Access::Size => {
                    return bindings.texture_size(slot, operands.get(1).map_or(0.into(), |level| level[0])).into();
                }
                Access::Levels | Access::Samples => return vec![bindings.texture_size(slot, 0.into())[3]],
                Access::Fetch => bindings.fetch(fetch(slot, lookup, operands)),
                // Each offset gives the texel at the lower left of its own footprint, which a gather puts last.
                _ if lookup.four_offsets => from_fn(|texel| {
                    let offsets = &operands[lookup.offset_operand(operands.len()).unwrap_or(0)];
                    bindings
                        .sample(Sample { offset: padded(&offsets[2 * texel..][..2]), ..sample(slot, lookup, operands) })
                        [3]
                }),
                _ => bindings.sample(Sample { is_scalar: length == 1, ..sample(slot, lookup, operands) }),
            };
            texel.map(F32::bits).into()
        })
    }
}

fn offset(lookup: Lookup, operands: &[Vec<I32>]) -> [I32; 3] {
    padded(lookup.offset_operand(operands.len()).map_or(&[], |index| &operands[index]))
}

pub fn fetch(slot: usize, lookup: Lookup, operands: &[Vec<I32>]) -> Fetch {
    let (point, layer) = operands[1].split_at(lookup.sampler.coordinates());
    let (point, offset) = (padded::<I32>(point), offset(lookup, operands));
    let third_if = |is_given: bool| if is_given { operands[2][0] } else { 0.into() };
    Fetch {
        slot,
        coords: from_fn(|axis| point[axis] + offset[axis]),
        layer: padded(layer)[0],
        level: third_if(lookup.sampler.has_levels()),
        sample: third_if(lookup.sampler.is_multisampled()),
    }
}

pub fn sample(slot: usize, lookup: Lookup, operands: &[Vec<I32>]) -> Sample {
    let mut point = operands[1].clone();
    if lookup.projective
        && let Some(q) = point.pop()
    {
        point.iter_mut().for_each(|component| *component = (component.as_f32() * (1.0 / q.as_f32())).bits());
    }
    let lod = match lookup.access {
        Access::Bias => Lod::Implicit(operands[operands.len() - 1][0].as_f32()),
        Access::Level => Lod::Explicit(operands[2][0].as_f32()),
        Access::Gradients => Lod::Gradients { dx: padded(&operands[2]), dy: padded(&operands[3]) },
        Access::Gather | Access::GatherComponent => Lod::Explicit(0.0.into()),
        _ => Lod::Implicit(0.0.into()),
    };
    let reading = match lookup.access {
        Access::Gather => Reading::Gather(0),
        Access::GatherComponent => Reading::Gather(operands[operands.len() - 1][0].constant().unwrap_or(0) as u8),
        Access::QueryLod => Reading::Lod,
        _ => Reading::Filtered,
    };
    let (coords, layer) = point[..lookup.point_size().min(point.len())].split_at(lookup.sampler.coordinates());
    let reference =
        || if lookup.has_separate_reference() { operands[2][0] } else { point[lookup.reference_component()] };
    let reference = (lookup.sampler.shadow && reading != Reading::Lod).then(|| reference().as_f32());
    Sample {
        reading,
        layer: padded(layer)[0],
        offset: offset(lookup, operands),
        ..Sample::new(slot, padded(coords), reference, lod)
    }
}
