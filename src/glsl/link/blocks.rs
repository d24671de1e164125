//! Lays out a program's uniform blocks, and lists them and their members.

use rustc_hash::FxHashMap;

use super::executable::{Executable, merge};
use super::layouts::same_members;
use super::leaves::leaves;
use super::{BlockMember, Program, Result, Uniform, UniformBlock};
use crate::glsl::tree::{Block, Module, Storage, Variable};
use crate::glsl::{limits, std140};

/// One block, or an array of them, with what all stages know of its members.
struct Declared<'a> {
    first: (&'a Module, &'a Block),
    members: Vec<Variable>,
}

/// Every block that is declared is active, with all its members, as `shared` and `std140` require.
pub fn lay_out(stages: &mut [Executable], program: &mut Program) -> Result<()> {
    let mut places = FxHashMap::default();
    for Declared { first: (_, block), members } in gather(stages)? {
        let (number, first_uniform, mut packer) =
            (program.blocks.len(), program.uniforms.len(), std140::Packer::default());
        for variable in &members {
            let (ty, row_major) =
                (variable.sized_type(), variable.member.as_ref().is_some_and(|member| member.row_major));
            let offset = packer.place(&ty, row_major);
            if packer.bytes() > limits::BLOCK_BYTES {
                return Err(format!("the block `{}` exceeds the limit of {} bytes", block.name, limits::BLOCK_BYTES));
            }
            places.insert((block.name.clone(), variable.own_name().to_owned()), (number, offset, ty.clone()));
            for leaf in leaves(&variable.name, &ty, row_major) {
                let is_matrix = leaf.ty.shape().is_some_and(|shape| shape.is_matrix());
                let member = BlockMember {
                    block: number,
                    offset: offset + leaf.byte,
                    array_stride: leaf.length.map_or(0, |_| std140::array_stride(&leaf.ty, row_major)),
                    matrix_stride: if is_matrix { std140::VECTOR } else { 0 },
                    row_major: row_major && is_matrix,
                };
                program.uniforms.push(Uniform {
                    name: leaf.name,
                    ty: leaf.ty,
                    length: leaf.length,
                    word: None,
                    member: Some(member),
                });
            }
        }
        let instances = members[0].instances;
        let count = instances.map_or(1, |instances| instances.count());
        if number + count > limits::COMBINED_UNIFORM_BLOCKS {
            return Err(format!("the program exceeds the limit of {} uniform blocks", limits::COMBINED_UNIFORM_BLOCKS));
        }
        for instance in 0..count {
            let name = if instances.is_some() { format!("{}[{instance}]", block.name) } else { block.name.clone() };
            program.blocks.push(UniformBlock {
                name,
                bytes: packer.bytes(),
                uniforms: first_uniform..program.uniforms.len(),
                is_read: Default::default(),
            });
        }
    }
    for stage in stages {
        for slot in stage.slots.iter_mut().filter(|slot| slot.variable.storage == Storage::Uniform) {
            let Some(block) = slot.variable.block_name() else { continue };
            let (number, offset, ty) = places[&(block.to_owned(), slot.variable.own_name().to_owned())].clone();
            (slot.block, slot.location, slot.variable.ty) = (number, Some(offset), ty);
            for block in program.blocks[number..]
                .iter_mut()
                .take(slot.variable.instances.map_or(1, |instances| instances.count()))
            {
                block.is_read[stage.stage] |= slot.active;
            }
        }
        if program.blocks.iter().filter(|block| block.is_read[stage.stage]).count() > limits::UNIFORM_BLOCKS {
            return Err(format!(
                "the {} shader exceeds the limit of {} uniform blocks",
                stage.stage,
                limits::UNIFORM_BLOCKS
            ));
        }
    }
    Ok(())
}

fn gather(stages: &[Executable]) -> Result<Vec<Declared<'_>>> {
    let (mut all, mut numbers) = (Vec::new(), FxHashMap::default());
    for module in stages.iter().flat_map(Executable::modules) {
        for block in module.blocks.iter().filter(|block| block.storage == Storage::Uniform) {
            let number = *numbers.entry(&block.name).or_insert(all.len());
            if number == all.len() {
                all.push(Declared { first: (module, block), members: module.members(block).into() });
            }
            same_members(all[number].first, (module, block))?;
            all[number]
                .members
                .iter_mut()
                .zip(module.members(block))
                .try_for_each(|(known, other)| merge(known, other))?;
        }
    }
    Ok(all)
}
