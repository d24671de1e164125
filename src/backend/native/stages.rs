//! Cuts a long kernel into short stages, each of which loops over a batch of items.
//!
//! Shading one item is one long chain of dependent instructions, too long for the CPU to look past, so it would
//! mostly wait. In a short loop it overlaps several items by itself.

use std::ops::Range;

use crate::backend::liveness::Liveness;
use crate::ir::Program;
use crate::ir::op::{Level, Op};

/// In micro-operations, roughly. Shorter kernels stay whole.
const SHORTEST_TO_CUT: u32 = 72;

/// A stage ends within this range of sizes, where the fewest values must be carried over.
const STAGE_SIZES: Range<u32> = 28..52;

/// Each item of a batch has a frame of its own, so a program with more slots than this would overflow the cache.
const MOST_SLOTS: u32 = 600;

pub enum Step {
    /// Instructions that run item by item. The regions among them are whole.
    Stage(Range<usize>),
    /// A barrier, or a control instruction that decides for the whole batch.
    Control(usize),
}

pub struct Plan {
    pub steps: Vec<Step>,
    /// All loads and stores are in the last stage, so a batch may hold items of several groups and keep their order.
    pub mixes_groups: bool,
}

fn size_of(op: Op) -> u32 {
    match op {
        Op::Gather(_) | Op::GetAt(_) | Op::SetAt(_) => 16,
        Op::Scatter { .. } | Op::Atomic(..) | Op::CompareExchange { .. } => 24,
        Op::GatherWide { bytes, .. } => 64 / u32::from(bytes),
        Op::Lookup(_) => 4,
        _ => 1,
    }
}

pub fn plan(program: &Program, liveness: &Liveness) -> Option<Plan> {
    let items = program.section(Level::Item);
    let mut sizes_before = vec![0; items.start + 1];
    for inst in &program.insts[items.clone()] {
        sizes_before.push(sizes_before[sizes_before.len() - 1] + size_of(inst.op));
    }
    let size = |range: Range<usize>| sizes_before[range.end] - sizes_before[range.start];
    let has_barriers = program.items_in_step.is_some();
    if !has_barriers && (size(items.clone()) < SHORTEST_TO_CUT || liveness.slot_count > MOST_SLOTS) {
        return None;
    }
    let op = |position: usize| program.insts[position].op;
    // Where the unit that starts here ends, unless it is control for the whole batch.
    let unit_end = |position: usize| match op(position) {
        // The batch is a whole group then, whose items may differ widely in what they do between barriers.
        Op::If | Op::Loop if has_barriers => {
            let end = liveness.partners[position] as usize;
            let concerns_all = |inner: usize| op(inner) == Op::Barrier || liveness.partners[inner] as usize > end;
            (!(position..end).any(concerns_all)).then_some(end + 1)
        }
        Op::If => {
            let region = position..liveness.partners[position] as usize + 1;
            let is_small = size(region.clone()) < STAGE_SIZES.end;
            (is_small && !region.clone().any(|inner| matches!(op(inner), Op::Loop | Op::BreakIfNone)))
                .then_some(region.end)
        }
        Op::Loop | Op::BreakIfNone | Op::End | Op::Barrier => None,
        _ => Some(position + 1),
    };

    let first_access =
        items.clone().find(|&position| matches!(op(position), Op::Load(..)) || op(position).is_observable())?;
    // Groups may share memory that each takes for its own.
    let is_plain = items.clone().all(|position| !op(position).is_observable() || matches!(op(position), Op::Store(..)));
    let is_straight = !(first_access..items.end).any(|position| op(position).is_control());
    let mixes_groups = is_plain && is_straight && 2 * size(first_access..items.end) < size(items.clone());
    let last_cut = if mixes_groups { first_access } else { items.end };

    let mut steps = Vec::new();
    let mut start = items.start;
    while start < items.end {
        let Some(mut end) = unit_end(start) else {
            steps.push(Step::Control(start));
            start += 1;
            continue;
        };
        let carried = |end: usize| (start..end).filter(|&value| liveness.last_use[value] as usize >= end).count();
        let mut best = None;
        while let Some(next) = (end < items.end).then(|| unit_end(end)).flatten() {
            // Scalar loads are slow to pick up what a vector store has only just written.
            let inst = program.insts[end];
            let is_gather = matches!(inst.op, Op::Gather(_) | Op::GatherWide { .. });
            if is_gather && inst.args[1].index() >= start && end <= last_cut {
                break;
            }
            if size(start..end) >= STAGE_SIZES.start && end <= last_cut {
                best = best.max(Some((std::cmp::Reverse(carried(end)), end)));
            }
            if let Some((_, cut)) = best.filter(|_| size(start..next) > STAGE_SIZES.end) {
                end = cut;
                break;
            }
            end = next;
        }
        steps.push(Step::Stage(start..end));
        start = end;
    }
    Some(Plan { steps, mixes_groups })
}
