//! The vector instructions that we use. Unless noted, the VEX and EVEX forms have the same opcode.

use crate::backend::native::target::{Mem, Operand, Reg};
use crate::ir::double::DoubleOp;
use crate::ir::op::{Binary, RowOp, Shift, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Opcode {
    /// 0 for none, then 66, F3.
    pub prefix: u8,
    /// 1 for 0F, then 0F38, 0F3A.
    pub map: u8,
    pub code: u8,
    pub w: bool,
    pub immediate: Option<u8>,
    /// The rest are for EVEX. The bytes of a memory operand that is not a whole vector.
    pub memory_bytes: Option<u8>,
    /// It works on parts smaller than a word.
    pub is_fine: bool,
    /// The mask register, and the top bit if the other lanes become zero.
    pub masking: u8,
}

impl Opcode {
    pub const fn with(self, immediate: u8) -> Opcode {
        Opcode { immediate: Some(immediate), ..self }
    }

    const fn on_bytes(self, bytes: u8) -> Opcode {
        Opcode { memory_bytes: Some(bytes), ..self }
    }

    const fn fine(self) -> Opcode {
        Opcode { is_fine: true, ..self }
    }

    /// The lanes outside the mask keep what the result's register held.
    pub fn merged_in(self, mask: Reg) -> Opcode {
        Opcode { masking: mask, ..self }
    }

    pub fn only_in(self, mask: Reg) -> Opcode {
        Opcode { masking: 0x80 | mask, ..self }
    }

    /// Whether its memory operand can be one word for all lanes.
    pub fn spreads_words(self) -> bool {
        !self.w && !self.is_fine
    }
}

const fn opcode(prefix: u8, map: u8, code: u8) -> Opcode {
    Opcode { prefix, map, code, w: false, immediate: None, memory_bytes: None, is_fine: false, masking: 0 }
}

const fn float(code: u8) -> Opcode {
    opcode(0, 1, code)
}

const fn int(code: u8) -> Opcode {
    opcode(1, 1, code)
}

const fn map38(code: u8) -> Opcode {
    opcode(1, 2, code)
}

const fn map3a(code: u8) -> Opcode {
    opcode(1, 3, code)
}

pub const LOAD: Opcode = float(0x10);
pub const STORE: Opcode = float(0x11);
pub const BROADCAST: Opcode = map38(0x18).on_bytes(4);
pub const INSERT_128: Opcode = map3a(0x18).on_bytes(16);
pub const EXTRACT_128: Opcode = map3a(0x19).on_bytes(16);
pub const PERMUTE: Opcode = map38(0x36);
pub const WIDEN_HALVES: Opcode = map38(0x33);

/// These have the operand order 132. Add `TO_213` or `TO_231` to the code for the others.
pub const FMA: Opcode = map38(0x98);
pub const NEGATED_FMA: Opcode = map38(0x9c);
pub const FMA_DOUBLE: Opcode = Opcode { w: true, ..FMA };
pub const TO_213: u8 = 0x10;
pub const TO_231: u8 = 0x20;

// VEX only.
pub const LOAD_32: Opcode = int(0x6e);
pub const LOAD_64: Opcode = opcode(2, 1, 0x7e);
pub const STORE_32: Opcode = int(0x7e);
pub const STORE_64: Opcode = int(0xd6);
pub const LOAD_HIGH_64: Opcode = float(0x16);
/// Bits 4 and 5 of the immediate name the lane.
pub const INSERT_32: Opcode = map3a(0x21);
pub const PERMUTE_64: Opcode = Opcode { w: true, ..map3a(0x00) };
pub const PERMUTE_128: Opcode = map3a(0x06);
pub const WIDEN_BYTES: Opcode = map38(0x31);

pub const BLEND_BY_SIGN: Opcode = map3a(0x4a);
pub const SIGN_BITS: Opcode = float(0x50);
pub const BYTE_SIGN_BITS: Opcode = int(0xd7);
pub const TEST_SIGNS: Opcode = map38(0x0e);
pub const READ_MASK: Opcode = float(0x93);
pub const TEST_MASK_REGISTER: Opcode = float(0x98);

// EVEX only.
pub const INSERT_256: Opcode = Opcode { w: true, ..map3a(0x3a).on_bytes(32) };
pub const EXTRACT_256: Opcode = Opcode { w: true, ..map3a(0x3b).on_bytes(32) };
pub const SHUFFLE_128: Opcode = map3a(0x23);
pub const TERNARY_LOGIC: Opcode = map3a(0x25);
pub const SIGNS_TO_MASK: Opcode = opcode(2, 2, 0x39);
pub const BLEND_BY_MASK: Opcode = map38(0x64);
pub const STORE_WORD: Opcode = opcode(2, 1, 0x11).on_bytes(4);
pub const NARROW_WORDS: Opcode = opcode(2, 2, 0x33);
pub const TEST_TO_MASK: Opcode = map38(0x27);
pub const MASK_TO_VECTOR: Opcode = opcode(2, 2, 0x38);
pub const MASK_TO_PAIRS: Opcode = Opcode { w: true, ..MASK_TO_VECTOR };

pub fn load(from: Operand) -> Opcode {
    if matches!(from, Operand::Mem(Mem { is_word: true, .. })) { BROADCAST } else { LOAD }
}

/// Between mask registers. They are encoded as 256 bits wide.
pub fn mask_logic(op: Binary) -> Option<Opcode> {
    Some(float(match op {
        Binary::And => 0x41,
        Binary::AndNot => 0x42,
        Binary::Or => 0x45,
        Binary::Xor => 0x47,
        _ => return None,
    }))
}

pub fn unary(op: Unary) -> Opcode {
    const QUIET: u8 = 8;
    match op {
        Unary::Sqrt => float(0x51),
        Unary::Floor => map3a(0x08).with(QUIET | 1),
        Unary::Ceil => map3a(0x08).with(QUIET | 2),
        Unary::Truncate => map3a(0x08).with(QUIET | 3),
        Unary::RoundEven => map3a(0x08).with(QUIET),
        Unary::HalfToFloat => map38(0x13),
        Unary::FloatToHalf => map3a(0x1d).with(0),
        Unary::IntToFloat => float(0x5b),
        Unary::RoundToInt => int(0x5b),
        Unary::TruncateToInt => opcode(2, 1, 0x5b),
    }
}

pub fn binary(op: Binary) -> Opcode {
    match op {
        Binary::AddF => float(0x58),
        Binary::SubF => float(0x5c),
        Binary::MulF => float(0x59),
        Binary::DivF => float(0x5e),
        Binary::MinF => float(0x5d),
        Binary::MaxF => float(0x5f),
        Binary::EqF => float(0xc2).with(0),
        Binary::NeF => float(0xc2).with(4),
        Binary::LtF => float(0xc2).with(1),
        Binary::LeF => float(0xc2).with(2),
        Binary::Add => int(0xfe),
        Binary::Sub => int(0xfa),
        Binary::Mul => map38(0x40),
        Binary::Min => map38(0x39),
        Binary::Max => map38(0x3d),
        Binary::MinUnsigned => map38(0x3b),
        Binary::MaxUnsigned => map38(0x3f),
        Binary::Eq => int(0x76),
        Binary::Gt => int(0x66),
        Binary::And => int(0xdb),
        Binary::AndNot => int(0xdf),
        Binary::Or => int(0xeb),
        Binary::Xor => int(0xef),
        Binary::ShiftLeft => map38(0x47),
        Binary::ShiftRight => map38(0x45),
        Binary::ShiftRightSigned => map38(0x46),
        Binary::Add16 => int(0xfd).fine(),
        Binary::Sub16 => int(0xf9).fine(),
        Binary::MulLow16 => int(0xd5).fine(),
        Binary::MulHigh16 => int(0xe4).fine(),
        Binary::MulRound16 => map38(0x0b).fine(),
        Binary::Sub8 => int(0xf8).fine(),
        Binary::AddSaturate8 => int(0xdc).fine(),
        Binary::SubSaturate8 => int(0xd8).fine(),
        Binary::Min8 => int(0xda).fine(),
        Binary::Max8 => int(0xde).fine(),
    }
}

pub fn double(op: DoubleOp) -> Opcode {
    let rounding = |op: Unary| Opcode { code: 0x09, ..unary(op) };
    let single = match op {
        DoubleOp::Sqrt => unary(Unary::Sqrt),
        DoubleOp::Floor => rounding(Unary::Floor),
        DoubleOp::Ceil => rounding(Unary::Ceil),
        DoubleOp::Truncate => rounding(Unary::Truncate),
        DoubleOp::RoundEven => rounding(Unary::RoundEven),
        DoubleOp::Add => binary(Binary::AddF),
        DoubleOp::Sub => binary(Binary::SubF),
        DoubleOp::Mul => binary(Binary::MulF),
        DoubleOp::Div => binary(Binary::DivF),
        DoubleOp::Min => binary(Binary::MinF),
        DoubleOp::Max => binary(Binary::MaxF),
        DoubleOp::Eq => binary(Binary::EqF),
        DoubleOp::Lt => binary(Binary::LtF),
        DoubleOp::Le => binary(Binary::LeF),
        DoubleOp::MulAdd => FMA,
    };
    Opcode { prefix: 1, w: true, ..single }
}

/// The EVEX forms of these write a mask register.
pub fn is_comparison(op: Binary) -> bool {
    matches!(op, Binary::EqF | Binary::NeF | Binary::LtF | Binary::LeF | Binary::Eq | Binary::Gt)
}

/// The opcode, and its extension in the register field.
pub fn shift(op: Shift, count: u8) -> (Opcode, u8) {
    let (code, extension) = match op {
        Shift::Left => (0x72, 6),
        Shift::Right => (0x72, 2),
        Shift::RightSigned => (0x72, 4),
        Shift::Right16 => (0x71, 2),
    };
    (int(code).with(count), extension)
}

pub fn row(op: RowOp) -> Opcode {
    match op {
        RowOp::Shuffle(picks) => float(0xc6).with(picks),
        RowOp::InterleaveLow => float(0x14),
        RowOp::InterleaveHigh => float(0x15),
        RowOp::Narrow32 => int(0x6b),
        RowOp::Narrow16 => int(0x67).fine(),
        RowOp::PickBytes => map38(0x00).fine(),
    }
}
