//! Loads, stores and atomic operations on what other invocations see too: storage blocks, shared variables, a
//! patch, and atomic counters.

use super::Lowering;
use super::observe::Event;
use crate::glsl::builtins::Builtin;
use crate::glsl::link::COUNTER_WORD_BITS;
use crate::glsl::tree::ExpressionId;
use crate::ir::{self, Atomic, I32, Mask, Update, Var, Window};

/// Some words of memory.
pub struct Words {
    /// Each lane has one of these.
    pub windows: Vec<(Window, Mask)>,
    /// The storage slot of each, if they are buffers.
    pub slots: Vec<usize>,
    pub first: I32,
    /// From `first`, for each word.
    pub offsets: Vec<I32>,
    /// The places are the same in all lanes.
    pub shared: bool,
}

impl Words {
    /// The byte offset and the length of each run of consecutive words.
    fn runs(&self) -> impl Iterator<Item = (I32, usize)> {
        let follows = |a: &I32, b: &I32| a.constant().zip(b.constant()).is_some_and(|(a, b)| a + 1 == b);
        self.offsets.chunk_by(follows).map(|run| ((self.first + run[0]) << 2, run.len()))
    }

    pub fn load(&self) -> Vec<I32> {
        let load = if self.shared { Window::load_shared } else { Window::load };
        let mut values = vec![I32::from(0); self.offsets.len()];
        for &(window, lanes) in &self.windows {
            let loaded = self.runs().flat_map(|(offset, count)| load(window, offset, count));
            values.iter_mut().zip(loaded).for_each(|(value, loaded)| *value = lanes.select(loaded, *value));
        }
        values
    }

    pub fn store(&self, values: &[I32], lanes: Mask) {
        for &(window, chosen) in &self.windows {
            let mut rest = values;
            for (offset, count) in self.runs() {
                window.store(offset, rest.split_off(..count).unwrap_or_default(), lanes & chosen);
            }
        }
    }

    /// Changes the first word, and returns what was there.
    pub fn update(&self, update: Update, lanes: Mask) -> I32 {
        let offset = (self.first + self.offsets[0]) << 2;
        self.windows.iter().fold(0.into(), |other, &(window, chosen)| {
            chosen.select(window.update(offset, update, lanes & chosen), other)
        })
    }
}

/// What an atomic function does with the operands after its place.
pub fn update_of(builtin: Builtin, unsigned: bool, operands: &[Vec<I32>]) -> Update {
    let operation = match builtin {
        Builtin::AtomicCompSwap => return Update::CompareExchange { expected: operands[0][0], new: operands[1][0] },
        Builtin::AtomicAdd => Atomic::Add,
        Builtin::AtomicMin if unsigned => Atomic::MinUnsigned,
        Builtin::AtomicMin => Atomic::Min,
        Builtin::AtomicMax if unsigned => Atomic::MaxUnsigned,
        Builtin::AtomicMax => Atomic::Max,
        Builtin::AtomicAnd => Atomic::And,
        Builtin::AtomicOr => Atomic::Or,
        Builtin::AtomicXor => Atomic::Xor,
        _ => Atomic::Exchange,
    };
    Update::Combine(operation, operands[0][0])
}

impl Lowering<'_> {
    /// The lanes that reach the current statement and may change memory.
    pub(super) fn writers(&mut self) -> Mask {
        self.mask & self.kernel.real()
    }

    pub(super) fn count(&mut self, id: ExpressionId, builtin: Builtin, counter: I32) -> I32 {
        let executable = self.executable;
        let is_in = |binding: usize| {
            if executable.counter_buffers.len() == 1 {
                true.into()
            } else {
                (counter >> COUNTER_WORD_BITS).eq(binding as i32)
            }
        };
        let buffers = executable
            .counter_buffers
            .iter()
            .map(|&(binding, slot)| (slot, is_in(binding)))
            .filter(|(_, lanes)| lanes.constant() != Some(false));
        let (slots, lanes): (Vec<_>, Vec<_>) =
            buffers.map(|(slot, lanes)| (executable.bases.storage + slot, lanes)).unzip();
        let windows = slots.iter().map(|&slot| self.kernel.bindings().storage(slot)).zip(lanes).collect();
        let word = Words {
            windows,
            slots,
            first: counter & ((1 << COUNTER_WORD_BITS) - 1),
            offsets: vec![0.into()],
            shared: false,
        };
        self.observe(Event::Atomic { id, word: &word, changes: builtin != Builtin::AtomicCounter });
        let mut add = |amount: i32| word.update(Update::Combine(Atomic::Add, amount.into()), self.writers());
        match builtin {
            Builtin::AtomicCounterIncrement => add(1),
            Builtin::AtomicCounterDecrement => add(-1) - 1,
            _ => word.load()[0],
        }
    }
}

/// Runs `access` for each slot in the lanes whose sampler or image is that slot's word, and merges the results.
///
/// Where the index into an array of them is a constant, all but one of these fold away.
pub fn for_each_slot(
    slots: Vec<(usize, usize)>,
    value: I32,
    length: usize,
    mut access: impl FnMut(usize, Mask) -> Vec<I32>,
) -> Vec<I32> {
    let result: Vec<_> = (0..length).map(|_| Var::new(I32::from(0))).collect();
    for (slot, word) in slots {
        let chosen = value.eq(word as i32);
        ir::if_any(chosen, || {
            result.iter().zip(access(slot, chosen)).for_each(|(component, value)| component.set_where(chosen, value))
        });
    }
    result.into_iter().map(Var::get).collect()
}
