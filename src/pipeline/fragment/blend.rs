//! Blending into four bytes a pixel, the commonest target. The arithmetic is on bytes widened to 16 bits.

use crate::ir::{F32, I32, Lanes, RowOp};
use crate::pipeline::{Blend, BlendEquation, BlendFactor, BlendFunction, Values};

pub const ALPHA_BYTE: i32 = 0xff << 24;

/// Clamps, rounds and packs.
pub fn pack(color: [F32; 4]) -> I32 {
    // Narrowing saturates. The minimum keeps huge values from converting to the most negative integer, as NaN does.
    let byte = |scaled: F32| scaled.as_small_integer().unwrap_or_else(|| F32::from(255.0).min(scaled).round_to_int());
    let [r, g, b, a] = color.map(|channel| byte(channel.times(255.0.into())));
    let planar = r.row_op(RowOp::Narrow32, g).row_op(RowOp::Narrow16, b.row_op(RowOp::Narrow32, a));
    planar.pick_row_bytes(std::array::from_fn(|i| Some((i % 4 * 4 + i / 4) as u8)))
}

/// Each bit of the table gives the result for one pair of source and destination bits.
pub fn logic_op(table: u8, source: I32, destination: I32) -> I32 {
    let cases = [source & destination, source & !destination, !source & destination, !(source | destination)];
    cases
        .into_iter()
        .enumerate()
        .filter(|(bit, _)| table >> bit & 1 != 0)
        .fold(0.into(), |result, (_, case)| result | case)
}

pub fn blend(blend: &Blend, source: I32, destination: I32) -> I32 {
    let operands = Operands { source, destination };
    let rgb = operands.apply(blend.rgb);
    if blend.alpha == blend.rgb {
        return rgb;
    }
    rgb & !ALPHA_BYTE | operands.apply(blend.alpha) & ALPHA_BYTE
}

struct Operands {
    source: I32,
    destination: I32,
}

/// Red and blue, then green and alpha.
type Pairs = [I32; 2];

fn widen(rgba: I32) -> Pairs {
    [rgba & 0x00ff_00ff, rgba.shr16(8)]
}

/// Divides sums of products by 255, rounding to nearest, and packs them.
fn narrow(products: Pairs) -> I32 {
    let [rb, ga] = products.map(|product| product.mul_high16(0x0101_0101));
    rb | ga << 8
}

/// `color * factor + sum`.
fn accumulate(color: I32, factor: Pairs, sum: Pairs) -> Pairs {
    let color = widen(color);
    [0, 1].map(|i| color[i].mul_low16(factor[i]).add16(sum[i]))
}

pub fn complement(factor: BlendFactor) -> Option<BlendFactor> {
    use BlendFactor::*;
    Some(match factor {
        OneMinusSourceColor => SourceColor,
        OneMinusDestinationColor => DestinationColor,
        OneMinusSourceAlpha => SourceAlpha,
        OneMinusDestinationAlpha => DestinationAlpha,
        OneMinusConstantColor => ConstantColor,
        OneMinusConstantAlpha => ConstantAlpha,
        OneMinusSecondColor => SecondColor,
        OneMinusSecondAlpha => SecondAlpha,
        _ => return None,
    })
}

impl Operands {
    fn apply(&self, BlendFunction { equation, source, destination }: BlendFunction) -> I32 {
        let half = [I32::from(0x0080_0080); 2];
        let sums_to_one = complement(source) == Some(destination) || complement(destination) == Some(source);
        if equation == BlendEquation::Add && sums_to_one {
            // This sum cannot overflow, so it is rounded only once.
            let from_source = accumulate(self.source, self.factor(source), half);
            return narrow(accumulate(self.destination, self.factor(destination), from_source));
        }
        let term = |color: I32, factor| match factor {
            BlendFactor::Zero => 0.into(),
            BlendFactor::One => color,
            _ => narrow(accumulate(color, self.factor(factor), half)),
        };
        let (source, destination) = (term(self.source, source), term(self.destination, destination));
        match equation {
            BlendEquation::Add => source.add_saturate8(destination),
            BlendEquation::Subtract => source.sub_saturate8(destination),
            BlendEquation::ReverseSubtract => destination.sub_saturate8(source),
            BlendEquation::Min => self.source.min8(self.destination),
            _ => self.source.max8(self.destination),
        }
    }

    fn factor(&self, factor: BlendFactor) -> Pairs {
        use BlendFactor::*;
        let alpha = |rgba: I32| [rgba.pick_bytes([Some(3), None, Some(3), None]); 2];
        let constant = || pack(Values::vector(|v| &v.blend_color));
        match factor {
            SourceColor => widen(self.source),
            DestinationColor => widen(self.destination),
            ConstantColor => widen(constant()),
            SourceAlpha => alpha(self.source),
            DestinationAlpha => alpha(self.destination),
            ConstantAlpha => alpha(constant()),
            SourceAlphaSaturate => {
                let [least, _] = alpha(self.source.min8(!self.destination));
                [least, least | 0x00ff_0000]
            }
            Zero => [0.into(); 2],
            _ => self.factor(complement(factor).unwrap_or(Zero)).map(|pair| pair.bits() ^ 0x00ff_00ff),
        }
    }
}
