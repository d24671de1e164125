//! Encodes the few instruction forms that kernels need.

use super::opcodes::{self, Opcode};
use crate::backend::native::listing::{Condition, Listing};
use crate::backend::native::target::{General, Immediate, Mem, Operand, Reg};

pub const RAX: Reg = 0;
pub const RCX: Reg = 1;
pub const RDX: Reg = 2;
pub const RBX: Reg = 3;
pub const RBP: Reg = 5;
pub const RSI: Reg = 6;
pub const RDI: Reg = 7;
pub const R8: Reg = 8;
pub const R12: Reg = 12;
pub const R13: Reg = 13;
pub const R14: Reg = 14;
pub const R15: Reg = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Xmm,
    Ymm,
    Zmm,
}

pub struct Assembler {
    /// Of the vectors that hold values.
    pub width: Width,
    pub listing: Listing,
}

pub fn encode_jump(out: &mut Vec<u8>, condition: Condition, distance: i32) {
    let code: &[u8] = match condition {
        Condition::Always => &[0xe9],
        Condition::Call => &[0xe8],
        Condition::NotBelow => &[0x0f, 0x83],
        Condition::Below => &[0x0f, 0x82],
        Condition::Zero => &[0x0f, 0x84],
        Condition::NotZero => &[0x0f, 0x85],
        Condition::Negative => &[0x0f, 0x88],
    };
    out.extend_from_slice(code);
    out.extend_from_slice(&(distance - code.len() as i32 - 4).to_le_bytes());
}

impl Assembler {
    pub fn raw(&mut self, bytes: &[u8]) {
        self.listing.bytes.extend_from_slice(bytes);
    }

    pub fn push(&mut self, reg: Reg) {
        self.raw(&[0x40 | reg >> 3, 0x50 | reg & 7]);
    }

    pub fn pop(&mut self, reg: Reg) {
        self.raw(&[0x40 | reg >> 3, 0x58 | reg & 7]);
    }

    pub fn encode_general(&mut self, op: General, reg: Reg, other: Operand) {
        const HALF_SIZE: u8 = 0x66;
        let (wide, code): (bool, &[u8]) = match op {
            General::Load64 => (true, &[0x8b]),
            General::Load32 => (false, &[0x8b]),
            General::Load16 => (false, &[0x0f, 0xb7]),
            General::Load8 => (false, &[0x0f, 0xb6]),
            General::Store64 => (true, &[0x89]),
            General::Store32 | General::Store16 => (false, &[0x89]),
            General::Store8 => (false, &[0x88]),
            General::Address => (true, &[0x8d]),
            General::Add => (true, &[0x03]),
            General::Sub => (true, &[0x2b]),
            General::Mul => (true, &[0x0f, 0xaf]),
            General::Compare => (true, &[0x3b]),
            General::Test => (false, &[0x85]),
            General::MoveIfNotBelow => (true, &[0x0f, 0x43]),
            General::MoveIfNegative => (true, &[0x0f, 0x48]),
            General::MoveIfNotZero => (true, &[0x0f, 0x45]),
        };
        if matches!(op, General::Store16) {
            self.raw(&[HALF_SIZE]);
        }
        self.legacy(wide, code, reg, other);
    }

    pub fn encode_immediate(&mut self, op: Immediate, reg: Reg, value: i32) {
        let (code, extension, bytes) = match op {
            Immediate::Move => (0xc7, 0, 4),
            Immediate::Add => (0x81, 0, 4),
            Immediate::And => (0x81, 4, 4),
            Immediate::ShiftLeft => (0xc1, 4, 1),
            Immediate::ShiftRight => (0xc1, 5, 1),
        };
        self.legacy(true, &[code], extension, reg.into());
        self.raw(&value.to_le_bytes()[..bytes]);
    }

    pub fn legacy(&mut self, wide: bool, code: &[u8], reg: Reg, other: Operand) {
        let rex = u8::from(wide) << 3 | (reg >> 3) << 2 | index_and_base_extensions(other);
        if rex != 0 {
            self.listing.bytes.push(0x40 | rex);
        }
        self.raw(code);
        self.mod_rm(reg, other, 1);
    }

    /// `op reg, source, other`. Pass 0 for a `source` that the instruction lacks.
    pub fn vector(&mut self, op: Opcode, width: Width, reg: Reg, source: Reg, other: impl Into<Operand>) {
        let other = other.into();
        // The prefixes hold these register bits inverted.
        let extensions = !((reg >> 3 & 1) << 2 | index_and_base_extensions(other)) & 7;
        // valgrind stops on a W that VEX ignores, which it does in all our forms of the first map and for rounding.
        let w = op.w && (width == Width::Zmm || op.map == 2 || op.code == opcodes::PERMUTE_64.code);
        let tail = u8::from(w) << 7 | (!source & 15) << 3 | op.prefix;
        let is_spread = op.memory_bytes.is_none() && matches!(other, Operand::Mem(Mem { is_word: true, .. }));
        let mut unit = 1;
        if width == Width::Zmm {
            let high = |reg: Reg| !reg >> 4 & 1;
            let last = op.masking | 0x40 | u8::from(is_spread) << 4 | high(source) << 3;
            self.raw(&[0x62, extensions << 5 | high(reg) << 4 | op.map, tail | 4, last]);
            unit = op.memory_bytes.map_or(if is_spread { 4 } else { 64 }, i32::from);
        } else {
            debug_assert!(reg < 16 && source < 16 && !matches!(other, Operand::Reg(16..)));
            let tail = tail | u8::from(width == Width::Ymm) << 2;
            if extensions & 3 == 3 && op.map == 1 {
                self.raw(&[0xc5, (extensions >> 2) << 7 | tail]);
            } else {
                self.raw(&[0xc4, extensions << 5 | op.map, tail]);
            }
        }
        self.listing.bytes.push(op.code);
        self.mod_rm(reg, other, unit);
        self.listing.bytes.extend(op.immediate);
    }

    /// A short displacement counts in `unit`s.
    fn mod_rm(&mut self, reg: Reg, other: Operand, unit: i32) {
        const USE_SIB: u8 = 4;
        let reg = (reg & 7) << 3;
        let Mem { base, index, offset, .. } = match other {
            Operand::Reg(other) => return self.listing.bytes.push(0xc0 | reg | other & 7),
            Operand::Mem(mem) => mem,
        };
        let (mode, bytes, offset) = match offset / unit {
            _ if offset == 0 && base & 7 != RBP => (0x00, 0, 0),
            units @ -128..128 if offset % unit == 0 => (0x40, 1, units),
            _ => (0x80, 4, offset),
        };
        if index.is_some() || base & 7 == USE_SIB {
            let (index, scale) = index.unwrap_or((USE_SIB, 1));
            self.raw(&[mode | reg | USE_SIB, (scale.trailing_zeros() as u8) << 6 | (index & 7) << 3 | base & 7]);
        } else {
            self.listing.bytes.push(mode | reg | base & 7);
        }
        self.raw(&offset.to_le_bytes()[..bytes]);
    }
}

/// The X and B bits. EVEX uses X for the fifth bit of a register operand.
fn index_and_base_extensions(operand: Operand) -> u8 {
    match operand {
        Operand::Reg(reg) => reg >> 3,
        Operand::Mem(Mem { base, index, .. }) => index.map_or(0, |(index, _)| index >> 3) << 1 | base >> 3,
    }
}
