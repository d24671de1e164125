//! Where values lie in a buffer (OpenGL 4.5, 7.6.2.2). `shared` and `packed` blocks are laid out as `std140`.

use super::types::{Shape, Type};

/// The bytes of a `vec4`.
const VECTOR: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    /// `std430`, which does not round arrays and structures up to whole vectors.
    pub tight: bool,
    pub row_major: bool,
}

impl Rules {
    pub const ALL: [Rules; 4] = [
        Rules { tight: false, row_major: false },
        Rules { tight: false, row_major: true },
        Rules { tight: true, row_major: false },
        Rules { tight: true, row_major: true },
    ];
    /// For `shared` variables.
    pub const SHARED: Rules = Rules { tight: true, row_major: false };

    /// Its place in `ALL`.
    pub fn index(self) -> usize {
        2 * usize::from(self.tight) + usize::from(self.row_major)
    }

    fn rounded(self, alignment: usize) -> usize {
        if self.tight { alignment } else { alignment.max(VECTOR) }
    }

    pub fn alignment(self, ty: &Type) -> usize {
        match ty {
            Type::Basic(shape) if shape.is_matrix() => self.matrix_stride(*shape),
            Type::Basic(shape) => 4 * shape.components().next_power_of_two(),
            Type::Struct(structure) => structure.extents[self.index()].alignment,
            Type::Array(element, _) => self.rounded(self.alignment(element)),
            _ => 4,
        }
    }

    pub fn size(self, ty: &Type) -> usize {
        match ty {
            Type::Basic(shape) if shape.is_matrix() => {
                self.matrix_stride(*shape) * usize::from(if self.row_major { shape.rows } else { shape.columns })
            }
            Type::Struct(structure) => structure.extents[self.index()].bytes,
            Type::Array(element, length) => self.array_stride(element) * length.unwrap_or(0),
            _ => 4 * ty.components(),
        }
    }

    pub fn array_stride(self, element: &Type) -> usize {
        self.size(element).next_multiple_of(self.rounded(self.alignment(element)))
    }

    /// The bytes between the columns of a matrix, or between its rows.
    pub fn matrix_stride(self, shape: Shape) -> usize {
        let length = usize::from(if self.row_major { shape.columns } else { shape.rows });
        self.rounded(4 * shape.base.words() * length.next_power_of_two())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub bytes: usize,
    pub alignment: usize,
}

/// Lays the members of a block or structure end to end.
#[derive(Default)]
pub struct Packer {
    pub end: usize,
    alignment: usize,
}

impl Packer {
    /// Returns the member's offset.
    pub fn place(&mut self, ty: &Type, rules: Rules) -> usize {
        let alignment = rules.alignment(ty);
        let offset = self.end.next_multiple_of(alignment);
        (self.end, self.alignment) = (offset + rules.size(ty), self.alignment.max(rules.rounded(alignment)));
        offset
    }

    /// Like `place`, for a member that may state its least offset and its alignment.
    pub fn place_at(&mut self, ty: &Type, rules: Rules, offset: Option<usize>, align: Option<usize>) -> usize {
        self.end = offset.unwrap_or(self.end).next_multiple_of(align.unwrap_or(1));
        self.place(ty, rules)
    }

    pub fn extent(&self) -> Extent {
        let alignment = self.alignment.max(4);
        Extent { bytes: self.end.next_multiple_of(alignment), alignment }
    }
}
