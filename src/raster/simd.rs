//! Eight-lane vectors for setup and coverage, which are written once and compiled twice: for AVX2 where `AVX` is
//! true, and portably. Both give the same bits, since the portable half uses the IR's own definitions.
//!
//! Code that uses them with `AVX` set must be inlined into a function that has the target features, and must only
//! run where `host::has_avx2` holds. `with_simd!` arranges both. Closures and `array::map` defeat the inlining.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;
use std::array::from_fn;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Shl, Shr, Sub};

use bytemuck::cast;

use crate::ir::LANES;
use crate::ir::op::{self, Binary, Unary};

/// Defines a method that runs the best version of a `#[inline(always)]` one that is generic over `AVX`.
macro_rules! with_simd {
    ($(#[$doc:meta])* $visibility:vis fn $name:ident(&mut self: $self:ty $(, $arg:ident: $type:ty)*) $(-> $result:ty)? = $generic:ident) => {
        $(#[$doc])*
        $visibility fn $name(&mut self $(, $arg: $type)*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            if crate::host::has_avx2() {
                #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
                fn with_features(this: &mut $self $(, $arg: $type)*) $(-> $result)? {
                    this.$generic::<true>($($arg),*)
                }
                // SAFETY: the CPU has these features.
                return unsafe { with_features(self $(, $arg)*) };
            }
            self.$generic::<false>($($arg),*)
        }
    };
}

pub(super) use with_simd;

/// Returns early with the AVX2 form of an operation.
macro_rules! avx {
    ($result:expr) => {
        #[cfg(target_arch = "x86_64")]
        if AVX {
            // SAFETY: `AVX` is set only under `with_simd!`, which checks the CPU. Callers vouch for any pointer.
            return unsafe { $result };
        }
    };
}

#[derive(Clone, Copy)]
pub struct Ints<const AVX: bool>(pub [i32; LANES]);

#[derive(Clone, Copy)]
pub struct Floats<const AVX: bool>(pub [f32; LANES]);

macro_rules! binary {
    ($type:ident -> $result:ident, $visibility:vis $name:ident, $op:ident, $intrinsic:expr) => {
        #[inline(always)]
        $visibility fn $name(self, other: $type<AVX>) -> $result<AVX> {
            avx!($result(cast($intrinsic(cast(self.0), cast(other.0)))));
            let (a, b): ([u32; LANES], [u32; LANES]) = (cast(self.0), cast(other.0));
            $result(cast(from_fn::<_, LANES, _>(|lane| Binary::$op.apply(a[lane], b[lane]))))
        }
    };
}

macro_rules! unary {
    ($result:ident, $name:ident, $op:ident, $intrinsic:expr) => {
        #[inline(always)]
        pub fn $name(self) -> $result<AVX> {
            avx!($result(cast($intrinsic(cast(self.0)))));
            $result(cast(cast::<_, [u32; LANES]>(self.0).map(|lane| Unary::$op.apply(lane))))
        }
    };
}

macro_rules! operators {
    ($type:ident, $scalar:ty: $($trait:ident $name:ident $op:ident $intrinsic:ident),*) => {$(
        impl<const AVX: bool> $trait for $type<AVX> {
            type Output = Self;
            binary!($type -> $type, $name, $op, $intrinsic);
        }

        impl<const AVX: bool> $trait<$scalar> for $type<AVX> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: $scalar) -> Self {
                self.$name(Self::splat(other))
            }
        }
    )*};
}

operators!(Ints, i32: Add add Add _mm256_add_epi32, Sub sub Sub _mm256_sub_epi32, Mul mul Mul _mm256_mullo_epi32);
operators!(Ints, i32: BitAnd bitand And _mm256_and_si256, BitOr bitor Or _mm256_or_si256);
operators!(Ints, i32: BitXor bitxor Xor _mm256_xor_si256);
// Both shifts are logical, and give zero for counts past 31.
operators!(Ints, i32: Shl shl ShiftLeft _mm256_sllv_epi32, Shr shr ShiftRight _mm256_srlv_epi32);
operators!(Floats, f32: Add add AddF _mm256_add_ps, Sub sub SubF _mm256_sub_ps);
operators!(Floats, f32: Mul mul MulF _mm256_mul_ps, Div div DivF _mm256_div_ps);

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

impl<const AVX: bool> Ints<AVX> {
    pub const LANE_NUMBERS: Self = Ints([0, 1, 2, 3, 4, 5, 6, 7]);

    #[inline(always)]
    pub fn splat(value: i32) -> Self {
        avx!(Ints(cast(_mm256_set1_epi32(value))));
        Ints([value; LANES])
    }

    binary!(Ints -> Ints, pub min, Min, _mm256_min_epi32);
    binary!(Ints -> Ints, pub max, Max, _mm256_max_epi32);
    binary!(Ints -> Ints, pub gt, Gt, _mm256_cmpgt_epi32);
    binary!(Ints -> Ints, pub eq, Eq, _mm256_cmpeq_epi32);
    binary!(Ints -> Ints, pub clear_in, AndNot, _mm256_andnot_si256);
    binary!(Ints -> Ints, pub sub8, Sub8, _mm256_sub_epi8);
    binary!(Ints -> Ints, pub min8, Min8, _mm256_min_epu8);
    unary!(Floats, to_floats, IntToFloat, _mm256_cvtepi32_ps);

    #[inline(always)]
    pub fn shr_signed(self, count: u32) -> Self {
        avx!(Ints(cast(_mm256_srav_epi32(cast(self.0), _mm256_set1_epi32(count as i32)))));
        Ints(self.0.map(|lane| lane >> count))
    }

    #[inline(always)]
    pub fn as_floats(self) -> Floats<AVX> {
        Floats(cast(self.0))
    }

    /// A bit for each negative lane.
    #[inline(always)]
    pub fn signs(self) -> u32 {
        avx!(_mm256_movemask_ps(cast(self.0)) as u32);
        (0..LANES).fold(0, |bits, lane| bits | u32::from(self.0[lane] < 0) << lane)
    }

    /// `yes` in the negative lanes.
    #[inline(always)]
    pub fn select(self, yes: Self, no: Self) -> Self {
        avx!(Ints(cast(_mm256_blendv_ps(cast(no.0), cast(yes.0), cast(self.0)))));
        Ints(from_fn(|lane| if self.0[lane] < 0 { yes.0[lane] } else { no.0[lane] }))
    }

    /// Swaps lanes 0 and 1, 2 and 3, and so on.
    #[inline(always)]
    pub fn swap_pairs(self) -> Self {
        avx!(Ints(cast(_mm256_shuffle_epi32::<0b10_11_00_01>(cast(self.0)))));
        Ints(from_fn(|lane| self.0[lane ^ 1]))
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        avx!(_mm256_testz_si256(cast(self.0), cast(self.0)) != 0);
        self.0 == [0; LANES]
    }

    /// As `I32::interleave`.
    #[inline(always)]
    pub fn interleave(self, other: Self) -> [Self; 2] {
        avx!([
            Ints(cast(_mm256_unpacklo_epi32(cast(self.0), cast(other.0)))),
            Ints(cast(_mm256_unpackhi_epi32(cast(self.0), cast(other.0))))
        ]);
        [0, 2].map(|first| Ints(from_fn(|lane| [self, other][lane % 2].0[lane / 4 * 4 + first + lane % 4 / 2])))
    }

    /// Each lane takes the one that `order` names.
    #[inline(always)]
    pub fn permute(self, order: Self) -> Self {
        avx!(Ints(cast(_mm256_permutevar8x32_epi32(cast(self.0), cast(order.0)))));
        Ints(order.0.map(|lane| self.0[lane as usize % LANES]))
    }

    /// Moves the lanes whose bits are set to the front. The rest hold anything.
    #[inline(always)]
    pub fn compress(self, lanes: u32) -> Self {
        let order = &SET_BITS[lanes as usize % SET_BITS.len()];
        avx!(self.permute(Ints(cast(_mm256_cvtepu8_epi32(_mm_loadl_epi64(order.as_ptr().cast()))))));
        self.permute(Ints(order.map(i32::from)))
    }

    /// `a * b - c * d`, exact until it is rounded to a float. The operands have at most 26 bits.
    #[inline(always)]
    pub fn cross(a: Self, b: Self, c: Self, d: Self) -> Floats<AVX> {
        avx!({
            let [low, high] = exact_cross(a.0, b.0, c.0, d.0);
            Floats(cast(_mm256_set_m128(_mm256_cvtpd_ps(high), _mm256_cvtpd_ps(low))))
        });
        Floats(from_fn(|lane| Self::cross_lane([a, b, c, d], lane) as f32))
    }

    /// `(a * b - c * d + addend) >> shift`, exact, then held within `limit` of zero.
    #[inline(always)]
    pub fn shifted_cross([a, b, c, d]: [Self; 4], addend: Self, shift: u32, limit: i32) -> Self {
        avx!({
            let (products, addends) = (exact_cross(a.0, b.0, c.0, d.0), widen(addend.0));
            let mut halves = [_mm_setzero_si128(); 2];
            for half in 0..2 {
                let sum = _mm256_add_pd(products[half], addends[half]);
                let floor = _mm256_floor_pd(_mm256_mul_pd(sum, _mm256_set1_pd(1.0 / f64::from(1 << shift))));
                let above = _mm256_max_pd(floor, _mm256_set1_pd(-f64::from(limit)));
                halves[half] = _mm256_cvtpd_epi32(_mm256_min_pd(above, _mm256_set1_pd(limit.into())));
            }
            Ints(cast(_mm256_set_m128i(halves[1], halves[0])))
        });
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
        avx!({
            let mut rows = [_mm256_setzero_ps(); 4];
            for row in 0..4 {
                rows[row] = _mm256_loadu2_m128(addresses[row + 4].cast(), addresses[row].cast());
            }
            let (low01, low23) = (_mm256_unpacklo_ps(rows[0], rows[1]), _mm256_unpacklo_ps(rows[2], rows[3]));
            let (high01, high23) = (_mm256_unpackhi_ps(rows[0], rows[1]), _mm256_unpackhi_ps(rows[2], rows[3]));
            [
                Ints(cast(_mm256_shuffle_ps::<0x44>(low01, low23))),
                Ints(cast(_mm256_shuffle_ps::<0xee>(low01, low23))),
                Ints(cast(_mm256_shuffle_ps::<0x44>(high01, high23))),
                Ints(cast(_mm256_shuffle_ps::<0xee>(high01, high23))),
            ]
        });
        // SAFETY: the caller's promise.
        from_fn(|word| Ints(addresses.map(|address| unsafe { address.cast::<i32>().add(word).read_unaligned() })))
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
unsafe fn widen(lanes: [i32; LANES]) -> [__m256d; 2] {
    // SAFETY: only `avx!` calls this.
    unsafe {
        let whole: __m256i = cast(lanes);
        [_mm256_cvtepi32_pd(_mm256_castsi256_si128(whole)), _mm256_cvtepi32_pd(_mm256_extracti128_si256::<1>(whole))]
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
unsafe fn exact_cross(a: [i32; LANES], b: [i32; LANES], c: [i32; LANES], d: [i32; LANES]) -> [__m256d; 2] {
    // SAFETY: only `avx!` calls this.
    unsafe {
        let (a, b, c, d) = (widen(a), widen(b), widen(c), widen(d));
        [_mm256_fmsub_pd(a[0], b[0], _mm256_mul_pd(c[0], d[0])), _mm256_fmsub_pd(a[1], b[1], _mm256_mul_pd(c[1], d[1]))]
    }
}

impl<const AVX: bool> Floats<AVX> {
    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Ints::splat(value.to_bits() as i32).as_floats()
    }

    binary!(Floats -> Floats, pub min, MinF, _mm256_min_ps);
    binary!(Floats -> Floats, pub max, MaxF, _mm256_max_ps);
    binary!(Floats -> Ints, pub lt, LtF, _mm256_cmp_ps::<_CMP_LT_OQ>);
    unary!(Ints, round, RoundToInt, _mm256_cvtps_epi32);

    #[inline(always)]
    pub fn bits(self) -> Ints<AVX> {
        Ints(cast(self.0))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        (self.bits() & i32::MAX).as_floats()
    }

    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        avx!(Floats(cast(_mm256_fmadd_ps(cast(self.0), cast(factor.0), cast(addend.0)))));
        let (a, b, c): ([u32; LANES], [u32; LANES], [u32; LANES]) = (cast(self.0), cast(factor.0), cast(addend.0));
        Floats(from_fn(|lane| f32::from_bits(op::mul_add(a[lane], b[lane], c[lane]))))
    }
}

/// Starts to bring an address into the cache. It need not be valid.
#[inline(always)]
pub fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and every x86-64 CPU has it.
    unsafe {
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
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
