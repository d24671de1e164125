//! All that the register allocator knows of an instruction set.

use crate::ir::LANES;
use crate::ir::op::Op;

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
            let first = std::num::NonZero::new(self.0)?.trailing_zeros();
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

/// The moves that the allocator makes by itself.
pub trait Target {
    fn copy(&mut self, class: Class, to: Reg, from: Operand);

    fn set_scalar(&mut self, to: Reg, constant: i32);

    /// Emits a store that stays only if `finish` says that `key` is needed.
    fn spill(&mut self, key: usize, class: Class, from: Reg, to: Mem);

    /// Appends the code to `out`.
    fn finish(self, out: &mut Vec<u8>, needed: &[bool]);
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
