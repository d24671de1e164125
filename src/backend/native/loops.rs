//! The code around a program's instructions: the loops over groups and items.

use std::mem::offset_of;

use super::homes::Scope;
use super::listing::{Condition, Label};
use super::plan::Plan;
use super::registers::Registers;
use super::roles::{FRAME, GROUP, GROUPS_END, ITEMS, ITEMS_END, TEMPORARY, conventions};
use super::target::{General, Immediate, Mem, Target};
use crate::backend::Group;
use crate::ir::Program;
use crate::ir::op::{Level, Value};

pub struct MachineCode {
    /// Constants, then code.
    pub bytes: Vec<u8>,
    pub entry: usize,
    pub frame_bytes: usize,
}

pub fn lower(program: &Program, mut target: impl Target) -> MachineCode {
    let machine = target.machine();
    let plan = Plan::new(program, &machine);
    let mut bytes = plan.homes.constants(&plan.program, &machine);
    let entry = bytes.len();
    // Instructions that are jumped to have labels of their own number.
    target.listing().new_labels(program.insts.len());
    target.enter(&mut bytes);

    let item_frame = Mem::at(FRAME, 0).plus(plan.homes.frame_bytes(Scope::Batch));
    let whole = conventions(&target, [[item_frame; 2]].into_iter(), Some(ITEMS));
    let mut code = Registers::new(&plan, machine, target, whole.clone());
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

impl<T: Target> Registers<'_, T> {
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
        self.asm.leave();
    }

    pub fn begin_group(&mut self) {
        self.lower_range(self.plan.program.section(Level::Group));
        self.asm.general(General::Load64, TEMPORARY, GROUP);
        self.asm.general(General::Load64, ITEMS[0], Mem::at(TEMPORARY, 0).plus(offset_of!(Group, items)));
        self.asm.general(General::Load64, TEMPORARY, Mem::at(TEMPORARY, 0).plus(offset_of!(Group, items_end)));
        self.asm.general(General::Store64, TEMPORARY, ITEMS_END);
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
        self.asm.general(General::Load64, TEMPORARY, GROUP);
        self.asm.immediate(Immediate::Add, TEMPORARY, size_of::<Group>() as i32);
        self.asm.general(General::Store64, TEMPORARY, GROUP);
        self.asm.general(General::Compare, TEMPORARY, GROUPS_END);
        self.asm.jump(Condition::Below, group_loop);
    }
}
