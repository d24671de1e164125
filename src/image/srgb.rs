//! The sRGB curve, between bytes and linear values.

use std::array::from_fn;

use once_cell::race::OnceBox;

/// Narrower than the least step between bytes, so each holds at most one midpoint.
const BUCKETS: usize = 4096;

pub struct Srgb {
    linear: [f64; 256],
    /// From each byte to the next.
    midpoints: [f64; 256],
    /// The byte at the start of each.
    buckets: [u8; BUCKETS],
}

impl Srgb {
    #[inline]
    pub fn curve() -> &'static Srgb {
        static CURVE: OnceBox<Srgb> = OnceBox::new();
        CURVE.get_or_init(|| {
            let linear: [f64; 256] = from_fn(|byte| match byte as f64 / 255.0 {
                value @ ..=0.04045 => value / 12.92,
                value => libm::pow((value + 0.055) / 1.055, 2.4),
            });
            let midpoints = from_fn(|byte| linear.get(byte + 1).map_or(f64::NAN, |next| (linear[byte] + next) / 2.0));
            let byte_at = |value: f64| midpoints.partition_point(|&midpoint| midpoint <= value) as u8;
            Box::new(Srgb { linear, midpoints, buckets: from_fn(|bucket| byte_at(bucket as f64 / BUCKETS as f64)) })
        })
    }

    #[inline]
    pub fn decode(&self, byte: u8) -> f64 {
        self.linear[usize::from(byte)]
    }

    /// The nearest byte. NaN gives zero.
    #[inline]
    pub fn encode(&self, value: f64) -> u8 {
        let byte = self.buckets[((value * BUCKETS as f64) as i32).clamp(0, BUCKETS as i32 - 1) as usize];
        byte + u8::from(value >= self.midpoints[usize::from(byte)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_change_exactly_at_their_midpoints() {
        let curve = Srgb::curve();
        for byte in 0..u8::MAX {
            let midpoint = (curve.decode(byte) + curve.decode(byte + 1)) / 2.0;
            assert_eq!([midpoint.next_down(), midpoint].map(|value| curve.encode(value)), [byte, byte + 1]);
        }
        assert_eq!([f64::NAN, -1.0, 7.0, f64::INFINITY].map(|value| curve.encode(value)), [0, 0, 255, 255]);
    }
}
