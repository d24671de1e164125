//! The CPU's own vectors give the bits of the portable ones.

use std::array::from_fn;

use bytemuck::cast;

use super::{Floats, Ints, Words, with_simd};

struct Operands([Words; 4]);

/// Which NaN comes out is not part of the contract.
fn canonical<const NATIVE: bool>(floats: Floats<NATIVE>) -> Words {
    cast(floats.0.map(|lane| if lane.is_nan() { f32::NAN } else { lane }))
}

impl Operands {
    with_simd!(fn best_results(&mut self: Operands) -> Vec<Words> = results);

    #[inline(always)]
    fn results<const NATIVE: bool>(&mut self) -> Vec<Words> {
        let [a, b, c, d] = self.0.map(Ints::<NATIVE>);
        let (x, y, z) = (a.as_floats(), b.as_floats(), c.as_floats());
        let small = [a.shr_signed(6), b.shr_signed(6), c.shr_signed(7), d.shr_signed(7)];
        let words = self.0.as_flattened();
        // SAFETY: each address has at least four words from it on.
        let gathered = unsafe { Ints::gather4(from_fn(|lane| words[3 * lane..].as_ptr().cast())) };
        let lanes = d.signs();
        let kept = Ints::LANE_NUMBERS.gt(Ints::splat(lanes.count_ones() as i32 - 1)).clear_in(a.compress(lanes));
        let arithmetic =
            [a + b, a - b, a * b, a & b, a | b, a ^ b, a << b, a >> b, a.min(b), a.max(b), a.gt(b), a.eq(b)];
        let moves = [a.select(b, c), a.swap_pairs(), a.permute(b), kept, Ints::splat((a & b & c).is_zero().into())];
        let others = [a.sub8(b), a.min8(b), x.lt(y), x.round(), Ints::shifted_cross(small, d, 8, 1 << 29)];
        let cross = Ints::cross(small[0], small[1], small[2], small[3]);
        let floats = [x + y, x - y, x * y, x / y, x.min(y), x.max(y), x.mul_add(y, z), a.to_floats(), cross];
        let ints = [&arithmetic[..], &moves, &others, &a.interleave(b), &gathered].concat();
        ints.into_iter().map(|ints| ints.0).chain(floats.map(canonical)).collect()
    }
}

#[test]
fn native_vectors_match_the_portable_ones() {
    let mut rng = fastrand::Rng::with_seed(1);
    let edges = [0.0, -0.0, 0.5, 2.5, f32::NAN, f32::INFINITY, 2f32.powi(31), -(2f32.powi(31))];
    for _ in 0..20_000 {
        let mut word = |_| match rng.u8(..4) {
            0 => rng.i32(-40..300),
            1 => edges[rng.usize(..edges.len())].to_bits() as i32,
            2 => ((rng.f32() - 0.5) * 1e4).to_bits() as i32,
            _ => rng.i32(..),
        };
        let mut operands = Operands(from_fn(|_| from_fn(&mut word)));
        assert_eq!(operands.best_results(), operands.results::<false>(), "of {:x?}", operands.0);
    }
}

#[test]
fn a_division_rounds_down_exactly() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..20_000 {
        let bits = rng.u32(1..24);
        let divisor = rng.i32(1..1 << bits);
        let most = ((1 << 30) / divisor).min(1_000_000);
        // Multiples and their neighbours are where an estimate errs.
        let dividends: Words = from_fn(|_| rng.i32(-most..=most) * divisor + rng.i32(-1..=1));
        let quotients = Ints::<false>(dividends).div_floor(divisor, 1.0 / divisor as f32);
        assert_eq!(quotients.0, dividends.map(|dividend| dividend.div_euclid(divisor)), "{dividends:?} / {divisor}");
    }
}
