//! The NEON instructions that we use, with their register fields zero. Unless named otherwise, they work on words.

use crate::ir::double::DoubleOp;
use crate::ir::op::{Binary, Shift, Unary};

pub type Opcode = u32;

/// An instruction on all 128 bits, as the manual's tables give it: the U bit, the size, then bits 10 to 20.
const fn neon(unsigned: u32, size: u32, rest: u32) -> Opcode {
    0x4e00_0000 | unsigned << 29 | size << 22 | rest << 10
}

/// "Advanced SIMD three same".
const fn same(unsigned: u32, size: u32, code: u32) -> Opcode {
    neon(unsigned, size, 1 << 11 | code << 1 | 1)
}

/// "Advanced SIMD two-register miscellaneous".
const fn single(unsigned: u32, size: u32, code: u32) -> Opcode {
    neon(unsigned, size, 1 << 11 | code << 2 | 2)
}

/// "Advanced SIMD permute".
const fn permute(size: u32, code: u32) -> Opcode {
    neon(0, size, code << 2 | 2)
}

/// The form that reads or writes the low half of its narrow operand.
pub const fn low(opcode: Opcode) -> Opcode {
    opcode & !(1 << 30)
}

pub const fn on_doubles(opcode: Opcode) -> Opcode {
    opcode | 1 << 22
}

pub const AND: Opcode = same(0, 0, 0x03); // AND
pub const OR: Opcode = same(0, 2, 0x03); // ORR
pub const NOT: Opcode = single(1, 0, 0x05); // NOT
pub const NEGATE: Opcode = single(1, 2, 0x0b); // NEG
/// The result's register holds the mask, or else the value that stays where the mask is clear, or is set.
pub const SELECT: Opcode = same(1, 1, 0x03); // BSL
pub const INSERT_IF_SET: Opcode = same(1, 2, 0x03); // BIT
pub const INSERT_IF_CLEAR: Opcode = same(1, 3, 0x03); // BIF
pub const GREATER_FLOATS: Opcode = same(1, 2, 0x1c); // FCMGT
pub const MUL_ADD: Opcode = same(0, 0, 0x19); // FMLA
pub const MUL_SUB: Opcode = same(0, 2, 0x19); // FMLS
pub const WIDE_MUL_HALVES: Opcode = neon(1, 1, 1 << 11 | 0x0c << 2); // UMULL2
pub const ADD_BYTE_PAIRS: Opcode = same(0, 0, 0x17); // ADDP
pub const MAX_PAIRS: Opcode = same(1, 2, 0x14); // UMAXP
pub const NEGATIVE_BYTES: Opcode = single(0, 0, 0x0a); // CMLT with zero
pub const NARROW_WORDS: Opcode = single(0, 1, 0x12); // XTN2
pub const SATURATE_WORDS: Opcode = single(0, 1, 0x14); // SQXTN2
pub const SATURATE_TO_BYTES: Opcode = single(1, 0, 0x12); // SQXTUN2
pub const WIDEN_BYTES: Opcode = 0x6f08_a400; // UXTL2
pub const WIDEN_HALVES: Opcode = 0x6f10_a400; // UXTL2
pub const INTERLEAVE: [Opcode; 2] = [permute(2, 3), permute(2, 7)]; // ZIP1, ZIP2
pub const EVEN_HALVES: Opcode = permute(1, 1); // UZP1
pub const ODD_HALVES: Opcode = permute(1, 5); // UZP2
pub const EVEN_BYTES: Opcode = permute(0, 1); // UZP1
pub const ODD_BYTES: Opcode = permute(0, 5); // UZP2
pub const SWAP_PAIRS: Opcode = single(0, 2, 0x00); // REV64
/// Bytes out of one register, or of two in a row. An index past them gives zero, or with the last keeps the result's.
pub const PICK: Opcode = neon(0, 0, 0); // TBL
pub const PICK_OF_TWO: Opcode = neon(0, 0, 8); // TBL
pub const PICK_MORE_OF_TWO: Opcode = neon(0, 0, 12); // TBX
pub const SPREAD_FIRST: Opcode = 0x4e04_0400; // DUP
/// To a general register.
pub const LOW_64_BITS: Opcode = 0x9e66_0000; // FMOV

/// INS, from an element.
pub const fn move_lane(to: u32, from: u32) -> Opcode {
    0x6e04_0400 | to << 19 | from << 13
}

const fn with_byte(opcode: Opcode, byte: u8) -> Opcode {
    opcode | (byte as u32 >> 5) << 16 | (byte as u32 & 31) << 5
}

/// MOVI: sets every byte.
pub const fn bytes_of(byte: u8) -> Opcode {
    with_byte(0x4f00_e400, byte)
}

/// MOVI: sets every word to `byte << 8 * place`.
pub const fn words_of(byte: u8, place: u32) -> Opcode {
    with_byte(0x4f00_0400 | place << 13, byte)
}

/// The conversions to integers saturate.
pub fn unary(op: Unary) -> Opcode {
    match op {
        Unary::Sqrt => single(1, 2, 0x1f),             // FSQRT
        Unary::Floor => single(0, 0, 0x19),            // FRINTM
        Unary::Ceil => single(0, 2, 0x18),             // FRINTP
        Unary::Truncate => single(0, 2, 0x19),         // FRINTZ
        Unary::RoundEven => single(0, 0, 0x18),        // FRINTN
        Unary::IntToFloat => single(0, 0, 0x1d),       // SCVTF
        Unary::RoundToInt => single(0, 0, 0x1a),       // FCVTNS
        Unary::TruncateToInt => single(0, 2, 0x1b),    // FCVTZS
        Unary::HalfToFloat => low(single(0, 0, 0x17)), // FCVTL
        Unary::FloatToHalf => low(single(0, 0, 0x16)), // FCVTN
    }
}

/// The main instruction, and whether it takes the operands the other way round. `lower` adds the rest.
pub fn binary(op: Binary) -> (Opcode, bool) {
    let opcode = match op {
        Binary::AddF => same(0, 0, 0x1a), // FADD
        Binary::SubF => same(0, 2, 0x1a), // FSUB
        Binary::MulF => same(1, 0, 0x1b), // FMUL
        Binary::DivF => same(1, 0, 0x1f), // FDIV
        Binary::MinF | Binary::MaxF | Binary::LtF => GREATER_FLOATS,
        Binary::EqF | Binary::NeF => same(0, 0, 0x1c), // FCMEQ
        Binary::LeF => same(1, 0, 0x1c),               // FCMGE
        Binary::Add => same(0, 2, 0x10),               // ADD
        Binary::Sub => same(1, 2, 0x10),               // SUB
        Binary::Mul => same(0, 2, 0x13),               // MUL
        Binary::Min => same(0, 2, 0x0d),               // SMIN
        Binary::Max => same(0, 2, 0x0c),               // SMAX
        Binary::MinUnsigned => same(1, 2, 0x0d),       // UMIN
        Binary::MaxUnsigned => same(1, 2, 0x0c),       // UMAX
        Binary::Eq => same(1, 2, 0x11),                // CMEQ
        Binary::Gt => same(0, 2, 0x06),                // CMGT
        Binary::And => AND,
        Binary::AndNot => same(0, 1, 0x03), // BIC
        Binary::Or => OR,
        Binary::Xor => same(1, 0, 0x03),                            // EOR
        Binary::ShiftLeft | Binary::ShiftRight => same(1, 2, 0x08), // USHL
        Binary::ShiftRightSigned => same(0, 2, 0x08),               // SSHL
        Binary::Add16 => same(0, 1, 0x10),                          // ADD
        Binary::Sub16 => same(1, 1, 0x10),                          // SUB
        Binary::MulLow16 => same(0, 1, 0x13),                       // MUL
        Binary::MulHigh16 => WIDE_MUL_HALVES,
        Binary::MulRound16 => same(1, 1, 0x16),   // SQRDMULH
        Binary::Sub8 => same(1, 0, 0x10),         // SUB
        Binary::AddSaturate8 => same(1, 0, 0x01), // UQADD
        Binary::SubSaturate8 => same(1, 0, 0x05), // UQSUB
        Binary::Min8 => same(1, 0, 0x0d),         // UMIN
        Binary::Max8 => same(1, 0, 0x0c),         // UMAX
    };
    (opcode, matches!(op, Binary::MinF | Binary::LtF | Binary::LeF | Binary::AndNot))
}

/// The operation on floats that one on doubles is like.
pub enum Like {
    Unary(Unary),
    Binary(Binary),
    MulAdd,
}

pub fn like(op: DoubleOp) -> Like {
    match op {
        DoubleOp::Sqrt => Like::Unary(Unary::Sqrt),
        DoubleOp::Floor => Like::Unary(Unary::Floor),
        DoubleOp::Ceil => Like::Unary(Unary::Ceil),
        DoubleOp::Truncate => Like::Unary(Unary::Truncate),
        DoubleOp::RoundEven => Like::Unary(Unary::RoundEven),
        DoubleOp::Add => Like::Binary(Binary::AddF),
        DoubleOp::Sub => Like::Binary(Binary::SubF),
        DoubleOp::Mul => Like::Binary(Binary::MulF),
        DoubleOp::Div => Like::Binary(Binary::DivF),
        DoubleOp::Min => Like::Binary(Binary::MinF),
        DoubleOp::Max => Like::Binary(Binary::MaxF),
        DoubleOp::Eq => Like::Binary(Binary::EqF),
        DoubleOp::Lt => Like::Binary(Binary::LtF),
        DoubleOp::Le => Like::Binary(Binary::LeF),
        DoubleOp::MulAdd => Like::MulAdd,
    }
}

/// The count is not zero.
pub fn shift(op: Shift, count: u8) -> Opcode {
    let count = u32::from(count);
    match op {
        Shift::Left => 0x4f00_5400 | (32 + count) << 16,        // SHL
        Shift::Right => 0x6f00_0400 | (64 - count) << 16,       // USHR
        Shift::RightSigned => 0x4f00_0400 | (64 - count) << 16, // SSHR
        Shift::Right16 => 0x6f00_0400 | (32 - count) << 16,     // USHR
    }
}

/// The one instruction that makes a `RowOp::Shuffle`, if there is any.
pub fn shuffle(lanes: [u8; 4], of_one_value: bool) -> Option<Opcode> {
    Some(match (lanes, of_one_value) {
        ([0, 2, 0, 2], _) => permute(2, 1),    // UZP1
        ([1, 3, 1, 3], _) => permute(2, 5),    // UZP2
        ([0, 1, 0, 1], _) => permute(3, 3),    // ZIP1
        ([2, 3, 2, 3], _) => permute(3, 7),    // ZIP2
        ([0, 0, 2, 2], true) => permute(2, 2), // TRN1
        ([1, 1, 3, 3], true) => permute(2, 6), // TRN2
        _ => return None,
    })
}
