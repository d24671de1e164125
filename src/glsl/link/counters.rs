//! Gathers atomic counters into buffers.

use std::collections::BTreeMap;

use super::executable::Executable;
use super::leaves::Lister;
use super::{BlockMember, Buffer, Program, Resource, Result, StorageSlot, within_limits};
use crate::glsl::limits;
use crate::glsl::tree::{Storage, Variable};
use crate::pipeline::shader::PerStage;

/// The value of a counter in a shader is its binding point above so many bits, and its word in the buffer below.
pub const COUNTER_WORD_BITS: i32 = 16;

fn counters(stage: &Executable) -> impl Iterator<Item = &Variable> {
    stage.active(Storage::Uniform).map(|slot| &slot.variable).filter(|variable| variable.is_counter())
}

pub fn lay_out(stages: &mut [Executable], lister: &mut Lister, program: &mut Program) -> Result<()> {
    let count = |stage: &Executable| counters(stage).map(|counter| counter.ty.elements()).sum();
    within_limits(stages, &count, [limits::COUNTERS_PER_STAGE, limits::COMBINED_COUNTERS], "atomic counters")?;
    // By binding point, then by offset.
    let mut all: BTreeMap<usize, BTreeMap<_, (&Variable, PerStage<bool>)>> = BTreeMap::new();
    for stage in &*stages {
        for counter in counters(stage) {
            let buffer = all.entry(counter.binding.unwrap_or(0)).or_default();
            buffer.entry((counter.offset, &counter.name)).or_insert((counter, PerStage::default())).1[stage.stage] =
                true;
        }
    }
    let first_slot = program.storage_slots.len();
    for (block, (binding, members)) in all.into_iter().enumerate() {
        let mut buffer = Buffer { binding, ..Buffer::default() };
        for (counter, referenced) in members.into_values() {
            let offset = counter.offset.unwrap_or(0);
            if offset < buffer.bytes {
                return Err(format!("the atomic counter `{}` overlaps another", counter.name));
            }
            buffer.bytes = offset + 4 * counter.ty.elements();
            buffer.referenced.0.iter_mut().zip(referenced.0).for_each(|(any, this)| *any |= this);
            for leaf in lister.leaves(&counter.name, &counter.ty)? {
                let member = BlockMember {
                    block,
                    offset: offset + 4 * leaf.scalar,
                    array_stride: leaf.length.map_or(0, |_| 4),
                    ..BlockMember::default()
                };
                buffer.variables.push(program.uniforms.len());
                program.uniforms.push(Resource { referenced, member: Some(member), ..leaf.resource() });
            }
        }
        program.storage_slots.push(StorageSlot::Counters(binding));
        program.counter_buffers.push(buffer);
    }
    for stage in &mut *stages {
        let buffers =
            program.counter_buffers.iter().zip(first_slot..).filter(|(buffer, _)| buffer.referenced[stage.stage]);
        stage.counter_buffers = buffers.map(|(buffer, slot)| (buffer.binding, slot)).collect();
        for slot in stage.active_mut(Storage::Uniform).filter(|slot| slot.variable.is_counter()) {
            slot.location = slot
                .variable
                .binding
                .zip(slot.variable.offset)
                .map(|(binding, offset)| (binding << COUNTER_WORD_BITS) + offset / 4);
        }
    }
    within_limits(
        stages,
        &|stage| stage.counter_buffers.len(),
        [limits::COUNTER_BUFFERS, limits::COMBINED_COUNTER_BUFFERS],
        "atomic counter buffers",
    )
}
