//! A texel while it is being filtered.

use std::array::from_fn;

use crate::ir::math::lerp;
use crate::ir::{F32, I32, Lanes};

#[derive(Clone, Copy)]
pub enum Texel {
    /// Red and blue, then green and alpha, in 16 bits each: half the work of floats.
    Pairs([I32; 2]),
    Floats([F32; 4]),
}

impl Texel {
    pub fn unpack(rgba: I32) -> Texel {
        Texel::Pairs([rgba & 0x00ff_00ff, rgba.shr16(8)])
    }

    /// The low byte of `weight` is the share of `to`, in 256ths.
    pub fn mix(from: Texel, to: Texel, weight: I32) -> Texel {
        if let (Texel::Pairs(from), Texel::Pairs(to)) = (from, to) {
            let weight = weight.pick_bytes([None, Some(0), None, Some(0)]).shr16(1);
            return Texel::Pairs(from_fn(|i| from[i].add16(to[i].sub16(from[i]).mul_round16(weight))));
        }
        let (from, to, weight) = (from.floats(), to.floats(), (weight & 0xff).to_f32() * (1.0 / 256.0));
        Texel::Floats(from_fn(|i| lerp(from[i], to[i], weight)))
    }

    pub fn floats(self) -> [F32; 4] {
        match self {
            Texel::Pairs([rb, ga]) => {
                [rb & 0xffff, ga & 0xffff, rb >> 16, ga >> 16].map(|byte| byte.to_f32() * (1.0 / 255.0))
            }
            Texel::Floats(floats) => floats,
        }
    }

    pub fn parts(self) -> Vec<I32> {
        match self {
            Texel::Pairs(pairs) => pairs.to_vec(),
            Texel::Floats(floats) => floats.map(F32::bits).to_vec(),
        }
    }

    pub fn with_parts(self, parts: &[I32]) -> Texel {
        match self {
            Texel::Pairs(_) => Texel::Pairs(from_fn(|i| parts[i])),
            Texel::Floats(_) => Texel::Floats(from_fn(|i| parts[i].as_f32())),
        }
    }
}
