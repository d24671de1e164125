//! Linear algebra, for floats and doubles alike. A matrix is its columns, one after another.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{F32, F64, I32, Lanes};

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

/// Summed from the last component to the first, so that a constant w of 1 costs nothing.
pub fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b).rev().fold(T::constant(0.0), |sum, (&a, &b)| a.fused(b, sum))
}

pub fn transpose<T: Copy>(matrix: &[T], rows: usize) -> Vec<T> {
    (0..rows).flat_map(|row| matrix.iter().skip(row).step_by(rows).copied()).collect()
}

pub fn inverse<T: Real>(matrix: &[T], size: usize) -> Vec<T> {
    let scale = T::constant(1.0) / determinant(matrix, size);
    (0..size * size).map(|index| cofactor(matrix, size, index % size, index / size) * scale).collect()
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

pub fn determinant<T: Real>(matrix: &[T], size: usize) -> T {
    // Products are rounded before they are summed, so that equal ones cancel.
    let terms = (0..size).map(|row| matrix[row] * cofactor(matrix, size, 0, row));
    terms.reduce(|sum, term| sum + term).unwrap_or(T::constant(1.0))
}
