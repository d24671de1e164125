//! Register allocation on the fly: when none is free, the value whose next use is furthest off gives way.
//!
//! Every value has a home in memory, and one that is ever read from there is stored where it is defined. So evicting
//! costs no code, and where control flow joins, it is enough to forget what the paths disagree on.

use super::target::{Class, Conventions, Mem, Operand, Reg, RegisterSet, Target};
use crate::backend::liveness::Liveness;
use crate::ir::op::{Level, Op, Root, Value};
use crate::ir::{LANES, Program};

/// The head of a frame holds the state of the loops.
const HEAD_BYTES: usize = 64;
/// Registers that one instruction may need beyond the values that are live across it.
const HEADROOM: usize = 3;

/// A value, or one half's copy of a scalar that differs between items.
type Key = u32;
const EMPTY: Key = u32::MAX;

#[derive(Clone)]
struct File {
    holders: [Key; 32],
    usable: RegisterSet,
    /// Holds its value throughout the loop over items.
    pinned: RegisterSet,
    /// In use by the current instruction.
    locked: RegisterSet,
}

/// What is in which register.
#[derive(Clone)]
pub struct Contents([File; 2]);

pub struct Registers<'a, T> {
    pub asm: T,
    pub program: &'a Program,
    pub liveness: Liveness,
    /// The instruction being lowered.
    pub position: usize,
    conventions: Conventions,
    /// By class.
    contents: Contents,
    /// By key: where it was last put. It is still there if the file agrees.
    last_place: Vec<Reg>,
    /// By key: whether its home is read.
    spilled: Vec<bool>,
    /// By value, in descending order. Those that have passed are popped.
    uses: Vec<Vec<u32>>,
    /// By value: the offset of a constant in the pool.
    pool_offsets: Vec<i32>,
    pool: Vec<u8>,
}

fn class_of(op: Op) -> Class {
    if op.is_scalar() { Class::Scalar } else { Class::Vector }
}

impl<'a, T: Target> Registers<'a, T> {
    /// The pool starts with a vector of `first_constant`, for the target's own use.
    pub fn new(
        program: &'a Program,
        liveness: Liveness,
        asm: T,
        conventions: Conventions,
        first_constant: u32,
    ) -> Self {
        let count = program.insts.len();
        let mut uses = vec![Vec::new(); count];
        for (position, inst) in program.insts.iter().enumerate().rev() {
            inst.operands().for_each(|value| uses[value.index()].push(position as u32));
        }
        let (pinned, locked) = Default::default();
        let mut registers = Registers {
            asm,
            program,
            liveness,
            position: 0,
            contents: Contents(conventions.usable.map(|usable| File { holders: [EMPTY; 32], usable, pinned, locked })),
            conventions,
            last_place: vec![0; 2 * count],
            spilled: vec![false; 2 * count],
            uses,
            pool_offsets: vec![0; count],
            pool: Vec::new(),
        };
        registers.constant([first_constant; LANES]);
        for (index, inst) in program.insts.iter().enumerate() {
            registers.pool_offsets[index] = match inst.op {
                Op::Splat(bits) => registers.constant([bits; LANES]).offset,
                Op::Pattern(number) => registers.constant(program.patterns[number as usize]).offset,
                _ => continue,
            };
        }
        registers.pool.resize(registers.pool.len().next_multiple_of(64), 0);
        registers
    }

    pub fn pool_bytes(&self) -> i32 {
        self.pool.len() as i32
    }

    /// The constants followed by the code, and where the code starts.
    pub fn finish(self) -> (Vec<u8>, usize) {
        let mut bytes = self.pool;
        let entry = bytes.len();
        self.asm.finish(&mut bytes, &self.spilled);
        (bytes, entry)
    }

    pub fn halves(&self) -> usize {
        self.conventions.halves
    }

    pub fn vector_bytes(&self) -> usize {
        self.halves() * LANES * 4
    }

    /// An odd number of cache lines, so that the same slot of several frames spreads over the cache's sets.
    pub fn frame_bytes(&self) -> usize {
        (self.slot(self.liveness.slot_count).offset as usize).next_multiple_of(64) | 64
    }

    /// One of the current item's slots.
    pub fn slot(&self, slot: u32) -> Mem {
        Mem::at(self.conventions.frames[Level::Item as usize], 0).plus(HEAD_BYTES + slot as usize * self.vector_bytes())
    }

    fn slot_of(&self, value: Value, half: usize) -> Mem {
        let base = self.conventions.frames[self.program.level(value) as usize];
        Mem { base, ..self.slot(self.liveness.slots[value.index()]).plus(half % self.copies(value) * 8) }
    }

    fn constant(&mut self, lanes: [u32; LANES]) -> Mem {
        let place = Mem::at(self.conventions.constants, 0).plus(self.pool.len());
        (0..self.halves()).for_each(|_| self.pool.extend_from_slice(bytemuck::cast_slice(&lanes)));
        place
    }

    pub fn op(&self, value: Value) -> Op {
        self.program.insts[value.index()].op
    }

    fn class(&self, value: Value) -> Class {
        class_of(self.op(value))
    }

    /// How many copies a scalar has.
    pub fn copies(&self, value: Value) -> usize {
        if value.index() >= self.program.item_start { self.halves() } else { 1 }
    }

    fn key(&self, value: Value, half: usize) -> Key {
        2 * value.0 + (half % self.copies(value)) as u32
    }

    fn file(&mut self, value: Value) -> &mut File {
        let class = self.class(value);
        &mut self.contents.0[class as usize]
    }

    /// The register that holds a value, now locked.
    fn find(&mut self, value: Value, half: usize) -> Option<Reg> {
        if self.op(value) == Op::Root(Root::Item) {
            return Some(self.conventions.items[half]);
        }
        let key = self.key(value, half);
        let reg = self.last_place[key as usize];
        let file = self.file(value);
        (file.holders[usize::from(reg)] == key).then(|| {
            file.locked.insert(reg);
            reg
        })
    }

    pub fn is_in_register(&mut self, value: Value) -> bool {
        self.find(value, 0).is_some()
    }

    /// Where a value is in memory.
    pub fn home(&mut self, value: Value, half: usize) -> Mem {
        if matches!(self.op(value), Op::Splat(_) | Op::Pattern(_)) {
            return Mem::at(self.conventions.constants, self.pool_offsets[value.index()]);
        }
        let key = self.key(value, half);
        self.spilled[key as usize] = true;
        self.slot_of(value, half)
    }

    pub fn operand(&mut self, value: Value, half: usize) -> Operand {
        match self.find(value, half) {
            Some(reg) => reg.into(),
            None if matches!(self.op(value), Op::ScalarConst(_)) => self.register(value, half).into(),
            None => self.home(value, half).into(),
        }
    }

    pub fn register(&mut self, value: Value, half: usize) -> Reg {
        self.find(value, half).unwrap_or_else(|| {
            let reg = self.take(self.class(value));
            self.copy_to(reg, value, half);
            self.assign(value, half, reg);
            reg
        })
    }

    pub fn copy_to(&mut self, reg: Reg, value: Value, half: usize) {
        if let Op::ScalarConst(constant) = self.op(value) {
            return self.asm.set_scalar(reg, constant);
        }
        match self.operand(value, half) {
            Operand::Reg(source) if source == reg => {}
            source => self.asm.copy(self.class(value), reg, source),
        }
    }

    fn assign(&mut self, value: Value, half: usize, reg: Reg) {
        let key = self.key(value, half);
        self.last_place[key as usize] = reg;
        self.file(value).holders[usize::from(reg)] = key;
    }

    /// The register of a value that the current instruction is the last to need, and so may overwrite.
    pub fn reusable(&mut self, value: Value, half: usize) -> Option<Reg> {
        let is_last = self.liveness.last_use[value.index()] as usize == self.position;
        let is_last = is_last && self.op(value) != Op::Root(Root::Item);
        self.find(value, half).filter(|_| is_last)
    }

    /// A locked register that holds none of the current operands.
    fn take(&mut self, class: Class) -> Reg {
        let class = class as usize;
        let file = &self.contents.0[class];
        let mut candidates = file.usable.without(file.pinned).without(file.locked);
        let mut best = (0, None);
        while let Some(reg) = candidates.pop_first() {
            let key = self.contents.0[class].holders[usize::from(reg)];
            if key == EMPTY || (self.liveness.last_use[key as usize / 2] as usize) < self.position {
                best.1 = Some(reg);
                break;
            }
            let uses = &mut self.uses[key as usize / 2];
            while uses.pop_if(|next| (*next as usize) < self.position).is_some() {}
            let mut distance = uses.last().map_or(u32::MAX, |next| next - self.position as u32 + 1);
            // What is in memory already is cheaper to give up.
            if self.spilled[key as usize] || self.pool_offsets[key as usize / 2] != 0 {
                distance = distance.saturating_mul(2);
            }
            best = best.max((distance, Some(reg)));
        }
        let reg = best.1.expect("an instruction needs fewer registers than are kept unpinned");
        let file = &mut self.contents.0[class];
        file.holders[usize::from(reg)] = EMPTY;
        file.locked.insert(reg);
        reg
    }

    pub fn fresh_vector(&mut self) -> Reg {
        self.take(Class::Vector)
    }

    pub fn fresh_scalar(&mut self) -> Reg {
        self.take(Class::Scalar)
    }

    /// A register for the result of an instruction that reads all its vector operands before it writes.
    pub fn result_vector(&mut self) -> Reg {
        for value in self.program.insts[self.position].operands() {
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
        self.asm.spill(self.key(value, half) as usize, self.class(value), reg, self.slot_of(value, half));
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
        for (class, file) in self.contents.0.iter_mut().enumerate() {
            for (reg, holder) in file.holders.iter_mut().enumerate() {
                if !file.pinned.contains(reg as Reg) && other.is_none_or(|other| other.0[class].holders[reg] != *holder)
                {
                    *holder = EMPTY;
                }
            }
        }
    }

    /// Gives the registers that the items' own values leave free to the hoisted values that they use most.
    pub fn pin_invariants(&mut self) {
        let start = self.program.item_start;
        let mut invariants: Vec<(usize, Value)> = (0..start)
            .map(|index| (self.uses[index].iter().filter(|&&at| at as usize >= start).count(), Value(index as u32)))
            .filter(|&(uses, value)| uses > 0 && !matches!(self.op(value), Op::ScalarConst(_)))
            .collect();
        invariants.sort_by_key(|&(uses, _)| std::cmp::Reverse(uses));
        let mut spare = [Class::Vector, Class::Scalar].map(|class| {
            self.contents.0[class as usize].usable.count().saturating_sub(self.pressure(class) + HEADROOM)
        });
        for (_, value) in invariants {
            let class = self.class(value) as usize;
            if spare[class] > 0 {
                spare[class] -= 1;
                let reg = self.register(value, 0);
                self.contents.0[class].pinned.insert(reg);
            }
        }
        self.unlock();
        self.join(None);
    }

    /// The most values of a class that an item has alive at once.
    fn pressure(&self, class: Class) -> usize {
        let mut deaths = vec![0; self.program.insts.len() + 1];
        let (mut alive, mut most) = (0, 0);
        for (index, inst) in self.program.insts.iter().enumerate().skip(self.program.item_start) {
            if !inst.op.is_effect() && class_of(inst.op) == class && inst.op != Op::Root(Root::Item) {
                let copies = if class == Class::Scalar { self.halves() } else { 1 };
                alive += copies;
                deaths[self.liveness.last_use[index] as usize] += copies;
            }
            alive -= deaths[index];
            most = most.max(alive);
        }
        most
    }
}
