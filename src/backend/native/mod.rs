//! The JIT, apart from its instruction sets: the order of instructions, their stages, the homes and registers of
//! values, the loops over items, and executable memory.
//!
//! One pass allocates registers and encodes; a kernel takes some tens of microseconds.

// Predicate registers and words in memory are AVX-512's.
#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]

mod batches;
mod effects;
mod executable;
pub mod homes;
pub mod listing;
mod loops;
mod lower;
mod plan;
mod profiling;
pub mod registers;
pub mod roles;
mod schedule;
mod sharing;
mod stages;
pub mod target;

use once_cell::race::OnceBool;

use super::{Backend, Call, Group, instruction_set};
use crate::ir::Program;
use executable::Executable;

pub use loops::{MachineCode, lower};

/// Takes the uniforms, the shared pointer, the groups, their end and the frame.
type Entry = unsafe extern "C" fn(*const u32, *const u8, *const Group, *const Group, *mut u8);

pub fn is_available(backend: Backend) -> bool {
    static CAN_EXECUTE: OnceBool = OnceBool::new();
    instruction_set::runs(backend) && CAN_EXECUTE.get_or_init(|| Executable::new(&[0]).is_some())
}

pub struct Native {
    memory: Executable,
    entry: usize,
    frame_bytes: usize,
}

impl Native {
    pub fn compile(program: &Program, backend: Backend, name: &str) -> Option<Native> {
        if !is_available(backend) {
            return None;
        }
        let MachineCode { bytes, entry, frame_bytes } = instruction_set::lower(program, backend);
        let memory = Executable::new(&bytes)?;
        profiling::announce(name, memory.start().addr() + entry, &bytes[entry..]);
        Some(Native { memory, entry, frame_bytes })
    }

    pub fn frame_bytes(&self) -> usize {
        self.frame_bytes
    }

    /// # Safety
    /// As for `Kernel::run`, with at least one group and an aligned frame of `frame_bytes`.
    #[inline]
    pub unsafe fn run(&self, call: Call, frame: *mut u8) {
        let groups = call.groups.as_ptr_range();
        // SAFETY: `lower` put a function of this type at `entry`, for a CPU that `compile` checked.
        unsafe {
            let entry = std::mem::transmute::<*const u8, Entry>(self.memory.start().add(self.entry));
            entry(call.uniforms, call.shared, groups.start, groups.end, frame);
        }
    }
}
