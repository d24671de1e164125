//! What the JIT asks of AArch64.

use super::assembler::{Access, Assembler, OPERAND, ZERO, encode_jump};
use super::opcodes;
use crate::backend::native::listing::Listing;
use crate::backend::native::registers::Registers;
use crate::backend::native::roles::{ARGUMENTS, CONSTANTS, FRAME};
use crate::backend::native::target::{General, Immediate, Machine, Mem, Operand, Reg, RegisterSet, Target};
use crate::ir::op::{Atomic, Inst, Value};

/// A kernel that is being lowered.
pub type Code<'a> = Registers<'a, Assembler>;

/// The pairs that the allocator hands out. The four registers after them are these.
const VECTORS: Reg = 14;
pub const TWO_TO_31: Reg = 28;
pub const LEAST_INTEGER: Reg = 29;
pub const SCRATCH: [Reg; 2] = [30, 31];

// The head of the constants: a bit of its own for each of eight bytes, and each byte's number within its word.
pub const BYTE_BITS: Mem = Mem::at(CONSTANTS, 0);
pub const BYTE_NUMBERS: Mem = Mem::at(CONSTANTS, 16);

const STACK: Reg = 31;
const LINK: Reg = 30;
/// The link register, and the low halves of the NEON registers from 8 to 15, which are the caller's.
const SAVED_BYTES: i32 = 80;

/// The NEON registers of a vector.
pub fn rows(vector: Reg) -> [Reg; 2] {
    [2 * vector, 2 * vector + 1]
}

impl Assembler {
    fn access_saved(&mut self, access: Access) {
        const PAIR_OF_DOUBLES: u32 = 0x6d00_0000;
        for pair in 0..4 {
            let (first, direction) = (8 + 2 * pair, u32::from(access == Access::Load) << 22);
            self.emit(
                PAIR_OF_DOUBLES | direction | u32::from(2 * pair) << 15 | u32::from(first + 1) << 10,
                first,
                STACK,
                0,
            );
        }
        self.general(if access == Access::Load { General::Load64 } else { General::Store64 }, LINK, Mem::at(STACK, 64));
    }
}

impl Target for Assembler {
    fn machine(&self) -> Machine {
        Machine { halves: 1, vectors: VECTORS.into(), reads_words: false }
    }

    fn vectors(&self) -> RegisterSet {
        (0..VECTORS).collect()
    }

    fn listing(&mut self) -> &mut Listing {
        &mut self.listing
    }

    fn enter(&mut self, constants: &mut [u8]) {
        const OWN_ADDRESS: u32 = 0x1000_0000;
        // It holds no argument, and nothing else yet.
        const ENTRY: Reg = 6;
        // The other three bytes of each are zero.
        const TWO_TO_31_TOP: u8 = ((1u32 << 31) as f32).to_be_bytes()[0];
        const LEAST_INTEGER_TOP: u8 = i32::MIN.to_be_bytes()[0];
        for byte in 0..16 {
            constants[BYTE_BITS.offset as usize + byte] = 1 << (byte % 8);
            constants[BYTE_NUMBERS.offset as usize + byte] = byte as u8 % 4;
        }
        self.emit(OWN_ADDRESS, ENTRY, 0, 0);
        self.immediate(Immediate::Add, STACK, -SAVED_BYTES);
        self.access_saved(Access::Store);
        self.general(General::Load64, FRAME, ARGUMENTS.len() as Reg);
        for (reg, place) in (0..).zip(ARGUMENTS) {
            self.general(General::Store64, reg, place);
        }
        self.general(General::Address, CONSTANTS, Mem::at(ENTRY, -(constants.len() as i32)));
        self.emit(opcodes::words_of(TWO_TO_31_TOP, 3), TWO_TO_31, 0, 0);
        self.emit(opcodes::words_of(LEAST_INTEGER_TOP, 3), LEAST_INTEGER, 0, 0);
    }

    fn leave(&mut self) {
        self.access_saved(Access::Load);
        self.immediate(Immediate::Add, STACK, SAVED_BYTES);
        self.come_back();
    }

    fn come_back(&mut self) {
        self.emit(0xd65f_0000, 0, LINK, 0);
    }

    fn finish(self, out: &mut Vec<u8>, needed: &[bool]) {
        let is_huge = self.listing.most_bytes() >= 1 << 20;
        self.listing.stitch(out, needed, |out, condition, distance| encode_jump(out, condition, distance, is_huge));
    }

    fn general(&mut self, op: General, reg: Reg, other: impl Into<Operand>) {
        self.encode_general(op, reg, other.into());
    }

    fn immediate(&mut self, op: Immediate, reg: Reg, value: i32) {
        self.encode_immediate(op, reg, value);
    }

    fn copy_vector(&mut self, to: Reg, from: Operand) {
        match from {
            Operand::Reg(from) => (0..2).for_each(|row| self.move_row(rows(to)[row], rows(from)[row])),
            Operand::Mem(from) => self.access_rows(Access::Load, rows(to), from),
        }
    }

    fn store_vector(&mut self, from: Reg, to: Mem) {
        self.access_rows(Access::Store, rows(from), to);
    }

    fn copy_row(&mut self, to: Mem, from: Mem) {
        self.access_row(Access::Load, 16, SCRATCH[0], from);
        self.access_row(Access::Store, 16, SCRATCH[0], to);
    }

    fn update_word(&mut self, kind: Option<Atomic>, operand: Mem, free: Reg) {
        self.update_atomically(kind, operand, free);
    }

    fn fence(&mut self) {
        const DMB_ISH: u32 = 0xd503_3bbf;
        self.emit(DMB_ISH, 0, 0, 0);
    }

    fn lower_vector(code: &mut Code, inst: Inst) -> Reg {
        code.lower_arithmetic(inst).unwrap_or_else(|| code.lower_read(inst))
    }

    fn lower_store(code: &mut Code, inst: Inst) {
        code.lower_write(inst);
    }

    fn test_any(code: &mut Code, mask: Value) {
        let any = SCRATCH[0];
        for set in 0..code.sets() {
            code.set = set;
            let [first, second] = rows(code.register(mask, 0));
            code.asm.emit(opcodes::OR, SCRATCH[set.min(1)], first, second);
            if set > 0 {
                code.asm.emit(opcodes::OR, any, any, SCRATCH[1]);
            }
        }
        code.asm.emit(opcodes::MAX_PAIRS, any, any, any);
        code.asm.emit(opcodes::LOW_64_BITS, OPERAND, any, 0);
        code.asm.general(General::Compare, OPERAND, ZERO);
    }
}
