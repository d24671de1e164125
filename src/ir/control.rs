//! Regions, and the variables that carry values out of them.
//!
//! All lanes run together, so a region is entered or skipped as a whole, and the generator masks its own writes. A
//! value made inside a region must not be used after it; pass it through a `Var`. Reads of a variable whose content
//! is known cost nothing, nor does a variable that is never really read.

use std::marker::PhantomData;

use super::builder::{emit, with};
use super::op::Op;
use super::{I32, Lanes, Mask};

/// Runs `body` if any lane is set. It may also run when none is, so it must then change nothing.
pub fn if_any(lanes: Mask, body: impl FnOnce()) {
    match lanes.constant() {
        Some(false) => {}
        Some(true) => body(),
        None => {
            with(|builder| builder.begin(Op::If, &[lanes.0]));
            body();
            with(|builder| builder.end());
        }
    }
}

/// Runs `body` until it breaks. Nothing else bounds the loop, and it may go round again for lanes that are done.
pub fn repeat(body: impl FnOnce()) {
    with(|builder| builder.begin(Op::Loop, &[]));
    body();
    with(|builder| builder.end());
}

/// See `Op::Fence`.
pub fn fence() {
    emit(Op::Fence, &[]);
}

/// See `Op::Barrier`. It may be inside regions.
pub fn barrier() {
    emit(Op::Barrier, &[]);
}

/// Leaves a `repeat` if no lane is set. It is directly in the loop's body, and in no other region there.
pub fn break_if_none(lanes: Mask) {
    assert!(with(|builder| builder.in_loop()), "a break outside a loop");
    if lanes.constant() != Some(true) {
        emit(Op::BreakIfNone, &[lanes.0]);
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Var<T> {
    slot: u32,
    content: PhantomData<T>,
}

impl<T: Lanes> Var<T> {
    pub fn new(initial: T) -> Var<T> {
        let var = Var { slot: with(|builder| builder.new_slots(1)), content: PhantomData };
        var.set(initial);
        var
    }

    pub fn get(self) -> T {
        T::from_bits(I32(with(|builder| builder.get(self.slot))))
    }

    /// Writes every lane.
    pub fn set(self, value: T) {
        with(|builder| builder.set(self.slot, value.bits().0));
    }

    pub fn set_where(self, lanes: Mask, value: T) {
        self.set(if lanes.constant() == Some(true) { value } else { lanes.select(value, self.get()) });
    }
}

/// Variables that each lane can index on its own.
#[derive(Clone, Copy, Debug)]
pub struct Array {
    first: u32,
    length: u32,
}

impl Array {
    /// The elements start as zero. There is at least one.
    pub fn new(length: u32) -> Array {
        const UNROLLED: u32 = 256;
        let length = length.max(1);
        // One more element takes the writes of the lanes that are masked off.
        let array = Array { first: with(|builder| builder.new_slots(length + 1)), length };
        if length <= UNROLLED {
            (0..length).for_each(|index| array.element(index).set(0.into()));
            return array;
        }
        let next = Var::new(I32::from(0));
        repeat(|| {
            array.set_at(next.get(), 0.into(), true.into());
            next.set(next.get() + 1);
            break_if_none(next.get().lt(length as i32));
        });
        array
    }

    /// An index past the end names the last element, here and in `get_at`.
    pub fn element(self, index: u32) -> Var<I32> {
        Var { slot: self.first + index.min(self.length - 1), content: PhantomData }
    }

    pub fn get_at(self, index: I32) -> I32 {
        match index.constant() {
            Some(index) => self.element(index as u32).get(),
            None => I32(emit(Op::GetAt(self.first), &[index.min_unsigned(self.length as i32 - 1).0])),
        }
    }

    /// A write past the end is dropped.
    pub fn set_at(self, index: I32, value: I32, lanes: Mask) {
        match index.constant() {
            Some(index) if (index as u32) < self.length => self.element(index as u32).set_where(lanes, value),
            Some(_) => {}
            None => {
                let index = (index | (!lanes).bits()).min_unsigned(self.length as i32);
                emit(Op::SetAt(self.first), &[index.0, value.0]);
                with(|builder| builder.forget_array(self.first));
            }
        }
    }
}
