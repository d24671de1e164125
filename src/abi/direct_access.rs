//! EXT_direct_state_access. `build.rs` writes the commands that are older ones with a selector; these are the rest.

use super::entry::enter;
use super::prelude::*;
use crate::gl::{ArraySource, CommandInfo, Context, Result, Selector};

/// Runs an older `command` with a selector pointed elsewhere.
#[inline]
pub fn selecting<T: Default>(
    info: &'static CommandInfo,
    selector: Selector,
    listed: bool,
    command: impl FnOnce() -> T,
) -> T {
    if !set_selector(info, Some(selector), listed) {
        return T::default();
    }
    let output = command();
    set_selector(info, None, listed);
    output
}

fn set_selector(info: &'static CommandInfo, selector: Option<Selector>, listed: bool) -> bool {
    let outcome = enter(info, |gl| {
        gl.deselect();
        selector.map_or(Ok(()), |selector| gl.select(selector, listed))
    });
    outcome.is_some()
}

fn array_offset(
    gl: &mut Context,
    names: [GLuint; 2],
    array: GLenum,
    format: (GLint, GLenum, GLsizei),
    offset: GLintptr,
) -> Result {
    let (size, kind, stride) = format;
    gl.vertex_array_offset(names, offset, |gl, address| {
        gl.array_pointer(array, ArraySource { size, kind, stride, address })
    })
}

commands! { gl;
    direct glClientAttribDefaultEXT(mask) => gl.client_attrib_default(mask);
    direct glPushClientAttribDefaultEXT(mask) => gl.push_client_attrib(mask).and_then(|()| gl.client_attrib_default(mask));
    direct glGetFramebufferParameterivEXT(name, pname, out) => answer(out, gl.get_framebuffer_parameter(name, pname));
    direct glGetNamedProgramivEXT(name, target, pname, out) => answer(out, gl.get_named_program(name, target, pname));

    direct glVertexArrayVertexOffsetEXT(object, buffer, size, kind, stride, offset)
        => array_offset(gl, [object, buffer], GL_VERTEX_ARRAY, (size, kind, stride), offset);
    direct glVertexArrayColorOffsetEXT(object, buffer, size, kind, stride, offset)
        => array_offset(gl, [object, buffer], GL_COLOR_ARRAY, (size, kind, stride), offset);
    direct glVertexArraySecondaryColorOffsetEXT(object, buffer, size, kind, stride, offset)
        => array_offset(gl, [object, buffer], GL_SECONDARY_COLOR_ARRAY, (size, kind, stride), offset);
    direct glVertexArrayTexCoordOffsetEXT(object, buffer, size, kind, stride, offset)
        => array_offset(gl, [object, buffer], GL_TEXTURE_COORD_ARRAY, (size, kind, stride), offset);
    direct glVertexArrayNormalOffsetEXT(object, buffer, kind, stride, offset)
        => array_offset(gl, [object, buffer], GL_NORMAL_ARRAY, (3, kind, stride), offset);
    direct glVertexArrayIndexOffsetEXT(object, buffer, kind, stride, offset)
        => array_offset(gl, [object, buffer], GL_INDEX_ARRAY, (1, kind, stride), offset);
    direct glVertexArrayFogCoordOffsetEXT(object, buffer, kind, stride, offset)
        => array_offset(gl, [object, buffer], GL_FOG_COORD_ARRAY, (1, kind, stride), offset);
    direct glVertexArrayEdgeFlagOffsetEXT(object, buffer, stride, offset)
        => array_offset(gl, [object, buffer], GL_EDGE_FLAG_ARRAY, (1, GL_UNSIGNED_BYTE, stride), offset);
    direct glVertexArrayMultiTexCoordOffsetEXT(object, buffer, unit, size, kind, stride, offset)
        => gl.vertex_array_offset([object, buffer], offset, |gl, address| {
            gl.multi_tex_coord_pointer(unit, ArraySource { size, kind, stride, address })
        });
    direct glVertexArrayVertexAttribOffsetEXT(object, buffer, index, size, kind, normalized, stride, offset)
        => gl.vertex_array_offset([object, buffer], offset, |gl, address| {
            gl.vertex_attrib_pointer(index, normalized, ArraySource { size, kind, stride, address })
        });
    direct glEnableVertexArrayEXT(object, array) => gl.set_vertex_array_state(object, array, true);
    direct glDisableVertexArrayEXT(object, array) => gl.set_vertex_array_state(object, array, false);
    direct glGetVertexArrayIntegervEXT(object, pname, out) => answer(out, gl.get_vertex_array(object, None, pname));
    direct glGetVertexArrayIntegeri_vEXT(object, index, pname, out)
        => answer(out, gl.get_vertex_array(object, Some(index), pname));
    direct glGetVertexArrayPointervEXT(object, pname, out)
        => gl.get_vertex_array_pointer(object, None, pname).map(|address| write(out.cast(), [address]));
    direct glGetVertexArrayPointeri_vEXT(object, index, pname, out)
        => gl.get_vertex_array_pointer(object, Some(index), pname).map(|address| write(out.cast(), [address]));
}
