//! Reads the Khronos registry, and marks what belongs to the versions and extensions that we advertise.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::{Document, Node};

use super::features::{self, Offer};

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
    pub offers: Vec<Offer>,
    /// The commands and enumerants that the core profile lacks.
    pub legacy: BTreeSet<String>,
    pub advertised_commands: BTreeSet<String>,
    /// Each of these belongs to the extension only if the older command that it mirrors is offered.
    pub direct_access_commands: BTreeSet<String>,
    /// Core names come first, oldest first.
    pub advertised_enums: Vec<String>,
}

impl Registry {
    pub fn load() -> Self {
        let gl = parse(khronos_api::GL_XML);
        let offers = features::offers(&gl);
        let commands_of = |wanted: &dyn Fn(&Offer) -> bool| {
            offers.iter().filter(|offer| wanted(offer)).flat_map(|offer| offer.commands.clone()).collect()
        };
        let mut seen = BTreeSet::new();
        let advertised = offers.iter().flat_map(|offer| offer.enums.clone());
        Self {
            commands: commands(&gl).collect(),
            glx_commands: commands(&parse(khronos_api::GLX_XML)).map(|(name, _)| name).collect(),
            enums: enum_values(&gl),
            legacy: features::legacy_names(&gl),
            advertised_commands: commands_of(&|_| true),
            direct_access_commands: &commands_of(&|offer| offer.name == "GL_EXT_direct_state_access")
                - &commands_of(&|offer| offer.name != "GL_EXT_direct_state_access"),
            advertised_enums: advertised.filter(|name| seen.insert(name.clone())).collect(),
            offers,
        }
    }

    pub fn advertises(&self, command: &str) -> bool {
        self.advertised_commands.contains(command)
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

/// The `<require>` or `<remove>` blocks of a version or an extension that apply to an API.
pub fn blocks<'a>(feature: Node<'a, 'a>, tag: &str, api: &str) -> Vec<Node<'a, 'a>> {
    feature
        .children()
        .filter(|node| node.has_tag_name(tag) && node.attribute("api").is_none_or(|only| only == api))
        .collect()
}

/// The `<require>` blocks of an API up to `version`, and of the named extensions.
pub fn requirements<'a>(document: &'a Document, api: &str, version: &str, extensions: &str) -> Vec<Node<'a, 'a>> {
    let wanted = |node: &Node| match node.tag_name().name() {
        "feature" => node.attribute("api") == Some(api) && node.attribute("number") <= Some(version),
        "extension" => extensions.split_whitespace().any(|name| node.attribute("name") == Some(name)),
        _ => false,
    };
    document.descendants().filter(wanted).flat_map(|node| blocks(node, "require", api)).collect()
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
