//! Imports point down the list of modules in `src/lib.rs`.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// The top-level modules that `crate::name` and `crate::{name, ...}` reach, outside comments.
fn imports(source: &str) -> Vec<String> {
    let code: String = source.lines().map(|line| line.split("//").next().unwrap()).collect();
    let name = |path: &str| {
        path.trim_start()
            .chars()
            .take_while(|&symbol| symbol.is_ascii_alphanumeric() || symbol == '_')
            .collect::<String>()
    };
    let mut found = Vec::new();
    for path in code.split("crate::").skip(1) {
        found.push(name(path));
        let mut depth = 0;
        for (index, symbol) in path.char_indices() {
            depth += i32::from(symbol == '{') - i32::from(symbol == '}');
            match (depth, symbol) {
                (0, _) => break,
                (1, '{' | ',') => found.push(name(&path[index + 1..])),
                _ => {}
            }
        }
    }
    found.retain(|name| !name.is_empty());
    found
}

#[test]
fn finds_grouped_imports() {
    assert_eq!(imports("use crate::{gl::{a, b}, ir}; // crate::abi\ncrate::host::say()"), ["gl", "ir", "host"]);
}

#[test]
fn imports_point_down() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let crate_root = fs::read_to_string(root.join("lib.rs")).unwrap();
    let layers: Vec<_> =
        crate_root.lines().filter_map(|line| line.strip_prefix("pub mod ")?.strip_suffix(';')).collect();
    assert_eq!(layers.first(), Some(&"abi"));
    for (depth, layer) in layers.iter().enumerate() {
        for file in sources(&root.join(layer)) {
            for import in imports(&fs::read_to_string(&file).unwrap()) {
                assert!(!layers[..depth].contains(&import.as_str()), "{} imports {import}", file.display());
            }
        }
    }
}

#[test]
fn the_rasterizer_imports_in_no_circle() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/raster");
    let module = |file: &Path| Path::new(file.strip_prefix(&root).unwrap().iter().next().unwrap()).with_extension("");
    let mut edges = Vec::new();
    for file in sources(&root).into_iter().filter(|file| *file != root.join("mod.rs")) {
        let mut source = fs::read_to_string(&file).unwrap().replace("crate::", "").replace("raster::", "crate::");
        if file.parent() == Some(&root) || file.ends_with("mod.rs") {
            source = source.replace("super::", "crate::");
        }
        edges.extend(imports(&source).into_iter().map(|import| (module(&file), PathBuf::from(import))));
    }
    edges.retain(|(from, to)| from != to);
    assert!(edges.contains(&("queue".into(), "scene".into())));
    while let Some(leaf) = edges.iter().map(|(_, to)| to).find(|to| edges.iter().all(|(from, _)| from != *to)).cloned()
    {
        edges.retain(|(_, to)| *to != leaf);
    }
    assert_eq!(edges, []);
}
