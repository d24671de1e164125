//! Pixel work on the calling thread: client formats, compression, mipmaps and copies.
//!
//! Nothing here waits for queued rendering; the caller does that first.
#![forbid(unsafe_code)]

mod blit;
mod client;
mod common;
mod mipmap;
pub mod s3tc;

pub use blit::{Blit, copy};
pub use client::{ClientFormat, Components, Encoding};
pub use mipmap::reduce;

use super::Format;

/// Exactly `byte / 255`, without arithmetic at run time.
pub static BYTE_TO_UNIT: [f32; 256] = {
    let mut table = [0.0; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = byte as f32 / 255.0;
        byte += 1;
    }
    table
};

#[inline]
pub fn texel_to_color(texel: u32) -> [f32; 4] {
    texel.to_le_bytes().map(|byte| BYTE_TO_UNIT[usize::from(byte)])
}

#[inline]
pub fn texel_to_depth(texel: u32) -> f64 {
    f64::from(texel) / f64::from(Format::DEPTH_MAX)
}

/// Interpolates each channel of two colours, with a `weight` of the second in [0, 256].
#[inline]
fn mix_colors(first: u32, second: u32, weight: u32) -> u32 {
    const EVEN: u32 = 0x00ff_00ff;
    let half =
        |shift: u32| ((first >> shift & EVEN) * (256 - weight) + (second >> shift & EVEN) * weight + 0x0080_0080) >> 8;
    half(0) & EVEN | (half(8) & EVEN) << 8
}

/// The two texels that a linear filter reads at `position` along an axis of `size`, and the second one's weight.
fn linear_taps(position: f64, size: u32) -> (u32, u32, u32) {
    let position = (position - 0.5).clamp(0.0, f64::from(size - 1));
    let first = position as u32;
    (first, (first + 1).min(size - 1), ((position - f64::from(first)) * 256.0 + 0.5) as u32)
}
