//! Eight-lane vectors for setup and coverage, which are written once. They use the CPU's own vector instructions where
//! `NATIVE` is true, and are portable otherwise. Both give the same bits, since the portable half uses the IR's own
//! definitions.
//!
//! On x86-64, code that uses them with `NATIVE` set must be inlined into a function that has the target features, and
//! must only run where `host::has_avx2` holds. `with_simd!` arranges both. Closures and `array::map` defeat the inlining.

/// Defines the functions of `native`.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! functions {
    ($($name:ident($($arg:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        pub unsafe fn $name($($arg: $type),*) -> $result {
            // SAFETY: the caller vouches for the CPU.
            unsafe { $body }
        }
    )*};
}

#[cfg_attr(target_arch = "x86_64", path = "avx2.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod native;
#[cfg(test)]
mod tests;

use std::array::from_fn;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Shl, Shr, Sub};

use bytemuck::cast;

use crate::ir::LANES;
use crate::ir::op::{self, Binary, Unary};

type Words = [i32; LANES];

/// Defines a method that runs the best version of a `#[inline(always)]` one that is generic over `NATIVE`.
macro_rules! with_simd {
    ($(#[$doc:meta])* $visibility:vis fn $name:ident(&mut self: $self:ty $(, $arg:ident: $type:ty)*) $(-> $result:ty)? = $generic:ident) => {
        $(#[$doc])*
        $visibility fn $name(&mut self $(, $arg: $type)*) $(-> $result)? {
            // The vectors are no wider, but there are twice the registers, and fewer instructions. A debug build
            // saves the time of compiling it.
            #[cfg(all(jit, target_arch = "x86_64", not(debug_assertions)))]
            if crate::backend::Backend::chosen() == crate::backend::Backend::Avx512 {
                #[target_feature(enable = "avx512f,avx512vl,avx512bw,avx512dq,bmi1,bmi2,popcnt")]
                fn with_features(this: &mut $self $(, $arg: $type)*) $(-> $result)? {
                    this.$generic::<true>($($arg),*)
                }
                // SAFETY: that back end needs these features too.
                return unsafe { with_features(self $(, $arg)*) };
            }
            #[cfg(target_arch = "x86_64")]
            if crate::host::has_avx2() {
                #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
                fn with_features(this: &mut $self $(, $arg: $type)*) $(-> $result)? {
                    this.$generic::<true>($($arg),*)
                }
                // SAFETY: the CPU has these features.
                return unsafe { with_features(self $(, $arg)*) };
            }
            // Inlined here, its frame would lie on the stack beneath the other versions' too.
            #[inline(never)]
            fn baseline(this: &mut $self $(, $arg: $type)*) $(-> $result)? {
                this.$generic::<{ cfg!(target_arch = "aarch64") }>($($arg),*)
            }
            baseline(self $(, $arg)*)
        }
    };
}

pub(super) use with_simd;

/// Returns early with the CPU's own form of an operation.
macro_rules! native {
    ($result:expr) => {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        if NATIVE {
            // SAFETY: `NATIVE` is set only under `with_simd!`, which checks the CPU. Callers vouch for any pointer.
            return unsafe { $result };
        }
    };
}

#[derive(Clone, Copy)]
pub struct Ints<const NATIVE: bool>(pub [i32; LANES]);

#[derive(Clone, Copy)]
pub struct Floats<const NATIVE: bool>(pub [f32; LANES]);

macro_rules! binary {
    ($type:ident -> $result:ident, $visibility:vis $name:ident, $op:ident, $native:ident) => {
        #[inline(always)]
        $visibility fn $name(self, other: $type<NATIVE>) -> $result<NATIVE> {
            native!($result(cast(native::$native(cast(self.0), cast(other.0)))));
            let (a, b): ([u32; LANES], [u32; LANES]) = (cast(self.0), cast(other.0));
            $result(cast(from_fn::<_, LANES, _>(|lane| Binary::$op.apply(a[lane], b[lane]))))
        }
    };
}

macro_rules! unary {
    ($result:ident, $name:ident, $op:ident, $native:ident) => {
        #[inline(always)]
        pub fn $name(self) -> $result<NATIVE> {
            native!($result(cast(native::$native(cast(self.0)))));
            $result(cast(cast::<_, [u32; LANES]>(self.0).map(|lane| Unary::$op.apply(lane))))
        }
    };
}

macro_rules! operators {
    ($type:ident, $scalar:ty: $($trait:ident $name:ident $op:ident $native:ident),*) => {$(
        impl<const NATIVE: bool> $trait for $type<NATIVE> {
            type Output = Self;
            binary!($type -> $type, $name, $op, $native);
        }

        impl<const NATIVE: bool> $trait<$scalar> for $type<NATIVE> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: $scalar) -> Self {
                self.$name(Self::splat(other))
            }
        }
    )*};
}

operators!(Ints, i32: Add add Add add, Sub sub Sub sub, Mul mul Mul mul);
operators!(Ints, i32: BitAnd bitand And and, BitOr bitor Or or, BitXor bitxor Xor xor);
// Both shifts are logical, and give zero for counts past 31.
operators!(Ints, i32: Shl shl ShiftLeft shift_left, Shr shr ShiftRight shift_right);
operators!(Floats, f32: Add add AddF add_floats, Sub sub SubF sub_floats);
operators!(Floats, f32: Mul mul MulF mul_floats, Div div DivF div_floats);

/// For each byte, the numbers of its set bits.
static SET_BITS: [[u8; LANES]; 256] = {
    let (mut table, mut byte) = ([[0; LANES]; 256], 0usize);
    while byte < table.len() {
        let (mut rest, mut count) = (byte, 0);
        while rest != 0 {
            table[byte][count] = rest.trailing_zeros() as u8;
            (rest, count) = (rest & (rest - 1), count + 1);
        }
        byte += 1;
    }
    table
};

impl<const NATIVE: bool> Ints<NATIVE> {
    pub const LANE_NUMBERS: Self = Ints([0, 1, 2, 3, 4, 5, 6, 7]);

    #[inline(always)]
    pub fn splat(value: i32) -> Self {
        native!(Ints(native::splat(value)));
        Ints([value; LANES])
    }

    binary!(Ints -> Ints, pub min, Min, min);
    binary!(Ints -> Ints, pub max, Max, max);
    binary!(Ints -> Ints, pub gt, Gt, greater);
    binary!(Ints -> Ints, pub eq, Eq, equal);
    binary!(Ints -> Ints, pub clear_in, AndNot, and_not);
    binary!(Ints -> Ints, pub sub8, Sub8, sub_bytes);
    binary!(Ints -> Ints, pub min8, Min8, min_bytes);
    unary!(Floats, to_floats, IntToFloat, to_floats);

    #[inline(always)]
    pub fn shr_signed(self, count: u32) -> Self {
        native!(Ints(native::shift_right_signed(self.0, count)));
        Ints(self.0.map(|lane| lane >> count))
    }

    #[inline(always)]
    pub fn as_floats(self) -> Floats<NATIVE> {
        Floats(cast(self.0))
    }

    /// A bit for each negative lane.
    #[inline(always)]
    pub fn signs(self) -> u32 {
        native!(native::signs(self.0));
        (0..LANES).fold(0, |bits, lane| bits | u32::from(self.0[lane] < 0) << lane)
    }

    /// `yes` in the negative lanes.
    #[inline(always)]
    pub fn select(self, yes: Self, no: Self) -> Self {
        native!(Ints(native::select(self.0, yes.0, no.0)));
        Ints(from_fn(|lane| if self.0[lane] < 0 { yes.0[lane] } else { no.0[lane] }))
    }

    /// Swaps lanes 0 and 1, 2 and 3, and so on.
    #[inline(always)]
    pub fn swap_pairs(self) -> Self {
        native!(Ints(native::swap_pairs(self.0)));
        Ints(from_fn(|lane| self.0[lane ^ 1]))
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        native!(native::is_zero(self.0));
        self.0 == [0; LANES]
    }

    /// As `I32::interleave`.
    #[inline(always)]
    pub fn interleave(self, other: Self) -> [Self; 2] {
        native!([Ints(native::interleave_low(self.0, other.0)), Ints(native::interleave_high(self.0, other.0))]);
        [0, 2].map(|first| Ints(from_fn(|lane| [self, other][lane % 2].0[lane / 4 * 4 + first + lane % 4 / 2])))
    }

    /// Each lane takes the one that `order` names.
    #[inline(always)]
    pub fn permute(self, order: Self) -> Self {
        native!(Ints(native::permute(self.0, order.0)));
        Ints(order.0.map(|lane| self.0[lane as usize % LANES]))
    }

    /// Moves the lanes whose bits are set to the front. The rest hold anything.
    #[inline(always)]
    pub fn compress(self, lanes: u32) -> Self {
        let order = &SET_BITS[lanes as usize % SET_BITS.len()];
        native!(self.permute(Ints(native::widen_bytes(order))));
        self.permute(Ints(order.map(i32::from)))
    }

    /// Rounds down. It is exact for a positive divisor and a quotient of up to a million, and near for any other quotient.
    #[inline(always)]
    pub fn div_floor(self, divisor: i32, reciprocal: f32) -> Self {
        // The estimate is right or one too great.
        let estimate = (self.to_floats() * reciprocal).round();
        estimate + (self - estimate * divisor).shr_signed(31)
    }

    /// `a * b - c * d`, exact until it is rounded to a float. The operands have at most 26 bits.
    #[inline(always)]
    pub fn cross(a: Self, b: Self, c: Self, d: Self) -> Floats<NATIVE> {
        native!(Floats(cast(native::cross([a.0, b.0, c.0, d.0]))));
        Floats(from_fn(|lane| Self::cross_lane([a, b, c, d], lane) as f32))
    }

    /// `(a * b - c * d + addend) >> shift`, exact, then held within `limit` of zero.
    #[inline(always)]
    pub fn shifted_cross([a, b, c, d]: [Self; 4], addend: Self, shift: u32, limit: i32) -> Self {
        native!(Ints(native::shifted_cross([a.0, b.0, c.0, d.0], addend.0, shift, limit)));
        Ints(from_fn(|lane| {
            let sum = Self::cross_lane([a, b, c, d], lane) + i64::from(addend.0[lane]);
            (sum >> shift).clamp((-limit).into(), limit.into()) as i32
        }))
    }

    fn cross_lane(operands: [Self; 4], lane: usize) -> i64 {
        let [a, b, c, d] = operands.map(|operand| i64::from(operand.0[lane]));
        a * b - c * d
    }

    /// Four consecutive words from each of eight addresses, as four vectors.
    ///
    /// # Safety
    /// Each address is valid for 16 bytes.
    #[inline(always)]
    pub unsafe fn gather4(addresses: [*const u8; LANES]) -> [Self; 4] {
        native!({
            let [a, b, c, d] = native::gather4(addresses);
            [Ints(a), Ints(b), Ints(c), Ints(d)]
        });
        // SAFETY: the caller's promise.
        from_fn(|word| Ints(addresses.map(|address| unsafe { address.cast::<i32>().add(word).read_unaligned() })))
    }
}

impl<const NATIVE: bool> Floats<NATIVE> {
    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Ints::splat(value.to_bits() as i32).as_floats()
    }

    binary!(Floats -> Floats, pub min, MinF, min_floats);
    binary!(Floats -> Floats, pub max, MaxF, max_floats);
    binary!(Floats -> Ints, pub lt, LtF, less_floats);
    unary!(Ints, round, RoundToInt, round);

    #[inline(always)]
    pub fn bits(self) -> Ints<NATIVE> {
        Ints(cast(self.0))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        (self.bits() & i32::MAX).as_floats()
    }

    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        native!(Floats(cast(native::mul_add(cast(self.0), cast(factor.0), cast(addend.0)))));
        let (a, b, c): ([u32; LANES], [u32; LANES], [u32; LANES]) = (cast(self.0), cast(factor.0), cast(addend.0));
        Floats(from_fn(|lane| f32::from_bits(op::mul_add(a[lane], b[lane], c[lane]))))
    }
}

/// Starts to bring an address into the cache. It need not be valid.
#[inline(always)]
pub fn prefetch(address: *const u8) {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    native::prefetch(address);
    let _ = address;
}

/// The numbers of the set bits, from the lowest.
pub struct SetBits(pub u32);

impl Iterator for SetBits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lowest = (self.0 != 0).then_some(self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        lowest
    }
}
