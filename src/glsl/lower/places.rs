//! Reads and writes parts of variables. An index is clamped to its array, so nothing else is ever touched.

use super::blocks::{Address, clamped, from_buffer};
use super::memory::Words;
use super::observe::Event;
use super::{Content, Live, Lowering};
use crate::glsl::Type;
use crate::glsl::language::Stage;
use crate::glsl::link::executable::Executable;
use crate::glsl::tree::{ExpressionId, ExpressionKind, Storage};
use crate::glsl::types::Base;
use crate::glsl::variable::{Instances, Variable};
use crate::ir::{Bank, I32, Lanes, Mask};
use crate::pipeline::{PROGRAM_BANKS, shader};

enum Root {
    Slot(usize),
    /// Something of this type in a storage block.
    Buffer(Address, Type),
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
    /// For an input with an element for each vertex: which one. Offsets then count from that element.
    vertex: Option<I32>,
}

impl Place {
    fn new(root: Root, length: usize) -> Self {
        Self { root, offset: 0, length, picks: None, displacement: None, vertex: None }
    }

    fn offset_of(&self, scalar: usize) -> usize {
        self.offset + self.picks.as_ref().map_or(scalar, |picks| picks[scalar])
    }

    pub(super) fn slot(&self) -> Option<usize> {
        if let Root::Slot(slot) = self.root { Some(slot) } else { None }
    }

    pub(super) fn narrow(self, first: usize, length: usize) -> Self {
        Self { offset: self.offset_of(first), length, picks: None, ..self }
    }

    fn element(mut self, index: I32, stride: usize, shared: bool) -> Self {
        let count = self.length / stride;
        let index = clamped(index, count);
        if let Some(index) = index.constant() {
            return self.narrow(index as usize * stride, stride);
        }
        let (scalars, choices) = match self.picks.take() {
            Some(picks) => {
                let mut picks: Vec<_> = picks.into_iter().step_by(stride).collect();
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

    /// Only a storage block has another form for a `bool`, so anything else counts as integers.
    fn bases_in_buffer(&self) -> Vec<Base> {
        let Root::Buffer(_, ty) = &self.root else { return vec![Base::Int; self.length] };
        let bases = ty.bases();
        (0..self.length).map(|component| bases[self.offset_of(component)]).collect()
    }

    pub(super) fn address(&self, scalar: usize) -> I32 {
        self.displacement.as_ref().map_or(0.into(), |moved| moved.scalars) + self.offset_of(scalar) as i32
    }

    /// Reads the place out of a list whose scalars can only be named one at a time.
    pub(super) fn choose(&self, mut read: impl FnMut(usize) -> I32) -> Vec<I32> {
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
        match self.buffer_of(id) {
            Some(Storage::Buffer) => return Place::new(Root::Buffer(self.address(id), expression.ty.clone()), length),
            Some(_) => return Place::new(Root::Temporary(self.load_from_uniform_block(id)), length),
            None => {}
        }
        match &expression.kind {
            ExpressionKind::Variable(variable) => self.whole(self.slot_of(*variable)),
            ExpressionKind::Member(variable, indices) => {
                let slot = self.slot_of(*variable);
                let lengths = self.executable.slots[slot].variable.instances.iter().flat_map(Instances::lengths);
                indices.iter().zip(lengths).fold(self.whole(slot), |place, (&index, length)| {
                    let stride = place.length / length;
                    self.element(place, index, stride)
                })
            }
            ExpressionKind::Field(base, offset) => self.place(*base).narrow(*offset, length),
            ExpressionKind::Index(base, index) => {
                let base = self.place(*base);
                self.element(base, *index, length)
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

    fn element(&mut self, array: Place, index: ExpressionId, stride: usize) -> Place {
        let value = self.evaluate(index)[0];
        self.observe(Event::Indexed { index, value, count: array.length / stride });
        let is_of_vertices = |variable: &Variable| variable.per_vertex && variable.storage == Storage::Input;
        match array.root {
            Root::Slot(slot) if array.vertex.is_none() && is_of_vertices(&self.executable.slots[slot].variable) => {
                Place { vertex: Some(clamped(value, array.length / stride)), length: stride, ..array }
            }
            _ => array.element(value, stride, value.is_uniform() || self.is_shared(index)),
        }
    }

    /// Where a place is, if it is in a storage block, in shared memory or among the outputs of a patch.
    pub(super) fn words(&mut self, place: &Place) -> Option<Words> {
        let shared = place.displacement.as_ref().is_none_or(|moved| moved.shared);
        let slot = match &place.root {
            Root::Buffer(address, ty) => {
                let ((windows, first), offsets) = (self.windows(*address), address.offsets(ty));
                return Some(Words {
                    windows,
                    slots: self.storage_slots(*address),
                    first,
                    offsets: place.choose(|component| (offsets[component] as i32).into()),
                    shared: shared && address.shared,
                });
            }
            Root::Slot(slot) => &self.executable.slots[*slot],
            Root::Temporary(_) => return None,
        };
        let window = match (slot.variable.storage, self.executable.stage) {
            (Storage::Shared, _) => self.kernel.shared(),
            (Storage::Output, Stage::TessControl) => self.kernel.patch(),
            _ => return None,
        };
        let first =
            place.displacement.as_ref().map_or(0.into(), |moved| moved.scalars) + slot.location.unwrap_or(0) as i32;
        let offsets = (0..place.length).map(|component| (place.offset_of(component) as i32).into()).collect();
        Some(Words {
            windows: window.map(|window| (window, true.into())).into_iter().collect(),
            slots: Vec::new(),
            first,
            offsets,
            shared,
        })
    }

    /// Like `load`, for an input that is taken elsewhere in the pixel.
    pub(super) fn interpolate(&mut self, place: &Place, at: shader::Place) -> Vec<I32> {
        let Root::Slot(slot) = place.root else { return self.load(place) };
        place.choose(|offset| self.interpolate_input(&self.executable.slots[slot], offset, at))
    }

    /// Like `load`, for the place of an expression.
    pub(super) fn read(&mut self, id: ExpressionId, place: &Place) -> Vec<I32> {
        let value = self.load(place);
        self.observe(Event::Read { id, place, value: &value });
        value
    }

    /// Like `store`, for the value of `source` and the place of `target`.
    pub(super) fn write(&mut self, target: ExpressionId, place: &Place, source: ExpressionId, value: &[I32]) {
        self.store(place, value);
        self.observe(Event::Written { target, place, source, value });
    }

    pub(super) fn load(&mut self, place: &Place) -> Vec<I32> {
        if let Some(words) = self.words(place) {
            return words
                .load()
                .into_iter()
                .zip(place.bases_in_buffer())
                .map(|(word, base)| from_buffer(base, word))
                .collect();
        }
        let index = match &place.root {
            Root::Temporary(values) => return place.choose(|offset| values[offset]),
            Root::Slot(index) => *index,
            Root::Buffer(..) => unreachable!("it has words"),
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
            (None, ..) => place.choose(|offset| self.read_input(slot, place.vertex, offset)),
        }
    }

    fn uniform(&self, place: &Place, slot: usize, first: usize, scalar: usize) -> I32 {
        let word = first + place.offset_of(scalar);
        let Executable { samplers, images, bases, .. } = self.executable;
        let (bank, variable) = (PROGRAM_BANKS[0], &self.executable.slots[slot].variable);
        // The value of something opaque is where it is, not what it holds.
        if variable.is_counter()
            || samplers.iter().chain(images.iter().map(|image| &image.1)).any(|opaque| opaque.word == word)
        {
            return place.address(scalar) + first as i32;
        }
        let Some(moved) = &place.displacement else {
            return match &variable.value {
                Some(table) if variable.is_table() => table[word - first].bits().cast_signed().into(),
                _ => bank.word((bases.word + word) as u32),
            };
        };
        // All reads of a variable name one span, so that a draw copies it once.
        let length = variable.ty.components() as u32;
        let read = if moved.shared { Bank::word_at_shared } else { Bank::word_at };
        read(bank, (bases.word + first) as u32, length, place.address(scalar))
    }

    pub(super) fn store(&mut self, place: &Place, value: &[I32]) {
        if let Some(words) = self.words(place) {
            let stored = value
                .iter()
                .zip(place.bases_in_buffer())
                .map(|(&word, base)| if base == Base::Bool { word & 1 } else { word });
            return words.store(&stored.collect::<Vec<_>>(), self.writers());
        }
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
                    Some(Live { content: Content::Values(values), .. }) => {
                        values.iter().all(|value| value.is_uniform())
                    }
                    Some(_) => false,
                    None => self.executable.slots[slot].variable.storage == Storage::Uniform,
                }
            }
            ExpressionKind::Member(variable, _) if self.module()[*variable].storage != Storage::Uniform => false,
            ExpressionKind::Image(..) | ExpressionKind::Intrinsic(..) => false,
            ExpressionKind::Lookup(..)
            | ExpressionKind::Call(..)
            | ExpressionKind::Split(..)
            | ExpressionKind::Assign { .. } => false,
            _ => kind.operands().all(|operand| self.is_shared(operand)),
        }
    }
}
