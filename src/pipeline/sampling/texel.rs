//! A texel while it is being filtered.

use std::array::from_fn;

use crate::ir::math::lerp;
use crate::ir::{F32, I32, Lanes, Mask, Var, if_any};

#[derive(Clone, Copy)]
pub enum Texel {
    /// Red and blue, then green and alpha, in 16 bits each: half the work of floats.
    Pairs([I32; 2]),
    Floats([F32; 4]),
}

/// The share of the second of two texels, in both forms. Only the one that is used costs anything.
#[derive(Clone, Copy)]
pub struct Weight {
    /// In 256ths, in the low byte.
    pub fixed: I32,
    pub exact: F32,
}

impl Weight {
    pub fn of_fixed(fixed: I32) -> Weight {
        Weight { fixed, exact: (fixed & 0xff).to_f32() * (1.0 / 256.0) }
    }

    pub fn constant(share: f32) -> Weight {
        Weight { fixed: ((share * 256.0) as i32).into(), exact: share.into() }
    }
}

impl Texel {
    pub fn unpack(rgba: I32) -> Texel {
        Texel::Pairs([rgba & 0x00ff_00ff, rgba.shr16(8)])
    }

    pub fn mix(from: Texel, to: Texel, weight: Weight) -> Texel {
        if let (Texel::Pairs(from), Texel::Pairs(to)) = (from, to) {
            let weight = weight.fixed.pick_bytes([None, Some(0), None, Some(0)]).shr16(1);
            return Texel::Pairs(from_fn(|i| from[i].add16(to[i].sub16(from[i]).mul_round16(weight))));
        }
        let (from, to) = (from.floats(), to.floats());
        Texel::Floats(from_fn(|i| lerp(from[i], to[i], weight.exact)))
    }

    pub fn select(lanes: Mask, yes: Texel, no: Texel) -> Texel {
        yes.with_parts(&Vec::from_iter(yes.parts().into_iter().zip(no.parts()).map(|(yes, no)| lanes.select(yes, no))))
    }

    /// Takes `other` in the given lanes, and works it out only if there are any.
    pub fn replaced(self, lanes: Mask, other: impl FnOnce() -> Texel) -> Texel {
        let result: Vec<_> = self.parts().into_iter().map(Var::new).collect();
        if_any(lanes, || result.iter().zip(other().parts()).for_each(|(var, part)| var.set_where(lanes, part)));
        self.with_parts(&result.into_iter().map(Var::get).collect::<Vec<_>>())
    }

    pub fn floats(self) -> [F32; 4] {
        match self {
            Texel::Pairs([rb, ga]) => {
                [rb & 0xffff, ga & 0xffff, rb >> 16, ga >> 16].map(|byte| byte.to_f32() * (1.0 / 255.0))
            }
            Texel::Floats(floats) => floats,
        }
    }

    fn parts(self) -> Vec<I32> {
        match self {
            Texel::Pairs(pairs) => pairs.to_vec(),
            Texel::Floats(floats) => floats.map(F32::bits).to_vec(),
        }
    }

    fn with_parts(self, parts: &[I32]) -> Texel {
        match self {
            Texel::Pairs(_) => Texel::Pairs(from_fn(|i| parts[i])),
            Texel::Floats(_) => Texel::Floats(from_fn(|i| parts[i].as_f32())),
        }
    }
}
