//! Integer division, which vector units lack: a float estimate, a second one of its error, and a last step of one.

use super::{F32, I32, Lanes};

/// For unsigned operands whose quotient is at most 2^31, given how to make floats of them.
fn quotient(dividend: I32, divisor: I32, to_float: fn(I32) -> F32) -> I32 {
    // Just under the reciprocal, so that no estimate is too large.
    let reciprocal = 0.999_999_5 / to_float(divisor);
    let estimate = |value: I32| (to_float(value) * reciprocal).truncate_to_int();
    let rough = estimate(dividend);
    let close = rough + estimate(dividend - rough * divisor);
    close - (dividend - close * divisor).min_unsigned(divisor).eq(divisor).bits()
}

impl I32 {
    /// Rounds toward zero. Dividing by zero gives some value, the same on every back end.
    pub fn div_signed(self, divisor: I32) -> I32 {
        if let Some(power @ 2..) = divisor.constant().filter(|divisor| divisor.count_ones() == 1) {
            return (self + (self.shr_signed(31) & (power - 1))).shr_signed(power.trailing_zeros() as u8);
        }
        let magnitude = quotient(self.max(-self), divisor.max(-divisor), |value| value.to_f32().abs());
        (self ^ divisor).lt(0).select(-magnitude, magnitude)
    }

    /// Has the sign of the dividend.
    pub fn rem_signed(self, divisor: I32) -> I32 {
        self - self.div_signed(divisor) * divisor
    }

    /// Dividing by zero gives all ones.
    pub fn div_unsigned(self, divisor: I32) -> I32 {
        if let Some(power) = divisor.constant().filter(|divisor| divisor.count_ones() == 1) {
            return self >> power.trailing_zeros() as i32;
        }
        divisor.eq(1).select(self, quotient(self, divisor, I32::unsigned_to_f32)) | divisor.eq(0).bits()
    }

    pub fn rem_unsigned(self, divisor: I32) -> I32 {
        match divisor.constant() {
            Some(power) if power.count_ones() == 1 => self & power.wrapping_sub(1),
            _ => self - self.div_unsigned(divisor) * divisor,
        }
    }
}
