//! From a fragment's colour to the texels of one target.

use std::array::from_fn;

use super::advanced_blend;
use super::blend::{self, ALPHA_BYTE, complement};
use crate::image::{Format, Layout, Number};
use crate::ir::{F32, Lanes, Mask};
use crate::pipeline::cell_texels::CellTexels;
use crate::pipeline::texels::{self, Words};
use crate::pipeline::{Blend, BlendEquation, BlendFactor, BlendFunction, Values};

type Color = [F32; 4];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColorTarget {
    pub format: Format,
    pub layout: Layout,
}

/// Where the colours that are stored do not depend on what was there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Opacity {
    #[default]
    Never,
    /// Where alpha is 1. The tests mark the other pixels in each item.
    Marked,
    Always,
}

/// A target, and how it takes colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColorOutput {
    pub target: ColorTarget,
    pub blend: Option<Blend>,
    pub logic_op: Option<u8>,
    pub mask: [bool; 4],
}

impl ColorOutput {
    /// Leaves out what does not apply to the format (OpenGL 3.3, sections 4.1.7 and 4.1.10), and a target that
    /// nothing is written to.
    pub fn new(
        target: ColorTarget,
        blend: Option<Blend>,
        logic_op: Option<u8>,
        mask: [bool; 4],
    ) -> Option<ColorOutput> {
        let number = target.format.number;
        let blend = blend.filter(|blend| logic_op.is_none() && !number.is_integer() && *blend != Blend::default());
        let logic_op = logic_op.filter(|_| !matches!(number, Number::Float | Number::Srgb));
        (target.format.write_bits(mask) != 0).then_some(ColorOutput { target, blend, logic_op, mask })
    }

    pub fn opacity(&self) -> Opacity {
        use BlendFactor::*;
        let format = self.target.format;
        let is_over = |function: BlendFunction| {
            function.equation == BlendEquation::Add
                && matches!(function.source, Zero | One | SourceAlpha)
                && matches!(function.destination, Zero | OneMinusSourceAlpha)
        };
        match self.blend {
            _ if self.logic_op.is_some() || format.write_bits(self.mask) != format.all_bits() => Opacity::Never,
            None => Opacity::Always,
            // Other formats do not clamp alpha, or hold numbers that zero does not cancel.
            Some(blend)
                if is_over(blend.rgb)
                    && is_over(blend.alpha)
                    && matches!(format.number, Number::Unorm | Number::Srgb) =>
            {
                Opacity::Marked
            }
            Some(_) => Opacity::Never,
        }
    }

    /// `second` is the other source of blending.
    pub(super) fn write(&self, place: CellTexels, [source, second]: [Color; 2], alive: Mask) {
        let (format, old) = (self.target.format, place.load());
        let encode =
            |color: Color| if format.is_rgba8() { [blend::pack(color); 4] } else { texels::encode(format, color) };
        let new: Words = match (self.logic_op, &self.blend) {
            (Some(table), _) => from_fn(|word| blend::logic_op(table, encode(source)[word], old[word])),
            (_, Some(function))
                if format.is_rgba8() && !function.has_second_source() && function.rgb.equation.advanced().is_none() =>
            {
                [blend::blend(
                    function,
                    blend::pack(source),
                    old[0] | if format.base.has_alpha() { 0 } else { ALPHA_BYTE },
                ); 4]
            }
            (_, Some(function)) => encode(Blender::new(format, [source, second], old).blend(function)),
            _ => encode(source),
        };
        place.store(from_fn(|word| match (format.write_bits(self.mask) | !format.all_bits()) >> (32 * word) {
            bits if bits as i32 == -1 => alive.select(new[word], old[word]),
            bits => old[word] ^ (new[word] ^ old[word]) & alive.bits() & bits as i32,
        }));
    }
}

/// Blending in floats.
struct Blender {
    format: Format,
    source: Color,
    second: Color,
    destination: Color,
    constant: Color,
}

/// A fixed-point target holds all that takes part to its own range.
fn in_range(format: Format, value: F32) -> F32 {
    match format.number {
        Number::Unorm | Number::Srgb => value.saturate(),
        Number::Snorm => value.clamp(-1.0, 1.0),
        _ => value,
    }
}

impl Blender {
    fn new(format: Format, [source, second]: [Color; 2], stored: Words) -> Blender {
        let [source, second, constant] = [source, second, Values::vector(|v| &v.blend_color)]
            .map(|color| color.map(|value| in_range(format, value)));
        let destination = texels::swizzle(format.base.swizzle(), format, texels::decode(format, stored));
        Blender { format, source, second, destination, constant }
    }

    fn blend(&self, blend: &Blend) -> Color {
        if blend.rgb.equation.advanced().is_some() {
            return advanced_blend::blend(blend.rgb.equation, self.source, self.destination);
        }
        from_fn(|channel| {
            let function = if channel < 3 { blend.rgb } else { blend.alpha };
            let (source, destination) = (self.source[channel], self.destination[channel]);
            let (factor, kept) =
                (self.factor(function.source, channel), destination * self.factor(function.destination, channel));
            match function.equation {
                BlendEquation::Add => source.mul_add(factor, kept),
                BlendEquation::Subtract => source.mul_add(factor, -kept),
                BlendEquation::ReverseSubtract => source.neg_mul_add(factor, kept),
                BlendEquation::Min => source.min(destination),
                _ => source.max(destination),
            }
        })
    }

    fn factor(&self, factor: BlendFactor, channel: usize) -> F32 {
        use BlendFactor::*;
        match factor {
            Zero => 0.0.into(),
            SourceColor => self.source[channel],
            SourceAlpha => self.source[3],
            SecondColor => self.second[channel],
            SecondAlpha => self.second[3],
            DestinationColor => self.destination[channel],
            DestinationAlpha => self.destination[3],
            ConstantColor => self.constant[channel],
            ConstantAlpha => self.constant[3],
            SourceAlphaSaturate if channel < 3 => self.source[3].min(1.0 - self.destination[3]),
            One | SourceAlphaSaturate => 1.0.into(),
            _ if self.format.number == Number::Snorm => {
                in_range(self.format, 1.0 - self.factor(complement(factor).unwrap_or(Zero), channel))
            }
            _ => 1.0 - self.factor(complement(factor).unwrap_or(Zero), channel),
        }
    }
}
