//! All that is decided about a kernel before any code is made.

use std::ops::Range;

use super::homes::Homes;
use super::schedule;
use super::sharing::Sharing;
use super::stages::{self, Step};
use super::target::Machine;
use crate::backend::liveness::Liveness;
use crate::ir::Program;
use crate::ir::op::{Level, Op};

/// In micro-operations, roughly. Shorter kernels stay whole.
const SHORTEST_TO_CUT: u32 = 56;

/// Each item of a batch has a frame of its own, so a program with more slots than this would overflow the cache.
const MOST_SLOTS: u32 = 600;

pub struct Plan {
    pub program: Program,
    pub liveness: Liveness,
    pub homes: Homes,
    /// `None` for a kernel that runs whole, item after item.
    pub steps: Option<Vec<Step>>,
    /// A batch may hold items of several groups.
    pub mixes_groups: bool,
}

impl Plan {
    pub fn new(program: &Program, machine: &Machine) -> Plan {
        let liveness = Liveness::new(program);
        let size = |range: Range<usize>| program.insts[range].iter().map(|inst| inst.op.cost()).sum::<u32>();
        let ordered = ordered_part(program);
        let interleavable = size(program.section(Level::Item)) - size(ordered.clone().unwrap_or_default());
        let is_staged = program.items_in_step.is_some()
            || interleavable >= SHORTEST_TO_CUT && liveness.plain_slots(program).1 <= MOST_SLOTS;
        let ordered = ordered.filter(|_| is_staged);
        let mixes_groups = ordered.is_some();
        let mut sharing =
            if is_staged { Sharing::find(program, mixes_groups) } else { Sharing::hoisted(program, false) };

        let fence = ordered.map_or(program.insts.len(), |ordered| ordered.start);
        let order = schedule::order(program, &liveness, &sharing.instructions, fence);
        sharing.instructions = order.iter().map(|&old| sharing.instructions[old]).collect();
        let program = schedule::reordered(program, &order);

        let liveness = Liveness::new(&program);
        let homes = Homes::new(&program, &liveness, &sharing, machine);
        let ordered = ordered_part(&program).filter(|_| mixes_groups).unwrap_or_default();
        let steps = is_staged.then(|| stages::cut(&program, &liveness, &homes, ordered, machine));
        Plan { program, liveness, homes, steps, mixes_groups }
    }
}

/// From the first instruction to the last that one group must finish before the next begins, if that can be a stage.
fn ordered_part(program: &Program) -> Option<Range<usize>> {
    let op = |position: usize| program.insts[position].op;
    let is_ordered =
        |&position: &usize| matches!(op(position), Op::Load(_, at) if at.is_live) || op(position).is_observable();
    let mut ordered = program.section(Level::Item).filter(is_ordered);
    let first = ordered.next()?;
    let part = first..ordered.next_back()? + 1;
    // Groups may share memory that each takes for its own.
    let is_plain = |position| {
        !op(position).is_control() && (!op(position).is_observable() || matches!(op(position), Op::Store(..)))
    };
    (matches!(op(first), Op::Load(..)) && part.clone().all(is_plain)).then_some(part)
}
