//! Encodes BPTC blocks, in the one mode of each kind that has a single line of 16 steps. It serves only programs that
//! give plain texels and ask for blocks.

use std::array::from_fn;

/// The ends of a line through the texels, and the step along it that is nearest to each.
struct Line<const N: usize> {
    ends: [[i32; N]; 2],
    steps: [i32; 16],
}

impl<const N: usize> Line<N> {
    fn through(texels: [[i32; N]; 16]) -> Self {
        let dot = |from: [i32; N], a: [i32; N], b: [i32; N]| -> i64 {
            (0..N).map(|i| i64::from(a[i] - from[i]) * i64::from(b[i] - from[i])).sum()
        };
        let furthest = |from: [i32; N]| texels.into_iter().max_by_key(|&texel| dot(from, texel, texel)).unwrap_or(from);
        // The first texel is nearer to the first end, as it must be: its step is stored without the highest bit.
        let last = furthest(texels[0]);
        let first = furthest(last);
        let length = dot(first, last, last).max(1);
        let mut steps =
            texels.map(|texel| ((30 * dot(first, texel, last) + length) / (2 * length)).clamp(0, 15) as i32);
        steps[0] = steps[0].min(7);
        Line { ends: [first, last], steps }
    }

    /// A block of these fields, each a value and its bits, and then the steps.
    fn block(&self, fields: impl Iterator<Item = (i32, u32)>) -> [u8; 16] {
        let steps = self.steps.into_iter().enumerate().map(|(texel, step)| (step, if texel == 0 { 3 } else { 4 }));
        let append = |(block, used): (u128, u32), (value, bits): (i32, u32)| {
            (block | ((value & ((1 << bits) - 1)) as u128) << used, used + bits)
        };
        fields.chain(steps).fold((0, 0), append).0.to_le_bytes()
    }
}

/// Mode 6, whose ends have seven bits a channel and share their lowest.
pub fn encode(texels: [[u8; 4]; 16]) -> [u8; 16] {
    let line = Line::through(texels.map(|texel| texel.map(i32::from)));
    let channels = (0..4).flat_map(|channel| line.ends.map(|end| (end[channel] >> 1, 7)));
    // Alpha decides, so that what is opaque stays so.
    let lowest = line.ends.map(|end| (end[3] & 1, 1));
    line.block([(1 << 6, 7)].into_iter().chain(channels).chain(lowest))
}

/// Mode 3, whose ends have ten bits a channel. It interpolates the bits of half floats as integers.
pub fn encode_halves(texels: [[u16; 4]; 16], is_signed: bool) -> [u8; 16] {
    const MODE: (i32, u32) = (3, 5);
    const END_BITS: u32 = 10;
    const LARGEST: i32 = 0x7bff;
    let ordered = |half: u16| match (i32::from(half & 0x7fff).min(LARGEST), half >> 15 != 0) {
        (size, true) if is_signed => -size,
        (_, true) => 0,
        (size, false) => size,
    };
    let line = Line::<3>::through(texels.map(|texel| from_fn(|channel| ordered(texel[channel]))));
    // The decoder spreads the sizes that an end can have over all the finite halves. A sign takes one of its bits.
    let unit = (LARGEST + 1) >> (END_BITS - u32::from(is_signed));
    let ends = line.ends.as_flattened().iter().map(|&value| (value / unit, END_BITS));
    line.block([MODE].into_iter().chain(ends))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_of_bytes_survives() {
        let texels: [[u8; 4]; 16] = from_fn(|texel| [250 - 10 * texel as u8, 5 * texel as u8, 77, 255]);
        let mut decoded = [0; 64];
        bcdec_rs::bc7(&encode(texels), &mut decoded, 16);
        assert!(texels.as_flattened().iter().zip(decoded).all(|(given, got)| given.abs_diff(got) <= 2), "{decoded:?}");
    }

    #[test]
    fn a_ramp_of_halves_survives() {
        for (is_signed, sign) in [(false, 0), (true, 0x8000)] {
            let texels: [[u16; 4]; 16] = from_fn(|texel| [0x3c00 - 64 * texel as u16, sign | 0x4000, 0, 0]);
            let mut decoded = [[0; 3]; 16];
            bcdec_rs::bc6h_half(&encode_halves(texels, is_signed), decoded.as_flattened_mut(), 12, is_signed);
            let is_near = |(given, got): (&[u16; 4], &[u16; 3])| (0..3).all(|i| given[i].abs_diff(got[i]) <= 48);
            assert!(texels.iter().zip(&decoded).all(is_near), "{decoded:x?}");
        }
    }
}
