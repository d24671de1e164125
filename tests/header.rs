//! `include/frisket.h` is what cbindgen makes of the exported functions, and C compilers accept it.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const HEADER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/include/frisket.h");

fn generate() -> String {
    let mut config = cbindgen::Config::from_file(Path::new(ROOT).join("cbindgen.toml")).unwrap();
    config.after_includes.get_or_insert_default().push_str(include_str!(concat!(env!("OUT_DIR"), "/macros.h")));
    let bindings = cbindgen::Builder::new()
        .with_config(config)
        .with_src(Path::new(ROOT).join("src/gl/types.rs"))
        .with_src(concat!(env!("OUT_DIR"), "/exports.rs"))
        .with_src(concat!(env!("OUT_DIR"), "/egl_prototypes.rs"));
    let mut text = Vec::new();
    bindings.generate().unwrap().write(&mut text);
    String::from_utf8(text).unwrap()
}

fn compiles(headers: &[&str]) -> bool {
    let mut source: String = headers.iter().map(|header| format!("#include <{header}>\n")).collect();
    source += "int main(void) { glClear(GL_STENCIL_BUFFER_BIT); return eglGetCurrentContext() == EGL_NO_CONTEXT; }\n";
    // Warnings in system headers count too: that is where a clash with an earlier frisket.h would be reported.
    let flags = "-std=c11 -Wsystem-headers -Werror -fsyntax-only -DGL_GLEXT_PROTOTYPES -x c -";
    let mut compiler = Command::new("cc").args(flags.split(' ')).stdin(Stdio::piped()).spawn().unwrap();
    compiler.stdin.take().unwrap().write_all(source.as_bytes()).unwrap();
    compiler.wait().unwrap().success()
}

#[test]
fn the_header_is_fresh_and_compiles() {
    let fresh = generate();
    if std::env::var_os("FRISKET_WRITE_HEADER").is_some() {
        std::fs::write(HEADER, &fresh).unwrap();
    }
    assert!(std::fs::read_to_string(HEADER).unwrap() == fresh, "include/frisket.h is stale: run `make header`");

    assert!(compiles(&[HEADER]));
    let installed = |header: &&str| Path::new("/usr/include").join(header).exists();
    for theirs in ["GL/gl.h", "GLES2/gl2.h", "EGL/egl.h"].into_iter().filter(installed) {
        assert!(compiles(&[HEADER, theirs]), "before {theirs}");
        assert!(compiles(&[theirs, HEADER]), "after {theirs}");
    }
}
