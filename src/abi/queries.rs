//! Switches, state queries, attribute stacks, selection, query objects and synchronization.

use super::prelude::*;

/// A sync handle is a name. One that cannot be gives a name that no object has.
pub fn sync_name<T>(sync: *const T) -> GLuint {
    GLuint::try_from(sync.addr()).unwrap_or(GLuint::MAX)
}

commands! { gl;
    listed glEnable(cap) => gl.set_enabled(cap, true);
    listed glDisable(cap) => gl.set_enabled(cap, false);
    listed glHint(target, mode) => gl.hint(target, mode);
    direct glIsEnabled(cap) => gl.is_enabled(cap);
    listed glEnablei(cap, index) => gl.set_indexed_enabled(cap, index, true);
    listed glDisablei(cap, index) => gl.set_indexed_enabled(cap, index, false);
    direct glIsEnabledi(cap, index) => gl.is_indexed_enabled(cap, index);
    bare glGetError() => gl.get_error();
    direct glGetString(name) => gl.get_string(name);
    direct glGetStringi(name, index) => gl.get_indexed_string(name, index);
    direct glGetBooleanv(pname, out) => answer(out, gl.get(pname));
    direct glGetIntegerv(pname, out) => answer(out, gl.get(pname));
    direct glGetInteger64v(pname, out) => answer(out, gl.get(pname));
    direct glGetFloatv(pname, out) => answer(out, gl.get(pname));
    direct glGetDoublev(pname, out) => answer(out, gl.get(pname));
    direct glGetBooleani_v(pname, index, out) => answer(out, gl.get_indexed(pname, index));
    direct glGetIntegeri_v(pname, index, out) => answer(out, gl.get_indexed(pname, index));
    direct glGetInteger64i_v(pname, index, out) => answer(out, gl.get_indexed(pname, index));
    direct glGetFloati_v(pname, index, out) => answer(out, gl.get_indexed(pname, index));
    direct glGetDoublei_v(pname, index, out) => answer(out, gl.get_indexed(pname, index));
    direct glGetMultisamplefv(pname, index, out) => answer(out, gl.get_sample_position(pname, index));
    direct glGetPointerv(pname, out) => gl.get_pointer(pname).map(|address| write(out.cast(), [address]));

    listed glPushAttrib(mask) => gl.push_attrib(mask);
    listed glPopAttrib() => gl.pop_attrib();
    direct glPushClientAttrib(mask) => gl.push_client_attrib(mask);
    direct glPopClientAttrib() => gl.pop_client_attrib();

    direct glRenderMode(mode) => gl.set_render_mode(client(), mode);
    direct glSelectBuffer(size, buffer) => gl.select_buffer(size, buffer.expose_provenance());
    direct glFeedbackBuffer(size, kind, buffer) => gl.feedback_buffer(size, kind, buffer.expose_provenance());
    listed glPassThrough(token) => gl.pass_through(token);
    listed glInitNames() => gl.init_names();
    listed glPushName(name) => gl.push_name(name);
    listed glPopName() => gl.pop_name();
    listed glLoadName(name) => gl.load_name(name);

    direct glGenQueries(n, names) => new_names(n, names, |names| gl.gen_queries(names));
    direct glDeleteQueries(n, names) => gl.delete_queries(&counted(n, names)?);
    direct glCreateQueries(target, n, names) => new_names(n, names, |names| gl.create_queries(target, names));
    direct glIsQuery(name) => gl.is_query(name);
    listed glBeginQuery(target, name) => gl.begin_query(target, 0, name);
    listed glBeginQueryIndexed(target, index, name) => gl.begin_query(target, index, name);
    listed glEndQuery(target) => gl.end_query(target, 0);
    listed glEndQueryIndexed(target, index) => gl.end_query(target, index);
    direct glGetQueryiv(target, pname, out) => answer(out, gl.get_query(target, 0, pname));
    direct glGetQueryIndexediv(target, index, pname, out) => answer(out, gl.get_query(target, index, pname));
    direct glGetQueryObjectiv(name, pname, out) => answer(out, gl.query_object(name, pname, out));
    direct glGetQueryObjectuiv(name, pname, out) => answer(out, gl.query_object(name, pname, out));
    direct glGetQueryObjecti64v(name, pname, out) => answer(out, gl.query_object(name, pname, out));
    direct glGetQueryObjectui64v(name, pname, out) => answer(out, gl.query_object(name, pname, out));
    direct glGetQueryBufferObjectiv(name, buffer, pname, offset)
        => gl.store_query_object::<GLint>(name, &*gl.existing_buffer(buffer)?, pname, offset);
    direct glGetQueryBufferObjectuiv(name, buffer, pname, offset)
        => gl.store_query_object::<GLuint>(name, &*gl.existing_buffer(buffer)?, pname, offset);
    direct glGetQueryBufferObjecti64v(name, buffer, pname, offset)
        => gl.store_query_object::<GLint64>(name, &*gl.existing_buffer(buffer)?, pname, offset);
    direct glGetQueryBufferObjectui64v(name, buffer, pname, offset)
        => gl.store_query_object::<GLuint64>(name, &*gl.existing_buffer(buffer)?, pname, offset);
    listed glQueryCounter(name, target) => gl.query_counter(name, target);
    listed glBeginConditionalRender(name, mode) => gl.begin_conditional_render(name, mode);
    listed glEndConditionalRender() => gl.end_conditional_render();

    direct glFlush() => { gl.flush(); Ok(()) };
    direct glFinish() => { gl.finish(); Ok(()) };
    direct glFenceSync(condition, flags)
        => gl.fence_sync(condition, flags).map(|name| std::ptr::without_provenance_mut(name as usize));
    direct glIsSync(sync) => gl.is_sync(sync_name(sync));
    direct glDeleteSync(sync) => gl.delete_sync(sync_name(sync));
    direct glClientWaitSync(sync, flags, timeout)
        => gl.client_wait_sync(sync_name(sync), flags, timeout), else GL_WAIT_FAILED;
    direct glWaitSync(sync, flags, timeout) => gl.wait_sync(sync_name(sync), flags, timeout);
    direct glGetSynciv(sync, pname, capacity, length, out) => {
        let (value, count) = (gl.get_sync(sync_name(sync), pname)?, unsigned("bufSize", capacity)?.min(1));
        write(out, std::iter::repeat_n(value, count));
        write(length, [count as GLsizei]);
        Ok(())
    };
}
