//! Conversions for unsigned integers and half floats.

use super::{F32, I32, Lanes};

const TWO_TO_31: f32 = 2_147_483_648.0;
/// The difference between the exponents' biases, in a float's exponent field.
const REBIAS: i32 = (127 - 15) << 23;
const HALF_INFINITY: i32 = 0x7c00;
const HALF_NAN: i32 = 0x7e00;
const SMALLEST_NORMAL_HALF: i32 = 0x0400;

impl I32 {
    /// Rounded once.
    pub fn unsigned_to_f32(self) -> F32 {
        (self >> 16).to_f32().mul_add(65536.0, (self & 0xffff).to_f32())
    }

    /// Reads the low 16 bits. A NaN keeps its payload, and becomes quiet.
    pub fn half_to_f32(self) -> F32 {
        let magnitude = self & 0x7fff;
        let exponent = magnitude.ge(HALF_INFINITY).select(I32::from(2 * REBIAS), REBIAS.into());
        let quiet = magnitude.gt(HALF_INFINITY).bits() & 1 << 22;
        let denormal = (magnitude.to_f32() * 2f32.powi(-24)).bits();
        let unsigned = magnitude.lt(SMALLEST_NORMAL_HALF).select(denormal, ((magnitude << 13) + exponent) | quiet);
        (unsigned | (self & 0x8000) << 16).as_f32()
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
        let magnitude = self.abs().bits();
        let rounded = (magnitude + (0xfff - REBIAS) + (magnitude >> 13 & 1)) >> 13;
        let denormal = (self.abs() * 2f32.powi(24)).round_to_int();
        let unsigned = self.abs().lt(2f32.powi(-14)).select(denormal, rounded.min(HALF_INFINITY));
        self.eq(self).select(unsigned | self.bits() >> 16 & 0x8000, HALF_NAN.into())
    }
}
