//! Vectors packed into one word, with the first component in the lowest bits.

use crate::ir::{F32, I32, Lanes};

/// The largest unsigned number of so many bits.
fn largest(bits: i32) -> i32 {
    (1 << bits) - 1
}

/// `encode` takes a component and the bits that it gets.
pub fn pack(vector: &[I32], encode: fn(F32, i32) -> I32) -> I32 {
    let bits = 32 / vector.len() as i32;
    (0..).zip(vector).fold(0.into(), |word, (index, component)| {
        word | (encode(component.as_f32(), bits) & largest(bits)) << (index * bits)
    })
}

pub fn unpack(word: I32, length: usize, decode: fn(I32, i32) -> F32) -> Vec<I32> {
    let bits = 32 / length as i32;
    (0..length as i32).map(|index| decode(word >> (index * bits) & largest(bits), bits).bits()).collect()
}

pub fn to_unsigned(value: F32, bits: i32) -> I32 {
    (value.saturate() * largest(bits) as f32).round_to_int()
}

pub fn to_signed(value: F32, bits: i32) -> I32 {
    (value.clamp(-1.0, 1.0) * largest(bits - 1) as f32).round_to_int()
}

pub fn from_unsigned(field: I32, bits: i32) -> F32 {
    field.to_f32() / largest(bits) as f32
}

pub fn from_signed(field: I32, bits: i32) -> F32 {
    ((field << (32 - bits)).shr_signed(32 - bits as u8).to_f32() / largest(bits - 1) as f32).max(-1.0)
}
