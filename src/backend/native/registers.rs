//! Register allocation on the fly: when none is free, the value whose next use is furthest off gives way.
//!
//! Every value has a home in memory, and one that is ever read from there is stored where it is defined. So evicting
//! costs no code, and where control flow joins, it is enough to forget what the paths disagree on.

use std::cmp::Reverse;
use std::ops::Range;

use super::homes::{Home, Scope};
use super::plan::Plan;
use super::stages::{self, MOST_SETS};
use super::target::{Class, Conventions, Immediate, Machine, Mem, Operand, Reg, RegisterSet, Target};
use crate::ir::op::{Op, Root, Value};

/// Registers that one instruction may need beyond the values that are live across it.
const HEADROOM: usize = 4;

/// Registers for masks, on a target that has any.
pub const PREDICATES: usize = 5;

/// Evicting a value that is in memory anyway costs a load and no store, so it counts as this many times further off.
const CHEAPER_IN_MEMORY: usize = 3;

/// One set's copy of a value, or one half's of a scalar that differs between items.
type Key = usize;
const COPIES: usize = 2 * MOST_SETS;
const EMPTY: Key = usize::MAX;

/// Code for a value that stays only if something needs it.
#[derive(Clone, Copy)]
pub enum Optional {
    Spill,
    /// From a predicate register to a vector.
    Expansion,
}

#[derive(Clone)]
struct File {
    holders: [Key; 32],
    /// Holds its value throughout the loop over items.
    pinned: RegisterSet,
    /// In use by the current instruction.
    locked: RegisterSet,
}

/// What is in which register.
#[derive(Clone)]
pub struct Contents([File; 2]);

impl Default for Contents {
    fn default() -> Contents {
        let file = File { holders: [EMPTY; 32], pinned: RegisterSet::default(), locked: RegisterSet::default() };
        Contents([file.clone(), file])
    }
}

pub struct Registers<'a, T> {
    pub asm: T,
    pub plan: &'a Plan,
    pub machine: Machine,
    /// The instruction being lowered, and for which of the interleaved sets of items.
    pub position: usize,
    pub set: usize,
    /// The instructions that run together under these conventions.
    stretch: Range<usize>,
    conventions: Conventions,
    /// By class.
    contents: Contents,
    /// The latest masks, if the target has registers for them. The oldest gives way.
    predicates: [Key; PREDICATES],
    next_predicate: usize,
    /// By key: where it was last put. It is still there if the file agrees.
    last_place: Vec<Reg>,
    /// By key and `Optional`.
    needed: Vec<[bool; 2]>,
    /// By value, in descending order. Those that have passed are popped.
    uses: Vec<Vec<u32>>,
}

impl<'a, T: Target> Registers<'a, T> {
    pub fn new(plan: &'a Plan, machine: Machine, asm: T, conventions: Conventions) -> Self {
        let count = plan.program.insts.len();
        let mut uses = vec![Vec::new(); count];
        for (position, inst) in plan.program.insts.iter().enumerate().rev() {
            inst.operands().for_each(|value| uses[value.index()].push(position as u32));
        }
        Registers {
            asm,
            plan,
            machine,
            position: 0,
            set: 0,
            stretch: 0..0,
            conventions,
            contents: Contents::default(),
            predicates: [EMPTY; _],
            next_predicate: 0,
            last_place: vec![0; COPIES * count],
            needed: vec![[false; 2]; COPIES * count],
            uses,
        }
    }

    /// Appends the code to `out`.
    pub fn finish(self, out: &mut Vec<u8>) {
        self.asm.finish(out, self.needed.as_flattened());
    }

    /// Starts on some instructions, with nothing in registers.
    pub fn begin(&mut self, stretch: Range<usize>, conventions: Conventions) {
        (self.position, self.set, self.stretch, self.conventions) = (stretch.start, 0, stretch, conventions);
        self.contents = Contents::default();
        self.join(None);
    }

    pub fn halves(&self) -> usize {
        self.machine.halves
    }

    pub fn sets(&self) -> usize {
        self.conventions.frames.len()
    }

    pub fn op(&self, value: Value) -> Op {
        self.plan.program.op(value)
    }

    pub fn scope(&self, value: Value) -> Scope {
        self.plan.homes.of(value).scope
    }

    fn class(&self, value: Value) -> Class {
        Class::of(self.op(value))
    }

    /// How many copies a scalar has in each set.
    pub fn copies(&self, value: Value) -> usize {
        if self.scope(value) == Scope::Item { self.halves() } else { 1 }
    }

    fn place(&self, Home { scope, offset, is_word }: Home) -> Mem {
        Mem { is_word, ..self.conventions.frames[self.set][scope as usize].plus(offset as usize) }
    }

    pub fn variable(&self, slot: u32) -> Mem {
        self.place(self.plan.homes.of_variable(slot))
    }

    /// The address of the current item of one half.
    pub fn item_address(&self, half: usize) -> Operand {
        let in_frame = || self.place(Home { scope: Scope::Item, offset: 8 * half as i32, is_word: false }).into();
        self.conventions.items.map_or_else(in_frame, |items| items[half].into())
    }

    fn key(&self, value: Value, half: usize) -> Key {
        let set = if self.scope(value) >= Scope::Group { self.set } else { 0 };
        COPIES * value.index() + 2 * set + half % self.copies(value)
    }

    /// What `Target::finish` knows some code for the current instruction by.
    pub fn optional(&self, half: usize, kind: Optional) -> usize {
        2 * self.key(Value(self.position as u32), half) + kind as usize
    }

    fn file(&mut self, value: Value) -> &mut File {
        let class = self.class(value);
        &mut self.contents.0[class as usize]
    }

    fn fixed_register(&self, value: Value, half: usize) -> Option<Reg> {
        self.conventions.items.filter(|_| self.op(value) == Op::Root(Root::Item)).map(|items| items[half])
    }

    /// The register that is set aside for a value, now locked.
    fn find(&mut self, value: Value, half: usize) -> Option<Reg> {
        let key = self.key(value, half);
        let (reg, fixed) = (self.last_place[key], self.fixed_register(value, half));
        let file = self.file(value);
        fixed.or_else(|| {
            (file.holders[usize::from(reg)] == key).then(|| {
                file.locked.insert(reg);
                reg
            })
        })
    }

    /// Like `find`, for reading it.
    fn read(&mut self, value: Value, half: usize) -> Option<Reg> {
        let key = self.key(value, half);
        self.needed[key][Optional::Expansion as usize] = true;
        self.find(value, half)
    }

    /// If it is in a register, loading the instruction's other operands will not evict it.
    pub fn keep(&mut self, value: Value) {
        self.find(value, 0);
    }

    /// If so, this also does what `keep` does.
    pub fn is_in_register(&mut self, value: Value) -> bool {
        self.find(value, 0).is_some()
    }

    /// Where a value is in memory.
    pub fn home(&mut self, value: Value, half: usize) -> Mem {
        let (key, first) = (self.key(value, half), COPIES * value.index());
        // An earlier stage may have had the item in any of its sets.
        let keys = if value.index() < self.stretch.start { first..first + COPIES } else { key..key + 1 };
        self.needed[keys].fill([true; 2]);
        self.place(self.plan.homes.of(value)).plus(half % self.copies(value) * 8)
    }

    pub fn operand(&mut self, value: Value, half: usize) -> Operand {
        // Several sets can share one load.
        let is_shared = self.sets() > 1 && self.scope(value) <= Scope::Batch;
        match self.read(value, half) {
            Some(reg) => reg.into(),
            None if is_shared || matches!(self.op(value), Op::ScalarConst(_)) => self.register(value, half).into(),
            None => self.home(value, half).into(),
        }
    }

    pub fn register(&mut self, value: Value, half: usize) -> Reg {
        self.read(value, half).unwrap_or_else(|| {
            let reg = self.take(self.class(value));
            self.copy_to(reg, value, half);
            self.assign(value, half, reg);
            reg
        })
    }

    fn copy_to(&mut self, reg: Reg, value: Value, half: usize) {
        if let Op::ScalarConst(constant) = self.op(value) {
            return self.asm.immediate(Immediate::Move, reg, constant);
        }
        let source = self.read(value, half).map_or_else(|| self.home(value, half).into(), Operand::Reg);
        self.asm.copy(self.class(value), reg, source);
    }

    fn assign(&mut self, value: Value, half: usize, reg: Reg) {
        let key = self.key(value, half);
        self.last_place[key] = reg;
        self.file(value).holders[usize::from(reg)] = key;
    }

    /// The next instruction that reads a key's register, from `position` on, unless that is past this stretch.
    fn next_use(&mut self, key: Key, position: usize) -> Option<usize> {
        let (current, uses) = (self.position, &mut self.uses[key / COPIES]);
        while uses.pop_if(|next| (*next as usize) < current).is_some() {}
        let next = uses.iter().rev().map(|&next| next as usize).find(|&next| next >= position);
        next.filter(|&next| next < self.stretch.end)
    }

    /// A value's register, if the current instruction is the last in this stretch to need it and so may overwrite it.
    pub fn reusable(&mut self, value: Value, half: usize) -> Option<Reg> {
        let reg = self.find(value, half)?;
        let is_wanted = self.scope(value) <= Scope::Batch && self.set + 1 < self.sets()
            || self.class(value) == Class::Scalar && self.copies(value) < self.copies(Value(self.position as u32))
            || self.fixed_register(value, half).is_some()
            || self.file(value).pinned.contains(reg);
        (!is_wanted && self.next_use(self.key(value, half), self.position + 1).is_none()).then_some(reg)
    }

    /// A register with a value, which the current instruction may overwrite.
    pub fn overwritable(&mut self, value: Value, half: usize) -> Reg {
        self.reusable(value, half).and_then(|_| self.read(value, half)).unwrap_or_else(|| {
            let reg = self.take(self.class(value));
            self.copy_to(reg, value, half);
            reg
        })
    }

    /// A locked register that holds none of the current operands.
    fn take(&mut self, class: Class) -> Reg {
        let class = class as usize;
        let file = &self.contents.0[class];
        let candidates = self.conventions.usable[class].without(file.pinned).without(file.locked);
        let mut best = (0, None);
        for reg in candidates.iter() {
            let distance = self.distance(self.contents.0[class].holders[usize::from(reg)]);
            best = best.max((distance, Some(reg)));
            if distance == usize::MAX {
                break;
            }
        }
        let reg = best.1.expect("an instruction needs fewer registers than are kept unpinned");
        let file = &mut self.contents.0[class];
        file.holders[usize::from(reg)] = EMPTY;
        file.locked.insert(reg);
        reg
    }

    /// How little is lost by giving up a key's register.
    fn distance(&mut self, key: Key) -> usize {
        if key == EMPTY {
            return usize::MAX;
        }
        let value = Value((key / COPIES) as u32);
        let is_done_here = self.scope(value) >= Scope::Group && key % COPIES / 2 < self.set;
        let is_in_memory = self.needed[key][Optional::Spill as usize] || self.plan.homes.needs_no_code(value.index());
        match self.next_use(key, self.position + usize::from(is_done_here)) {
            Some(next) => (next - self.position + 1) * if is_in_memory { CHEAPER_IN_MEMORY } else { 1 },
            None => usize::MAX,
        }
    }

    pub fn fresh_vector(&mut self) -> Reg {
        self.take(Class::Vector)
    }

    pub fn fresh_scalar(&mut self) -> Reg {
        self.take(Class::Scalar)
    }

    /// A register for the result of an instruction that reads all its vector operands before it writes.
    pub fn result_vector(&mut self) -> Reg {
        for value in self.plan.program.insts[self.position].operands() {
            if let (false, Some(reg)) = (self.op(value).is_scalar(), self.reusable(value, 0)) {
                return reg;
            }
        }
        self.fresh_vector()
    }

    /// Notes that the current instruction has put its result in `reg`.
    pub fn define(&mut self, half: usize, reg: Reg) {
        let value = Value(self.position as u32);
        self.assign(value, half, reg);
        let home = self.place(self.plan.homes.of(value)).plus(8 * half);
        let (key, class) = (self.optional(half, Optional::Spill), self.class(value));
        self.asm.optional(key, |asm| asm.store(class, reg, home));
    }

    /// The number of the predicate register that holds a mask.
    pub fn predicate(&self, value: Value) -> Option<usize> {
        self.predicates.iter().position(|&key| key == self.key(value, 0))
    }

    /// One for the result of the current instruction.
    pub fn new_predicate(&mut self) -> usize {
        self.next_predicate = (self.next_predicate + 1) % self.predicates.len();
        self.predicates[self.next_predicate] = self.key(Value(self.position as u32), 0);
        self.next_predicate
    }

    pub fn unlock_scalars(&mut self) {
        self.contents.0[Class::Scalar as usize].locked = RegisterSet::default();
    }

    pub fn unlock(&mut self) {
        self.contents.0.iter_mut().for_each(|file| file.locked = RegisterSet::default());
    }

    pub fn contents(&self) -> Contents {
        self.contents.clone()
    }

    /// Keeps only what another path agrees on. With no other path, keeps only what is pinned.
    pub fn join(&mut self, other: Option<&Contents>) {
        self.predicates.fill(EMPTY);
        for (class, file) in self.contents.0.iter_mut().enumerate() {
            for (reg, holder) in file.holders.iter_mut().enumerate() {
                if !file.pinned.contains(reg as Reg) && other.is_none_or(|other| other.0[class].holders[reg] != *holder)
                {
                    *holder = EMPTY;
                }
            }
        }
    }

    /// The hoisted values that a loop over items uses most, as many as its own values leave registers for.
    pub fn invariants(&self, items: Range<usize>) -> Vec<Value> {
        let (program, homes) = (&self.plan.program, &self.plan.homes);
        let is_invariant =
            |value: &Value| self.scope(*value) <= Scope::Batch && !matches!(self.op(*value), Op::ScalarConst(_));
        let mut uses: Vec<Value> =
            program.insts[items.clone()].iter().flat_map(|inst| inst.operands()).filter(is_invariant).collect();
        uses.sort_unstable();
        let mut invariants: Vec<&[Value]> = uses.chunk_by(Value::eq).collect();
        invariants.sort_by_key(|uses| Reverse(uses.len()));
        let mut spare = [(Class::Vector, 1), (Class::Scalar, self.halves())].map(|(class, copies)| {
            let own = self.sets() * copies * stages::pressure(program, homes, items.clone(), class);
            self.conventions.usable[class as usize].count().saturating_sub(own + HEADROOM)
        });
        let fits = |value: &Value| {
            let spare = &mut spare[self.class(*value) as usize];
            spare.checked_sub(1).map(|left| *spare = left).is_some()
        };
        invariants.into_iter().map(|uses| uses[0]).filter(fits).collect()
    }

    /// Keeps values in registers until the next `begin`, and forgets all others.
    pub fn pin(&mut self, values: &[Value]) {
        for &value in values {
            let reg = self.register(value, 0);
            self.file(value).pinned.insert(reg);
        }
        self.unlock();
        self.join(None);
    }
}
