//! Matrices and clip planes. The top of each stack lives in the device's `Values`.

use glam::{DMat4, DVec3, DVec4, Mat4, Vec3};

use crate::gl::prelude::*;
use crate::pipeline::{CLIP_PLANES, ClipControl, Matrix, PROGRAM_MATRICES, TEXTURE_UNITS};

/// The matrices under the top of each stack.
#[derive(Default)]
pub struct MatrixStacks {
    modelview: Vec<Matrix>,
    projection: Vec<Matrix>,
    texture: [Vec<Matrix>; TEXTURE_UNITS],
    program: [Vec<Matrix>; PROGRAM_MATRICES],
}

fn clip_plane_index(plane: GLenum) -> Result<usize> {
    let index = plane.wrapping_sub(GL_CLIP_PLANE0) as usize;
    if index < CLIP_PLANES { Ok(index) } else { Err(Error::bad_enum("plane", plane)) }
}

impl Context {
    /// The top of the stack that `mode` names, and the matrices under it.
    #[inline]
    pub(in crate::gl) fn matrix_stack(&mut self, mode: GLenum) -> Result<(&mut Matrix, &mut Vec<Matrix>)> {
        let program = mode.wrapping_sub(GL_MATRIX0_ARB) as usize;
        Ok(match mode {
            GL_MODELVIEW => (&mut self.draw.values.modelview, &mut self.matrices.modelview),
            GL_PROJECTION => (&mut self.draw.values.projection, &mut self.matrices.projection),
            GL_TEXTURE => {
                let unit = self.fixed_unit_index()?;
                (&mut self.draw.values.units[unit].matrix, &mut self.matrices.texture[unit])
            }
            _ if program < PROGRAM_MATRICES => {
                (&mut self.draw.values.program_matrices[program], &mut self.matrices.program[program])
            }
            _ => {
                return Err(Error::enum_among(
                    "mode",
                    mode,
                    &[GL_MODELVIEW, GL_PROJECTION, GL_TEXTURE, GL_MATRIX0_ARB],
                ));
            }
        })
    }

    #[inline]
    fn change_matrix(&mut self, change: impl FnOnce(Mat4) -> Mat4) -> Result {
        let (top, _) = self.matrix_stack(self.active_matrix())?;
        let matrix = change(Mat4::from_cols_array_2d(top));
        *top = matrix.to_cols_array_2d();
        if self.active_matrix() == GL_TEXTURE {
            let (unit, flags) = (self.active_unit(), &mut self.draw.vertex.texture_matrices);
            *flags = *flags & !(1 << unit) | u8::from(matrix != Mat4::IDENTITY) << unit;
        }
        Ok(())
    }

    pub(in crate::gl) fn check_matrix_mode(&mut self, mode: GLenum) -> Result<GLenum> {
        if mode == GL_TEXTURE { Ok(mode) } else { self.matrix_stack(mode).map(|_| mode) }
    }

    pub fn matrix_mode(&mut self, mode: GLenum) -> Result {
        self.state.matrix_mode = self.check_matrix_mode(mode)?;
        Ok(())
    }

    pub fn push_matrix(&mut self) -> Result {
        let (top, under) = self.matrix_stack(self.active_matrix())?;
        if under.len() + 1 >= limits::MATRIX_STACK_DEPTH {
            return Err(Error::new(GL_STACK_OVERFLOW, "the matrix stack is full"));
        }
        under.push(*top);
        Ok(())
    }

    pub fn pop_matrix(&mut self) -> Result {
        let (_, under) = self.matrix_stack(self.active_matrix())?;
        let saved = under.pop().ok_or(Error::new(GL_STACK_UNDERFLOW, "the stack holds only one matrix"))?;
        self.load_matrix(&Mat4::from_cols_array_2d(&saved))
    }

    pub fn load_matrix(&mut self, matrix: &Mat4) -> Result {
        self.change_matrix(|_| *matrix)
    }

    pub fn mult_matrix(&mut self, matrix: &Mat4) -> Result {
        self.change_matrix(|top| top * *matrix)
    }

    pub fn translate(&mut self, offset: [f32; 3]) -> Result {
        self.change_matrix(|top| Mat4 { w_axis: top * Vec3::from(offset).extend(1.0), ..top })
    }

    pub fn scale(&mut self, [x, y, z]: [f32; 3]) -> Result {
        self.change_matrix(|top| Mat4::from_cols(top.x_axis * x, top.y_axis * y, top.z_axis * z, top.w_axis))
    }

    pub fn rotate(&mut self, degrees: f64, axis: [f64; 3]) -> Result {
        // An axis of no length has no rotation, and programs that pass one expect nothing to happen.
        let rotation = DVec3::from(axis).try_normalize().map(|axis| DMat4::from_axis_angle(axis, degrees.to_radians()));
        self.mult_matrix(&rotation.unwrap_or(DMat4::IDENTITY).as_mat4())
    }

    pub fn frustum(&mut self, [left, right]: [f64; 2], [bottom, top]: [f64; 2], [near, far]: [f64; 2]) -> Result {
        check(near > 0.0, "zNear", near, "be positive")?;
        check(far > 0.0, "zFar", far, "be positive")?;
        let [width, height, depth] = extents([left, right], [bottom, top], [near, far])?;
        let projection = DMat4::from_cols_array_2d(&[
            [2.0 * near / width, 0.0, 0.0, 0.0],
            [0.0, 2.0 * near / height, 0.0, 0.0],
            [(right + left) / width, (top + bottom) / height, -(far + near) / depth, -1.0],
            [0.0, 0.0, -2.0 * far * near / depth, 0.0],
        ]);
        self.mult_matrix(&projection.as_mat4())
    }

    pub fn ortho(&mut self, [left, right]: [f64; 2], [bottom, top]: [f64; 2], [near, far]: [f64; 2]) -> Result {
        extents([left, right], [bottom, top], [near, far])?;
        self.mult_matrix(&DMat4::orthographic_rh_gl(left, right, bottom, top, near, far).as_mat4())
    }

    /// Takes a plane from object coordinates to eye coordinates.
    pub(in crate::gl) fn eye_plane(&self, plane: [f64; 4]) -> [f32; 4] {
        let modelview = Mat4::from_cols_array_2d(&self.draw.values.modelview).as_dmat4();
        let inverse = if modelview.determinant() == 0.0 { DMat4::IDENTITY } else { modelview.inverse() };
        (inverse.transpose() * DVec4::from(plane)).as_vec4().into()
    }

    pub fn clip_plane(&mut self, plane: GLenum, equation: &[f64; 4]) -> Result {
        self.draw.values.clip_planes[clip_plane_index(plane)?] = self.eye_plane(*equation);
        Ok(())
    }

    pub fn get_clip_plane(&self, plane: GLenum) -> Result<Answer> {
        Ok(self.draw.values.clip_planes[clip_plane_index(plane)?].into())
    }

    pub fn clip_control(&mut self, origin: GLenum, depth: GLenum) -> Result {
        self.state.clip_control = ClipControl {
            upper_left: one_of("origin", origin, &[GL_LOWER_LEFT, GL_UPPER_LEFT])? == GL_UPPER_LEFT,
            depth_from_zero: one_of("depth", depth, &[GL_NEGATIVE_ONE_TO_ONE, GL_ZERO_TO_ONE])? == GL_ZERO_TO_ONE,
        };
        self.dirty |= Dirty::VERTEX | Dirty::RASTER;
        Ok(())
    }
}

fn extents(x: [f64; 2], y: [f64; 2], z: [f64; 2]) -> Result<[f64; 3]> {
    check(x[0] != x[1], "right", x[1], "differ from left")?;
    check(y[0] != y[1], "top", y[1], "differ from bottom")?;
    check(z[0] != z[1], "zFar", z[1], "differ from zNear")?;
    Ok([x, y, z].map(|[low, high]| high - low))
}
