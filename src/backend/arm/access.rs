//! Loads, stores and gathers as machine code.

use super::assembler::Access::{self, Load, Store};
use super::opcodes::{self, low};
use super::target::{BYTE_BITS, BYTE_NUMBERS, Code, SCRATCH, rows};
use crate::backend::native::target::{Mem, Reg};
use crate::ir::op::{Binary, Inst, Op, Packing, ROW, Value};

impl Code<'_> {
    pub fn lower_read(&mut self, Inst { op, args: [a, b, _] }: Inst) -> Reg {
        let result = self.fresh_vector();
        let to = rows(result);
        match op {
            Op::Broadcast(at) => {
                let address = self.address(a, b, at, 0);
                self.asm.access_row(Load, 4, to[1], address);
                to.into_iter().for_each(|row| self.asm.emit(opcodes::SPREAD_FIRST, row, to[1], 0));
            }
            Op::Load(Packing::Bytes, at) => {
                let address = self.address(a, b, at, 0);
                self.asm.access_row(Load, 8, to[1], address);
                self.asm.emit(low(opcodes::WIDEN_BYTES), to[1], to[1], 0);
                self.asm.emit(low(opcodes::WIDEN_HALVES), to[0], to[1], 0);
                self.asm.emit(opcodes::WIDEN_HALVES, to[1], to[1], 0);
            }
            Op::Load(packing, at) => {
                let places = [Value::NONE, b].map(|index| self.address(a, index, at, 0));
                self.access_whole_words(Load, packing, to, places);
            }
            Op::Lookup(offset) => self.lower_lookup(to, a, b, offset),
            Op::Gather(at) => self.gather(to, 4, 0, |code, lane| code.lane_address(a, b, at, lane)),
            Op::GatherWide { bytes, first, at } => {
                self.gather(to, bytes, first, |code, lane| code.lane_address(a, b, at, lane))
            }
            Op::GetAt(first) => self.gather(to, 4, 0, |code, lane| code.element_address(first, a, lane)),
            _ => unreachable!("{op:?} is not a read"),
        }
        result
    }

    /// The addresses are without the index and with it.
    fn access_whole_words(&mut self, access: Access, packing: Packing, value: [Reg; 2], places: [Mem; 2]) {
        let bytes = match packing {
            Packing::Rows => 16,
            Packing::HalfRows => 8,
            Packing::QuarterRows => 4,
            _ => return self.asm.access_rows(access, value, places[1]),
        };
        (0..2).for_each(|row| self.asm.access_row(access, bytes, value[row], places[row]));
    }

    /// Picks bytes out of one half of the table, and then out of the other.
    fn lower_lookup(&mut self, to: [Reg; 2], table: Value, index: Value, offset: i32) {
        let (table, index) = (Mem::at(self.register(table, 0), offset), rows(self.register(index, 0)));
        let (bytes, constant) = (rows(self.fresh_vector()), SCRATCH[0]);
        let combine = |code: &mut Self, op: Binary, from: [Reg; 2]| {
            (0..2).for_each(|row| code.asm.emit(opcodes::binary(op).0, bytes[row], from[row], constant));
        };
        self.asm.emit(opcodes::words_of(15, 0), constant, 0, 0);
        combine(self, Binary::And, index);
        self.asm.emit(opcodes::bytes_of(4), constant, 0, 0);
        combine(self, Binary::Mul, bytes);
        self.asm.access_row(Load, 16, constant, BYTE_NUMBERS);
        combine(self, Binary::Or, bytes);
        for (half, opcode) in [opcodes::PICK_OF_TWO, opcodes::PICK_MORE_OF_TWO].into_iter().enumerate() {
            if half == 1 {
                self.asm.emit(opcodes::bytes_of(32), constant, 0, 0);
                combine(self, Binary::Xor, bytes);
            }
            self.asm.access_rows(Load, SCRATCH, table.plus(32 * half));
            (0..2).for_each(|row| self.asm.emit(opcode, to[row], SCRATCH[0], bytes[row]));
        }
    }

    /// Fills each row with reads of `bytes`, for its lanes from `first` on.
    fn gather(&mut self, to: [Reg; 2], bytes: u8, first: u8, address: impl Fn(&mut Self, usize) -> Mem) {
        for part in 0..16 / bytes {
            for (row, reg) in to.into_iter().enumerate() {
                match (address(self, row * ROW + usize::from(first + part)), part) {
                    (address, 0) => self.asm.access_row(Load, bytes, reg, address),
                    (address, _) => self.asm.load_part(bytes, part, reg, address),
                }
            }
        }
    }

    pub fn lower_write(&mut self, Inst { op, args: [a, b, c] }: Inst) {
        let Op::Store(packing, at) = op else { unreachable!("{op:?} is not a store") };
        let (value, [packed, other]) = (rows(self.register(c, 0)), SCRATCH);
        let places = [Value::NONE, b].map(|index| self.address(a, index, at, 0));
        let bytes = match packing {
            Packing::Bytes => {
                self.asm.emit(opcodes::EVEN_HALVES, packed, value[0], value[1]);
                self.asm.emit(opcodes::EVEN_BYTES, packed, packed, packed);
                8
            }
            Packing::Bits => {
                self.asm.emit(opcodes::ODD_HALVES, packed, value[0], value[1]);
                self.asm.emit(opcodes::ODD_BYTES, packed, packed, packed);
                self.weigh_signs(packed, packed, other);
                (0..3).for_each(|_| self.asm.emit(opcodes::ADD_BYTE_PAIRS, packed, packed, packed));
                1
            }
            Packing::ByteBits => {
                let bits = rows(self.fresh_vector())[0];
                (0..2).for_each(|row| self.weigh_signs(SCRATCH[row], value[row], bits));
                self.asm.emit(opcodes::ADD_BYTE_PAIRS, packed, packed, other);
                (0..2).for_each(|_| self.asm.emit(opcodes::ADD_BYTE_PAIRS, packed, packed, packed));
                4
            }
            _ => return self.access_whole_words(Store, packing, value, places),
        };
        self.asm.access_row(Store, bytes, packed, places[1]);
    }

    /// Gives each negative byte its own bit among eight, and the others zero.
    fn weigh_signs(&mut self, to: Reg, from: Reg, free: Reg) {
        self.asm.access_row(Load, 16, free, BYTE_BITS);
        self.asm.emit(opcodes::NEGATIVE_BYTES, to, from, 0);
        self.asm.emit(opcodes::AND, to, to, free);
    }
}
