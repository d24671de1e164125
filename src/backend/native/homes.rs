//! Where each value and variable lies in memory.

use super::sharing::Sharing;
use super::target::Machine;
use crate::backend::liveness::Liveness;
use crate::ir::op::{Level, Op, Root, Value};
use crate::ir::{LANES, Program};

/// The start of each scope is the target's: for constants of its own, and for the state of its loops.
const HEAD_BYTES: [usize; SCOPES] = [128, 80, 0, 32];
const SCOPES: usize = 4;
const LINE: usize = 64;

/// What has a copy of a value. Each scope lies in a frame of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    Constants,
    Batch,
    /// Only where a batch mixes groups.
    Group,
    Item,
}

/// How much room a value takes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Size {
    /// A vector whose lanes are all the same.
    Word,
    /// A scalar for each half.
    Scalars,
    Vector,
}

const SIZES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Home {
    pub scope: Scope,
    pub offset: i32,
    pub is_word: bool,
}

pub struct Homes {
    values: Vec<Home>,
    variables: Vec<Home>,
    /// By value: it is in its home before its instruction, which needs no code.
    at_home: Vec<bool>,
    bytes: [usize; SCOPES],
}

impl Homes {
    pub(super) fn new(program: &Program, liveness: &Liveness, sharing: &Sharing, machine: &Machine) -> Homes {
        let scope = |value: Value| match program.op(value) {
            Op::Splat(_) | Op::Pattern(_) => Scope::Constants,
            _ if sharing.instructions[value.index()] => Scope::Batch,
            _ if program.level(value) == Level::Group => Scope::Group,
            _ => Scope::Item,
        };
        let is_word = find_words(program);
        let size = |value: Value| match program.op(value).is_scalar() {
            true => Size::Scalars,
            false if machine.reads_words && is_word[value.index()] && scope(value) != Scope::Item => Size::Word,
            false => Size::Vector,
        };
        let at_home = find_values_at_home(program, liveness, sharing);
        let has_slot = |value: Value| !program.op(value).is_effect() && !at_home[value.index()];
        let pool = |value: Value| scope(value) as usize * SIZES + size(value) as usize;
        let (mut slots, mut counts) =
            liveness.assign_slots::<{ SCOPES * SIZES }>(|value| has_slot(value).then(|| pool(value)));
        let values = || (0..program.insts.len() as u32).map(Value);
        for constant in values().filter(|&value| scope(value) == Scope::Constants) {
            slots[constant.index()] = counts[pool(constant)];
            counts[pool(constant)] += 1;
        }

        let slot_bytes = [4, 16, machine.vector_bytes()];
        let (mut starts, mut bytes) = ([0; SCOPES * SIZES], HEAD_BYTES);
        for (pool, start) in starts.iter_mut().enumerate() {
            *start = bytes[pool / SIZES].next_multiple_of(slot_bytes[pool % SIZES]);
            bytes[pool / SIZES] = *start + counts[pool] as usize * slot_bytes[pool % SIZES];
        }
        let variable = |&is_shared: &bool| {
            let scope = if is_shared { Scope::Batch } else { Scope::Item };
            bytes[scope as usize] += machine.vector_bytes();
            Home { scope, offset: (bytes[scope as usize] - machine.vector_bytes()) as i32, is_word: false }
        };
        let variables: Vec<Home> = sharing.variables.iter().map(variable).collect();
        let home = |value: Value| match program.op(value) {
            Op::Get(slot) if at_home[value.index()] => variables[slot as usize],
            Op::Root(Root::Item) => Home { scope: Scope::Item, offset: 0, is_word: false },
            _ => {
                let offset = starts[pool(value)] + slots[value.index()] as usize * slot_bytes[size(value) as usize];
                Home { scope: scope(value), offset: offset as i32, is_word: size(value) == Size::Word }
            }
        };
        Homes { values: values().map(home).collect(), variables, at_home, bytes }
    }

    pub fn of(&self, value: Value) -> Home {
        self.values[value.index()]
    }

    pub fn of_variable(&self, slot: u32) -> Home {
        self.variables[slot as usize]
    }

    pub fn needs_no_code(&self, position: usize) -> bool {
        self.at_home[position]
    }

    /// An odd number of cache lines, so that the same slot of several frames spreads over the cache's sets.
    pub fn frame_bytes(&self, scope: Scope) -> usize {
        self.bytes[scope as usize].next_multiple_of(LINE) | LINE
    }

    /// The frame of the constants, with its head left zero.
    pub fn constants(&self, program: &Program, machine: &Machine) -> Vec<u8> {
        let mut bytes = vec![0; self.frame_bytes(Scope::Constants)];
        for (inst, home) in program.insts.iter().zip(&self.values) {
            let lanes = match inst.op {
                Op::Splat(bits) => [bits; LANES],
                Op::Pattern(number) => program.patterns[number as usize],
                _ => continue,
            };
            let room = &mut bytes[home.offset as usize..][..if home.is_word { 4 } else { machine.vector_bytes() }];
            room.as_chunks_mut()
                .0
                .iter_mut()
                .zip(lanes.iter().cycle())
                .for_each(|(word, lane)| *word = lane.to_ne_bytes());
        }
        bytes
    }
}

/// The vectors whose lanes are all the same, and which nothing reads from memory lane by lane.
fn find_words(program: &Program) -> Vec<bool> {
    let mut is_word = Vec::with_capacity(program.insts.len());
    for inst in &program.insts {
        is_word.push(match inst.op {
            Op::Splat(_) | Op::Broadcast(_) => true,
            Op::Unary(_) | Op::Binary(_) | Op::Shift(..) | Op::MulAdd | Op::NegMulAdd | Op::Select => {
                inst.operands().all(|operand| is_word[operand.index()])
            }
            _ => false,
        });
    }
    let reads_lanes = |op: Op| {
        op.is_gather()
            || op.is_atomic()
            || matches!(op, Op::FirstLane | Op::GetAt(_) | Op::SetAt(_) | Op::Scatter { .. })
    };
    let read_by_lane = program.insts.iter().filter(|inst| reads_lanes(inst.op)).flat_map(|inst| inst.operands());
    read_by_lane.for_each(|operand| is_word[operand.index()] = false);
    is_word
}

/// Constants, the item's address, and reads of variables that do not change while what was read is needed.
fn find_values_at_home(program: &Program, liveness: &Liveness, sharing: &Sharing) -> Vec<bool> {
    let mut next_write = vec![u32::MAX; sharing.variables.len()];
    let mut at_home = vec![false; program.insts.len()];
    for (position, inst) in program.insts.iter().enumerate().rev() {
        match inst.op {
            Op::Splat(_) | Op::Pattern(_) | Op::ScalarConst(_) | Op::Root(Root::Item) => at_home[position] = true,
            Op::Set(slot) => next_write[slot as usize] = position as u32,
            Op::Get(slot) if !program.indexed_slots[slot as usize] => {
                at_home[position] = liveness.last_use[position] < next_write[slot as usize];
            }
            _ => {}
        }
    }
    at_home
}
