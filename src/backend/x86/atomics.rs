//! Atomic changes of one word.

use super::assembler::{Assembler, RAX, RCX};
use crate::backend::native::listing::Condition;
use crate::backend::native::target::{General, Mem, Operand, Reg, Target};
use crate::ir::op::Atomic;

/// Instructions of the form `op reg, r/m` on 32 bits.
#[derive(Clone, Copy)]
enum Word {
    Compare,
    And,
    Or,
    Xor,
    MoveIfLess,
    MoveIfGreater,
    MoveIfBelow,
    MoveIfAbove,
    /// These three are atomic.
    Exchange,
    ExchangeAdd,
    CompareExchange,
}

impl Assembler {
    fn word(&mut self, op: Word, reg: Reg, other: impl Into<Operand>) {
        const LOCK: u8 = 0xf0;
        let code: &[u8] = match op {
            Word::Compare => &[0x3b],
            Word::And => &[0x23],
            Word::Or => &[0x0b],
            Word::Xor => &[0x33],
            Word::MoveIfLess => &[0x0f, 0x4c],
            Word::MoveIfGreater => &[0x0f, 0x4f],
            Word::MoveIfBelow => &[0x0f, 0x42],
            Word::MoveIfAbove => &[0x0f, 0x47],
            Word::Exchange => &[0x87],
            Word::ExchangeAdd => &[0x0f, 0xc1],
            Word::CompareExchange => &[0x0f, 0xb1],
        };
        if matches!(op, Word::ExchangeAdd | Word::CompareExchange) {
            self.raw(&[LOCK]);
        }
        self.legacy(false, code, reg, other.into());
    }

    /// See `Target::update_word`.
    pub fn update_atomically(&mut self, kind: Option<Atomic>, operand: Mem, spare: Reg) {
        let word = Mem::at(RCX, 0);
        let combine = match kind {
            None => {
                self.general(General::Load32, RAX, operand);
                self.general(General::Load32, spare, operand.plus(4));
                return self.word(Word::CompareExchange, spare, word);
            }
            Some(kind @ (Atomic::Add | Atomic::Exchange)) => {
                self.general(General::Load32, RAX, operand);
                return self.word(if kind == Atomic::Add { Word::ExchangeAdd } else { Word::Exchange }, RAX, word);
            }
            Some(Atomic::Min) => Word::MoveIfLess,
            Some(Atomic::Max) => Word::MoveIfGreater,
            Some(Atomic::MinUnsigned) => Word::MoveIfBelow,
            Some(Atomic::MaxUnsigned) => Word::MoveIfAbove,
            Some(Atomic::And) => Word::And,
            Some(Atomic::Or) => Word::Or,
            Some(Atomic::Xor) => Word::Xor,
        };
        self.general(General::Load32, RAX, word);
        let again = self.new_label_here();
        self.general(General::Load32, spare, operand);
        self.word(Word::Compare, RAX, spare);
        self.word(combine, spare, RAX);
        self.word(Word::CompareExchange, spare, word);
        self.jump(Condition::NotZero, again);
    }
}
