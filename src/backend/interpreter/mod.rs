//! The portable back end. Each instruction runs over a batch of items, which spreads the cost of decoding it.

mod cursor;
mod effects;

use self::cursor::{Cursor, read, store, write};
use super::liveness::Liveness;
use super::{Call, Group};
#[cfg(target_arch = "x86_64")]
use crate::host;
use crate::ir::op::{self, Binary, Displacement, Op, Packing, ROW, Root, Shift, Unary};
use crate::ir::{LANES, Program};

type Vector = [u32; LANES];
type Rows = [[u32; ROW]; 2];
type Doubles = [u64; LANES / 2];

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
        let (slots, slot_count) = liveness.plain_slots(program);
        let fitting = (FRAME_TARGET / VECTOR_BYTES / (slot_count as usize + 1)).clamp(1, LARGEST_BATCH);
        let batch = program.items_in_step.unwrap_or(fitting);
        let offset_of = |slot: u32| slot * (batch * VECTOR_BYTES) as u32;
        let zero = Operand { offset: offset_of(slot_count), stride: 0 };
        let steps = program.insts.iter().enumerate().map(|(index, inst)| {
            let args = inst.args.map(|value| match slots.get(value.index()) {
                Some(&slot) => {
                    let stride = if value.index() < program.item_start { 0 } else { VECTOR_BYTES as u32 };
                    Operand { offset: offset_of(slot), stride }
                }
                None => zero,
            });
            let partner = liveness.partners[index];
            let ends_if = inst.op == Op::End && program.insts[partner as usize].op == Op::If;
            let target = 1 + if ends_if { index as u32 } else { partner };
            Step { op: inst.op, result: offset_of(slots[index]), args, target }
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
        if host::has_avx2() {
            // SAFETY: the CPU has these features; the caller vouches for the rest.
            return unsafe { self.run_with_avx2(call, frame) };
        }
        // SAFETY: the caller's promise.
        unsafe { self.run_groups(call, frame) }
    }

    /// The same code, compiled for wider vectors and hardware fused multiply-add.
    ///
    /// # Safety
    /// As for `run`, on a CPU that has these features.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,fma")]
    unsafe fn run_with_avx2(&self, call: Call, frame: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe { self.run_groups(call, frame) }
    }

    /// # Safety
    /// As for `run`.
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

    /// Returns whether to jump. Its arithmetic is in macros, since a closure that is not inlined would lack the target
    /// features of its caller.
    ///
    /// # Safety
    /// `new` laid out the step for this frame, and the kernel's caller vouches for the addresses that it computes.
    #[inline(always)]
    unsafe fn execute(&self, step: &Step, machine: Machine) -> bool {
        let mut item = Cursor::new(step, machine.frame);
        macro_rules! each {
            ($body:expr) => {
                for _ in 0..machine.count {
                    $body;
                    item.advance();
                }
            };
        }
        macro_rules! results {
            ($result:expr) => {
                each!(write(item.result, $result))
            };
        }
        macro_rules! lanes {
            (|$lane:ident $(, $arg:ident = $number:literal)*| $result:expr) => {
                results!({
                    $(let $arg = item.vector($number);)*
                    let mut result = [0; LANES];
                    #[allow(clippy::needless_range_loop)]
                    for $lane in 0..LANES {
                        $(let $arg = $arg[$lane];)*
                        result[$lane] = $result;
                    }
                    result
                })
            };
        }
        // Gives each variant a loop of its own, which the compiler can vectorize.
        macro_rules! specialized {
            ($op:ident: $type:ident, $($variant:ident)*, $body:expr) => {
                match $op { $($type::$variant => { let $op = $type::$variant; $body })* }
            };
        }

        // SAFETY: the caller's promise. `Array` holds its indices inside its own slots.
        unsafe {
            match step.op {
                Op::Splat(bits) => results!([bits; LANES]),
                Op::Pattern(number) => results!(self.patterns[number as usize]),
                Op::Unary(op) => specialized!(op: Unary,
                    Sqrt Floor Ceil Truncate RoundEven IntToFloat RoundToInt TruncateToInt HalfToFloat FloatToHalf,
                    lanes!(|lane, a = 0| op.apply(a))),
                Op::Binary(op) => specialized!(op: Binary,
                    AddF SubF MulF DivF MinF MaxF EqF NeF LtF LeF Add Sub Mul Min Max MinUnsigned Eq Gt And AndNot Or
                    Xor ShiftLeft ShiftRight Add16 Sub16 MulLow16 MulHigh16 MulRound16 AddSaturate8 SubSaturate8 Min8
                    Max8 Sub8 MaxUnsigned ShiftRightSigned,
                    lanes!(|lane, a = 0, b = 1| op.apply(a, b))),
                Op::Shift(op, count) => specialized!(op: Shift, Left Right RightSigned Right16,
                    lanes!(|lane, a = 0| op.apply(a, count))),
                Op::MulAdd => lanes!(|lane, a = 0, b = 1, c = 2| op::mul_add(a, b, c)),
                Op::NegMulAdd => lanes!(|lane, a = 0, b = 1, c = 2| op::neg_mul_add(a, b, c)),
                Op::Select => lanes!(|lane, a = 0, b = 1, c = 2| op::select(a, b, c)),
                Op::Row(op) => results!({
                    let ([a0, a1], [b0, b1]): (Rows, Rows) = (read(item.args[0]), read(item.args[1]));
                    [op.apply(a0, b0), op.apply(a1, b1)]
                }),
                Op::SwapRows => results!({
                    let [first, second]: Rows = read(item.args[0]);
                    [second, first]
                }),

                Op::Double(op) => results!({
                    let (a, b, c): (Doubles, Doubles, Doubles) =
                        (read(item.args[0]), read(item.args[1]), read(item.args[2]));
                    let mut result = a;
                    for pair in 0..result.len() {
                        result[pair] = op.apply(a[pair], b[pair], c[pair]);
                    }
                    result
                }),

                Op::Root(root) => results!(match root {
                    Root::Uniforms => machine.call.uniforms.expose_provenance(),
                    Root::Shared => machine.call.shared.expose_provenance(),
                    Root::Group => machine.record.expose_provenance(),
                    Root::Item => machine.items.expose_provenance() + item.number * self.item_bytes,
                } as u64),
                Op::BankSpan(_) => unreachable!("a finished program has no spans"),
                Op::ScalarConst(constant) => results!(i64::from(constant)),
                Op::Scalar(op) => results!(op.apply(item.scalar(0), item.scalar(1))),
                Op::ScalarField { shift, mask } => results!(item.scalar(0) >> shift & mask as u64),
                Op::FirstLane => results!(u64::from(item.lane(0, 0))),

                Op::ReadScalar { bytes, at } => results!(match bytes {
                    1 => read::<u8>(item.indexed(at)).into(),
                    2 => read::<u16>(item.indexed(at)).into(),
                    4 => read::<u32>(item.indexed(at)).into(),
                    _ => read::<u64>(item.indexed(at)),
                }),
                Op::Broadcast(at) => results!([read::<u32>(item.indexed(at)); LANES]),
                Op::Gather(at) => lanes!(|lane| read::<u32>(item.address(at, item.lane(1, lane).into()))),
                Op::GatherWide { bytes, first, at } => results!({
                    let mut rows = [[0u64; 2]; 2];
                    for (row, words) in rows.iter_mut().enumerate() {
                        let lane = row * ROW + usize::from(first);
                        let address = item.address(at, item.lane(1, lane).into());
                        *words = match bytes {
                            16 => read(address),
                            _ => [read(address), read(item.address(at, item.lane(1, lane + 1).into()))],
                        };
                    }
                    rows
                }),
                Op::Lookup(offset) => {
                    let at = Displacement { scale: 4, offset, is_live: false };
                    lanes!(|lane| read::<u32>(item.address(at, (item.lane(1, lane) & 15).into())))
                }
                Op::Load(Packing::Bytes, at) => lanes!(|lane| u32::from(read::<u8>(item.indexed(at).add(lane)))),
                Op::Load(Packing::Rows, at) => {
                    results!([read::<[u32; ROW]>(item.address(at, 0)), read(item.indexed(at))])
                }
                Op::Load(Packing::QuarterRows, at) => {
                    results!([item.address(at, 0), item.indexed(at)].map(|row| [read::<u32>(row), 0, 0, 0]))
                }
                Op::Load(Packing::HalfRows, at) => {
                    results!([item.address(at, 0), item.indexed(at)].map(|row| [read::<[u32; 2]>(row), [0; 2]]))
                }
                Op::Load(_, at) => results!(read::<Vector>(item.indexed(at))),
                Op::Store(packing, at) => each!(store(packing, item.address(at, 0), item.indexed(at), item.vector(2))),

                Op::Scatter { bytes, first, at } => {
                    each!(effects::scatter(bytes, first, item.places(at), item.vector(2)))
                }
                Op::Atomic(op, at) => results!(effects::atomic(op, item.places(at), item.vector(2))),
                Op::CompareExchange { first, at } => {
                    results!(effects::compare_exchange(first, item.places(at), item.vector(2)))
                }

                Op::Get(slot) => results!(*self.variable(machine, slot, &item)),
                Op::Set(slot) => each!(*self.variable(machine, slot, &item) = item.vector(0)),
                Op::GetAt(first) => lanes!(|lane| (*self.variable(machine, first + item.lane(0, lane), &item))[lane]),
                Op::SetAt(first) => each!(for lane in 0..LANES {
                    (*self.variable(machine, first + item.lane(0, lane), &item))[lane] = item.lane(1, lane);
                }),

                Op::If | Op::BreakIfNone => {
                    each!(if item.vector(0) != [0; LANES] {
                        return false;
                    });
                    return true;
                }
                // Every instruction is done for the whole batch before the next.
                Op::Loop | Op::Barrier => {}
                Op::Fence => std::sync::atomic::fence(std::sync::atomic::Ordering::AcqRel),
                Op::End => return true,
            }
        }
        false
    }

    #[inline(always)]
    fn variable(&self, machine: Machine, slot: u32, item: &Cursor) -> *mut Vector {
        machine.frame.cast::<Vector>().wrapping_add(slot as usize * self.batch + item.number)
    }
}
