//! Framebuffer objects, renderbuffers, and the choice of buffers.

use super::prelude::*;

commands! { gl;
    listed glDrawBuffer(buffer) => gl.draw_buffer(buffer);
    listed glDrawBuffers(n, values) [buffers = slice(values, n.min(crate::pipeline::DRAW_BUFFERS as GLsizei))]
        => gl.draw_buffers(n, buffers);
    listed glReadBuffer(buffer) => gl.read_buffer(buffer);

    direct glGenRenderbuffers(n, names) => gl.gen_renderbuffers(counted_mut(n, names)?);
    direct glDeleteRenderbuffers(n, names) => gl.delete_renderbuffers(counted(n, names)?);
    direct glIsRenderbuffer(name) => gl.is_renderbuffer(name);
    direct glBindRenderbuffer(target, name) => gl.bind_renderbuffer(target, name, gl.is_es());
    direct glBindRenderbufferEXT(target, name) => gl.bind_renderbuffer(target, name, true);
    direct glRenderbufferStorage(target, format, width, height)
        => gl.renderbuffer_storage(target, 0, format, width, height);
    direct glRenderbufferStorageMultisample(target, samples, format, width, height)
        => gl.renderbuffer_storage(target, samples, format, width, height);
    direct glGetRenderbufferParameteriv(target, pname, out)
        => answer(out, gl.get_renderbuffer_parameter(target, pname));

    direct glGenFramebuffers(n, names) => gl.gen_framebuffers(counted_mut(n, names)?);
    direct glDeleteFramebuffers(n, names) => gl.delete_framebuffers(counted(n, names)?);
    direct glIsFramebuffer(name) => gl.is_framebuffer(name);
    direct glBindFramebuffer(target, name) => gl.bind_framebuffer(target, name, gl.is_es());
    direct glBindFramebufferEXT(target, name) => gl.bind_framebuffer(target, name, true);
    direct glCheckFramebufferStatus(target) => gl.check_framebuffer_status(target);
    direct glFramebufferRenderbuffer(target, point, kind, name)
        => gl.framebuffer_renderbuffer(target, point, kind, name);
    direct glFramebufferTexture1D(target, point, kind, name, level)
        => gl.framebuffer_texture((target, point), 1, (kind, level), name, 0);
    direct glFramebufferTexture2D(target, point, kind, name, level)
        => gl.framebuffer_texture((target, point), 2, (kind, level), name, 0);
    direct glFramebufferTexture3D(target, point, kind, name, level, layer)
        => gl.framebuffer_texture((target, point), 3, (kind, level), name, layer);
    direct glFramebufferTextureLayer(target, point, name, level, layer)
        => gl.framebuffer_texture((target, point), 3, (GL_TEXTURE_3D, level), name, layer);
    direct glGetFramebufferAttachmentParameteriv(target, point, pname, out)
        => answer(out, gl.get_attachment_parameter(target, point, pname));
    listed glBlitFramebuffer(x0, y0, x1, y1, to_x0, to_y0, to_x1, to_y1, mask, filter)
        => gl.blit_framebuffer([[x0, x1], [y0, y1]], [[to_x0, to_x1], [to_y0, to_y1]], mask, filter);
}
