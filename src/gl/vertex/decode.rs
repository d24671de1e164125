//! Reads one element of an array on the calling thread, as vertex kernels do.

use bytemuck::pod_read_unaligned;

use crate::gl::Feature;
use crate::gl::params::signed_to_unit;
use crate::gl::prelude::*;
use crate::image::float::{from_half, from_small};
use crate::pipeline::{AttributeFormat, ComponentType, Conversion};

pub fn decode(format: AttributeFormat, bytes: &[u8]) -> [f32; 4] {
    let mut vector = [0.0, 0.0, 0.0, if format.conversion == Conversion::Integer { f32::from_bits(1) } else { 1.0 }];
    for (index, value) in vector.iter_mut().enumerate().take(format.size.into()) {
        *value = component(format, bytes, index);
    }
    if format.bgra {
        vector.swap(0, 2);
    }
    vector
}

fn component(format: AttributeFormat, bytes: &[u8], index: usize) -> f32 {
    let length = format.scalar.bytes();
    let bytes = if format.scalar.is_packed() { bytes } else { &bytes[index * length..][..length] };
    let word = || bytes.iter().rfold(0, |word, &byte| word << 8 | i64::from(byte));
    let (shift, bits) =
        if format.scalar.is_packed() { (10 * index, if index == 3 { 2 } else { 10 }) } else { (0, 8 * length) };
    let (integer, is_signed) = match format.scalar {
        ComponentType::F16 => return from_half(pod_read_unaligned(bytes)),
        ComponentType::PackedFloats => {
            let (start, width) = [(0, 11), (11, 11), (22, 10)][index];
            return from_small((word() >> start) as u32 & ((1 << width) - 1), width - 5);
        }
        ComponentType::F32 => return pod_read_unaligned(bytes),
        ComponentType::F64 => return pod_read_unaligned::<f64>(bytes) as f32,
        ComponentType::Fixed => return pod_read_unaligned::<i32>(bytes) as f32 / 65536.0,
        ComponentType::U8 | ComponentType::U16 | ComponentType::U32 | ComponentType::PackedUnsigned => {
            (word() >> shift & ((1 << bits) - 1), false)
        }
        _ => (word() << (64 - bits - shift) >> (64 - bits), true),
    };
    match (format.conversion, is_signed) {
        (Conversion::Integer, _) => f32::from_bits(integer as u32),
        (Conversion::Float, _) => integer as f32,
        (_, false) => integer as f32 / ((1_i64 << bits) - 1) as f32,
        (rule, true) => signed_to_unit(integer, bits, rule),
    }
}

impl Context {
    /// The value that a command such as glVertexAttribP3ui gives. Only generic attributes take packed floats.
    pub fn unpack_attribute(
        &self,
        kind: GLenum,
        is_generic: bool,
        normalized: bool,
        size: u8,
        word: GLuint,
    ) -> Result<[f32; 4]> {
        const TYPES: &[GLenum] =
            &[GL_INT_2_10_10_10_REV, GL_UNSIGNED_INT_2_10_10_10_REV, GL_UNSIGNED_INT_10F_11F_11F_REV];
        let takes_floats = is_generic && size < 4 && self.supports(Feature::ARB_vertex_type_10f_11f_11f_rev);
        let scalar =
            ComponentType::parse("type", one_of("type", kind, if takes_floats { TYPES } else { &TYPES[..2] })?)?;
        let conversion = if normalized { self.normalization() } else { Conversion::Float };
        Ok(decode(AttributeFormat { scalar, conversion, ..AttributeFormat::floats(size) }, &word.to_le_bytes()))
    }
}
