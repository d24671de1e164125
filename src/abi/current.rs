//! The calling thread's current context.

use crate::gl::Context;

/// Sends this thread's GL commands to `context`, or nowhere if it is null.
///
/// # Safety
/// Until it is replaced here, the context must stay at this address, no other thread may use it, and this thread may
/// hold no other reference to it during a GL command.
pub unsafe fn set(context: *mut Context) {
    // SAFETY: the slot is this thread's own, and lasts as long as the thread.
    unsafe { slot::find().write(context) }
}

#[inline(always)]
pub fn get() -> *mut Context {
    // SAFETY: as in `set`. It starts as null.
    unsafe { slot::known().unwrap_or_else(slot::find).read() }
}

/// Every glVertex comes through here, and `thread_local!` would call `__tls_get_addr`. The initial-exec model has no
/// call, but can make `dlopen` fail. With a TLS descriptor, the loader chooses that model where it has the room.
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod slot {
    use std::arch::{asm, global_asm};
    use std::sync::atomic::{AtomicIsize, Ordering};

    use crate::gl::Context;

    global_asm!(
        ".pushsection .tbss, \"awT\", @nobits",
        ".globl frisket_current_context",
        ".hidden frisket_current_context",
        ".balign 8",
        "frisket_current_context: .zero 8",
        ".popsection",
    );

    /// From the thread pointer, once it is known to be the same in all threads. Otherwise zero.
    static FIXED_OFFSET: AtomicIsize = AtomicIsize::new(0);

    #[inline(always)]
    pub fn known() -> Option<*mut *mut Context> {
        let offset = FIXED_OFFSET.load(Ordering::Relaxed);
        (offset != 0).then(|| in_this_thread(offset))
    }

    /// Out of the way, so that only the commands which make this call save their arguments around it.
    #[cold]
    #[inline(never)]
    pub fn find() -> *mut *mut Context {
        let (descriptor, offset): (*const [isize; 2], isize);
        // SAFETY: this is the sequence that the ELF ABI prescribes. It counts as a full call, because glibc before 2.40
        // does not preserve vector registers when it has to allocate.
        unsafe {
            asm!(
                "leaq frisket_current_context@tlsdesc(%rip), %rax",
                "movq %rax, %r12",
                "call *frisket_current_context@tlscall(%rax)",
                out("rax") offset,
                out("r12") descriptor,
                clobber_abi("C"),
                options(att_syntax),
            );
        }
        // In an executable, the linker has put the offset in place of the descriptor. In a library, the descriptor's
        // second word is the offset if it is fixed, and otherwise an address, which is never negative.
        // SAFETY: what is not the offset is a descriptor, and the loader has filled it in by now.
        if offset < 0 && (descriptor.addr() as isize == offset || unsafe { (*descriptor)[1] } == offset) {
            FIXED_OFFSET.store(offset, Ordering::Relaxed);
        }
        in_this_thread(offset)
    }

    #[inline(always)]
    fn in_this_thread(offset: isize) -> *mut *mut Context {
        let thread: usize;
        // SAFETY: the first word at the thread pointer is that pointer.
        unsafe {
            asm!("movq %fs:0, {}", out(reg) thread, options(att_syntax, nostack, preserves_flags, pure, readonly))
        };
        std::ptr::with_exposed_provenance_mut(thread.wrapping_add_signed(offset))
    }
}

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
mod slot {
    use std::cell::Cell;

    use crate::gl::Context;

    #[inline(always)]
    pub fn known() -> Option<*mut *mut Context> {
        Some(find())
    }

    #[inline(always)]
    pub fn find() -> *mut *mut Context {
        thread_local! {
            // Constant and without a destructor, so it stays usable in atexit handlers and thread destructors.
            static CURRENT: Cell<*mut Context> = const { Cell::new(std::ptr::null_mut()) };
        }
        CURRENT.with(Cell::as_ptr)
    }
}
