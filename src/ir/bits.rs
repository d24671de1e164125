//! Counting and moving bits, and the upper half of a product.

use super::{I32, Lanes};

impl I32 {
    pub fn count_ones(self) -> I32 {
        let pairs = self - (self >> 1 & 0x5555_5555);
        let nibbles = (pairs & 0x3333_3333) + (pairs >> 2 & 0x3333_3333);
        (((nibbles + (nibbles >> 4)) & 0x0f0f_0f0f) * 0x0101_0101) >> 24
    }

    pub fn reverse_bits(self) -> I32 {
        let swap = |value: I32, (width, mask): (i32, i32)| value >> width & mask | (value & mask) << width;
        [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f)]
            .into_iter()
            .fold(self, swap)
            .pick_bytes([3, 2, 1, 0].map(Some))
    }

    /// The number of the highest bit that is set, or -1.
    pub fn highest_bit(self) -> I32 {
        // With the next bit clear, converting cannot round up to another exponent.
        let exponent = ((self & !(self >> 1)).to_f32().bits() >> 23) - 127;
        exponent.clamp(-1, 31)
    }

    /// The number of the lowest bit that is set, or -1.
    pub fn lowest_bit(self) -> I32 {
        (self & -self).highest_bit()
    }

    /// Bits 32 to 63 of the product.
    pub fn mul_high_unsigned(self, other: I32) -> I32 {
        let halves = |value: I32| (value & 0xffff, value >> 16);
        let ((a_low, a_high), (b_low, b_high)) = (halves(self), halves(other));
        let (middle_low, middle_high) = halves(a_high * b_low + ((a_low * b_low) >> 16));
        a_high * b_high + middle_high + ((a_low * b_high + middle_low) >> 16)
    }

    pub fn mul_high_signed(self, other: I32) -> I32 {
        self.mul_high_unsigned(other) - (self.shr_signed(31) & other) - (other.shr_signed(31) & self)
    }
}
