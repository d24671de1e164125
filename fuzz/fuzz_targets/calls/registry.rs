//! The commands that the library offers, as the Khronos registry describes them.

use std::collections::HashMap;

use roxmltree::{Document, Node};

pub struct Command {
    pub name: String,
    pub function: unsafe extern "C" fn(),
    pub parameters: Vec<Parameter>,
}

pub struct Parameter {
    pub name: String,
    /// The type without qualifiers and stars.
    pub base: String,
    pub stars: usize,
    pub constant: bool,
    /// The enumerants that the registry suggests for it, if any.
    pub likely: Vec<u32>,
}

const HEADER: &str = include_str!("../../../include/frisket.h");

pub fn enumerants() -> impl Iterator<Item = (&'static str, u32)> {
    HEADER.lines().filter_map(|line| {
        let (name, value) = line.strip_prefix("#define ")?.split_once(' ')?;
        let value = value.strip_prefix("0x").map_or(value.parse().ok(), |hex| u32::from_str_radix(hex, 16).ok())?;
        name.starts_with("GL_").then_some((name, value))
    })
}

fn child<'a>(node: Node<'a, 'a>, tag: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.has_tag_name(tag))
}

pub fn commands() -> Vec<Command> {
    let text = std::str::from_utf8(khronos_api::GL_XML).unwrap();
    let document = Document::parse(text.trim_start_matches('\u{feff}')).unwrap();
    let tagged = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
    let values: HashMap<_, _> = enumerants().collect();
    let members = |group: Node| group.children().filter_map(|it| values.get(it.attribute("name")?).copied()).collect();
    let groups: HashMap<_, Vec<_>> = tagged("group").map(|group| (group.attribute("name"), members(group))).collect();

    let parameter = |node: Node| {
        let text: String = node.descendants().filter(Node::is_text).filter_map(|it| it.text()).collect();
        Parameter {
            name: child(node, "name").and_then(|it| it.text()).unwrap().into(),
            base: child(node, "ptype").and_then(|it| it.text()).unwrap_or("void").into(),
            stars: text.matches('*').count(),
            constant: text.starts_with("const"),
            likely: groups.get(&node.attribute("group")).cloned().unwrap_or_default(),
        }
    };
    let command = |node: Node| {
        let name = child(child(node, "proto")?, "name")?.text()?;
        let function = frisket::abi::lookup::proc_address(name.as_bytes())?;
        let parameters = node.children().filter(|it| it.has_tag_name("param")).map(parameter).collect();
        Some(Command { name: name.into(), function, parameters })
    };
    tagged("command").filter(|&node| child(node, "alias").is_none()).filter_map(command).collect()
}
