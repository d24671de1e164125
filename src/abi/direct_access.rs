//! EXT_direct_state_access. `build.rs` writes the commands that are older ones with a selector; these are the rest.

use super::entry::enter;
use super::prelude::*;
use crate::gl::ArrayName::{Conventional, Generic, TexCoords};
use crate::gl::{ArraySource, CommandInfo, Selector, generic_attribute};

/// Runs an older `command` on what the selector names.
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
        gl.clear_selector();
        selector.map_or(Ok(()), |selector| gl.set_selector(selector, listed))
    });
    outcome.is_some()
}

fn source(size: GLint, kind: GLenum, stride: GLsizei, offset: GLintptr) -> ArraySource {
    ArraySource::new(size, kind, stride, offset as usize)
}

commands! { gl;
    direct glClientAttribDefaultEXT(mask) => gl.client_attrib_default(mask);
    direct glPushClientAttribDefaultEXT(mask)
        => gl.push_client_attrib(mask).and_then(|()| gl.client_attrib_default(mask));
    direct glGetFramebufferParameterivEXT(name, pname, out) => answer(out, gl.get_framebuffer_parameter(name, pname));


    direct glVertexArrayVertexOffsetEXT(object, buffer, size, kind, stride, offset)
        => gl.named_array_pointer([object, buffer], Conventional(GL_VERTEX_ARRAY), source(size, kind, stride, offset));
    direct glVertexArrayColorOffsetEXT(object, buffer, size, kind, stride, offset)
        => gl.named_array_pointer([object, buffer], Conventional(GL_COLOR_ARRAY), source(size, kind, stride, offset));
    direct glVertexArraySecondaryColorOffsetEXT(object, buffer, size, kind, stride, offset)
        => gl.named_array_pointer(
            [object, buffer], Conventional(GL_SECONDARY_COLOR_ARRAY), source(size, kind, stride, offset));
    direct glVertexArrayTexCoordOffsetEXT(object, buffer, size, kind, stride, offset)
        => gl.named_array_pointer(
            [object, buffer], Conventional(GL_TEXTURE_COORD_ARRAY), source(size, kind, stride, offset));
    direct glVertexArrayNormalOffsetEXT(object, buffer, kind, stride, offset)
        => gl.named_array_pointer([object, buffer], Conventional(GL_NORMAL_ARRAY), source(3, kind, stride, offset));
    direct glVertexArrayIndexOffsetEXT(object, buffer, kind, stride, offset)
        => gl.named_array_pointer([object, buffer], Conventional(GL_INDEX_ARRAY), source(1, kind, stride, offset));
    direct glVertexArrayFogCoordOffsetEXT(object, buffer, kind, stride, offset)
        => gl.named_array_pointer([object, buffer], Conventional(GL_FOG_COORD_ARRAY), source(1, kind, stride, offset));
    direct glVertexArrayEdgeFlagOffsetEXT(object, buffer, stride, offset)
        => gl.named_array_pointer(
            [object, buffer], Conventional(GL_EDGE_FLAG_ARRAY), source(1, GL_UNSIGNED_BYTE, stride, offset));
    direct glVertexArrayMultiTexCoordOffsetEXT(object, buffer, unit, size, kind, stride, offset)
        => gl.named_array_pointer([object, buffer], TexCoords(unit), source(size, kind, stride, offset));
    direct glVertexArrayVertexAttribOffsetEXT(object, buffer, index, size, kind, normalized, stride, offset)
        => gl.named_array_pointer(
            [object, buffer], Generic(index), source(size, kind, stride, offset).normalized(normalized));
    direct glVertexArrayVertexAttribIOffsetEXT(object, buffer, index, size, kind, stride, offset)
        => gl.named_array_pointer([object, buffer], Generic(index), source(size, kind, stride, offset).integers());
    direct glVertexArrayVertexAttribDivisorEXT(object, index, divisor)
        => gl.named_array_object(object)?.set_divisor(generic_attribute(index)?, divisor);
    direct glEnableVertexArrayEXT(object, array) => gl.set_named_client_state(object, array, true);
    direct glDisableVertexArrayEXT(object, array) => gl.set_named_client_state(object, array, false);
    direct glEnableVertexArrayAttribEXT(object, index)
        => gl.named_array_object(object)?.enable(generic_attribute(index)?, true);
    direct glDisableVertexArrayAttribEXT(object, index)
        => gl.named_array_object(object)?.enable(generic_attribute(index)?, false);
    direct glGetVertexArrayIntegervEXT(object, pname, out)
        => answer(out, gl.get_named_array_state(object, None, pname));
    direct glGetVertexArrayIntegeri_vEXT(object, index, pname, out)
        => answer(out, gl.get_named_array_state(object, Some(index), pname));
    direct glGetVertexArrayPointervEXT(object, pname, out)
        => gl.get_array_pointer(Some(object), None, pname).map(|address| write(out.cast(), [address]));
    direct glGetVertexArrayPointeri_vEXT(object, index, pname, out)
        => gl.get_array_pointer(Some(object), Some(index), pname).map(|address| write(out.cast(), [address]));
}
