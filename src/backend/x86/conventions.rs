//! The roles of the x86-64 registers, and the moves that the allocator asks for.

use super::assembler::{
    Assembler, General, Immediate, R8, R9, R10, R11, R12, R13, R14, R15, RBP, RBX, RDI, RDX, RSI, Width,
};
use super::opcodes;
use crate::backend::native::registers::Registers;
use crate::backend::native::stages::MOST_SETS;
use crate::backend::native::target::{Class, Conventions, Machine, Mem, Operand, Reg, RegisterSet, Target};

/// A kernel that is being lowered.
pub type Code<'a> = Registers<'a, Assembler>;

pub const FRAME: Reg = RBP;
pub const CONSTANTS: Reg = RBX;

/// In a kernel that runs whole, and while a batch is filled.
pub const ITEMS: [Reg; 2] = [R15, R14];

/// In a stage: its place in the list of items, and by set their frames and those of their groups.
pub const CURSOR: Reg = R15;
pub const ITEM_FRAMES: [Reg; MOST_SETS] = [R12, R14, R10, R9];
pub const GROUP_FRAMES: [Reg; MOST_SETS - 1] = [R13, R11, R9];

/// RAX and RCX are scratch.
const GENERAL_REGISTERS: [Reg; 11] = [RDX, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15];

/// Scratch vectors, both within reach of VEX. AVX2 reserves only the first.
pub const SCRATCH: [Reg; 2] = [15, 14];

/// Mask registers. Those between these two are the allocator's predicates.
pub const SCRATCH_MASK: Reg = 1;
pub const UPPER_HALF_MASK: Reg = 7;

// The head of the constants. The first two pick the low byte, and the low two, of each lane of a row.
pub const LOW_BYTES: Mem = Mem::at(CONSTANTS, 0);
pub const LOW_HALVES: Mem = Mem::at(CONSTANTS, 32);
pub const UPPER_HALF: Mem = Mem::at(CONSTANTS, 64);

pub fn write_own_constants(constants: &mut [u8]) {
    constants[LOW_BYTES.offset as usize..][..32].copy_from_slice([[0, 4, 8, 12]; 8].as_flattened());
    constants[LOW_HALVES.offset as usize..][..32].copy_from_slice([[0, 1, 4, 5, 8, 9, 12, 13]; 4].as_flattened());
    constants[UPPER_HALF.offset as usize + 32..][..32].fill(0xff);
}

fn vectors(width: Width) -> RegisterSet {
    let (count, scratch) = if width == Width::Zmm { (32, &SCRATCH[..]) } else { (16, &SCRATCH[..1]) };
    (0..count).filter(|reg| !scratch.contains(reg)).collect()
}

pub fn machine(width: Width) -> Machine {
    let is_wide = width == Width::Zmm;
    Machine { halves: if is_wide { 2 } else { 1 }, vectors: vectors(width).count(), reads_words: is_wide }
}

/// `frames` has the frames of each set's group and item.
pub fn conventions(width: Width, frames: impl Iterator<Item = [Mem; 2]>, items: Option<[Reg; 2]>) -> Conventions {
    let frames: Vec<_> = frames.map(|[group, item]| [Mem::at(CONSTANTS, 0), Mem::at(FRAME, 0), group, item]).collect();
    let taken = frames.as_flattened().iter().map(|frame| frame.base).chain(items.into_iter().flatten()).chain([CURSOR]);
    let scalars = RegisterSet::from_iter(GENERAL_REGISTERS).without(taken.collect());
    Conventions { usable: [vectors(width), scalars], frames, items }
}

impl Target for Assembler {
    fn copy(&mut self, class: Class, to: Reg, from: Operand) {
        match class {
            Class::Vector => self.vector(opcodes::load(from), self.width, to, 0, from),
            Class::Scalar => self.general(General::Load64, to, from),
        }
    }

    fn set_scalar(&mut self, to: Reg, constant: i32) {
        self.immediate(Immediate::Move, to, constant);
    }

    fn spill(&mut self, key: usize, class: Class, from: Reg, to: Mem) {
        self.optional(key, |asm| match class {
            Class::Vector if to.is_word => asm.vector(opcodes::STORE_WORD, asm.width, from, 0, to),
            Class::Vector => asm.vector(opcodes::STORE, asm.width, from, 0, to),
            Class::Scalar => asm.general(General::Store64, from, to),
        });
    }

    fn finish(self, out: &mut Vec<u8>, needed: &[bool]) {
        self.stitch(out, needed);
    }
}
