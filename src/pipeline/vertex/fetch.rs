//! Reads attributes from arrays, or from the current values.

use std::array::from_fn;
use std::mem::offset_of;

use crate::ir::double::F64;
use crate::ir::{F32, I32, Packing, Ptr, Root};
use crate::pipeline::layout::{Resources, VertexBatch};
use crate::pipeline::{Attribute, AttributeFormat, ComponentType, Conversion, Values};

pub struct Fetcher<'a> {
    formats: &'a [Option<AttributeFormat>; Attribute::COUNT],
    pub elements: I32,
    pub instances: I32,
}

/// The item's part of a list that runs alongside the elements.
pub fn alongside(field: usize) -> I32 {
    let address = |field| Ptr::root(Root::Shared).offset(field).scalar(8);
    let distance = address(field) - address(offset_of!(VertexBatch, first_item));
    (Ptr::root(Root::Item).address() + distance).as_ptr().load(Packing::Words)
}

impl Fetcher<'_> {
    pub fn new(formats: &[Option<AttributeFormat>; Attribute::COUNT], is_instanced: bool) -> Fetcher<'_> {
        let instances = if is_instanced { alongside(offset_of!(VertexBatch, instances)) } else { 0.into() };
        Fetcher { formats, elements: Ptr::root(Root::Item).load(Packing::Words), instances }
    }

    /// Components from 4 on are the words of the third and fourth doubles of a generic attribute.
    pub fn component(&self, attribute: Attribute, component: usize) -> F32 {
        self.get(if component < 4 { attribute } else { Attribute::upper_half(attribute.index()) })[component % 4]
    }

    pub fn get(&self, attribute: Attribute) -> [F32; 4] {
        let index = attribute.index();
        let Some(format) = self.formats[index] else { return Values::vector(|v| &v.current[index]) };
        let first = Resources::at(|r| &r.arrays[index].first).broadcast();
        let last = Resources::at(|r| &r.arrays[index].last).broadcast();
        let elements = match format.divisor {
            0 => self.elements,
            1 => self.instances,
            divisor => self.instances.div_unsigned(divisor.cast_signed().into()),
        };
        let offsets = (elements - first).min_unsigned(last) * Resources::at(|r| &r.arrays[index].stride).broadcast();
        let base = Resources::at(|r| &r.arrays[index].address).pointer();

        // Wide reads may pass the element's end, for which buffers leave room.
        let word = |number: usize| match format.bytes().div_ceil(4) {
            1 => base.gather(offsets, 1),
            2 => base.gather2(offsets, 1)[number],
            _ => base.offset(number / 4 * 16).gather4(offsets, 1)[number % 4],
        };
        from_fn(|component| match component < usize::from(format.size) {
            true => decode(format, if format.bgra { [2, 1, 0, 3][component] } else { component }, word),
            false if format.conversion == Conversion::Integer => I32::from(i32::from(component == 3)).as_f32(),
            false => F32::from(if component == 3 { 1.0 } else { 0.0 }),
        })
    }
}

fn decode(format: AttributeFormat, component: usize, word: impl Fn(usize) -> I32) -> F32 {
    let (start, bits) = match (format.scalar.is_packed(), 8 * format.scalar.bytes() as i32) {
        (true, _) => (10 * component as i32, if component == 3 { 2 } else { 10 }),
        (false, bits) => (component as i32 * bits, bits),
    };
    let (number, shift) = (start as usize / 32, start % 32);
    let (integer, is_signed) = match format.scalar {
        ComponentType::F16 => return (word(number) >> shift).half_to_f32(),
        ComponentType::PackedFloats => {
            let (start, width) = [(0, 11), (11, 11), (22, 10)][component];
            return ((word(0) >> start & ((1 << width) - 1)) << (15 - width)).half_to_f32();
        }
        ComponentType::F32 => return word(number).as_f32(),
        ComponentType::F64 => return F64([word(number), word(number + 1)]).to_f32(),
        ComponentType::Fixed => return word(number).to_f32() * (1.0 / 65536.0),
        ComponentType::U8 | ComponentType::U16 | ComponentType::U32 | ComponentType::PackedUnsigned => {
            (word(number) >> shift & (u32::MAX >> (32 - bits)) as i32, false)
        }
        ComponentType::I8 | ComponentType::I16 | ComponentType::I32 | ComponentType::PackedSigned => {
            ((word(number) << (32 - bits - shift)).shr_signed(32 - bits as u8), true)
        }
    };
    let value = if format.scalar == ComponentType::U32 { integer.unsigned_to_f32() } else { integer.to_f32() };
    let largest = u32::MAX >> (32 - bits);
    match (format.conversion, is_signed) {
        (Conversion::Integer, _) => integer.as_f32(),
        (Conversion::Float, _) => value,
        (_, false) => value / largest as f32,
        (Conversion::Normalized, true) => value.mul_add(2.0, 1.0) / largest as f32,
        (Conversion::Symmetric, true) => (value / (largest / 2) as f32).max(-1.0),
    }
}
