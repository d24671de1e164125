//! Every back end gives the interpreter's bits.

#[cfg(all(feature = "jit", target_arch = "x86_64"))]
mod avx512;
mod doubles;
mod effects;
mod integers;
mod math;
mod random;

use fastrand::Rng;
use frisket::backend::{Backend, Call, Frame, Group, Kernel};
use frisket::ir::Program;

use random::{BANK_WORDS, ITEM_WORDS, TABLE_WORDS};

/// Odd and even, and more than the interpreter takes at once.
const GROUP_SIZES: [usize; 4] = [1, 2, 29, 3];

fn programs() -> impl Iterator<Item = (u64, Program)> {
    let count = std::env::var("RANDOM_PROGRAMS").map_or(400, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, random::program(seed)))
}

/// The items after `run` has had them.
fn outcome(seed: u64, program: &Program, run: impl FnOnce(Call)) -> Vec<u32> {
    let mut rng = Rng::with_seed(seed);
    let mut words = |count: usize| (0..count).map(|_| rng.u32(..)).collect::<Vec<_>>();
    let (bank, tables) = (words(BANK_WORDS as usize), words(5 * TABLE_WORDS));
    let mut items = words(GROUP_SIZES.iter().sum::<usize>() * ITEM_WORDS);
    let spans = program.uniforms.iter().map(|span| &bank[span.first as usize..][..span.length as usize]);
    let uniforms = spans.collect::<Vec<_>>().concat();

    let mut next = items.as_mut_ptr();
    let groups = std::array::from_fn::<_, 4, _>(|n| {
        let first = next;
        next = next.wrapping_add(GROUP_SIZES[n] * ITEM_WORDS);
        Group { record: tables[(n + 1) * TABLE_WORDS..].as_ptr().cast(), items: first.cast(), items_end: next.cast() }
    });
    run(Call { uniforms: uniforms.as_ptr(), shared: tables.as_ptr().cast(), groups: &groups });
    items
}

fn outcome_on(backend: Backend, seed: u64, program: &Program) -> Vec<u32> {
    let kernel = Kernel::compile(program, backend, "test");
    // SAFETY: the random programs stay inside their items and tables.
    outcome(seed, program, |call| unsafe { kernel.run(call, &mut Frame::default()) }.unwrap())
}

#[test]
fn native_code_matches_the_interpreter() {
    for (seed, program) in programs() {
        let expected = outcome_on(Backend::Interpreter, seed, &program);
        assert!(expected != outcome(seed, &program, |_| ()), "program {seed} stores something");
        for backend in Backend::ALL.into_iter().filter(|backend| backend.is_available()) {
            assert!(outcome_on(backend, seed, &program) == expected, "program {seed} differs on {backend:?}");
        }
    }
}

#[test]
#[cfg(all(feature = "jit", target_arch = "x86_64"))]
fn emulated_avx512_matches_the_interpreter() {
    if !Backend::Avx2.is_available() {
        return;
    }
    let mut emulator = avx512::Emulator::new();
    for (seed, program) in programs() {
        // SAFETY: the random programs stay inside their items and tables.
        let emulated = outcome(seed, &program, |call| unsafe { emulator.run(&program, call) });
        assert!(emulated == outcome_on(Backend::Interpreter, seed, &program), "program {seed} differs");
    }
}
