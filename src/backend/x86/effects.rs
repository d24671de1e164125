//! Scatters and atomics as machine code, lane by lane.

use super::assembler::{Condition, General, RAX, RCX, RSP, Width};
use super::conventions::{Code, SCRATCH};
use super::opcodes;
use crate::backend::native::target::{Mem, Reg};
use crate::ir::LANES;
use crate::ir::op::{Atomic, Binary, Displacement, Inst, Op, ROW, Value};

/// Takes the stores of the lanes that do nothing, which spares a branch. It is in the stack's red zone.
const DUMP: Mem = Mem::at(RSP, -16);

/// Of one half: the lanes that an instruction on pieces of this many words serves, each with its piece's first lane.
fn pieces(half: usize, words: usize, first: u8) -> impl Iterator<Item = (usize, usize)> {
    let lane = move |piece: usize| piece / ROW * ROW + usize::from(first) + piece % ROW / words;
    (half * LANES..(half + 1) * LANES).step_by(words).map(move |piece| (lane(piece), piece))
}

impl Code<'_> {
    /// Puts a lane's address in `to`, and sets the sign flag if the lane does nothing.
    fn find_place(&mut self, to: Reg, base: Reg, index: Mem, at: Displacement) {
        self.asm.general(General::Load32, to, index);
        self.asm.general(General::Test, to, to);
        self.asm.general(General::Address, to, Mem { index: Some((to, at.scale)), ..Mem::at(base, at.offset) });
    }

    pub fn lower_scatter(
        &mut self,
        Inst { args: [base, indices, value], .. }: Inst,
        bytes: u8,
        first: u8,
        at: Displacement,
    ) {
        let (indices, value) = (self.home(indices, 0), self.home(value, 0));
        for half in 0..self.halves() {
            let (base, dump) = (self.register(base, half), self.fresh_scalar());
            self.asm.general(General::Address, dump, DUMP);
            for (lane, piece) in pieces(half, bytes.div_ceil(4).into(), first) {
                self.find_place(RAX, base, indices.plus(4 * lane), at);
                self.asm.general(General::MoveIfNegative, RAX, dump);
                self.copy_bytes(Mem::at(RAX, 0), value.plus(4 * piece), bytes);
            }
            self.unlock_scalars();
        }
    }

    /// Uses RCX.
    fn copy_bytes(&mut self, to: Mem, from: Mem, bytes: u8) {
        let (load, store) = match bytes {
            1 => (General::Load32, General::Store8),
            2 => (General::Load32, General::Store16),
            4 => (General::Load32, General::Store32),
            8 => (General::Load64, General::Store64),
            _ => {
                self.asm.vector(opcodes::LOAD, Width::Xmm, SCRATCH[0], 0, from);
                return self.asm.vector(opcodes::STORE, Width::Xmm, SCRATCH[0], 0, to);
            }
        };
        self.asm.general(load, RCX, from);
        self.asm.general(store, RCX, to);
    }

    /// The result is put together in its home.
    pub fn lower_atomic(&mut self, Inst { op, args: [base, indices, operand] }: Inst) {
        let (kind, words, first, at) = match op {
            Op::Atomic(kind, at) => (Some(kind), 1, 0, at),
            Op::CompareExchange { first, at } => (None, 2, first, at),
            _ => unreachable!("{op:?} is not atomic"),
        };
        let [indices, operand, old] = [indices, operand, Value(self.position as u32)].map(|value| self.home(value, 0));
        let (result, spare, done) = (self.fresh_vector(), self.fresh_scalar(), self.asm.new_label());
        let bases: Vec<Reg> = (0..self.halves()).map(|half| self.register(base, half)).collect();
        self.asm.vector(opcodes::binary(Binary::Xor), self.asm.width, result, result, result);
        self.asm.vector(opcodes::STORE, self.asm.width, result, 0, old);
        for (half, base) in bases.into_iter().enumerate() {
            if half == 1 {
                // An odd item out is in both halves. It acts once, and the second half must go on like the first.
                let is_distinct = self.asm.new_label();
                self.asm.general(General::Load64, RAX, self.item_address(0));
                self.asm.general(General::Compare, RAX, self.item_address(1));
                self.asm.jump(Condition::NotZero, is_distinct);
                (0..2).for_each(|row| self.copy_bytes(old.plus(4 * (LANES + row * ROW)), old.plus(4 * row * ROW), 16));
                self.asm.jump(Condition::Always, done);
                self.asm.label(is_distinct);
            }
            for (lane, piece) in pieces(half, words, first) {
                let skip = self.asm.new_label();
                self.find_place(RCX, base, indices.plus(4 * lane), at);
                self.asm.jump(Condition::Negative, skip);
                self.update_word(kind, operand.plus(4 * piece), spare);
                (piece..piece + words).for_each(|lane| self.asm.general(General::Store32, RAX, old.plus(4 * lane)));
                self.asm.label(skip);
            }
        }
        self.asm.label(done);
        self.asm.vector(opcodes::LOAD, self.asm.width, result, 0, old);
        self.define(0, result);
    }

    /// Changes the word at RCX, and leaves what it was in RAX. With no `kind` it compares and exchanges.
    fn update_word(&mut self, kind: Option<Atomic>, operand: Mem, spare: Reg) {
        let word = Mem::at(RCX, 0);
        let combine = match kind {
            None => {
                self.asm.general(General::Load32, RAX, operand);
                self.asm.general(General::Load32, spare, operand.plus(4));
                return self.asm.general(General::CompareExchange, spare, word);
            }
            Some(kind @ (Atomic::Add | Atomic::Exchange)) => {
                self.asm.general(General::Load32, RAX, operand);
                return self.asm.general(
                    if kind == Atomic::Add { General::ExchangeAdd } else { General::Exchange },
                    RAX,
                    word,
                );
            }
            Some(Atomic::Min) => General::MoveIfLess,
            Some(Atomic::Max) => General::MoveIfGreater,
            Some(Atomic::MinUnsigned) => General::MoveIfBelow,
            Some(Atomic::MaxUnsigned) => General::MoveIfAbove,
            Some(Atomic::And) => General::And,
            Some(Atomic::Or) => General::Or,
            Some(Atomic::Xor) => General::Xor,
        };
        self.asm.general(General::Load32, RAX, word);
        let again = self.asm.new_label_here();
        self.asm.general(General::Load32, spare, operand);
        self.asm.general(General::CompareWords, RAX, spare);
        self.asm.general(combine, spare, RAX);
        self.asm.general(General::CompareExchange, spare, word);
        self.asm.jump(Condition::NotZero, again);
    }
}
