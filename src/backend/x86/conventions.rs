//! The roles of the x86-64 registers, and the moves that the allocator asks for.

use super::assembler::{
    Assembler, General, Immediate, R8, R9, R10, R11, R12, R13, R14, R15, RBP, RBX, RDI, RDX, RSI, Width,
};
use super::opcodes;
use crate::backend::native::registers::Registers;
use crate::backend::native::target::{Class, Conventions, Mem, Operand, Reg, Target};

/// A kernel that is being lowered.
pub type Code<'a> = Registers<'a, Assembler>;

pub const FRAME: Reg = RBP;
pub const CONSTANTS: Reg = RBX;
pub const ITEMS: [Reg; 2] = [R15, R14];
/// A kernel that runs in stages keeps the values of each group and item apart, and so has two registers fewer.
pub const GROUP_FRAME: Reg = R13;
pub const ITEM_FRAME: Reg = R12;
/// RAX and RCX are scratch.
const GENERAL_REGISTERS: [Reg; 9] = [RDX, RSI, RDI, R8, R9, R10, R11, R12, R13];
/// Scratch vectors, all within reach of VEX. AVX2 reserves only the first.
pub const SCRATCH: [Reg; 3] = [15, 14, 13];

/// The first constant of every pool: it picks the low byte of each lane.
pub const PICK_LOW_BYTES: u32 = u32::from_le_bytes([0, 4, 8, 12]);
pub const LOW_BYTES: Mem = Mem::at(CONSTANTS, 0);

pub fn conventions(width: Width, in_stages: bool) -> Conventions {
    let (halves, vector_count, scratch) =
        if width == Width::Zmm { (2, 32, &SCRATCH[..]) } else { (1, 16, &SCRATCH[..1]) };
    let frames = if in_stages { [FRAME, GROUP_FRAME, ITEM_FRAME] } else { [FRAME; 3] };
    let vectors = (0..vector_count).filter(|reg| !scratch.contains(reg)).collect();
    let scalars = GENERAL_REGISTERS.into_iter().filter(|reg| !frames.contains(reg)).collect();
    Conventions { halves, usable: [vectors, scalars], constants: CONSTANTS, frames, items: ITEMS }
}

impl Target for Assembler {
    fn copy(&mut self, class: Class, to: Reg, from: Operand) {
        match class {
            Class::Vector => self.vector(opcodes::LOAD, self.width, to, 0, from),
            Class::Scalar => self.general(General::Load64, to, from),
        }
    }

    fn set_scalar(&mut self, to: Reg, constant: i32) {
        self.immediate(Immediate::Move, to, constant);
    }

    fn spill(&mut self, key: usize, class: Class, from: Reg, to: Mem) {
        self.optional(key, |asm| match class {
            Class::Vector => asm.vector(opcodes::STORE, asm.width, from, 0, to),
            Class::Scalar => asm.general(General::Store64, from, to),
        });
    }

    fn finish(self, out: &mut Vec<u8>, needed: &[bool]) {
        self.stitch(out, needed);
    }
}
