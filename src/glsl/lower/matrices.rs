//! Determinants and inverses, by cofactors. The builder merges the minors that they share.

use crate::ir::{F32, I32, Lanes};

/// The determinant of what is left without one column and one row, with its sign.
fn cofactor(matrix: &[I32], size: usize, column: usize, row: usize) -> F32 {
    let rest: Vec<I32> = (0..size * size)
        .filter(|index| index / size != column && index % size != row)
        .map(|index| matrix[index])
        .collect();
    let minor = determinant(&rest, size - 1);
    if (column + row).is_multiple_of(2) { minor } else { -minor }
}

pub fn determinant(matrix: &[I32], size: usize) -> F32 {
    // Products are rounded before they are summed, so that equal ones cancel.
    let terms = (0..size).map(|row| matrix[row].as_f32() * cofactor(matrix, size, 0, row));
    terms.reduce(|sum, term| sum + term).unwrap_or(1.0.into())
}

pub fn inverse(matrix: &[I32], size: usize) -> Vec<I32> {
    let scale = 1.0 / determinant(matrix, size);
    (0..size * size).map(|index| (cofactor(matrix, size, index % size, index / size) * scale).bits()).collect()
}
