//! Variables as the API names them: structures field by field, and arrays of aggregates element by element.

use std::convert::Infallible;
use std::fmt::Write;

use super::{Resource, Result, within_limit};
use crate::glsl::limits;
use crate::glsl::packing::Rules;
use crate::glsl::types::Type;
use crate::glsl::variable::{Instances, Variable};

/// Something of a basic or opaque type, or an array of one.
#[derive(Clone)]
pub struct Leaf {
    pub name: String,
    pub ty: Type,
    pub length: Option<usize>,
    /// From the start of the variable.
    pub scalar: usize,
    /// Likewise, if the variable is in a buffer.
    pub byte: usize,
    /// Likewise, if it is a varying.
    pub location: usize,
}

impl Leaf {
    pub fn components(&self) -> usize {
        self.ty.components() * self.length.unwrap_or(1)
    }

    pub fn resource(&self) -> Resource {
        Resource::new(self.name.clone(), self.ty.clone(), self.length)
    }
}

/// Lists the leaves of one program. Each repeats the names of all that holds it, so it keeps count of their bytes.
#[derive(Default)]
pub struct Lister {
    name_bytes: usize,
}

impl Lister {
    pub fn leaves(&mut self, name: &str, ty: &Type) -> Result<Vec<Leaf>> {
        self.leaves_in_buffer(name, ty, Rules::default())
    }

    pub fn leaves_in_buffer(&mut self, name: &str, ty: &Type, rules: Rules) -> Result<Vec<Leaf>> {
        let mut found = Vec::new();
        walk(ty, Offsets::default(), rules, &mut Vec::new(), &mut |path, leaf| -> Result<()> {
            let name = spell(name, path);
            self.name_bytes += name.len();
            within_limit(None, self.name_bytes, limits::JOINED_NAME_BYTES, "bytes in the names of its variables")?;
            found.push(Leaf { name, ..leaf });
            Ok(())
        })?;
        Ok(found)
    }
}

/// For where only their types and places matter.
pub fn unnamed_leaves(ty: &Type) -> Vec<Leaf> {
    let mut found = Vec::new();
    let Ok(()) = walk(ty, Offsets::default(), Rules::default(), &mut Vec::new(), &mut |_, leaf| {
        found.push(leaf);
        Ok::<_, Infallible>(())
    });
    found
}

/// One step on the way from a variable to a leaf.
enum Step<'a> {
    Field(&'a str),
    Element(usize),
}

fn spell(variable: &str, path: &[Step]) -> String {
    let mut name = String::from(variable);
    for step in path {
        let _ = match step {
            Step::Field(field) => write!(name, ".{field}"),
            Step::Element(index) => write!(name, "[{index}]"),
        };
    }
    name
}

/// As in a `Leaf`.
#[derive(Clone, Copy, Default)]
struct Offsets {
    scalar: usize,
    byte: usize,
    location: usize,
}

/// Gives `visit` each leaf of the part that `path` leads to, with the path to that leaf in place of its name.
fn walk<'a, E>(
    ty: &'a Type,
    start: Offsets,
    rules: Rules,
    path: &mut Vec<Step<'a>>,
    visit: &mut impl FnMut(&[Step], Leaf) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    let mut location = start.location;
    let mut enter = |step, part: &'a Type, scalar: usize, byte: usize| {
        let offsets = Offsets { scalar: start.scalar + scalar, byte: start.byte + byte, location };
        location += part.locations();
        path.push(step);
        walk(part, offsets, rules, path, visit).map(|()| path.truncate(path.len() - 1))
    };
    match ty {
        Type::Struct(structure) => structure.fields.iter().try_for_each(|field| {
            enter(Step::Field(&field.name), &field.ty, field.offset, field.block_offsets[rules.index()])
        }),
        Type::Array(element, length) if element.is_aggregate() => {
            let (scalars, bytes) = (element.components(), rules.array_stride(element));
            (0..length.unwrap_or(0))
                .try_for_each(|index| enter(Step::Element(index), element, index * scalars, index * bytes))
        }
        _ => {
            let Offsets { scalar, byte, location } = start;
            let length = ty.dimensions().next().map(|length| length.unwrap_or(0));
            visit(path, Leaf { name: String::new(), ty: ty.element_or_self().clone(), length, scalar, byte, location })
        }
    }
}

/// `name[0][0]`, `name[0][1]` and so on, for an array of blocks. Just the name for one block.
pub fn instance_names(name: &str, variable: &Variable) -> Vec<String> {
    let with_indices = |names: Vec<String>, length| {
        names.iter().flat_map(|name| (0..length).map(move |index| format!("{name}[{index}]"))).collect()
    };
    variable.instances.iter().flat_map(Instances::lengths).fold(vec![name.into()], with_indices)
}

/// Splits `name[index]`. The index has no sign, space or leading zero.
pub fn split_subscript(name: &str) -> Option<(&str, usize)> {
    let (array, digits) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((array, digits.parse().ok().filter(|index: &usize| index.to_string() == digits)?))
}
