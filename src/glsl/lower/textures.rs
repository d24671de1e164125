//! Texture lookups.

use std::array::from_fn;

use super::Lowering;
use crate::glsl::builtins::{Access, Lookup};
use crate::ir::{self, F32, I32, Lanes, Var};
use crate::pipeline::shader::{Fetch, Lod, Sample};

fn padded<T: Lanes>(vector: &[I32]) -> [T; 3] {
    from_fn(|axis| T::from_bits(vector.get(axis).copied().unwrap_or(0.into())))
}

impl Lowering<'_> {
    /// Returns the first `length` components of the result.
    pub(super) fn lookup(&mut self, lookup: Lookup, operands: &[Vec<I32>], length: usize) -> Vec<I32> {
        let result: Vec<_> = (0..length).map(|_| Var::new(I32::from(0))).collect();
        // Where the index into an array of samplers is a constant, all but one of these fold away.
        for (slot, sampler) in
            self.executable.samplers.iter().enumerate().filter(|(_, slot)| slot.sampler == lookup.sampler)
        {
            let chosen = operands[0][0].eq(sampler.word as i32);
            ir::if_any(chosen, || {
                let values = match lookup.access {
                    Access::Size => self
                        .kernel
                        .bindings()
                        .texture_size(slot, operands.get(1).map_or(0.into(), |level| level[0]))
                        .to_vec(),
                    Access::Fetch => self.kernel.bindings().fetch(fetch(slot, lookup, operands)).map(F32::bits).into(),
                    _ => self
                        .kernel
                        .bindings()
                        .sample(Sample { is_scalar: length == 1, ..sample(slot, lookup, operands) })
                        .map(F32::bits)
                        .into(),
                };
                result.iter().zip(values).for_each(|(component, value)| component.set_where(chosen, value));
            });
        }
        result.into_iter().map(Var::get).collect()
    }
}

fn offset(lookup: Lookup, operands: &[Vec<I32>]) -> [I32; 3] {
    padded(lookup.offset_operand(operands.len()).map_or(&[], |index| &operands[index]))
}

fn fetch(slot: usize, lookup: Lookup, operands: &[Vec<I32>]) -> Fetch {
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

fn sample(slot: usize, lookup: Lookup, operands: &[Vec<I32>]) -> Sample {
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
        _ => Lod::Implicit(0.0.into()),
    };
    let (coords, layer) = point[..lookup.point_size()].split_at(lookup.sampler.coordinates());
    let reference = lookup.sampler.shadow.then(|| point[lookup.reference_component()].as_f32());
    Sample {
        layer: padded(layer)[0],
        offset: offset(lookup, operands),
        ..Sample::new(slot, padded(coords), reference, lod)
    }
}
