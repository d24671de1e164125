//! The commands that only OpenGL ES 1 has: those in fixed point, and single-precision forms of the desktop's.

use glam::Mat4;

use super::prelude::*;
use crate::gl::ArrayName::Conventional;
use crate::gl::{Answer, ArraySource, Result, from_fixed, tex_coord_attribute};
use crate::pipeline::Attribute;

fn floats<const N: usize>(values: [GLfixed; N]) -> [f32; N] {
    values.map(from_fixed)
}

fn doubles<const N: usize>(values: [f32; N]) -> [f64; N] {
    values.map(f64::from)
}

fn scalar(pname: GLenum, value: GLfixed) -> Params {
    Params::from_fixed(pname, &[value])
}

/// # Safety
/// A non-null pointer must be readable for as many values as `pname` takes.
unsafe fn vector(family: Family, pname: GLenum, values: *const GLfixed) -> Params {
    // SAFETY: the caller vouches for the memory.
    Params::from_fixed(pname, &unsafe { padded(values, family.count(pname)) })
}

/// # Safety
/// As for [`answer`].
unsafe fn answer_fixed(out: *mut GLfixed, pname: GLenum, value: Result<Answer>) -> Result {
    // SAFETY: the caller vouches for the memory.
    unsafe { answer(out, value.map(|value| value.into_fixed(pname))) }
}

commands! { gl;
    direct glFrustumf(left, right, bottom, top, near, far)
        => gl.frustum(doubles([left, right]), doubles([bottom, top]), doubles([near, far]));
    direct glOrthof(left, right, bottom, top, near, far)
        => gl.ortho(doubles([left, right]), doubles([bottom, top]), doubles([near, far]));
    direct glClipPlanef(plane, equation) => gl.clip_plane(plane, &doubles(array(equation)));
    direct glGetClipPlanef(plane, out) => answer(out, gl.get_clip_plane(plane));
    direct glPointSizePointerOES(kind, stride, at)
        => gl.array_pointer(
            Conventional(GL_POINT_SIZE_ARRAY_OES), ArraySource::new(1, kind, stride, at.expose_provenance()));

    direct glFrustumx(left, right, bottom, top, near, far)
        => gl.frustum(doubles(floats([left, right])), doubles(floats([bottom, top])), doubles(floats([near, far])));
    direct glOrthox(left, right, bottom, top, near, far)
        => gl.ortho(doubles(floats([left, right])), doubles(floats([bottom, top])), doubles(floats([near, far])));
    direct glLoadMatrixx(values) => gl.load_matrix(&Mat4::from_cols_array(&floats(array(values))));
    direct glMultMatrixx(values) => gl.mult_matrix(&Mat4::from_cols_array(&floats(array(values))));
    direct glTranslatex(x, y, z) => gl.translate(floats([x, y, z]));
    direct glScalex(x, y, z) => gl.scale(floats([x, y, z]));
    direct glRotatex(angle, x, y, z) => gl.rotate(from_fixed(angle).into(), doubles(floats([x, y, z])));
    direct glClipPlanex(plane, equation) => gl.clip_plane(plane, &doubles(floats(array(equation))));
    direct glDepthRangex(near, far) => gl.depth_range(from_fixed(near), from_fixed(far));

    direct glColor4x(red, green, blue, alpha) => gl.attribute(Attribute::COLOR, floats([red, green, blue, alpha]));
    direct glNormal3x(x, y, z) => gl.attribute(Attribute::NORMAL, floats([x, y, z, 1 << 16]));
    direct glMultiTexCoord4x(texture, s, t, r, q) => gl.attribute(tex_coord_attribute(texture)?, floats([s, t, r, q]));

    direct glPointSizex(size) => gl.point_size(from_fixed(size));
    direct glLineWidthx(width) => gl.line_width(from_fixed(width));
    direct glPolygonOffsetx(factor, units) => gl.polygon_offset(from_fixed(factor), from_fixed(units), 0.0);
    direct glSampleCoveragex(value, invert) => gl.sample_coverage(from_fixed(value), invert);
    direct glAlphaFuncx(func, reference) => gl.alpha_func(func, from_fixed(reference));
    direct glClearColorx(red, green, blue, alpha) => gl.clear_color(floats([red, green, blue, alpha]));
    direct glClearDepthx(depth) => gl.clear_depth(from_fixed(depth));

    direct glFogx(pname, value) => gl.fog(pname, &scalar(pname, value));
    direct glFogxv(pname, values) => gl.fog(pname, &vector(Family::Fog, pname, values));
    direct glLightx(light, pname, value) => gl.light(light, pname, &scalar(pname, value));
    direct glLightxv(light, pname, values) => gl.light(light, pname, &vector(Family::Light, pname, values));
    direct glLightModelx(pname, value) => gl.light_model(pname, &scalar(pname, value));
    direct glLightModelxv(pname, values) => gl.light_model(pname, &vector(Family::LightModel, pname, values));
    direct glMaterialx(face, pname, value) => gl.material(face, pname, &scalar(pname, value));
    direct glMaterialxv(face, pname, values) => gl.material(face, pname, &vector(Family::Material, pname, values));
    direct glPointParameterx(pname, value) => gl.point_parameter(pname, &scalar(pname, value));
    direct glPointParameterxv(pname, values) => gl.point_parameter(pname, &vector(Family::Point, pname, values));
    direct glTexEnvx(target, pname, value) => gl.tex_env(target, pname, &scalar(pname, value));
    direct glTexEnvxv(target, pname, values)
        => gl.tex_env(target, pname, &vector(Family::TexEnv(target), pname, values));
    direct glTexParameterx(target, pname, value) => gl.texture(target)?.set_parameter(gl, pname, &scalar(pname, value));
    direct glTexParameterxv(target, pname, values)
        => gl.texture(target)?.set_parameter(gl, pname, &vector(Family::Texture, pname, values));

    direct glGetFixedv(pname, out) => answer_fixed(out, pname, gl.get(pname));
    direct glGetClipPlanex(plane, out) => answer_fixed(out, plane, gl.get_clip_plane(plane));
    direct glGetLightxv(light, pname, out) => answer_fixed(out, pname, gl.get_light(light, pname));
    direct glGetMaterialxv(face, pname, out) => answer_fixed(out, pname, gl.get_material(face, pname));
    direct glGetTexEnvxv(target, pname, out) => answer_fixed(out, pname, gl.get_tex_env(target, pname));
    direct glGetTexParameterxv(target, pname, out)
        => answer_fixed(out, pname, gl.texture(target)?.parameter(gl, pname, false));
}
