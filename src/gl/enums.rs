//! The registry's enumerants, and the mapping between them and Rust enums.

#![allow(dead_code, non_upper_case_globals, reason = "the registry is taken whole, as it is spelt")]

use std::fmt;

use super::error::{Error, Result};
use super::types::GLenum;

include!(concat!(env!("OUT_DIR"), "/enums.rs"));

static NAMES: &[(GLenum, &str)] = include!(concat!(env!("OUT_DIR"), "/enum_names.rs"));

/// Displays an enumerant by its name, if it has one.
pub struct EnumName(pub GLenum);

impl fmt::Display for EnumName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match NAMES.binary_search_by_key(&self.0, |&(value, _)| value) {
            Ok(index) => formatter.write_str(NAMES[index].1),
            Err(_) if self.0 < 0x100 => write!(formatter, "{}", self.0),
            Err(_) => write!(formatter, "{:#06x}", self.0),
        }
    }
}

/// A Rust enum whose variants have GL names.
pub trait Named: Copy + PartialEq + 'static {
    const NAMES: &'static [GLenum];
    const VARIANTS: &'static [Self];

    /// Reads `value`, which the caller gave as its parameter `argument`.
    #[inline]
    fn parse(argument: &'static str, value: GLenum) -> Result<Self> {
        match Self::NAMES.iter().position(|&name| name == value) {
            Some(index) => Ok(Self::VARIANTS[index]),
            None => Err(Error::enum_among(argument, value, Self::NAMES)),
        }
    }

    fn name(self) -> GLenum {
        Self::VARIANTS.iter().position(|&variant| variant == self).map_or(GL_NONE, |index| Self::NAMES[index])
    }
}

/// Implements [`Named`] from `GL_NAME => Variant` pairs.
macro_rules! named {
    ($type:ty { $($name:ident => $variant:ident),+ $(,)? }) => {
        impl $crate::gl::enums::Named for $type {
            const NAMES: &'static [u32] = &[$($name),+];
            const VARIANTS: &'static [Self] = &[$(Self::$variant),+];
        }
    };
}
pub(crate) use named;

/// Passes `value` through if it is among `valid`.
pub fn one_of(argument: &'static str, value: GLenum, valid: &'static [GLenum]) -> Result<GLenum> {
    if valid.contains(&value) { Ok(value) } else { Err(Error::enum_among(argument, value, valid)) }
}
