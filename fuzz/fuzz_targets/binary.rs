//! Loads program binaries, and saves again those that link. The input lacks the checksum, which would stop nearly all.
#![no_main]

use frisket::abi::current;
use frisket::abi::exports::*;
use frisket::gl::enums::*;
use frisket::gl::{Api, Context};

/// # Safety
/// A context is current.
unsafe fn load(format: u32, binary: &[u8]) -> Option<u32> {
    // SAFETY: the length is that of the bytes, and the status is one value.
    unsafe {
        let (program, mut is_linked) = (glCreateProgram(), 0);
        glProgramBinary(program, format, binary.as_ptr().cast(), binary.len() as i32);
        glGetProgramiv(program, GL_LINK_STATUS, &mut is_linked);
        assert_eq!(glGetError(), GL_NO_ERROR);
        (is_linked != 0).then_some(program)
    }
}

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let context = Box::into_raw(Context::new(Api::Compatibility, Default::default(), None));
    // SAFETY: the context lives until it is no longer current, and each pointer has room for what its call writes.
    unsafe {
        current::set(context);
        let (mut format, mut length) = (0, 0);
        glGetIntegerv(GL_PROGRAM_BINARY_FORMATS, (&raw mut format).cast());
        if let Some(program) = load(format, &[contents, &crc32fast::hash(contents).to_le_bytes()].concat()) {
            glGetProgramiv(program, GL_PROGRAM_BINARY_LENGTH, &mut length);
            let mut saved = vec![0u8; length as usize];
            glGetProgramBinary(program, length, &mut length, &mut format, saved.as_mut_ptr().cast());
            assert!(load(format, &saved).is_some(), "a saved program links again");
        }
        current::set(std::ptr::null_mut());
        drop(Box::from_raw(context));
    }
});
