//! The bits of half floats, as IEEE 754 converts them. A NaN becomes quiet, and keeps what fits of its payload.

/// The difference between the exponents' biases, in a float's exponent field.
pub(super) const REBIAS: u32 = (127 - 15) << 23;
pub(super) const INFINITY: u32 = 0x7c00;
pub const NAN: u32 = 0x7e00;
const SMALLEST_NORMAL: u32 = 0x0400;
const DENORMALS_IN_ONE: f32 = (1 << 24) as f32;

#[inline(always)]
pub fn widen(half: u32) -> u32 {
    let magnitude = half & 0x7fff;
    let unsigned = match magnitude {
        ..SMALLEST_NORMAL => (magnitude as i32 as f32 / DENORMALS_IN_ONE).to_bits(),
        SMALLEST_NORMAL..INFINITY => (magnitude << 13) + REBIAS,
        INFINITY => f32::INFINITY.to_bits(),
        _ => ((magnitude | NAN) << 13) + 2 * REBIAS,
    };
    unsigned | (half & 0x8000) << 16
}

#[inline(always)]
pub fn narrow(float: u32) -> u32 {
    let magnitude = float & 0x7fff_ffff;
    let unsigned = if magnitude > f32::INFINITY.to_bits() {
        NAN | magnitude >> 13 & 0x3ff
    } else if magnitude < (SMALLEST_NORMAL << 13) + REBIAS {
        // The sum's last bit is worth the least denormal.
        (f32::from_bits(magnitude) + 0.5).to_bits() - 0.5f32.to_bits()
    } else {
        ((magnitude - REBIAS + 0xfff + (magnitude >> 13 & 1)) >> 13).min(INFINITY)
    };
    unsigned | float >> 16 & 0x8000
}
