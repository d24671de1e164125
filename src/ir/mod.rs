//! One small SSA form for everything programmable or state-dependent.
//!
//! A program describes what happens to one item: eight lanes, which are eight vertices, patches or invocations, or a
//! cell of 4 x 2 pixels. Generators run inside `build` and use operators on `F32`, `F64`, `I32` and `Mask`. The builder
//! folds constants, merges duplicates, drops what no store needs, and hoists what depends only on the draw or the
//! primitive.
#![forbid(unsafe_code)]

pub mod algebra;
mod bits;
mod builder;
mod control;
mod convert;
mod divide;
pub mod double;
mod fusing;
mod lanes;
pub mod math;
mod memory;
pub mod op;
mod program;
mod room;
mod simplify;
mod window;

pub use builder::{build, exactly};
pub use control::{Array, Var, barrier, break_if_none, fence, if_any, repeat};
pub use double::F64;
pub use lanes::{F32, I32, Lanes, Mask};
pub use memory::{Bank, Ptr, Scalar};
pub use op::{Atomic, LANES, Packing, ROW, Root, RowOp};
pub use program::{BankSpan, Program};
pub use room::within_memory;
pub use window::{Update, Window};
