//! A program's arithmetic as machine code, one row after the other.
//!
//! The IR follows x86 where the two differ: in the minimum of a NaN, in a conversion that overflows, and in a shift by
//! more than a word. Those take a few instructions here.

use super::assembler::Assembler;
use super::opcodes::{self, Like, Opcode, low, on_doubles};
use super::target::{Code, LEAST_INTEGER, SCRATCH, TWO_TO_31, rows};
use crate::backend::native::target::Reg;
use crate::ir::op::{Binary, Inst, Op, RowOp, Unary, Value};

impl Code<'_> {
    /// `None` for an instruction that reads memory.
    pub fn lower_arithmetic(&mut self, inst @ Inst { op, args: [a, b, c] }: Inst) -> Option<Reg> {
        // Loading one operand must not evict another.
        inst.operands().for_each(|value| self.keep(value));
        Some(match op {
            Op::Unary(op) => self.by_row([a], |asm, to, [a]| asm.unary(op, to, a)),
            Op::Binary(op) => self.by_row([a, b], |asm, to, [a, b]| asm.binary(op, std::convert::identity, to, [a, b])),
            Op::Shift(op, count) => self.by_row([a], |asm, to, [a]| asm.emit(opcodes::shift(op, count), to, a, 0)),
            Op::Row(op) => self.by_row([a, b], |asm, to, [a, b]| asm.row(op, to, a, b)),
            Op::Select => self.by_row([a, b, c], Assembler::select),
            Op::MulAdd => self.accumulate(opcodes::MUL_ADD, [a, b, c]),
            Op::NegMulAdd => self.accumulate(opcodes::MUL_SUB, [a, b, c]),
            Op::SwapRows => {
                let (from, result) = (self.register(a, 0), self.fresh_vector());
                (0..2).for_each(|row| self.asm.move_row(rows(result)[row], rows(from)[1 - row]));
                result
            }
            Op::Double(op) => match opcodes::like(op) {
                Like::Unary(op) => self.by_row([a], |asm, to, [a]| asm.emit(on_doubles(opcodes::unary(op)), to, a, 0)),
                Like::Binary(op) => self.by_row([a, b], |asm, to, [a, b]| asm.binary(op, on_doubles, to, [a, b])),
                Like::MulAdd => self.accumulate(on_doubles(opcodes::MUL_ADD), [a, b, c]),
            },
            _ => return None,
        })
    }

    /// The result's register may be that of any operand.
    fn by_row<const N: usize>(&mut self, operands: [Value; N], emit: impl Fn(&mut Assembler, Reg, [Reg; N])) -> Reg {
        let (operands, result) = (operands.map(|value| self.register(value, 0)), self.result_vector());
        (0..2).for_each(|row| emit(&mut self.asm, rows(result)[row], operands.map(|operand| rows(operand)[row])));
        result
    }

    fn accumulate(&mut self, opcode: Opcode, [a, b, sum]: [Value; 3]) -> Reg {
        let (a, b, result) = (self.register(a, 0), self.register(b, 0), self.overwritable(sum, 0));
        (0..2).for_each(|row| self.asm.emit(opcode, rows(result)[row], rows(a)[row], rows(b)[row]));
        result
    }
}

impl Assembler {
    fn unary(&mut self, op: Unary, to: Reg, a: Reg) {
        let (opcode, between) = (opcodes::unary(op), SCRATCH[0]);
        match op {
            Unary::RoundToInt | Unary::TruncateToInt => {
                self.emit(opcodes::GREATER_FLOATS, between, TWO_TO_31, a);
                self.emit(opcode, to, a, 0);
                self.emit(opcodes::INSERT_IF_CLEAR, to, LEAST_INTEGER, between);
            }
            Unary::HalfToFloat => {
                self.emit(low(opcodes::NARROW_WORDS), between, a, 0);
                self.emit(opcode, to, between, 0);
            }
            Unary::FloatToHalf => {
                self.emit(opcode, between, a, 0);
                self.emit(low(opcodes::WIDEN_HALVES), to, between, 0);
            }
            _ => self.emit(opcode, to, a, 0),
        }
    }

    fn binary(&mut self, op: Binary, sized: fn(Opcode) -> Opcode, to: Reg, [a, b]: [Reg; 2]) {
        let (opcode, is_reversed) = opcodes::binary(op);
        let (opcode, [left, right]) = (sized(opcode), if is_reversed { [b, a] } else { [a, b] });
        let [first, second] = SCRATCH;
        match op {
            Binary::MinF | Binary::MaxF => {
                let mask = if to == a || to == b { first } else { to };
                self.emit(opcode, mask, left, right);
                self.select(to, [mask, a, b]);
            }
            Binary::NeF => {
                self.emit(opcode, to, a, b);
                self.emit(opcodes::NOT, to, to, 0);
            }
            // Only the low byte of a count is read, and a negative one shifts right.
            Binary::ShiftLeft | Binary::ShiftRight | Binary::ShiftRightSigned => {
                self.emit(opcodes::words_of(32, 0), first, 0, 0);
                self.emit(opcodes::binary(Binary::MinUnsigned).0, first, first, b);
                if op != Binary::ShiftLeft {
                    self.emit(opcodes::NEGATE, first, first, 0);
                }
                self.emit(opcode, to, a, first);
            }
            Binary::MulHigh16 => {
                self.emit(low(opcode), first, a, b);
                self.emit(opcode, second, a, b);
                self.emit(opcodes::ODD_HALVES, to, first, second);
            }
            _ => self.emit(opcode, to, left, right),
        }
    }

    fn select(&mut self, to: Reg, [mask, yes, no]: [Reg; 3]) {
        if to == yes {
            self.emit(opcodes::INSERT_IF_CLEAR, to, no, mask);
        } else if to == no {
            self.emit(opcodes::INSERT_IF_SET, to, yes, mask);
        } else {
            self.move_row(to, mask);
            self.emit(opcodes::SELECT, to, yes, no);
        }
    }

    fn row(&mut self, op: RowOp, to: Reg, a: Reg, b: Reg) {
        match op {
            RowOp::InterleaveLow => self.emit(opcodes::INTERLEAVE[0], to, a, b),
            RowOp::InterleaveHigh => self.emit(opcodes::INTERLEAVE[1], to, a, b),
            RowOp::Shuffle(picks) => self.shuffle([0, 2, 4, 6].map(|shift| picks >> shift & 3), to, a, b),
            RowOp::Narrow32 | RowOp::Narrow16 => {
                let opcode = if op == RowOp::Narrow32 { opcodes::SATURATE_WORDS } else { opcodes::SATURATE_TO_BYTES };
                let whole = if to == b { SCRATCH[0] } else { to };
                self.emit(low(opcode), whole, a, 0);
                self.emit(opcode, whole, b, 0);
                self.move_row(to, whole);
            }
            RowOp::PickBytes => {
                self.emit(opcodes::bytes_of(0x8f), SCRATCH[0], 0, 0);
                self.emit(opcodes::AND, SCRATCH[0], SCRATCH[0], b);
                self.emit(opcodes::PICK, to, a, SCRATCH[0]);
            }
        }
    }

    fn shuffle(&mut self, lanes: [u8; 4], to: Reg, a: Reg, b: Reg) {
        if let Some(opcode) = opcodes::shuffle(lanes, a == b) {
            return self.emit(opcode, to, a, b);
        }
        if lanes == [1, 0, 3, 2] && a == b {
            return self.emit(opcodes::SWAP_PAIRS, to, a, 0);
        }
        for ((place, lane), from) in (0..).zip(lanes).zip([a, a, b, b]) {
            self.emit(opcodes::move_lane(place, lane.into()), SCRATCH[0], from, 0);
        }
        self.move_row(to, SCRATCH[0]);
    }
}
