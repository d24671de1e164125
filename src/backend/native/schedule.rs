//! Reorders the instructions of an item. Those that a batch shares move to the start of their block. Others move down
//! to their first use where that holds no more registers, and so into the regions that alone need them.

use crate::backend::liveness::Liveness;
use crate::ir::Program;
use crate::ir::op::{Inst, Level, Op, Root, Value};

/// The order of the instructions that gather at one position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Shared,
    Sunk,
    Staying,
}

/// The old positions, in their new order. Nothing sinks past `fence`.
pub fn order(program: &Program, liveness: &Liveness, shared: &[bool], fence: usize) -> Vec<usize> {
    let count = program.insts.len();
    let mut places: Vec<(usize, Rank)> = (0..count).map(|position| (position, Rank::Staying)).collect();
    let (mut enclosing, mut open, mut block) = (vec![0; count], Vec::new(), program.item_start);
    for position in program.section(Level::Item) {
        enclosing[position] = open.last().copied().unwrap_or(0);
        match program.insts[position].op {
            Op::If | Op::Loop => open.push(position),
            Op::End => drop(open.pop()),
            _ if shared[position] => places[position] = (block, Rank::Shared),
            _ => {}
        }
        block = if program.insts[position].op.ends_block() { position + 1 } else { block };
    }

    // By value: where its users are by now.
    let (mut first_use, mut last_use) = (vec![count; count], vec![0; count]);
    for position in program.section(Level::Item).rev() {
        let inst = program.insts[position];
        if inst.op.is_pure() && !inst.op.is_gather() && inst.op != Op::Root(Root::Item) && !shared[position] {
            let mut target = first_use[position].min(if position < fence { fence } else { count }).min(count - 1);
            let mut region = enclosing[target];
            while region > position {
                let is_used_after = (liveness.partners[region] as usize) < last_use[position];
                target = if is_used_after || program.insts[region].op == Op::Loop { region } else { target };
                region = enclosing[region];
            }
            let is_held_longer = |operand: &Value| {
                let index = operand.index();
                let is_own = program.level(*operand) == Level::Item && !shared[index];
                is_own && last_use[index].max(liveness.last_use[index] as usize) < target
            };
            // Indices come early, so that the loads of gathers follow one another.
            if inst.operands().filter(is_held_longer).count() <= 1 && !program.insts[target].op.is_gather() {
                places[position] = (target, Rank::Sunk);
            }
        }
        for operand in inst.operands().map(Value::index) {
            first_use[operand] = first_use[operand].min(places[position].0);
            last_use[operand] = last_use[operand].max(places[position].0);
        }
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&position| places[position]);
    order
}

pub fn reordered(program: &Program, order: &[usize]) -> Program {
    let mut renamed = vec![Value::NONE; order.len()];
    (0..).zip(order).for_each(|(new, &old)| renamed[old] = Value(new));
    let rename = |Inst { op, args }| Inst { op, args: args.map(|arg| *renamed.get(arg.index()).unwrap_or(&arg)) };
    let mut program = program.clone();
    program.insts = order.iter().map(|&old| rename(program.insts[old])).collect();
    program
}
