//! Scatters and atomics as machine code, lane by lane.

use super::listing::Condition;
use super::registers::Registers;
use super::roles::{DUMP, SPARE, TEMPORARY};
use super::target::{Class, General, Immediate, Mem, Reg, Target};
use crate::ir::LANES;
use crate::ir::op::{Displacement, Inst, Op, ROW, Value};

/// Of one half: the lanes that an instruction on pieces of this many words serves, each with its piece's first lane.
fn pieces(half: usize, words: usize, first: u8) -> impl Iterator<Item = (usize, usize)> {
    let lane = move |piece: usize| piece / ROW * ROW + usize::from(first) + piece % ROW / words;
    (half * LANES..(half + 1) * LANES).step_by(words).map(move |piece| (lane(piece), piece))
}

impl<T: Target> Registers<'_, T> {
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
                self.find_place(TEMPORARY, base, indices.plus(4 * lane), at);
                self.asm.general(General::MoveIfNegative, TEMPORARY, dump);
                self.copy_bytes(Mem::at(TEMPORARY, 0), value.plus(4 * piece), bytes);
            }
            self.unlock_scalars();
        }
    }

    /// Uses `SPARE`.
    fn copy_bytes(&mut self, to: Mem, from: Mem, bytes: u8) {
        let (load, store) = match bytes {
            1 => (General::Load32, General::Store8),
            2 => (General::Load32, General::Store16),
            4 => (General::Load32, General::Store32),
            8 => (General::Load64, General::Store64),
            _ => return self.asm.copy_row(to, from),
        };
        self.asm.general(load, SPARE, from);
        self.asm.general(store, SPARE, to);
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
        self.asm.immediate(Immediate::Move, TEMPORARY, 0);
        (0..self.machine.vector_bytes())
            .step_by(8)
            .for_each(|at| self.asm.general(General::Store64, TEMPORARY, old.plus(at)));
        for (half, base) in bases.into_iter().enumerate() {
            if half == 1 {
                // An odd item out is in both halves. It acts once, and the second half must go on like the first.
                let is_distinct = self.asm.new_label();
                self.asm.general(General::Load64, TEMPORARY, self.item_address(0));
                self.asm.general(General::Compare, TEMPORARY, self.item_address(1));
                self.asm.jump(Condition::NotZero, is_distinct);
                (0..2).for_each(|row| self.copy_bytes(old.plus(4 * (LANES + row * ROW)), old.plus(4 * row * ROW), 16));
                self.asm.jump(Condition::Always, done);
                self.asm.label(is_distinct);
            }
            for (lane, piece) in pieces(half, words, first) {
                let skip = self.asm.new_label();
                self.find_place(SPARE, base, indices.plus(4 * lane), at);
                self.asm.jump(Condition::Negative, skip);
                self.asm.update_word(kind, operand.plus(4 * piece), spare);
                (piece..piece + words)
                    .for_each(|lane| self.asm.general(General::Store32, TEMPORARY, old.plus(4 * lane)));
                self.asm.label(skip);
            }
        }
        self.asm.label(done);
        self.asm.copy(Class::Vector, result, old.into());
        self.define(0, result);
    }
}
