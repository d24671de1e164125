//! Bounds the memory of a program under construction, whatever a generator makes of a short shader.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::host;
use crate::image::OutOfMemory;

const MOST_INSTRUCTIONS: usize = 1 << 24;

/// The reserve covers a program up to this size.
const SMALL: usize = 1 << 16;

/// To build as many again, and for a back end to compile them all.
const BYTES_PER_INSTRUCTION: usize = 512;

/// Runs generators and compiles their programs, unless one of those grows too large.
pub fn within_memory<T>(work: impl FnOnce() -> Result<T, OutOfMemory>) -> Result<T, OutOfMemory> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|cause| if cause.is::<OutOfMemory>() { Err(OutOfMemory) } else { resume_unwind(cause) })
}

/// Before an instruction is added to so many. Operators cannot return an error, so it unwinds to `within_memory`.
#[inline]
pub(super) fn require_room(instructions: usize) {
    let is_due = instructions >= SMALL && instructions.is_power_of_two();
    if is_due && (instructions >= MOST_INSTRUCTIONS || !host::can_map(instructions * BYTES_PER_INSTRUCTION)) {
        resume_unwind(Box::new(OutOfMemory));
    }
}
