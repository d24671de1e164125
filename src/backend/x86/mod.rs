//! The JIT. With AVX2 a register holds one item; with AVX-512 it holds two, one in each half.
//!
//! Masks can be ordinary vectors at both widths, and memory is reached half by half, so the two widths share almost
//! every instruction. One pass allocates registers and encodes; a kernel takes some tens of microseconds.

mod access;
mod assembler;
mod batches;
mod conventions;
mod effects;
mod loops;
mod lower;
mod masks;
mod opcodes;

use std::fs::OpenOptions;
use std::io::Write;

use once_cell::race::OnceBool;

use super::native::executable::Executable;
use super::{Backend, Call, Group};
use crate::host;
use crate::ir::Program;

pub use loops::{MachineCode, lower};

/// Takes the uniforms, the shared pointer, the groups, their end and the frame.
type Entry = unsafe extern "sysv64" fn(*const u32, *const u8, *const Group, *const Group, *mut u8);

pub fn is_available(backend: Backend) -> bool {
    static CAN_EXECUTE: OnceBool = OnceBool::new();
    let has_avx512 = || {
        is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
    };
    host::has_avx2()
        && is_x86_feature_detected!("f16c")
        && (backend == Backend::Avx2 || backend == Backend::Avx512 && has_avx512())
        && CAN_EXECUTE.get_or_init(|| Executable::new(&[0]).is_some())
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
        let MachineCode { bytes, entry, frame_bytes } = lower(program, backend == Backend::Avx512);
        let memory = Executable::new(&bytes)?;
        name_for_perf(memory.start().addr() + entry, bytes.len() - entry, name);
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

/// Adds a line to the file in which `perf` looks up generated code.
fn name_for_perf(start: usize, length: usize, name: &str) {
    static WANTED: OnceBool = OnceBool::new();
    if !WANTED.get_or_init(|| host::switch("FRISKET_PERF_MAP")) {
        return;
    }
    let path = format!("/tmp/perf-{}.map", std::process::id());
    let line = format!("{start:x} {length:x} frisket {name}\n");
    let file = OpenOptions::new().create(true).append(true).open(&path);
    if let Err(error) = file.and_then(|mut file| file.write_all(line.as_bytes())) {
        host::say(format_args!("cannot write {path}: {error}"));
    }
}
