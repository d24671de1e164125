//! What the JIT asks of x86-64.

use super::assembler::{Assembler, R8, R12, R13, R14, R15, RAX, RBP, RBX, RCX, RDI, RDX, RSI, Width, encode_jump};
use super::opcodes;
use crate::backend::native::listing::Listing;
use crate::backend::native::registers::{PREDICATES, Registers};
use crate::backend::native::roles::{ARGUMENTS, CONSTANTS, FRAME};
use crate::backend::native::target::{General, Immediate, Machine, Mem, Operand, Reg, RegisterSet, Target};
use crate::ir::op::{Atomic, Inst, Value};

/// A kernel that is being lowered.
pub type Code<'a> = Registers<'a, Assembler>;

/// Scratch vectors, both within reach of VEX. AVX2 reserves only the first.
pub const SCRATCH: [Reg; 2] = [15, 14];

/// Mask registers. Those between these two are the allocator's predicates.
pub const SCRATCH_MASK: Reg = 1;
pub const UPPER_HALF_MASK: Reg = SCRATCH_MASK + PREDICATES as Reg + 1;

// The head of the constants. The first two pick the low byte, and the low two, of each lane of a row.
pub const LOW_BYTES: Mem = Mem::at(CONSTANTS, 0);
pub const LOW_HALVES: Mem = Mem::at(CONSTANTS, 32);
const UPPER_HALF: Mem = Mem::at(CONSTANTS, 64);

const CALLEE_SAVED: [Reg; 6] = [RBX, RBP, R12, R13, R14, R15];

impl Target for Assembler {
    fn machine(&self) -> Machine {
        let is_wide = self.width == Width::Zmm;
        Machine { halves: if is_wide { 2 } else { 1 }, vectors: self.vectors().count(), reads_words: is_wide }
    }

    fn vectors(&self) -> RegisterSet {
        let (count, scratch) = if self.width == Width::Zmm { (32, &SCRATCH[..]) } else { (16, &SCRATCH[..1]) };
        (0..count).filter(|reg| !scratch.contains(reg)).collect()
    }

    fn listing(&mut self) -> &mut Listing {
        &mut self.listing
    }

    fn enter(&mut self, constants: &mut [u8]) {
        constants[LOW_BYTES.offset as usize..][..32].copy_from_slice([[0, 4, 8, 12]; 8].as_flattened());
        constants[LOW_HALVES.offset as usize..][..32].copy_from_slice([[0, 1, 4, 5, 8, 9, 12, 13]; 4].as_flattened());
        constants[UPPER_HALF.offset as usize + 32..][..32].fill(0xff);

        // lea rax, [rip - 7]: the entry point.
        self.raw(&[0x48, 0x8d, 0x05, 0xf9, 0xff, 0xff, 0xff]);
        CALLEE_SAVED.iter().for_each(|&reg| self.push(reg));
        self.general(General::Address, CONSTANTS, Mem::at(RAX, -(constants.len() as i32)));
        self.general(General::Load64, FRAME, R8);
        for (reg, place) in [RDI, RSI, RDX, RCX].into_iter().zip(ARGUMENTS) {
            self.general(General::Store64, reg, place);
        }
        if self.width == Width::Zmm {
            self.vector(opcodes::LOAD, Width::Zmm, SCRATCH[0], 0, UPPER_HALF);
            self.vector(opcodes::TEST_TO_MASK, Width::Zmm, UPPER_HALF_MASK, SCRATCH[0], SCRATCH[0]);
        }
    }

    fn leave(&mut self) {
        CALLEE_SAVED.iter().rev().for_each(|&reg| self.pop(reg));
        // vzeroupper
        self.raw(&[0xc5, 0xf8, 0x77]);
        self.come_back();
    }

    fn come_back(&mut self) {
        self.raw(&[0xc3]);
    }

    fn finish(self, out: &mut Vec<u8>, needed: &[bool]) {
        self.listing.stitch(out, needed, encode_jump);
    }

    fn general(&mut self, op: General, reg: Reg, other: impl Into<Operand>) {
        self.encode_general(op, reg, other.into());
    }

    fn immediate(&mut self, op: Immediate, reg: Reg, value: i32) {
        self.encode_immediate(op, reg, value);
    }

    fn copy_vector(&mut self, to: Reg, from: Operand) {
        self.vector(opcodes::load(from), self.width, to, 0, from);
    }

    fn store_vector(&mut self, from: Reg, to: Mem) {
        self.vector(if to.is_word { opcodes::STORE_WORD } else { opcodes::STORE }, self.width, from, 0, to);
    }

    fn copy_row(&mut self, to: Mem, from: Mem) {
        self.vector(opcodes::LOAD, Width::Xmm, SCRATCH[0], 0, from);
        self.vector(opcodes::STORE, Width::Xmm, SCRATCH[0], 0, to);
    }

    fn update_word(&mut self, kind: Option<Atomic>, operand: Mem, free: Reg) {
        self.update_atomically(kind, operand, free);
    }

    /// x86 keeps that order anyway.
    fn fence(&mut self) {}

    fn lower_vector(code: &mut Code, inst: Inst) -> Reg {
        code.lower_arithmetic(inst).unwrap_or_else(|| code.lower_read(inst))
    }

    fn lower_store(code: &mut Code, inst: Inst) {
        code.lower_write(inst);
    }

    fn test_any(code: &mut Code, mask: Value) {
        code.test_any(mask);
    }
}
