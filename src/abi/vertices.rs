//! Primitives, vertex arrays, evaluators and display lists.

use super::prelude::*;
use crate::gl::ArrayName::{Conventional, Generic};
use crate::gl::{
    ArraySource, Component, Context, ControlPoints, DrawCall, IndexList, Indirect, Result, generic_attribute,
};
use crate::pipeline::Attribute;

fn source(size: GLint, kind: GLenum, stride: GLsizei, pointer: *const c_void) -> ArraySource {
    ArraySource::new(size, kind, stride, pointer.expose_provenance())
}

/// # Safety
/// As for [`client`].
unsafe fn call(mode: GLenum, instances: Option<GLsizei>) -> DrawCall<'static> {
    // SAFETY: the caller's promise.
    DrawCall { memory: unsafe { client() }, mode, instances, base_instance: 0, draw_id: 0 }
}

fn indirect(index_type: Option<GLenum>, at: *const c_void, draws: GLsizei, stride: GLsizei) -> Indirect {
    Indirect { index_type, offset: at.expose_provenance(), draws, stride, count_offset: None }
}

fn indices<'a>(
    kind: GLenum,
    counts: &'a [GLsizei],
    addresses: &'a [usize],
    base_vertices: &'a [GLint],
) -> IndexList<'a> {
    IndexList { kind, counts, addresses, base_vertices }
}

fn edge_flag(gl: &mut Context, flag: bool) -> Result {
    gl.attribute(Attribute::EDGE_FLAG, [flag.into(), 0.0, 0.0, 1.0])
}

fn rect<T: Component>(gl: &mut Context, first: [T; 2], second: [T; 2]) -> Result {
    gl.rect(first.map(T::plain), second.map(T::plain))
}

commands! { gl;
    bare glBegin(mode) => gl.begin(mode);
    bare glEnd() => gl.end();
    bare glEdgeFlag(flag) => edge_flag(gl, flag);
    bare glEdgeFlagv(flag) => edge_flag(gl, array(flag) != [0]);
    bare glRectd(x1, y1, x2, y2) => rect(gl, [x1, y1], [x2, y2]);
    bare glRectf(x1, y1, x2, y2) => rect(gl, [x1, y1], [x2, y2]);
    bare glRecti(x1, y1, x2, y2) => rect(gl, [x1, y1], [x2, y2]);
    bare glRects(x1, y1, x2, y2) => rect(gl, [x1, y1], [x2, y2]);
    bare glRectdv(first, second) => rect(gl, array(first), array(second));
    bare glRectfv(first, second) => rect(gl, array(first), array(second));
    bare glRectiv(first, second) => rect(gl, array(first), array(second));
    bare glRectsv(first, second) => rect(gl, array(first), array(second));

    direct glEnableClientState(array) => gl.set_client_state(array, true);
    direct glDisableClientState(array) => gl.set_client_state(array, false);
    direct glEnableVertexAttribArray(index) => gl.array_object()?.enable(generic_attribute(index)?, true);
    direct glDisableVertexAttribArray(index) => gl.array_object()?.enable(generic_attribute(index)?, false);
    direct glVertexAttribDivisor(index, divisor)
        => generic_attribute(index).and_then(|slot| gl.array_object()?.set_divisor(slot, divisor));
    direct glPrimitiveRestartIndex(index) => gl.primitive_restart_index(index);
    direct glPrimitiveRestartIndexNV(index) => gl.primitive_restart_index(index);
    bare glPrimitiveRestartNV() => gl.restart_primitive();
    direct glClientActiveTexture(texture) => gl.client_active_texture(texture);
    direct glVertexPointer(size, kind, stride, at)
        => gl.array_pointer(Conventional(GL_VERTEX_ARRAY), source(size, kind, stride, at));
    direct glNormalPointer(kind, stride, at)
        => gl.array_pointer(Conventional(GL_NORMAL_ARRAY), source(3, kind, stride, at));
    direct glColorPointer(size, kind, stride, at)
        => gl.array_pointer(Conventional(GL_COLOR_ARRAY), source(size, kind, stride, at));
    direct glSecondaryColorPointer(size, kind, stride, at)
        => gl.array_pointer(Conventional(GL_SECONDARY_COLOR_ARRAY), source(size, kind, stride, at));
    direct glIndexPointer(kind, stride, at)
        => gl.array_pointer(Conventional(GL_INDEX_ARRAY), source(1, kind, stride, at));
    direct glFogCoordPointer(kind, stride, at)
        => gl.array_pointer(Conventional(GL_FOG_COORD_ARRAY), source(1, kind, stride, at));
    direct glTexCoordPointer(size, kind, stride, at)
        => gl.array_pointer(Conventional(GL_TEXTURE_COORD_ARRAY), source(size, kind, stride, at));
    direct glEdgeFlagPointer(stride, at)
        => gl.array_pointer(Conventional(GL_EDGE_FLAG_ARRAY), source(1, GL_UNSIGNED_BYTE, stride, at));
    direct glVertexAttribPointer(index, size, kind, normalized, stride, at)
        => gl.array_pointer(Generic(index), source(size, kind, stride, at).normalized(normalized));
    direct glVertexAttribIPointer(index, size, kind, stride, at)
        => gl.array_pointer(Generic(index), source(size, kind, stride, at).integers());
    direct glInterleavedArrays(format, stride, at) => gl.interleaved_arrays(format, stride, at.expose_provenance());
    direct glLockArraysEXT(first, count) => gl.lock_arrays(first, count);
    direct glUnlockArraysEXT() => gl.unlock_arrays();

    direct glVertexPointerEXT(size, kind, stride, _count, at)
        => gl.array_pointer(Conventional(GL_VERTEX_ARRAY), source(size, kind, stride, at));
    direct glNormalPointerEXT(kind, stride, _count, at)
        => gl.array_pointer(Conventional(GL_NORMAL_ARRAY), source(3, kind, stride, at));
    direct glColorPointerEXT(size, kind, stride, _count, at)
        => gl.array_pointer(Conventional(GL_COLOR_ARRAY), source(size, kind, stride, at));
    direct glIndexPointerEXT(kind, stride, _count, at)
        => gl.array_pointer(Conventional(GL_INDEX_ARRAY), source(1, kind, stride, at));
    direct glTexCoordPointerEXT(size, kind, stride, _count, at)
        => gl.array_pointer(Conventional(GL_TEXTURE_COORD_ARRAY), source(size, kind, stride, at));
    direct glEdgeFlagPointerEXT(stride, _count, at)
        => gl.array_pointer(Conventional(GL_EDGE_FLAG_ARRAY), source(1, GL_UNSIGNED_BYTE, stride, at.cast()));

    direct glGetVertexAttribdv(index, pname, out) => answer(out, gl.get_vertex_attrib(index, pname, f64::from));
    direct glGetVertexAttribfv(index, pname, out) => answer(out, gl.get_vertex_attrib(index, pname, f64::from));
    direct glGetVertexAttribiv(index, pname, out) => answer(out, gl.get_vertex_attrib(index, pname, f64::from));
    direct glGetVertexAttribIiv(index, pname, out)
        => answer(out, gl.get_vertex_attrib(index, pname, |bits| bits.to_bits().cast_signed().into()));
    direct glGetVertexAttribIuiv(index, pname, out)
        => answer(out, gl.get_vertex_attrib(index, pname, |bits| bits.to_bits().into()));
    direct glGetVertexAttribPointerv(index, pname, out)
        => gl.get_array_pointer(None, Some(index), pname).map(|address| write(out.cast(), [address]));

    direct glGenVertexArrays(n, names) => new_names(n, names, |names| gl.gen_vertex_arrays(names));
    direct glDeleteVertexArrays(n, names) => gl.delete_vertex_arrays(&counted(n, names)?);
    direct glBindVertexArray(name) => gl.bind_vertex_array(name);
    direct glIsVertexArray(name) => gl.is_vertex_array(name);

    bare glArrayElement(element) => gl.array_element(client(), element);
    bare glDrawArrays(mode, first, count) => gl.draw_arrays(call(mode, None), &[first], &[count]);
    bare glDrawArraysInstanced(mode, first, count, n) => gl.draw_arrays(call(mode, Some(n)), &[first], &[count]);
    bare glDrawArraysInstancedBaseInstance(mode, first, count, n, base_instance)
        => gl.draw_arrays(DrawCall { base_instance, ..call(mode, Some(n)) }, &[first], &[count]);
    bare glDrawElementsInstancedBaseInstance(mode, count, kind, at, n, base_instance) => gl.draw_elements(
        DrawCall { base_instance, ..call(mode, Some(n)) }, indices(kind, &[count], &[at.expose_provenance()], &[]));
    bare glDrawElementsInstancedBaseVertexBaseInstance(mode, count, kind, at, n, base, base_instance)
        => gl.draw_elements(
        DrawCall { base_instance, ..call(mode, Some(n)) }, indices(kind, &[count], &[at.expose_provenance()], &[base]));
    bare glDrawTransformFeedback(mode, name) => gl.draw_transform_feedback(call(mode, None), name, 0);
    bare glDrawTransformFeedbackInstanced(mode, name, n) => gl.draw_transform_feedback(call(mode, Some(n)), name, 0);
    bare glDrawTransformFeedbackStream(mode, name, stream)
        => gl.draw_transform_feedback(call(mode, None), name, stream);
    bare glDrawTransformFeedbackStreamInstanced(mode, name, stream, n)
        => gl.draw_transform_feedback(call(mode, Some(n)), name, stream);
    bare glDrawArraysIndirect(mode, at) => gl.draw_indirect(call(mode, None), indirect(None, at, 1, 0));
    bare glDrawElementsIndirect(mode, kind, at) => gl.draw_indirect(call(mode, None), indirect(Some(kind), at, 1, 0));
    bare glMultiDrawArraysIndirect(mode, at, n, stride)
        => gl.draw_indirect(call(mode, None), indirect(None, at, n, stride));
    bare glMultiDrawElementsIndirect(mode, kind, at, n, stride)
        => gl.draw_indirect(call(mode, None), indirect(Some(kind), at, n, stride));
    bare glMultiDrawArraysIndirectCountARB(mode, at, count, n, stride)
        => gl.draw_indirect(call(mode, None), Indirect { count_offset: Some(count), ..indirect(None, at, n, stride) });
    bare glMultiDrawElementsIndirectCountARB(mode, kind, at, count, n, stride)
        => gl.draw_indirect(
            call(mode, None), Indirect { count_offset: Some(count), ..indirect(Some(kind), at, n, stride) });
    bare glMultiDrawArrays(mode, firsts, counts, n)
        => gl.draw_arrays(call(mode, None), &counted(n, firsts)?, &slice(counts, n)?);
    bare glDrawElements(mode, count, kind, at)
        => gl.draw_elements(call(mode, None), indices(kind, &[count], &[at.expose_provenance()], &[]));
    bare glDrawElementsBaseVertex(mode, count, kind, at, base)
        => gl.draw_elements(call(mode, None), indices(kind, &[count], &[at.expose_provenance()], &[base]));
    bare glDrawElementsInstanced(mode, count, kind, at, n)
        => gl.draw_elements(call(mode, Some(n)), indices(kind, &[count], &[at.expose_provenance()], &[]));
    bare glDrawElementsInstancedBaseVertex(mode, count, kind, at, n, base)
        => gl.draw_elements(call(mode, Some(n)), indices(kind, &[count], &[at.expose_provenance()], &[base]));
    bare glMultiDrawElements(mode, counts, kind, addresses, n)
        => gl.draw_elements(
            call(mode, None), indices(kind, &counted(n, counts)?, &slice(addresses.cast::<usize>(), n)?, &[]));
    bare glMultiDrawElementsBaseVertex(mode, counts, kind, addresses, n, bases)
        => gl.draw_elements(call(mode, None),
            indices(kind, &counted(n, counts)?, &slice(addresses.cast::<usize>(), n)?, &slice(bases, n)?));
    bare glDrawRangeElements(mode, start, end, count, kind, at)
        => gl.draw_range_elements(
            call(mode, None), [start, end], indices(kind, &[count], &[at.expose_provenance()], &[]));
    bare glDrawRangeElementsBaseVertex(mode, start, end, count, kind, at, base)
        => gl.draw_range_elements(
            call(mode, None), [start, end], indices(kind, &[count], &[at.expose_provenance()], &[base]));

    listed glMap1d(target, u1, u2, stride, order, values)
        [points = &ControlPoints::read(target, &[([u1, u2], stride, order)], |count| slice(values, count))?]
        => gl.map(points);
    listed glMap1f(target, u1, u2, stride, order, values)
        [points = &ControlPoints::read(target, &[([u1, u2], stride, order)], |count| slice(values, count))?]
        => gl.map(points);
    listed glMap2d(target, u1, u2, u_stride, u_order, v1, v2, v_stride, v_order, values)
        [points = &ControlPoints::read(
            target, &[([u1, u2], u_stride, u_order), ([v1, v2], v_stride, v_order)], |count| slice(values, count))?]
        => gl.map(points);
    listed glMap2f(target, u1, u2, u_stride, u_order, v1, v2, v_stride, v_order, values)
        [points = &ControlPoints::read(
            target, &[([u1, u2], u_stride, u_order), ([v1, v2], v_stride, v_order)], |count| slice(values, count))?]
        => gl.map(points);
    listed glMapGrid1d(un, u1, u2) => gl.map_grid_1(un, [u1 as f32, u2 as f32]);
    listed glMapGrid1f(un, u1, u2) => gl.map_grid_1(un, [u1, u2]);
    listed glMapGrid2d(un, u1, u2, vn, v1, v2)
        => gl.map_grid_2([un, vn], [u1 as f32, u2 as f32], [v1 as f32, v2 as f32]);
    listed glMapGrid2f(un, u1, u2, vn, v1, v2) => gl.map_grid_2([un, vn], [u1, u2], [v1, v2]);
    listed glEvalMesh1(mode, i1, i2) => gl.eval_mesh_1(mode, i1, i2);
    listed glEvalMesh2(mode, i1, i2, j1, j2) => gl.eval_mesh_2(mode, [i1, i2], [j1, j2]);
    inner glEvalPoint1(i) => gl.eval_point_1(i);
    inner glEvalPoint2(i, j) => gl.eval_point_2(i, j);
    direct glGetMapdv(target, query, out) => answer(out, gl.get_map(target, query));
    direct glGetMapfv(target, query, out) => answer(out, gl.get_map(target, query));
    direct glGetMapiv(target, query, out) => answer(out, gl.get_map(target, query));

    direct glGenLists(range) => gl.gen_lists(range);
    direct glDeleteLists(first, range) => gl.delete_lists(first, range);
    direct glIsList(list) => gl.is_list(list);
    direct glNewList(list, mode) => gl.new_list(list, mode);
    direct glEndList() => gl.end_list();
    listed glListBase(base) => gl.list_base(base);
    inner glCallList(list) => gl.call_list(list);
    inner glCallLists(n, kind, lists) [names = bytes(lists, Context::list_names_length(n, kind)?)]
        => gl.call_lists(kind, names);
}
