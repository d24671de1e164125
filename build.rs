//! Derives what is mechanical in the C surface from the Khronos registry; see `codegen/`.

mod codegen;

use std::{env, fs, path::PathBuf};

use codegen::{Registry, Sources};

fn main() {
    for input in ["build.rs", "codegen", "src/abi"] {
        println!("cargo::rerun-if-changed={input}");
    }
    // -Bsymbolic: a program's own variable named like a command must not capture our references to it.
    // nodelete: worker threads and thread destructors outlive a dlclose.
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libGL.so.1,-Bsymbolic,-z,nodelete");
    // The library looks for its other names beside itself, ahead of LD_LIBRARY_PATH.
    println!("cargo::rustc-cdylib-link-arg=-Wl,--disable-new-dtags,-rpath,$ORIGIN");

    // `jit`: the feature is on, and there is one for this CPU.
    println!("cargo::rustc-check-cfg=cfg(jit)");
    let architecture = env::var("CARGO_CFG_TARGET_ARCH").unwrap_or_default();
    if env::var_os("CARGO_FEATURE_JIT").is_some() && ["x86_64", "aarch64"].contains(&architecture.as_str()) {
        println!("cargo::rustc-cfg=jit");
    }

    println!("cargo::rustc-check-cfg=cfg(optimized)");
    if env::var("OPT_LEVEL").is_ok_and(|level| level != "0") {
        println!("cargo::rustc-cfg=optimized");
    }

    let registry = Registry::load();
    let sources = Sources::scan("src/abi".as_ref());
    let surface = codegen::surface(&registry, &sources);
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    for (name, text) in [
        ("enums.rs", codegen::enums(&registry)),
        ("enum_names.rs", codegen::enum_names(&registry)),
        ("offers.rs", codegen::offers(&registry, &surface.numbers)),
        ("macros.h", codegen::macros(&registry)),
        ("egl_prototypes.rs", codegen::egl_prototypes(&sources)),
        ("signatures.rs", surface.signatures),
        ("exports.rs", surface.exports),
        ("stubs.rs", surface.stubs),
        ("addresses.rs", surface.addresses),
    ] {
        fs::write(out.join(name), text).expect("OUT_DIR is writable");
    }
}
