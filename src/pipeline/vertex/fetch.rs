//! Reads attributes from arrays, or from the current values.

use std::array::from_fn;

use crate::ir::{F32, I32, Lanes, Packing, Ptr, Root};
use crate::pipeline::layout::Resources;
use crate::pipeline::{Attribute, AttributeFormat, Scalar, Values};

pub struct Fetcher<'a> {
    formats: &'a [Option<AttributeFormat>; Attribute::COUNT],
    pub elements: I32,
}

impl Fetcher<'_> {
    pub fn new(formats: &[Option<AttributeFormat>; Attribute::COUNT]) -> Fetcher<'_> {
        Fetcher { formats, elements: Ptr::root(Root::Item).load(Packing::Words) }
    }

    pub fn get(&self, attribute: Attribute) -> [F32; 4] {
        let index = attribute.index();
        let Some(format) = self.formats[index] else { return Values::vector(|v| &v.current[index]) };
        let first = Resources::at(|r| &r.arrays[index].first).broadcast();
        let last = Resources::at(|r| &r.arrays[index].last).broadcast();
        let offsets =
            (self.elements - first).min_unsigned(last) * Resources::at(|r| &r.arrays[index].stride).broadcast();
        let base = Resources::at(|r| &r.arrays[index].address).pointer();

        // Wide reads may pass the element's end, for which buffers leave room.
        let word = |number: usize| match format.bytes().div_ceil(4) {
            1 => base.gather(offsets, 1),
            2 => base.gather2(offsets, 1)[number],
            _ => base.offset(number / 4 * 16).gather4(offsets, 1)[number % 4],
        };
        from_fn(|component| match component < usize::from(format.size) {
            true => decode(format, component, word),
            false => F32::from(if component == 3 { 1.0 } else { 0.0 }),
        })
    }
}

fn decode(format: AttributeFormat, component: usize, word: impl Fn(usize) -> I32) -> F32 {
    let bits = 8 * format.scalar.bytes() as i32;
    let (number, shift) = (component * bits as usize / 32, component as i32 * bits % 32);
    let (value, is_signed) = match format.scalar {
        Scalar::F32 => return word(number).as_f32(),
        Scalar::F64 => return narrow_double(word(number), word(number + 1)),
        Scalar::Fixed => return word(number).to_f32() * (1.0 / 65536.0),
        Scalar::U32 => ((word(number) >> 16).to_f32().mul_add(65536.0, (word(number) & 0xffff).to_f32()), false),
        Scalar::U8 | Scalar::U16 => ((word(number) >> shift & ((1 << bits) - 1)).to_f32(), false),
        Scalar::I8 | Scalar::I16 | Scalar::I32 => {
            ((word(number) << (32 - bits - shift)).shr_signed(32 - bits as u8).to_f32(), true)
        }
    };
    let largest = (u32::MAX >> (32 - bits)) as f32;
    match (format.normalized, is_signed) {
        (false, _) => value,
        (true, false) => value / largest,
        (true, true) => value.mul_add(2.0, 1.0) / largest,
    }
}

/// Rounds to nearest. What a normal float cannot hold becomes zero or infinity.
fn narrow_double(low: I32, high: I32) -> F32 {
    const REBIAS: i32 = (1023 - 127) << 20;
    let magnitude = (high & i32::MAX) - REBIAS;
    let truncated = magnitude << 3 | low >> 29;
    let rounded = truncated + (((low & 0x1fff_ffff) + 0x0fff_ffff + (truncated & 1)) >> 29);
    let in_range = magnitude.lt(255 << 20).select(rounded, F32::from(f32::INFINITY).bits());
    (magnitude.lt(1 << 20).select(0.into(), in_range) | (high & i32::MIN)).as_f32()
}
