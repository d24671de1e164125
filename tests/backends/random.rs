//! Random programs that use every instruction, under register pressure and inside nested regions.

use fastrand::Rng;
use frisket::ir::{self, Array, Bank, F32, F64, I32, Lanes, Mask, Packing, Program, Ptr, Root, RowOp, Scalar, Var};

pub const TABLE_WORDS: usize = 64;
pub const BANK_WORDS: u32 = 40;
const INPUTS: usize = 4;
const OUTPUTS: usize = 24;

/// An item is a row of vectors: inputs, then outputs.
pub const ITEM_WORDS: usize = 8 * (INPUTS + OUTPUTS);

struct Generator {
    rng: Rng,
    values: Vec<I32>,
    vars: Vec<Var<I32>>,
    array: Array,
}

pub fn program(seed: u64) -> Program {
    ir::build(4 * ITEM_WORDS as u32, || {
        let item = Ptr::root(Root::Item);
        let values: Vec<I32> = (0..INPUTS).map(|n| item.offset(32 * n).load(Packing::Words)).collect();
        let vars = values.iter().map(|&value| Var::new(value)).collect();
        let mut generator = Generator { rng: Rng::with_seed(seed), values, vars, array: Array::new(5) };
        let length = generator.rng.usize(5..150);
        generator.block(length, true.into(), 0);
        generator.values.extend(generator.vars.iter().map(|var| var.get()));
        // Such a load lets a batch mix groups.
        if generator.rng.bool() {
            generator.values.push(item.live().load(Packing::Words));
        }
        for n in 0..OUTPUTS {
            let (place, value) = (item.offset(32 * (INPUTS + n)), generator.pick());
            match generator.rng.u8(..6) {
                0 => place.store(Packing::Bytes, value),
                1 => place.store_mask(generator.mask()),
                2 => place.rows(Ptr::root(Root::Shared).scalar(1).field(0, 0) + 16).store(Packing::Rows, value),
                3 => place
                    .rows(16.into())
                    .store([Packing::Rows, Packing::HalfRows, Packing::QuarterRows][generator.rng.usize(..3)], value),
                4 => place.store(Packing::ByteBits, value),
                _ => place.store(Packing::Words, value),
            }
        }
    })
    .0
}

/// Which NaN an operation gives is not part of the contract.
fn canonical(value: F32) -> I32 {
    value.eq(value).select(value, f32::NAN.into()).bits()
}

impl Generator {
    fn pick(&mut self) -> I32 {
        let reach = if self.rng.bool() { 4 } else { self.values.len() };
        self.values[self.values.len() - 1 - self.rng.usize(..reach)]
    }

    fn float(&mut self) -> F32 {
        if self.rng.u8(..4) == 0 { self.pick().as_f32() } else { self.pick().shr_signed(20).to_f32() * 0.37 }
    }

    fn mask(&mut self) -> Mask {
        match self.rng.u8(..8) {
            0 => self.float().lt(self.float()),
            1 => self.float().le(self.float()),
            2 => self.float().eq(self.float()),
            3 => self.float().ne(self.float()),
            4 => self.pick().ge(self.pick()),
            5 => self.mask() & !self.mask(),
            _ => (self.pick() & self.rng.i32(..32)).eq(0),
        }
    }

    fn double(&mut self) -> [I32; 2] {
        let [a, b, c] = [(); 3].map(|()| F64::from_f32(self.float()) * 1.1);
        let result = match self.rng.u8(..8) {
            0 => a + b - c,
            1 => a / b,
            2 => a.sqrt().min(b).max(c),
            3 => a.mul_add(b, c),
            4 => a.floor() - b.ceil(),
            5 => a.truncate() * b.round(),
            6 => F64::select(a.lt(b) | b.le(c), a, c),
            _ => F64([self.pick(), self.pick()]) * a,
        };
        F64::select(result.eq(result), result, f64::NAN.into()).0
    }

    fn table(&mut self) -> Ptr {
        Ptr::root(if self.rng.bool() { Root::Shared } else { Root::Group })
    }

    fn scalar_index(&mut self) -> Scalar {
        let bytes = 1 << self.rng.u8(..4);
        let (own, shared) = (Ptr::root(Root::Item).scalar(bytes), self.table().offset(8).scalar(bytes));
        match self.rng.u8(..4) {
            0 => own * shared - Scalar::first_lane(self.pick()),
            1 => own + shared * 3,
            2 => shared - 5,
            _ => own,
        }
        .field(self.rng.u8(..6), 15)
    }

    fn block(&mut self, length: usize, active: Mask, depth: u32) {
        for _ in 0..length {
            let var = self.vars[self.rng.usize(..INPUTS)];
            let visible = self.values.len();
            match self.rng.u8(..40) {
                0 | 1 => var.set_where(active, self.pick()),
                2 => self.array.set_at(self.pick() & 7, self.pick(), active),
                3 if depth < 3 => {
                    let inner = active & self.mask();
                    ir::if_any(inner, || self.block(length / 3 + 2, inner, depth + 1));
                    self.values.truncate(visible);
                }
                4 if depth < 2 => {
                    let left = Var::new(self.pick() & 3 & active.bits());
                    let turn = Var::new(I32::from(0));
                    ir::repeat(|| {
                        // The counter is the same in all items, so a batch shares what follows from it alone.
                        self.values.push(turn.get());
                        ir::break_if_none(turn.get().lt(Bank(2).word(0) & 3));
                        turn.set(turn.get() + 1);
                        let inner = left.get().gt(0);
                        ir::break_if_none(inner);
                        self.block(length / 3 + 2, inner, depth + 1);
                        left.set(left.get() - 1);
                    });
                    self.values.truncate(visible);
                }
                5..9 => self.values.push(var.get()),
                9 => {
                    let words = self.double();
                    self.values.extend(words);
                }
                _ => {
                    let value = if self.rng.u8(..4) == 0 { self.read() } else { self.compute() };
                    self.values.push(value);
                }
            }
        }
    }

    fn read(&mut self) -> I32 {
        let (index, n) = (self.pick(), self.rng.usize(..4));
        match self.rng.u8(..14) {
            0 => self.rng.i32(..).into(),
            1 => [0, 1, -1, 1f32.to_bits() as i32][n].into(),
            2 => I32::pattern(std::array::from_fn(|_| self.rng.i32(..))),
            3 => Bank(2).word(self.rng.u32(..BANK_WORDS)),
            4 => Bank(2).word_at(7, 20, index & 31),
            5 => self.table().offset(4 * n).broadcast(),
            6 => self.table().indexed(self.scalar_index(), 1 << n).broadcast(),
            7 => self.table().gather(index & 15, 1 << n),
            8 => self.table().offset(3).gather2(index & 31, 4)[n % 2],
            9 => self.table().gather4(index & 127, 1)[n],
            10 => self.table().offset(8).lookup(index),
            11 => self.table().indexed(self.scalar_index(), 4).load([Packing::Words, Packing::Bytes][n % 2]),
            12 => {
                let packing = [Packing::Rows, Packing::HalfRows, Packing::QuarterRows][self.rng.usize(..3)];
                self.table().offset(4).rows(self.scalar_index()).load(packing)
            }
            _ => self.array.get_at(index & 7),
        }
    }

    fn compute(&mut self) -> I32 {
        let (a, b, count) = (self.pick(), self.pick(), self.rng.u8(..32));
        let ints: [fn(I32, I32) -> I32; 32] = [
            |a, b| a + b,
            |a, b| a - b,
            |a, b| a * b,
            |a, b| a & b,
            |a, b| a & !b,
            |a, b| a | b,
            |a, b| a ^ b,
            |a, b| a << (b & 63),
            |a, b| a >> (b & 63),
            |a, b| a.min(b),
            |a, b| a.max(b),
            |a, b| a.min_unsigned(b),
            |a, b| a.max_unsigned(b),
            |a, b| a.shr_signed_by(b & 63),
            |a, _| a.half_to_f32().bits(),
            |a, _| a.as_f32().to_half(),
            |a, b| a.add16(b),
            |a, b| a.sub16(b),
            |a, b| a.mul_low16(b),
            |a, b| a.mul_high16(b),
            |a, b| a.mul_round16(b | 0x0001_0001),
            |a, b| a.add_saturate8(b),
            |a, b| a.sub_saturate8(b),
            |a, b| a.min8(b),
            |a, b| a.max8(b),
            |a, b| a.sub8(b),
            |a, b| a.row_op(RowOp::InterleaveLow, b),
            |a, b| a.row_op(RowOp::InterleaveHigh, b),
            |a, b| a.shr_signed(15).row_op(RowOp::Narrow32, b),
            |a, b| a.shr16(7).row_op(RowOp::Narrow16, b),
            |a, b| a.row_op(RowOp::PickBytes, b),
            |a, _| a.swap_rows(),
        ];
        let floats: [fn(F32, F32, F32) -> F32; 16] = [
            |a, b, _| a + b,
            |a, b, _| a - b,
            |a, b, _| a * b,
            |a, b, _| a / b,
            |a, b, _| a.min(b),
            |a, b, _| a.max(b),
            |a, b, c| a.mul_add(b, c),
            |a, b, c| a.neg_mul_add(b, c),
            |a, _, c| a.mul_add(a, c),
            |a, b, _| a.neg_mul_add(b, a),
            |a, _, _| a.sqrt(),
            |a, _, _| a.floor(),
            |a, _, _| a.ceil(),
            |a, _, _| a.truncate(),
            |a, _, _| a.round(),
            |a, _, _| a.ddx() + a.ddy(),
        ];
        match self.rng.u8(..16) {
            0..5 => ints[self.rng.usize(..ints.len())](a, b),
            5..11 => canonical(floats[self.rng.usize(..floats.len())](self.float(), self.float(), self.float())),
            11 => [a << i32::from(count), a >> i32::from(count), a.shr_signed(count)][self.rng.usize(..3)],
            12 => a.row_op(RowOp::Shuffle(self.rng.u8(..)), b),
            13 => [F32::round_to_int, F32::truncate_to_int][self.rng.usize(..2)](self.float()),
            _ => self.mask().select(a, b),
        }
    }
}
