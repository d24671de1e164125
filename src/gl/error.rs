//! GL errors. Each carries its cause, which costs nothing until somebody asks for the text.

use std::fmt;

use super::enums::*;
use super::types::GLenum;

pub type Result<T = ()> = std::result::Result<T, Error>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Error {
    pub code: GLenum,
    cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Cause {
    Enum { argument: &'static str, value: GLenum, valid: &'static [GLenum] },
    Number { argument: &'static str, value: f64, rule: &'static str },
    Rule(&'static str),
}

impl Error {
    pub const OUT_OF_MEMORY: Self = Self::new(GL_OUT_OF_MEMORY, "there is not enough memory");

    pub const fn new(code: GLenum, reason: &'static str) -> Self {
        Self { code, cause: Cause::Rule(reason) }
    }

    /// `GL_INVALID_OPERATION`.
    pub const fn operation(reason: &'static str) -> Self {
        Self::new(GL_INVALID_OPERATION, reason)
    }

    /// `GL_INVALID_ENUM`, where the valid values are too many to list.
    pub const fn bad_enum(argument: &'static str, value: GLenum) -> Self {
        Self::enum_among(argument, value, &[])
    }

    /// `GL_INVALID_ENUM`.
    pub const fn enum_among(argument: &'static str, value: GLenum, valid: &'static [GLenum]) -> Self {
        Self { code: GL_INVALID_ENUM, cause: Cause::Enum { argument, value, valid } }
    }

    /// `GL_INVALID_VALUE`. The `rule` completes "but it must ...".
    pub fn value(argument: &'static str, value: impl Into<f64>, rule: &'static str) -> Self {
        Self { code: GL_INVALID_VALUE, cause: Cause::Number { argument, value: value.into(), rule } }
    }

    /// The same cause under another error code.
    pub const fn with_code(self, code: GLenum) -> Self {
        Self { code, ..self }
    }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Self {
        Self::OUT_OF_MEMORY
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.cause {
            Cause::Rule(reason) => formatter.write_str(reason),
            Cause::Number { argument, value, rule } => write!(formatter, "{argument} is {value}, but it must {rule}"),
            Cause::Enum { argument, value, valid } => {
                write!(formatter, "{argument} cannot be {}", EnumName(value))?;
                let separators = std::iter::once("; valid values: ").chain(std::iter::repeat(", "));
                separators.zip(valid).try_for_each(|(gap, &name)| write!(formatter, "{gap}{}", EnumName(name)))
            }
        }
    }
}

/// `GL_INVALID_OPERATION` unless `condition` holds.
#[inline]
pub fn require(condition: bool, reason: &'static str) -> Result {
    if condition { Ok(()) } else { Err(Error::operation(reason)) }
}

/// `GL_INVALID_VALUE` unless `condition` holds.
#[inline]
pub fn check(condition: bool, argument: &'static str, value: impl Into<f64>, rule: &'static str) -> Result {
    if condition { Ok(()) } else { Err(Error::value(argument, value, rule)) }
}

/// A count, size or offset, which must not be negative.
#[inline]
pub fn unsigned(argument: &'static str, value: impl TryInto<i64>) -> Result<usize> {
    let value = value.try_into().unwrap_or(i64::MAX);
    usize::try_from(value).map_err(|_| Error::value(argument, value as f64, "not be negative"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_name_the_argument_and_the_valid_values() {
        let error = one_of("face", GL_LESS, &[GL_FRONT, GL_BACK]).unwrap_err();
        assert_eq!(error.to_string(), "face cannot be GL_LESS; valid values: GL_FRONT, GL_BACK");
        assert_eq!(unsigned("count", -3).unwrap_err().to_string(), "count is -3, but it must not be negative");
    }
}
