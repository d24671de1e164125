//! Runs programs: as machine code where we can, else on an interpreter that gives the same bits.

#[cfg(all(jit, target_arch = "aarch64"))]
mod arm;
mod interpreter;
mod liveness;
#[cfg(jit)]
mod native;
#[cfg(all(jit, target_arch = "x86_64"))]
pub mod x86;

use once_cell::race::OnceBox;

use crate::host;
use crate::image::{Memory, OutOfMemory};
use crate::ir::{BankSpan, Program};
#[cfg(all(jit, target_arch = "aarch64"))]
use arm as instruction_set;
use interpreter::Interpreted;
#[cfg(all(jit, target_arch = "x86_64"))]
use x86 as instruction_set;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Interpreter,
    Neon,
    Avx2,
    Avx512,
}

impl Backend {
    /// Slowest first.
    pub const ALL: [Backend; 4] = [Backend::Interpreter, Backend::Neon, Backend::Avx2, Backend::Avx512];

    pub fn name(self) -> &'static str {
        match self {
            Backend::Interpreter => "interpreter",
            Backend::Neon => "neon",
            Backend::Avx2 => "avx2",
            Backend::Avx512 => "avx512",
        }
    }

    /// Whether this build, CPU and process can run it.
    pub fn is_available(self) -> bool {
        #[cfg(jit)]
        if self != Backend::Interpreter {
            return native::is_available(self);
        }
        self == Backend::Interpreter
    }

    /// `FRISKET_BACKEND`, or else the fastest one available.
    pub fn chosen() -> Backend {
        static CHOSEN: OnceBox<Backend> = OnceBox::new();
        *CHOSEN.get_or_init(|| {
            let available: Vec<_> = Backend::ALL.into_iter().filter(|backend| backend.is_available()).collect();
            let names: Vec<_> = available.iter().map(|backend| backend.name()).collect();
            let asked = host::setting("FRISKET_BACKEND", &format!("{} (on this machine)", names.join(", ")), |value| {
                available.iter().copied().find(|backend| backend.name().eq_ignore_ascii_case(value))
            });
            Box::new(asked.unwrap_or(available[available.len() - 1]))
        })
    }
}

/// Items that share a record, such as the cells of one triangle. There is at least one.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub record: *const u8,
    pub items: *mut u8,
    pub items_end: *mut u8,
}

/// What the roots of a program point at.
#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    pub uniforms: *const u32,
    pub shared: *const u8,
    pub groups: &'a [Group],
}

/// Where a thread's kernels keep their values. It is not on the stack, which may be small.
#[derive(Default)]
pub struct Frame {
    memory: Option<Memory>,
    bytes: usize,
}

impl Frame {
    #[inline]
    fn reserve(&mut self, bytes: usize) -> Result<*mut u8, OutOfMemory> {
        match &self.memory {
            Some(memory) if bytes <= self.bytes => Ok(memory.base()),
            _ => {
                let bytes = bytes.max(1 << 14);
                let base = self.memory.insert(Memory::new(bytes)?).base();
                self.bytes = bytes;
                Ok(base)
            }
        }
    }
}

enum Code {
    Interpreted(Interpreted),
    #[cfg(jit)]
    Native(native::Native),
}

pub struct Kernel {
    code: Code,
    uniforms: Vec<BankSpan>,
    size: usize,
}

impl Kernel {
    /// Falls back to the interpreter if executable memory is denied. Profilers show `name`.
    pub fn compile(program: &Program, backend: Backend, name: &str) -> Kernel {
        let (uniforms, size) = (program.uniforms.clone(), program.item_cost());
        #[cfg(jit)]
        if let Some(native) = native::Native::compile(program, backend, name) {
            return Kernel { code: Code::Native(native), uniforms, size };
        }
        let _ = (backend, name);
        Kernel { code: Code::Interpreted(Interpreted::new(program)), uniforms, size }
    }

    /// See `Program::item_cost`.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The words that `Call::uniforms` must hold, in order.
    pub fn uniforms(&self) -> &[BankSpan] {
        &self.uniforms
    }

    /// # Safety
    /// Every address that the program forms from these roots is valid for its access, and no two items of a group
    /// write the same memory.
    #[inline]
    pub unsafe fn run(&self, call: Call, frame: &mut Frame) -> Result<(), OutOfMemory> {
        if call.groups.is_empty() {
            return Ok(());
        }
        // SAFETY: the caller vouches for the addresses, and the frame is as large as the code asks.
        unsafe {
            match &self.code {
                Code::Interpreted(code) => code.run(call, frame.reserve(code.frame_bytes())?),
                #[cfg(jit)]
                Code::Native(code) => code.run(call, frame.reserve(code.frame_bytes())?),
            }
        }
        Ok(())
    }
}
