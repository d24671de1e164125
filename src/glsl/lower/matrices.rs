//! Operators and built-in functions on whole matrices, of floats or doubles. Values come and go as words.

use super::operations::Operand;
use crate::glsl::builtins::Builtin;
use crate::ir::I32;
use crate::ir::algebra::{Real, determinant, dot, inverse, transpose};

/// `None` unless it is a product with a matrix, and with no scalar.
pub fn product<T: Real>((left, a): Operand, (right, b): Operand) -> Option<Vec<I32>> {
    let (left, right) = (left.shape()?, right.shape()?);
    if left.is_scalar() || right.is_scalar() || !(left.is_matrix() || right.is_matrix()) {
        return None;
    }
    let (a, b, inner) = (T::from_words(a), T::from_words(b), usize::from(right.rows));
    let rows = transpose(&a, a.len() / inner);
    Some(T::to_words(b.chunks(inner).flat_map(|column| rows.chunks(inner).map(|row| dot(row, column))).collect()))
}

pub fn function<T: Real>(builtin: Builtin, operands: &[Operand]) -> Vec<I32> {
    let (first, rows) = (T::from_words(operands[0].1), operands[0].0.shape().map_or(1, |shape| shape.rows.into()));
    T::to_words(match builtin {
        Builtin::OuterProduct => T::from_words(operands[1].1)
            .into_iter()
            .flat_map(|row| first.iter().map(move |&column| column * row))
            .collect(),
        Builtin::Transpose => transpose(&first, rows),
        Builtin::Determinant => vec![determinant(&first, rows)],
        _ => inverse(&first, rows),
    })
}
