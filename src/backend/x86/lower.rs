//! A program's arithmetic as machine code.

use super::assembler::Width;
use super::opcodes::{self, Opcode};
use super::target::{Code, LOW_HALVES, SCRATCH, SCRATCH_MASK};
use crate::backend::native::target::{Operand, Reg};
use crate::ir::double::DoubleOp;
use crate::ir::op::{Inst, Op, RowOp, Unary, Value};

impl Code<'_> {
    /// `None` for an instruction that reads memory.
    pub fn lower_arithmetic(&mut self, Inst { op, args: [a, b, c] }: Inst) -> Option<Reg> {
        let avx512 = self.asm.width == Width::Zmm;
        Some(match op {
            Op::Unary(op @ Unary::HalfToFloat) => {
                let (source, packed) = (self.register(a, 0), SCRATCH[0]);
                if avx512 {
                    self.asm.vector(opcodes::NARROW_WORDS, Width::Zmm, source, 0, packed);
                } else {
                    self.asm.vector(opcodes::row(RowOp::PickBytes), Width::Ymm, packed, source, LOW_HALVES);
                    self.asm.vector(opcodes::PERMUTE_64.with(0b10_00), Width::Ymm, packed, 0, packed);
                }
                self.compute(opcodes::unary(op), 0, packed.into())
            }
            Op::Unary(op @ Unary::FloatToHalf) => {
                let (source, packed) = (self.register(a, 0), SCRATCH[0]);
                self.asm.vector(opcodes::unary(op), self.asm.width, source, 0, packed);
                self.compute(opcodes::WIDEN_HALVES, 0, packed.into())
            }
            Op::Unary(op) => {
                let operand = self.operand(a, 0);
                self.compute(opcodes::unary(op), 0, operand)
            }
            Op::Binary(op) => {
                if let Some(result) = self.lower_mask_logic(op, a, b) {
                    return Some(result);
                }
                let (a, b) = if op.commutes() && !self.is_in_register(a) { (b, a) } else { (a, b) };
                let (left, right) = self.operands_for(opcodes::binary(op), a, b);
                match avx512 && opcodes::is_comparison(op) {
                    true => self.compute_mask(opcodes::binary(op), Width::Zmm, left, right),
                    false => self.compute(opcodes::binary(op), left, right),
                }
            }
            Op::Row(op) => {
                let (left, right) = self.operands_for(opcodes::row(op), a, b);
                self.compute(opcodes::row(op), left, right)
            }
            Op::Shift(op, count) => {
                let (source, (opcode, extension)) = (self.register(a, 0), opcodes::shift(op, count));
                let result = self.result_vector();
                self.asm.vector(opcode, self.asm.width, extension, result, source);
                result
            }
            Op::SwapRows => {
                let source = self.register(a, 0);
                let opcode =
                    if avx512 { opcodes::SHUFFLE_128.with(0b10_11_00_01) } else { opcodes::PERMUTE_128.with(1) };
                self.compute(opcode, source, source.into())
            }
            Op::Select => self.lower_select([a, b, c]),
            Op::Double(DoubleOp::MulAdd) => self.lower_fma(opcodes::FMA_DOUBLE, [a, b, c]),
            Op::Double(op) if b == Value::NONE => {
                let source = self.register(a, 0);
                self.compute(opcodes::double(op), 0, source.into())
            }
            Op::Double(op) => {
                let (left, right) = self.operands_for(opcodes::double(op), a, b);
                if !(avx512 && matches!(op, DoubleOp::Eq | DoubleOp::Lt | DoubleOp::Le)) {
                    return Some(self.compute(opcodes::double(op), left, right));
                }
                self.asm.vector(opcodes::double(op), self.asm.width, SCRATCH_MASK, left, right);
                self.compute(opcodes::MASK_TO_PAIRS, 0, SCRATCH_MASK.into())
            }
            Op::MulAdd => self.lower_fma(opcodes::FMA, [a, b, c]),
            Op::NegMulAdd => self.lower_fma(opcodes::NEGATED_FMA, [a, b, c]),
            _ => return None,
        })
    }

    pub fn register_and_operand(&mut self, left: Value, right: Value) -> (Reg, Operand) {
        self.keep(right);
        (self.register(left, 0), self.operand(right, 0))
    }

    /// Like `register_and_operand`, for an instruction that may not be able to spread a word over its lanes.
    fn operands_for(&mut self, opcode: Opcode, left: Value, right: Value) -> (Reg, Operand) {
        self.keep(left);
        if !opcode.spreads_words() && self.plan.homes.of(right).is_word {
            self.register(right, 0);
        }
        self.register_and_operand(left, right)
    }

    pub fn compute(&mut self, opcode: Opcode, left: Reg, right: Operand) -> Reg {
        let result = self.result_vector();
        self.asm.vector(opcode, self.asm.width, result, left, right);
        result
    }

    /// The instruction overwrites an operand, so this picks the form that overwrites one that is no longer needed.
    fn lower_fma(&mut self, opcode: Opcode, [a, b, c]: [Value; 3]) -> Reg {
        let [a_dies, b_dies, c_dies] = [a, b, c].map(|value| self.reusable(value, 0).is_some());
        let (a, b) = if b_dies && !a_dies || !self.is_in_register(a) { (b, a) } else { (a, b) };
        let (form, overwritten, left, right) = match (a_dies || b_dies) && !c_dies {
            false if self.is_in_register(c) && !c_dies && !self.is_in_register(b) => (opcodes::TO_213, b, a, c),
            false => (opcodes::TO_231, c, a, b),
            true if self.is_in_register(b) => (opcodes::TO_213, a, b, c),
            true => (0, a, c, b),
        };
        let (left, right) = self.operands_for(opcode, left, right);
        let result = self.overwritable(overwritten, 0);
        self.asm.vector(Opcode { code: opcode.code + form, ..opcode }, self.asm.width, result, left, right);
        result
    }
}
