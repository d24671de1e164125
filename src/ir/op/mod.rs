//! The instructions.

mod apply;

pub use apply::{mul_add, neg_mul_add, select};

use super::double::DoubleOp;

/// Lanes in one item of work: a cell of pixels, or eight vertices, primitives, patches or invocations.
pub const LANES: usize = 8;

/// Lanes in a row: the reach of the instructions that move data between lanes.
pub const ROW: usize = 4;

/// The result of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub u32);

impl Value {
    pub const NONE: Value = Value(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How often an instruction runs. The builder gives each the lowest level that its operands allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Call,
    Group,
    Item,
}

/// The pointers that a kernel starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    /// The words that the kernel reads from its banks, packed.
    Uniforms,
    Shared,
    Group,
    Item,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Sqrt,
    Floor,
    Ceil,
    Truncate,
    RoundEven,
    IntToFloat,
    /// To nearest, ties to even. NaN and values out of range give `i32::MIN`.
    RoundToInt,
    TruncateToInt,
    /// Of the low 16 bits.
    HalfToFloat,
    /// To nearest, ties to even.
    FloatToHalf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    AddF,
    SubF,
    MulF,
    DivF,
    /// The second operand if either is NaN.
    MinF,
    MaxF,
    EqF,
    NeF,
    LtF,
    LeF,
    Add,
    Sub,
    Mul,
    Min,
    Max,
    MinUnsigned,
    MaxUnsigned,
    Eq,
    Gt,
    And,
    /// `!a & b`.
    AndNot,
    Or,
    Xor,
    /// Counts past 31 give zero.
    ShiftLeft,
    ShiftRight,
    /// Counts past 31 give the sign.
    ShiftRightSigned,
    Add16,
    Sub16,
    MulLow16,
    MulHigh16,
    /// Signed `(a * b + 0x4000) >> 15`. They must not both be -0x8000, where CPUs differ.
    MulRound16,
    Sub8,
    AddSaturate8,
    SubSaturate8,
    Min8,
    Max8,
}

impl Binary {
    /// Swapping the operands may still change which NaN comes out, as only a shader that looks at its bits can tell.
    pub fn commutes(self) -> bool {
        use Binary::*;
        !matches!(
            self,
            SubF | DivF
                | MinF
                | MaxF
                | LtF
                | LeF
                | Sub
                | Gt
                | AndNot
                | ShiftLeft
                | ShiftRight
                | ShiftRightSigned
                | Sub16
                | Sub8
                | SubSaturate8
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shift {
    Left,
    Right,
    RightSigned,
    Right16,
}

/// Instructions that combine the same row of two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RowOp {
    /// Two lanes of `a`, then two of `b`, each picked by two bits.
    Shuffle(u8),
    /// a0 b0 a1 b1.
    InterleaveLow,
    /// a2 b2 a3 b3.
    InterleaveHigh,
    /// The words of `a`, then of `b`, saturated to signed 16 bits.
    Narrow32,
    /// The signed halves of `a`, then of `b`, saturated to unsigned bytes.
    Narrow16,
    /// The bytes of `a` that the bytes of `b` name; zero where the top bit is set.
    PickBytes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ScalarOp {
    Add,
    Sub,
    Mul,
}

/// Completes an address whose base, and index if any, are the first two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Displacement {
    /// 1, 2, 4 or 8.
    pub scale: u8,
    pub offset: i32,
    /// The kernel may write this memory, so a read of it is neither merged nor moved.
    /// Only such a `Load` is sure to see what earlier groups stored.
    pub is_live: bool,
}

impl Displacement {
    pub const NONE: Displacement = Displacement { scale: 1, offset: 0, is_live: false };
}

/// What an atomic instruction makes of a word of memory and its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atomic {
    Add,
    Min,
    Max,
    MinUnsigned,
    MaxUnsigned,
    And,
    Or,
    Xor,
    Exchange,
}

/// How a value lies in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Packing {
    Words,
    /// The first row at the base, the second one the index further on.
    Rows,
    /// Like `Rows`, but only the first word of each row. The rest load as zero.
    QuarterRows,
    /// Likewise, with two words.
    HalfRows,
    /// The low byte of each lane.
    Bytes,
    /// One bit a lane, from its sign. Stores only.
    Bits,
    /// One bit a byte, likewise.
    ByteBits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Splat(u32),
    /// An index into the program's patterns.
    Pattern(u32),
    Unary(Unary),
    Binary(Binary),
    Shift(Shift, u8),
    /// `a * b + c`, rounded once.
    MulAdd,
    /// `c - a * b`, rounded once.
    NegMulAdd,
    /// `a ? b : c`, where each lane of `a` is all ones or zero.
    Select,
    Row(RowOp),
    SwapRows,
    /// Each pair of lanes holds a double.
    Double(DoubleOp),

    // Scalars are 64 bits wide and belong to a whole item.
    Root(Root),
    /// Where a word of a bank lies among the uniforms. The number indexes the builder's spans, and `Program`
    /// folds it into the instructions that use it.
    BankSpan(u32),
    ScalarConst(i32),
    Scalar(ScalarOp),
    /// `(a >> shift) & mask`.
    ScalarField {
        shift: u8,
        mask: i32,
    },
    /// Lane 0, unsigned.
    FirstLane,

    // Reads of memory that the kernel never writes, unless their displacement says so.
    ReadScalar {
        bytes: u8,
        at: Displacement,
    },
    Broadcast(Displacement),
    /// Each lane reads a word at the base plus its own unsigned index (the second operand) times the scale.
    Gather(Displacement),
    /// Like `Gather`, but each row is filled by wider reads: one of 16 bytes for lane `first`, or one of 8 bytes
    /// each for lanes `first` and `first + 1`.
    GatherWide {
        bytes: u8,
        first: u8,
        at: Displacement,
    },
    /// Like `Gather` from a table of 16 words, with the index taken modulo 16.
    Lookup(i32),

    Load(Packing, Displacement),
    /// Stores the third operand.
    Store(Packing, Displacement),

    // These take a base, the lanes' indices and an operand. A lane whose index is negative does nothing.
    /// The reverse of `GatherWide`. Pieces of up to four bytes are the low bytes of all lanes.
    Scatter {
        bytes: u8,
        first: u8,
        at: Displacement,
    },
    /// Lane after lane. It gives the words that were there, and zero for a lane that does nothing.
    Atomic(Atomic, Displacement),
    /// For lanes `first` and `first + 1` of each row. Each has a pair of lanes in the operand, which holds the word that
    /// it expects and the new one, and a pair in the result, which holds the word that was there twice.
    CompareExchange {
        first: u8,
        at: Displacement,
    },
    /// Other threads see the loads and stores before it ahead of those after it, but for a store and a later load.
    Fence,
    /// All the items of a group get here before any goes on. See `Program::items_in_step`.
    Barrier,

    /// Variables are numbered slots, of which an array has several in a row.
    Get(u32),
    Set(u32),
    /// The first operand is the lane's element.
    GetAt(u32),
    SetAt(u32),

    /// Skips to the matching `End` when no lane is set. A back end that runs several items at once may also enter
    /// for an item with no lane set, so the body masks its effects.
    If,
    Loop,
    /// Leaves the loop, which is the innermost region, when no lane is set.
    BreakIfNone,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Inst {
    pub op: Op,
    pub args: [Value; 3],
}

impl Inst {
    pub fn operands(&self) -> impl Iterator<Item = Value> + use<> {
        self.args.into_iter().filter(|&value| value != Value::NONE)
    }
}

impl Op {
    pub fn is_scalar(self) -> bool {
        use Op::*;
        matches!(
            self,
            Root(_) | BankSpan(_) | ScalarConst(_) | Scalar(_) | ScalarField { .. } | FirstLane | ReadScalar { .. }
        )
    }

    /// Whether it only acts, and gives no value.
    pub fn is_effect(self) -> bool {
        use Op::*;
        self.is_control() || matches!(self, Store(..) | Scatter { .. } | Fence | Barrier | Set(_) | SetAt(_))
    }

    /// Whether it must stay though nothing uses a value of it.
    pub fn is_observable(self) -> bool {
        matches!(self, Op::Store(..) | Op::Scatter { .. } | Op::Fence | Op::Barrier) || self.is_atomic()
    }

    pub fn is_atomic(self) -> bool {
        matches!(self, Op::Atomic(..) | Op::CompareExchange { .. })
    }

    /// In micro-operations, roughly.
    pub fn cost(self) -> u32 {
        match self {
            Op::Gather(_) | Op::GetAt(_) | Op::SetAt(_) => 16,
            Op::Scatter { .. } | Op::Atomic(..) | Op::CompareExchange { .. } => 24,
            Op::GatherWide { bytes, .. } => 64 / u32::from(bytes),
            Op::Lookup(_) => 4,
            _ => 1,
        }
    }

    /// Whether it reads at each lane's own address.
    pub fn is_gather(self) -> bool {
        matches!(self, Op::Gather(_) | Op::GatherWide { .. })
    }

    pub fn is_control(self) -> bool {
        matches!(self, Op::If | Op::Loop | Op::BreakIfNone | Op::End)
    }

    /// Whether the items of a batch all wait here for one another.
    pub fn ends_block(self) -> bool {
        self.is_control() || self == Op::Barrier
    }

    /// Whether its value depends on its operands alone, so that it can be merged and moved.
    pub fn is_pure(self) -> bool {
        match self {
            Op::Broadcast(at) | Op::Gather(at) | Op::GatherWide { at, .. } => !at.is_live,
            Op::Load(..) | Op::Get(_) | Op::GetAt(_) => false,
            _ => !self.is_effect() && !self.is_atomic(),
        }
    }
}
