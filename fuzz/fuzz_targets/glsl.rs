//! Compiles, links and lowers GLSL. A form feed separates a vertex shader from a fragment shader.
#![no_main]

use frisket::glsl::{self, Dialect, Stage};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let sources = text.split(|&byte| byte == b'\x0c').zip([Stage::Vertex, Stage::Fragment].into_iter().cycle());
    let modules: Vec<_> = sources
        .take(4)
        .filter_map(|(source, stage)| glsl::compile(&[source], stage, Dialect::Desktop).module)
        .collect();
    if let Ok(program) = glsl::link(&modules, &|name| (name.len() == 1).then_some(13)) {
        program.stages.iter().flatten().for_each(|stage| frisket_fuzz::lower(&stage.shader));
    }
});
