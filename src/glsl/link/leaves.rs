//! Variables as the API names them: structures field by field, and arrays of them element by element.

use crate::glsl::std140;
use crate::glsl::types::Type;

/// Something of a basic or sampler type, or an array of one.
#[derive(Clone)]
pub struct Leaf {
    pub name: String,
    pub ty: Type,
    pub length: Option<usize>,
    /// From the start of the variable.
    pub scalar: usize,
    /// Likewise, if the variable is in a uniform block.
    pub byte: usize,
}

pub fn leaves(name: &str, ty: &Type, row_major: bool) -> Vec<Leaf> {
    let mut found = Vec::new();
    collect(Leaf { name: name.into(), ty: ty.clone(), length: None, scalar: 0, byte: 0 }, row_major, &mut found);
    found
}

fn collect(whole: Leaf, row_major: bool, found: &mut Vec<Leaf>) {
    let part = |name, ty: &Type, scalar, byte| Leaf {
        name,
        ty: ty.clone(),
        length: None,
        scalar: whole.scalar + scalar,
        byte: whole.byte + byte,
    };
    match &whole.ty {
        Type::Struct(structure) => {
            for field in &structure.fields {
                let name = format!("{}.{}", whole.name, field.name);
                collect(
                    part(name, &field.ty, field.offset, field.block_offsets[usize::from(row_major)]),
                    row_major,
                    found,
                );
            }
        }
        Type::Array(element, length) if matches!(**element, Type::Struct(_)) => {
            for index in 0..length.unwrap_or(0) {
                let (name, byte) =
                    (format!("{}[{index}]", whole.name), index * std140::array_stride(element, row_major));
                collect(part(name, element, index * element.components(), byte), row_major, found);
            }
        }
        Type::Array(element, length) => found.push(Leaf { ty: Type::clone(element), length: *length, ..whole }),
        _ => found.push(whole),
    }
}

/// Splits `name[index]`. The index has no sign, space or leading zero.
pub fn split_subscript(name: &str) -> Option<(&str, usize)> {
    let (array, digits) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((array, digits.parse().ok().filter(|index: &usize| index.to_string() == digits)?))
}
