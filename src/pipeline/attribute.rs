//! The inputs of the vertex stage, and how arrays store them.

use super::{FRONT, GENERIC_ATTRIBUTES};

/// An input of the vertex stage: read from an array if the draw has one, else from `Values::current`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Attribute(pub u8);

impl Attribute {
    /// The same as generic attribute 0.
    pub const POSITION: Attribute = Attribute(0);
    /// OpenGL ES 1 has no generic attributes, so its point sizes can take the place of one.
    pub const POINT_SIZE: Attribute = Attribute(1);
    pub const NORMAL: Attribute = Attribute(16);
    pub const COLOR: Attribute = Attribute(17);
    pub const SECONDARY_COLOR: Attribute = Attribute(18);
    pub const FOG_COORD: Attribute = Attribute(19);
    /// Any first component other than zero marks a boundary edge.
    pub const EDGE_FLAG: Attribute = Attribute(20);
    pub const COUNT: usize = Attribute::upper_half(GENERIC_ATTRIBUTES).index();

    pub const fn generic(index: usize) -> Attribute {
        Attribute(index as u8)
    }

    pub const fn tex_coord(unit: usize) -> Attribute {
        Attribute(21 + unit as u8)
    }

    pub const fn material(face: usize, property: Material) -> Attribute {
        Attribute(29 + 5 * face as u8 + property as u8)
    }

    /// The third and fourth doubles of a generic attribute, whose own four words hold the first two.
    pub const fn upper_half(generic: usize) -> Attribute {
        Attribute(39 + generic as u8)
    }

    pub const fn is_material(self) -> bool {
        self.0 >= Attribute::material(FRONT, Material::Emission).0 && self.0 < Attribute::upper_half(0).0
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Material {
    Emission,
    Ambient,
    Diffuse,
    Specular,
    Shininess,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ComponentType {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    F64,
    /// 16.16 fixed point.
    Fixed,
    F16,
    /// Three components of 10 bits and one of 2, from the low end of a word.
    PackedSigned,
    PackedUnsigned,
    /// Floats with no sign, of 11, 11 and 10 bits.
    PackedFloats,
}

impl ComponentType {
    pub const fn bytes(self) -> usize {
        match self {
            ComponentType::I8 | ComponentType::U8 => 1,
            ComponentType::I16 | ComponentType::U16 | ComponentType::F16 => 2,
            ComponentType::PackedSigned | ComponentType::PackedUnsigned | ComponentType::PackedFloats => 4,
            ComponentType::I32 | ComponentType::U32 | ComponentType::F32 | ComponentType::Fixed => 4,
            ComponentType::F64 => 8,
        }
    }

    pub const fn is_packed(self) -> bool {
        matches!(self, ComponentType::PackedSigned | ComponentType::PackedUnsigned | ComponentType::PackedFloats)
    }
}

/// What a shader sees of an integer in an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    Float,
    /// Its range maps to [0, 1] or [-1, 1].
    Normalized,
    /// Likewise, but zero stays zero, and the least two signed values both give -1.
    Symmetric,
    Integer,
}

/// How an attribute is stored in an array. Missing components read as (0, 0, 0, 1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AttributeFormat {
    pub scalar: ComponentType,
    /// 1 to 4.
    pub size: u8,
    pub conversion: Conversion,
    /// The first and third components change places.
    pub bgra: bool,
    /// Unless it is zero, each element serves this many instances, and not one vertex.
    pub divisor: u32,
}

impl AttributeFormat {
    pub const fn floats(size: u8) -> AttributeFormat {
        AttributeFormat { scalar: ComponentType::F32, size, conversion: Conversion::Float, bgra: false, divisor: 0 }
    }

    pub const fn bytes(self) -> usize {
        self.scalar.bytes() * if self.scalar.is_packed() { 1 } else { self.size as usize }
    }
}
