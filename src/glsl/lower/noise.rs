//! Gradient noise in one to four dimensions, for `noise1` to `noise4`.

use crate::ir::{F32, I32, math};

/// Smooth, repeatable, within [-1, 1], and zero on average. Each channel is a different function.
pub fn noise(point: &[I32], channel: usize) -> F32 {
    // Gradient noise is zero at lattice points, so the lattice is moved off the whole numbers that shaders favour.
    let point: Vec<F32> = point.iter().map(|coordinate| coordinate.as_f32() + 0.381_966).collect();
    (blend(&point, I32::from(channel as i32 + 1), &[]) * 1.6).clamp(-1.0, 1.0)
}

/// Interpolates along the axes that remain, given the hash of a corner on those before and the offsets from it.
fn blend(remaining: &[F32], hash: I32, offsets: &[F32]) -> F32 {
    let Some((&coordinate, remaining)) = remaining.split_first() else {
        let slope = |axis: usize| (hash << (8 * axis as i32)).shr_signed(24).to_f32() * (1.0 / 128.0);
        return offsets.iter().enumerate().fold(0.0.into(), |sum, (axis, offset)| offset.mul_add(slope(axis), sum));
    };
    let (cell, t) = (coordinate.floor().truncate_to_int(), coordinate.fract());
    let corner =
        |side: i32| blend(remaining, mix(hash * 0x3779_b1a5 + cell + side), &[offsets, &[t - side as f32]].concat());
    math::lerp(corner(0), corner(1), t * t * t.mul_add(-2.0, 3.0))
}

fn mix(bits: I32) -> I32 {
    let bits = bits * 0x2c1b_3c6d;
    let bits = (bits ^ (bits >> 15)) * 0x297a_2d39;
    bits ^ (bits >> 14)
}
