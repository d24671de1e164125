//! Enumerants: their values for Rust and for the header, and their names for messages.

use std::collections::BTreeMap;

use super::registry::{self, Registry};

/// The header gets the advertised constants only, since cbindgen skips those that are not `pub`.
pub fn enums(registry: &Registry) -> String {
    let line = |(name, &value): (&String, &u64)| {
        let visibility = if registry.advertised_enums.contains(name) { "pub" } else { "pub(crate)" };
        let ty = if value > u32::MAX.into() { "u64" } else { "u32" };
        format!("{visibility} const {name}: {ty} = {value:#06X};\n")
    };
    registry.enums.iter().map(line).collect()
}

/// A table sorted by value. Where names share a value the oldest wins, and bits of masks are left out.
pub fn enum_names(registry: &Registry) -> String {
    let mut names = BTreeMap::new();
    for name in registry.advertised_enums.iter().filter(|name| !name.ends_with("_BIT")) {
        if let Some(value @ 0x100..0x10000) = registry.enums.get(name) {
            names.entry(value).or_insert(name);
        }
    }
    format!("&{:?}", names.into_iter().collect::<Vec<_>>())
}

/// EGL's constants, for the header alone.
pub fn egl_enums() -> String {
    let egl = registry::parse(khronos_api::EGL_XML);
    let values = registry::enum_values(&egl);
    let blocks = registry::requirements(&egl, "egl", "1.5", "EGL_MESA_platform_surfaceless EGL_KHR_platform_x11");
    let line = |name: String| Some(format!("pub const {name}: u64 = {:#06X};\n", values.get(&name)?));
    registry::names(&blocks, "enum").filter_map(line).collect()
}
