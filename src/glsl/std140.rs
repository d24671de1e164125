//! Where the members of a uniform block lie (OpenGL 3.3, 2.11.4). `shared` and `packed` blocks are laid out alike.

use super::types::Type;

/// The bytes of a `vec4`, which are also those between the columns or rows of a matrix.
pub const VECTOR: usize = 16;

/// Lays the members of a block or structure end to end.
#[derive(Default)]
pub struct Packer {
    end: usize,
}

impl Packer {
    /// Returns the member's offset.
    pub fn place(&mut self, ty: &Type, row_major: bool) -> usize {
        let alignment = match ty {
            Type::Basic(shape) if shape.components() <= 2 => 4 * shape.components(),
            _ => VECTOR,
        };
        let offset = self.end.next_multiple_of(alignment);
        self.end = offset + size(ty, row_major);
        offset
    }

    pub fn bytes(&self) -> usize {
        self.end.next_multiple_of(VECTOR)
    }
}

pub fn size(ty: &Type, row_major: bool) -> usize {
    match ty {
        Type::Basic(shape) if shape.is_matrix() => {
            VECTOR * usize::from(if row_major { shape.rows } else { shape.columns })
        }
        Type::Struct(structure) => structure.block_bytes[usize::from(row_major)],
        Type::Array(element, length) => array_stride(element, row_major) * length.unwrap_or(0),
        _ => 4 * ty.components(),
    }
}

pub fn array_stride(element: &Type, row_major: bool) -> usize {
    size(element, row_major).next_multiple_of(VECTOR)
}
