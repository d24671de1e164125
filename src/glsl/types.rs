//! The language's types. Every value is a flat list of 32-bit components: matrices by column, structures by field.
//! A double is two of them, the low word first.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use super::literal::Literal;
use super::packing::{Extent, Packer, Rules};
use super::samplers::Sampler;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Float,
    Int,
    Uint,
    Bool,
    Double,
}

impl Base {
    pub fn is_float(self) -> bool {
        matches!(self, Base::Float | Base::Double)
    }

    pub fn words(self) -> usize {
        if self == Base::Double { 2 } else { 1 }
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Base::Int | Base::Uint)
    }

    /// What the names of its vectors and samplers start with.
    pub fn prefix(self) -> &'static str {
        match self {
            Base::Float => "",
            Base::Int => "i",
            Base::Uint => "u",
            Base::Bool => "b",
            Base::Double => "d",
        }
    }

    fn name(self) -> &'static str {
        match self {
            Base::Float => "float",
            Base::Int => "int",
            Base::Uint => "uint",
            Base::Bool => "bool",
            Base::Double => "double",
        }
    }
}

/// A scalar, vector or matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub base: Base,
    pub columns: u8,
    pub rows: u8,
}

impl Shape {
    pub fn scalars(self) -> usize {
        usize::from(self.columns * self.rows)
    }

    pub fn components(self) -> usize {
        self.scalars() * self.base.words()
    }

    pub fn is_scalar(self) -> bool {
        self.rows == 1
    }

    pub fn is_matrix(self) -> bool {
        self.columns > 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Precision {
    Low,
    Medium,
    High,
}

#[derive(Debug)]
pub struct Field {
    pub name: String,
    pub ty: Type,
    pub precision: Option<Precision>,
    /// Components before this field.
    pub offset: usize,
    /// Bytes before it in a buffer, by `Rules::index`.
    pub block_offsets: [usize; 4],
}

#[derive(Debug)]
pub struct Struct {
    pub name: String,
    pub fields: Vec<Field>,
    pub depth: usize,
    /// In a buffer, by `Rules::index`.
    pub extents: [Extent; 4],
    locations: usize,
    leaves: usize,
    by_name: FxHashMap<String, usize>,
    components: usize,
    has_opaque: bool,
    has_array: bool,
    /// By `Base`.
    has_base: [bool; 5],
    digests: Digests,
}

/// What two shaders' structures are compared by. Walking them would take exponential time, since each level of nesting
/// may name the one below many times. With 128 bits, only equal things have equal digests.
#[derive(Debug)]
struct Digests {
    /// The names and types of the fields.
    fields: u128,
    /// Those and the structure's own name.
    whole: u128,
    precisions: u128,
}

impl Digests {
    fn new(name: &str, fields: &[Field]) -> Self {
        let spelling = |field: &Field| {
            let element = match field.ty.innermost() {
                Type::Struct(inner) => inner.digests.whole,
                other => digest(other.to_string()),
            };
            digest((&field.name, element, field.ty.dimensions().collect::<Vec<_>>()))
        };
        let precision = |field: &Field| (field.precision, field.ty.structure().map(|inner| inner.digests.precisions));
        let precisions = digest(fields.iter().map(precision).collect::<Vec<_>>());
        let fields = digest(fields.iter().map(spelling).collect::<Vec<_>>());
        Self { fields, whole: digest((name, fields)), precisions }
    }
}

fn digest(value: impl Hash) -> u128 {
    let half = |seed: u8| {
        let mut hasher = DefaultHasher::new();
        (seed, &value).hash(&mut hasher);
        u128::from(hasher.finish())
    };
    half(0) << 64 | half(1)
}

impl Struct {
    pub fn new(name: &str, members: Vec<(&str, Type, Option<Precision>)>) -> Self {
        let (mut components, mut packers) = (0, Rules::ALL.map(|rules| (Packer::default(), rules)));
        let place = |(name, ty, precision): (&str, Type, _)| {
            let offset = components;
            components += ty.components();
            let block_offsets = packers.each_mut().map(|(packer, rules)| packer.place(&ty, *rules));
            Field { name: name.into(), ty, precision, offset, block_offsets }
        };
        let fields: Vec<Field> = members.into_iter().map(place).collect();
        let nested = fields.iter().filter_map(|field| field.ty.structure()).map(|inner| inner.depth);
        Self {
            name: name.into(),
            depth: 1 + nested.max().unwrap_or(0),
            components,
            extents: packers.map(|(packer, _)| packer.extent()),
            locations: fields.iter().map(|field| field.ty.locations()).sum(),
            leaves: fields.iter().map(|field| field.ty.leaves()).sum(),
            has_opaque: fields.iter().any(|field| field.ty.has_opaque()),
            has_array: fields.iter().any(|field| field.ty.has_array()),
            has_base: [Base::Float, Base::Int, Base::Uint, Base::Bool, Base::Double]
                .map(|base| fields.iter().any(|field| field.ty.has_base(base))),
            digests: Digests::new(name, &fields),
            by_name: fields.iter().enumerate().map(|(index, field)| (field.name.clone(), index)).collect(),
            fields,
        }
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.by_name.get(name).map(|&index| &self.fields[index])
    }
}

/// Within a shader, two declarations are two types, however alike.
impl PartialEq for Struct {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Basic(Shape),
    Sampler(Sampler),
    /// It has the shapes and bases of a sampler, and is never a shadow.
    Image(Sampler),
    /// `atomic_uint`.
    Counter,
    /// By the name of the subroutine type.
    Subroutine(Arc<str>),
    Struct(Arc<Struct>),
    /// The length is `None` until a redeclaration or the linker settles it.
    Array(Arc<Type>, Option<usize>),
}

impl Type {
    pub const FLOAT: Self = Self::vector(Base::Float, 1);
    pub const INT: Self = Self::vector(Base::Int, 1);
    pub const UINT: Self = Self::vector(Base::Uint, 1);
    pub const BOOL: Self = Self::vector(Base::Bool, 1);

    pub const fn vector(base: Base, rows: u8) -> Self {
        Self::Basic(Shape { base, columns: 1, rows })
    }

    pub const fn matrix(columns: u8, rows: u8) -> Self {
        Self::Basic(Shape { base: Base::Float, columns, rows })
    }

    pub fn array(element: Self, length: Option<usize>) -> Self {
        Self::Array(Arc::new(element), length)
    }

    /// The type that a keyword of any version names.
    pub fn from_keyword(word: &str) -> Option<Self> {
        Some(match word.as_bytes() {
            b"void" => Self::Void,
            b"float" => Self::FLOAT,
            b"int" => Self::INT,
            b"uint" => Self::UINT,
            b"bool" => Self::BOOL,
            b"double" => Self::vector(Base::Double, 1),
            b"atomic_uint" => Self::Counter,
            [b'd', b'v', b'e', b'c', ..] | [b'd', b'm', b'a', b't', ..] => {
                Self::from_keyword(&word[1..])?.with_base(Base::Double)
            }
            [b'v', b'e', b'c', rows @ b'2'..=b'4'] => Self::vector(Base::Float, rows - b'0'),
            [b'i', b'v', b'e', b'c', rows @ b'2'..=b'4'] => Self::vector(Base::Int, rows - b'0'),
            [b'u', b'v', b'e', b'c', rows @ b'2'..=b'4'] => Self::vector(Base::Uint, rows - b'0'),
            [b'b', b'v', b'e', b'c', rows @ b'2'..=b'4'] => Self::vector(Base::Bool, rows - b'0'),
            [b'm', b'a', b't', size @ b'2'..=b'4'] => Self::matrix(size - b'0', size - b'0'),
            [b'm', b'a', b't', columns @ b'2'..=b'4', b'x', rows @ b'2'..=b'4'] => {
                Self::matrix(columns - b'0', rows - b'0')
            }
            _ => {
                return Sampler::named(word, "sampler")
                    .map(Self::Sampler)
                    .or_else(|| Sampler::named(word, "image").filter(|image| !image.shadow).map(Self::Image));
            }
        })
    }

    pub fn shape(&self) -> Option<Shape> {
        match self {
            Self::Basic(shape) => Some(*shape),
            _ => None,
        }
    }

    /// The same shape, of other scalars.
    pub fn with_base(&self, base: Base) -> Self {
        self.shape().map_or_else(|| self.clone(), |shape| Self::Basic(Shape { base, ..shape }))
    }

    /// Something opaque is one: its place among the program's uniforms.
    pub fn components(&self) -> usize {
        match self {
            Self::Void => 0,
            Self::Basic(shape) => shape.components(),
            Self::Sampler(_) | Self::Image(_) | Self::Counter | Self::Subroutine(_) => 1,
            Self::Struct(structure) => structure.components,
            Self::Array(element, length) => element.components().saturating_mul(length.unwrap_or(0)),
        }
    }

    /// The base type of each component.
    pub fn bases(&self) -> Vec<Base> {
        let mut bases = Vec::with_capacity(self.components());
        self.flatten(&mut bases);
        bases
    }

    fn flatten(&self, bases: &mut Vec<Base>) {
        match self {
            Self::Void => {}
            Self::Basic(shape) => bases.extend(std::iter::repeat_n(shape.base, shape.components())),
            Self::Sampler(_) | Self::Image(_) | Self::Counter | Self::Subroutine(_) => bases.push(Base::Int),
            Self::Struct(structure) => structure.fields.iter().for_each(|field| field.ty.flatten(bases)),
            Self::Array(element, length) => (0..length.unwrap_or(0)).for_each(|_| element.flatten(bases)),
        }
    }

    pub fn element_or_self(&self) -> &Self {
        match self {
            Self::Array(element, _) => element,
            _ => self,
        }
    }

    /// What is left without any dimension of an array.
    pub fn innermost(&self) -> &Self {
        match self {
            Self::Array(element, _) => element.innermost(),
            _ => self,
        }
    }

    /// The structure that it is, or is an array of.
    fn structure(&self) -> Option<&Struct> {
        if let Self::Struct(structure) = self.innermost() { Some(structure) } else { None }
    }

    /// The type of an element, field, column or component.
    pub fn part(&self, index: usize) -> Option<Self> {
        match *self {
            Self::Array(ref element, length) => {
                length.is_none_or(|length| index < length).then(|| Self::clone(element))
            }
            Self::Struct(ref structure) => structure.fields.get(index).map(|field| field.ty.clone()),
            Self::Basic(Shape { base, columns: 1, rows: rows @ 2.. }) => {
                (index < rows.into()).then(|| Self::vector(base, 1))
            }
            Self::Basic(Shape { base, columns: columns @ 2.., rows }) => {
                (index < columns.into()).then(|| Self::vector(base, rows))
            }
            _ => None,
        }
    }

    /// The lengths of all dimensions, outermost first.
    pub fn dimensions(&self) -> impl Iterator<Item = Option<usize>> {
        std::iter::successors(Some(self), |ty| Some(ty.element_or_self())).map_while(|ty| match ty {
            Self::Array(_, length) => Some(*length),
            _ => None,
        })
    }

    /// How many of `innermost` it holds.
    pub fn elements(&self) -> usize {
        self.dimensions().map(|length| length.unwrap_or(1)).product()
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Struct(_) | Self::Array(..))
    }

    /// How many names the API has for a variable of this type.
    pub fn leaves(&self) -> usize {
        match self {
            Self::Struct(structure) => structure.leaves,
            Self::Array(element, length) if element.is_aggregate() => length.unwrap_or(1) * element.leaves(),
            _ => 1,
        }
    }

    /// The locations that it takes as a varying.
    pub fn locations(&self) -> usize {
        self.elements()
            * match self.innermost() {
                Self::Basic(shape) => {
                    usize::from(shape.columns) * (usize::from(shape.rows) * shape.base.words()).div_ceil(4)
                }
                Self::Struct(structure) => structure.locations,
                _ => 1,
            }
    }

    /// Whether a dimension other than the outermost has no length.
    pub fn is_unsized_within(&self) -> bool {
        self.dimensions().skip(1).any(|length| length.is_none())
    }

    /// Whether giving its dimensions the lengths that they lack can make it `other`.
    pub fn can_become(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Array(a, m), Self::Array(b, n)) => (m.is_none() || m == n) && a.can_become(b),
            _ => self == other,
        }
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Self::Array(..))
    }

    pub fn is_unsized(&self) -> bool {
        matches!(self, Self::Array(_, None))
    }

    pub fn has_opaque(&self) -> bool {
        match self.innermost() {
            Self::Struct(structure) => structure.has_opaque,
            other => !matches!(other, Self::Void | Self::Basic(_)),
        }
    }

    pub fn has_base(&self, base: Base) -> bool {
        match self.innermost() {
            Self::Struct(structure) => structure.has_base[base as usize],
            other => other.shape().is_some_and(|shape| shape.base == base),
        }
    }

    pub fn has_array(&self) -> bool {
        self.is_array() || matches!(self, Self::Struct(structure) if structure.has_array)
    }

    /// Whether the fields of two types that match have the same precisions too.
    pub fn same_precisions(&self, other: &Self) -> bool {
        self.structure().zip(other.structure()).is_none_or(|(a, b)| a.digests.precisions == b.digests.precisions)
    }

    /// Whether two shaders mean the same type: structures match by name and contents.
    pub fn matches(&self, other: &Self) -> bool {
        self.resembles(other)
            && self.structure().zip(other.structure()).is_none_or(|(a, b)| a.digests.whole == b.digests.whole)
    }

    /// Like `matches`, whatever the outermost structures are called.
    pub fn resembles(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Array(a, m), Self::Array(b, n)) => m == n && a.resembles(b),
            (Self::Struct(a), Self::Struct(b)) => a.digests.fields == b.digests.fields,
            _ => self == other,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Void => f.write_str("void"),
            Self::Basic(Shape { base, columns: 1, rows: 1 }) => f.write_str(base.name()),
            Self::Basic(Shape { base, columns: 1, rows }) => write!(f, "{}vec{rows}", base.prefix()),
            Self::Basic(Shape { base, columns, rows }) if columns == rows => write!(f, "{}mat{rows}", base.prefix()),
            Self::Basic(Shape { base, columns, rows }) => write!(f, "{}mat{columns}x{rows}", base.prefix()),
            Self::Sampler(sampler) => sampler.fmt(f),
            Self::Image(image) => f.write_str(&image.to_string().replace("sampler", "image")),
            Self::Counter => f.write_str("atomic_uint"),
            Self::Subroutine(name) => f.write_str(name),
            Self::Struct(structure) if structure.name.is_empty() => f.write_str("struct"),
            Self::Struct(structure) => f.write_str(&structure.name),
            Self::Array(..) => {
                self.innermost().fmt(f)?;
                self.dimensions().try_for_each(|length| match length {
                    Some(length) => write!(f, "[{length}]"),
                    None => f.write_str("[]"),
                })
            }
        }
    }
}
