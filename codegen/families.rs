//! Commands that differ only in the count and type of their components, such as `glColor3ub` and `glVertex2dv`.

use super::registry::Command;

/// The stem of each family, its generic function in `abi::families`, and how many arguments precede the components.
const FAMILIES: [(&str, &str, usize); 14] = [
    ("glVertexAttribL", "vertex_attrib_double", 1),
    ("glVertexAttribI", "vertex_attrib_integer", 1),
    ("glVertexAttrib", "vertex_attrib", 1),
    ("glVertex", "vertex", 0),
    ("glColor", "color", 0),
    ("glSecondaryColor", "secondary_color", 0),
    ("glNormal", "normal", 0),
    ("glTexCoord", "tex_coord", 0),
    ("glMultiTexCoord", "multi_tex_coord", 1),
    ("glFogCoord", "fog_coord", 0),
    ("glIndex", "index", 0),
    ("glRasterPos", "raster_pos", 0),
    ("glWindowPos", "window_pos", 0),
    ("glEvalCoord", "eval_coord", 0),
];

const TYPE_SUFFIXES: [&str; 8] = ["b", "s", "i", "f", "d", "ub", "us", "ui"];

/// The commands that take one packed word: each stem, its attribute, and whether the components are normalized.
const PACKED: [(&str, &str, &str); 7] = [
    ("glVertexAttribP", "generic_attribute(index)", "normalized != 0"),
    ("glVertexP", "Ok(Attribute::POSITION)", "false"),
    ("glNormalP", "Ok(Attribute::NORMAL)", "true"),
    ("glColorP", "Ok(Attribute::COLOR)", "true"),
    ("glSecondaryColorP", "Ok(Attribute::SECONDARY_COLOR)", "true"),
    ("glTexCoordP", "Ok(Attribute::tex_coord(0))", "false"),
    ("glMultiTexCoordP", "tex_coord_attribute(texture)", "false"),
];

/// The body of the command, if it belongs to a family.
pub fn body(name: &str, command: &Command) -> Option<String> {
    packed_body(name, command).or_else(|| plain_body(name, command))
}

fn packed_body(name: &str, command: &Command) -> Option<String> {
    PACKED.iter().find_map(|(stem, attribute, normalized)| {
        let size = name.strip_prefix(stem)?.chars().next()?.to_digit(10)?;
        let (borrow, word) = (if name.ends_with('v') { "" } else { "&" }, &command.parameters.last()?.name);
        Some(format!(
            "families::packed(&signatures::{name}::INFO, {attribute}, type_, {normalized}, {size}, {borrow}{word})"
        ))
    })
}

fn plain_body(name: &str, command: &Command) -> Option<String> {
    FAMILIES.iter().find_map(|&(stem, function, leading)| {
        let suffix = name.strip_prefix(stem)?;
        let count = suffix.chars().next()?.to_digit(10);
        let suffix = &suffix[usize::from(count.is_some())..];
        let variant = if suffix.starts_with('N') { "_normalized" } else { "" };
        if !TYPE_SUFFIXES.contains(&suffix.trim_start_matches('N').trim_end_matches('v')) {
            return None;
        }
        let names: Vec<_> = command.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        let components = if suffix.ends_with('v') {
            format!("{}.cast::<[_; {}]>()", names[leading], count.unwrap_or(1))
        } else {
            format!("&[{}]", names[leading..].join(", "))
        };
        let ty = command.parameters[leading].ty.trim_start_matches("*const ");
        let leading: String = names[..leading].iter().map(|name| format!("{name}, ")).collect();
        Some(format!("families::{function}{variant}::<{ty}, _>(&signatures::{name}::INFO, {leading}{components})"))
    })
}
