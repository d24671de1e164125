//! What every JIT shares, whatever its instruction set: the order of instructions, their stages, the homes and
//! registers of values, and executable memory.

pub mod executable;
pub mod homes;
pub mod plan;
pub mod registers;
mod schedule;
mod sharing;
pub mod stages;
pub mod target;
