//! ETC2 and EAC blocks, as in OpenGL ES 3.0, appendix C. A block is a big-endian number, with its texels by column.

use std::array::from_fn;

use super::Texels;

/// The small and the large change of brightness.
const MODIFIERS: [[i32; 2]; 8] = [[2, 8], [5, 17], [9, 29], [13, 42], [18, 60], [24, 80], [33, 106], [47, 183]];
const DISTANCES: [i32; 8] = [3, 6, 11, 16, 23, 32, 41, 64];

/// The four that add. Each of the four that subtract is one larger.
#[rustfmt::skip]
const EAC_MODIFIERS: [[i32; 4]; 16] = [
    [2, 5, 8, 14], [2, 6, 9, 12], [1, 4, 7, 12], [1, 3, 5, 12], [2, 5, 7, 11], [2, 6, 8, 10], [3, 6, 7, 10], [2, 4, 7, 10],
    [1, 5, 7, 9], [1, 4, 7, 9], [1, 3, 7, 9], [1, 4, 6, 9], [2, 3, 6, 9], [0, 1, 2, 9], [3, 5, 7, 8], [2, 4, 6, 8],
];

type Rgb = [i32; 3];

#[derive(Clone, Copy)]
struct Block(u64);

/// A texel's place in the block's own order.
fn by_column(texel: usize) -> u32 {
    (texel % 4 * 4 + texel / 4) as u32
}

/// To eight bits, by repeating the highest.
fn widen(value: i32, bits: u32) -> i32 {
    value << (8 - bits) | value >> (2 * bits - 8)
}

fn opaque(color: Rgb, brighter: i32) -> u32 {
    color.iter().rfold(0xff, |word, &channel| word << 8 | (channel + brighter).clamp(0, 255) as u32)
}

impl Block {
    fn bits(self, lowest: u32, count: u32) -> i32 {
        (self.0 >> lowest) as i32 & ((1 << count) - 1)
    }

    /// Joins fields, the first highest.
    fn join(self, fields: &[(u32, u32)]) -> i32 {
        fields.iter().fold(0, |value, &(lowest, count)| value << count | self.bits(lowest, count))
    }

    fn code(self, texel: usize) -> usize {
        self.join(&[(16 + by_column(texel), 1), (by_column(texel), 1)]) as usize
    }

    /// Two halves, each with a colour that its texels brighten or darken.
    fn halves(self, colors: [Rgb; 2], has_holes: bool) -> Texels {
        from_fn(|texel| {
            let half = if self.bits(32, 1) == 0 { texel % 4 / 2 } else { texel / 8 };
            let [small, large] = MODIFIERS[self.bits(37 - 3 * half as u32, 3) as usize];
            opaque(colors[half], [if has_holes { 0 } else { small }, large, -small, -large][self.code(texel)])
        })
    }

    fn t_mode(self) -> Texels {
        let first = [self.join(&[(59, 2), (56, 2)]), self.bits(52, 4), self.bits(48, 4)].map(|value| widen(value, 4));
        let second = [44, 40, 36].map(|lowest| widen(self.bits(lowest, 4), 4));
        let distance = DISTANCES[self.join(&[(34, 2), (32, 1)]) as usize];
        from_fn(|texel| {
            [opaque(first, 0), opaque(second, distance), opaque(second, 0), opaque(second, -distance)][self.code(texel)]
        })
    }

    fn h_mode(self) -> Texels {
        let first = [self.bits(59, 4), self.join(&[(56, 3), (52, 1)]), self.join(&[(51, 1), (47, 3)])]
            .map(|value| widen(value, 4));
        let second = [43, 39, 35].map(|lowest| widen(self.bits(lowest, 4), 4));
        let distance = DISTANCES[2 * self.join(&[(34, 1), (32, 1)]) as usize + usize::from(first >= second)];
        from_fn(|texel| opaque([first, second][self.code(texel) / 2], [distance, -distance][self.code(texel) % 2]))
    }

    fn planar(self) -> Texels {
        let color = |[red, green, blue]: Rgb| [widen(red, 6), widen(green, 7), widen(blue, 6)];
        let origin = color([self.bits(57, 6), self.join(&[(56, 1), (49, 6)]), self.join(&[(48, 1), (43, 2), (39, 3)])]);
        let across = color([self.join(&[(34, 5), (32, 1)]), self.bits(25, 7), self.bits(19, 6)]);
        let up = color([self.bits(13, 6), self.bits(6, 7), self.bits(0, 6)]);
        from_fn(|texel| {
            let (x, y) = (texel as i32 % 4, texel as i32 / 4);
            opaque(from_fn(|i| (x * (across[i] - origin[i]) + y * (up[i] - origin[i]) + 4 * origin[i] + 2) >> 2), 0)
        })
    }

    fn eac_modifier(self, texel: usize) -> i32 {
        let code = self.bits(45 - 3 * by_column(texel), 3) as usize;
        let size = EAC_MODIFIERS[self.bits(48, 4) as usize][code % 4];
        if code < 4 { -size - 1 } else { size }
    }
}

/// With `punch_through`, the bit that would choose between two modes says whether the block is opaque.
pub fn colors(block: [u8; 8], punch_through: bool) -> Texels {
    let block = Block(u64::from_be_bytes(block));
    let is_flagged = block.bits(33, 1) != 0;
    if !is_flagged && !punch_through {
        return block.halves([60, 56].map(|red| from_fn(|i| widen(block.bits(red - 8 * i as u32, 4), 4))), false);
    }
    let first: Rgb = from_fn(|i| block.bits(59 - 8 * i as u32, 5));
    let second: Rgb = from_fn(|i| first[i] + (block.bits(56 - 8 * i as u32, 3) << 29 >> 29));
    // A channel that overflows selects another mode.
    let texels = match second.iter().position(|channel| !(0..32).contains(channel)) {
        Some(0) => block.t_mode(),
        Some(1) => block.h_mode(),
        Some(_) => return block.planar(),
        None => block.halves([first, second].map(|color| color.map(|channel| widen(channel, 5))), !is_flagged),
    };
    from_fn(|texel| if !is_flagged && block.code(texel) == 2 { 0 } else { texels[texel] })
}

/// In the high byte.
pub fn alphas(block: [u8; 8]) -> Texels {
    let block = Block(u64::from_be_bytes(block));
    from_fn(|texel| ((block.bits(56, 8) + block.eac_modifier(texel) * block.bits(52, 4)).clamp(0, 255) as u32) << 24)
}

/// Widened to 16.
pub fn eleven_bits(bytes: [u8; 8], is_signed: bool) -> Texels {
    let block = Block(u64::from_be_bytes(bytes));
    from_fn(|texel| {
        let change = block.eac_modifier(texel) * (8 * block.bits(52, 4)).max(1);
        if is_signed {
            let value = (8 * i32::from(bytes[0].cast_signed().max(-127)) + change).clamp(-1023, 1023);
            ((value.abs() << 5 | value.abs() >> 5) * value.signum()) as u32 & 0xffff
        } else {
            let value = (8 * i32::from(bytes[0]) + 4 + change).clamp(0, 2047) as u32;
            value << 5 | value >> 6
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_half_has_its_own_colour_and_modifiers() {
        let texels = colors([0x48, 0x48, 0x48, 0b0001_1100, 0, 1, 0, 1], false);
        assert_eq!([texels[0], texels[1], texels[2]], [0xff3c_3c3c, 0xff46_4646, 0xffb7_b7b7]);
    }

    #[test]
    fn a_signed_block_reaches_both_ends() {
        assert_eq!(eleven_bits([127, 0xf0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff], true), [0x7fff; 16]);
        assert_eq!(eleven_bits([0x80, 0xf0, 0, 0, 0, 0, 0, 0], true), [0x8001; 16]);
    }
}
