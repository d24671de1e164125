//! Loads, stores and gathers as machine code.
//!
//! Gathers are built from scalar loads. The hardware's own are slower on AMD, and on Intel since its fix for Downfall.

use super::assembler::{RAX, RCX, Width};
use super::opcodes::{self, Opcode};
use super::target::{Code, LOW_BYTES, SCRATCH, UPPER_HALF_MASK};
use crate::backend::native::homes::Scope;
use crate::backend::native::target::{General, Immediate, Mem, Operand, Reg, Target};
use crate::ir::LANES;
use crate::ir::op::{Displacement, Inst, Op, Packing, ROW, RowOp, Shift, Value};

impl Code<'_> {
    pub fn lower_read(&mut self, inst: Inst) -> Reg {
        let Inst { op, args: [a, b, _] } = inst;
        let result = self.fresh_vector();
        match op {
            Op::Broadcast(at) if inst.operands().all(|value| self.copies(value) == 1) => {
                let address = self.address(a, b, at, 0);
                self.asm.vector(opcodes::BROADCAST, self.asm.width, result, 0, address);
            }
            Op::Broadcast(at) if self.halves() == 2 => {
                for (half, opcode) in
                    [opcodes::BROADCAST, opcodes::BROADCAST.merged_in(UPPER_HALF_MASK)].into_iter().enumerate()
                {
                    let address = self.address(a, b, at, half);
                    self.asm.vector(opcode, Width::Zmm, result, 0, address);
                    self.unlock_scalars();
                }
            }
            Op::Lookup(offset) => self.lower_lookup(result, a, b, offset),
            _ if self.halves() == 1 => self.read_half(result, inst, 0),
            _ => {
                self.read_half(SCRATCH[1], inst, 0);
                self.unlock_scalars();
                self.read_upper_half(result, inst);
            }
        }
        result
    }

    /// Joins the second item's lanes to the first's, which are in the second scratch register.
    fn read_upper_half(&mut self, result: Reg, inst @ Inst { op, args: [a, b, _] }: Inst) {
        let lower = SCRATCH[1];
        match op {
            Op::Load(Packing::Words, at) => {
                let upper = self.address(a, b, at, 1);
                self.asm.vector(opcodes::INSERT_256.with(1), Width::Zmm, result, lower, upper);
            }
            Op::Load(Packing::Rows, _) | Op::GatherWide { bytes: 16, .. } => {
                for (row, source) in [lower, result].into_iter().enumerate() {
                    let address = match op {
                        Op::GatherWide { first, at, .. } => {
                            self.lane_address(a, b, at, LANES + row * ROW + usize::from(first))
                        }
                        Op::Load(_, at) => self.address(a, [Value::NONE, b][row], at, 1),
                        _ => unreachable!("it is one of the two"),
                    };
                    self.asm.vector(opcodes::INSERT_128.with(2 + row as u8), Width::Zmm, result, source, address);
                }
            }
            _ => {
                self.asm.vector(opcodes::LOAD, Width::Zmm, result, 0, lower);
                self.read_half(SCRATCH[1], inst, 1);
                self.asm.vector(opcodes::INSERT_256.with(1), Width::Zmm, result, result, SCRATCH[1]);
            }
        }
    }

    fn lower_lookup(&mut self, result: Reg, table: Value, index: Value, offset: i32) {
        assert!(self.scope(table) != Scope::Item, "all items share a lookup table");
        let table = Mem::at(self.register(table, 0), offset);
        let index = self.register(index, 0);
        self.asm.vector(opcodes::PERMUTE, self.asm.width, result, index, table);
        if self.asm.width == Width::Ymm {
            let (upper, use_upper) = (self.fresh_vector(), SCRATCH[0]);
            let (shift, extension) = opcodes::shift(Shift::Left, 28);
            self.asm.vector(opcodes::PERMUTE, Width::Ymm, upper, index, table.plus(32));
            self.asm.vector(shift, Width::Ymm, extension, use_upper, index);
            self.asm.vector(opcodes::BLEND_BY_SIGN.with(use_upper << 4), Width::Ymm, result, result, upper);
        }
    }

    /// Reads one item's lanes into a 256-bit register.
    fn read_half(&mut self, result: Reg, Inst { op, args: [a, b, _] }: Inst, half: usize) {
        match op {
            Op::Broadcast(at) => {
                let address = self.address(a, b, at, half);
                self.asm.vector(opcodes::BROADCAST, Width::Ymm, result, 0, address);
            }
            Op::Load(Packing::Rows, at) => {
                let (first, second) = (self.address(a, Value::NONE, at, half), self.address(a, b, at, half));
                self.asm.vector(opcodes::LOAD, Width::Xmm, result, 0, first);
                self.asm.vector(opcodes::INSERT_128.with(1), Width::Ymm, result, result, second);
            }
            Op::Load(packing @ (Packing::QuarterRows | Packing::HalfRows), at) => {
                let opcode = if packing == Packing::HalfRows { opcodes::LOAD_64 } else { opcodes::LOAD_32 };
                let (first, second) = (self.address(a, Value::NONE, at, half), self.address(a, b, at, half));
                self.asm.vector(opcode, Width::Xmm, result, 0, first);
                self.asm.vector(opcode, Width::Xmm, SCRATCH[0], 0, second);
                self.asm.vector(opcodes::INSERT_128.with(1), Width::Ymm, result, result, SCRATCH[0]);
            }
            Op::Load(packing, at) => {
                let address = self.address(a, b, at, half);
                let opcode = if packing == Packing::Bytes { opcodes::WIDEN_BYTES } else { opcodes::LOAD };
                self.asm.vector(opcode, Width::Ymm, result, 0, address);
            }
            Op::Gather(at) => self.gather(result, 4, 0, half, |code, lane| code.paired_lane_address(a, b, at, lane)),
            Op::GatherWide { bytes: 8, first, at } => {
                self.gather(result, 8, first, half, |code, lane| code.paired_lane_address(a, b, at, lane));
            }
            Op::GatherWide { bytes, first, at } => {
                self.gather(result, bytes, first, half, |code, lane| code.lane_address(a, b, at, lane));
            }
            Op::GetAt(first) => self.gather(result, 4, 0, half, |code, lane| code.element_address(first, a, lane)),
            _ => unreachable!("{op:?} is not a read"),
        }
    }

    /// For an even lane and then the next. Loads are what a gather is short of, so one fetches both indices.
    fn paired_lane_address(&mut self, base: Value, indices: Value, at: Displacement, lane: usize) -> Mem {
        let base = Mem::at(self.register(base, lane / LANES), at.offset);
        if lane % 2 == 1 {
            self.asm.immediate(Immediate::ShiftRight, RAX, 32);
            return Mem { index: Some((RAX, at.scale)), ..base };
        }
        let pair = self.home(indices, 0).plus(4 * lane);
        self.asm.general(General::Load64, RAX, pair);
        self.asm.general(General::Load32, RCX, RAX);
        Mem { index: Some((RCX, at.scale)), ..base }
    }

    /// Fills each row with reads of `bytes`, for its lanes from `first` on.
    fn gather(&mut self, result: Reg, bytes: u8, first: u8, half: usize, address: impl Fn(&mut Self, usize) -> Mem) {
        for (row, reg) in [result, SCRATCH[0]].into_iter().enumerate() {
            for part in 0..16 / bytes {
                let address = address(self, half * LANES + row * ROW + usize::from(first + part));
                let (opcode, source) = match (bytes, part) {
                    (16, _) if row == 1 => {
                        return self.asm.vector(opcodes::INSERT_128.with(1), Width::Ymm, result, result, address);
                    }
                    (16, _) => (opcodes::LOAD, 0),
                    (8, 0) => (opcodes::LOAD_64, 0),
                    (8, _) => (opcodes::LOAD_HIGH_64, reg),
                    (_, 0) => (opcodes::LOAD_32, 0),
                    _ => (opcodes::INSERT_32.with(part << 4), reg),
                };
                self.asm.vector(opcode, Width::Xmm, reg, source, address);
            }
        }
        self.asm.vector(opcodes::INSERT_128.with(1), Width::Ymm, result, result, SCRATCH[0]);
    }

    pub fn lower_write(&mut self, Inst { op, args: [a, b, c] }: Inst) {
        match op {
            Op::Store(Packing::Bits, at) if self.halves() == 2 => {
                self.read_signs(c);
                for half in 0..2 {
                    let address = self.address(a, b, at, half);
                    self.asm.general(General::Store8, RAX, address);
                    self.asm.immediate(Immediate::ShiftRight, RAX, LANES as i32);
                    self.unlock_scalars();
                }
            }
            Op::Store(packing, at) => {
                let (value, is_narrow) = (self.register(c, 0), self.halves() == 1);
                for half in 0..self.halves() {
                    let [base, indexed] = [Value::NONE, b].map(|index| self.address(a, index, at, half));
                    let mut extract = |opcode: Opcode, part: usize, to: Operand| {
                        self.asm.vector(opcode.with(part as u8), Width::Zmm, value, 0, to)
                    };
                    match packing {
                        _ if is_narrow => self.store_half(packing, value, [base, indexed]),
                        Packing::Words => extract(opcodes::EXTRACT_256, half, indexed.into()),
                        Packing::Rows => (2 * half..)
                            .zip([base, indexed])
                            .for_each(|(row, to)| extract(opcodes::EXTRACT_128, row, to.into())),
                        _ => {
                            extract(opcodes::EXTRACT_256, half, SCRATCH[1].into());
                            self.store_half(packing, SCRATCH[1], [base, indexed]);
                        }
                    }
                    self.unlock_scalars();
                }
            }
            _ => unreachable!("{op:?} is not a write"),
        }
    }

    fn store_half(&mut self, packing: Packing, value: Reg, [base, indexed]: [Mem; 2]) {
        match packing {
            Packing::Words => self.asm.vector(opcodes::STORE, Width::Ymm, value, 0, indexed),
            Packing::Rows => {
                self.asm.vector(opcodes::STORE, Width::Xmm, value, 0, base);
                self.asm.vector(opcodes::EXTRACT_128.with(1), Width::Ymm, value, 0, indexed);
            }
            Packing::QuarterRows | Packing::HalfRows => {
                let opcode = if packing == Packing::HalfRows { opcodes::STORE_64 } else { opcodes::STORE_32 };
                self.asm.vector(opcode, Width::Xmm, value, 0, base);
                self.asm.vector(opcodes::EXTRACT_128.with(1), Width::Ymm, value, 0, SCRATCH[0]);
                self.asm.vector(opcode, Width::Xmm, SCRATCH[0], 0, indexed);
            }
            Packing::Bytes => {
                // One store, so that the next load of these bytes is forwarded from it.
                let low = SCRATCH[0];
                let high = if self.asm.width == Width::Zmm { SCRATCH[1] } else { self.fresh_vector() };
                self.asm.vector(opcodes::row(RowOp::PickBytes), Width::Ymm, low, value, LOW_BYTES);
                self.asm.vector(opcodes::EXTRACT_128.with(1), Width::Ymm, low, 0, high);
                self.asm.vector(opcodes::row(RowOp::InterleaveLow), Width::Xmm, low, low, high);
                self.asm.vector(opcodes::STORE_64, Width::Xmm, low, 0, indexed);
            }
            Packing::Bits => {
                self.asm.vector(opcodes::SIGN_BITS, Width::Ymm, RAX, 0, value);
                self.asm.general(General::Store8, RAX, indexed);
            }
            Packing::ByteBits => {
                self.asm.vector(opcodes::BYTE_SIGN_BITS, Width::Ymm, RAX, 0, value);
                self.asm.general(General::Store32, RAX, indexed);
            }
        }
    }
}
