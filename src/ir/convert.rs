//! Conversions for unsigned integers and half floats.

use super::builder::emit;
use super::op::{Op, Unary};
use super::{F32, I32, Lanes};
use crate::image::half;

const TWO_TO_31: f32 = 2_147_483_648.0;

impl I32 {
    /// Rounded once.
    pub fn unsigned_to_f32(self) -> F32 {
        (self >> 16).to_f32().mul_add(65536.0, (self & 0xffff).to_f32())
    }

    /// Reads the low 16 bits. A NaN keeps its payload, and becomes quiet.
    pub fn half_to_f32(self) -> F32 {
        F32(emit(Op::Unary(Unary::HalfToFloat), &[self.0]))
    }
}

impl F32 {
    /// Saturates at both ends. NaN gives zero.
    pub fn truncate_to_unsigned(self) -> I32 {
        let value = self.max(0.0);
        let high = (value - TWO_TO_31).truncate_to_int() | i32::MIN;
        value.lt(TWO_TO_31).select(value.truncate_to_int(), high) | value.ge(2.0 * TWO_TO_31).bits()
    }

    /// In the low 16 bits, rounded to nearest even. Every NaN gives the same one, since CPUs differ in those they make.
    pub fn to_half(self) -> I32 {
        self.eq(self).select(I32(emit(Op::Unary(Unary::FloatToHalf), &[self.0])), half::NAN.cast_signed().into())
    }
}
