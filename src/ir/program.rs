//! A finished program: dead code dropped, instructions sorted by level, uniforms packed.

use std::ops::Range;

use super::Bank;
use super::builder::Builder;
use super::op::{Inst, LANES, Level, Op, Root, Value};

/// Consecutive words of a bank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BankSpan {
    pub bank: Bank,
    pub first: u32,
    pub length: u32,
}

/// A kernel runs the call's instructions once, then for each group the group's, then for each of its items the
/// item's. The items of one group may run in any order or at once.
#[derive(Clone, Debug)]
pub struct Program {
    /// A `Value` is an index into these.
    pub insts: Vec<Inst>,
    pub group_start: usize,
    pub item_start: usize,
    pub item_bytes: u32,
    /// For a program with barriers: the most items that a group has. They all go from barrier to barrier together, so
    /// none ever waits, and a barrier that only some reach cannot hang.
    pub items_in_step: Option<usize>,
    pub patterns: Vec<[u32; LANES]>,
    /// For each slot of a variable: whether it is in an array that lanes index.
    pub indexed_slots: Vec<bool>,
    /// What `Root::Uniforms` points at, in order.
    pub uniforms: Vec<BankSpan>,
}

impl Program {
    pub(super) fn finish(builder: &mut Builder, item_bytes: u32) -> Program {
        let uniforms_root = builder.emit(Op::Root(Root::Uniforms), &[]);
        let mut live = find_live(builder);
        let uniforms = pack_uniforms(builder, &mut live, uniforms_root);
        let indexed_slots = pack_variables(builder, &live);

        let mut insts = Vec::with_capacity(builder.insts.len());
        let mut renamed = vec![Value::NONE; builder.insts.len()];
        let mut append = |wanted: &dyn Fn(Op, Level) -> bool| {
            for (index, (&Inst { op, args }, &level)) in builder.insts.iter().zip(&builder.levels).enumerate() {
                if live[index] && renamed[index] == Value::NONE && wanted(op, level) {
                    renamed[index] = Value(insts.len() as u32);
                    insts.push(Inst { op, args: args.map(|arg| renamed.get(arg.index()).copied().unwrap_or(arg)) });
                }
            }
            insts.len()
        };
        // Roots lead their level, outside any region.
        let [group_start, item_start, _] = [Level::Call, Level::Group, Level::Item].map(|section| {
            append(&|op, level| level == section && matches!(op, Op::Root(_)));
            append(&|_, level| level == section)
        });
        let patterns = std::mem::take(&mut builder.patterns);
        Program { insts, group_start, item_start, item_bytes, items_in_step: None, patterns, indexed_slots, uniforms }
    }

    /// For groups of up to this many items.
    pub fn in_groups_of(mut self, items: usize) -> Program {
        self.items_in_step = self.insts.iter().any(|inst| inst.op == Op::Barrier).then_some(items);
        self
    }

    /// About how many instructions an item takes, if each loop turns a few times.
    pub fn item_cost(&self) -> usize {
        const TURNS: usize = 8;
        let (mut cost, mut repeats) = (0usize, vec![1usize]);
        for inst in &self.insts[self.item_start..] {
            let current = repeats[repeats.len() - 1];
            match inst.op {
                Op::Loop => repeats.push(current.saturating_mul(TURNS).min(1 << 16)),
                Op::If => repeats.push(current),
                Op::End => drop(repeats.pop()),
                op => cost += current * op.cost() as usize,
            }
        }
        cost
    }

    pub fn variable_slots(&self) -> u32 {
        self.indexed_slots.len() as u32
    }

    pub fn op(&self, value: Value) -> Op {
        self.insts[value.index()].op
    }

    pub fn level(&self, value: Value) -> Level {
        match value.index() {
            index if index < self.group_start => Level::Call,
            index if index < self.item_start => Level::Group,
            _ => Level::Item,
        }
    }

    pub fn section(&self, level: Level) -> Range<usize> {
        match level {
            Level::Call => 0..self.group_start,
            Level::Group => self.group_start..self.item_start,
            Level::Item => self.item_start..self.insts.len(),
        }
    }
}

/// Marks what stores depend on. A region lives if anything in it does, and a variable if it is read.
fn find_live(builder: &Builder) -> Vec<bool> {
    const OUTSIDE: usize = usize::MAX;
    let insts = &builder.insts;
    let mut enclosing = vec![OUTSIDE; insts.len()];
    // For the start of each region: its end and its breaks.
    let mut parts: Vec<Vec<usize>> = vec![Vec::new(); insts.len()];
    let mut writes: Vec<Vec<usize>> = vec![Vec::new(); builder.arrays.len()];
    let mut open: Vec<usize> = Vec::new();
    let mut pending = Vec::new();
    for (index, inst) in insts.iter().enumerate() {
        if builder.levels[index] == Level::Item && !matches!(inst.op, Op::Root(_)) {
            enclosing[index] = open.last().copied().unwrap_or(OUTSIDE);
        }
        match inst.op {
            Op::If | Op::Loop => open.push(index),
            Op::End => parts[open.pop().expect("regions nest")].push(index),
            Op::BreakIfNone => parts[*open.last().expect("breaks are in loops")].push(index),
            Op::Set(slot) | Op::SetAt(slot) => writes[builder.arrays[slot as usize] as usize].push(index),
            op if op.is_observable() => pending.push(index),
            _ => {}
        }
    }
    let mut live = vec![false; insts.len()];
    while let Some(index) = pending.pop() {
        if index == OUTSIDE || std::mem::replace(&mut live[index], true) {
            continue;
        }
        pending.extend(insts[index].operands().map(Value::index));
        pending.push(enclosing[index]);
        pending.append(&mut parts[index]);
        if let Op::Get(slot) | Op::GetAt(slot) = insts[index].op {
            pending.append(&mut writes[builder.arrays[slot as usize] as usize]);
        }
    }
    live
}

/// Lays the live spans end to end, and points their readers at `root`.
fn pack_uniforms(builder: &mut Builder, live: &mut [bool], root: Value) -> Vec<BankSpan> {
    /// Copying a few unused words is cheaper than starting another copy.
    const GAP: u32 = 12;
    let mut spans = Vec::new();
    for (inst, live) in builder.insts.iter().zip(&mut *live) {
        if let (Op::BankSpan(number), true) = (inst.op, *live) {
            spans.push((builder.spans[number as usize], number));
            *live = false;
        }
    }
    live[root.index()] |= !spans.is_empty();
    spans.sort_unstable();

    let mut packed: Vec<BankSpan> = Vec::new();
    let mut offsets = vec![0; builder.spans.len()];
    let mut start = 0;
    for (span, number) in spans {
        match packed.last_mut() {
            Some(last) if last.bank == span.bank && span.first <= last.first + last.length + GAP => {
                last.length = last.length.max(span.first + span.length - last.first);
            }
            last => {
                start += last.map_or(0, |last| last.length);
                packed.push(span);
            }
        }
        offsets[number as usize] = 4 * (start + span.first - packed[packed.len() - 1].first) as i32;
    }

    for index in (0..builder.insts.len()).filter(|&index| live[index]) {
        let base = builder.insts.get(builder.insts[index].args[0].index()).map(|base| base.op);
        let Some(Op::BankSpan(number)) = base else { continue };
        let inst = &mut builder.insts[index];
        inst.args[0] = root;
        let offset = match &mut inst.op {
            Op::ReadScalar { at, .. } | Op::Broadcast(at) | Op::Gather(at) | Op::GatherWide { at, .. } => {
                &mut at.offset
            }
            Op::Lookup(offset) => offset,
            other => unreachable!("{other:?} on a bank"),
        };
        *offset += offsets[number as usize];
    }
    packed
}

/// Renumbers the variables that are left, and returns `Program::indexed_slots`.
fn pack_variables(builder: &mut Builder, live: &[bool]) -> Vec<bool> {
    let arrays = &builder.arrays;
    let mut moved = vec![None; arrays.len()];
    let mut indexed = Vec::new();
    for (inst, _) in builder.insts.iter_mut().zip(live).filter(|(_, live)| **live) {
        if let Op::Get(slot) | Op::Set(slot) | Op::GetAt(slot) | Op::SetAt(slot) = &mut inst.op {
            let first = arrays[*slot as usize];
            let start = *moved[first as usize].get_or_insert_with(|| {
                let (start, length) =
                    (indexed.len(), arrays[first as usize..].iter().take_while(|&&array| array == first).count());
                indexed.resize(start + length, length > 1);
                start as u32
            });
            *slot = start + *slot - first;
        }
    }
    indexed
}
