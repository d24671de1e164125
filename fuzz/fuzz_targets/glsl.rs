//! Compiles, links and lowers GLSL. Form feeds separate the vertex, fragment, geometry, tessellation control,
//! tessellation evaluation and compute shaders, of which any may be blank.
//! Names in backquotes, which only a comment can hold, go to transform feedback.
#![no_main]

use frisket::glsl::{self, Bindings, Dialect, Stage};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let stages =
        [Stage::Vertex, Stage::Fragment, Stage::Geometry, Stage::TessControl, Stage::TessEvaluation, Stage::Compute];
    let sources = text.split(|&byte| byte == b'\x0c').zip(stages.into_iter().cycle()).take(12);
    let mut modules: Vec<_> = (sources.filter(|(source, _)| !source.trim_ascii().is_empty()))
        .filter_map(|(source, stage)| glsl::compile(&[source], stage, Dialect::DESKTOP).module)
        .collect();
    let captured = text.split(|&byte| byte == b'`').skip(1).step_by(2).map(Into::into).collect();
    let (attributes, outputs) = ([(b"a".into(), 13)].into(), [(b"o".into(), (0, 1))].into());
    let bindings = Bindings { attributes, outputs, captured, separate: false, separable: true };
    if let Ok(program) = glsl::link(&modules, &bindings) {
        return program.stages.0.iter().flatten().for_each(|stage| frisket_fuzz::lower(&stage.shader));
    }
    // Shaders that do not link together may still make a pipeline.
    modules.sort_by_key(|module| module.stage());
    modules.dedup_by_key(|module| module.stage());
    let programs: Vec<_> = modules.into_iter().filter_map(|module| glsl::link(&[module], &bindings).ok()).collect();
    if let Ok(shaders) = glsl::compose(&programs.iter().collect::<Vec<_>>(), false) {
        shaders.0.iter().flatten().for_each(frisket_fuzz::lower);
    }
});
