//! Doubles. Generators hold one as two words, and an instruction works on half an item's, in pairs of lanes.
// As for the other lane types, the standard traits do not fit.
#![allow(clippy::should_implement_trait)]

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::builder::emit;
use super::op::Op;
use super::{F32, I32, Lanes, Mask};

/// Each is like the instruction on floats of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DoubleOp {
    Sqrt,
    Floor,
    Ceil,
    Truncate,
    RoundEven,
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    Eq,
    Lt,
    Le,
    MulAdd,
}

impl DoubleOp {
    /// The operands that it lacks are ignored.
    #[inline(always)]
    pub fn apply(self, a: u64, b: u64, c: u64) -> u64 {
        let (x, y, z) = (f64::from_bits(a), f64::from_bits(b), f64::from_bits(c));
        let mask = |condition: bool| f64::from_bits(if condition { u64::MAX } else { 0 });
        f64::to_bits(match self {
            DoubleOp::Sqrt => x.sqrt(),
            DoubleOp::Floor => x.floor(),
            DoubleOp::Ceil => x.ceil(),
            DoubleOp::Truncate => x.trunc(),
            DoubleOp::RoundEven => x.round_ties_even(),
            DoubleOp::Add => x + y,
            DoubleOp::Sub => x - y,
            DoubleOp::Mul => x * y,
            DoubleOp::Div => x / y,
            DoubleOp::Min if x < y => x,
            DoubleOp::Max if x > y => x,
            DoubleOp::Min | DoubleOp::Max => y,
            DoubleOp::Eq => mask(x == y),
            DoubleOp::Lt => mask(x < y),
            DoubleOp::Le => mask(x <= y),
            DoubleOp::MulAdd => x.mul_add(y, z),
        })
    }
}

/// The low word, then the high one. Between two operations, splitting and joining them costs nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct F64(pub [I32; 2]);

/// Adding it leaves an integer of 32 bits, signed or not, in the low word.
const INTEGER_CARRIER: f64 = (3u64 << 51) as f64;
const EXPONENT_REBIAS: i32 = (1023 - 127) << 20;

impl From<f64> for F64 {
    fn from(constant: f64) -> F64 {
        F64(bytemuck::cast::<_, [i32; 2]>(constant).map(I32::from))
    }
}

fn compute(op: DoubleOp, operands: &[F64]) -> F64 {
    let constants: Option<Vec<u64>> = operands.iter().map(|operand| operand.constant().map(f64::to_bits)).collect();
    if let Some(mut constants) = constants {
        constants.resize(3, 0);
        return f64::from_bits(op.apply(constants[0], constants[1], constants[2])).into();
    }
    let half = |half: usize| {
        let pairs: Vec<_> = operands.iter().map(|operand| I32::interleave(operand.0)[half].0).collect();
        I32(emit(Op::Double(op), &pairs))
    };
    F64(I32::deinterleave([0, 1].map(half)))
}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl<T: Into<F64>> $trait<T> for F64 {
            type Output = F64;

            fn $method(self, other: T) -> F64 {
                compute(DoubleOp::$trait, &[self, other.into()])
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for F64 {
    type Output = F64;

    fn neg(self) -> F64 {
        F64([self.0[0], self.0[1] ^ i32::MIN])
    }
}

macro_rules! methods {
    (unary $($unary:ident $op:ident),*; comparing $($comparison:ident $test:ident),*) => {
        impl F64 {
            $(pub fn $unary(self) -> F64 {
                compute(DoubleOp::$op, &[self])
            })*

            $(pub fn $comparison(self, other: impl Into<F64>) -> Mask {
                Mask::from_bits(compute(DoubleOp::$test, &[self, other.into()]).0[0])
            })*
        }
    };
}

methods!(unary sqrt Sqrt, floor Floor, ceil Ceil, truncate Truncate, round RoundEven; comparing eq Eq, lt Lt, le Le);

impl F64 {
    pub fn constant(self) -> Option<f64> {
        Some(bytemuck::cast([self.0[0].constant()?, self.0[1].constant()?]))
    }

    pub fn select(lanes: Mask, yes: F64, no: F64) -> F64 {
        F64([0, 1].map(|word| lanes.select(yes.0[word], no.0[word])))
    }

    pub fn min(self, other: impl Into<F64>) -> F64 {
        compute(DoubleOp::Min, &[self, other.into()])
    }

    pub fn max(self, other: impl Into<F64>) -> F64 {
        compute(DoubleOp::Max, &[self, other.into()])
    }

    pub fn mul_add(self, factor: F64, addend: F64) -> F64 {
        compute(DoubleOp::MulAdd, &[self, factor, addend])
    }

    pub fn abs(self) -> F64 {
        F64([self.0[0], self.0[1] & i32::MAX])
    }

    pub fn from_signed(value: I32) -> F64 {
        F64::from_unsigned(value ^ i32::MIN) + f64::from(i32::MIN)
    }

    pub fn from_unsigned(value: I32) -> F64 {
        F64([value, F64::from(INTEGER_CARRIER).0[1]]) - INTEGER_CARRIER
    }

    pub fn from_f32(value: F32) -> F64 {
        let magnitude = value.abs().bits();
        let special = magnitude.ge(f32::INFINITY.to_bits() as i32).bits() & 0x7ff0_0000;
        // The float's own exponent in a double's field is too small by a fixed amount, for denormals too.
        let small = F64([magnitude << 29, magnitude >> 3 | special | value.bits() & i32::MIN]);
        small * F64([0, EXPONENT_REBIAS + (1023 << 20)].map(I32::from))
    }

    /// Toward zero. It saturates, and NaN gives the least value.
    pub fn to_signed(self) -> I32 {
        (self.truncate().max(f64::from(i32::MIN)).min(f64::from(i32::MAX)) + INTEGER_CARRIER).0[0]
    }

    pub fn to_unsigned(self) -> I32 {
        (self.truncate().max(0.0).min(f64::from(u32::MAX)) + INTEGER_CARRIER).0[0]
    }

    /// To nearest, ties to even.
    pub fn to_f32(self) -> F32 {
        /// Its last place is worth the least denormal float.
        const DENORMAL_CARRIER: f64 = 1.0 / (1u128 << 97) as f64;
        let [low, high] = self.abs().0;
        let magnitude = high - EXPONENT_REBIAS;
        let truncated = magnitude << 3 | low >> 29;
        let rounded = truncated + (((low & 0x1fff_ffff) + 0x0fff_ffff + (truncated & 1)) >> 29);
        let too_large = self.eq(self).select(F32::from(f32::INFINITY), f32::NAN.into()).bits();
        let normal = magnitude.lt(255 << 20).select(rounded, too_large);
        let denormal = (self.abs() + DENORMAL_CARRIER).0[0];
        (magnitude.lt(1 << 20).select(denormal, normal) | self.0[1] & i32::MIN).as_f32()
    }
}
