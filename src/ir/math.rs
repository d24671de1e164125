//! Transcendental and vector functions, built from exact instructions so that every CPU gives the same bits.
//!
//! The polynomials are minimax fits, good to about one part in a million.
// Leading coefficients lie near well-known constants, but are not them.
#![allow(clippy::approx_constant)]

use std::array::from_fn;
use std::f32::consts::{FRAC_1_PI, FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI};

use super::builder::with;
use super::{F32, I32, Lanes, algebra};

/// Coefficients from the constant term up.
pub fn polynomial(x: F32, coefficients: &[f32]) -> F32 {
    let terms = coefficients.iter().rev().map(|&coefficient| F32::from(coefficient));
    terms.reduce(|sum, coefficient| sum.mul_add(x, coefficient)).unwrap_or(0.0.into())
}

/// The magnitude of `value` is taken as it is, and flipped where `sign` is negative. The sign of a NaN differs
/// between CPUs, so it does not count.
fn flip_sign(value: F32, sign: F32) -> F32 {
    (value.bits() ^ (sign.lt(0.0).bits() & i32::MIN)).as_f32()
}

/// Exact for whole numbers. Results below 2^-126 are zero.
pub fn exp2(x: F32) -> F32 {
    let x = x.clamp(-127.0, 128.0);
    let whole = x.floor();
    let scale = ((whole.round_to_int() + 127) << 23).as_f32();
    scale * polynomial(x - whole, &[1.0, 0.6931517, 0.24015927, 0.055818677, 0.008990995, 0.0018793186])
}

/// Exact for powers of two. The sign is ignored. Zero gives -127 and infinity 128, except under `ir::exactly`.
pub fn log2(x: F32) -> F32 {
    if !with(|builder| builder.exact) {
        return finite_log2(x);
    }
    let beyond = x.eq(0.0).select(f32::NEG_INFINITY.into(), x.abs());
    (x.abs().lt(f32::INFINITY) & x.ne(0.0)).select(finite_log2(x), beyond)
}

fn finite_log2(x: F32) -> F32 {
    // Splitting at the square root of a half keeps the mantissa near 1, where precision matters.
    let bits = x.abs().bits();
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32).shr_signed(23);
    let t = (bits - (exponent << 23)).as_f32() - 1.0;
    t.mul_add(
        polynomial(
            t,
            &[1.4426949, -0.72135246, 0.48093116, -0.36026344, 0.28686896, -0.24832314, 0.23570909, -0.14973146],
        ),
        exponent.to_f32(),
    )
}

pub fn exp(x: F32) -> F32 {
    exp2(x * LOG2_E)
}

pub fn log(x: F32) -> F32 {
    log2(x) * LN_2
}

/// `pow(0, 0)` is 1, and the sign of `x` is ignored.
pub fn pow(x: F32, y: F32) -> F32 {
    if let Some(whole @ 1.0..=128.0) = y.constant().filter(|y| y.fract() == 0.0) {
        return integer_power(x.abs(), whole as u32);
    }
    let is_finite = if with(|builder| builder.exact) { x.abs().lt(f32::INFINITY) } else { true.into() };
    exp2(y * x.eq(0.0).select(F32::from(-1e30), is_finite.select(finite_log2(x), x.abs())))
}

fn integer_power(x: F32, power: u32) -> F32 {
    match power {
        1 => x,
        _ if power.is_multiple_of(2) => integer_power(x * x, power / 2),
        _ => x * integer_power(x, power - 1),
    }
}

pub fn inverse_sqrt(x: F32) -> F32 {
    1.0 / x.sqrt()
}

/// `sin(x - turns * pi)` for `x` within a quarter turn of that, negated where `odd` is.
fn reduced_sine(x: F32, turns: F32, odd: I32) -> F32 {
    const PI_REST: f32 = (std::f64::consts::PI - PI as f64) as f32;
    let r = turns.neg_mul_add(PI_REST, turns.neg_mul_add(PI, x));
    let sine =
        r * polynomial(r * r, &[1.0, -0.16666667, 0.008333333, -0.00019841095, 0.0000027536923, -0.000000024088571]);
    (sine.clamp(-1.0, 1.0).bits() ^ (odd << 31)).as_f32()
}

pub fn sin(x: F32) -> F32 {
    let turns = (x * FRAC_1_PI).round_to_int();
    reduced_sine(x, turns.to_f32(), turns)
}

pub fn cos(x: F32) -> F32 {
    let turns = x.mul_add(FRAC_1_PI, 0.5).round_to_int();
    x.eq(0.0).select(1.0.into(), reduced_sine(x, turns.to_f32() - 0.5, turns))
}

pub fn tan(x: F32) -> F32 {
    sin(x) / cos(x)
}

pub fn atan2(y: F32, x: F32) -> F32 {
    let (small, large) = (y.abs().min(x.abs()), y.abs().max(x.abs()));
    let ratio = small / large;
    let angle = ratio
        * polynomial(
            ratio * ratio,
            &[1.0, -0.33333284, 0.19994621, -0.14189622, 0.10449777, -0.06795046, 0.030786635, -0.006653429],
        );
    let angle = large.eq(0.0).select(0.0.into(), small.eq(large).select(FRAC_PI_4.into(), angle));
    let angle = y.abs().gt(x.abs()).select(FRAC_PI_2 - angle, angle);
    flip_sign(x.lt(0.0).select(PI - angle, angle), y)
}

pub fn atan(x: F32) -> F32 {
    atan2(x, 1.0.into())
}

pub fn asin(x: F32) -> F32 {
    atan2(x, x.neg_mul_add(x, 1.0).max(0.0).sqrt())
}

pub fn acos(x: F32) -> F32 {
    atan2(x.neg_mul_add(x, 1.0).max(0.0).sqrt(), x)
}

pub fn sinh(x: F32) -> F32 {
    (exp(x) - exp(-x)) * 0.5
}

pub fn cosh(x: F32) -> F32 {
    (exp(x) + exp(-x)) * 0.5
}

pub fn tanh(x: F32) -> F32 {
    // Further out it rounds to 1, and the powers would overflow.
    let x = x.clamp(-10.0, 10.0);
    sinh(x) / cosh(x)
}

pub fn asinh(x: F32) -> F32 {
    flip_sign(log(x.abs() + x.mul_add(x, 1.0).sqrt()), x)
}

pub fn acosh(x: F32) -> F32 {
    log(x + x.mul_add(x, -1.0).sqrt())
}

pub fn atanh(x: F32) -> F32 {
    log((1.0 + x) / (1.0 - x)) * 0.5
}

pub fn dot<const N: usize>(a: [F32; N], b: [F32; N]) -> F32 {
    algebra::dot(&a, &b)
}

pub fn cross(a: [F32; 3], b: [F32; 3]) -> [F32; 3] {
    from_fn(|i| a[(i + 2) % 3].neg_mul_add(b[(i + 1) % 3], a[(i + 1) % 3] * b[(i + 2) % 3]))
}

/// A zero vector stays zero.
pub fn normalize<const N: usize>(vector: [F32; N]) -> [F32; N] {
    let scale = inverse_sqrt(dot(vector, vector).max(f32::MIN_POSITIVE));
    vector.map(|component| component * scale)
}

pub fn lerp(from: F32, to: F32, amount: F32) -> F32 {
    (to - from).mul_add(amount, from)
}
