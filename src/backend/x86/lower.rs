//! A program's loops, regions and arithmetic as machine code.

use std::mem::offset_of;

use super::assembler::{Condition, General, Immediate, Mem, Operand, RAX, RBP, RBX, RCX, RDI, RDX, RSI, Reg, Width};
use super::opcodes::{self, Opcode};
use super::registers::{CONSTANTS, Contents, FRAME, ITEMS, Registers};
use crate::backend::Group;
use crate::ir::Program;
use crate::ir::op::{Inst, Level, Op, Root, ScalarOp, Value};

pub struct MachineCode {
    /// Constants, then code.
    pub bytes: Vec<u8>,
    pub entry: usize,
    pub frame_bytes: usize,
}

const CALLEE_SAVED: [Reg; 6] = [RBX, RBP, 12, 13, 14, 15];
const GROUP: Mem = Mem::at(FRAME, 0);
const GROUPS_END: Mem = Mem::at(FRAME, 8);
/// Holds the uniforms until the first group needs the space.
const ITEMS_END: Mem = Mem::at(FRAME, 16);
const UNIFORMS: Mem = ITEMS_END;
const SHARED: Mem = Mem::at(FRAME, 24);
const MASK_REGISTER: Reg = 1;

pub fn lower(program: &Program, avx512: bool) -> MachineCode {
    let mut code = Registers::new(program, if avx512 { Width::Zmm } else { Width::Ymm });
    // Instructions that are jumped to have labels of their own number.
    let (group_loop, item_loop) = (program.insts.len(), program.insts.len() + 1);
    let item_bytes = program.item_bytes as i32;

    // lea rax, [rip - 7]: the entry point, which the constants precede.
    code.asm.raw(&[0x48, 0x8d, 0x05, 0xf9, 0xff, 0xff, 0xff]);
    CALLEE_SAVED.iter().for_each(|&reg| code.asm.push(reg));
    code.asm.general(General::Address, CONSTANTS, Mem::at(RAX, -code.pool_bytes()));
    code.asm.general(General::Load64, FRAME, 8);
    for (reg, place) in [(RDI, UNIFORMS), (RSI, SHARED), (RDX, GROUP), (RCX, GROUPS_END)] {
        code.asm.general(General::Store64, reg, place);
    }
    code.lower_section(Level::Call);

    code.join(None);
    code.asm.label(group_loop);
    code.lower_section(Level::Group);
    code.asm.general(General::Load64, RAX, GROUP);
    code.asm.general(General::Load64, ITEMS[0], Mem::at(RAX, 0).plus(offset_of!(Group, items)));
    code.asm.general(General::Load64, RAX, Mem::at(RAX, 0).plus(offset_of!(Group, items_end)));
    code.asm.general(General::Store64, RAX, ITEMS_END);

    code.position = program.item_start;
    code.pin_invariants();
    code.asm.label(item_loop);
    if avx512 {
        // An odd item out runs in both halves, which then store the same values.
        code.asm.general(General::Address, ITEMS[1], Mem::at(ITEMS[0], item_bytes));
        code.asm.general(General::Compare, ITEMS[1], ITEMS_END);
        code.asm.general(General::MoveIfNotBelow, ITEMS[1], ITEMS[0]);
    }
    code.lower_section(Level::Item);
    code.asm.immediate(Immediate::Add, ITEMS[0], item_bytes * code.halves() as i32);
    code.asm.general(General::Compare, ITEMS[0], ITEMS_END);
    code.asm.jump(Condition::Below, item_loop);

    code.asm.general(General::Load64, RAX, GROUP);
    code.asm.immediate(Immediate::Add, RAX, size_of::<Group>() as i32);
    code.asm.general(General::Store64, RAX, GROUP);
    code.asm.general(General::Compare, RAX, GROUPS_END);
    code.asm.jump(Condition::Below, group_loop);

    CALLEE_SAVED.iter().rev().for_each(|&reg| code.asm.pop(reg));
    // vzeroupper; ret
    code.asm.raw(&[0xc5, 0xf8, 0x77, 0xc3]);
    let frame_bytes = code.frame_bytes();
    let (bytes, entry) = code.finish(item_loop + 1);
    MachineCode { bytes, entry, frame_bytes }
}

impl Registers<'_> {
    fn lower_section(&mut self, level: Level) {
        let mut skipped_paths = Vec::new();
        for position in self.program.section(level) {
            self.position = position;
            let inst = self.program.insts[position];
            match inst.op {
                Op::Splat(_) | Op::Pattern(_) | Op::ScalarConst(_) | Op::Root(Root::Item) => {}
                Op::If | Op::Loop | Op::BreakIfNone | Op::End => self.lower_control(inst, &mut skipped_paths),
                op if op.is_scalar() => {
                    for half in 0..self.copies(Value(position as u32)) {
                        let reg = self.lower_scalar(inst, half);
                        self.define(half, reg);
                        self.unlock_scalars();
                    }
                }
                op if op.is_effect() => self.lower_write(inst),
                _ => {
                    let reg = self.lower_arithmetic(inst).unwrap_or_else(|| self.lower_read(inst));
                    self.define(0, reg);
                }
            }
            self.unlock();
        }
    }

    fn lower_control(&mut self, inst: Inst, skipped_paths: &mut Vec<Contents>) {
        let partner = self.liveness.partners[self.position] as usize;
        match inst.op {
            Op::If | Op::BreakIfNone => {
                let mask = self.register(inst.args[0], 0);
                if self.width == Width::Zmm {
                    self.asm.vector(opcodes::TEST_TO_MASK, Width::Zmm, MASK_REGISTER, mask, mask);
                    self.asm.vector(opcodes::TEST_MASK_REGISTER, Width::Xmm, MASK_REGISTER, 0, MASK_REGISTER);
                } else {
                    self.asm.vector(opcodes::TEST_SIGNS, Width::Ymm, mask, 0, mask);
                }
                self.asm.jump(Condition::Zero, partner);
                if inst.op == Op::If {
                    skipped_paths.push(self.contents());
                }
                return;
            }
            Op::Loop => self.join(None),
            _ if self.program.insts[partner].op == Op::If => self.join(skipped_paths.pop().as_ref()),
            _ => {
                self.asm.jump(Condition::Always, partner);
                self.join(None);
            }
        }
        self.asm.label(self.position);
    }

    fn lower_scalar(&mut self, Inst { op, args: [a, b, _] }: Inst, half: usize) -> Reg {
        let load = |code: &mut Self, op, from: Mem| {
            let reg = code.fresh_scalar();
            code.asm.general(op, reg, from);
            reg
        };
        match op {
            Op::Root(Root::Uniforms) => load(self, General::Load64, UNIFORMS),
            Op::Root(Root::Shared) => load(self, General::Load64, SHARED),
            Op::Root(_) => {
                self.asm.general(General::Load64, RAX, GROUP);
                load(self, General::Load64, Mem::at(RAX, 0).plus(offset_of!(Group, record)))
            }
            Op::FirstLane => {
                let home = self.home(a, 0).plus(half * 32);
                load(self, General::Load32, home)
            }
            Op::ReadScalar { bytes, at } => {
                let address = self.address(a, b, at, half);
                let sizes = [General::Load8, General::Load16, General::Load32, General::Load64];
                load(self, sizes[bytes.trailing_zeros() as usize], address)
            }
            Op::ScalarField { shift, mask } => {
                let reg = self.overwritable_scalar(a, half);
                if shift != 0 {
                    self.asm.immediate(Immediate::ShiftRight, reg, shift.into());
                }
                self.asm.immediate(Immediate::And, reg, mask);
                reg
            }
            Op::Scalar(op) => {
                let other = self.operand(b, half);
                let reg = self.overwritable_scalar(a, half);
                let general = match op {
                    ScalarOp::Add => General::Add,
                    ScalarOp::Sub => General::Sub,
                    ScalarOp::Mul => General::Mul,
                };
                self.asm.general(general, reg, other);
                reg
            }
            _ => unreachable!("{op:?} is not a scalar that needs code"),
        }
    }

    fn overwritable_scalar(&mut self, value: Value, half: usize) -> Reg {
        self.reusable(value, half).unwrap_or_else(|| {
            let reg = self.fresh_scalar();
            self.copy_to(reg, value, half);
            reg
        })
    }

    fn overwritable_vector(&mut self, value: Value) -> Reg {
        self.reusable(value, 0).unwrap_or_else(|| {
            let reg = self.fresh_vector();
            self.copy_to(reg, value, 0);
            reg
        })
    }

    /// `None` for an instruction that reads memory.
    fn lower_arithmetic(&mut self, Inst { op, args: [a, b, c] }: Inst) -> Option<Reg> {
        let avx512 = self.width == Width::Zmm;
        Some(match op {
            Op::Unary(op) => {
                let operand = self.operand(a, 0);
                self.compute(opcodes::unary(op), 0, operand)
            }
            Op::Binary(op) => {
                let (a, b) = if op.commutes() && !self.is_in_register(a) { (b, a) } else { (a, b) };
                let (left, right) = self.register_and_operand(a, b);
                if !(avx512 && opcodes::is_comparison(op)) {
                    return Some(self.compute(opcodes::binary(op), left, right));
                }
                self.asm.vector(opcodes::binary(op), self.width, MASK_REGISTER, left, right);
                self.compute(opcodes::MASK_TO_VECTOR, 0, MASK_REGISTER.into())
            }
            Op::Row(op) => {
                let (left, right) = self.register_and_operand(a, b);
                self.compute(opcodes::row(op), left, right)
            }
            Op::Shift(op, count) => {
                let (source, (opcode, extension)) = (self.register(a, 0), opcodes::shift(op, count));
                let result = self.result_vector();
                self.asm.vector(opcode, self.width, extension, result, source);
                result
            }
            Op::SwapRows => {
                let source = self.register(a, 0);
                let opcode =
                    if avx512 { opcodes::SHUFFLE_128.with(0b10_11_00_01) } else { opcodes::PERMUTE_128.with(1) };
                self.compute(opcode, source, source.into())
            }
            Op::Select if avx512 => {
                let (yes, no) = self.register_and_operand(b, c);
                let result = self.overwritable_vector(a);
                self.asm.vector(opcodes::TERNARY_LOGIC.with(0xca), self.width, result, yes, no);
                result
            }
            Op::Select => {
                self.is_in_register(a);
                let (no, yes) = self.register_and_operand(c, b);
                let mask = self.register(a, 0);
                self.compute(opcodes::BLEND_BY_SIGN.with(mask << 4), no, yes)
            }
            Op::MulAdd => self.lower_fma(opcodes::FMA_132, [a, b, c]),
            Op::NegMulAdd => self.lower_fma(opcodes::FMA_132 + opcodes::NEGATED, [a, b, c]),
            _ => return None,
        })
    }

    fn register_and_operand(&mut self, left: Value, right: Value) -> (Reg, Operand) {
        // Locks the right one first, so that loading the left cannot evict it.
        self.is_in_register(right);
        (self.register(left, 0), self.operand(right, 0))
    }

    fn compute(&mut self, opcode: Opcode, left: Reg, right: Operand) -> Reg {
        let result = self.result_vector();
        self.asm.vector(opcode, self.width, result, left, right);
        result
    }

    /// The instruction overwrites an operand, so this picks the form that overwrites one that is no longer needed.
    fn lower_fma(&mut self, code: u8, [a, b, c]: [Value; 3]) -> Reg {
        let [a_dies, b_dies, c_dies] = [a, b, c].map(|value| self.reusable(value, 0).is_some());
        let (a, b) = if b_dies && !a_dies || !self.is_in_register(a) { (b, a) } else { (a, b) };
        let (form, overwritten, left, right) = match (a_dies || b_dies) && !c_dies {
            false if self.is_in_register(c) && !c_dies && !self.is_in_register(b) => (opcodes::TO_213, b, a, c),
            false => (opcodes::TO_231, c, a, b),
            true if self.is_in_register(b) => (opcodes::TO_213, a, b, c),
            true => (0, a, c, b),
        };
        let (left, right) = self.register_and_operand(left, right);
        let result = self.overwritable_vector(overwritten);
        self.asm.vector(opcodes::fma(code + form), self.width, result, left, right);
        result
    }
}
