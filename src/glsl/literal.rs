//! The values that constants consist of.

use super::types::Base;

/// One component of a constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    Float(f32),
    Int(i32),
    Uint(u32),
    Bool(bool),
    /// One of the two words of a double.
    Double(u32),
}

impl Literal {
    pub fn base(self) -> Base {
        match self {
            Self::Float(_) => Base::Float,
            Self::Int(_) => Base::Int,
            Self::Uint(_) => Base::Uint,
            Self::Bool(_) => Base::Bool,
            Self::Double(_) => Base::Double,
        }
    }

    pub fn integer(self) -> Option<i64> {
        match self {
            Self::Int(value) => Some(value.into()),
            Self::Uint(value) => Some(value.into()),
            _ => None,
        }
    }

    /// As the IR and the uniform bank hold it, where true is all ones.
    pub fn bits(self) -> u32 {
        match self {
            Self::Float(value) => value.to_bits(),
            Self::Int(value) => value.cast_unsigned(),
            Self::Uint(value) | Self::Double(value) => value,
            Self::Bool(value) => u32::from(value).wrapping_neg(),
        }
    }

    pub fn from_bits(base: Base, bits: u32) -> Self {
        match base {
            Base::Float => Self::Float(f32::from_bits(bits)),
            Base::Int => Self::Int(bits.cast_signed()),
            Base::Uint => Self::Uint(bits),
            Base::Double => Self::Double(bits),
            Base::Bool => Self::Bool(bits != 0),
        }
    }
}
