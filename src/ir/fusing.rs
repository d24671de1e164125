//! Arithmetic that may round otherwise than its separate steps would, as GLSL allows where nothing is `precise`.
//!
//! The outcome depends only on the expression and on which of its terms vary, so two shaders that have the same one
//! agree. Under `ir::exactly` these are the plain operators.

use super::builder::with;
use super::lanes::{F32, I32};
use super::op::{Binary, Inst, Level, Op, Shift, Unary, Value};

fn inst_of(value: Value) -> Inst {
    with(|builder| builder.insts[value.index()])
}

impl I32 {
    /// For a steady value that stands in for a varying one. What follows from it is hoisted, yet rounds as it would.
    pub fn as_if_varying(self) -> I32 {
        with(|builder| builder.seeming_levels[self.0.index()] = Level::Item);
        self
    }
}

impl F32 {
    fn level(self) -> Level {
        with(|builder| builder.seeming_levels[self.0.index()])
    }

    /// Those of a product, with the one that varies most first.
    fn factors(self) -> Option<[F32; 2]> {
        let Inst { op, args: [a, b, _] } = inst_of(self.0);
        let [a, b] = [F32(a), F32(b)];
        let may_fuse = op == Op::Binary(Binary::MulF) && !with(|builder| builder.exact);
        may_fuse.then(|| if a.level() < b.level() { [b, a] } else { [a, b] })
    }

    /// Of a product that varies as much as `other`. One that is hoisted costs nothing as it is.
    fn factors_beside(self, other: F32) -> Option<[F32; 2]> {
        self.factors().filter(|_| self.level() >= other.level())
    }

    pub fn plus(self, other: F32) -> F32 {
        match (self.factors_beside(other), other.factors_beside(self)) {
            (_, Some([a, b])) => a.mul_add(b, self),
            (Some([a, b]), _) => a.mul_add(b, other),
            _ => self + other,
        }
    }

    /// A difference of two products stays as it is, so that equal ones cancel.
    pub fn minus(self, other: F32) -> F32 {
        match (self.factors_beside(other), other.factors_beside(self)) {
            (None, Some([a, b])) => a.neg_mul_add(b, self),
            (Some([a, b]), None) if other.level() < self.level() => a.mul_add(b, -other),
            _ => self - other,
        }
    }

    /// Factors that are hoisted meet each other first.
    pub fn times(self, other: F32) -> F32 {
        let (varying, steady) = if self.level() < other.level() { (other, self) } else { (self, other) };
        match varying.factors() {
            Some([a, b]) if a.level() == Level::Item && b.level().max(steady.level()) < Level::Item => a * (b * steady),
            _ => self * other,
        }
    }

    /// The integer of up to 16 bits that this was converted from, if it was.
    pub fn as_small_integer(self) -> Option<I32> {
        let Inst { op, args: [integer, ..] } = inst_of(self.0);
        let is_small = |Inst { op, args: [_, mask, _] }| match op {
            Op::Binary(Binary::And) => matches!(I32(mask).constant(), Some(0..=0xffff)),
            _ => matches!(op, Op::Shift(Shift::Right, 16..)),
        };
        (op == Op::Unary(Unary::IntToFloat) && is_small(inst_of(integer))).then_some(I32(integer))
    }
}
