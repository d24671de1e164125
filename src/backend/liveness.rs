//! How long each value lives, and which slot of the frame it may take meanwhile.

use crate::ir::Program;
use crate::ir::op::{Op, Value};

pub struct Liveness {
    /// The last instruction at which each value is needed. Past the end if a later level needs it.
    #[cfg_attr(not(all(feature = "jit", target_arch = "x86_64")), expect(dead_code, reason = "only the JIT reads it"))]
    pub last_use: Vec<u32>,
    /// Slots follow the program's variables.
    pub slots: Vec<u32>,
    pub slot_count: u32,
    /// For each `If`, `Loop` and `BreakIfNone`, the `End` that it leaves by. For each `End`, its start.
    pub partners: Vec<u32>,
}

impl Liveness {
    pub fn new(program: &Program) -> Liveness {
        let partners = find_partners(program);
        let last_use = find_last_uses(program, &partners);

        let count = program.insts.len();
        let mut slots = vec![0; count];
        let mut slot_count = program.variable_slots;
        let mut free = Vec::new();
        // Linked lists of the values that die at each instruction.
        let mut first_dying = vec![Value::NONE; count + 1];
        let mut next_dying = vec![Value::NONE; count];
        for (index, inst) in program.insts.iter().enumerate() {
            if !inst.op.is_effect() {
                slots[index] = free.pop().unwrap_or_else(|| {
                    slot_count += 1;
                    slot_count - 1
                });
                next_dying[index] = std::mem::replace(&mut first_dying[last_use[index] as usize], Value(index as u32));
            }
            let mut dying = first_dying[index];
            while dying != Value::NONE {
                free.push(slots[dying.index()]);
                dying = next_dying[dying.index()];
            }
        }
        Liveness { last_use, slots, slot_count, partners }
    }
}

fn find_partners(program: &Program) -> Vec<u32> {
    let mut partners = vec![0; program.insts.len()];
    let mut open: Vec<usize> = Vec::new();
    let mut starts = vec![0; program.insts.len()];
    for (index, inst) in program.insts.iter().enumerate() {
        match inst.op {
            Op::If | Op::Loop => open.push(index),
            Op::BreakIfNone => {
                let is_loop = |start: &&usize| program.insts[**start].op == Op::Loop;
                starts[index] = *open.iter().rfind(is_loop).expect("breaks are in loops");
            }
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
