//! Uniforms, pointers and the accesses through them.
//!
//! Banks are always safe to read. A `Ptr` is not checked: its generator keeps every lane's address valid, masked or
//! not, since reads may be hoisted out of regions.

use std::ops::{Add, Mul, Sub};

use super::builder::{emit, with};
use super::op::{Displacement, Op, Packing, ROW, Root, ScalarOp, Value};
use super::program::BankSpan;
use super::{F32, I32, Lanes, Mask, Update};

/// An array of words that is constant during a draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bank(pub u8);

impl Bank {
    /// The address of `length` words, which a draw then copies.
    pub(crate) fn span(self, first: u32, length: u32) -> Ptr {
        Ptr::at(with(|builder| builder.span(BankSpan { bank: self, first, length })))
    }

    pub fn word(self, position: u32) -> I32 {
        self.span(position, 1).broadcast()
    }

    /// Word `first + index`, with the index held below `length`.
    pub fn word_at(self, first: u32, length: u32, index: I32) -> I32 {
        let index = index.min_unsigned(length.max(1) as i32 - 1);
        match index.constant() {
            Some(index) => self.word(first + index as u32),
            None if index.is_uniform() => self.word_at_shared(first, length, index),
            None => self.span(first, length.max(1)).gather(index, 4),
        }
    }

    /// Like `word_at`, and much faster, for an index that is the same in all lanes, masked or not.
    pub fn word_at_shared(self, first: u32, length: u32, index: I32) -> I32 {
        let index = index.min_unsigned(length.max(1) as i32 - 1);
        self.span(first, length.max(1)).indexed(Scalar::first_lane(index), 4).broadcast()
    }
}

/// A 64-bit integer that all lanes of an item share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scalar(Value);

impl From<i32> for Scalar {
    fn from(constant: i32) -> Scalar {
        Scalar(emit(Op::ScalarConst(constant), &[]))
    }
}

macro_rules! scalar_operators {
    ($($trait:ident $method:ident),*) => {$(
        impl<T: Into<Scalar>> $trait<T> for Scalar {
            type Output = Scalar;

            fn $method(self, other: T) -> Scalar {
                Scalar(emit(Op::Scalar(ScalarOp::$trait), &[self.0, other.into().0]))
            }
        }
    )*};
}

scalar_operators!(Add add, Sub sub, Mul mul);

impl Scalar {
    pub fn first_lane(value: I32) -> Scalar {
        Scalar(emit(Op::FirstLane, &[value.0]))
    }

    /// `(self >> shift) & mask`.
    pub fn field(self, shift: u8, mask: i32) -> Scalar {
        Scalar(emit(Op::ScalarField { shift, mask }, &[self.0]))
    }

    pub fn as_ptr(self) -> Ptr {
        Ptr::at(self.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Ptr {
    base: Value,
    index: Value,
    at: Displacement,
}

impl Ptr {
    fn at(base: Value) -> Ptr {
        Ptr { base, index: Value::NONE, at: Displacement::NONE }
    }

    pub fn root(root: Root) -> Ptr {
        Ptr::at(emit(Op::Root(root), &[]))
    }

    pub fn offset(mut self, bytes: usize) -> Ptr {
        self.at.offset += bytes as i32;
        self
    }

    /// For memory that the kernel may write: broadcasts and gathers then happen where they are asked for.
    pub fn live(mut self) -> Ptr {
        self.at.is_live = true;
        self
    }

    /// The reverse of `live`.
    pub fn settled(mut self) -> Ptr {
        self.at.is_live = false;
        self
    }

    /// Adds `index * scale`, where the scale is 1, 2, 4 or 8.
    pub fn indexed(self, index: Scalar, scale: u8) -> Ptr {
        let plain = self.plain();
        Ptr { index: index.0, at: Displacement { scale, ..plain.at }, ..plain }
    }

    /// The same address with no index.
    fn plain(self) -> Ptr {
        if self.index == Value::NONE {
            return self;
        }
        let index = if self.at.scale == 1 { Scalar(self.index) } else { Scalar(self.index) * i32::from(self.at.scale) };
        Ptr { at: Displacement { scale: 1, ..self.at }, ..Ptr::at((Scalar(self.base) + index).0) }
    }

    pub fn address(self) -> Scalar {
        let plain = self.plain();
        Scalar(plain.base) + plain.at.offset
    }

    /// Reads an unsigned integer of 1, 2, 4 or 8 bytes.
    pub fn scalar(self, bytes: u8) -> Scalar {
        Scalar(emit(Op::ReadScalar { bytes, at: self.at }, &[self.base, self.index]))
    }

    pub fn pointer(self) -> Ptr {
        self.scalar(8).as_ptr()
    }

    pub fn broadcast(self) -> I32 {
        I32(emit(Op::Broadcast(self.at), &[self.base, self.index]))
    }

    pub fn float(self) -> F32 {
        self.broadcast().as_f32()
    }

    /// Each lane's word at `index * scale`. The index is below 2^31.
    pub fn gather(self, index: I32, scale: u8) -> I32 {
        let plain = self.plain();
        I32(emit(Op::Gather(Displacement { scale, ..plain.at }), &[plain.base, index.0]))
    }

    fn gather_wide(self, index: I32, scale: u8, bytes: u8, first: u8) -> I32 {
        let plain = self.plain();
        I32(emit(Op::GatherWide { bytes, first, at: Displacement { scale, ..plain.at } }, &[plain.base, index.0]))
    }

    /// Like `gather`, with the next word too, for about the same cost.
    pub fn gather2(self, index: I32, scale: u8) -> [I32; 2] {
        I32::deinterleave([0, 2].map(|first| self.gather_wide(index, scale, 8, first)))
    }

    pub fn gather4(self, index: I32, scale: u8) -> [I32; 4] {
        I32::transpose([0, 1, 2, 3].map(|first| self.gather_wide(index, scale, 16, first)))
    }

    /// Stores the first 1, 2, 4, 8 or 16 bytes of each lane's words, for the lanes that are set.
    pub fn scatter(self, index: I32, scale: u8, bytes: u8, words: [I32; 4], lanes: Mask) {
        let pieces = match bytes {
            16 => I32::transpose(words).to_vec(),
            8 => I32::interleave([words[0], words[1]]).to_vec(),
            _ => vec![words[0]],
        };
        for (&piece, first) in pieces.iter().zip((0..).step_by(ROW / pieces.len())) {
            self.in_each_lane(index, scale, lanes, piece, |at| Op::Scatter { bytes, first, at });
        }
    }

    /// Returns the words that were there. Their addresses are multiples of four.
    pub fn update(self, index: I32, scale: u8, update: Update, lanes: Mask) -> I32 {
        match update {
            Update::Combine(op, operand) => self.in_each_lane(index, scale, lanes, operand, |at| Op::Atomic(op, at)),
            Update::CompareExchange { expected, new } => {
                let [low, high] = I32::interleave([expected, new]);
                let exchange = |(first, pairs)| {
                    self.in_each_lane(index, scale, lanes, pairs, |at| Op::CompareExchange { first, at })
                };
                I32::deinterleave([(0, low), (2, high)].map(exchange))[0]
            }
        }
    }

    fn in_each_lane(self, index: I32, scale: u8, lanes: Mask, operand: I32, op: impl Fn(Displacement) -> Op) -> I32 {
        if lanes.constant() == Some(false) {
            return 0.into();
        }
        let (plain, index) = (self.plain(), index | (!lanes).bits());
        I32(emit(op(Displacement { scale, ..plain.at }), &[plain.base, index.0, operand.0]))
    }

    /// Each lane's word from a table of 16.
    pub fn lookup(self, index: I32) -> I32 {
        if let Some(index) = index.constant() {
            return self.offset((index & 15) as usize * 4).broadcast();
        }
        let plain = self.plain();
        I32(emit(Op::Lookup(plain.at.offset), &[plain.base, index.0]))
    }

    pub fn load(self, packing: Packing) -> I32 {
        I32(emit(Op::Load(packing, self.at), &[self.base, self.index]))
    }

    pub fn store(self, packing: Packing, value: I32) {
        emit(Op::Store(packing, self.at), &[self.base, self.index, value.0]);
    }

    pub fn store_mask(self, lanes: Mask) {
        self.store(Packing::Bits, lanes.bits());
    }

    /// For `Packing::Rows`: the first row here, the second `pitch` bytes on.
    pub fn rows(self, pitch: Scalar) -> Ptr {
        self.indexed(pitch, 1)
    }
}
