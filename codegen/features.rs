//! The versions and extensions that contexts offer, and what the registry says each of them brings.

use std::collections::BTreeSet;

use roxmltree::{Document, Node};

use super::registry::{blocks, names};

/// An API as the registry names it, its variant of `gl::Api`, the newest version that we build, and its extensions.
const APIS: [(&str, &str, &str, &str); 3] = [
    ("gl", "Compatibility", "4.5", include_str!("../src/gl/features/desktop.txt")),
    ("gles1", "Es1", "1.1", include_str!("../src/gl/features/es1.txt")),
    ("gles2", "Es2", "3.2", include_str!("../src/gl/features/es2.txt")),
];
/// Our extensions that the registry does not know by these names. They have no commands.
const UNLISTED_EXTENSIONS: [&str; 5] = [
    "GL_EXT_frag_depth",
    "GL_EXT_texture_edge_clamp",
    "GL_EXT_texture_rectangle",
    "GL_OES_EGL_sync",
    "GL_OES_depth_texture_cube_map",
];
/// Commands of our extensions that the registry lists under no extension that it knows.
const UNLISTED_COMMANDS: [(&str, &str); 2] =
    [("GL_ATI_separate_stencil", "glStencilFuncSeparateATI"), ("GL_ATI_separate_stencil", "glStencilOpSeparateATI")];
/// Extensions that share commands with another, under which alone the registry lists them.
const SHARED_COMMANDS: [(&str, &str); 1] = [("GL_EXT_gpu_shader4", "GL_NV_vertex_program4")];

/// A version or an extension, in one API.
pub struct Offer {
    pub name: String,
    pub api: &'static str,
    /// The first version of a context that has it.
    pub since: String,
    pub is_extension: bool,
    pub in_core: bool,
    pub commands: Vec<String>,
    pub enums: Vec<String>,
}

impl Offer {
    /// Its variant of `gl::Feature`.
    pub fn variant(&self) -> &str {
        &self.name["GL_".len()..]
    }
}

fn versions<'a>(document: &'a Document, api: &'a str, newest: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    let features = document.root_element().children().filter(|node| node.has_tag_name("feature"));
    features.filter(move |node| node.attribute("api") == Some(api) && node.attribute("number") <= Some(newest))
}

/// The versions of each API, then its extensions in the order of their list.
pub fn offers(document: &Document) -> Vec<Offer> {
    let extensions: Vec<_> = document.descendants().filter(|node| node.has_tag_name("extension")).collect();
    let find = |name: &str| extensions.iter().copied().find(|node| node.attribute("name") == Some(name));
    let mut offers = Vec::new();
    for (registry_api, api, newest, list) in APIS {
        let mut add = |name: &str, node: Option<Node>, since: &str, is_extension, in_core| {
            // The registry spells KHR_debug out only for ES 2.
            let like = if (name, api) == ("GL_KHR_debug", "Es1") { "gles2" } else { registry_api };
            let shared = SHARED_COMMANDS.iter().filter(|(ours, _)| *ours == name).filter_map(|(_, other)| find(other));
            let required: Vec<_> =
                node.into_iter().chain(shared).flat_map(|node| blocks(node, "require", like)).collect();
            let unlisted = UNLISTED_COMMANDS.iter().filter(|(extension, _)| *extension == name);
            let commands =
                names(&required, "command").chain(unlisted.map(|(_, command)| command.to_string())).collect();
            let enums = names(&required, "enum").filter(|name| !name.starts_with("GL_VERSION_ES")).collect();
            offers.push(Offer { name: name.into(), api, since: since.into(), is_extension, in_core, commands, enums });
        };
        for node in versions(document, registry_api, newest) {
            let attribute = |name| node.attribute(name).expect("a version has a name and a number");
            add(attribute("name"), Some(node), attribute("number"), false, true);
        }
        let mut since = "";
        for line in list.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let name = line.trim_end_matches(" core");
            if name.starts_with("GL_") {
                assert!(find(name).is_some() || UNLISTED_EXTENSIONS.contains(&name), "no extension is named {name}");
                add(name, find(name), since, true, name != line);
            } else {
                since = line;
            }
        }
    }
    offers
}

/// The commands and enumerants of our versions that only the compatibility profile has.
pub fn legacy_names(document: &Document) -> BTreeSet<String> {
    let (api, _, newest, _) = APIS[0];
    let mut legacy = BTreeSet::new();
    for version in versions(document, api, newest) {
        for block in blocks(version, "require", api).into_iter().chain(blocks(version, "remove", api)) {
            let is_legacy = block.has_tag_name("remove") || block.attribute("profile") == Some("compatibility");
            for name in block.children().filter_map(|item| item.attribute("name")) {
                if is_legacy {
                    legacy.insert(name.to_owned());
                } else {
                    legacy.remove(name);
                }
            }
        }
    }
    legacy
}
