//! Assembles and lowers ARB programs.
#![no_main]

use frisket::glsl::{Stage, assembly};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    for stage in [Stage::Vertex, Stage::Fragment] {
        match assembly::assemble(text, stage) {
            Ok(program) => frisket_fuzz::lower(&program.shader),
            Err(rejection) => assert!(rejection.position <= text.len()),
        }
    }
});
