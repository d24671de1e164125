//! The enumerants that stand for the types of GLSL.

use crate::gl::prelude::*;
use crate::glsl::{Base, Sampler, Shape, Type};
use crate::pipeline::TextureKind::*;

pub fn type_name(ty: &Type) -> GLenum {
    match *ty {
        Type::Basic(Shape { base, columns: 1, rows }) => {
            (match base {
                Base::Float => [GL_FLOAT, GL_FLOAT_VEC2, GL_FLOAT_VEC3, GL_FLOAT_VEC4],
                Base::Int => [GL_INT, GL_INT_VEC2, GL_INT_VEC3, GL_INT_VEC4],
                Base::Uint => [GL_UNSIGNED_INT, GL_UNSIGNED_INT_VEC2, GL_UNSIGNED_INT_VEC3, GL_UNSIGNED_INT_VEC4],
                Base::Double => [GL_DOUBLE, GL_DOUBLE_VEC2, GL_DOUBLE_VEC3, GL_DOUBLE_VEC4],
                Base::Bool => [GL_BOOL, GL_BOOL_VEC2, GL_BOOL_VEC3, GL_BOOL_VEC4],
            })[usize::from(rows - 1)]
        }
        Type::Basic(Shape { base: Base::Double, columns, rows }) => [
            [GL_DOUBLE_MAT2, GL_DOUBLE_MAT2x3, GL_DOUBLE_MAT2x4],
            [GL_DOUBLE_MAT3x2, GL_DOUBLE_MAT3, GL_DOUBLE_MAT3x4],
            [GL_DOUBLE_MAT4x2, GL_DOUBLE_MAT4x3, GL_DOUBLE_MAT4],
        ][usize::from(columns - 2)][usize::from(rows - 2)],
        Type::Basic(Shape { columns, rows, .. }) => [
            [GL_FLOAT_MAT2, GL_FLOAT_MAT2x3, GL_FLOAT_MAT2x4],
            [GL_FLOAT_MAT3x2, GL_FLOAT_MAT3, GL_FLOAT_MAT3x4],
            [GL_FLOAT_MAT4x2, GL_FLOAT_MAT4x3, GL_FLOAT_MAT4],
        ][usize::from(columns - 2)][usize::from(rows - 2)],
        Type::Sampler(sampler) => sampler_name(sampler),
        Type::Image(image) => image_name(image),
        Type::Counter => GL_UNSIGNED_INT_ATOMIC_COUNTER,
        _ => GL_NONE,
    }
}

fn image_name(Sampler { kind, base, .. }: Sampler) -> GLenum {
    let float = match kind {
        OneD => GL_IMAGE_1D,
        TwoD => GL_IMAGE_2D,
        ThreeD => GL_IMAGE_3D,
        Rectangle => GL_IMAGE_2D_RECT,
        Cube => GL_IMAGE_CUBE,
        Buffer => GL_IMAGE_BUFFER,
        OneDArray => GL_IMAGE_1D_ARRAY,
        TwoDArray => GL_IMAGE_2D_ARRAY,
        CubeArray => GL_IMAGE_CUBE_MAP_ARRAY,
        Multisample => GL_IMAGE_2D_MULTISAMPLE,
        MultisampleArray => GL_IMAGE_2D_MULTISAMPLE_ARRAY,
    };
    // The three bases have their kinds in the same order.
    float - GL_IMAGE_1D
        + match base {
            Base::Int => GL_INT_IMAGE_1D,
            Base::Uint => GL_UNSIGNED_INT_IMAGE_1D,
            _ => GL_IMAGE_1D,
        }
}

fn sampler_name(Sampler { kind, base, shadow }: Sampler) -> GLenum {
    let [float, int, uint, comparing] = match kind {
        OneD => [GL_SAMPLER_1D, GL_INT_SAMPLER_1D, GL_UNSIGNED_INT_SAMPLER_1D, GL_SAMPLER_1D_SHADOW],
        TwoD => [GL_SAMPLER_2D, GL_INT_SAMPLER_2D, GL_UNSIGNED_INT_SAMPLER_2D, GL_SAMPLER_2D_SHADOW],
        ThreeD => [GL_SAMPLER_3D, GL_INT_SAMPLER_3D, GL_UNSIGNED_INT_SAMPLER_3D, GL_NONE],
        Cube => [GL_SAMPLER_CUBE, GL_INT_SAMPLER_CUBE, GL_UNSIGNED_INT_SAMPLER_CUBE, GL_SAMPLER_CUBE_SHADOW],
        Rectangle => {
            [GL_SAMPLER_2D_RECT, GL_INT_SAMPLER_2D_RECT, GL_UNSIGNED_INT_SAMPLER_2D_RECT, GL_SAMPLER_2D_RECT_SHADOW]
        }
        OneDArray => {
            [GL_SAMPLER_1D_ARRAY, GL_INT_SAMPLER_1D_ARRAY, GL_UNSIGNED_INT_SAMPLER_1D_ARRAY, GL_SAMPLER_1D_ARRAY_SHADOW]
        }
        TwoDArray => {
            [GL_SAMPLER_2D_ARRAY, GL_INT_SAMPLER_2D_ARRAY, GL_UNSIGNED_INT_SAMPLER_2D_ARRAY, GL_SAMPLER_2D_ARRAY_SHADOW]
        }
        CubeArray => [
            GL_SAMPLER_CUBE_MAP_ARRAY,
            GL_INT_SAMPLER_CUBE_MAP_ARRAY,
            GL_UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY,
            GL_SAMPLER_CUBE_MAP_ARRAY_SHADOW,
        ],
        Buffer => [GL_SAMPLER_BUFFER, GL_INT_SAMPLER_BUFFER, GL_UNSIGNED_INT_SAMPLER_BUFFER, GL_NONE],
        Multisample => {
            [GL_SAMPLER_2D_MULTISAMPLE, GL_INT_SAMPLER_2D_MULTISAMPLE, GL_UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE, GL_NONE]
        }
        MultisampleArray => [
            GL_SAMPLER_2D_MULTISAMPLE_ARRAY,
            GL_INT_SAMPLER_2D_MULTISAMPLE_ARRAY,
            GL_UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY,
            GL_NONE,
        ],
    };
    match base {
        _ if shadow => comparing,
        Base::Int => int,
        Base::Uint => uint,
        _ => float,
    }
}
