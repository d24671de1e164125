//! The JIT's x86-64 instructions. With AVX2 a register holds one item; with AVX-512 it holds two, one in each half.
//!
//! Masks can be ordinary vectors at both widths, and memory is reached half by half, so the two widths share almost
//! every instruction.

mod access;
mod assembler;
mod atomics;
mod lower;
mod masks;
mod opcodes;
mod target;

use super::{Backend, native};
use crate::host;
use crate::ir::Program;
use assembler::{Assembler, Width};

pub use native::MachineCode;

/// Whether this CPU runs the back end.
pub fn runs(backend: Backend) -> bool {
    let has_avx512 = || {
        is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
    };
    host::has_avx2()
        && is_x86_feature_detected!("f16c")
        && (backend == Backend::Avx2 || backend == Backend::Avx512 && has_avx512())
}

pub fn lower(program: &Program, backend: Backend) -> MachineCode {
    let width = if backend == Backend::Avx512 { Width::Zmm } else { Width::Ymm };
    native::lower(program, Assembler { width, listing: Default::default() })
}
