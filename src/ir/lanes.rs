//! Typed values, one per lane, and the operators on them.
// `eq` and its kin give a `Mask`, and `min` and `max` need no total order, so the standard traits do not fit.
#![allow(clippy::should_implement_trait)]

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Shl, Shr, Sub};

use super::builder::{emit, with};
use super::op::{Binary, LANES, Level, Op, RowOp, Shift, Unary, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct F32(pub(super) Value);

/// Also the type of plain bits. Arithmetic wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct I32(pub(super) Value);

/// All ones or zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mask(pub(super) Value);

/// What the three types share. `==` on them tells whether two handles name the same value.
pub trait Lanes: Copy {
    fn bits(self) -> I32;
    fn from_bits(bits: I32) -> Self;

    /// Whether it is known to be the same for every vertex or fragment of a draw.
    fn is_uniform(self) -> bool {
        with(|builder| builder.seeming_levels[self.bits().0.index()] == Level::Call)
    }
}

macro_rules! lane_type {
    ($type:ident, $rust:ty, $to_bits:expr, $from_bits:expr) => {
        impl Lanes for $type {
            fn bits(self) -> I32 {
                I32(self.0)
            }

            fn from_bits(bits: I32) -> $type {
                $type(bits.0)
            }
        }

        impl From<$rust> for $type {
            fn from(constant: $rust) -> $type {
                $type(emit(Op::Splat($to_bits(constant)), &[]))
            }
        }

        impl $type {
            /// The value, if it folded to a constant.
            pub fn constant(self) -> Option<$rust> {
                with(|builder| builder.constant(self.0)).map($from_bits)
            }
        }
    };
}

lane_type!(F32, f32, f32::to_bits, f32::from_bits);
lane_type!(I32, i32, i32::cast_unsigned, u32::cast_signed);
lane_type!(Mask, bool, |set| if set { u32::MAX } else { 0 }, |bits| bits != 0);

fn binary(op: Binary, a: Value, b: Value) -> Value {
    emit(Op::Binary(op), &[a, b])
}

macro_rules! operators {
    ($type:ident, $rust:ty: $($trait:ident $method:ident $op:ident),*) => {$(
        impl<T: Into<$type>> $trait<T> for $type {
            type Output = $type;

            fn $method(self, other: T) -> $type {
                $type(binary(Binary::$op, self.0, other.into().0))
            }
        }

        impl $trait<$type> for $rust {
            type Output = $type;

            fn $method(self, other: $type) -> $type {
                $type::from(self).$method(other)
            }
        }
    )*};
}

operators!(F32, f32: Add add AddF, Sub sub SubF, Mul mul MulF, Div div DivF);
operators!(I32, i32: Add add Add, Sub sub Sub, Mul mul Mul, BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor);
// `>>` is logical; see `shr_signed`.
operators!(I32, i32: Shl shl ShiftLeft, Shr shr ShiftRight);
operators!(Mask, bool: BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor);

macro_rules! methods {
    ($type:ident -> $result:ident: $($method:ident $op:ident),*) => {
        impl $type {$(
            pub fn $method(self, other: impl Into<$type>) -> $result {
                $result(binary(Binary::$op, self.0, other.into().0))
            }
        )*}
    };
}

methods!(F32 -> F32: min MinF, max MaxF);
methods!(F32 -> Mask: eq EqF, ne NeF, lt LtF, le LeF);
methods!(I32 -> I32: min Min, max Max, min_unsigned MinUnsigned, max_unsigned MaxUnsigned);
methods!(I32 -> I32: shr_signed_by ShiftRightSigned);
methods!(I32 -> Mask: eq Eq, gt Gt);
methods!(I32 -> I32: add16 Add16, sub16 Sub16, mul_low16 MulLow16, mul_high16 MulHigh16, mul_round16 MulRound16);
methods!(I32 -> I32: sub8 Sub8, add_saturate8 AddSaturate8, sub_saturate8 SubSaturate8, min8 Min8, max8 Max8);

impl F32 {
    pub fn gt(self, other: impl Into<F32>) -> Mask {
        other.into().lt(self)
    }

    pub fn ge(self, other: impl Into<F32>) -> Mask {
        other.into().le(self)
    }

    /// `self * factor + addend`, rounded once.
    pub fn mul_add(self, factor: impl Into<F32>, addend: impl Into<F32>) -> F32 {
        F32(emit(Op::MulAdd, &[self.0, factor.into().0, addend.into().0]))
    }

    /// `addend - self * factor`, rounded once.
    pub fn neg_mul_add(self, factor: impl Into<F32>, addend: impl Into<F32>) -> F32 {
        F32(emit(Op::NegMulAdd, &[self.0, factor.into().0, addend.into().0]))
    }

    /// NaN gives `low`.
    pub fn clamp(self, low: impl Into<F32>, high: impl Into<F32>) -> F32 {
        self.max(low).min(high)
    }

    pub fn saturate(self) -> F32 {
        self.clamp(0.0, 1.0)
    }

    pub fn abs(self) -> F32 {
        (self.bits() & i32::MAX).as_f32()
    }

    pub fn sqrt(self) -> F32 {
        F32(emit(Op::Unary(Unary::Sqrt), &[self.0]))
    }

    pub fn floor(self) -> F32 {
        F32(emit(Op::Unary(Unary::Floor), &[self.0]))
    }

    pub fn ceil(self) -> F32 {
        F32(emit(Op::Unary(Unary::Ceil), &[self.0]))
    }

    pub fn truncate(self) -> F32 {
        F32(emit(Op::Unary(Unary::Truncate), &[self.0]))
    }

    /// Ties go to even.
    pub fn round(self) -> F32 {
        F32(emit(Op::Unary(Unary::RoundEven), &[self.0]))
    }

    pub fn fract(self) -> F32 {
        self - self.floor()
    }

    pub fn round_to_int(self) -> I32 {
        I32(emit(Op::Unary(Unary::RoundToInt), &[self.0]))
    }

    pub fn truncate_to_int(self) -> I32 {
        I32(emit(Op::Unary(Unary::TruncateToInt), &[self.0]))
    }

    /// The change from the left pixel to the right one, in each pair.
    pub fn ddx(self) -> F32 {
        self.permute([1, 1, 3, 3]) - self.permute([0, 0, 2, 2])
    }

    /// The change from the lower pixel to the upper one, in each pair.
    pub fn ddy(self) -> F32 {
        let flip_upper = I32::pattern([0, 0, 0, 0, i32::MIN, i32::MIN, i32::MIN, i32::MIN]);
        ((self.bits().swap_rows().as_f32() - self).bits() ^ flip_upper).as_f32()
    }

    /// Rearranges each row.
    pub fn permute(self, lanes: [u8; 4]) -> F32 {
        self.bits().shuffle(self.bits(), lanes).as_f32()
    }
}

impl Neg for F32 {
    type Output = F32;

    fn neg(self) -> F32 {
        (self.bits() ^ i32::MIN).as_f32()
    }
}

impl I32 {
    /// A constant that differs between the lanes of an item.
    pub fn pattern(lanes: [i32; LANES]) -> I32 {
        I32(with(|builder| builder.pattern(lanes.map(i32::cast_unsigned))))
    }

    pub fn ne(self, other: impl Into<I32>) -> Mask {
        !self.eq(other)
    }

    pub fn lt(self, other: impl Into<I32>) -> Mask {
        other.into().gt(self)
    }

    pub fn le(self, other: impl Into<I32>) -> Mask {
        !self.gt(other)
    }

    pub fn ge(self, other: impl Into<I32>) -> Mask {
        !self.lt(other)
    }

    pub fn lt_unsigned(self, other: impl Into<I32>) -> Mask {
        (self ^ i32::MIN).lt(other.into() ^ i32::MIN)
    }

    pub fn clamp(self, low: impl Into<I32>, high: impl Into<I32>) -> I32 {
        self.max(low).min(high)
    }

    pub fn shr_signed(self, count: u8) -> I32 {
        I32(emit(Op::Shift(Shift::RightSigned, count.min(31)), &[self.0]))
    }

    /// Shifts each half on its own.
    pub fn shr16(self, count: u8) -> I32 {
        I32(emit(Op::Shift(Shift::Right16, count.min(15)), &[self.0]))
    }

    /// Converts the number.
    pub fn to_f32(self) -> F32 {
        F32(emit(Op::Unary(Unary::IntToFloat), &[self.0]))
    }

    /// Keeps the bits.
    pub fn as_f32(self) -> F32 {
        F32(self.0)
    }

    pub fn row_op(self, op: RowOp, other: I32) -> I32 {
        I32(emit(Op::Row(op), &[self.0, other.0]))
    }

    /// In each row: two lanes of `self`, then two of `other`.
    pub fn shuffle(self, other: I32, [a, b, c, d]: [u8; 4]) -> I32 {
        self.row_op(RowOp::Shuffle(a | b << 2 | c << 4 | d << 6), other)
    }

    pub fn swap_rows(self) -> I32 {
        I32(emit(Op::SwapRows, &[self.0]))
    }

    /// Rearranges the 16 bytes of each row. `None` gives zero.
    pub fn pick_row_bytes(self, picks: [Option<u8>; 16]) -> I32 {
        let row: [i32; 4] = bytemuck::cast(picks.map(|pick| pick.unwrap_or(0x80)));
        self.row_op(RowOp::PickBytes, I32::pattern(bytemuck::cast([row; 2])))
    }

    /// Rearranges the four bytes of each lane. `None` gives zero.
    pub fn pick_bytes(self, picks: [Option<u8>; 4]) -> I32 {
        if let Some(constant) = self.constant() {
            let bytes = constant.to_le_bytes();
            return i32::from_le_bytes(picks.map(|pick| pick.map_or(0, |byte| bytes[usize::from(byte)]))).into();
        }
        self.pick_row_bytes(std::array::from_fn(|i| picks[i % 4].map(|byte| byte + i as u8 / 4 * 4)))
    }

    /// In each row, the pairs of lanes 0 and 1, then those of lanes 2 and 3.
    pub fn interleave([first, second]: [I32; 2]) -> [I32; 2] {
        [RowOp::InterleaveLow, RowOp::InterleaveHigh].map(|op| first.row_op(op, second))
    }

    /// The reverse of `interleave`.
    pub fn deinterleave([low, high]: [I32; 2]) -> [I32; 2] {
        [low.shuffle(high, [0, 2, 0, 2]), low.shuffle(high, [1, 3, 1, 3])]
    }

    /// Swaps lanes and values within each row, as between four structures and their four fields.
    pub fn transpose([a, b, c, d]: [I32; 4]) -> [I32; 4] {
        let (ab, cd) = (I32::interleave([a, b]), I32::interleave([c, d]));
        std::array::from_fn(|i| ab[i / 2].shuffle(cd[i / 2], if i % 2 == 0 { [0, 1, 0, 1] } else { [2, 3, 2, 3] }))
    }
}

impl Neg for I32 {
    type Output = I32;

    fn neg(self) -> I32 {
        0 - self
    }
}

impl Not for I32 {
    type Output = I32;

    fn not(self) -> I32 {
        self ^ -1
    }
}

impl Mask {
    pub fn select<T: Lanes>(self, yes: T, no: T) -> T {
        T::from_bits(I32(emit(Op::Select, &[self.0, yes.bits().0, no.bits().0])))
    }

    /// 1.0 or 0.0.
    pub fn to_f32(self) -> F32 {
        self.select(F32::from(1.0), F32::from(0.0))
    }
}

impl Not for Mask {
    type Output = Mask;

    fn not(self) -> Mask {
        self ^ true
    }
}
