//! The JIT's AArch64 instructions. A vector is a pair of NEON registers, one for each row of an item.

mod access;
mod assembler;
mod lower;
mod opcodes;
mod target;

use super::Backend;
use super::native::{self, MachineCode};
use crate::ir::Program;

/// Every AArch64 CPU that runs Linux programs has NEON, and we use nothing past ARMv8.0.
pub fn runs(backend: Backend) -> bool {
    backend == Backend::Neon
}

pub fn lower(program: &Program, _: Backend) -> MachineCode {
    native::lower(program, assembler::Assembler::default())
}
