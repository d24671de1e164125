//! Floats of fewer than 32 bits. All have five bits of exponent.

use super::half::{self, REBIAS};

/// These three are of a 32-bit float.
const MANTISSA_BITS: u32 = 23;
const ONE: u32 = 1f32.to_bits();
const INFINITY: u32 = f32::INFINITY.to_bits();

/// The five bits of exponent in an infinity or a NaN.
const TOP_EXPONENT: u32 = 31;

/// From here up all floats are whole, so the low bits of a sum with it are the nearest integer.
pub(super) const ALL_WHOLE: f32 = (1 << MANTISSA_BITS) as f32;

/// From an unsigned float with this many bits of mantissa.
#[inline]
pub fn from_small(bits: u32, mantissa: u32) -> f32 {
    // Multiplying changes the bias of denormals too.
    const SCALE: f32 = f32::from_bits(ONE + REBIAS);
    let moved = bits << (MANTISSA_BITS - mantissa);
    if bits >> mantissa == TOP_EXPONENT { f32::from_bits(moved | INFINITY) } else { f32::from_bits(moved) * SCALE }
}

/// Rounds to nearest even. Negative numbers give zero, and finite ones stay finite: OpenGL 3.3, section 2.1.3.
#[inline]
pub fn to_small(value: f32, mantissa: u32) -> u32 {
    const LEAST_NORMAL: u32 = REBIAS + (1 << MANTISSA_BITS);
    let (dropped, infinity) = (MANTISSA_BITS - mantissa, TOP_EXPONENT << mantissa);
    // The sum's last bit is worth the least denormal.
    let aligner = LEAST_NORMAL + (dropped << MANTISSA_BITS);
    let (magnitude, largest) = (value.abs().to_bits(), infinity - 1);
    match magnitude {
        _ if value <= 0.0 => 0,
        ..LEAST_NORMAL => (f32::from_bits(magnitude) + f32::from_bits(aligner)).to_bits() - aligner,
        LEAST_NORMAL..INFINITY => {
            ((magnitude - REBIAS + (1 << (dropped - 1)) - 1 + (magnitude >> dropped & 1)) >> dropped).min(largest)
        }
        INFINITY => infinity,
        _ => infinity | 1 << (mantissa - 1),
    }
}

#[inline]
pub fn from_half(bits: u16) -> f32 {
    f32::from_bits(half::widen(bits.into()))
}

/// All NaNs give one, since CPUs make different ones.
#[inline]
pub fn to_half(value: f32) -> u16 {
    (if value.is_nan() { half::NAN } else { half::narrow(value.to_bits()) }) as u16
}

/// Three mantissas of nine bits under one exponent.
pub fn from_shared_exponent(word: u32) -> [f32; 3] {
    let scale = f32::from_bits(((word >> 27) + 127 - 24) << 23);
    [0, 9, 18].map(|shift| (word >> shift & 0x1ff) as f32 * scale)
}

/// OpenGL 3.3, section 3.8.3.
pub fn to_shared_exponent(color: [f32; 3]) -> u32 {
    const LARGEST: f32 = 511.0 * 128.0;
    let color = color.map(|channel| if channel > 0.0 { channel.min(LARGEST) } else { 0.0 });
    let greatest = color[0].max(color[1]).max(color[2]);
    let mantissa =
        |channel: f32, exponent: u32| (f64::from(channel * f32::from_bits((127 + 24 - exponent) << 23)) + 0.5) as u32;
    let exponent = (greatest.to_bits() >> 23).saturating_sub(127 - 16);
    let exponent = exponent + mantissa(greatest, exponent) / 512;
    color.iter().rfold(exponent, |word, &channel| word << 9 | mantissa(channel, exponent))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_half_survives_and_ties_go_to_even() {
        for half in (0..=u16::MAX).filter(|half| half & 0x7fff <= 0x7c00) {
            assert_eq!(to_half(from_half(half)), half);
        }
        assert_eq!([2049.0, 2051.0, 65520.0, 2.0f32.powi(-25)].map(to_half), [0x6800, 0x6802, 0x7c00, 0]);
    }

    #[test]
    fn small_floats_have_no_sign_and_stay_finite() {
        assert_eq!(
            [-1.0, 1.0, 1e9, f32::INFINITY].map(|value| from_small(to_small(value, 6), 6)),
            [0.0, 1.0, 65024.0, f32::INFINITY]
        );
    }

    #[test]
    fn a_shared_exponent_follows_the_greatest_channel() {
        assert_eq!(from_shared_exponent(to_shared_exponent([1.0, 0.25, 0.001])), [1.0, 0.25, 0.0]);
        assert_eq!(from_shared_exponent(to_shared_exponent([1.999, 1e9, -1.0]))[1..], [65408.0, 0.0]);
    }
}
