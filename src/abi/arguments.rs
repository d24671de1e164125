//! A call's arguments, as messages write them.

use std::fmt;

use crate::gl::enums::EnumName;
use crate::gl::types::GLDEBUGPROC;

#[derive(Clone, Copy)]
pub enum Notation {
    Plain,
    Enumerant,
    Mask,
}

#[derive(Clone, Copy)]
pub enum Argument {
    Integer(i128),
    Float(f32),
    Double(f64),
    Boolean(bool),
    Address(usize),
}

macro_rules! arguments {
    ($($($type:ty),+ => |$value:ident| $argument:expr;)+) => {$($(
        impl From<$type> for Argument {
            fn from($value: $type) -> Argument {
                $argument
            }
        }
    )+)+};
}

arguments! {
    i8, u8, i16, u16, i32, u32, i64, u64, isize => |value| Argument::Integer(value as i128);
    f32 => |value| Argument::Float(value);
    f64 => |value| Argument::Double(value);
    bool => |value| Argument::Boolean(value);
    GLDEBUGPROC => |function| Argument::Address(function.map_or(0, |function| function as usize));
}

impl<T> From<*const T> for Argument {
    fn from(pointer: *const T) -> Argument {
        Argument::Address(pointer.addr())
    }
}

impl<T> From<*mut T> for Argument {
    fn from(pointer: *mut T) -> Argument {
        Argument::Address(pointer.addr())
    }
}

/// All the arguments of a command. Commands with the same types share this code.
pub trait Tuple {
    fn members(&self) -> Vec<Argument>;
}

macro_rules! tuples {
    () => {
        impl Tuple for () {
            fn members(&self) -> Vec<Argument> {
                Vec::new()
            }
        }
    };
    ($first:ident $($rest:ident)*) => {
        #[allow(non_snake_case)]
        impl<$first: Copy + Into<Argument>, $($rest: Copy + Into<Argument>),*> Tuple for ($first, $($rest,)*) {
            fn members(&self) -> Vec<Argument> {
                let ($first, $($rest,)*) = *self;
                vec![$first.into(), $($rest.into()),*]
            }
        }
        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L M N O);

pub struct Arguments<'a>(pub &'a dyn Tuple, pub &'static [Notation]);

impl fmt::Display for Arguments<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let written = self.0.members().into_iter().zip(self.1).map(|pair| match pair {
            (Argument::Integer(value @ 0..), Notation::Enumerant) => EnumName(value as u32).to_string(),
            (Argument::Integer(value @ 0..), Notation::Mask) => format!("{value:#x}"),
            (Argument::Integer(value), _) => value.to_string(),
            (Argument::Float(value), _) => format!("{value:?}"),
            (Argument::Double(value), _) => format!("{value:?}"),
            (Argument::Boolean(value), _) => value.to_string(),
            (Argument::Address(address), _) => format!("{address:#x}"),
        });
        write!(formatter, "({})", written.collect::<Vec<_>>().join(", "))
    }
}
