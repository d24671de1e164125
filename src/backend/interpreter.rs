//! The portable back end. Each instruction runs over a batch of items, which spreads the cost of decoding it.

use std::array::from_fn;

use bytemuck::cast;

use super::liveness::Liveness;
use super::{Call, Group};
use crate::ir::op::{self, Binary, Displacement, Op, Packing, ROW, Root, RowOp, Shift, Unary};
use crate::ir::{LANES, Program};

type Vector = [u32; LANES];

const VECTOR_BYTES: usize = size_of::<Vector>();
const LARGEST_BATCH: usize = 16;
/// Programs with many values get smaller batches.
const FRAME_TARGET: usize = 1 << 18;

/// Where an operand is in the frame. Hoisted values exist once, and have no stride.
#[derive(Clone, Copy)]
struct Operand {
    offset: u32,
    stride: u32,
}

struct Step {
    op: Op,
    result: u32,
    args: [Operand; 3],
    /// Where a jump goes on.
    target: u32,
}

pub struct Interpreted {
    steps: Vec<Step>,
    patterns: Vec<Vector>,
    group_start: usize,
    item_start: usize,
    item_bytes: usize,
    batch: usize,
    /// Holds zeros, and stands for absent operands.
    zero_offset: usize,
}

/// The state of one run of a section.
#[derive(Clone, Copy)]
struct Machine<'a> {
    frame: *mut u8,
    count: usize,
    call: &'a Call<'a>,
    record: *const u8,
    items: *mut u8,
}

impl Interpreted {
    pub fn new(program: &Program) -> Interpreted {
        let liveness = Liveness::new(program);
        let batch = (FRAME_TARGET / VECTOR_BYTES / (liveness.slot_count as usize + 1)).clamp(1, LARGEST_BATCH);
        let offset_of = |slot: u32| slot * (batch * VECTOR_BYTES) as u32;
        let zero = Operand { offset: offset_of(liveness.slot_count), stride: 0 };
        let steps = program.insts.iter().enumerate().map(|(index, inst)| {
            let args = inst.args.map(|value| match liveness.slots.get(value.index()) {
                Some(&slot) => {
                    let stride = if value.index() < program.item_start { 0 } else { VECTOR_BYTES as u32 };
                    Operand { offset: offset_of(slot), stride }
                }
                None => zero,
            });
            let partner = liveness.partners[index];
            let ends_if = inst.op == Op::End && program.insts[partner as usize].op == Op::If;
            let target = 1 + if ends_if { index as u32 } else { partner };
            Step { op: inst.op, result: offset_of(liveness.slots[index]), args, target }
        });
        Interpreted {
            steps: steps.collect(),
            patterns: program.patterns.clone(),
            group_start: program.group_start,
            item_start: program.item_start,
            item_bytes: program.item_bytes as usize,
            batch,
            zero_offset: zero.offset as usize,
        }
    }

    pub fn frame_bytes(&self) -> usize {
        self.zero_offset + VECTOR_BYTES
    }

    /// # Safety
    /// As for `Kernel::run`, with an aligned frame of `frame_bytes`.
    pub unsafe fn run(&self, call: Call, frame: *mut u8) {
        #[cfg(target_arch = "x86_64")]
        if crate::host::has_avx2() {
            // SAFETY: the CPU has these features; the caller vouches for the rest.
            return unsafe { self.run_with_avx2(call, frame) };
        }
        // SAFETY: the caller's promise.
        unsafe { self.run_groups(call, frame) }
    }

    /// The same code, compiled for wider vectors and hardware fused multiply-add.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,fma")]
    unsafe fn run_with_avx2(&self, call: Call, frame: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe { self.run_groups(call, frame) }
    }

    #[inline(always)]
    unsafe fn run_groups(&self, call: Call, frame: *mut u8) {
        // SAFETY: the zero slot is the frame's last.
        unsafe { frame.add(self.zero_offset).cast::<Vector>().write([0; LANES]) };
        let mut machine =
            Machine { frame, count: 1, call: &call, record: std::ptr::null(), items: std::ptr::null_mut() };
        let mut section = 0..self.group_start;
        let mut groups = call.groups.iter();
        let (mut next_item, mut items_end) = (machine.items, machine.items);
        // One loop for all three levels, so that the large body below is inlined once.
        loop {
            let mut next = section.start;
            while next < section.end {
                let step = &self.steps[next];
                // SAFETY: `new` laid out the operands inside the frame; the caller vouches for other addresses.
                next = if unsafe { self.execute(step, machine) } { step.target as usize } else { next + 1 };
            }
            if next_item < items_end {
                machine.items = next_item;
                machine.count = ((items_end.addr() - next_item.addr()) / self.item_bytes).min(self.batch);
                next_item = next_item.wrapping_add(machine.count * self.item_bytes);
                section = self.item_start..self.steps.len();
            } else if let Some(&Group { record, items, items_end: end }) = groups.next() {
                (machine.count, machine.record, next_item, items_end) = (1, record, items, end);
                section = self.group_start..self.item_start;
            } else {
                return;
            }
        }
    }

    /// Returns whether to jump.
    #[inline(always)]
    unsafe fn execute(&self, step: &Step, machine: Machine) -> bool {
        // SAFETY (every block here): operands lie in the frame for items below `count`, and the kernel's caller
        // vouches for the addresses that the program computes.
        let place = |arg: usize, item: usize| {
            let Operand { offset, stride } = step.args[arg];
            machine.frame.wrapping_add(offset as usize + item * stride as usize)
        };
        // SAFETY: see above.
        let vector = |arg, item| unsafe { place(arg, item).cast::<Vector>().read() };
        // SAFETY: see above.
        let scalar = |arg, item| unsafe { place(arg, item).cast::<u64>().read() };
        let offset_address = |item, at: Displacement, index: u64| {
            let address = scalar(0, item).wrapping_add(index.wrapping_mul(at.scale.into()));
            std::ptr::with_exposed_provenance_mut::<u8>(address.wrapping_add_signed(at.offset.into()) as usize)
        };
        let address = |item, at| offset_address(item, at, scalar(1, item));
        let variable =
            |slot: u32, item: usize| machine.frame.cast::<Vector>().wrapping_add(slot as usize * self.batch + item);

        macro_rules! each {
            ($item:ident => $result:expr) => {
                for $item in 0..machine.count {
                    let result = $result;
                    // SAFETY: see above.
                    unsafe { write(machine.frame.add(step.result as usize + $item * VECTOR_BYTES), result) };
                }
            };
        }
        macro_rules! lanewise {
            ($function:expr, $($arg:ident = $number:literal),*) => {
                each!(item => {
                    $(let $arg = vector($number, item);)*
                    from_fn::<u32, LANES, _>(|lane| $function($($arg[lane]),*))
                })
            };
        }
        // Gives each variant a loop of its own, which the compiler can vectorize.
        macro_rules! specialized {
            ($op:ident: $type:ident, $($variant:ident)*, $body:expr) => {
                match $op { $($type::$variant => { let $op = $type::$variant; $body })* }
            };
        }

        match step.op {
            Op::Splat(bits) => each!(item => [bits; LANES]),
            Op::Pattern(number) => each!(item => self.patterns[number as usize]),
            Op::Unary(op) => specialized!(op: Unary, Sqrt Floor Ceil IntToFloat RoundToInt TruncateToInt,
                lanewise!(|a| op.apply(a), a = 0)),
            Op::Binary(op) => specialized!(op: Binary,
                AddF SubF MulF DivF MinF MaxF EqF NeF LtF LeF Add Sub Mul Min Max MinUnsigned Eq Gt And AndNot Or Xor
                ShiftLeft ShiftRight Add16 Sub16 MulLow16 MulHigh16 MulRound16 AddSaturate8 SubSaturate8 Min8 Max8,
                lanewise!(|a, b| op.apply(a, b), a = 0, b = 1)),
            Op::Shift(op, count) => specialized!(op: Shift, Left Right RightSigned Right16,
                lanewise!(|a| op.apply(a, count), a = 0)),
            Op::MulAdd => lanewise!(op::mul_add, a = 0, b = 1, c = 2),
            Op::NegMulAdd => lanewise!(op::neg_mul_add, a = 0, b = 1, c = 2),
            Op::Select => lanewise!(op::select, a = 0, b = 1, c = 2),
            Op::Row(op) => each!(item => by_rows(op, vector(0, item), vector(1, item))),
            Op::SwapRows => each!(item => from_fn::<u32, LANES, _>(|lane| vector(0, item)[lane ^ ROW])),

            Op::Root(root) => each!(item => match root {
                Root::Uniforms => machine.call.uniforms.expose_provenance(),
                Root::Shared => machine.call.shared.expose_provenance(),
                Root::Group => machine.record.expose_provenance(),
                Root::Item => machine.items.expose_provenance() + item * self.item_bytes,
            } as u64),
            Op::BankSpan(_) => unreachable!("a finished program has no spans"),
            Op::ScalarConst(constant) => each!(item => i64::from(constant)),
            Op::Scalar(op) => each!(item => op.apply(scalar(0, item), scalar(1, item))),
            Op::ScalarField { shift, mask } => each!(item => scalar(0, item) >> shift & mask as u64),
            Op::FirstLane => each!(item => u64::from(vector(0, item)[0])),

            // SAFETY: see above.
            Op::ReadScalar { bytes, at } => each!(item => unsafe {
                match bytes {
                    1 => read::<u8>(address(item, at)).into(),
                    2 => read::<u16>(address(item, at)).into(),
                    4 => read::<u32>(address(item, at)).into(),
                    _ => read::<u64>(address(item, at)),
                }
            }),
            // SAFETY: see above.
            Op::Broadcast(at) => each!(item => [unsafe { read::<u32>(address(item, at)) }; LANES]),
            Op::Gather(at) => each!(item => vector(1, item).map(|index| {
                // SAFETY: see above.
                unsafe { read::<u32>(offset_address(item, at, index.into())) }
            })),
            Op::GatherWide { bytes, first, at } => each!(item => from_fn::<[u64; 2], 2, _>(|row| {
                let lane = |n: usize| offset_address(item, at, vector(1, item)[row * ROW + usize::from(first) + n].into());
                // SAFETY: see above.
                unsafe { if bytes == 16 { read(lane(0)) } else { [read(lane(0)), read(lane(1))] } }
            })),
            Op::Lookup(offset) => each!(item => vector(1, item).map(|index| {
                // SAFETY: see above.
                unsafe { read::<u32>(offset_address(item, Displacement { scale: 4, offset }, (index & 15).into())) }
            })),
            // SAFETY: see above.
            Op::Load(packing, at) => {
                each!(item => unsafe { load(packing, offset_address(item, at, 0), address(item, at)) })
            }
            Op::Store(packing, at) => {
                for item in 0..machine.count {
                    // SAFETY: see above.
                    unsafe { store(packing, offset_address(item, at, 0), address(item, at), vector(2, item)) };
                }
            }

            // SAFETY: see above.
            Op::Get(slot) => each!(item => unsafe { variable(slot, item).read() }),
            // SAFETY: see above.
            Op::Set(slot) => (0..machine.count).for_each(|item| unsafe { variable(slot, item).write(vector(0, item)) }),
            Op::GetAt(first) => each!(item => from_fn::<u32, LANES, _>(|lane| {
                // SAFETY: `Array` holds the index inside its slots.
                unsafe { (*variable(first + vector(0, item)[lane], item))[lane] }
            })),
            Op::SetAt(first) => {
                for (item, lane) in (0..machine.count * LANES).map(|n| (n / LANES, n % LANES)) {
                    // SAFETY: as for `GetAt`.
                    unsafe { (*variable(first + vector(0, item)[lane], item))[lane] = vector(1, item)[lane] };
                }
            }

            Op::If | Op::BreakIfNone => return (0..machine.count).all(|item| vector(0, item) == [0; LANES]),
            Op::Loop => {}
            Op::End => return true,
        }
        false
    }
}

#[inline(always)]
fn by_rows(op: RowOp, a: Vector, b: Vector) -> Vector {
    let [a, b] = [a, b].map(cast::<_, [[u32; ROW]; 2]>);
    cast([op.apply(a[0], b[0]), op.apply(a[1], b[1])])
}

/// # Safety
/// The address is valid for a `T`.
#[inline(always)]
unsafe fn read<T>(address: *mut u8) -> T {
    // SAFETY: the caller's promise.
    unsafe { address.cast::<T>().read_unaligned() }
}

/// # Safety
/// The address is valid for a `T`.
#[inline(always)]
unsafe fn write<T>(address: *mut u8, value: T) {
    // SAFETY: the caller's promise.
    unsafe { address.cast::<T>().write_unaligned(value) }
}

/// # Safety
/// The addresses, without and with the index, are valid for the packing.
#[inline(always)]
unsafe fn load(packing: Packing, base: *mut u8, indexed: *mut u8) -> Vector {
    // SAFETY: the caller's promise.
    unsafe {
        match packing {
            Packing::Words => read(indexed),
            Packing::Rows => cast([read::<[u32; ROW]>(base), read(indexed)]),
            Packing::Bytes => read::<[u8; LANES]>(indexed).map(u32::from),
            Packing::Bits => unreachable!("bits are only stored"),
        }
    }
}

/// # Safety
/// As for `load`.
#[inline(always)]
unsafe fn store(packing: Packing, base: *mut u8, indexed: *mut u8, value: Vector) {
    // SAFETY: the caller's promise.
    unsafe {
        match packing {
            Packing::Words => write(indexed, value),
            Packing::Rows => {
                let [first, second] = cast::<_, [[u32; ROW]; 2]>(value);
                write(base, first);
                write(indexed, second);
            }
            Packing::Bytes => write(indexed, value.map(|lane| lane as u8)),
            Packing::Bits => {
                write(indexed, (0..LANES).fold(0, |bits, lane| bits | ((value[lane] >> 31) as u8) << lane))
            }
        }
    }
}
