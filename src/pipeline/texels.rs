//! Stored texels to and from numbers, in a kernel. It mirrors `image::Format::decode` and `encode`.

use std::array::from_fn;

use crate::image::{Channel, DepthFormat, Format, Number};
use crate::ir::math::polynomial;
use crate::ir::{F32, I32, Lanes};

/// A texel from its lowest word up. Bits and words past its end may hold anything.
pub type Words = [I32; 4];

fn largest(width: u8) -> i32 {
    (u32::MAX >> (32 - width)).cast_signed()
}

fn unsigned_bits(format: Format, words: Words, component: usize) -> I32 {
    let shift = format.shift(component);
    let word = words[shift as usize / 32];
    match (format.bits[component], shift % 32) {
        (8, inner @ (8 | 16)) => word.pick_bytes([Some(inner as u8 / 8), None, None, None]),
        (width, shift) => word >> shift as i32 & largest(width),
    }
}

fn signed_bits(format: Format, words: Words, component: usize) -> I32 {
    let (shift, width) = (format.shift(component), format.bits[component]);
    (words[shift as usize / 32] << (32 - shift % 32 - u32::from(width)) as i32).shr_signed(32 - width)
}

/// The components, in their stored order. Integers keep their bits.
pub fn decode(format: Format, words: Words) -> [F32; 4] {
    from_fn(|component| {
        if component >= format.components() {
            return 0.0.into();
        }
        let (width, bits) = (format.bits[component], unsigned_bits(format, words, component));

        match (format.number_of(component), width) {
            // The product with a rounded reciprocal gives 1.0 for these, and not for every width.
            (Number::Unorm, 8 | 16) => bits.to_f32() * (1.0 / largest(width) as f32),
            (Number::Unorm, _) => bits.to_f32() / largest(width) as f32,
            (Number::Srgb, _) => srgb_to_linear(bits.to_f32()),
            (Number::Snorm, _) => {
                (signed_bits(format, words, component).to_f32() / (largest(width) / 2) as f32).max(-1.0)
            }
            (Number::Float, 32) | (Number::Uint, _) => bits.as_f32(),
            (Number::Float, 16) => (words[component / 2] >> (16 * (component as i32 % 2))).half_to_f32(),
            (Number::Float, _) => (bits << i32::from(15 - width)).half_to_f32(),
            (Number::SharedExponent, _) => bits.to_f32() * (((words[0] >> 27) + (127 - 24)) << 23).as_f32(),
            (Number::Sint, _) => signed_bits(format, words, component).as_f32(),
        }
    })
}

/// A byte for each component of a format that `fits_bytes`.
pub fn to_bytes(format: Format, word: I32) -> I32 {
    if format.bits[0] == 8 {
        return word;
    }
    (0..format.components()).fold(0.into(), |bytes: I32, component| {
        let scale = (255 << 16) / largest(format.bits[component]);
        bytes | ((unsigned_bits(format, [word; 4], component) * scale + 0x8000) >> 16) << (8 * component as i32)
    })
}

/// From a colour, each channel as the nearest value that fits. Nothing is drawn with a shared exponent.
pub fn encode(format: Format, color: [F32; 4]) -> Words {
    let mut words = [I32::from(0); 4];
    for (component, &channel) in format.base.sources().iter().enumerate() {
        let (value, width, shift) = (color[channel], format.bits[component], format.shift(component));
        let (max, half) = (largest(width), (largest(width).cast_unsigned() / 2).cast_signed());
        // Which NaN an operation makes differs between CPUs.
        let number = |other: f32| value.eq(value).select(value, other.into());
        let bits = match (format.number_of(component), width) {
            (Number::Unorm, _) => (value.saturate() * max as f32).round_to_int(),
            (Number::Srgb, _) => (linear_to_srgb(value.saturate()) * 255.0).round_to_int(),
            (Number::Snorm, _) => (number(0.0).clamp(-1.0, 1.0) * half as f32).round_to_int() & max,
            (Number::Float, 32) => number(f32::NAN).bits(),
            (Number::Float, 16) => value.to_half(),
            (Number::Float | Number::SharedExponent, _) => to_small_float(value, i32::from(width) - 5),
            (Number::Uint, _) => value.bits().min_unsigned(max),
            (Number::Sint, _) => value.bits().clamp(-half - 1, half) & max,
        };
        words[shift as usize / 32] = words[shift as usize / 32] | bits << (shift % 32) as i32;
    }
    words
}

/// `image::float::to_small`.
fn to_small_float(value: F32, mantissa: i32) -> I32 {
    let (dropped, infinity, positive) = (23 - mantissa, 31 << mantissa, value.max(0.0));
    let (bits, aligner) = (positive.bits(), (113 + dropped) << 23);
    let denormal = (positive + I32::from(aligner).as_f32()).bits() - aligner;
    let normal = (bits + ((1 << (dropped - 1)) - 1 - (112 << 23)) + (bits >> dropped & 1)) >> dropped;
    let finite = bits.lt(113 << 23).select(denormal, normal.min(infinity - 1));
    let special = value.ne(value).select(I32::from(infinity | 1 << (mantissa - 1)), infinity.into());
    value.lt(f32::INFINITY).select(finite, special)
}

pub fn swizzle(channels: [Channel; 4], format: Format, components: [F32; 4]) -> [F32; 4] {
    channels.map(|channel| match channel {
        Channel::From(index) => components[usize::from(index)],
        Channel::Zero => 0.0.into(),
        Channel::One if format.number.is_integer() => I32::from(1).as_f32(),
        Channel::One => 1.0.into(),
    })
}

/// This and the next are minimax fits, within a fiftieth of a byte's step. The last byte gives exactly 1.
fn srgb_to_linear(byte: F32) -> F32 {
    let curve = polynomial(
        byte,
        &[8.754673e-4, 1.3484032e-4, 7.685579e-6, 4.60939e-8, -1.2416793e-10, 2.8539733e-13, -2.9831037e-16],
    );
    byte.le(10.0).select(byte * (1.0 / (255.0 * 12.92)), curve)
}

fn linear_to_srgb(value: F32) -> F32 {
    let curve = polynomial(value.sqrt().sqrt(), &[-0.06461064, 0.1961299, 1.1226952, -0.33551413, 0.081334025]);
    value.le(0.0031308).select(value * 12.92, curve)
}

/// The stored word of a depth in the buffer's units, which is not negative.
pub fn depth_word(format: DepthFormat, units: F32) -> I32 {
    match format {
        DepthFormat::Fixed16 | DepthFormat::Fixed24 => units.round_to_int(),
        // Half of it fits a signed integer, but for the very end, whose sign then fills the word.
        DepthFormat::Fixed32 => {
            let half = (units * 0.5).truncate_to_int();
            half << 1 | half.shr_signed(31)
        }
        DepthFormat::Float => units.abs().bits(),
    }
}

/// A stored depth as a signed integer that keeps its order.
pub fn ordered_depth(format: DepthFormat, word: I32) -> I32 {
    if format == DepthFormat::Fixed32 { word ^ i32::MIN } else { word }
}

/// In [0, 1].
pub fn depth_value(format: DepthFormat, word: I32) -> F32 {
    match format {
        DepthFormat::Fixed16 | DepthFormat::Fixed24 => word.to_f32() / format.scale(),
        DepthFormat::Fixed32 => word.unsigned_to_f32() / format.scale(),
        DepthFormat::Float => word.as_f32(),
    }
}
