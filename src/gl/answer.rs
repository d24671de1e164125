//! Numbers on their way out: the answer to a query, and its conversion to the type that was asked for.

use super::types::*;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    #[default]
    Number,
    /// A colour, normal or depth: [-1, 1] spans the range of an integer.
    Normalized,
    /// An unsigned mask or name, which keeps its bits as an integer and stays positive as a float.
    Bits,
}

/// `f64` holds every 32-bit integer and float exactly.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answer {
    kind: Kind,
    values: smallvec::SmallVec<[f64; 4]>,
}

impl Answer {
    pub fn list<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> Answer {
        Answer { kind: Kind::Number, values: values.into_iter().map(Into::into).collect() }
    }

    pub fn normalized<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> Answer {
        Answer { kind: Kind::Normalized, ..Answer::list(values) }
    }

    pub fn convert<T: Queried>(self) -> impl Iterator<Item = T> {
        self.values.into_iter().map(move |value| T::convert(value, self.kind))
    }
}

macro_rules! scalar_answers {
    ($($type:ty),+) => {$(
        impl From<$type> for Answer {
            fn from(value: $type) -> Answer {
                Answer::list([value as f64])
            }
        }
    )+};
}

scalar_answers!(u8, u16, i32, usize, f32);

impl From<bool> for Answer {
    fn from(value: bool) -> Answer {
        Answer::list([value])
    }
}

impl From<u32> for Answer {
    fn from(value: u32) -> Answer {
        Answer { kind: Kind::Bits, ..Answer::list([value]) }
    }
}

impl<T: Into<f64>, const N: usize> From<[T; N]> for Answer {
    fn from(values: [T; N]) -> Answer {
        Answer::list(values)
    }
}

/// A C type that a query may return.
pub trait Queried {
    fn convert(value: f64, kind: Kind) -> Self;
}

macro_rules! queried {
    ($($type:ty: |$value:ident, $kind:pat_param| $conversion:expr;)+) => {$(
        impl Queried for $type {
            fn convert($value: f64, $kind: Kind) -> Self {
                $conversion
            }
        }
    )+};
}

queried! {
    GLboolean: |value, _| (value != 0.0).into();
    GLfloat: |value, _| value as f32;
    GLdouble: |value, _| value;
    GLushort: |value, kind| rounded(value, kind, u16::MAX.into()) as u16;
    GLuint: |value, kind| rounded(value, kind, u32::MAX.into()) as u32;
    GLint: |value, kind|
        if kind == Kind::Bits { value as u32 as i32 } else { rounded(value, kind, i32::MAX.into()) as i32 };
    GLuint64: |value, kind| rounded(value, kind, u32::MAX.into()) as u64;
    GLint64: |value, kind| rounded(value, kind, i32::MAX.into()) as i64;
}

fn rounded(value: f64, kind: Kind, one: f64) -> f64 {
    libm::round(if kind == Kind::Normalized { value.clamp(-1.0, 1.0) * one } else { value })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_mask_keeps_its_bits_and_is_positive_as_a_float() {
        assert_eq!(Answer::from(u32::MAX).convert::<GLint>().next(), Some(-1));
        assert_eq!(Answer::from(u32::MAX).convert::<GLdouble>().next(), Some(4294967295.0));
    }

    #[test]
    fn colours_span_the_integers_and_numbers_round() {
        assert_eq!(Answer::normalized([1.0, 0.0]).convert::<GLint>().collect::<Vec<_>>(), [i32::MAX, 0]);
        assert_eq!(Answer::from([2.6, -2.6]).convert::<GLint>().collect::<Vec<_>>(), [3, -3]);
    }
}
