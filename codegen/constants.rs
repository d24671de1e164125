//! Enumerants: their values, and their names for messages.

use std::collections::BTreeMap;

use super::registry::Registry;

pub fn enums(registry: &Registry) -> String {
    let line = |(name, &value): (&String, &u64)| {
        format!("pub const {name}: {} = {value:#x};\n", if value > u32::MAX.into() { "u64" } else { "u32" })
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
