//! What `include/frisket.h` needs beside the exported GL functions.

use std::collections::BTreeMap;

use super::Sources;
use super::registry::{self, Registry};

const EGL_EXTENSIONS: &str = "EGL_MESA_platform_surfaceless EGL_KHR_platform_x11 EGL_EXT_platform_device \
                              EGL_KHR_platform_wayland EGL_EXT_buffer_age";

/// Those of EGL_EXT_platform_xcb, which is newer than our copy of the registry.
const XCB_MACROS: &str = "#define EGL_PLATFORM_XCB_EXT 0x31DC\n#define EGL_PLATFORM_XCB_SCREEN_EXT 0x31DE\n";

/// The constants, spelt exactly as in Khronos's headers, since C allows a macro to be defined twice only then.
pub fn macros(registry: &Registry) -> String {
    let (gl, egl) = (registry::parse(khronos_api::GL_XML), registry::parse(khronos_api::EGL_XML));
    let spellings: BTreeMap<_, _> = registry::enum_spellings(&gl).chain(registry::enum_spellings(&egl)).collect();
    let blocks = registry::requirements(&egl, "egl", "1.5", EGL_EXTENSIONS);
    let line = |name: String| {
        let value = spellings[name.as_str()];
        // The registry gives the suffix of a large value apart from it.
        let suffix = match value.len() {
            11.. if value.starts_with("0x") => "ull",
            _ if name == "GL_INVALID_INDEX" => "u",
            _ => "",
        };
        format!("#define {name} {value}{suffix}\n")
    };
    registry.advertised_enums.iter().cloned().chain(registry::names(&blocks, "enum")).map(line).collect::<String>()
        + XCB_MACROS
}

/// The EGL 1.5 functions that we export, under the registry's type names, as input for cbindgen.
pub fn egl_prototypes(sources: &Sources) -> String {
    let egl = registry::parse(khronos_api::EGL_XML);
    let in_core =
        |name: &str| name.ends_with(|last: char| !last.is_uppercase()) || name.ends_with("API") || name.ends_with("GL");
    let exported = registry::commands(&egl).filter(|(name, _)| sources.window_system.contains(name) && in_core(name));
    exported
        .map(|(name, command)| {
            let parameters: String = command.parameters.iter().map(|it| format!("{}: {}, ", it.name, it.ty)).collect();
            format!("#[unsafe(no_mangle)] pub extern \"C\" fn {name}({parameters}) -> {} {{}}\n", command.result)
        })
        .collect()
}
