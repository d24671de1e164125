//! The calling thread's current context.

use crate::gl::Context;

/// Sends this thread's GL commands to `context`, or nowhere if it is null.
///
/// # Safety
/// Until it is replaced here, the context must stay at this address, no other thread may use it, and this thread may
/// hold no other reference to it during a GL command.
pub unsafe fn set(context: *mut Context) {
    // SAFETY: the slot is this thread's own, and lasts as long as the thread.
    unsafe { slot().write(context) }
}

#[inline(always)]
pub fn get() -> *mut Context {
    // SAFETY: as in `set`. It starts as null.
    unsafe { slot().read() }
}

/// Every glVertex comes through here, and `thread_local!` would call `__tls_get_addr`. A TLS descriptor is nearly as
/// quick as the initial-exec model, without that model's risk of making `dlopen` fail.
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
#[inline(always)]
fn slot() -> *mut *mut Context {
    let address;
    // SAFETY: this is the sequence that the ELF ABI prescribes. It counts as a full call, because glibc before 2.40
    // does not preserve vector registers when it has to allocate.
    unsafe {
        std::arch::asm!(
            "leaq frisket_current_context@tlsdesc(%rip), %rax",
            "call *frisket_current_context@tlscall(%rax)",
            "addq %fs:0, %rax",
            out("rax") address,
            clobber_abi("C"),
            options(att_syntax),
        );
    }
    address
}

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
std::arch::global_asm!(
    ".pushsection .tbss, \"awT\", @nobits",
    ".globl frisket_current_context",
    ".hidden frisket_current_context",
    ".balign 8",
    "frisket_current_context: .zero 8",
    ".popsection",
);

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
#[inline(always)]
fn slot() -> *mut *mut Context {
    thread_local! {
        // Constant and without a destructor, so it stays usable in atexit handlers and thread destructors.
        static CURRENT: std::cell::Cell<*mut Context> = const { std::cell::Cell::new(std::ptr::null_mut()) };
    }
    CURRENT.with(std::cell::Cell::as_ptr)
}
