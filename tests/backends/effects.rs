//! Stores, atomics and barriers, against what they must leave in memory.

use frisket::backend::{Backend, Call, Frame, Group, Kernel};
use frisket::ir::{self, Atomic, I32, Program, Ptr, Root, Update, Var, Window};

/// An odd number, so that AVX-512 has one left over.
const ITEMS: usize = 21;
const LANES: usize = 8 * ITEMS;
const GUARD: u32 = 0xdead_beef;

/// Runs a generator, given each lane's number and a window on `words` words, on every back end.
fn check(words: usize, generate: impl Fn(I32, Window), expected: impl Fn(&mut [u32])) {
    let build = || {
        let number = Ptr::root(Root::Item).broadcast() + I32::pattern([0, 1, 2, 3, 4, 5, 6, 7]);
        generate(number, Window::new(Ptr::root(Root::Shared), 16.into(), (4 * words as i32).into()));
    };
    let program: Program = ir::build(4, build).0.in_groups_of(ITEMS);
    let outcome = |run: &mut dyn FnMut(Call)| {
        let mut memory = [vec![GUARD; 4], vec![0; words], vec![GUARD; 8]].concat();
        let mut items: Vec<u32> = (0..ITEMS as u32).map(|item| 8 * item).collect();
        let items = items.as_mut_ptr_range();
        let groups = [Group { record: std::ptr::null(), items: items.start.cast(), items_end: items.end.cast() }];
        run(Call { uniforms: std::ptr::null(), shared: memory.as_mut_ptr().cast(), groups: &groups });
        memory
    };
    let mut wanted = outcome(&mut |_| ());
    expected(&mut wanted[4..4 + words]);
    for backend in Backend::ALL.into_iter().filter(|backend| backend.is_available()) {
        let kernel = Kernel::compile(&program, backend, "test");
        // SAFETY: the window lies in the memory, with room after it.
        let found = outcome(&mut |call| unsafe { kernel.run(call, &mut Frame::default()) }.unwrap());
        assert_eq!(found, wanted, "{backend:?}");
    }

    #[cfg(all(feature = "jit", target_arch = "x86_64"))]
    if Backend::Avx2.is_available() {
        // SAFETY: as above.
        assert_eq!(outcome(&mut |call| unsafe { crate::avx512::Emulator::new().run(&program, call) }), wanted);
    }
}

#[test]
fn stores_are_masked_and_stay_inside_the_window() {
    for count in 1..=7 {
        let generate = |number: I32, window: Window| {
            let words: Vec<_> = (0..count as i32).map(|word| number * 100 + word).collect();
            window.store((number - 3) * (4 * count as i32), &words, (number & 3).ne(1));
        };
        check(100 * count, generate, |memory| {
            for (number, place) in (3..).zip(memory.chunks_mut(count)).filter(|(number, _)| number & 3 != 1) {
                place.iter_mut().zip(0..).for_each(|(stored, word)| *stored = number * 100 + word);
            }
        });
    }
}

#[test]
fn loads_see_earlier_stores_and_give_zero_outside() {
    let generate = |number: I32, window: Window| {
        let before = window.load(number * 8, 2)[0];
        window.store(number * 8, &[number + 1], true.into());
        let outside = window.load(number * -4 - 4, 1)[0] | window.load(number * 4 + (8 * LANES as i32 - 8), 3)[2];
        window.store(number * 8 + 4, &[window.load(number * 8, 2)[0] * 2 + before + outside], true.into());
    };
    check(2 * LANES, generate, |memory| {
        memory.chunks_mut(2).zip(1..).for_each(|(pair, n)| pair.copy_from_slice(&[n, 2 * n]))
    });
}

#[test]
fn each_lane_makes_its_atomic_change_once() {
    use Atomic::*;
    for op in [Add, Min, Max, MinUnsigned, MaxUnsigned, And, Or, Xor] {
        let generate = |number: I32, window: Window| {
            window.update((number & 3) * 4, Update::Combine(op, (number - 50) * 7919), number.ne(9));
        };
        check(3, generate, |memory| {
            for number in (0..LANES as i32).filter(|number| number & 3 != 3 && *number != 9) {
                let word = &mut memory[number as usize & 3];
                *word = op.apply(*word, ((number - 50) * 7919) as u32);
            }
        });
    }
}

#[test]
fn atomics_give_what_was_there() {
    let generate = |number: I32, window: Window| {
        let (ticket, own) = (window.update(0.into(), Update::Combine(Atomic::Add, 1.into()), true.into()), true.into());
        let place = ticket * 4 + 4;
        let zero = window.update(place, Update::Combine(Atomic::Exchange, ticket + 5), own);
        let missed = window.update(place, Update::CompareExchange { expected: number - 1000, new: 0.into() }, own);
        window.update(place, Update::CompareExchange { expected: missed, new: missed * 2 + zero }, own);
    };
    check(1 + LANES, generate, |memory| {
        memory[0] = LANES as u32;
        memory[1..].iter_mut().zip(5..).for_each(|(word, n)| *word = 2 * n);
    });
}

#[test]
fn barriers_order_a_group_even_in_a_loop_that_lanes_leave_early() {
    let generate = |number: I32, window: Window| {
        window.store(number * 4, &[1.into()], true.into());
        let reach = Var::new(I32::from(1));
        ir::repeat(|| {
            let goes_on = reach.get().le(number);
            ir::break_if_none(goes_on);
            ir::barrier();
            let sum = window.load(number * 4, 1)[0] + window.load((number - reach.get()) * 4, 1)[0];
            ir::barrier();
            window.store(number * 4, &[sum], goes_on);
            reach.set(reach.get() * 2);
        });
    };
    check(LANES, generate, |memory| memory.iter_mut().zip(1..).for_each(|(sum, n)| *sum = n));
}
