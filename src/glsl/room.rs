//! Room for the compiler: a stack of its own, since the calling thread may have very little, and enough memory.

use super::limits;
use super::source::{Position, Result, fail};
use crate::host::can_map;

const BYTES_PER_LEVEL: usize = 4 << 10;
const BASE_BYTES: usize = 512 << 10;
/// What a token may come to once it is parsed and checked.
pub const BYTES_PER_TOKEN: usize = 200;

/// A level of nesting in the source takes the parser through several rules.
pub const FRONT_END_LEVELS: usize = 4 * limits::NESTING;

/// Runs `work` with room for so many levels of recursion. Only the pages that it touches cost anything.
pub fn with_room_for<T>(levels: usize, work: impl FnOnce() -> T) -> T {
    stacker::grow(BASE_BYTES + levels * BYTES_PER_LEVEL, work)
}

/// Whether memory is likely to last for compiling or linking so much source. Running out midway would end the host.
pub fn has_memory_for(source_bytes: usize) -> bool {
    let working = source_bytes.min(limits::SOURCE_BYTES) * BYTES_PER_TOKEN;
    can_map(2 * BASE_BYTES + FRONT_END_LEVELS * BYTES_PER_LEVEL + working)
}

/// Adds to a count of things that a short source can multiply, and checks memory again each time that it doubles.
pub fn grow(count: &mut usize, more: usize, bytes_each: usize, at: Position) -> Result<()> {
    const NEGLIGIBLE: usize = 4096;
    let before = std::mem::replace(count, *count + more).max(NEGLIGIBLE).next_power_of_two();
    if *count > before && !can_map(count.next_power_of_two() * bytes_each) {
        fail!(at, "there is not enough memory to compile this shader");
    }
    Ok(())
}
