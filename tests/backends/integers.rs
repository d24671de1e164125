//! The IR's conversions and integer division against plain Rust.

use frisket::backend::{Backend, Call, Frame, Group, Kernel};
use frisket::ir::{self, I32, Lanes, Packing, Ptr, Root};

/// Runs `ours` on every back end, and compares each result with what `exact` gives, where it gives one.
#[track_caller]
pub fn assert_agrees(pairs: &[[u32; 2]], ours: fn(I32, I32) -> I32, exact: impl Fn(u32, u32) -> Option<u32>) {
    let (program, ()) = ir::build(64, || {
        let item = Ptr::root(Root::Item);
        item.store(Packing::Words, ours(item.load(Packing::Words), item.offset(32).load(Packing::Words)));
    });
    for backend in Backend::ALL.into_iter().filter(|backend| backend.is_available()) {
        let item = |lanes: &[[u32; 2]]| [0, 1].map(|side| std::array::from_fn(|n| lanes[n % lanes.len()][side]));
        let mut items: Vec<[[u32; 8]; 2]> = pairs.chunks(8).map(item).collect();
        let range = items.as_mut_ptr_range();
        let group = Group { record: std::ptr::null(), items: range.start.cast(), items_end: range.end.cast() };
        let call = Call { uniforms: std::ptr::null(), shared: std::ptr::null(), groups: &[group] };
        // SAFETY: the program touches only its items.
        unsafe { Kernel::compile(&program, backend, "test").run(call, &mut Frame::default()) }.unwrap();
        for (&[a, b], result) in pairs.iter().zip(items.iter().flat_map(|item| item[0])) {
            assert_eq!(result, exact(a, b).unwrap_or(result), "{a:#x} and {b:#x} on {backend:?}");
        }
    }
}

/// The corners against each other, then numbers of every length.
pub fn operands() -> Vec<[u32; 2]> {
    let corners = [0, 1, 2, 3, 0xff_ffff, 0x100_0001, i32::MAX as u32, 1 << 31, (1 << 31) + 1, !1, !0];
    let mut rng = fastrand::Rng::with_seed(1);
    let random = (0..40_000).map(|_| [(); 2].map(|()| (rng.i32(..) >> rng.u8(..32)) as u32));
    corners.iter().flat_map(|&a| corners.map(|b| [a, b])).chain(random).collect()
}

fn half_value(half: u32) -> f32 {
    let (exponent, fraction) = ((half >> 10 & 31) as i32, (half & 1023) as f32);
    let magnitude = match exponent {
        0 => fraction * 2f32.powi(-24),
        31 => f32::INFINITY,
        _ => (1024.0 + fraction) * 2f32.powi(exponent - 25),
    };
    if half & 0x8000 == 0 { magnitude } else { -magnitude }
}

#[test]
fn division_is_exact() {
    let pairs = operands();
    assert_agrees(&pairs, I32::div_unsigned, |a, b| Some(a.checked_div(b).unwrap_or(!0)));
    assert_agrees(&pairs, I32::rem_unsigned, u32::checked_rem);
    assert_agrees(&pairs, I32::div_signed, |a, b| (a as i32).checked_div(b as i32).map(i32::cast_unsigned));
    assert_agrees(&pairs, I32::rem_signed, |a, b| (a as i32).checked_rem(b as i32).map(i32::cast_unsigned));
    assert_agrees(&pairs, |a, _| a.div_signed(8.into()), |a, _| Some((a as i32 / 8) as u32));
    assert_agrees(&pairs, |a, _| a.rem_unsigned(8.into()), |a, _| Some(a % 8));
}

#[test]
fn bits_are_counted_and_products_have_their_upper_half() {
    let pairs = operands();
    assert_agrees(&pairs, |a, _| a.count_ones(), |a, _| Some(a.count_ones()));
    assert_agrees(&pairs, |a, _| a.reverse_bits(), |a, _| Some(a.reverse_bits()));
    assert_agrees(&pairs, |a, _| a.highest_bit(), |a, _| Some(a.checked_ilog2().unwrap_or(!0)));
    assert_agrees(&pairs, |a, _| a.lowest_bit(), |a, _| Some(if a == 0 { !0 } else { a.trailing_zeros() }));
    assert_agrees(&pairs, I32::mul_high_unsigned, |a, b| Some(((u64::from(a) * u64::from(b)) >> 32) as u32));
    assert_agrees(&pairs, I32::mul_high_signed, |a, b| {
        Some(((i64::from(a as i32) * i64::from(b as i32)) >> 32) as u32)
    });
}

#[test]
fn unsigned_numbers_convert_and_compare() {
    let mut pairs = operands();
    pairs.extend([2.5, 3e9, 4_294_967_040.0, 4_294_967_296.0, f32::INFINITY].map(|x| [x.to_bits(), 0]));
    assert_agrees(&pairs, |a, _| a.unsigned_to_f32().bits(), |a, _| Some((a as f32).to_bits()));
    assert_agrees(&pairs, |a, _| a.as_f32().truncate_to_unsigned(), |a, _| Some(f32::from_bits(a) as u32));
    assert_agrees(&pairs, |a, b| a.lt_unsigned(b).bits() & 1, |a, b| Some((a < b).into()));
}

#[test]
fn every_half_widens() {
    let halves: Vec<_> = (0..1 << 16).map(|half| [0xabcd_0000 | half, half]).collect();
    let nan_payload = |half: u32| if half & 0x7fff > 0x7c00 { (half & 1023 | 512) << 13 } else { 0 };
    assert_agrees(
        &halves,
        |a, _| a.half_to_f32().bits(),
        |_, half| Some(half_value(half).to_bits() | nan_payload(half)),
    );
}

#[test]
fn floats_round_to_the_nearest_even_half() {
    let mut cases = vec![[f32::NAN.to_bits(), 0x7e00], [!0, 0x7e00], [1e30f32.to_bits(), 0x7c00], [1, 0]];
    for half in 0..0x7c00 {
        let tie = ((half_value(half) + half_value(half + 1).min(65536.0)) / 2.0).to_bits();
        cases.extend([[half_value(half).to_bits(), half], [tie - 1, half], [tie, (half + 1) & !1]]);
        cases.push([(tie + 1) | 1 << 31, (half + 1) | 0x8000]);
    }
    assert_agrees(&cases, |a, _| a.as_f32().to_half(), |_, half| Some(half));
}

#[test]
fn exact_arithmetic_keeps_what_the_shortcuts_drop() {
    let pairs = [[f32::INFINITY.to_bits(), 1], [1f32.to_bits(), 0]];
    fn is_nan(value: ir::F32) -> I32 {
        value.ne(value).bits() & 1
    }
    assert_agrees(&pairs, |a, _| is_nan(ir::exactly(|| a.as_f32() * 0.0)), |_, expected| Some(expected));
    assert_agrees(&pairs, |a, _| is_nan(a.as_f32() * 0.0), |_, _| Some(0));
}
