//! Finds the members of uniform blocks and storage blocks in their buffers.
//!
//! An index is clamped to its array, so nothing outside the member is read.

use super::Lowering;
use super::observe::Event;
use crate::glsl::limits;
use crate::glsl::packing::Rules;
use crate::glsl::tree::{ExpressionId, ExpressionKind, Instances, Memory, Storage, Traits, VariableId};
use crate::glsl::types::{Base, Type};
use crate::ir::{Bank, I32, Lanes, Mask, Window};
use crate::pipeline::uniform_block_bank;

/// Part of a member. Places are in words.
#[derive(Clone, Copy)]
pub struct Address {
    slot: usize,
    /// Which of an array of blocks.
    instance: I32,
    rules: Rules,
    /// From the start of the member.
    offset: usize,
    /// What indices add to that when the shader runs, and whether it is the same in all lanes.
    displacement: I32,
    pub shared: bool,
    /// Between the scalars of a column of a row-major matrix.
    step: Option<usize>,
}

impl Address {
    fn plus(self, words: usize) -> Address {
        Address { offset: self.offset + words, ..self }
    }

    /// The words between the elements of an array or the columns of a matrix, and the address of the first.
    fn elements(self, ty: &Type) -> (usize, Address) {
        match *ty {
            Type::Basic(shape) if self.rules.row_major => {
                (shape.base.words(), Address { step: Some(self.rules.matrix_stride(shape) / 4), ..self })
            }
            Type::Basic(shape) => (self.rules.matrix_stride(shape) / 4, self),
            _ => (self.rules.array_stride(ty.element_or_self()) / 4, self),
        }
    }

    /// The offset of each component of a value that is here.
    pub fn offsets(self, ty: &Type) -> Vec<usize> {
        let mut offsets = Vec::with_capacity(ty.components());
        self.collect(ty, &mut offsets);
        offsets
    }

    fn collect(self, ty: &Type, offsets: &mut Vec<usize>) {
        match ty {
            Type::Basic(shape) if !shape.is_matrix() => {
                let words = shape.base.words();
                offsets.extend(
                    (0..shape.components())
                        .map(|index| self.offset + index / words * self.step.unwrap_or(words) + index % words),
                );
            }
            Type::Struct(structure) => structure
                .fields
                .iter()
                .for_each(|field| self.plus(field.block_offsets[self.rules.index()] / 4).collect(&field.ty, offsets)),
            Type::Array(_, None) => {}
            _ => {
                let (stride, first) = self.elements(ty);
                (0..)
                    .map_while(|index| ty.part(index))
                    .enumerate()
                    .for_each(|(index, part)| first.plus(index * stride).collect(&part, offsets));
            }
        }
    }
}

/// A `bool` in a buffer is true if it is not zero.
pub fn from_buffer(base: Base, word: I32) -> I32 {
    if base == Base::Bool { word.ne(0).bits() } else { word }
}

impl Lowering<'_> {
    /// The storage of a member of a block in a buffer, or of a field, element or column of one.
    pub(super) fn buffer_of(&self, id: ExpressionId) -> Option<Storage> {
        let module = self.module();
        match module[id].kind {
            ExpressionKind::Variable(variable) | ExpressionKind::Member(variable, _) => Some(module[variable].storage)
                .filter(|storage| {
                    matches!(storage, Storage::Uniform | Storage::Buffer) && module[variable].member.is_some()
                }),
            ExpressionKind::Field(base, _) => self.buffer_of(base),
            ExpressionKind::Index(base, _) if module[base].ty.shape().is_none_or(|shape| shape.is_matrix()) => {
                self.buffer_of(base)
            }
            _ => None,
        }
    }

    /// The number of each block that an address may be in, with the lanes in which it is.
    fn blocks(&self, address: Address) -> Vec<(usize, Mask)> {
        let slot = &self.executable.slots[address.slot];
        let all = (0..slot.variable.instance_count())
            .map(|instance| (slot.block + instance, address.instance.eq(instance as i32)));
        all.filter(|(_, lanes)| lanes.constant() != Some(false)).collect()
    }

    pub(super) fn load_from_uniform_block(&mut self, id: ExpressionId) -> Vec<I32> {
        let (address, ty) = (self.address(id), &self.module()[id].ty);
        let (slot, blocks) = (&self.executable.slots[address.slot], self.blocks(address));
        // The whole member is one span, so that a draw copies it once.
        let [first, length] =
            [slot.location.unwrap_or(0), address.rules.size(&slot.variable.ty)].map(|bytes| bytes as u32 / 4);
        let read_at = if address.shared { Bank::word_at_shared } else { Bank::word_at };
        let read = |offset: usize| {
            blocks.iter().fold(0.into(), |other, &(block, lanes)| {
                let (bank, place) =
                    (uniform_block_bank(self.executable.bases.block + block), address.displacement + offset as i32);
                lanes.select(
                    place
                        .constant()
                        .map_or_else(|| read_at(bank, first, length, place), |place| bank.word(first + place as u32)),
                    other,
                )
            })
        };
        let offsets = address.offsets(ty);
        let value: Vec<I32> =
            ty.bases().into_iter().zip(&offsets).map(|(base, &offset)| from_buffer(base, read(offset))).collect();
        let first = address.displacement + first as i32;
        self.observe(Event::ReadBlock { id, blocks: &blocks, first, offsets: &offsets, value: &value });
        value
    }

    /// Of each of its `windows`.
    pub(super) fn storage_slots(&self, address: Address) -> Vec<usize> {
        self.blocks(address).into_iter().map(|(block, _)| self.executable.bases.storage + block).collect()
    }

    /// The storage buffers that an address may be in with their lanes, and the word that its offsets count from.
    pub(super) fn windows(&self, address: Address) -> (Vec<(Window, Mask)>, I32) {
        let slot = &self.executable.slots[address.slot];
        let memory = slot.variable.memory;
        let is_untouched = !self.executable.traits.contains(Traits::WRITES_MEMORY)
            || memory.contains(Memory::READ_ONLY | Memory::RESTRICT);
        let window = |(block, lanes)| {
            let window = self.kernel.bindings().storage(self.executable.bases.storage + block);
            (
                if is_untouched && !memory.intersects(Memory::COHERENT | Memory::VOLATILE) {
                    window.read_only()
                } else {
                    window
                },
                lanes,
            )
        };
        (
            self.blocks(address).into_iter().map(window).collect(),
            address.displacement + slot.location.unwrap_or(0) as i32 / 4,
        )
    }

    /// Of an array whose declaration has none.
    pub(super) fn length(&mut self, array: ExpressionId) -> I32 {
        let module = self.module();
        let Some(variable) = module.root_variable(array).map(|id| &self.executable.slots[self.slot_of(id)].variable)
        else {
            return 0.into();
        };
        if variable.storage != Storage::Buffer || !variable.ty.is_unsized() {
            return (variable.sized_type().dimensions().next().flatten().unwrap_or(0) as i32).into();
        }
        let address = self.address(array);
        let ((windows, first), stride) = (self.windows(address), address.elements(&module[array].ty).0);
        let words =
            windows.into_iter().fold(0.into(), |other: I32, (window, lanes)| lanes.select(window.bytes() >> 2, other));
        (words - first).max(0).div_unsigned((stride as i32).into())
    }

    pub(super) fn address(&mut self, id: ExpressionId) -> Address {
        let module = self.module();
        match module[id].kind {
            ExpressionKind::Variable(variable) => self.member_address(variable, &[]),
            ExpressionKind::Member(variable, ref indices) => self.member_address(variable, indices),
            ExpressionKind::Field(base, offset) => {
                let (address, Type::Struct(structure)) = (self.address(base), &module[base].ty) else {
                    unreachable!("only a structure has fields")
                };
                let field = &structure.fields[structure.fields.partition_point(|field| field.offset < offset)];
                address.plus(field.block_offsets[address.rules.index()] / 4)
            }
            ExpressionKind::Index(base, index) => self.element_address(base, index),
            _ => unreachable!("`buffer_of` has looked at the expression"),
        }
    }

    fn member_address(&mut self, variable: VariableId, indices: &[ExpressionId]) -> Address {
        let slot = self.slot_of(variable);
        let variable = &self.executable.slots[slot].variable;
        let mut instance = I32::from(0);
        for (&index, length) in indices.iter().zip(variable.instances.iter().flat_map(Instances::lengths)) {
            let value = self.evaluate(index)[0];
            self.observe(Event::Indexed { index, value, count: length });
            instance = instance * length as i32 + clamped(value, length);
        }
        Address { slot, instance, rules: variable.rules(), offset: 0, displacement: 0.into(), shared: true, step: None }
    }

    fn element_address(&mut self, base: ExpressionId, index: ExpressionId) -> Address {
        let (address, value, ty) = (self.address(base), self.evaluate(index)[0], &self.module()[base].ty);
        let (stride, address) = address.elements(ty);
        // An array with no length ends with its buffer. The limit only keeps the offset from wrapping around.
        let count = ty.shape().map(|shape| shape.columns.into()).or(ty.dimensions().next().flatten());
        let element = clamped(value, count.unwrap_or(limits::STORAGE_BLOCK_BYTES / 4 / stride + 1));
        self.observe(Event::Indexed { index, value, count: count.unwrap_or(0) });
        let shared = address.shared && (value.is_uniform() || self.is_shared(index));
        Address { displacement: address.displacement + element * stride as i32, shared, ..address }
    }
}

pub fn clamped(index: I32, count: usize) -> I32 {
    if count == 1 { 0.into() } else { index.min_unsigned(count as i32 - 1) }
}
