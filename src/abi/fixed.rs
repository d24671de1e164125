//! Matrices, lighting, fog and rasterization.

use glam::{DMat4, Mat4};

use super::prelude::*;
use crate::gl::PixelRequest;

/// # Safety
/// A non-null pointer must be readable for sixteen values.
unsafe fn matrix(values: *const GLfloat) -> Mat4 {
    // SAFETY: the caller vouches for the memory.
    Mat4::from_cols_array(&unsafe { array(values) })
}

/// # Safety
/// As for [`matrix`].
unsafe fn narrowed(values: *const GLdouble) -> Mat4 {
    // SAFETY: the caller vouches for the memory.
    DMat4::from_cols_array(&unsafe { array(values) }).as_mat4()
}

commands! { gl;
    listed glMatrixMode(mode) => gl.matrix_mode(mode);
    listed glPushMatrix() => gl.push_matrix();
    listed glPopMatrix() => gl.pop_matrix();
    listed glLoadIdentity() => gl.load_matrix(&Mat4::IDENTITY);
    listed glLoadMatrixf(values) [given = &matrix(values)] => gl.load_matrix(given);
    listed glLoadMatrixd(values) [given = &narrowed(values)] => gl.load_matrix(given);
    listed glMultMatrixf(values) [given = &matrix(values)] => gl.mult_matrix(given);
    listed glMultMatrixd(values) [given = &narrowed(values)] => gl.mult_matrix(given);
    listed glLoadTransposeMatrixf(values) [given = &matrix(values).transpose()] => gl.load_matrix(given);
    listed glLoadTransposeMatrixd(values) [given = &narrowed(values).transpose()] => gl.load_matrix(given);
    listed glMultTransposeMatrixf(values) [given = &matrix(values).transpose()] => gl.mult_matrix(given);
    listed glMultTransposeMatrixd(values) [given = &narrowed(values).transpose()] => gl.mult_matrix(given);
    listed glTranslatef(x, y, z) => gl.translate([x, y, z]);
    listed glTranslated(x, y, z) => gl.translate([x as f32, y as f32, z as f32]);
    listed glScalef(x, y, z) => gl.scale([x, y, z]);
    listed glScaled(x, y, z) => gl.scale([x as f32, y as f32, z as f32]);
    listed glRotatef(angle, x, y, z) => gl.rotate(angle.into(), [x, y, z].map(f64::from));
    listed glRotated(angle, x, y, z) => gl.rotate(angle, [x, y, z]);
    listed glFrustum(left, right, bottom, top, near, far) => gl.frustum([left, right], [bottom, top], [near, far]);
    listed glOrtho(left, right, bottom, top, near, far) => gl.ortho([left, right], [bottom, top], [near, far]);
    listed glClipPlane(plane, values) [equation = &array(values)] => gl.clip_plane(plane, equation);
    direct glGetClipPlane(plane, out) => answer(out, gl.get_clip_plane(plane));
    listed glViewport(x, y, width, height) => gl.viewport(x, y, width, height);
    listed glDepthRange(near, far) => gl.depth_range(near as f32, far as f32);
    listed glDepthRangef(near, far) => gl.depth_range(near, far);
    listed glClipControl(origin, depth) => gl.clip_control(origin, depth);

    listed glShadeModel(mode) => gl.shade_model(mode);
    listed glProvokingVertex(mode) => gl.provoking_vertex(mode);
    listed glLightf(light, pname, value) => gl.light(light, pname, &Params::new(&[value]));
    listed glLighti(light, pname, value) => gl.light(light, pname, &Params::new(&[value]));
    listed glLightfv(light, pname, values) [given = &params(Family::Light, pname, values)]
        => gl.light(light, pname, given);
    listed glLightiv(light, pname, values) [given = &params(Family::Light, pname, values)]
        => gl.light(light, pname, given);
    listed glLightModelf(pname, value) => gl.light_model(pname, &Params::new(&[value]));
    listed glLightModeli(pname, value) => gl.light_model(pname, &Params::new(&[value]));
    listed glLightModelfv(pname, values) [given = &params(Family::LightModel, pname, values)]
        => gl.light_model(pname, given);
    listed glLightModeliv(pname, values) [given = &params(Family::LightModel, pname, values)]
        => gl.light_model(pname, given);
    bare glMaterialf(face, pname, value) => gl.material(face, pname, &Params::new(&[value]));
    bare glMateriali(face, pname, value) => gl.material(face, pname, &Params::new(&[value]));
    bare glMaterialfv(face, pname, values) => gl.material(face, pname, &params(Family::Material, pname, values));
    bare glMaterialiv(face, pname, values) => gl.material(face, pname, &params(Family::Material, pname, values));
    listed glColorMaterial(face, mode) => gl.color_material(face, mode);
    direct glGetLightfv(light, pname, out) => answer(out, gl.get_light(light, pname));
    direct glGetLightiv(light, pname, out) => answer(out, gl.get_light(light, pname));
    direct glGetMaterialfv(face, pname, out) => answer(out, gl.get_material(face, pname));
    direct glGetMaterialiv(face, pname, out) => answer(out, gl.get_material(face, pname));

    listed glFogf(pname, value) => gl.fog(pname, &Params::new(&[value]));
    listed glFogi(pname, value) => gl.fog(pname, &Params::new(&[value]));
    listed glFogfv(pname, values) [given = &params(Family::Fog, pname, values)] => gl.fog(pname, given);
    listed glFogiv(pname, values) [given = &params(Family::Fog, pname, values)] => gl.fog(pname, given);

    listed glPointSize(size) => gl.point_size(size);
    listed glPointParameterf(pname, value) => gl.point_parameter(pname, &Params::new(&[value]));
    listed glPointParameteri(pname, value) => gl.point_parameter(pname, &Params::new(&[value]));
    listed glPointParameterfv(pname, values) [given = &params(Family::Point, pname, values)]
        => gl.point_parameter(pname, given);
    listed glPointParameteriv(pname, values) [given = &params(Family::Point, pname, values)]
        => gl.point_parameter(pname, given);
    listed glLineWidth(width) => gl.line_width(width);
    listed glLineStipple(factor, pattern) => gl.line_stipple(factor, pattern);
    listed glCullFace(mode) => gl.cull_face(mode);
    listed glFrontFace(mode) => gl.front_face(mode);
    listed glPolygonMode(face, mode) => gl.polygon_mode(face, mode);
    listed glPolygonOffset(factor, units) => gl.polygon_offset(factor, units, 0.0);
    listed glPolygonOffsetClamp(factor, units, clamp) => gl.polygon_offset(factor, units, clamp);
    listed glPolygonStipple(bits) [pattern = &gl.unpack(client(), PixelRequest::bits(bits), &[32, 32])?]
        => gl.polygon_stipple(pattern);
    direct glGetPolygonStipple(out) => gl.get_polygon_stipple(client(), PixelRequest::bits(out));
}
