//! How long each value lives, and which slot it may take meanwhile.

use crate::ir::Program;
use crate::ir::op::{Op, Value};

pub struct Liveness {
    /// The last instruction at which each value is needed. Past the end if a later level needs it.
    pub last_use: Vec<u32>,
    /// For each `If`, `Loop` and `BreakIfNone`, the `End` that it leaves by. For each `End`, its start.
    pub partners: Vec<u32>,
}

impl Liveness {
    pub fn new(program: &Program) -> Liveness {
        let partners = find_partners(program);
        Liveness { last_use: find_last_uses(program, &partners), partners }
    }

    /// Gives each value a slot in one of `N` pools, or in none. Returns the slots, and the size of each pool.
    pub fn assign_slots<const N: usize>(&self, pool_of: impl Fn(Value) -> Option<usize>) -> (Vec<u32>, [u32; N]) {
        let count = self.last_use.len();
        let (mut slots, mut sizes) = (vec![0; count], [0; N]);
        let mut free: [Vec<u32>; N] = std::array::from_fn(|_| Vec::new());
        // Linked lists of the values that die at each instruction.
        let mut first_dying = vec![Value::NONE; count + 1];
        let mut next_dying = vec![(Value::NONE, 0); count];
        for index in 0..count {
            let value = Value(index as u32);
            if let Some(pool) = pool_of(value) {
                slots[index] = free[pool].pop().unwrap_or_else(|| {
                    sizes[pool] += 1;
                    sizes[pool] - 1
                });
                next_dying[index] = (std::mem::replace(&mut first_dying[self.last_use[index] as usize], value), pool);
            }
            let mut dying = first_dying[index];
            while dying != Value::NONE {
                let (next, pool) = next_dying[dying.index()];
                free[pool].push(slots[dying.index()]);
                dying = next;
            }
        }
        (slots, sizes)
    }

    /// All in one pool, after the program's variables. Returns the slots, and how many there are.
    pub fn plain_slots(&self, program: &Program) -> (Vec<u32>, u32) {
        let (mut slots, [count]) = self.assign_slots(|value| (!program.op(value).is_effect()).then_some(0));
        slots.iter_mut().for_each(|slot| *slot += program.variable_slots());
        (slots, count + program.variable_slots())
    }
}

fn find_partners(program: &Program) -> Vec<u32> {
    let mut partners = vec![0; program.insts.len()];
    let mut open: Vec<usize> = Vec::new();
    let mut starts = vec![0; program.insts.len()];
    for (index, inst) in program.insts.iter().enumerate() {
        match inst.op {
            Op::If | Op::Loop => open.push(index),
            Op::BreakIfNone => starts[index] = *open.last().expect("breaks are in loops"),
            Op::End => {
                let start = open.pop().expect("regions nest");
                (partners[start], partners[index]) = (index as u32, start as u32);
            }
            _ => {}
        }
    }
    for (index, _) in program.insts.iter().enumerate().filter(|(_, inst)| inst.op == Op::BreakIfNone) {
        partners[index] = partners[starts[index]];
    }
    partners
}

fn find_last_uses(program: &Program, partners: &[u32]) -> Vec<u32> {
    let count = program.insts.len() as u32;
    let mut last_use: Vec<u32> = (0..count).collect();
    // The first instruction of each open loop, and its end. Groups and items are loops too.
    let mut loops: Vec<(usize, u32)> = Vec::new();
    for (index, inst) in program.insts.iter().enumerate() {
        if index == program.group_start || index == program.item_start {
            loops.push((index, count));
        }
        for value in inst.operands().map(Value::index) {
            let outermost = loops.iter().find(|(start, _)| *start > value);
            last_use[value] = last_use[value].max(outermost.map_or(index as u32, |&(_, end)| end));
        }
        match inst.op {
            Op::Loop => loops.push((index, partners[index])),
            Op::End if program.insts[partners[index] as usize].op == Op::Loop => drop(loops.pop()),
            _ => {}
        }
    }
    last_use
}
