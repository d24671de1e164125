//! Variables as the API names them: structures field by field, and arrays of aggregates element by element.

use super::Resource;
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

pub fn leaves(name: &str, ty: &Type) -> Vec<Leaf> {
    leaves_in_buffer(name, ty, Rules::default())
}

pub fn leaves_in_buffer(name: &str, ty: &Type, rules: Rules) -> Vec<Leaf> {
    let mut found = Vec::new();
    collect(
        Leaf { name: name.into(), ty: ty.clone(), length: None, scalar: 0, byte: 0, location: 0 },
        rules,
        &mut found,
    );
    found
}

fn collect(whole: Leaf, rules: Rules, found: &mut Vec<Leaf>) {
    let mut location = whole.location;
    let mut part = |name, ty: &Type, scalar, byte| {
        let next = location + ty.locations();
        Leaf {
            name,
            ty: ty.clone(),
            length: None,
            scalar: whole.scalar + scalar,
            byte: whole.byte + byte,
            location: std::mem::replace(&mut location, next),
        }
    };
    match &whole.ty {
        Type::Struct(structure) => {
            for field in &structure.fields {
                collect(
                    part(
                        format!("{}.{}", whole.name, field.name),
                        &field.ty,
                        field.offset,
                        field.block_offsets[rules.index()],
                    ),
                    rules,
                    found,
                );
            }
        }
        Type::Array(element, length) if element.is_aggregate() => {
            for index in 0..length.unwrap_or(0) {
                let (name, byte) = (format!("{}[{index}]", whole.name), index * rules.array_stride(element));
                collect(part(name, element, index * element.components(), byte), rules, found);
            }
        }
        Type::Array(element, length) => {
            found.push(Leaf { ty: Type::clone(element), length: length.or(Some(0)), ..whole })
        }
        _ => found.push(whole),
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
