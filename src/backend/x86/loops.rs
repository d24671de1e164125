//! The code around a program's instructions: entry, exit, and the loops over groups, items and batches.

use std::mem::offset_of;

use super::assembler::{
    Assembler, Condition, General, Immediate, Label, R8, R12, R13, R14, R15, RAX, RBP, RBX, RCX, RDI, RDX, RSI, Width,
};
use super::conventions::{
    CONSTANTS, Code, FRAME, GROUP_FRAME, ITEM_FRAME, ITEMS, PICK_LOW_BYTES, SCRATCH, conventions,
};
use super::opcodes;
use crate::backend::Group;
use crate::backend::liveness::Liveness;
use crate::backend::native::stages::{self, Plan, Step};
use crate::backend::native::target::{Mem, Reg};
use crate::ir::Program;
use crate::ir::op::{Binary, Level, Op, Root};

pub struct MachineCode {
    /// Constants, then code.
    pub bytes: Vec<u8>,
    pub entry: usize,
    pub frame_bytes: usize,
}

/// Registers' worth of items in a batch.
const BATCH: usize = 8;
const CALLEE_SAVED: [Reg; 6] = [RBX, RBP, R12, R13, R14, R15];
const RETURN: u8 = 0xc3;

// The head of the call's frame.
pub const GROUP: Mem = Mem::at(FRAME, 0);
const GROUPS_END: Mem = Mem::at(FRAME, 8);
const ITEMS_END: Mem = Mem::at(FRAME, 16);

/// Only until the first group needs the space.
pub const UNIFORMS: Mem = ITEMS_END;
pub const SHARED: Mem = Mem::at(FRAME, 24);
const NEXT_ITEM: Mem = Mem::at(FRAME, 32);
const BATCH_END: Mem = Mem::at(FRAME, 40);
const LATEST_GROUP_FRAME: Mem = Mem::at(FRAME, 48);

// The head of an item's frame.
const OWN_ITEMS: [Mem; 2] = [Mem::at(ITEM_FRAME, 0), Mem::at(ITEM_FRAME, 8)];
const OWN_GROUP_FRAME: Mem = Mem::at(ITEM_FRAME, 16);

pub fn lower(program: &Program, avx512: bool) -> MachineCode {
    let liveness = Liveness::new(program);
    let plan = stages::plan(program, &liveness);
    let width = if avx512 { Width::Zmm } else { Width::Ymm };
    // Instructions that are jumped to have labels of their own number.
    let asm = Assembler::new(width, program.insts.len());
    let mut code = Code::new(program, liveness, asm, conventions(width, plan.is_some()), PICK_LOW_BYTES);

    // lea rax, [rip - 7]: the entry point, which the constants precede.
    code.asm.raw(&[0x48, 0x8d, 0x05, 0xf9, 0xff, 0xff, 0xff]);
    CALLEE_SAVED.iter().for_each(|&reg| code.asm.push(reg));
    code.asm.general(General::Address, CONSTANTS, Mem::at(RAX, -code.pool_bytes()));
    code.asm.general(General::Load64, FRAME, R8);
    for (reg, place) in [(RDI, UNIFORMS), (RSI, SHARED), (RDX, GROUP), (RCX, GROUPS_END)] {
        code.asm.general(General::Store64, reg, place);
    }
    code.lower_range(program.section(Level::Call));
    code.join(None);

    let frame_bytes = match &plan {
        None => code.run_whole(),
        Some(plan) => code.run_in_stages(plan),
    };
    let (bytes, entry) = code.finish();
    MachineCode { bytes, entry, frame_bytes }
}

impl Code<'_> {
    /// Returns the bytes of frame that it needs.
    fn run_whole(&mut self) -> usize {
        let group_loop = self.asm.new_label_here();
        self.begin_group();
        self.position = self.program.item_start;
        self.pin_invariants();
        let item_loop = self.asm.new_label_here();
        self.find_second_item();
        self.lower_range(self.program.section(Level::Item));
        self.next_item();
        self.asm.general(General::Compare, ITEMS[0], ITEMS_END);
        self.asm.jump(Condition::Below, item_loop);
        self.next_group(group_loop);
        self.leave();
        self.frame_bytes()
    }

    /// After the call's frame come a ring of frames for groups, then one frame for each item of a batch.
    fn run_in_stages(&mut self, plan: &Plan) -> usize {
        let stride = self.frame_bytes();
        let frame = |number: usize| Mem::at(FRAME, 0).plus(number * stride);
        let frames = self.program.items_in_step.map_or(BATCH, |items| items.div_ceil(self.halves()));
        let (ring, batch, end) = (frame(1), frame(BATCH + 2), frame(BATCH + 2 + frames));
        let [is_full, has_room, run_batch, batch_is_done] = [(); 4].map(|()| self.asm.new_label());
        self.store_address(ring, LATEST_GROUP_FRAME);
        self.store_address(batch, BATCH_END);

        let group_loop = self.asm.new_label_here();
        self.asm.general(General::Load64, GROUP_FRAME, LATEST_GROUP_FRAME);
        self.asm.immediate(Immediate::Add, GROUP_FRAME, stride as i32);
        self.asm.general(General::Address, RAX, batch);
        self.asm.general(General::Compare, GROUP_FRAME, RAX);
        self.asm.general(General::Address, RAX, ring);
        self.asm.general(General::MoveIfNotBelow, GROUP_FRAME, RAX);
        self.asm.general(General::Store64, GROUP_FRAME, LATEST_GROUP_FRAME);
        self.begin_group();
        self.asm.general(General::Load64, ITEM_FRAME, BATCH_END);

        let add_item = self.asm.new_label_here();
        self.find_second_item();
        (0..self.halves()).for_each(|half| self.asm.general(General::Store64, ITEMS[half], OWN_ITEMS[half]));
        self.asm.general(General::Store64, GROUP_FRAME, OWN_GROUP_FRAME);
        self.asm.immediate(Immediate::Add, ITEM_FRAME, stride as i32);
        self.next_item();
        self.asm.general(General::Address, RAX, end);
        self.asm.general(General::Compare, ITEM_FRAME, RAX);
        self.asm.jump(Condition::NotBelow, is_full);
        self.asm.label(has_room);
        self.asm.general(General::Compare, ITEMS[0], ITEMS_END);
        self.asm.jump(Condition::Below, add_item);
        self.asm.general(General::Store64, ITEM_FRAME, BATCH_END);
        if !plan.mixes_groups {
            self.asm.jump(Condition::Call, run_batch);
        }
        self.next_group(group_loop);
        self.asm.jump(Condition::Call, run_batch);
        self.leave();

        self.asm.label(is_full);
        self.asm.general(General::Store64, ITEMS[0], NEXT_ITEM);
        self.asm.general(General::Store64, ITEM_FRAME, BATCH_END);
        self.asm.jump(Condition::Call, run_batch);
        for (reg, place) in [(ITEMS[0], NEXT_ITEM), (GROUP_FRAME, LATEST_GROUP_FRAME), (ITEM_FRAME, BATCH_END)] {
            self.asm.general(General::Load64, reg, place);
        }
        self.asm.jump(Condition::Always, has_room);

        self.asm.label(run_batch);
        self.asm.general(General::Address, RAX, batch);
        self.asm.general(General::Compare, RAX, BATCH_END);
        self.asm.jump(Condition::NotBelow, batch_is_done);
        plan.steps.iter().for_each(|step| self.run_step(step, batch));
        self.store_address(batch, BATCH_END);
        self.asm.label(batch_is_done);
        self.asm.raw(&[RETURN]);
        end.offset as usize
    }

    fn run_step(&mut self, step: &Step, batch: Mem) {
        let program = self.program;
        self.join(None);
        let position = match step {
            Step::Control(position) => *position,
            Step::Stage(range) => {
                let insts = &program.insts[range.clone()];
                let mut operands = insts.iter().flat_map(|inst| inst.operands());
                let needs_items = operands.any(|value| self.op(value) == Op::Root(Root::Item))
                    || insts.iter().any(|inst| inst.op.is_atomic());
                return self.for_each_in_batch(batch, |code| {
                    for half in (0..code.halves()).filter(|_| needs_items) {
                        code.asm.general(General::Load64, ITEMS[half], OWN_ITEMS[half]);
                    }
                    code.lower_range(range.clone());
                });
            }
        };
        let (inst, partner) = (program.insts[position], self.liveness.partners[position] as usize);
        if matches!(inst.op, Op::If | Op::BreakIfNone) {
            let any = SCRATCH[0];
            self.asm.vector(opcodes::binary(Binary::Xor), self.asm.width, any, any, any);
            self.for_each_in_batch(batch, |code| {
                let mask = code.home(inst.args[0], 0);
                code.asm.vector(opcodes::binary(Binary::Or), code.asm.width, any, any, mask);
            });
            return self.jump_if_none(any, partner);
        }
        if inst.op == Op::End && program.insts[partner].op == Op::Loop {
            self.asm.jump(Condition::Always, partner);
        }
        self.asm.label(position);
    }

    fn for_each_in_batch(&mut self, batch: Mem, body: impl FnOnce(&mut Self)) {
        self.asm.general(General::Address, ITEM_FRAME, batch);
        let again = self.asm.new_label_here();
        self.asm.general(General::Load64, GROUP_FRAME, OWN_GROUP_FRAME);
        body(self);
        self.asm.immediate(Immediate::Add, ITEM_FRAME, self.frame_bytes() as i32);
        self.asm.general(General::Compare, ITEM_FRAME, BATCH_END);
        self.asm.jump(Condition::Below, again);
    }

    fn store_address(&mut self, address: Mem, place: Mem) {
        self.asm.general(General::Address, RAX, address);
        self.asm.general(General::Store64, RAX, place);
    }

    fn begin_group(&mut self) {
        self.lower_range(self.program.section(Level::Group));
        self.asm.general(General::Load64, RAX, GROUP);
        self.asm.general(General::Load64, ITEMS[0], Mem::at(RAX, 0).plus(offset_of!(Group, items)));
        self.asm.general(General::Load64, RAX, Mem::at(RAX, 0).plus(offset_of!(Group, items_end)));
        self.asm.general(General::Store64, RAX, ITEMS_END);
    }

    /// An odd item out runs in both halves, which then store the same values. Only atomics must tell.
    fn find_second_item(&mut self) {
        if self.halves() == 2 {
            self.asm.general(General::Address, ITEMS[1], Mem::at(ITEMS[0], self.program.item_bytes as i32));
            self.asm.general(General::Compare, ITEMS[1], ITEMS_END);
            self.asm.general(General::MoveIfNotBelow, ITEMS[1], ITEMS[0]);
        }
    }

    fn next_item(&mut self) {
        self.asm.immediate(Immediate::Add, ITEMS[0], (self.program.item_bytes as usize * self.halves()) as i32);
    }

    fn next_group(&mut self, group_loop: Label) {
        self.asm.general(General::Load64, RAX, GROUP);
        self.asm.immediate(Immediate::Add, RAX, size_of::<Group>() as i32);
        self.asm.general(General::Store64, RAX, GROUP);
        self.asm.general(General::Compare, RAX, GROUPS_END);
        self.asm.jump(Condition::Below, group_loop);
    }

    fn leave(&mut self) {
        CALLEE_SAVED.iter().rev().for_each(|&reg| self.asm.pop(reg));
        // vzeroupper
        self.asm.raw(&[0xc5, 0xf8, 0x77, RETURN]);
    }
}
