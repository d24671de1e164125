//! What the instructions compute. Constant folding and the interpreter use these, and the JIT must match them.

use bytemuck::cast;

use super::{Atomic, Binary, ROW, RowOp, ScalarOp, Shift, Unary};
use crate::image::half;

#[inline(always)]
fn float(bits: u32) -> f32 {
    f32::from_bits(bits)
}

#[inline(always)]
fn mask(condition: bool) -> u32 {
    if condition { u32::MAX } else { 0 }
}

#[inline(always)]
fn to_int(whole: f32) -> u32 {
    // Converting by hand vectorizes, which the saturating `as` does not.
    let (bits, exponent) = (whole.to_bits(), whole.to_bits() >> 23 & 0xff);
    let magnitude = (bits << 8 | 1 << 31).unbounded_shr(158u32.wrapping_sub(exponent));
    let signed = if bits >> 31 == 0 { magnitude } else { magnitude.wrapping_neg() };
    if exponent < 158 { signed } else { 1 << 31 }
}

#[inline(always)]
fn halves(a: u32, b: u32, each: impl Fn(u16, u16) -> u16) -> u32 {
    u32::from(each(a as u16, b as u16)) | u32::from(each((a >> 16) as u16, (b >> 16) as u16)) << 16
}

#[inline(always)]
fn bytes(a: u32, b: u32, each: impl Fn(u8, u8) -> u8) -> u32 {
    let byte = |shift: u32| u32::from(each((a >> shift) as u8, (b >> shift) as u8)) << shift;
    byte(0) | byte(8) | byte(16) | byte(24)
}

impl Unary {
    #[inline(always)]
    pub fn apply(self, a: u32) -> u32 {
        match self {
            Unary::Sqrt => float(a).sqrt().to_bits(),
            Unary::Floor => float(a).floor().to_bits(),
            Unary::Ceil => float(a).ceil().to_bits(),
            Unary::Truncate => float(a).trunc().to_bits(),
            Unary::RoundEven => float(a).round_ties_even().to_bits(),
            Unary::HalfToFloat => half::widen(a & 0xffff),
            Unary::FloatToHalf => half::narrow(a),
            Unary::IntToFloat => (a as i32 as f32).to_bits(),
            Unary::RoundToInt => to_int(float(a).round_ties_even()),
            Unary::TruncateToInt => to_int(float(a)),
        }
    }
}

impl Binary {
    #[inline(always)]
    pub fn apply(self, a: u32, b: u32) -> u32 {
        let (x, y) = (float(a), float(b));
        match self {
            Binary::AddF => (x + y).to_bits(),
            Binary::SubF => (x - y).to_bits(),
            Binary::MulF => (x * y).to_bits(),
            Binary::DivF => (x / y).to_bits(),
            Binary::MinF => select(mask(x < y), a, b),
            Binary::MaxF => select(mask(x > y), a, b),
            Binary::EqF => mask(x == y),
            Binary::NeF => mask(x != y),
            Binary::LtF => mask(x < y),
            Binary::LeF => mask(x <= y),
            Binary::Add => a.wrapping_add(b),
            Binary::Sub => a.wrapping_sub(b),
            Binary::Mul => a.wrapping_mul(b),
            Binary::Min => (a as i32).min(b as i32) as u32,
            Binary::Max => (a as i32).max(b as i32) as u32,
            Binary::MinUnsigned => a.min(b),
            Binary::MaxUnsigned => a.max(b),
            Binary::Eq => mask(a == b),
            Binary::Gt => mask(a as i32 > b as i32),
            Binary::And => a & b,
            Binary::AndNot => !a & b,
            Binary::Or => a | b,
            Binary::Xor => a ^ b,
            Binary::ShiftLeft => a.unbounded_shl(b),
            Binary::ShiftRight => a.unbounded_shr(b),
            Binary::ShiftRightSigned => (a as i32 >> b.min(31)) as u32,
            Binary::Add16 => halves(a, b, u16::wrapping_add),
            Binary::Sub16 => halves(a, b, u16::wrapping_sub),
            Binary::MulLow16 => halves(a, b, u16::wrapping_mul),
            Binary::MulHigh16 => halves(a, b, |a, b| ((u32::from(a) * u32::from(b)) >> 16) as u16),
            Binary::MulRound16 => {
                halves(a, b, |a, b| ((i32::from(a as i16) * i32::from(b as i16) + 0x4000) >> 15) as u16)
            }
            Binary::Sub8 => bytes(a, b, u8::wrapping_sub),
            Binary::AddSaturate8 => bytes(a, b, u8::saturating_add),
            Binary::SubSaturate8 => bytes(a, b, u8::saturating_sub),
            Binary::Min8 => bytes(a, b, u8::min),
            Binary::Max8 => bytes(a, b, u8::max),
        }
    }
}

impl Shift {
    /// `count` is below the width of what is shifted.
    #[inline(always)]
    pub fn apply(self, a: u32, count: u8) -> u32 {
        match self {
            Shift::Left => a << count,
            Shift::Right => a >> count,
            Shift::RightSigned => (a as i32 >> count) as u32,
            Shift::Right16 => halves(a, 0, |a, _| a >> count),
        }
    }
}

impl RowOp {
    #[inline(always)]
    pub fn apply(self, a: [u32; ROW], b: [u32; ROW]) -> [u32; ROW] {
        match self {
            RowOp::Shuffle(picks) => {
                let pick = |lane: u8| usize::from(picks >> (2 * lane) & 3);
                [a[pick(0)], a[pick(1)], b[pick(2)], b[pick(3)]]
            }
            RowOp::InterleaveLow => [a[0], b[0], a[1], b[1]],
            RowOp::InterleaveHigh => [a[2], b[2], a[3], b[3]],
            RowOp::Narrow32 => {
                let (words, mut halves): ([i32; 8], _) = (cast([a, b]), [0; 8]);
                for n in 0..8 {
                    halves[n] = words[n].clamp(-0x8000, 0x7fff) as i16;
                }
                cast(halves)
            }
            RowOp::Narrow16 => {
                let (halves, mut bytes): ([i16; 16], _) = (cast([a, b]), [0; 16]);
                for n in 0..16 {
                    bytes[n] = halves[n].clamp(0, 0xff) as u8;
                }
                cast(bytes)
            }
            RowOp::PickBytes => {
                let (source, mut picks): ([u8; 16], [u8; 16]) = (cast(a), cast(b));
                for pick in &mut picks {
                    *pick = source[usize::from(*pick & 15)] & !(*pick as i8 >> 7) as u8;
                }
                cast(picks)
            }
        }
    }
}

impl Atomic {
    pub fn apply(self, old: u32, operand: u32) -> u32 {
        let binary = match self {
            Atomic::Add => Binary::Add,
            Atomic::Min => Binary::Min,
            Atomic::Max => Binary::Max,
            Atomic::MinUnsigned => Binary::MinUnsigned,
            Atomic::MaxUnsigned => Binary::MaxUnsigned,
            Atomic::And => Binary::And,
            Atomic::Or => Binary::Or,
            Atomic::Xor => Binary::Xor,
            Atomic::Exchange => return operand,
        };
        binary.apply(old, operand)
    }
}

impl ScalarOp {
    #[inline(always)]
    pub fn apply(self, a: u64, b: u64) -> u64 {
        match self {
            ScalarOp::Add => a.wrapping_add(b),
            ScalarOp::Sub => a.wrapping_sub(b),
            ScalarOp::Mul => a.wrapping_mul(b),
        }
    }
}

#[inline(always)]
pub fn select(mask: u32, yes: u32, no: u32) -> u32 {
    yes & mask | no & !mask
}

#[inline(always)]
pub fn mul_add(a: u32, b: u32, c: u32) -> u32 {
    float(a).mul_add(float(b), float(c)).to_bits()
}

#[inline(always)]
pub fn neg_mul_add(a: u32, b: u32, c: u32) -> u32 {
    (-float(a)).mul_add(float(b), float(c)).to_bits()
}
