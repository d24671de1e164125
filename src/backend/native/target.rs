//! All that the JIT knows of an instruction set.

use std::num::NonZero;

use super::listing::{Condition, Label, Listing};
use super::registers::Registers;
use crate::ir::op::{Atomic, Inst, Op, Value};
use crate::ir::{LANES, Program};

/// A register's number in its class, below 32. Where vectors are narrower than an item, it stands for several.
pub type Reg = u8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Vector,
    Scalar,
}

impl Class {
    pub fn of(op: Op) -> Class {
        if op.is_scalar() { Class::Scalar } else { Class::Vector }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RegisterSet(u32);

impl RegisterSet {
    pub fn contains(self, reg: Reg) -> bool {
        self.0 >> reg & 1 != 0
    }

    pub fn insert(&mut self, reg: Reg) {
        self.0 |= 1 << reg;
    }

    pub fn without(self, others: RegisterSet) -> RegisterSet {
        RegisterSet(self.0 & !others.0)
    }

    pub fn count(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn iter(mut self) -> impl Iterator<Item = Reg> {
        std::iter::from_fn(move || {
            let first = NonZero::new(self.0)?.trailing_zeros();
            self.0 &= self.0 - 1;
            Some(first as Reg)
        })
    }
}

impl FromIterator<Reg> for RegisterSet {
    fn from_iter<I: IntoIterator<Item = Reg>>(regs: I) -> RegisterSet {
        RegisterSet(regs.into_iter().fold(0, |set, reg| set | 1 << reg))
    }
}

/// What a kernel is planned for.
#[derive(Clone, Copy)]
pub struct Machine {
    /// Items in a vector register: 1 or 2.
    pub halves: usize,
    /// The vector registers that the allocator hands out.
    pub vectors: usize,
    /// An operand in memory can be one word for all lanes.
    pub reads_words: bool,
}

impl Machine {
    pub fn vector_bytes(&self) -> usize {
        self.halves * LANES * 4
    }

    /// For a program with barriers: the registers that one value of a whole work group fills.
    pub fn frames_in_step(&self, program: &Program) -> Option<usize> {
        program.items_in_step.map(|items| items.div_ceil(self.halves))
    }
}

/// Which register does what in one stretch of a kernel.
#[derive(Clone)]
pub struct Conventions {
    /// By class: those that the allocator hands out.
    pub usable: [RegisterSet; 2],
    /// For each set of items that run interleaved: where its frames are, by `Scope`.
    pub frames: Vec<[Mem; 4]>,
    /// Point at the current item of each half, unless its frame does.
    pub items: Option<[Reg; 2]>,
}

/// Instructions on a general register and another operand. Loads and the conditional moves keep the flags, as do
/// stores and `Address`.
#[derive(Clone, Copy, Debug)]
pub enum General {
    /// Also from a register.
    Load64,
    Load32,
    Load16,
    Load8,
    Store64,
    Store32,
    Store16,
    /// From `TEMPORARY` or `SPARE`.
    Store8,
    Address,
    Add,
    Sub,
    Mul,
    Compare,
    /// Sets the flags by the bits that two words share.
    Test,
    MoveIfNotBelow,
    MoveIfNegative,
    MoveIfNotZero,
}

/// Instructions on a general register and a constant, on 64 bits.
#[derive(Clone, Copy, Debug)]
pub enum Immediate {
    Move,
    Add,
    And,
    ShiftLeft,
    ShiftRight,
}

/// An assembler, and the part of lowering that depends on its instruction set.
pub trait Target: Sized {
    fn machine(&self) -> Machine;
    /// Those that the allocator hands out.
    fn vectors(&self) -> RegisterSet;
    fn listing(&mut self) -> &mut Listing;
    /// Fills in the head of the constants, and emits the entry, which they precede. See `roles`.
    fn enter(&mut self, constants: &mut [u8]);
    fn leave(&mut self);
    /// Goes back to after a `Condition::Call`. Those do not nest.
    fn come_back(&mut self);
    /// Appends the code to `out`.
    fn finish(self, out: &mut Vec<u8>, needed: &[bool]);

    fn general(&mut self, op: General, reg: Reg, other: impl Into<Operand>);
    fn immediate(&mut self, op: Immediate, reg: Reg, value: i32);
    fn copy_vector(&mut self, to: Reg, from: Operand);
    fn store_vector(&mut self, from: Reg, to: Mem);
    /// Sixteen bytes.
    fn copy_row(&mut self, to: Mem, from: Mem);
    /// Changes the word at `SPARE` atomically, and leaves what it was in `TEMPORARY`. With no `kind` it compares and
    /// exchanges.
    fn update_word(&mut self, kind: Option<Atomic>, operand: Mem, free: Reg);
    /// See `Op::Fence`.
    fn fence(&mut self);

    /// For arithmetic and reads. Returns the register of the result.
    fn lower_vector(code: &mut Registers<Self>, inst: Inst) -> Reg;
    fn lower_store(code: &mut Registers<Self>, inst: Inst);
    /// Sets the zero flag if no lane of any set is set.
    fn test_any(code: &mut Registers<Self>, mask: Value);

    fn new_label(&mut self) -> Label {
        self.listing().new_labels(1)
    }

    fn new_label_here(&mut self) -> Label {
        let label = self.new_label();
        self.label(label);
        label
    }

    fn label(&mut self, label: Label) {
        self.listing().label(label);
    }

    fn jump(&mut self, condition: Condition, label: Label) {
        self.listing().jump(condition, label);
    }

    /// Emits code that stays only if `finish` says that `key` is needed.
    fn optional(&mut self, key: usize, emit: impl FnOnce(&mut Self)) {
        let start = self.listing().bytes.len();
        emit(self);
        self.listing().make_optional(key, start);
    }

    fn copy(&mut self, class: Class, to: Reg, from: Operand) {
        match class {
            Class::Vector => self.copy_vector(to, from),
            Class::Scalar => self.general(General::Load64, to, from),
        }
    }

    fn store(&mut self, class: Class, from: Reg, to: Mem) {
        match class {
            Class::Vector => self.store_vector(from, to),
            Class::Scalar => self.general(General::Store64, from, to),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Mem {
    pub base: Reg,
    /// The register and its scale.
    pub index: Option<(Reg, u8)>,
    pub offset: i32,
    /// It holds one word for all the lanes of a vector.
    pub is_word: bool,
}

impl Mem {
    pub const fn at(base: Reg, offset: i32) -> Mem {
        Mem { base, index: None, offset, is_word: false }
    }

    pub fn plus(self, bytes: usize) -> Mem {
        Mem { offset: self.offset + bytes as i32, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Reg(Reg),
    Mem(Mem),
}

impl From<Reg> for Operand {
    fn from(reg: Reg) -> Operand {
        Operand::Reg(reg)
    }
}

impl From<Mem> for Operand {
    fn from(mem: Mem) -> Operand {
        Operand::Mem(mem)
    }
}
