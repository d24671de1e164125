//! Comparisons, selects and tests of masks.
//!
//! AVX-512 compares into a mask register. While a mask is still there it is used from there, and its expansion into a
//! vector is dropped unless something else needs it.

use super::assembler::{RAX, Width};
use super::opcodes::{self, Opcode};
use super::target::{Code, SCRATCH, SCRATCH_MASK};
use crate::backend::native::registers::Optional;
use crate::backend::native::target::{Operand, Reg, Target};
use crate::ir::op::{Binary, Value};

/// What `vpternlogd` takes each of its operands to be.
const TRUTH: [u8; 3] = [0xf0, 0xcc, 0xaa];

impl Code<'_> {
    fn mask_register(&self, mask: Value) -> Option<Reg> {
        self.predicate(mask).map(|number| SCRATCH_MASK + 1 + number as Reg)
    }

    /// For an instruction that writes a mask register.
    pub fn compute_mask(&mut self, opcode: Opcode, width: Width, left: Reg, right: Operand) -> Reg {
        let mask = SCRATCH_MASK + 1 + self.new_predicate() as Reg;
        self.asm.vector(opcode, width, mask, left, right);
        let (result, key) = (self.result_vector(), self.optional(0, Optional::Expansion));
        self.asm.optional(key, |asm| asm.vector(opcodes::MASK_TO_VECTOR, Width::Zmm, result, 0, mask));
        result
    }

    /// `None` unless it is logic on a mask register.
    pub fn lower_mask_logic(&mut self, op: Binary, a: Value, b: Value) -> Option<Reg> {
        let on_masks = opcodes::mask_logic(op)?;
        let (mask, other) = match (self.mask_register(a), self.mask_register(b)) {
            (Some(a), Some(b)) => return Some(self.compute_mask(on_masks, Width::Ymm, a, b.into())),
            (Some(mask), None) if op != Binary::Xor => (mask, b),
            (None, Some(mask)) if matches!(op, Binary::And | Binary::Or) => (mask, a),
            _ => return None,
        };
        if op == Binary::And {
            let source = self.operand(other, 0);
            return Some(self.compute(opcodes::load(source).only_in(mask), 0, source));
        }
        let (result, fill) = (self.overwritable(other, 0), if op == Binary::Or { 0xff } else { 0 });
        self.asm.vector(opcodes::TERNARY_LOGIC.with(fill).merged_in(mask), Width::Zmm, result, result, result);
        Some(result)
    }

    pub fn lower_select(&mut self, [mask, yes, no]: [Value; 3]) -> Reg {
        if let Some(mask) = self.mask_register(mask) {
            let (no, yes) = self.register_and_operand(no, yes);
            return self.compute(opcodes::BLEND_BY_MASK.merged_in(mask), no, yes);
        }
        if self.asm.width == Width::Ymm {
            self.keep(mask);
            let (no, yes) = self.register_and_operand(no, yes);
            let mask = self.register(mask, 0);
            return self.compute(opcodes::BLEND_BY_SIGN.with(mask << 4), no, yes);
        }
        // The first operand is overwritten, and the last may stay in memory.
        let (values, mut order) = ([mask, yes, no], [0, 1, 2]);
        order.sort_by_key(|&n| (self.reusable(values[n], 0).is_none(), !self.is_in_register(values[n])));
        let [mask, yes, no] = [0, 1, 2].map(|n| TRUTH[order.iter().position(|&placed| placed == n).unwrap_or(0)]);
        let (left, right) = self.register_and_operand(values[order[1]], values[order[2]]);
        let result = self.overwritable(values[order[0]], 0);
        self.asm.vector(opcodes::TERNARY_LOGIC.with(mask & yes | !mask & no), Width::Zmm, result, left, right);
        result
    }

    /// Leaves a bit for each lane of both items in RAX. Only for AVX-512.
    pub fn read_signs(&mut self, value: Value) {
        let mask = self.mask_register(value).unwrap_or_else(|| {
            let source = self.register(value, 0);
            self.asm.vector(opcodes::SIGNS_TO_MASK, Width::Zmm, SCRATCH_MASK, 0, source);
            SCRATCH_MASK
        });
        self.asm.vector(opcodes::READ_MASK, Width::Xmm, RAX, 0, mask);
    }

    /// See `Target::test_any`.
    pub fn test_any(&mut self, mask: Value) {
        if let (1, Some(mask)) = (self.sets(), self.mask_register(mask)) {
            return self.asm.vector(opcodes::TEST_MASK_REGISTER, Width::Xmm, mask, 0, mask);
        }
        self.set = 0;
        let mut any = self.register(mask, 0);
        for set in 1..self.sets() {
            self.set = set;
            let more = self.operand(mask, 0);
            self.asm.vector(opcodes::binary(Binary::Or), self.asm.width, SCRATCH[0], any, more);
            any = SCRATCH[0];
        }
        if self.asm.width == Width::Zmm {
            self.asm.vector(opcodes::TEST_TO_MASK, Width::Zmm, SCRATCH_MASK, any, any);
            self.asm.vector(opcodes::TEST_MASK_REGISTER, Width::Xmm, SCRATCH_MASK, 0, SCRATCH_MASK);
        } else {
            self.asm.vector(opcodes::TEST_SIGNS, Width::Ymm, any, 0, any);
        }
    }
}
