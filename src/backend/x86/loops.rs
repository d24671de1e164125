//! The code around a program's instructions: entry, exit, and the loops over groups and items.

use std::mem::offset_of;

use super::assembler::{
    Assembler, Condition, General, Immediate, Label, R8, R12, R13, R14, R15, RAX, RBP, RBX, RCX, RDI, RDX, RSI, Width,
};
use super::conventions::{self, CONSTANTS, Code, FRAME, ITEMS, SCRATCH, UPPER_HALF, UPPER_HALF_MASK, conventions};
use super::opcodes;
use crate::backend::Group;
use crate::backend::native::homes::Scope;
use crate::backend::native::plan::Plan;
use crate::backend::native::target::{Mem, Reg};
use crate::ir::Program;
use crate::ir::op::{Level, Value};

pub struct MachineCode {
    /// Constants, then code.
    pub bytes: Vec<u8>,
    pub entry: usize,
    pub frame_bytes: usize,
}

const CALLEE_SAVED: [Reg; 6] = [RBX, RBP, R12, R13, R14, R15];
pub const RETURN: u8 = 0xc3;

// The head of the call's frame. `batches` has the rest of it.
pub const GROUP: Mem = Mem::at(FRAME, 0);
const GROUPS_END: Mem = Mem::at(FRAME, 8);
pub const ITEMS_END: Mem = Mem::at(FRAME, 16);

/// Only until the first group needs the space.
pub const UNIFORMS: Mem = ITEMS_END;
pub const SHARED: Mem = Mem::at(FRAME, 24);

pub fn lower(program: &Program, avx512: bool) -> MachineCode {
    let width = if avx512 { Width::Zmm } else { Width::Ymm };
    let machine = conventions::machine(width);
    let plan = Plan::new(program, &machine);
    let mut bytes = plan.homes.constants(&plan.program, &machine);
    conventions::write_own_constants(&mut bytes);
    let entry = bytes.len();

    let item_frame = Mem::at(FRAME, 0).plus(plan.homes.frame_bytes(Scope::Batch));
    let whole = conventions(width, [[item_frame; 2]].into_iter(), Some(ITEMS));
    // Instructions that are jumped to have labels of their own number.
    let mut code = Code::new(&plan, machine, Assembler::new(width, program.insts.len()), whole.clone());
    code.enter(entry);
    code.begin(program.section(Level::Call), whole.clone());
    code.lower_range(program.section(Level::Call));
    let frame_bytes = match &plan.steps {
        Some(steps) => code.run_in_batches(steps),
        None => {
            code.begin(program.group_start..program.insts.len(), whole);
            code.run_whole();
            item_frame.offset as usize + plan.homes.frame_bytes(Scope::Item)
        }
    };
    code.finish(&mut bytes);
    MachineCode { bytes, entry, frame_bytes }
}

impl Code<'_> {
    fn enter(&mut self, constant_bytes: usize) {
        // lea rax, [rip - 7]: the entry point, which the constants precede.
        self.asm.raw(&[0x48, 0x8d, 0x05, 0xf9, 0xff, 0xff, 0xff]);
        CALLEE_SAVED.iter().for_each(|&reg| self.asm.push(reg));
        self.asm.general(General::Address, CONSTANTS, Mem::at(RAX, -(constant_bytes as i32)));
        self.asm.general(General::Load64, FRAME, R8);
        for (reg, place) in [(RDI, UNIFORMS), (RSI, SHARED), (RDX, GROUP), (RCX, GROUPS_END)] {
            self.asm.general(General::Store64, reg, place);
        }
        if self.asm.width == Width::Zmm {
            self.asm.vector(opcodes::LOAD, Width::Zmm, SCRATCH[0], 0, UPPER_HALF);
            self.asm.vector(opcodes::TEST_TO_MASK, Width::Zmm, UPPER_HALF_MASK, SCRATCH[0], SCRATCH[0]);
        }
    }

    fn run_whole(&mut self) {
        let items = self.plan.program.section(Level::Item);
        let is_of_call = |value: &Value| self.plan.program.level(*value) == Level::Call;
        let (of_call, of_group): (Vec<_>, Vec<_>) = self.invariants(items.clone()).into_iter().partition(is_of_call);
        self.pin(&of_call);
        let group_loop = self.asm.new_label_here();
        self.begin_group();
        self.pin(&of_group);
        let item_loop = self.asm.new_label_here();
        self.find_second_item();
        self.lower_range(items);
        self.next_item();
        self.asm.general(General::Compare, ITEMS[0], ITEMS_END);
        self.asm.jump(Condition::Below, item_loop);
        self.next_group(group_loop);
        self.leave();
    }

    pub fn begin_group(&mut self) {
        self.lower_range(self.plan.program.section(Level::Group));
        self.asm.general(General::Load64, RAX, GROUP);
        self.asm.general(General::Load64, ITEMS[0], Mem::at(RAX, 0).plus(offset_of!(Group, items)));
        self.asm.general(General::Load64, RAX, Mem::at(RAX, 0).plus(offset_of!(Group, items_end)));
        self.asm.general(General::Store64, RAX, ITEMS_END);
    }

    /// An odd item out runs in both halves, which then store the same values. Only atomics must tell.
    pub fn find_second_item(&mut self) {
        if self.halves() == 2 {
            self.asm.general(General::Address, ITEMS[1], Mem::at(ITEMS[0], self.plan.program.item_bytes as i32));
            self.asm.general(General::Compare, ITEMS[1], ITEMS_END);
            self.asm.general(General::MoveIfNotBelow, ITEMS[1], ITEMS[0]);
        }
    }

    pub fn next_item(&mut self) {
        self.asm.immediate(Immediate::Add, ITEMS[0], (self.plan.program.item_bytes as usize * self.halves()) as i32);
    }

    pub fn next_group(&mut self, group_loop: Label) {
        self.asm.general(General::Load64, RAX, GROUP);
        self.asm.immediate(Immediate::Add, RAX, size_of::<Group>() as i32);
        self.asm.general(General::Store64, RAX, GROUP);
        self.asm.general(General::Compare, RAX, GROUPS_END);
        self.asm.jump(Condition::Below, group_loop);
    }

    pub fn leave(&mut self) {
        CALLEE_SAVED.iter().rev().for_each(|&reg| self.asm.pop(reg));
        // vzeroupper
        self.asm.raw(&[0xc5, 0xf8, 0x77, RETURN]);
    }
}
