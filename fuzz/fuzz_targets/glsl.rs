//! Compiles, links and lowers GLSL. Form feeds separate a vertex shader, a fragment shader and a geometry shader.
//! Names in backquotes, which only a comment can hold, go to transform feedback.
#![no_main]

use frisket::glsl::{self, Bindings, Dialect, Stage};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let stages = [Stage::Vertex, Stage::Fragment, Stage::Geometry].into_iter().cycle();
    let modules: Vec<_> = (text.split(|&byte| byte == b'\x0c').zip(stages).take(6))
        .filter_map(|(source, stage)| glsl::compile(&[source], stage, Dialect::DESKTOP).module)
        .collect();
    let captured = text.split(|&byte| byte == b'`').skip(1).step_by(2).map(Into::into).collect();
    let (attributes, outputs) = ([(b"a".into(), 13)].into(), [(b"o".into(), (0, 1))].into());
    if let Ok(program) = glsl::link(&modules, &Bindings { attributes, outputs, captured, separate: false }) {
        program.stages.0.iter().flatten().for_each(|stage| frisket_fuzz::lower(&stage.shader));
    }
});
