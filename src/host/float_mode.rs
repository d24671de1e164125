//! Shields our arithmetic from the host's rounding mode, traps and flush-to-zero setting.

/// Holds the default floating-point mode on this thread, and restores the host's when dropped.
#[must_use = "the host's mode returns as soon as this is dropped"]
pub struct FloatMode {
    host: Option<control::Word>,
}

impl FloatMode {
    #[inline]
    pub fn enter() -> FloatMode {
        let host = control::read();
        if host & !control::STATUS_FLAGS == control::DEFAULT {
            return FloatMode { host: None };
        }
        control::write(control::DEFAULT);
        FloatMode { host: Some(host) }
    }
}

impl Drop for FloatMode {
    #[inline]
    fn drop(&mut self) {
        if let Some(host) = self.host {
            control::write(host);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    pub type Word = u32;
    pub const DEFAULT: Word = 0x1f80;
    pub const STATUS_FLAGS: Word = 0x3f;

    #[inline]
    pub fn read() -> Word {
        let mut word = 0;
        // SAFETY: stores MXCSR in a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        word
    }

    #[inline]
    pub fn write(word: Word) {
        // SAFETY: the word is the default that Rust assumes, or the host's own as we return to it.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    pub type Word = u64;
    pub const DEFAULT: Word = 0;
    pub const STATUS_FLAGS: Word = 0;

    #[inline]
    pub fn read() -> Word {
        let word;
        // SAFETY: reads FPCR and nothing else.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags)) };
        word
    }

    #[inline]
    pub fn write(word: Word) {
        // SAFETY: the word is the default that Rust assumes, or the host's own as we return to it.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub type Word = u32;
    pub const DEFAULT: Word = 0;
    pub const STATUS_FLAGS: Word = 0;

    pub fn read() -> Word {
        DEFAULT
    }

    pub fn write(_: Word) {}
}
