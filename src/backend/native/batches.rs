//! The loops of a kernel that runs in stages.
//!
//! Each vector of items has a frame, and a stage goes through a list of those. A region has a list of its own, of the
//! frames that have a lane set, so an item that is done costs nothing while others go on.

use std::ops::Range;

use super::homes::Scope;
use super::listing::{Condition, Label};
use super::registers::Registers;
use super::roles::{
    CURSOR, FRAME, GROUP_FRAMES, ITEM_FRAMES, ITEMS, ITEMS_END, LATEST_GROUP_FRAME, NEXT_FRAME, NEXT_ITEM, SPARE,
    TEMPORARY, conventions,
};
use super::stages::{self, MOST_SETS, Step};
use super::target::{General, Immediate, Mem, Target};
use crate::ir::op::{Level, Op};

/// Frames in a batch: a multiple of every number of sets.
const BATCH: usize = 12;

/// Each turn of a loop has work and branches of its own, which more items should share.
const BATCH_WITH_LOOP: usize = 2 * BATCH;

/// In the head of an item's frame, after the addresses of its items.
const OWN_GROUP_FRAME: i32 = 16;

/// The address of its end, then addresses of frames. The last is repeated past the end, to fill the sets of a stage.
#[derive(Clone, Copy)]
struct List {
    end: Mem,
    bytes: usize,
}

impl List {
    fn first(self) -> Mem {
        self.end.plus(8)
    }

    /// That of a region within this one's.
    fn inner(self) -> List {
        List { end: self.end.plus(self.bytes), ..self }
    }
}

impl<T: Target> Registers<'_, T> {
    /// After the call's frame come a ring of frames for groups, the frames of a batch, and the lists. Returns the
    /// bytes of them all.
    pub fn run_in_batches(&mut self, steps: &[Step]) -> usize {
        let (plan, [group_frame, item_frame]) = (self.plan, [GROUP_FRAMES[0], ITEM_FRAMES[0]]);
        let has_loop = plan.program.insts.iter().any(|inst| inst.op == Op::Loop);
        let usual = if has_loop { BATCH_WITH_LOOP } else { BATCH };
        let frames = self.machine.frames_in_step(&plan.program).unwrap_or(usual);
        let [group_bytes, item_bytes] = [Scope::Group, Scope::Item].map(|scope| plan.homes.frame_bytes(scope));
        let ring = Mem::at(FRAME, 0).plus(plan.homes.frame_bytes(Scope::Batch));
        let batch = ring.plus((frames + 1) * group_bytes);
        let all = List { end: batch.plus(frames * item_bytes), bytes: 8 * (frames + MOST_SETS) };
        let [is_full, has_room, run_batch, batch_is_done] = [(); 4].map(|()| self.asm.new_label());
        self.store_address(ring, LATEST_GROUP_FRAME);
        self.empty_batch(batch, all);

        let group_loop = self.asm.new_label_here();
        if plan.mixes_groups {
            self.asm.general(General::Load64, group_frame, LATEST_GROUP_FRAME);
            self.asm.immediate(Immediate::Add, group_frame, group_bytes as i32);
            self.asm.general(General::Address, TEMPORARY, batch);
            self.asm.general(General::Compare, group_frame, TEMPORARY);
            self.asm.general(General::Address, TEMPORARY, ring);
            self.asm.general(General::MoveIfNotBelow, group_frame, TEMPORARY);
            self.asm.general(General::Store64, group_frame, LATEST_GROUP_FRAME);
        }
        let filling = [[group_frame, item_frame].map(|reg| Mem::at(reg, 0))];
        self.begin(plan.program.section(Level::Group), conventions(&self.asm, filling.into_iter(), Some(ITEMS)));
        self.begin_group();
        self.asm.general(General::Load64, item_frame, NEXT_FRAME);
        self.asm.general(General::Load64, SPARE, all.end);
        let add_item = self.asm.new_label_here();
        self.find_second_item();
        (0..self.halves())
            .for_each(|half| self.asm.general(General::Store64, ITEMS[half], Mem::at(item_frame, 0).plus(8 * half)));
        if plan.mixes_groups {
            self.asm.general(General::Store64, group_frame, Mem::at(item_frame, OWN_GROUP_FRAME));
        }
        self.asm.general(General::Store64, item_frame, Mem::at(SPARE, 0));
        self.asm.immediate(Immediate::Add, SPARE, 8);
        self.asm.immediate(Immediate::Add, item_frame, item_bytes as i32);
        self.next_item();
        self.asm.general(General::Address, TEMPORARY, all.end);
        self.asm.general(General::Compare, item_frame, TEMPORARY);
        self.asm.jump(Condition::NotBelow, is_full);
        self.asm.label(has_room);
        self.asm.general(General::Compare, ITEMS[0], ITEMS_END);
        self.asm.jump(Condition::Below, add_item);
        self.asm.general(General::Store64, item_frame, NEXT_FRAME);
        self.asm.general(General::Store64, SPARE, all.end);
        if !plan.mixes_groups {
            self.asm.jump(Condition::Call, run_batch);
        }
        self.next_group(group_loop);
        self.asm.general(General::Load64, SPARE, all.end);
        self.asm.jump(Condition::Call, run_batch);
        self.asm.leave();

        self.asm.label(is_full);
        self.asm.general(General::Store64, ITEMS[0], NEXT_ITEM);
        self.asm.jump(Condition::Call, run_batch);
        for (reg, place) in
            [(ITEMS[0], NEXT_ITEM), (group_frame, LATEST_GROUP_FRAME), (item_frame, NEXT_FRAME), (SPARE, all.end)]
        {
            self.asm.general(General::Load64, reg, place);
        }
        self.asm.jump(Condition::Always, has_room);

        self.asm.label(run_batch);
        self.close_list(all, batch_is_done);
        let (mut lists, mut last) = (vec![all], all);
        for step in steps {
            self.run_step(step, &mut lists);
            last = [last, lists[lists.len() - 1]].into_iter().max_by_key(|list| list.end.offset).unwrap_or(last);
        }
        self.empty_batch(batch, all);
        self.asm.label(batch_is_done);
        self.asm.come_back();
        last.inner().end.offset as usize
    }

    fn empty_batch(&mut self, batch: Mem, all: List) {
        self.store_address(batch, NEXT_FRAME);
        self.store_address(all.first(), all.end);
    }

    fn store_address(&mut self, address: Mem, place: Mem) {
        self.asm.general(General::Address, TEMPORARY, address);
        self.asm.general(General::Store64, TEMPORARY, place);
    }

    /// Ends a list at `SPARE`.
    fn close_list(&mut self, list: List, if_empty: Label) {
        self.asm.general(General::Address, TEMPORARY, list.first());
        self.asm.general(General::Compare, TEMPORARY, SPARE);
        self.asm.jump(Condition::Zero, if_empty);
        self.asm.general(General::Store64, SPARE, list.end);
        self.asm.general(General::Load64, TEMPORARY, Mem::at(SPARE, -8));
        (0..MOST_SETS - 1)
            .for_each(|entry| self.asm.general(General::Store64, TEMPORARY, Mem::at(SPARE, 0).plus(8 * entry)));
    }

    /// `lists` are those of the open regions.
    fn run_step(&mut self, step: &Step, lists: &mut Vec<List>) {
        let (plan, list) = (self.plan, lists[lists.len() - 1]);
        let position = match step {
            Step::Stage(range, sets) => {
                return self.for_each(list, range.clone(), *sets, |code| code.lower_range(range.clone()));
            }
            Step::Shared(range) => {
                self.begin_sets(range.clone(), 1);
                return self.lower_range(range.clone());
            }
            Step::Control(position) => *position,
        };
        let partner = plan.liveness.partners[position] as usize;
        match plan.program.insts[position].op {
            Op::If => lists.push(self.sort_out(position, list, list.inner())),
            Op::BreakIfNone => _ = self.sort_out(position, list, list),
            Op::Loop => {
                self.asm.general(General::Address, SPARE, list.inner().first());
                self.for_each(list, position..position, 1, |code| {
                    code.asm.general(General::Store64, ITEM_FRAMES[0], Mem::at(SPARE, 0));
                    code.asm.immediate(Immediate::Add, SPARE, 8);
                });
                self.close_list(list.inner(), partner);
                lists.push(list.inner());
            }
            Op::End => {
                lists.pop();
                if plan.program.insts[partner].op == Op::Loop {
                    self.asm.jump(Condition::Always, partner);
                }
            }
            _ => {}
        }
        self.asm.label(position);
    }

    /// Leaves a region unless some frames have a lane set. Returns the list of those.
    fn sort_out(&mut self, position: usize, from: List, to: List) -> List {
        let (mask, end) = (self.plan.program.insts[position].args[0], self.plan.liveness.partners[position] as usize);
        if self.scope(mask) <= Scope::Batch {
            self.begin_sets(position..position + 1, 1);
            T::test_any(self, mask);
            self.asm.jump(Condition::Zero, end);
            return from;
        }
        self.asm.general(General::Address, SPARE, to.first());
        self.for_each(from, position..position + 1, 1, |code| {
            T::test_any(code, mask);
            code.asm.general(General::Store64, ITEM_FRAMES[0], Mem::at(SPARE, 0));
            code.asm.general(General::Address, TEMPORARY, Mem::at(SPARE, 8));
            code.asm.general(General::MoveIfNotZero, SPARE, TEMPORARY);
        });
        self.close_list(to, end);
        to
    }

    /// Returns whether the instructions need the frames of groups.
    fn begin_sets(&mut self, range: Range<usize>, sets: usize) -> bool {
        let uses_groups = stages::uses_groups(&self.plan.program, &self.plan.homes, range.clone());
        let frames = |set: usize| {
            [if uses_groups { GROUP_FRAMES[set] } else { FRAME }, ITEM_FRAMES[set]].map(|reg| Mem::at(reg, 0))
        };
        self.begin(range, conventions(&self.asm, (0..sets).map(frames), None));
        uses_groups
    }

    fn for_each(&mut self, list: List, range: Range<usize>, sets: usize, body: impl FnOnce(&mut Self)) {
        let uses_groups = self.begin_sets(range.clone(), sets);
        self.pin(&self.invariants(range));
        self.asm.general(General::Address, CURSOR, list.first());
        let again = self.asm.new_label_here();
        for (set, &frame) in ITEM_FRAMES[..sets].iter().enumerate() {
            self.asm.general(General::Load64, frame, Mem::at(CURSOR, 0).plus(8 * set));
            if uses_groups {
                self.asm.general(General::Load64, GROUP_FRAMES[set], Mem::at(frame, OWN_GROUP_FRAME));
            }
        }
        body(self);
        self.asm.immediate(Immediate::Add, CURSOR, 8 * sets as i32);
        self.asm.general(General::Compare, CURSOR, list.end);
        self.asm.jump(Condition::Below, again);
    }
}
