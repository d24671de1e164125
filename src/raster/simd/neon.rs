//! The vectors in NEON, as two rows of four lanes. The functions are unsafe like their AVX2 twins, though every
//! AArch64 CPU can run them.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::Words;
use crate::ir::LANES;

/// Each body sees one row of its operands.
macro_rules! by_row {
    ($($name:ident($($arg:ident),*) = $body:expr;)*) => {
        functions! {$(
            $name($($arg: Words),*) -> Words = {
                let row = |row: usize| {
                    $(let $arg = cast::<Words, [int32x4_t; 2]>($arg)[row];)*
                    $body
                };
                cast([row(0), row(1)])
            };
        )*}
    };
}

by_row! {
    add(a, b) = vaddq_s32(a, b);
    sub(a, b) = vsubq_s32(a, b);
    mul(a, b) = vmulq_s32(a, b);
    and(a, b) = vandq_s32(a, b);
    or(a, b) = vorrq_s32(a, b);
    xor(a, b) = veorq_s32(a, b);
    and_not(a, b) = vbicq_s32(b, a);
    // Only the low byte of a count is read, and a negative one shifts right.
    shift_left(a, b) = vshlq_u32(cast(a), cast(vminq_u32(cast(b), vdupq_n_u32(32))));
    shift_right(a, b) = vshlq_u32(cast(a), vnegq_s32(cast(vminq_u32(cast(b), vdupq_n_u32(32)))));
    shift_signed(a, b) = vshlq_s32(a, b);
    min(a, b) = vminq_s32(a, b);
    max(a, b) = vmaxq_s32(a, b);
    greater(a, b) = vcgtq_s32(a, b);
    equal(a, b) = vceqq_s32(a, b);
    sub_bytes(a, b) = vsubq_u8(cast(a), cast(b));
    min_bytes(a, b) = vminq_u8(cast(a), cast(b));
    add_floats(a, b) = vaddq_f32(cast(a), cast(b));
    sub_floats(a, b) = vsubq_f32(cast(a), cast(b));
    mul_floats(a, b) = vmulq_f32(cast(a), cast(b));
    div_floats(a, b) = vdivq_f32(cast(a), cast(b));
    // NEON's own minimum and conversion treat a NaN otherwise than the IR does.
    min_floats(a, b) = vbslq_s32(vcltq_f32(cast(a), cast(b)), a, b);
    max_floats(a, b) = vbslq_s32(vcgtq_f32(cast(a), cast(b)), a, b);
    round(a) = vbslq_s32(vcltq_f32(cast(a), vdupq_n_f32(-(i32::MIN as f32))), vcvtnq_s32_f32(cast(a)), vdupq_n_s32(i32::MIN));
    less_floats(a, b) = vcltq_f32(cast(a), cast(b));
    mul_add(a, b, c) = vfmaq_f32(cast(c), cast(a), cast(b));
    to_floats(a) = vcvtq_f32_s32(a);
    select(signs, yes, no) = vbslq_s32(vcltzq_s32(signs), yes, no);
    swap_pairs(a) = vrev64q_s32(a);
    interleave_low(a, b) = vzip1q_s32(a, b);
    interleave_high(a, b) = vzip2q_s32(a, b);
    bytes_of_lanes(order) = vmlaq_s32(vdupq_n_s32(0x0302_0100), vandq_s32(order, vdupq_n_s32(7)), vdupq_n_s32(0x0404_0404));
}

functions! {
    splat(value: i32) -> Words = cast([vdupq_n_s32(value); 2]);
    shift_right_signed(a: Words, count: u32) -> Words = shift_signed(a, splat(-(count as i32)));
    signs(a: Words) -> u32 = {
        let [low, high]: [int16x8_t; 2] = cast(a);
        vaddvq_u16(vandq_u16(vcltzq_s16(vuzp2q_s16(low, high)), cast([1u16, 2, 4, 8, 16, 32, 64, 128]))).into()
    };
    is_zero(a: Words) -> bool = {
        let [low, high]: [uint32x4_t; 2] = cast(a);
        vmaxvq_u32(vorrq_u32(low, high)) == 0
    };
    permute(a: Words, order: Words) -> Words = {
        let ([low, high], picks): ([uint8x16_t; 2], [uint8x16_t; 2]) = (cast(a), cast(bytes_of_lanes(order)));
        cast(picks.map(|picks| vqtbl2q_u8(uint8x16x2_t(low, high), picks)))
    };
    widen_bytes(bytes: &[u8; LANES]) -> Words = {
        let halves = vmovl_u8(cast(*bytes));
        cast([vmovl_u16(vget_low_u16(halves)), vmovl_high_u16(halves)])
    };
    // Of the two lanes of one pair.
    exact_cross(of: [Words; 4], pair: usize) -> int64x2_t = {
        let [a, b, c, d] = of.map(|operand| cast::<Words, [int32x2_t; 4]>(operand)[pair]);
        vmlsl_s32(vmull_s32(a, b), c, d)
    };
    cross(of: [Words; 4]) -> Words = cast([0, 1, 2, 3].map(|pair| vcvt_f32_f64(vcvtq_f64_s64(exact_cross(of, pair)))));
    shifted_cross(of: [Words; 4], addend: Words, shift: u32, limit: i32) -> Words = {
        let sum = |pair: usize| vaddw_s32(exact_cross(of, pair), cast::<Words, [int32x2_t; 4]>(addend)[pair]);
        let saturated = [0, 1, 2, 3].map(|pair| vqmovn_s64(vshlq_s64(sum(pair), vdupq_n_s64(-i64::from(shift)))));
        min(max(cast(saturated), splat(-limit)), splat(limit))
    };
}

/// # Safety
/// Each address is valid for 16 bytes.
#[inline(always)]
pub unsafe fn gather4(addresses: [*const u8; LANES]) -> [Words; 4] {
    // SAFETY: the caller vouches for the addresses.
    unsafe {
        let rows = |row: usize| cast([row, row + 4].map(|lane| vld1q_u8(addresses[lane])));
        let [first, second, third, fourth]: [Words; 4] = [0, 1, 2, 3].map(rows);
        let low = [interleave_low(first, third), interleave_low(second, fourth)];
        let high = [interleave_high(first, third), interleave_high(second, fourth)];
        cast([low, high].map(|[a, b]| [interleave_low(a, b), interleave_high(a, b)]))
    }
}

#[inline(always)]
pub fn prefetch(address: *const u8) {
    // SAFETY: a prefetch never faults, and changes nothing.
    unsafe { std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags)) }
}
