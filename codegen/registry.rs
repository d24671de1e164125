//! Reads the Khronos registry, and marks what belongs to the versions and extensions that we advertise.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::{Document, Node};

/// Commands of advertised extensions that the registry lists under no extension that it knows.
const UNLISTED_COMMANDS: [&str; 2] = ["glStencilFuncSeparateATI", "glStencilOpSeparateATI"];

pub struct Parameter {
    pub name: String,
    /// The type as Rust spells it.
    pub ty: String,
}

pub struct Command {
    pub parameters: Vec<Parameter>,
    pub result: String,
    pub alias_of: Option<String>,
}

pub struct Registry {
    pub commands: BTreeMap<String, Command>,
    pub glx_commands: Vec<String>,
    pub enums: BTreeMap<String, u64>,
    pub desktop_commands: BTreeSet<String>,
    pub es1_commands: BTreeSet<String>,
    pub es2_commands: BTreeSet<String>,
    pub es1_enums: BTreeSet<String>,
    /// Each of these belongs to the extension only if the older command that it mirrors is offered.
    pub direct_access_commands: BTreeSet<String>,
    /// Core names come first, oldest first.
    pub advertised_enums: Vec<String>,
}

impl Registry {
    pub fn load([desktop_extensions, es1_extensions, es2_extensions]: [String; 3]) -> Self {
        let gl = parse(khronos_api::GL_XML);
        let desktop = requirements(&gl, "gl", "2.1", &desktop_extensions);
        let es2 = requirements(&gl, "gles2", "2.0", &es2_extensions);
        // The registry files all of ES 1.1 under 1.0, and spells KHR_debug out only for ES 2.
        let es1 = [requirements(&gl, "gles1", "1.0", &es1_extensions), requirements(&gl, "gles2", "0", "GL_KHR_debug")];
        let es1 = es1.concat();
        let es1_enums = || names(&es1, "enum").filter(|name| !name.starts_with("GL_VERSION_ES"));
        let mut desktop_commands: BTreeSet<_> = names(&desktop, "command").collect();
        desktop_commands.extend(UNLISTED_COMMANDS.map(String::from));
        let direct_access = requirements(&gl, "gl", "0", "GL_EXT_direct_state_access");
        let mut seen = BTreeSet::new();
        let advertised = names(&desktop, "enum").chain(names(&es2, "enum")).chain(es1_enums());
        Self {
            commands: commands(&gl).collect(),
            glx_commands: commands(&parse(khronos_api::GLX_XML)).map(|(name, _)| name).collect(),
            enums: enum_values(&gl),
            desktop_commands,
            direct_access_commands: names(&direct_access, "command").collect(),
            es1_commands: names(&es1, "command").collect(),
            es2_commands: names(&es2, "command").collect(),
            es1_enums: es1_enums().collect(),
            advertised_enums: advertised.filter(|name| seen.insert(name.clone())).collect(),
        }
    }

    /// In the order of `gl::Api`.
    pub fn commands_by_api(&self) -> [&BTreeSet<String>; 3] {
        [&self.desktop_commands, &self.es1_commands, &self.es2_commands]
    }

    pub fn advertises(&self, command: &str) -> bool {
        self.commands_by_api().iter().any(|commands| commands.contains(command))
    }
}

pub fn parse(xml: &'static [u8]) -> Document<'static> {
    let text = std::str::from_utf8(xml).expect("the registry is UTF-8");
    Document::parse(text.trim_start_matches('\u{feff}')).expect("the registry is XML")
}

/// Every enumerant, with its value as C spells it.
pub fn enum_spellings<'a>(document: &'a Document) -> impl Iterator<Item = (&'a str, &'a str)> {
    let definitions = document.descendants().filter(|node| node.has_tag_name("enum"));
    definitions
        .filter(|node| node.attribute("api").is_none_or(|api| api == "gl"))
        .filter_map(|node| node.attribute("name").zip(node.attribute("value")))
}

/// Every enumerant whose value is a plain unsigned number.
fn enum_values(document: &Document) -> BTreeMap<String, u64> {
    enum_spellings(document)
        .filter_map(|(name, text)| {
            let value = text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u64::from_str_radix(hex, 16));
            Some((name.to_owned(), value.ok()?))
        })
        .collect()
}

/// The `<require>` blocks of an API up to `version`, and of the named extensions.
pub fn requirements<'a>(document: &'a Document, api: &str, version: &str, extensions: &str) -> Vec<Node<'a, 'a>> {
    let wanted = |node: &Node| match node.tag_name().name() {
        "feature" => node.attribute("api") == Some(api) && node.attribute("number") <= Some(version),
        "extension" => extensions.split_whitespace().any(|name| node.attribute("name") == Some(name)),
        _ => false,
    };
    let blocks = document.descendants().filter(wanted).flat_map(|node| node.children());
    blocks.filter(|node| node.has_tag_name("require") && node.attribute("api").is_none_or(|only| only == api)).collect()
}

pub fn names<'a>(blocks: &'a [Node], tag: &'a str) -> impl Iterator<Item = String> + 'a {
    let items = blocks.iter().flat_map(Node::children).filter(move |node| node.has_tag_name(tag));
    items.filter_map(|node| node.attribute("name").map(String::from))
}

pub fn commands<'a>(document: &'a Document) -> impl Iterator<Item = (String, Command)> + 'a {
    document.descendants().filter(|node| node.has_tag_name("command")).filter_map(|node| {
        let child = |tag| node.children().find(|child| child.has_tag_name(tag));
        let prototype = declaration(child("proto")?);
        let command = Command {
            parameters: node.children().filter(|child| child.has_tag_name("param")).map(declaration).collect(),
            result: prototype.ty,
            alias_of: child("alias").and_then(|alias| alias.attribute("name")).map(String::from),
        };
        Some((prototype.name, command))
    })
}

/// Translates a C declaration such as `const GLchar *const *string`.
fn declaration(node: Node) -> Parameter {
    let (mut name, mut c_type) = (String::new(), String::new());
    for text in node.descendants().filter(Node::is_text) {
        let in_name = text.parent().is_some_and(|parent| parent.has_tag_name("name"));
        if in_name { &mut name } else { &mut c_type }.push_str(text.text().unwrap_or_default());
    }
    if ["type", "ref", "in", "box"].contains(&name.as_str()) {
        name.push('_');
    }
    let levels: Vec<_> = c_type.split('*').collect();
    let base = levels[0].replace("const", "");
    let mut ty = match (base.trim(), levels.len()) {
        ("void" | "GLvoid", 1) => "()",
        ("void" | "GLvoid", _) => "c_void",
        ("char", _) => "c_char",
        (other, _) => other,
    }
    .to_owned();
    for level in &levels[..levels.len() - 1] {
        ty = format!("*{} {ty}", if level.contains("const") { "const" } else { "mut" });
    }
    Parameter { name, ty }
}
