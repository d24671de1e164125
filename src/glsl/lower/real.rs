//! Linear algebra, for floats and doubles alike. Values come and go as words.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::operations::Operand;
use crate::glsl::builtins::Builtin;
use crate::ir::{F32, F64, I32, Lanes};

pub trait Real:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    fn constant(value: f32) -> Self;
    fn fused(self, factor: Self, addend: Self) -> Self;
    fn from_words(words: &[I32]) -> Vec<Self>;
    fn to_words(values: Vec<Self>) -> Vec<I32>;
}

impl Real for F32 {
    fn constant(value: f32) -> Self {
        value.into()
    }

    fn fused(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
    }

    fn from_words(words: &[I32]) -> Vec<Self> {
        words.iter().map(|word| word.as_f32()).collect()
    }

    fn to_words(values: Vec<Self>) -> Vec<I32> {
        values.into_iter().map(F32::bits).collect()
    }
}

impl Real for F64 {
    fn constant(value: f32) -> Self {
        f64::from(value).into()
    }

    fn fused(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
    }

    fn from_words(words: &[I32]) -> Vec<Self> {
        words.as_chunks().0.iter().map(|&pair| F64(pair)).collect()
    }

    fn to_words(values: Vec<Self>) -> Vec<I32> {
        values.into_iter().flat_map(|value| value.0).collect()
    }
}

/// Summed in the order of `math::dot`, so that a shader and the fixed function agree on a position.
pub fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b).rev().fold(T::constant(0.0), |sum, (&a, &b)| a.fused(b, sum))
}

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

fn transpose<T: Copy>(matrix: &[T], rows: usize) -> Vec<T> {
    (0..rows).flat_map(|row| matrix.iter().skip(row).step_by(rows).copied()).collect()
}

/// The built-in functions on whole matrices.
pub fn matrix_function<T: Real>(builtin: Builtin, operands: &[Operand]) -> Vec<I32> {
    let (first, rows) = (T::from_words(operands[0].1), operands[0].0.shape().map_or(1, |shape| shape.rows.into()));
    T::to_words(match builtin {
        Builtin::OuterProduct => T::from_words(operands[1].1)
            .into_iter()
            .flat_map(|row| first.iter().map(move |&column| column * row))
            .collect(),
        Builtin::Transpose => transpose(&first, rows),
        Builtin::Determinant => vec![determinant(&first, rows)],
        _ => {
            let scale = T::constant(1.0) / determinant(&first, rows);
            (0..rows * rows).map(|index| cofactor(&first, rows, index % rows, index / rows) * scale).collect()
        }
    })
}

/// The determinant of what is left without one column and one row, with its sign. The builder merges those that recur.
fn cofactor<T: Real>(matrix: &[T], size: usize, column: usize, row: usize) -> T {
    let rest: Vec<T> = (0..size * size)
        .filter(|index| index / size != column && index % size != row)
        .map(|index| matrix[index])
        .collect();
    let minor = determinant(&rest, size - 1);
    if (column + row).is_multiple_of(2) { minor } else { -minor }
}

fn determinant<T: Real>(matrix: &[T], size: usize) -> T {
    // Products are rounded before they are summed, so that equal ones cancel.
    let terms = (0..size).map(|row| matrix[row] * cofactor(matrix, size, 0, row));
    terms.reduce(|sum, term| sum + term).unwrap_or(T::constant(1.0))
}
