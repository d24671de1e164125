//! One component of an RGTC block: two ends, then three bits a texel that pick a step between them.

use super::Texels;

fn value(byte: u8, is_signed: bool) -> i32 {
    if is_signed { byte.cast_signed().into() } else { byte.into() }
}

fn palette(ends: [u8; 2], is_signed: bool) -> [i32; 8] {
    let (least, most) = if is_signed { (-127, 127) } else { (0, 255) };
    let steps = if value(ends[0], is_signed) > value(ends[1], is_signed) { 7 } else { 5 };
    let [first, second] = ends.map(|end| value(end, is_signed).max(least));
    std::array::from_fn(|code| match code as i32 {
        0 => first,
        1 => second,
        code if code <= steps => (2 * (first * (steps + 1 - code) + second * (code - 1)) + steps).div_euclid(2 * steps),
        6 => least,
        _ => most,
    })
}

pub fn decode(block: [u8; 8], is_signed: bool) -> Texels {
    let (palette, codes) = (palette([block[0], block[1]], is_signed), u64::from_le_bytes(block) >> 16);
    std::array::from_fn(|texel| palette[(codes >> (3 * texel)) as usize % 8] as u32 & 0xff)
}

pub fn encode(texels: [u8; 16], is_signed: bool) -> [u8; 8] {
    let mut sorted = texels;
    sorted.sort_unstable_by_key(|&texel| value(texel, is_signed));
    let ends = [sorted[15], sorted[0]];
    let palette = palette(ends, is_signed);
    let nearest =
        |texel: u8| (0..8).min_by_key(|&code| palette[code].abs_diff(value(texel, is_signed))).unwrap_or(0) as u64;
    let codes = texels.iter().rfold(0, |codes, &texel| codes << 3 | nearest(texel));
    (codes << 16 | u64::from(u16::from_le_bytes(ends))).to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_between_the_ends_survive() {
        let texels: [u8; 16] = std::array::from_fn(|texel| (texel as i8 % 8 * 10 - 40).cast_unsigned());
        assert_eq!(decode(encode(texels, true), true), texels.map(u32::from));
    }
}
