//! Encodes instructions, and builds the addresses and constants that do not fit one.

use super::opcodes::{self, Opcode};
use crate::backend::native::listing::{Condition, Listing};
use crate::backend::native::roles::{SPARE, TEMPORARY};
use crate::backend::native::target::{General, Immediate, Mem, Operand, Reg};
use crate::ir::op::Atomic;

/// The assembler's own registers, for an address and for an operand.
const ADDRESS: Reg = 16;
pub const OPERAND: Reg = 17;
/// Whether an exclusive store failed. The allocator never hands it out, since it is x86-64's stack pointer.
const STORE_STATUS: Reg = 4;
/// Where an instruction takes no stack pointer.
pub const ZERO: Reg = 31;

// On 64 bits. Clear `WIDE` for 32.
const WIDE: Opcode = 1 << 31;
const ADD: Opcode = 0x8b00_0000;
const SUB: Opcode = 0xcb00_0000;
const COMPARE: Opcode = 0xeb00_0000;
const MUL: Opcode = 0x9b00_7c00;
const AND: Opcode = 0x8a00_0000;
const OR: Opcode = 0xaa00_0000;
const XOR: Opcode = 0xca00_0000;
const TEST: Opcode = 0xea00_0000;
const ADD_CONSTANT: Opcode = 0x9100_0000;
const SUB_CONSTANT: Opcode = 0xd100_0000;
const UNSIGNED_FIELD: Opcode = 0xd340_0000;

/// The codes of conditions. The lowest bit inverts one.
#[derive(Clone, Copy)]
enum When {
    Equal = 0,
    NotEqual = 1,
    NotBelow = 2,
    Below = 3,
    Negative = 4,
    Above = 8,
    Less = 11,
    Greater = 12,
}

/// The first operand if it holds, else the second.
const fn choose(when: When) -> Opcode {
    0x9a80_0000 | (when as u32) << 12
}

const fn branch(when: u32, distance: i32) -> Opcode {
    0x5400_0000 | ((distance >> 2) as u32 & 0x7_ffff) << 5 | when
}

/// A conditional branch reaches a megabyte. In a kernel that `is_huge`, it skips over a plain one.
pub fn encode_jump(out: &mut Vec<u8>, condition: Condition, distance: i32, is_huge: bool) {
    let plain = |opcode: Opcode, distance: i32| opcode | (distance >> 2) as u32 & 0x3ff_ffff;
    let when = match condition {
        Condition::Always => return out.extend(plain(0x1400_0000, distance).to_le_bytes()),
        Condition::Call => return out.extend(plain(0x9400_0000, distance).to_le_bytes()),
        Condition::Below => When::Below,
        Condition::NotBelow => When::NotBelow,
        Condition::Zero => When::Equal,
        Condition::NotZero => When::NotEqual,
        Condition::Negative => When::Negative,
    };
    if !is_huge {
        return out.extend(branch(when as u32, distance).to_le_bytes());
    }
    out.extend(branch(when as u32 ^ 1, 8).to_le_bytes());
    encode_jump(out, Condition::Always, distance - 4, is_huge);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Load,
    Store,
}

#[derive(Default)]
pub struct Assembler {
    pub listing: Listing,
}

impl Assembler {
    /// Pass 0 for a register that the instruction lacks.
    pub fn emit(&mut self, opcode: Opcode, result: Reg, left: Reg, right: Reg) {
        let word = opcode | u32::from(result) | u32::from(left) << 5 | u32::from(right) << 16;
        self.listing.bytes.extend(word.to_le_bytes());
    }

    /// Of one NEON register.
    pub fn move_row(&mut self, to: Reg, from: Reg) {
        if to != from {
            self.emit(opcodes::OR, to, from, from);
        }
    }

    fn set(&mut self, reg: Reg, value: i32) {
        const MOVE: Opcode = 0xd280_0000;
        const MOVE_INVERSE: Opcode = 0x9280_0000;
        const KEEP_AND_SET_SECOND_HALF: Opcode = 0xf2a0_0000;
        let (opcode, bits) = if value < 0 { (MOVE_INVERSE, !value as u32) } else { (MOVE, value as u32) };
        self.emit(opcode | (bits & 0xffff) << 5, reg, 0, 0);
        if bits > 0xffff {
            self.emit(KEEP_AND_SET_SECOND_HALF | (value as u32 >> 16) << 5, reg, 0, 0);
        }
    }

    fn add_constant(&mut self, to: Reg, mut from: Reg, value: i32) {
        const TIMES_4096: Opcode = 1 << 22;
        let (opcode, size) = (if value < 0 { SUB_CONSTANT } else { ADD_CONSTANT }, value.unsigned_abs());
        if size >= 1 << 24 {
            self.set(OPERAND, value);
            return self.emit(ADD, to, from, OPERAND);
        }
        if size >= 1 << 12 {
            self.emit(opcode | TIMES_4096 | (size >> 12) << 10, to, from, 0);
            from = to;
        }
        if size & 0xfff != 0 || to != from {
            self.emit(opcode | (size & 0xfff) << 10, to, from, 0);
        }
    }

    /// Returns a register that holds the base and the index together.
    fn add_index(&mut self, to: Reg, mem: Mem) -> Reg {
        let Some((index, scale)) = mem.index else { return mem.base };
        self.emit(ADD | scale.trailing_zeros() << 10, to, mem.base, index);
        to
    }

    /// Returns a register that holds the whole address.
    fn resolve(&mut self, mem: Mem) -> Reg {
        let base = self.add_index(ADDRESS, mem);
        if mem.offset == 0 {
            return base;
        }
        self.add_constant(ADDRESS, base, mem.offset);
        ADDRESS
    }

    /// `kind` has the bits that all the forms of one load or store share.
    fn access(&mut self, kind: Opcode, bytes: u8, reg: Reg, mem: Mem) {
        const INDEXED: Opcode = 0x0020_6800;
        const SCALED_OFFSET: Opcode = 1 << 24;
        if let (Some((index, scale)), 0) = (mem.index, mem.offset)
            && (scale == 1 || scale == bytes)
        {
            return self.emit(kind | INDEXED | u32::from(scale > 1) << 12, reg, mem.base, index);
        }
        let bytes = i32::from(bytes);
        let (form, mem) = match mem.offset {
            offset if offset % bytes == 0 && (0..4096).contains(&(offset / bytes)) => {
                (SCALED_OFFSET | ((offset / bytes) as u32) << 10, Mem { offset: 0, ..mem })
            }
            offset @ -256..256 => ((offset as u32 & 0x1ff) << 12, Mem { offset: 0, ..mem }),
            _ => (SCALED_OFFSET, mem),
        };
        let base = self.resolve(mem);
        self.emit(kind | form, reg, base, 0);
    }

    fn access_general(&mut self, access: Access, bytes: u8, reg: Reg, mem: Mem) {
        let kind = 0x3800_0000 | bytes.trailing_zeros() << 30 | u32::from(access == Access::Load) << 22;
        self.access(kind, bytes, reg, mem);
    }

    /// The first bytes of a NEON register. A load clears the rest.
    pub fn access_row(&mut self, access: Access, bytes: u8, reg: Reg, mem: Mem) {
        let size = bytes.trailing_zeros();
        let kind = 0x3c00_0000 | (size & 3) << 30 | (size >> 2) << 23 | u32::from(access == Access::Load) << 22;
        self.access(kind, bytes, reg, mem);
    }

    pub fn access_rows(&mut self, access: Access, [first, second]: [Reg; 2], mem: Mem) {
        let opcode = 0xad00_0000 | u32::from(access == Access::Load) << 22 | u32::from(second) << 10;
        let units = if mem.offset % 16 == 0 && (-64..64).contains(&(mem.offset / 16)) { mem.offset / 16 } else { 0 };
        let base = self.resolve(Mem { offset: mem.offset - 16 * units, ..mem });
        self.emit(opcode | (units as u32 & 0x7f) << 15, first, base, 0);
    }

    /// Loads part number `part` of a NEON register, of 4 or 8 bytes, and keeps the rest.
    pub fn load_part(&mut self, bytes: u8, part: u8, reg: Reg, mem: Mem) {
        let (word, base) = (u32::from(part * bytes / 4), self.resolve(mem));
        self.emit(0x0d40_8000 | (word >> 1) << 30 | (word & 1) << 12 | u32::from(bytes == 8) << 10, reg, base, 0);
    }

    pub fn encode_general(&mut self, op: General, reg: Reg, other: Operand) {
        let moved = match op {
            General::Load64 => Some((Access::Load, 8)),
            General::Load32 => Some((Access::Load, 4)),
            General::Load16 => Some((Access::Load, 2)),
            General::Load8 => Some((Access::Load, 1)),
            General::Store64 => Some((Access::Store, 8)),
            General::Store32 => Some((Access::Store, 4)),
            General::Store16 => Some((Access::Store, 2)),
            General::Store8 => Some((Access::Store, 1)),
            _ => None,
        };
        let other = match (other, moved, op) {
            (Operand::Reg(other), ..) => other,
            (Operand::Mem(mem), Some((access, bytes)), _) => return self.access_general(access, bytes, reg, mem),
            (Operand::Mem(mem), _, General::Address) => {
                let base = self.add_index(reg, mem);
                return self.add_constant(reg, base, mem.offset);
            }
            (Operand::Mem(mem), ..) => {
                self.access_general(Access::Load, 8, OPERAND, mem);
                OPERAND
            }
        };
        match op {
            General::Load64 => self.emit(OR, reg, ZERO, other),
            General::Add => self.emit(ADD, reg, reg, other),
            General::Sub => self.emit(SUB, reg, reg, other),
            General::Mul => self.emit(MUL, reg, reg, other),
            General::Compare => self.emit(COMPARE, ZERO, reg, other),
            General::Test => self.emit(TEST & !WIDE, ZERO, reg, other),
            General::MoveIfNotBelow => self.emit(choose(When::NotBelow), reg, other, reg),
            General::MoveIfNegative => self.emit(choose(When::Negative), reg, other, reg),
            General::MoveIfNotZero => self.emit(choose(When::NotEqual), reg, other, reg),
            _ => unreachable!("{op:?} takes memory"),
        }
    }

    pub fn encode_immediate(&mut self, op: Immediate, reg: Reg, value: i32) {
        let field = |rotation: i32, last: i32| UNSIGNED_FIELD | (rotation as u32 & 63) << 16 | (last as u32) << 10;
        match op {
            Immediate::Move => self.set(reg, value),
            Immediate::Add => self.add_constant(reg, reg, value),
            Immediate::ShiftLeft => self.emit(field(-value, 63 - value), reg, reg, 0),
            Immediate::ShiftRight => self.emit(field(value, 63), reg, reg, 0),
            Immediate::And => {
                self.set(OPERAND, value);
                self.emit(AND, reg, reg, OPERAND);
            }
        }
    }

    /// See `Target::update_word`. A comparison that fails stores the old word again, which nobody can tell.
    pub fn update_atomically(&mut self, kind: Option<Atomic>, operand: Mem, new: Reg) {
        const LOAD_EXCLUSIVE: Opcode = 0x885f_fc00;
        const STORE_EXCLUSIVE: Opcode = 0x8800_fc00;
        const BRANCH_UNLESS_ZERO: Opcode = 0x3500_0000;
        // Any other access between the exclusive two may make the store fail for ever.
        let (given, replacement, failed) = (OPERAND, ADDRESS, STORE_STATUS);
        let operand = Mem::at(self.resolve(operand), 0);
        self.access_general(Access::Load, 4, given, operand);
        if kind.is_none() {
            self.access_general(Access::Load, 4, replacement, operand.plus(4));
        }
        let start = self.listing.bytes.len();
        self.emit(LOAD_EXCLUSIVE, TEMPORARY, SPARE, 0);
        self.emit(COMPARE & !WIDE, ZERO, given, TEMPORARY);
        let (opcode, first) = match kind {
            None => (choose(When::Equal), replacement),
            Some(Atomic::Exchange) => (choose(When::NotEqual), given),
            Some(Atomic::Min) => (choose(When::Less), given),
            Some(Atomic::Max) => (choose(When::Greater), given),
            Some(Atomic::MinUnsigned) => (choose(When::Below), given),
            Some(Atomic::MaxUnsigned) => (choose(When::Above), given),
            Some(Atomic::Add) => (ADD, given),
            Some(Atomic::And) => (AND, given),
            Some(Atomic::Or) => (OR, given),
            Some(Atomic::Xor) => (XOR, given),
        };
        self.emit(opcode & !WIDE, new, first, TEMPORARY);
        self.emit(STORE_EXCLUSIVE, new, SPARE, failed);
        let back = (start as i32 - self.listing.bytes.len() as i32) >> 2;
        self.emit(BRANCH_UNLESS_ZERO | (back as u32 & 0x7_ffff) << 5, failed, 0, 0);
    }
}
