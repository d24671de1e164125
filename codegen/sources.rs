//! Finds the entry points that are written by hand.

use std::{collections::BTreeSet, fs, path::Path};

/// The first word of an entry in a `commands!` block.
const KINDS: [&str; 4] = ["listed ", "direct ", "inner ", "bare "];

#[derive(Default)]
pub struct Sources {
    /// GL commands defined by `commands!`.
    pub commands: BTreeSet<String>,
    /// GLX, EGL and OSMesa functions, which export themselves.
    pub window_system: BTreeSet<String>,
}

impl Sources {
    pub fn scan(folder: &Path) -> Self {
        let mut sources = Self::default();
        sources.visit(folder);
        sources
    }

    fn visit(&mut self, path: &Path) {
        if let Ok(entries) = fs::read_dir(path) {
            return entries.flatten().for_each(|entry| self.visit(&entry.path()));
        }
        for line in fs::read_to_string(path).unwrap_or_default().lines().map(str::trim_start) {
            if line.starts_with("//") {
                continue;
            }
            if let Some(name) = KINDS.iter().find_map(|kind| name_at(line.strip_prefix(kind)?, &["gl"])) {
                self.commands.insert(name);
            } else if let Some((_, rest)) = line.split_once("fn ") {
                self.window_system.extend(name_at(rest, &["glX", "egl", "OSMesa"]));
            }
        }
    }
}

/// The function name that `text` starts with, if it is one of the `prefixes` and then a capital.
fn name_at(text: &str, prefixes: &[&str]) -> Option<String> {
    let (name, _) = text.split_once('(')?;
    let rest = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix))?;
    (rest.starts_with(char::is_uppercase) && rest.chars().all(|it| it.is_alphanumeric() || it == '_'))
        .then(|| name.to_owned())
}
