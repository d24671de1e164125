//! Finds the entry points that are written by hand, by parsing the macro calls that define them.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};

#[derive(Default)]
pub struct Sources {
    /// GL commands, from `commands!`.
    pub commands: BTreeSet<String>,
    /// GLX, EGL and OSMesa functions, from `exports!` and `aliases!`. They export themselves.
    pub window_system: BTreeSet<String>,
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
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
        if path.extension().is_none_or(|extension| extension != "rs") {
            return;
        }
        let text = fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        // The compiler explains a file that is no Rust better than a build script could.
        let tokens = Vec::from_iter(text.parse::<TokenStream>().unwrap_or_default());
        for call in tokens.windows(3) {
            if let [TokenTree::Ident(name), bang, TokenTree::Group(body)] = call
                && is_mark(bang, '!')
            {
                self.read_call(&name.to_string(), &Vec::from_iter(body.stream()));
            }
        }
    }

    /// Whatever lies in brackets is one token, so only the macro's own punctuation and keywords show.
    fn read_call(&mut self, name: &str, body: &[TokenTree]) {
        match name {
            // The context's name, and then entries that start with their kind and the command.
            "commands" => {
                let entries = body.split(|token| is_mark(token, ';'));
                self.commands.extend(entries.filter_map(|entry| entry.get(1)).map(TokenTree::to_string));
            }
            "exports" | "aliases" => self.window_system.extend(body.windows(2).filter_map(|pair| match pair {
                // libglvnd finds its own entry points, which start with underscores, by their symbols.
                [TokenTree::Ident(keyword), TokenTree::Ident(name)] if keyword == "fn" => {
                    Some(name.to_string()).filter(|name| !name.starts_with('_'))
                }
                _ => None,
            })),
            _ => {}
        }
    }
}
