//! Bit fields, and the exponents of floating-point numbers.

use crate::ir::{self, F32, F64, I32, Lanes};

/// The low `count` bits, for a count from 0 to 32.
fn low_bits(count: I32) -> I32 {
    !(I32::from(-1) << (count & 31)) | count.gt(31).bits()
}

pub fn extract(value: I32, offset: I32, count: I32, signed: bool) -> I32 {
    let field = value >> (offset & 31) & low_bits(count);
    let sign = I32::from(1) << ((count - 1) & 31) & low_bits(count);
    if signed { (field ^ sign) - sign } else { field }
}

pub fn insert(base: I32, field: I32, offset: I32, count: I32) -> I32 {
    let mask = low_bits(count) << (offset & 31);
    base & !mask | field << (offset & 31) & mask
}

/// The significand, in [0.5, 1), and the exponent. Zero and denormal numbers give zero for both.
pub fn frexp(value: F32) -> (F32, I32) {
    let (bits, biased) = (value.bits(), value.bits() >> 23 & 0xff);
    let significand = bits & i32::MIN | (bits & 0x7f_ffff | 126 << 23) & biased.ne(0).bits();
    (significand.as_f32(), (biased - 126) & biased.ne(0).bits())
}

pub fn frexp_double(value: F64) -> (F64, I32) {
    const DENORMAL_SHIFT: i32 = 64;
    let is_small = value.abs().lt(f64::MIN_POSITIVE);
    let F64([low, high]) = F64::select(is_small, value * 2f64.powi(DENORMAL_SHIFT), value);
    let biased = high >> 20 & 0x7ff;
    let significand = F64([low, high & !0x7ff0_0000 | biased.ne(0).bits() & 1022 << 20]);
    (significand, (biased - 1022 - (is_small.bits() & DENORMAL_SHIFT)) & biased.ne(0).bits())
}

/// Three steps, each small enough to be the exponent of a normal number, that together span the whole range.
fn steps(exponent: I32, largest: i32) -> [I32; 3] {
    let first = exponent.clamp(-largest, largest);
    let second = (exponent - first).clamp(-largest, largest);
    // Only the last product can then be denormal, and so be rounded.
    [(exponent - first - second).clamp(-largest, largest), second, first]
}

/// A denormal result becomes zero, as GLSL allows and as it does on GPUs.
pub fn ldexp(value: F32, exponent: I32) -> F32 {
    let scale = |value: F32, step: I32| value * ((step + 127) << 23).as_f32();
    let scaled = ir::exactly(|| steps(exponent, 126).into_iter().fold(value, scale));
    scaled.abs().lt(f32::MIN_POSITIVE).select((scaled.bits() & i32::MIN).as_f32(), scaled)
}

pub fn ldexp_double(value: F64, exponent: I32) -> F64 {
    steps(exponent, 1022).into_iter().fold(value, |value, step| value * F64([0.into(), (step + 1023) << 20]))
}
