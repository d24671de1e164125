//! Doubles and their conversions against plain Rust.

use frisket::ir::{F64, I32, Lanes};

use crate::integers::{assert_agrees, operands};

fn double(low: u32, high: u32) -> f64 {
    f64::from_bits(u64::from(high) << 32 | u64::from(low))
}

fn high_word(value: f64) -> Option<u32> {
    (!value.is_nan()).then_some((value.to_bits() >> 32) as u32)
}

/// With exponents around those of floats and of integers.
fn doubles() -> Vec<[u32; 2]> {
    let mut rng = fastrand::Rng::with_seed(2);
    let near = (0..20_000)
        .map(|_| [rng.u32(..).unbounded_shl(rng.u32(..40)), rng.u32(..2) << 31 | rng.u32(860 << 20..1160 << 20)]);
    operands().into_iter().chain(near).chain([[0, 0x7ff0_0000], [0xf000_0000, 0x47ef_ffff]]).collect()
}

#[test]
fn doubles_narrow_as_rust_does() {
    let pairs = doubles();
    let number = |low, high| Some(double(low, high)).filter(|value| !value.is_nan());
    assert_agrees(&pairs, |a, b| F64([a, b]).to_f32().bits(), |a, b| number(a, b).map(|x| (x as f32).to_bits()));
    assert_agrees(&pairs, |a, b| F64([a, b]).to_signed(), |a, b| number(a, b).map(|x| x as i32 as u32));
    assert_agrees(&pairs, |a, b| F64([a, b]).to_unsigned(), |a, b| number(a, b).map(|x| x as u32));
}

#[test]
fn widening_is_exact() {
    let mut pairs = operands();
    pairs.extend([f32::INFINITY, -0.0, f32::MIN_POSITIVE / 3.0].map(|x| [x.to_bits(), 0]));
    assert_agrees(&pairs, |a, _| F64::from_f32(a.as_f32()).0[1], |a, _| high_word(f32::from_bits(a).into()));
    assert_agrees(&pairs, |a, _| F64::from_signed(a).0[1], |a, _| high_word((a as i32).into()));
    assert_agrees(&pairs, |a, _| F64::from_unsigned(a).0[0], |a, _| Some(f64::from(a).to_bits() as u32));
}

#[test]
fn a_chain_of_operations_keeps_every_bit() {
    let ours = |a: I32, b: I32| (F64::from_signed(a) / (F64::from_unsigned(b) + 0.3)).abs().sqrt().0[0];
    assert_agrees(&operands(), ours, |a, b| {
        Some((f64::from(a as i32) / (f64::from(b) + 0.3)).abs().sqrt().to_bits() as u32)
    });
}
