//! The compiler recurses on a stack of its own, since the calling thread may have very little.

use super::limits;

const BYTES_PER_LEVEL: usize = 4 << 10;
const BASE_BYTES: usize = 512 << 10;

/// A level of nesting in the source takes the parser through several rules.
pub const FRONT_END_LEVELS: usize = 4 * limits::NESTING;

/// Runs `work` with room for so many levels of recursion. Only the pages that it touches cost anything.
pub fn with_room_for<T>(levels: usize, work: impl FnOnce() -> T) -> T {
    stacker::grow(BASE_BYTES + levels * BYTES_PER_LEVEL, work)
}

/// Whether memory is likely to last for compiling or linking so much source. Running out midway would end the host.
pub fn has_memory_for(source_bytes: usize) -> bool {
    const BYTES_PER_SOURCE_BYTE: usize = 200;
    let working = source_bytes.min(limits::SOURCE_BYTES) * BYTES_PER_SOURCE_BYTE;
    crate::host::can_map(2 * BASE_BYTES + FRONT_END_LEVELS * BYTES_PER_LEVEL + working)
}
