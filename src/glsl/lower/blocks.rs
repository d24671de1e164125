//! Reads members of uniform blocks. An index is clamped to its array, so nothing outside the member is read.

use super::Lowering;
use crate::glsl::std140;
use crate::glsl::tree::{ExpressionId, ExpressionKind, Storage};
use crate::glsl::types::{Base, Type};
use crate::ir::{Bank, I32, Lanes};
use crate::pipeline::uniform_block_bank;

/// Part of a member. Places are in words.
#[derive(Clone, Copy)]
struct Address {
    bank: Bank,
    /// The whole member, which is one span so that a draw copies it once.
    first: u32,
    length: u32,
    row_major: bool,
    /// From `first`.
    offset: usize,
    /// What indices add to that when the shader runs, and whether it is the same in all lanes.
    displacement: I32,
    shared: bool,
    /// Between the components of a vector.
    step: usize,
}

const VECTOR_WORDS: usize = std140::VECTOR / 4;

impl Address {
    fn plus(self, words: usize) -> Address {
        Address { offset: self.offset + words, ..self }
    }

    /// The words between a matrix's columns, and the address of the first.
    fn columns(self) -> (usize, Address) {
        if self.row_major { (1, Address { step: VECTOR_WORDS, ..self }) } else { (VECTOR_WORDS, self) }
    }

    fn read(self, ty: &Type, values: &mut Vec<I32>) {
        match ty {
            Type::Basic(shape) => {
                let (stride, first) = if shape.is_matrix() { self.columns() } else { (0, self) };
                let read = if self.shared { Bank::word_at_shared } else { Bank::word_at };
                for index in 0..shape.components() {
                    let (column, row) = (index / usize::from(shape.rows), index % usize::from(shape.rows));
                    let place = self.displacement + (self.offset + column * stride + row * first.step) as i32;
                    let word = match place.constant() {
                        Some(place) => self.bank.word(self.first + place as u32),
                        None => read(self.bank, self.first, self.length, place),
                    };
                    values.push(if shape.base == Base::Bool { word.ne(0).bits() } else { word });
                }
            }
            Type::Struct(structure) => {
                for field in &structure.fields {
                    self.plus(field.block_offsets[usize::from(self.row_major)] / 4).read(&field.ty, values);
                }
            }
            Type::Array(element, length) => {
                let stride = std140::array_stride(element, self.row_major) / 4;
                (0..length.unwrap_or(0)).for_each(|index| self.plus(index * stride).read(element, values));
            }
            Type::Void | Type::Sampler(_) => {}
        }
    }
}

impl Lowering<'_> {
    /// Whether an expression is a member of a uniform block, or a field, element or column of one.
    pub(super) fn is_in_block(&self, id: ExpressionId) -> bool {
        let module = self.module();
        match module[id].kind {
            ExpressionKind::Variable(variable) | ExpressionKind::Member(variable, _) => {
                module[variable].storage == Storage::Uniform && module[variable].member.is_some()
            }
            ExpressionKind::Field(base, _) => self.is_in_block(base),
            ExpressionKind::Index(base, _) => {
                module[base].ty.shape().is_none_or(|shape| shape.is_matrix()) && self.is_in_block(base)
            }
            _ => false,
        }
    }

    pub(super) fn load_from_block(&mut self, id: ExpressionId) -> Vec<I32> {
        let mut values = Vec::new();
        self.address(id).read(&self.module()[id].ty, &mut values);
        values
    }

    fn address(&mut self, id: ExpressionId) -> Address {
        let module = self.module();
        let (variable, instance) = match module[id].kind {
            ExpressionKind::Variable(variable) => (variable, 0),
            ExpressionKind::Member(variable, index) => {
                (variable, self.evaluate(index)[0].constant().unwrap_or(0) as usize)
            }
            ExpressionKind::Field(base, offset) => {
                let (address, Type::Struct(structure)) = (self.address(base), &module[base].ty) else {
                    unreachable!("only a structure has fields")
                };
                let field = &structure.fields[structure.fields.partition_point(|field| field.offset < offset)];
                return address.plus(field.block_offsets[usize::from(address.row_major)] / 4);
            }
            ExpressionKind::Index(base, index) => return self.element_address(base, index),
            _ => unreachable!("`is_in_block` has looked at the expression"),
        };
        let slot = &self.executable.slots[self.slot_of(variable)];
        let row_major = slot.variable.member.as_ref().is_some_and(|member| member.row_major);
        let [first, length] =
            [slot.location.unwrap_or(0), std140::size(&slot.variable.ty, row_major)].map(|bytes| bytes as u32 / 4);
        let bank = uniform_block_bank(slot.block + instance);
        Address { bank, first, length, row_major, offset: 0, displacement: 0.into(), shared: true, step: 1 }
    }

    fn element_address(&mut self, base: ExpressionId, index: ExpressionId) -> Address {
        let (address, value) = (self.address(base), self.evaluate(index)[0]);
        let (count, (stride, address)) = match &self.module()[base].ty {
            Type::Array(element, length) => (*length, (std140::array_stride(element, address.row_major) / 4, address)),
            matrix => (matrix.shape().map(|shape| shape.columns.into()), address.columns()),
        };
        // An array of unstated length takes only constant indices, which gave it its length.
        let element = count.map_or(value, |count| value.min_unsigned(count as i32 - 1));
        let shared = address.shared && (value.is_uniform() || self.is_shared(index));
        Address { displacement: address.displacement + element * stride as i32, shared, ..address }
    }
}
