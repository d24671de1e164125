//! All that the register allocator knows of an instruction set.

/// A register's number in its class, below 32. Where vectors are narrower than an item, it stands for several.
pub type Reg = u8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Vector,
    Scalar,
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

    pub fn pop_first(&mut self) -> Option<Reg> {
        let first = std::num::NonZero::new(self.0)?.trailing_zeros();
        self.0 &= self.0 - 1;
        Some(first as Reg)
    }
}

impl FromIterator<Reg> for RegisterSet {
    fn from_iter<I: IntoIterator<Item = Reg>>(regs: I) -> RegisterSet {
        RegisterSet(regs.into_iter().fold(0, |set, reg| set | 1 << reg))
    }
}

/// Which register does what in one kernel.
pub struct Conventions {
    /// Items in a vector register: 1 or 2.
    pub halves: usize,
    /// By class: those that the allocator hands out.
    pub usable: [RegisterSet; 2],
    /// Points at the pool of constants.
    pub constants: Reg,
    /// By level: points at the values of that level.
    pub frames: [Reg; 3],
    /// Point at the current item of each half.
    pub items: [Reg; 2],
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
}

impl Mem {
    pub const fn at(base: Reg, offset: i32) -> Mem {
        Mem { base, index: None, offset }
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
