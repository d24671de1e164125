//! Constructors and initializer lists.

use super::Checker;
use super::cost::within_limit;
use crate::glsl::language::Feature;
use crate::glsl::source::{Position, Result, fail};
use crate::glsl::tree::{ExpressionId, Operation};
use crate::glsl::types::{Shape, Type};

impl Checker<'_> {
    pub fn construct(&mut self, at: Position, ty: Type, arguments: Vec<ExpressionId>) -> Result<ExpressionId> {
        match ty {
            Type::Basic(shape) => {
                self.check_components(at, shape, &arguments)?;
                self.operate(at, Operation::Construct, arguments, ty)
            }
            Type::Array(..) => self
                .require(at, Feature::ArrayValues, "an array constructor")
                .and_then(|()| self.aggregate(at, ty, arguments)),
            _ => self.aggregate(at, ty, arguments),
        }
    }

    /// Makes a value out of one for each of its parts.
    pub fn aggregate(&mut self, at: Position, mut ty: Type, mut parts: Vec<ExpressionId>) -> Result<ExpressionId> {
        let Some(&first) = parts.first().filter(|_| !ty.has_opaque()) else {
            fail!(at, "`{ty}` cannot be constructed this way")
        };
        if let Type::Array(element, length) = &ty {
            let element = if element.can_become(self.type_of(first)) { self.type_of(first) } else { element };
            ty = self.array_of(at, element.clone(), length.or(Some(parts.len())))?;
        }
        if ty.part(parts.len() - 1).is_none() || ty.part(parts.len()).is_some() || ty.is_unsized_within() {
            fail!(at, "`{ty}` cannot be made of these {} values", parts.len());
        }
        for (index, part) in parts.iter_mut().enumerate() {
            *part = self.convert(at, *part, &ty.part(index).unwrap_or(Type::Void), "this constructor's argument")?;
        }
        self.operate(at, Operation::Construct, parts, within_limit(at, ty)?)
    }

    fn check_components(&self, at: Position, shape: Shape, arguments: &[ExpressionId]) -> Result<()> {
        let ty = Type::Basic(shape);
        let mut given = 0;
        for &argument in arguments {
            let Some(part) = self.type_of(argument).shape() else {
                fail!(at, "`{ty}` cannot be constructed from `{}`", self.type_of(argument));
            };
            if shape.is_matrix() && part.is_matrix() {
                if arguments.len() > 1 {
                    fail!(at, "a matrix must be the only argument of a matrix constructor");
                }
                return self.require(at, Feature::MatrixFromMatrix, "making a matrix from a matrix");
            }
            if given >= shape.scalars() {
                fail!(at, "the constructor of `{ty}` has too many arguments");
            }
            given += part.scalars();
        }
        if given != 1 && given < shape.scalars() {
            fail!(at, "the constructor of `{ty}` needs {} components, not {given}", shape.scalars());
        }
        Ok(())
    }
}
