//! Numbers the varyings that kernels really read. A shader asks for many whose values it then drops.

use std::mem::offset_of;

use crate::ir::op::{Inst, Op, Value};
use crate::ir::{Program, Root};
use crate::pipeline::layout::{TileContext, VaryingSlot, vertex_word};

/// The slot's number, which it gets now if it has none.
pub fn number_of(slots: &mut Vec<VaryingSlot>, slot: VaryingSlot) -> usize {
    slots.iter().position(|&known| known == slot).unwrap_or_else(|| {
        slots.push(slot);
        slots.len() - 1
    })
}

/// Moves a program's reads of vertices from their numbers in `asked` to those in `kept`.
pub fn renumber(program: &mut Program, asked: &[VaryingSlot], kept: &mut Vec<VaryingSlot>) {
    let is_vertices = |inst: &Inst| match inst.op {
        Op::ReadScalar { at, .. } => {
            at.offset == offset_of!(TileContext, vertices) as i32 && program.op(inst.args[0]) == Op::Root(Root::Shared)
        }
        _ => false,
    };
    let Some(vertices) = program.insts.iter().position(is_vertices) else { return };
    for inst in program.insts.iter_mut().filter(|inst| inst.args[0] == Value(vertices as u32)) {
        let Op::Broadcast(at) = &mut inst.op else { unreachable!("only varyings are read from vertices") };
        let number = number_of(kept, asked[at.offset as usize / 4 - vertex_word::VARYINGS]);
        at.offset = 4 * (vertex_word::VARYINGS + number) as i32;
    }
}
