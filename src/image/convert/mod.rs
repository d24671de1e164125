//! Pixel work outside kernels: client formats, mipmaps and copies.
//!
//! Nothing here waits for queued rendering; the caller does that first.
#![forbid(unsafe_code)]

mod blit;
mod client;
mod mipmap;
mod pixel;
mod short_cuts;

pub use super::rows::convert;
pub use blit::{Blit, copy};
pub use client::{ClientFormat, Components, Encoding};
pub use mipmap::reduce;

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
