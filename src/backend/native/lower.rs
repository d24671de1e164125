//! A program's regions, scalars and addresses as machine code. Vectors are the target's.

use std::mem::offset_of;
use std::ops::Range;

use super::listing::Condition;
use super::registers::{Contents, Registers};
use super::roles::{GROUP, SHARED, SPARE, TEMPORARY, UNIFORMS};
use super::target::{Class, General, Immediate, Mem, Reg, Target};
use crate::backend::Group;
use crate::ir::LANES;
use crate::ir::op::{Displacement, Inst, Op, Root, ScalarOp, Value};

impl<T: Target> Registers<'_, T> {
    pub fn lower_range(&mut self, range: Range<usize>) {
        let mut skipped_paths = Vec::new();
        for position in range {
            self.position = position;
            let inst = self.plan.program.insts[position];
            if inst.op.is_control() {
                self.lower_control(inst, &mut skipped_paths);
                self.unlock();
            } else if !self.plan.homes.needs_no_code(position) {
                for set in 0..self.sets() {
                    self.set = set;
                    self.lower_instruction(inst);
                    self.unlock();
                }
            }
        }
    }

    fn lower_instruction(&mut self, inst: Inst) {
        match inst.op {
            op if op.is_scalar() => {
                for half in 0..self.copies(Value(self.position as u32)) {
                    let reg = self.lower_scalar(inst, half);
                    self.define(half, reg);
                    self.unlock_scalars();
                }
            }
            Op::Barrier => {}
            Op::Fence => self.asm.fence(),
            Op::Scatter { bytes, first, at } => self.lower_scatter(inst, bytes, first, at),
            op if op.is_atomic() => self.lower_atomic(inst),
            Op::Store(..) => T::lower_store(self, inst),
            Op::Set(slot) => {
                let value = self.register(inst.args[0], 0);
                self.asm.store_vector(value, self.variable(slot));
            }
            Op::SetAt(first) => {
                for lane in 0..self.halves() * LANES {
                    let value = self.home(inst.args[1], 0).plus(4 * lane);
                    let element = self.element_address(first, inst.args[0], lane);
                    self.asm.general(General::Load32, SPARE, value);
                    self.asm.general(General::Store32, SPARE, element);
                }
            }
            Op::Get(slot) => {
                let reg = self.fresh_vector();
                self.asm.copy(Class::Vector, reg, self.variable(slot).into());
                self.define(0, reg);
            }
            _ => {
                let reg = T::lower_vector(self, inst);
                self.define(0, reg);
            }
        }
    }

    fn lower_control(&mut self, inst: Inst, skipped_paths: &mut Vec<Contents>) {
        let partner = self.plan.liveness.partners[self.position] as usize;
        match inst.op {
            Op::If | Op::BreakIfNone => {
                T::test_any(self, inst.args[0]);
                self.asm.jump(Condition::Zero, partner);
                if inst.op == Op::If {
                    skipped_paths.push(self.contents());
                }
                return;
            }
            Op::Loop => self.join(None),
            _ if self.plan.program.insts[partner].op == Op::If => self.join(skipped_paths.pop().as_ref()),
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
                self.asm.general(General::Load64, TEMPORARY, GROUP);
                load(self, General::Load64, Mem::at(TEMPORARY, 0).plus(offset_of!(Group, record)))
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
                let reg = self.overwritable(a, half);
                if shift != 0 {
                    self.asm.immediate(Immediate::ShiftRight, reg, shift.into());
                }
                self.asm.immediate(Immediate::And, reg, mask);
                reg
            }
            Op::Scalar(op) => {
                let other = self.operand(b, half);
                let reg = self.overwritable(a, half);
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

    pub fn address(&mut self, base: Value, index: Value, at: Displacement, half: usize) -> Mem {
        let base = Mem::at(self.register(base, half), at.offset);
        match (index != Value::NONE).then(|| self.op(index)) {
            None => base,
            Some(Op::ScalarConst(constant)) => Mem { offset: at.offset + constant * i32::from(at.scale), ..base },
            Some(_) => Mem { index: Some((self.register(index, half), at.scale)), ..base },
        }
    }

    /// Uses `TEMPORARY`.
    pub fn lane_address(&mut self, base: Value, indices: Value, at: Displacement, lane: usize) -> Mem {
        let (base, index) = (self.register(base, lane / LANES), self.home(indices, 0).plus(4 * lane));
        self.asm.general(General::Load32, TEMPORARY, index);
        Mem { index: Some((TEMPORARY, at.scale)), ..Mem::at(base, at.offset) }
    }

    /// Uses `TEMPORARY`.
    pub fn element_address(&mut self, first: u32, indices: Value, lane: usize) -> Mem {
        let index = self.home(indices, 0).plus(4 * lane);
        self.asm.general(General::Load32, TEMPORARY, index);
        self.asm.immediate(Immediate::ShiftLeft, TEMPORARY, self.machine.vector_bytes().trailing_zeros() as i32);
        Mem { index: Some((TEMPORARY, 1)), ..self.variable(first).plus(4 * lane) }
    }
}
