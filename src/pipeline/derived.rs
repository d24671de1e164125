//! State that follows from `Values`, for the fixed function and for the built-in uniforms of programs.

use std::array::from_fn;

use super::Values;
use crate::ir::math::{cos, cross, dot, normalize};
use crate::ir::{F32, algebra};

/// Columns.
pub type Mat4 = [[F32; 4]; 4];

pub fn transform<const N: usize>(matrix: &[[F32; N]; N], vector: [F32; N]) -> [F32; N] {
    from_fn(|row| dot(from_fn::<_, N, _>(|column| matrix[column][row]), vector))
}

pub fn transpose<const N: usize>(matrix: &[[F32; N]; N]) -> [[F32; N]; N] {
    from_fn(|column| from_fn(|row| matrix[row][column]))
}

pub fn inverse(matrix: &Mat4) -> Mat4 {
    let inverse = algebra::inverse(matrix.as_flattened(), 4);
    from_fn(|column| from_fn(|row| inverse[4 * column + row]))
}

pub fn modelview_projection() -> Mat4 {
    let projection = Values::matrix(|v| &v.projection);
    Values::matrix(|v| &v.modelview).map(|column| transform(&projection, column))
}

/// The upper left corner of the modelview matrix's inverse transpose.
pub fn normal_matrix() -> [[F32; 3]; 3] {
    let [a, b, c, last] = Values::matrix(|v| &v.modelview);
    // That corner inverts the Schur complement, which is the matrix's own corner unless it has a projective row.
    let per_w = last[3].eq(0.0).select(F32::from(0.0), 1.0 / last[3]);
    let [a, b, c] = [a, b, c].map(|column| from_fn(|row| (column[3] * per_w).neg_mul_add(last[row], column[row])));
    let cofactors = [cross(b, c), cross(c, a), cross(a, b)];
    let determinant = dot(a, cofactors[0]);
    // A singular matrix, as planar shadows use, still gives finite normals.
    let scale = determinant.eq(0.0).select(F32::from(1.0), 1.0 / determinant);
    cofactors.map(|column| column.map(|value| value * scale))
}

/// The factor that GL_RESCALE_NORMAL applies.
pub fn normal_scale() -> F32 {
    let column = normal_matrix()[2];
    1.0 / dot(column, column).sqrt()
}

/// Halfway between the direction to a light and that to an infinite viewer.
pub fn half_vector(light: usize) -> [F32; 3] {
    let [x, y, z] = normalize(xyz(Values::vector(|v| &v.lights[light].position)));
    normalize([x, y, z + 1.0])
}

pub fn spot_cos_cutoff(light: usize) -> F32 {
    cos(Values::float(|v| &v.lights[light].spot_cutoff) * 1f32.to_radians())
}

/// 1 / (end - start), or 1 where they are equal.
pub fn fog_scale() -> F32 {
    let length = Values::float(|v| &v.fog.end) - Values::float(|v| &v.fog.start);
    length.eq(0.0).select(F32::from(1.0), 1.0 / length)
}

pub fn xyz([x, y, z, _]: [F32; 4]) -> [F32; 3] {
    [x, y, z]
}
