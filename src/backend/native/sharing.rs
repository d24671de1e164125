//! Finds what is the same for all the items of a batch, such as a loop's counter and whatever follows from it.
//!
//! The items go through regions together, so that is worked out once for each turn, and not once for each item.

use crate::ir::Program;
use crate::ir::op::{Level, Op, Root};

/// Each pass follows the variables once more round their loops. Only odd programs need more than three.
const MOST_PASSES: usize = 8;

pub struct Sharing {
    pub instructions: Vec<bool>,
    /// By slot.
    pub variables: Vec<bool>,
}

impl Sharing {
    /// Only what the builder has hoisted.
    pub fn hoisted(program: &Program, mixes_groups: bool) -> Sharing {
        let end = if mixes_groups { program.group_start } else { program.item_start };
        let instructions = (0..program.insts.len()).map(|position| position < end).collect();
        Sharing { instructions, variables: vec![false; program.indexed_slots.len()] }
    }

    pub fn find(program: &Program, mixes_groups: bool) -> Sharing {
        let variables = program.indexed_slots.iter().map(|is_indexed| !is_indexed).collect();
        let mut sharing = Sharing { variables, ..Sharing::hoisted(program, mixes_groups) };
        match (0..MOST_PASSES).any(|_| sharing.holds(program)) {
            true => sharing,
            false => Sharing::hoisted(program, mixes_groups),
        }
    }

    /// Marks the instructions. Returns false if it had to give up on a variable.
    fn holds(&mut self, program: &Program) -> bool {
        let (mut holds, mut follows_effect) = (true, false);
        for position in program.section(Level::Item) {
            let inst = program.insts[position];
            let from_shared = inst.operands().all(|operand| self.instructions[operand.index()]);
            self.instructions[position] = match inst.op {
                Op::Root(Root::Item) => false,
                Op::Get(slot) => self.variables[slot as usize],
                Op::Set(slot) => {
                    let is_shared = &mut self.variables[slot as usize];
                    holds &= from_shared || !*is_shared;
                    *is_shared &= from_shared;
                    *is_shared
                }
                // It will move to the start of its block.
                Op::Broadcast(at) if at.is_live => from_shared && !follows_effect,
                op => from_shared && op.is_pure(),
            };
            follows_effect = !inst.op.ends_block() && (follows_effect || inst.op.is_observable());
        }
        holds
    }
}
