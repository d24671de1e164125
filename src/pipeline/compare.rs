//! The comparisons of the alpha, stencil and depth tests, and of shadow lookups.

use std::cmp::Ordering;

use crate::ir::{F32, I32, Mask};

/// In the order of the GL enums.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Compare {
    Never,
    Less,
    Equal,
    LessEqual,
    Greater,
    NotEqual,
    GreaterEqual,
    #[default]
    Always,
}

impl Compare {
    pub fn ints(self, a: I32, b: I32) -> Mask {
        match self {
            Compare::Never => false.into(),
            Compare::Less => a.lt(b),
            Compare::Equal => a.eq(b),
            Compare::LessEqual => !a.gt(b),
            Compare::Greater => a.gt(b),
            Compare::NotEqual => !a.eq(b),
            Compare::GreaterEqual => !a.lt(b),
            Compare::Always => true.into(),
        }
    }

    pub fn floats(self, a: F32, b: F32) -> Mask {
        match self {
            Compare::Never => false.into(),
            Compare::Less => a.lt(b),
            Compare::Equal => a.eq(b),
            Compare::LessEqual => a.le(b),
            Compare::Greater => a.gt(b),
            Compare::NotEqual => a.ne(b),
            Compare::GreaterEqual => a.ge(b),
            Compare::Always => true.into(),
        }
    }

    /// The same on the CPU. The variants' numbers have a bit each for less, equal and greater.
    pub fn holds(self, ordering: Ordering) -> bool {
        self as u8 >> (ordering as i8 + 1) & 1 != 0
    }
}
