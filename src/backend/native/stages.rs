//! Cuts a long kernel into short stages, each of which loops over a batch of items.
//!
//! Shading one item is one long chain of dependent instructions, too long for the CPU to look past, so it would
//! mostly wait. A stage takes each instruction for several items in turn: two, or more if its registers allow.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::homes::{Homes, Scope};
use super::target::{Class, Machine};
use crate::backend::liveness::Liveness;
use crate::ir::Program;
use crate::ir::op::{Level, Op, Value};

/// In micro-operations. A stage ends within this range of sizes, where the fewest values are carried over.
const STAGE_SIZES: Range<u32> = 69..141;

/// A region smaller than this is a branch within a stage.
const SMALL_REGION: u32 = 52;

/// For operands that all sets share.
const SPARE_VECTORS: usize = 2;

/// The vectors of items that a stage interleaves. With only one, a long stage would wait for each result.
const FEWEST_SETS: usize = 2;
pub const MOST_SETS: usize = 4;

pub enum Step {
    /// Instructions that run item by item, for this many vectors at once. The regions among them are whole.
    Stage(Range<usize>, usize),
    /// Instructions that run once for the batch.
    Shared(Range<usize>),
    /// A barrier, or a control instruction that sorts out the batch.
    Control(usize),
}

struct Cutter<'a> {
    program: &'a Program,
    liveness: &'a Liveness,
    homes: &'a Homes,
    /// It is one stage, which takes the items strictly in turn.
    ordered: Range<usize>,
    sizes_before: Vec<u32>,
}

pub fn cut(
    program: &Program,
    liveness: &Liveness,
    homes: &Homes,
    ordered: Range<usize>,
    machine: &Machine,
) -> Vec<Step> {
    let mut sizes_before = vec![0];
    for (position, inst) in program.insts.iter().enumerate() {
        sizes_before.push(sizes_before[position] + if homes.needs_no_code(position) { 0 } else { inst.op.cost() });
    }
    let cutter = Cutter { program, liveness, homes, ordered, sizes_before };
    let (mut steps, Range { mut start, end: last }) = (Vec::new(), program.section(Level::Item));
    while start < last {
        let shared_end = (start..last).find(|&position| !cutter.is_shared(position)).unwrap_or(last);
        let (step, end) = match cutter.unit_end(start) {
            _ if shared_end > start => (Step::Shared(start..shared_end), shared_end),
            Some(end) => {
                let end = cutter.stage_end(start, end);
                (Step::Stage(start..end, cutter.sets(start..end, machine)), end)
            }
            None => (Step::Control(start), start + 1),
        };
        steps.extend((cutter.size(start..end) > 0).then_some(step));
        start = end;
    }
    steps
}

impl Cutter<'_> {
    fn op(&self, position: usize) -> Op {
        self.program.insts[position].op
    }

    fn size(&self, range: Range<usize>) -> u32 {
        self.sizes_before[range.end] - self.sizes_before[range.start]
    }

    fn is_shared(&self, position: usize) -> bool {
        self.homes.of(Value(position as u32)).scope == Scope::Batch
    }

    /// Where the unit that starts here ends, unless it concerns the whole batch.
    fn unit_end(&self, position: usize) -> Option<usize> {
        match self.program.insts.get(position)?.op {
            _ if self.is_shared(position) => None,
            _ if position == self.ordered.start => Some(self.ordered.end),
            // One test serves the whole batch.
            Op::If if self.homes.of(self.program.insts[position].args[0]).scope <= Scope::Batch => None,
            Op::If => {
                let region = position..self.liveness.partners[position] as usize + 1;
                let fits = |inner| {
                    !matches!(self.op(inner), Op::Loop | Op::Barrier)
                        && !self.is_shared(inner)
                        && inner != self.ordered.start
                };
                (self.size(region.clone()) < SMALL_REGION && region.clone().all(fits)).then_some(region.end)
            }
            op => (!op.ends_block()).then_some(position + 1),
        }
    }

    /// `end` is that of the first unit.
    fn stage_end(&self, start: usize, mut end: usize) -> usize {
        let is_carried =
            |value: usize, end| self.liveness.last_use[value] as usize >= end && !self.homes.needs_no_code(value);
        let mut best = None;
        while let Some(next) = self.unit_end(end) {
            // Scalar loads are slow to pick up what a vector store has only just written.
            let inst = self.program.insts[end];
            if inst.op.is_gather() && inst.args[1].index() >= start {
                break;
            }
            // What comes before the ordered part can be interleaved, if it is worth a loop.
            if end == self.ordered.start && self.size(start..end) >= SMALL_REGION / 2 {
                break;
            }
            if self.size(start..end) >= STAGE_SIZES.start {
                best = best.max(Some((Reverse((start..end).filter(|&value| is_carried(value, end)).count()), end)));
            }
            if let Some((_, cut)) = best.filter(|_| self.size(start..next) > STAGE_SIZES.end) {
                return cut;
            }
            end = next;
        }
        end
    }

    /// A short batch repeats its last item to fill the sets, which an atomic must not.
    fn sets(&self, stage: Range<usize>, machine: &Machine) -> usize {
        if stage.contains(&self.ordered.start) || stage.clone().any(|position| self.op(position).is_atomic()) {
            return 1;
        }
        let fitting =
            (machine.vectors - SPARE_VECTORS) / pressure(self.program, self.homes, stage.clone(), Class::Vector).max(1);
        let most = if uses_groups(self.program, self.homes, stage) { MOST_SETS - 1 } else { MOST_SETS };
        let sets = fitting.clamp(FEWEST_SETS, most);
        // A work group's batch has a size of its own, and filling up its last turn would cost more than a set gains.
        let frames = machine.frames_in_step(self.program);
        (FEWEST_SETS..=sets).rfind(|&sets| frames.is_none_or(|frames| frames % sets == 0)).unwrap_or(FEWEST_SETS)
    }
}

pub fn uses_groups(program: &Program, homes: &Homes, range: Range<usize>) -> bool {
    program.insts[range].iter().flat_map(|inst| inst.operands()).any(|value| homes.of(value).scope == Scope::Group)
}

/// The most values of its own that an item keeps in registers of a class at once.
pub fn pressure(program: &Program, homes: &Homes, range: Range<usize>, class: Class) -> usize {
    let is_own = |value: &Value| homes.of(*value).scope == Scope::Item && Class::of(program.op(*value)) == class;
    // What an earlier stage made is loaded at its first use.
    let mut seen = FxHashSet::default();
    let mut first_uses = Vec::new();
    for position in range.clone() {
        let arriving = program.insts[position].operands().filter(is_own);
        let arriving = arriving.filter(|value| value.index() < range.start || homes.needs_no_code(value.index()));
        first_uses.extend(arriving.filter(|&value| seen.insert(value)).map(|value| (position, value)));
    }
    let (mut alive, mut most) = (FxHashSet::default(), 0);
    for position in range.rev() {
        alive.remove(&Value(position as u32));
        alive.extend(program.insts[position].operands().filter(is_own));
        while let Some((_, value)) = first_uses.pop_if(|(first, _)| *first == position) {
            alive.remove(&value);
        }
        most = most.max(alive.len());
    }
    most
}
