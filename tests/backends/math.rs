//! The IR's transcendental functions against double precision.

use frisket::backend::{Backend, Call, Frame, Group, Kernel};
use frisket::ir::{self, F32, Lanes, Packing, Ptr, Root, math};

fn evaluate(function: fn(F32) -> F32, mut values: Vec<f32>) -> Vec<f32> {
    let (program, ()) = ir::build(32, || {
        let item = Ptr::root(Root::Item);
        item.store(Packing::Words, function(item.load(Packing::Words).as_f32()).bits());
    });
    assert_eq!(values.len() % 8, 0);
    let items = values.as_mut_ptr_range();
    let group = Group { record: std::ptr::null(), items: items.start.cast(), items_end: items.end.cast() };
    let call = Call { uniforms: std::ptr::null(), shared: std::ptr::null(), groups: &[group] };
    // SAFETY: the program touches only its items.
    unsafe { Kernel::compile(&program, Backend::chosen(), "test").run(call, &mut Frame::default()) }.unwrap();
    values
}

#[test]
fn functions_are_good_to_a_few_parts_in_a_million() {
    type Case = (&'static str, fn(F32) -> F32, fn(f64) -> f64, [f32; 2]);
    let cases: [Case; 8] = [
        ("exp2", math::exp2, f64::exp2, [-20.0, 20.0]),
        ("log2", math::log2, f64::log2, [1e-3, 40.0]),
        ("sin", math::sin, f64::sin, [-100.0, 100.0]),
        ("cos", math::cos, f64::cos, [-100.0, 100.0]),
        ("atan", math::atan, f64::atan, [-30.0, 30.0]),
        ("asin", math::asin, f64::asin, [-1.0, 1.0]),
        ("acos", math::acos, f64::acos, [-1.0, 1.0]),
        ("pow", |x| math::pow(x, 2.5.into()), |x| x.powf(2.5), [0.0, 9.0]),
    ];
    for (name, ours, exact, [from, to]) in cases {
        let inputs: Vec<f32> = (0..4000).map(|n| from + (to - from) * n as f32 / 3999.0).collect();
        for (&x, y) in inputs.iter().zip(evaluate(ours, inputs.clone())) {
            let wanted = exact(x.into());
            assert!((f64::from(y) - wanted).abs() <= 2e-6 * wanted.abs().max(1.0), "{name}({x}) is {y}, not {wanted}");
        }
    }
}

#[test]
fn powers_of_two_are_exact() {
    let exponents: Vec<f32> = (-8..8).map(|n| n as f32).collect();
    let powers: Vec<f32> = (-8..8).map(|n| 2f32.powi(n)).collect();
    assert_eq!(evaluate(math::exp2, exponents.clone()), powers);
    assert_eq!(evaluate(math::log2, powers), exponents);
}

#[test]
fn exp2_has_the_precision_that_glsl_es_3_asks() {
    let inputs: Vec<f32> = (-40_000..40_000).map(|n| n as f32 / 20_001.0).collect();
    for (&x, y) in inputs.iter().zip(evaluate(math::exp2, inputs.clone())) {
        let last_place = f64::from(x.floor() - 23.0).exp2();
        assert!((f64::from(y) - f64::from(x).exp2()).abs() <= f64::from(3.0 + 2.0 * x.abs()) * last_place, "exp2({x})");
    }
}

#[test]
fn an_exact_logarithm_reaches_both_infinities() {
    let (inputs, logarithms) = ([0.0, 1.0, 8.0, f32::INFINITY], [f32::NEG_INFINITY, 0.0, 3.0, f32::INFINITY]);
    assert_eq!(evaluate(|x| ir::exactly(|| math::log2(x)), inputs.repeat(2)), logarithms.repeat(2));
}
