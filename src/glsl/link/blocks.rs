//! Lays out a program's uniform blocks and storage blocks, and lists them and their members.

use rustc_hash::FxHashMap;

use super::executable::Executable;
use super::layouts::same_members;
use super::leaves::{Lister, instance_names};
use super::merge::merge;
use super::{BlockMember, Buffer, Program, Resource, Result, StorageSlot, within_limit, within_limits};
use crate::glsl::language::Feature;
use crate::glsl::limits;
use crate::glsl::packing::Packer;
use crate::glsl::tree::{Block, Module, Packing, Storage, Variable};
use crate::glsl::types::Type;
use crate::pipeline::shader::PerStage;

/// A member's block and its own name.
type Key = (String, String);

fn key(variable: &Variable) -> Option<Key> {
    Some((variable.block_name()?.into(), variable.own_name().into()))
}

/// Every block that is declared is active, with all its members, as `shared` and `std140` require.
pub fn lay_out(stages: &mut [Executable], storage: Storage, lister: &mut Lister, program: &mut Program) -> Result<()> {
    let is_uniform = storage == Storage::Uniform;
    let (blocks, variables) = if is_uniform {
        (&mut program.blocks, &mut program.uniforms)
    } else {
        (&mut program.storage_blocks, &mut program.buffer_variables)
    };
    let (what, most_bytes, most) = match is_uniform {
        true => ("uniform blocks", limits::BLOCK_BYTES, [limits::UNIFORM_BLOCKS, limits::COMBINED_UNIFORM_BLOCKS]),
        false => {
            ("storage blocks", limits::STORAGE_BLOCK_BYTES, [limits::STORAGE_BLOCKS, limits::COMBINED_STORAGE_BLOCKS])
        }
    };
    let mut readers: FxHashMap<Key, PerStage<bool>> = FxHashMap::default();
    for stage in &*stages {
        stage
            .active(storage)
            .filter_map(|slot| key(&slot.variable))
            .for_each(|key| readers.entry(key).or_default()[stage.stage] = true);
    }
    let (mut places, mut slots) = (FxHashMap::default(), Vec::new());
    for members in gather(stages, storage)? {
        let name = members[0].block_name().unwrap_or_default();
        let (mut block, mut packer, first_variable) = (Buffer::default(), Packer::default(), variables.len());
        for (index, variable) in members.iter().enumerate() {
            let (key, ty) = (key(variable).unwrap_or_default(), type_in_buffer(variable, index + 1 == members.len())?);
            // An array that its buffer sizes counts as one element.
            let least =
                if let Type::Array(element, None) = &ty { Type::Array(element.clone(), Some(1)) } else { ty.clone() };
            let offset = packer.place_at(&least, variable.rules(), variable.offset, variable.align);
            within_limit(None, packer.end, most_bytes, &format!("bytes in the block `{name}`"))?;
            let referenced = readers.get(&key).copied().unwrap_or_default();
            block.referenced.0.iter_mut().zip(referenced.0).for_each(|(any, this)| *any |= this);
            let listed = list(variable, &ty, blocks.len(), offset, lister)?;
            variables.extend(listed.map(|resource| Resource { referenced, ..resource }));
            within_limit(None, variables.len() - first_variable, limits::BUFFER_VARIABLES, "variables in a block")?;

            places.insert(key, (slots.len(), offset, ty));
        }
        (block.bytes, block.variables) = (packer.end.next_multiple_of(16), (first_variable..variables.len()).collect());
        let declared = blocks.len() + members[0].instance_count();
        within_limit(None, declared, limits::DECLARED_BLOCKS, &format!("declared {what}, used or not"))?;
        for (instance, name) in instance_names(name, &members[0]).into_iter().enumerate() {
            slots.extend(block.referenced.0.contains(&true).then_some(blocks.len()));
            blocks.push(Buffer {
                name,
                binding: members[0].binding.map_or(0, |first| first + instance),
                ..block.clone()
            });
        }
    }
    within_limits(stages, &|stage| blocks.iter().filter(|block| block.referenced[stage.stage]).count(), most, what)?;
    within_limits(stages, &|stage| declared_count(stage, storage), most, what)?;
    for slot in stages.iter_mut().flat_map(|stage| stage.active_mut(storage)) {
        if let Some((block, offset, ty)) = key(&slot.variable).and_then(|key| places.get(&key)) {
            (slot.block, slot.location, slot.variable.ty) = (*block, Some(*offset), ty.clone());
        }
    }
    if is_uniform {
        program.block_slots = slots
    } else {
        program.storage_slots = slots.into_iter().map(StorageSlot::Block).collect()
    }
    Ok(())
}

/// From GLSL ES 3.10, a block that is never used counts too, unless it is `packed`.
fn declared_count(stage: &Executable, storage: Storage) -> usize {
    let modules = stage.modules().filter(|module| module.language.allows(Feature::UnusedBlocksCount));
    modules
        .flat_map(|module| {
            let blocks =
                module.blocks.iter().filter(move |block| block.storage == storage && block.packing != Packing::Packed);
            blocks.map(|block| module.members(block)[0].instance_count())
        })
        .sum()
}

/// Only the last member of a storage block stays without a length.
fn type_in_buffer(variable: &Variable, is_last: bool) -> Result<Type> {
    match variable.storage {
        Storage::Buffer if is_last => Ok(variable.ty.clone()),
        Storage::Buffer
            if variable.ty.is_unsized() && (variable.dynamically_indexed || variable.indexed_length == 0) =>
        {
            Err(format!("`{}` needs a size, since it is not the last member of its block", variable.name))
        }
        _ => Ok(variable.sized_type()),
    }
}

/// Of a storage block's array of aggregates, only the first element is listed (OpenGL 4.5, 7.3.1.1).
fn list(
    variable: &Variable,
    ty: &Type,
    block: usize,
    offset: usize,
    lister: &mut Lister,
) -> Result<impl Iterator<Item = Resource> + use<>> {
    let rules = variable.rules();
    let (ty, outer_array) = match ty {
        Type::Array(element, length) if variable.storage == Storage::Buffer && element.is_aggregate() => {
            (Type::Array(element.clone(), Some(1)), Some((length.unwrap_or(0), rules.array_stride(element))))
        }
        other => (other.clone(), None),
    };
    within_limit(None, ty.leaves(), limits::BUFFER_VARIABLES, "variables in a block")?;
    Ok(lister.leaves_in_buffer(&variable.name, &ty, rules)?.into_iter().map(move |leaf| {
        let matrix = leaf.ty.shape().filter(|shape| shape.is_matrix());
        let member = BlockMember {
            block,
            offset: offset + leaf.byte,
            array_stride: leaf.length.map_or(0, |_| rules.array_stride(&leaf.ty)),
            matrix_stride: matrix.map_or(0, |shape| rules.matrix_stride(shape)),
            row_major: rules.row_major && matrix.is_some(),
            outer_array,
        };
        Resource { member: Some(member), ..leaf.resource() }
    }))
}

/// The members of each block, with what all stages know of them.
fn gather(stages: &[Executable], storage: Storage) -> Result<Vec<Vec<Variable>>> {
    let mut all: Vec<Vec<Variable>> = Vec::new();
    let mut firsts: FxHashMap<&str, (usize, (&Module, &Block))> = FxHashMap::default();
    for module in stages.iter().flat_map(Executable::modules) {
        for block in module.blocks.iter().filter(|block| block.storage == storage) {
            let (number, first) = *firsts.entry(&block.name).or_insert((all.len(), (module, block)));
            if number == all.len() {
                all.push(module.members(block).into());
            }
            same_members(first, (module, block))?;
            all[number].iter_mut().zip(module.members(block)).try_for_each(|(known, other)| merge(known, other))?;
        }
    }
    Ok(all)
}
