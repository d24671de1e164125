//! What every JIT shares, whatever its instruction set: register allocation, stages and executable memory.

pub mod executable;
pub mod registers;
pub mod stages;
pub mod target;
