//! Constant folding and algebraic identities.
//!
//! The float identities ignore the sign of zero, and `0 * x` is 0 for any x, as OpenGL allows; `ir::exactly`
//! turns those off. They apply before any back end sees the program, so all back ends still agree.

use super::builder::Builder;
use super::op::{self, Binary, Inst, Op, RowOp, ScalarOp, Value};

const ONE: u32 = 1f32.to_bits();
const ALL: u32 = u32::MAX;

impl Builder {
    /// Returns a value that equals `inst`, or puts its operands in canonical order.
    pub fn simplify(&mut self, inst: &mut Inst) -> Option<Value> {
        if matches!(inst.op, Op::Binary(op) if op.commutes()) || matches!(inst.op, Op::MulAdd | Op::NegMulAdd) {
            // Constants come last.
            let rank = |value| (self.constant(value).is_some(), value);
            if rank(inst.args[0]) > rank(inst.args[1]) {
                inst.args.swap(0, 1);
            }
        }
        let [a, b, c] = inst.args;
        let folded = match (inst.op, inst.args.map(|value| self.constant(value))) {
            (Op::Unary(op), [Some(x), ..]) => op.apply(x),
            (Op::Binary(op), [Some(x), Some(y), _]) => op.apply(x, y),
            (Op::Shift(op, count), [Some(x), ..]) => op.apply(x, count),
            (Op::MulAdd, [Some(x), Some(y), Some(z)]) => op::mul_add(x, y, z),
            (Op::NegMulAdd, [Some(x), Some(y), Some(z)]) => op::neg_mul_add(x, y, z),
            (Op::SwapRows, [Some(x), ..]) => x,
            (Op::Row(RowOp::Shuffle(_)), [Some(x), Some(y), _]) if x == y => x,

            (Op::Binary(op), [x, y, _]) => return self.simplify_binary(op, [a, b], [x, y]),
            (Op::Shift(_, 0), _) => return Some(a),
            (Op::Row(RowOp::InterleaveLow), _) => return self.deinterleaved(a, b).map(|[low, _]| low),
            (Op::Row(RowOp::InterleaveHigh), _) => return self.deinterleaved(a, b).map(|[_, high]| high),
            (Op::MulAdd | Op::NegMulAdd, [_, Some(0), _]) if !self.exact => return Some(c),
            (Op::MulAdd, [_, Some(ONE), _]) => return Some(self.emit(Op::Binary(Binary::AddF), &[a, c])),
            (Op::NegMulAdd, [_, Some(ONE), _]) => return Some(self.emit(Op::Binary(Binary::SubF), &[c, a])),
            (Op::MulAdd, [_, _, Some(0)]) if !self.exact => return Some(self.emit(Op::Binary(Binary::MulF), &[a, b])),
            (Op::Select, known) => return self.simplify_select([a, b, c], known),
            (Op::Scalar(ScalarOp::Add), _) if self.insts[b.index()].op == Op::ScalarConst(0) => return Some(a),
            _ => return None,
        };
        Some(self.splat(folded))
    }

    fn simplify_binary(&mut self, op: Binary, [a, b]: [Value; 2], known: [Option<u32>; 2]) -> Option<Value> {
        use Binary::*;
        match (op, known) {
            (AddF | MulF, [_, Some(0)]) if self.exact => None,
            (AddF | SubF | Add | Sub | Or | Xor | Add16 | Sub16 | Sub8 | AddSaturate8 | SubSaturate8, [_, Some(0)]) => {
                Some(a)
            }
            (MulF | DivF, [_, Some(ONE)]) | (Mul, [_, Some(1)]) | (And, [_, Some(ALL)]) => Some(a),
            (MulF | Mul | And | AndNot | MulLow16 | MulHigh16 | MulRound16, [_, Some(0)]) => Some(b),
            (Or, [_, Some(ALL)]) | (AndNot, [Some(0), _]) => Some(b),
            (AndNot, [Some(ALL), _]) => Some(self.splat(0)),
            (ShiftLeft, [_, Some(count @ 0..32)]) => Some(self.emit(Op::Shift(op::Shift::Left, count as u8), &[a])),
            (ShiftRight, [_, Some(count @ 0..32)]) => Some(self.emit(Op::Shift(op::Shift::Right, count as u8), &[a])),
            (ShiftRightSigned, [_, Some(count)]) => {
                Some(self.emit(Op::Shift(op::Shift::RightSigned, count.min(31) as u8), &[a]))
            }
            (Mul, [_, Some(factor)]) if factor.is_power_of_two() => {
                Some(self.emit(Op::Shift(op::Shift::Left, factor.trailing_zeros() as u8), &[a]))
            }
            (Xor, [_, Some(ALL)]) => self.inverted(a),
            (And | Or | Min | Max | MinF | MaxF, _) if a == b => Some(a),
            (Xor | Sub | AndNot | Gt, _) if a == b => Some(self.splat(0)),
            (Eq, _) if a == b => Some(self.splat(ALL)),
            (And, [_, Some(mask)]) if self.possible_bits(a) & !mask == 0 => Some(a),
            (And, _) => {
                let (inverted, other) = self.inverted(a).zip(Some(b)).or(self.inverted(b).zip(Some(a)))?;
                Some(self.emit(Op::Binary(AndNot), &[inverted, other]))
            }
            _ => None,
        }
    }

    fn simplify_select(&mut self, [mask, yes, no]: [Value; 3], known: [Option<u32>; 3]) -> Option<Value> {
        match known {
            [Some(0), ..] => Some(no),
            [Some(_), ..] => Some(yes),
            _ if yes == no => Some(yes),
            [_, _, Some(0)] => Some(self.emit(Op::Binary(Binary::And), &[mask, yes])),
            [_, Some(0), _] => Some(self.emit(Op::Binary(Binary::AndNot), &[mask, no])),
            [_, Some(ALL), _] => Some(self.emit(Op::Binary(Binary::Or), &[mask, no])),
            _ => self.inverted(mask).map(|mask| self.emit(Op::Select, &[mask, no, yes])),
        }
    }

    /// The two values of which these are the even and the odd lanes. So doubles stay in pairs between operations.
    fn deinterleaved(&self, even: Value, odd: Value) -> Option<[Value; 2]> {
        let [even, odd] = [even, odd].map(|value| self.insts[value.index()]);
        let is_split = [even.op, odd.op] == [0b10_00_10_00, 0b11_01_11_01].map(|picks| Op::Row(RowOp::Shuffle(picks)));
        (is_split && even.args == odd.args).then_some([even.args[0], even.args[1]])
    }

    /// Those that are not sure to be clear.
    fn possible_bits(&self, value: Value) -> u32 {
        match self.insts[value.index()].op {
            Op::Shift(op::Shift::Right, count) => ALL.unbounded_shr(count.into()),
            _ => ALL,
        }
    }

    /// `x`, if the value is `!x`.
    fn inverted(&self, value: Value) -> Option<Value> {
        let Inst { op, args } = self.insts[value.index()];
        (op == Op::Binary(Binary::Xor) && self.constant(args[1]) == Some(ALL)).then_some(args[0])
    }
}
