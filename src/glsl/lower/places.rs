//! Reads and writes parts of variables. An index is clamped to its array, so nothing else is ever touched.

use super::{Content, Lowering};
use crate::glsl::tree::{ExpressionId, ExpressionKind, Storage};
use crate::ir::{I32, Lanes, Mask};
use crate::pipeline::PROGRAM_BANKS;

enum Root {
    Slot(usize),
    Temporary(Vec<I32>),
}

/// The part of an offset that is known only when the shader runs.
struct Displacement {
    scalars: I32,
    /// Every value that it can have.
    choices: Vec<usize>,
    /// It is the same in all lanes.
    shared: bool,
}

pub struct Place {
    root: Root,
    offset: usize,
    length: usize,
    /// A swizzle: offsets from `offset`, in place of the first `length`.
    picks: Option<Vec<usize>>,
    displacement: Option<Displacement>,
}

impl Place {
    fn new(root: Root, length: usize) -> Self {
        Self { root, offset: 0, length, picks: None, displacement: None }
    }

    fn offset_of(&self, scalar: usize) -> usize {
        self.offset + self.picks.as_ref().map_or(scalar, |picks| picks[scalar])
    }

    pub(super) fn narrow(self, first: usize, length: usize) -> Self {
        Self { offset: self.offset_of(first), length, picks: None, ..self }
    }

    fn element(mut self, index: I32, stride: usize, shared: bool) -> Self {
        let count = self.length / stride;
        let index = index.min_unsigned(count as i32 - 1);
        if let Some(index) = index.constant() {
            return self.narrow(index as usize * stride, stride);
        }
        let (scalars, choices) = match self.picks.take() {
            Some(mut picks) => {
                let pick = |chosen, (at, &pick): (i32, &usize)| index.eq(at).select(I32::from(pick as i32), chosen);
                let scalars = (0..).zip(&picks).fold(0.into(), pick);
                picks.sort_unstable();
                (scalars, picks)
            }
            None => (index * stride as i32, (0..count).map(|element| element * stride).collect()),
        };
        let displacement = match self.displacement.take() {
            Some(outer) => Displacement {
                scalars: outer.scalars + scalars,
                choices: outer
                    .choices
                    .iter()
                    .flat_map(|outer| choices.iter().map(move |inner| outer + inner))
                    .collect(),
                shared: shared && outer.shared,
            },
            None => Displacement { scalars, choices, shared },
        };
        Self { length: stride, displacement: Some(displacement), ..self }
    }

    /// Each displacement that the place can have, with the lanes in which it does.
    fn candidates(&self) -> Vec<(usize, Mask)> {
        match &self.displacement {
            Some(moved) => moved.choices.iter().map(|&choice| (choice, moved.scalars.eq(choice as i32))).collect(),
            None => vec![(0, true.into())],
        }
    }

    fn address(&self, scalar: usize) -> I32 {
        self.displacement.as_ref().map_or(0.into(), |moved| moved.scalars) + self.offset_of(scalar) as i32
    }

    /// Reads the place out of a list whose scalars can only be named one at a time.
    fn choose(&self, mut read: impl FnMut(usize) -> I32) -> Vec<I32> {
        let candidates = self.candidates();
        let scalar = |offset: usize| {
            let first = read(offset + candidates[0].0);
            candidates[1..].iter().fold(first, |chosen, &(choice, lanes)| lanes.select(read(offset + choice), chosen))
        };
        (0..self.length).map(|index| self.offset_of(index)).map(scalar).collect()
    }
}

impl Lowering<'_> {
    pub(super) fn whole(&self, slot: usize) -> Place {
        let length = match self.live[slot].as_ref().map(|live| &live.content) {
            Some(Content::Values(values)) => values.len(),
            Some(&Content::Memory(_, length)) => length,
            None => self.executable.slots[slot].variable.full_type().components(),
        };
        Place::new(Root::Slot(slot), length)
    }

    pub(super) fn place(&mut self, id: ExpressionId) -> Place {
        let expression = &self.module()[id];
        let length = expression.ty.components();
        match &expression.kind {
            _ if self.is_in_block(id) => Place::new(Root::Temporary(self.load_from_block(id)), length),
            ExpressionKind::Variable(variable) => self.whole(self.slot_of(*variable)),
            ExpressionKind::Member(variable, index) => {
                let (slot, value) = (self.slot_of(*variable), self.evaluate(*index)[0]);
                let stride = self.executable.slots[slot].variable.sized_type().components();
                self.whole(slot).element(value, stride, value.is_uniform() || self.is_shared(*index))
            }
            ExpressionKind::Field(base, offset) => self.place(*base).narrow(*offset, length),
            ExpressionKind::Index(base, index) => {
                let (base, value) = (self.place(*base), self.evaluate(*index)[0]);
                base.element(value, length, value.is_uniform() || self.is_shared(*index))
            }
            ExpressionKind::Swizzle(base, picks) => {
                let base = self.place(*base);
                Place {
                    length,
                    picks: Some(picks.iter().map(|&pick| base.offset_of(pick) - base.offset).collect()),
                    ..base
                }
            }
            _ => Place::new(Root::Temporary(self.evaluate(id)), length),
        }
    }

    pub(super) fn load(&mut self, place: &Place) -> Vec<I32> {
        let index = match &place.root {
            Root::Temporary(values) => return place.choose(|offset| values[offset]),
            Root::Slot(index) => *index,
        };
        let slot = &self.executable.slots[index];
        match (self.live[index].as_ref().map(|live| &live.content), slot.variable.storage, slot.location) {
            (Some(Content::Values(values)), ..) => place.choose(|offset| values[offset]),
            (Some(Content::Memory(array, _)), ..) => {
                (0..place.length).map(|i| array.get_at(place.address(i))).collect()
            }
            (None, Storage::Uniform, Some(first)) => {
                (0..place.length).map(|i| self.uniform(place, index, first, i)).collect()
            }
            (None, ..) => place.choose(|offset| self.read_input(slot, offset)),
        }
    }

    fn uniform(&self, place: &Place, slot: usize, first: usize, scalar: usize) -> I32 {
        let word = first + place.offset_of(scalar);
        // The value of a sampler is where it is, not what it holds.
        if self.executable.samplers.iter().any(|sampler| sampler.word == word) {
            return place.address(scalar) + first as i32;
        }
        let (bank, variable) = (PROGRAM_BANKS[0], &self.executable.slots[slot].variable);
        let Some(moved) = &place.displacement else {
            return match &variable.value {
                Some(table) if variable.is_table() => table[word - first].bits().cast_signed().into(),
                _ => bank.word(word as u32),
            };
        };
        // All reads of a variable name one span, so that a draw copies it once.
        let length = variable.ty.components() as u32;
        let read = if moved.shared { crate::ir::Bank::word_at_shared } else { crate::ir::Bank::word_at };
        read(bank, first as u32, length, place.address(scalar))
    }

    pub(super) fn store(&mut self, place: &Place, value: &[I32]) {
        let Root::Slot(slot) = place.root else { return };
        let Some(live) = &mut self.live[slot] else { return };
        let lanes = if live.owners == self.mask { true.into() } else { self.mask };
        match &mut live.content {
            Content::Memory(array, _) => {
                value.iter().enumerate().for_each(|(scalar, &new)| array.set_at(place.address(scalar), new, lanes));
            }
            Content::Values(values) => {
                for (choice, chosen) in place.candidates() {
                    for (scalar, &new) in value.iter().enumerate() {
                        let old = &mut values[place.offset_of(scalar) + choice];
                        *old = (lanes & chosen).select(new, *old);
                    }
                }
            }
        }
    }

    /// Whether an expression is the same in all lanes, even in those that are masked off.
    pub(super) fn is_shared(&self, id: ExpressionId) -> bool {
        let kind = &self.module()[id].kind;
        match kind {
            ExpressionKind::Variable(variable) => {
                let slot = self.slot_of(*variable);
                match &self.live[slot] {
                    Some(live) if live.shared => true,
                    Some(super::Live { content: Content::Values(values), .. }) => {
                        values.iter().all(|value| value.is_uniform())
                    }
                    Some(_) => false,
                    None => self.executable.slots[slot].variable.storage == Storage::Uniform,
                }
            }
            ExpressionKind::Member(variable, _) => self.module()[*variable].storage == Storage::Uniform,
            ExpressionKind::Lookup(..)
            | ExpressionKind::Call(..)
            | ExpressionKind::Split(..)
            | ExpressionKind::Assign { .. } => false,
            _ => kind.operands().all(|operand| self.is_shared(operand)),
        }
    }
}
