//! The names and signatures of the built-in functions.

mod images;
mod lookups;
mod table;

pub use self::images::{ImageAccess, ImageCall};
pub use self::lookups::{Access, Lookup};
pub use self::table::Builtin;

use super::language::{Gate, Language, Stage};
use super::types::{Base, Shape, Type};

impl Builtin {
    pub fn is_noise(self) -> bool {
        matches!(self, Self::Noise1 | Self::Noise2 | Self::Noise3 | Self::Noise4)
    }

    /// Whether it can tell the floats apart that the IR's shortcuts confuse.
    pub fn inspects_floats(self) -> bool {
        matches!(
            self,
            Self::IsNan | Self::IsInf | Self::FloatBitsToInt | Self::FloatBitsToUint | Self::Frexp | Self::Ldexp
        )
    }

    /// How many of its last parameters are `out`.
    pub fn outputs(self) -> usize {
        match self {
            Self::Modf | Self::Frexp | Self::AddCarry | Self::SubtractBorrow => 1,
            Self::MultiplyUnsigned | Self::MultiplySigned => 2,
            _ => 0,
        }
    }

    /// Whether it changes the buffer or shared variable that is its first argument.
    pub fn is_atomic(self) -> bool {
        use Builtin::*;
        matches!(
            self,
            AtomicAdd | AtomicMin | AtomicMax | AtomicAnd | AtomicOr | AtomicXor | AtomicExchange | AtomicCompSwap
        )
    }

    pub fn interpolates(self) -> bool {
        matches!(self, Self::AtCentroid | Self::AtSample | Self::AtOffset)
    }

    pub fn is_memory_barrier(self) -> bool {
        use Builtin::*;
        matches!(
            self,
            MemoryBarrier
                | MemoryBarrierAtomicCounter
                | MemoryBarrierBuffer
                | MemoryBarrierImage
                | MemoryBarrierShared
                | GroupMemoryBarrier
        )
    }

    /// Whether it is more than a function of the values of its arguments.
    pub fn is_intrinsic(self) -> bool {
        use Builtin::*;
        self.is_atomic()
            || self.interpolates()
            || self.is_memory_barrier()
            || matches!(
                self,
                EmitVertex
                    | EndPrimitive
                    | EmitStreamVertex
                    | EndStreamPrimitive
                    | Barrier
                    | AtomicCounter
                    | AtomicCounterIncrement
                    | AtomicCounterDecrement
            )
    }

    fn exists_in(self, stage: Stage) -> bool {
        match self {
            Self::FixedTransform => stage == Stage::Vertex,
            Self::EmitVertex | Self::EndPrimitive | Self::EmitStreamVertex | Self::EndStreamPrimitive => {
                stage == Stage::Geometry
            }
            Self::Barrier => matches!(stage, Stage::TessControl | Stage::Compute),
            Self::MemoryBarrierShared | Self::GroupMemoryBarrier => stage == Stage::Compute,
            Self::FineX | Self::FineY | Self::FineWidth | Self::CoarseX | Self::CoarseY | Self::CoarseWidth => {
                stage == Stage::Fragment
            }
            _ if self.interpolates() => stage == Stage::Fragment,
            Self::DerivativeX | Self::DerivativeY | Self::DerivativeWidth => stage == Stage::Fragment,
            _ => true,
        }
    }
}

/// A type in a signature. All but the fixed ones share one number of rows, and one of columns.
#[derive(Clone, Copy, PartialEq)]
enum Pattern {
    Void,
    Counter,
    Fixed(Base, u8),
    /// A scalar or a vector.
    Generic(Base),
    Vector(Base),
    Matrix(Base),
    Square(Base),
    Transposed(Base),
    /// A row of the matrix.
    Row(Base),
}

impl Pattern {
    fn fits(self, columns: u8, rows: u8) -> bool {
        match self {
            Self::Vector(_) | Self::Matrix(_) => rows > 1,
            Self::Square(_) => rows == columns,
            _ => true,
        }
    }

    fn with_size(self, columns: u8, rows: u8) -> Type {
        match self {
            Self::Void => Type::Void,
            Self::Fixed(base, rows) => Type::vector(base, rows),
            Self::Generic(base) | Self::Vector(base) => Type::vector(base, rows),
            Self::Counter => Type::Counter,
            Self::Matrix(base) | Self::Square(base) => Type::Basic(Shape { base, columns, rows }),
            Self::Transposed(base) => Type::Basic(Shape { base, columns: rows, rows: columns }),
            Self::Row(base) => Type::vector(base, columns),
        }
    }
}

struct Signature {
    /// The result, then the parameters.
    patterns: &'static [Pattern],
    gate: Gate,
}

impl Signature {
    /// The columns and rows that it can have.
    fn sizes(&self) -> impl Iterator<Item = (u8, u8)> {
        let is_fixed = self
            .patterns
            .iter()
            .all(|pattern| matches!(pattern, Pattern::Void | Pattern::Counter | Pattern::Fixed(..)));
        let has_matrix = self.patterns.iter().any(|pattern| matches!(pattern, Pattern::Matrix(_) | Pattern::Square(_)));
        let (all_columns, most_rows) = (if has_matrix { 2..=4 } else { 1..=1 }, if is_fixed { 1 } else { 4 });
        let sizes = all_columns.flat_map(move |columns| (1..=most_rows).map(move |rows| (columns, rows)));
        sizes.filter(|&(columns, rows)| self.patterns.iter().all(|pattern| pattern.fits(columns, rows)))
    }
}

#[derive(Clone, Copy)]
pub enum Target {
    Builtin(Builtin),
    Lookup(Lookup),
    Image(ImageCall),
}

pub struct Overload {
    pub target: Target,
    pub result: Type,
    pub parameters: Vec<Type>,
}

/// The built-in functions of one name that a shader can see.
pub fn overloads(name: &str, language: Language) -> Vec<Overload> {
    let Some((builtin, signatures)) = Builtin::named(name) else {
        return if name.starts_with("image") {
            images::overloads(name, language)
        } else {
            lookups::overloads(name, language)
        };
    };
    let mut found = Vec::new();
    for signature in
        signatures.iter().filter(|signature| builtin.exists_in(language.stage) && language.allows(signature.gate))
    {
        for (columns, rows) in signature.sizes() {
            let mut types = signature.patterns.iter().map(|pattern| pattern.with_size(columns, rows));
            let result = types.next().unwrap_or(Type::Void);
            found.push(Overload { target: Target::Builtin(builtin), result, parameters: types.collect() });
        }
    }
    found
}
