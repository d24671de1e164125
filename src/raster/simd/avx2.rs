//! The vectors in AVX2. The callers of the unsafe functions vouch for the CPU.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::Words;
use crate::ir::LANES;

macro_rules! lanewise {
    ($($name:ident($($arg:ident),*) = $intrinsic:expr;)*) => {
        functions! { $($name($($arg: Words),*) -> Words = cast($intrinsic($(cast($arg)),*));)* }
    };
}

lanewise! {
    add(a, b) = _mm256_add_epi32;
    sub(a, b) = _mm256_sub_epi32;
    mul(a, b) = _mm256_mullo_epi32;
    and(a, b) = _mm256_and_si256;
    or(a, b) = _mm256_or_si256;
    xor(a, b) = _mm256_xor_si256;
    and_not(a, b) = _mm256_andnot_si256;
    shift_left(a, b) = _mm256_sllv_epi32;
    shift_right(a, b) = _mm256_srlv_epi32;
    min(a, b) = _mm256_min_epi32;
    max(a, b) = _mm256_max_epi32;
    greater(a, b) = _mm256_cmpgt_epi32;
    equal(a, b) = _mm256_cmpeq_epi32;
    sub_bytes(a, b) = _mm256_sub_epi8;
    min_bytes(a, b) = _mm256_min_epu8;
    add_floats(a, b) = _mm256_add_ps;
    sub_floats(a, b) = _mm256_sub_ps;
    mul_floats(a, b) = _mm256_mul_ps;
    div_floats(a, b) = _mm256_div_ps;
    min_floats(a, b) = _mm256_min_ps;
    max_floats(a, b) = _mm256_max_ps;
    less_floats(a, b) = _mm256_cmp_ps::<_CMP_LT_OQ>;
    mul_add(a, b, c) = _mm256_fmadd_ps;
    to_floats(a) = _mm256_cvtepi32_ps;
    round(a) = _mm256_cvtps_epi32;
    swap_pairs(a) = _mm256_shuffle_epi32::<0b10_11_00_01>;
    interleave_low(a, b) = _mm256_unpacklo_epi32;
    interleave_high(a, b) = _mm256_unpackhi_epi32;
    permute(a, order) = _mm256_permutevar8x32_epi32;
}

functions! {
    splat(value: i32) -> Words = cast(_mm256_set1_epi32(value));
    shift_right_signed(a: Words, count: u32) -> Words = cast(_mm256_srav_epi32(cast(a), cast(splat(count as i32))));
    signs(a: Words) -> u32 = _mm256_movemask_ps(cast(a)) as u32;
    select(signs: Words, yes: Words, no: Words) -> Words = cast(_mm256_blendv_ps(cast(no), cast(yes), cast(signs)));
    is_zero(a: Words) -> bool = _mm256_testz_si256(cast(a), cast(a)) != 0;
    widen_bytes(bytes: &[u8; LANES]) -> Words = cast(_mm256_cvtepu8_epi32(_mm_loadl_epi64(bytes.as_ptr().cast())));
    to_doubles(a: Words) -> [__m256d; 2] =
        [_mm256_cvtepi32_pd(_mm256_castsi256_si128(cast(a))), _mm256_cvtepi32_pd(_mm256_extracti128_si256::<1>(cast(a)))];
    exact_cross(of: [Words; 4]) -> [__m256d; 2] = {
        let (a, b, c, d) = (to_doubles(of[0]), to_doubles(of[1]), to_doubles(of[2]), to_doubles(of[3]));
        [_mm256_fmsub_pd(a[0], b[0], _mm256_mul_pd(c[0], d[0])), _mm256_fmsub_pd(a[1], b[1], _mm256_mul_pd(c[1], d[1]))]
    };
    cross(of: [Words; 4]) -> Words = {
        let [low, high] = exact_cross(of);
        // Integers have no negative zero.
        cast(_mm256_add_ps(_mm256_set_m128(_mm256_cvtpd_ps(high), _mm256_cvtpd_ps(low)), _mm256_setzero_ps()))
    };
    shifted_cross(of: [Words; 4], addend: Words, shift: u32, limit: i32) -> Words = {
        let (products, addends) = (exact_cross(of), to_doubles(addend));
        let mut halves = [_mm_setzero_si128(); 2];
        for half in 0..2 {
            let sum = _mm256_add_pd(products[half], addends[half]);
            let floor = _mm256_floor_pd(_mm256_mul_pd(sum, _mm256_set1_pd(1.0 / f64::from(1 << shift))));
            let above = _mm256_max_pd(floor, _mm256_set1_pd(-f64::from(limit)));
            halves[half] = _mm256_cvtpd_epi32(_mm256_min_pd(above, _mm256_set1_pd(limit.into())));
        }
        cast(_mm256_set_m128i(halves[1], halves[0]))
    };
}

/// # Safety
/// Each address is valid for 16 bytes.
#[inline(always)]
pub unsafe fn gather4(addresses: [*const u8; LANES]) -> [Words; 4] {
    // SAFETY: the caller vouches for the addresses and the CPU.
    unsafe {
        let mut rows = [_mm256_setzero_ps(); 4];
        for row in 0..4 {
            rows[row] = _mm256_loadu2_m128(addresses[row + 4].cast(), addresses[row].cast());
        }
        let (low01, low23) = (_mm256_unpacklo_ps(rows[0], rows[1]), _mm256_unpacklo_ps(rows[2], rows[3]));
        let (high01, high23) = (_mm256_unpackhi_ps(rows[0], rows[1]), _mm256_unpackhi_ps(rows[2], rows[3]));
        [
            cast(_mm256_shuffle_ps::<0x44>(low01, low23)),
            cast(_mm256_shuffle_ps::<0xee>(low01, low23)),
            cast(_mm256_shuffle_ps::<0x44>(high01, high23)),
            cast(_mm256_shuffle_ps::<0xee>(high01, high23)),
        ]
    }
}

#[inline(always)]
pub fn prefetch(address: *const u8) {
    // SAFETY: a prefetch never faults, and every x86-64 CPU has it.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}
