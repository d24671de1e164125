//! The program under construction. It folds, merges and assigns levels as instructions arrive.
//!
//! It lives in a thread-local, so that values are plain handles and code generators read like the maths.

use std::cell::RefCell;
use std::mem::ManuallyDrop;

use rustc_hash::FxHashMap;

use super::op::{Inst, LANES, Level, Op, Root, Value};
use super::program::{BankSpan, Program};
use super::room::require_room;

#[derive(Default)]
pub(super) struct Builder {
    pub insts: Vec<Inst>,
    pub levels: Vec<Level>,
    /// The levels that generators go by. They differ from the real ones after `I32::as_if_varying`.
    pub seeming_levels: Vec<Level>,
    pub patterns: Vec<[u32; LANES]>,
    pub spans: Vec<BankSpan>,
    /// For each variable slot, the first slot of its array.
    pub arrays: Vec<u32>,
    /// Whether the shortcuts that ignore NaN, infinity and the sign of zero are off.
    pub exact: bool,
    span_numbers: FxHashMap<BankSpan, u32>,
    merged: FxHashMap<Inst, Value>,
    /// What variable slots are known to hold here.
    known: FxHashMap<u32, Value>,
    regions: Vec<Region>,
}

/// What stops being true when a region ends.
#[derive(Default)]
struct Region {
    merged: Vec<Inst>,
    touched: Vec<u32>,
    is_loop: bool,
}

thread_local! {
    // With no destructor, it still works in the host's thread destructors and exit handlers.
    static CURRENT: ManuallyDrop<RefCell<Option<Box<Builder>>>> = const { ManuallyDrop::new(RefCell::new(None)) };
}

/// Runs a code generator, and returns the program that it emitted. Items lie `item_bytes` apart.
pub fn build<T>(item_bytes: u32, generate: impl FnOnce() -> T) -> (Program, T) {
    struct Restore(Option<Box<Builder>>);
    impl Drop for Restore {
        fn drop(&mut self) {
            CURRENT.with(|current| current.replace(self.0.take()));
        }
    }
    let _outer = Restore(CURRENT.with(|current| current.replace(Some(Box::default()))));
    let result = generate();
    (with(|builder| Program::finish(builder, item_bytes)), result)
}

/// Runs a generator whose float operations keep every NaN, infinity and signed zero that IEEE 754 gives them.
pub fn exactly<T>(generate: impl FnOnce() -> T) -> T {
    let outer = with(|builder| std::mem::replace(&mut builder.exact, true));
    let result = generate();
    with(|builder| builder.exact = outer);
    result
}

pub(super) fn with<T>(action: impl FnOnce(&mut Builder) -> T) -> T {
    CURRENT.with(|current| action(current.borrow_mut().as_mut().expect("IR values exist only inside ir::build")))
}

pub(super) fn emit(op: Op, operands: &[Value]) -> Value {
    with(|builder| builder.emit(op, operands))
}

impl Builder {
    pub fn emit(&mut self, op: Op, operands: &[Value]) -> Value {
        let mut inst = Inst { op, args: [Value::NONE; 3] };
        inst.args[..operands.len()].copy_from_slice(operands);
        if !op.is_pure() {
            return self.push(inst, Level::Item);
        }
        if let Some(value) = self.simplify(&mut inst) {
            return value;
        }
        if let Some(&value) = self.merged.get(&inst) {
            return value;
        }
        let level = match op {
            Op::Root(Root::Group) => Level::Group,
            Op::Root(Root::Item) => Level::Item,
            _ => inst.operands().map(|value| self.levels[value.index()]).max().unwrap_or(Level::Call),
        };
        let value = self.push(inst, level);
        self.merged.insert(inst, value);
        if let (Level::Item, Some(region), false) = (level, self.regions.last_mut(), matches!(op, Op::Root(_))) {
            region.merged.push(inst);
        }
        value
    }

    fn push(&mut self, inst: Inst, level: Level) -> Value {
        require_room(self.insts.len());
        let seeming = inst.operands().map(|value| self.seeming_levels[value.index()]).fold(level, Level::max);
        self.insts.push(inst);
        self.levels.push(level);
        self.seeming_levels.push(seeming);
        Value(self.insts.len() as u32 - 1)
    }

    pub fn splat(&mut self, bits: u32) -> Value {
        self.emit(Op::Splat(bits), &[])
    }

    pub fn constant(&self, value: Value) -> Option<u32> {
        match self.insts.get(value.index())?.op {
            Op::Splat(bits) => Some(bits),
            _ => None,
        }
    }

    pub fn pattern(&mut self, lanes: [u32; LANES]) -> Value {
        let number = self.patterns.iter().position(|&pattern| pattern == lanes).unwrap_or_else(|| {
            self.patterns.push(lanes);
            self.patterns.len() - 1
        });
        self.emit(Op::Pattern(number as u32), &[])
    }

    pub fn span(&mut self, span: BankSpan) -> Value {
        let number = *self.span_numbers.entry(span).or_insert_with(|| {
            self.spans.push(span);
            self.spans.len() as u32 - 1
        });
        self.emit(Op::BankSpan(number), &[])
    }

    pub fn new_slots(&mut self, count: u32) -> u32 {
        let first = self.arrays.len() as u32;
        self.arrays.resize((first + count) as usize, first);
        first
    }

    pub fn get(&mut self, slot: u32) -> Value {
        if let Some(&value) = self.known.get(&slot) {
            return value;
        }
        let value = self.emit(Op::Get(slot), &[]);
        self.learn(slot, value);
        value
    }

    pub fn set(&mut self, slot: u32, value: Value) {
        if self.known.get(&slot) != Some(&value) {
            self.emit(Op::Set(slot), &[value]);
            self.learn(slot, value);
        }
    }

    fn learn(&mut self, slot: u32, value: Value) {
        self.known.insert(slot, value);
        if let Some(region) = self.regions.last_mut() {
            region.touched.push(slot);
        }
    }

    pub fn forget_array(&mut self, first: u32) {
        let arrays = &self.arrays;
        self.known.retain(|&slot, _| arrays[slot as usize] != first);
    }

    pub fn begin(&mut self, op: Op, operands: &[Value]) {
        self.emit(op, operands);
        let is_loop = op == Op::Loop;
        if is_loop {
            self.known.clear();
        }
        self.regions.push(Region { is_loop, ..Region::default() });
    }

    pub fn in_loop(&self) -> bool {
        self.regions.last().is_some_and(|region| region.is_loop)
    }

    pub fn end(&mut self) {
        self.emit(Op::End, &[]);
        let region = self.regions.pop().expect("regions nest");
        for inst in &region.merged {
            self.merged.remove(inst);
        }
        for slot in &region.touched {
            self.known.remove(slot);
        }
    }
}
