//! Framebuffer objects, renderbuffers, and the choice of buffers.

use super::prelude::*;
use crate::gl::Naming;
use crate::pipeline::DRAW_BUFFERS;

commands! { gl;
    listed glDrawBuffer(buffer) => gl.framebuffer(GL_DRAW_FRAMEBUFFER)?.draw_buffer(gl, buffer);
    listed glDrawBuffers(n, values) [buffers = slice(values, n.min(DRAW_BUFFERS as GLsizei))?]
        => gl.framebuffer(GL_DRAW_FRAMEBUFFER)?.draw_buffers(gl, n, buffers);
    listed glReadBuffer(buffer) => gl.framebuffer(GL_READ_FRAMEBUFFER)?.read_buffer(gl, buffer);

    direct glGenRenderbuffers(n, names) => new_names(n, names, |names| gl.gen_renderbuffers(names));
    direct glDeleteRenderbuffers(n, names) => gl.delete_renderbuffers(&counted(n, names)?);
    direct glIsRenderbuffer(name) => gl.is_renderbuffer(name);
    direct glBindRenderbuffer(target, name) => gl.bind_renderbuffer(target, name, gl.is_es());
    direct glBindRenderbufferEXT(target, name) => gl.bind_renderbuffer(target, name, true);
    direct glRenderbufferStorage(target, format, width, height)
        => gl.renderbuffer(target)?.allocate(gl, 0, format, width, height);
    direct glRenderbufferStorageMultisample(target, samples, format, width, height)
        => gl.renderbuffer(target)?.allocate(gl, samples, format, width, height);
    direct glGetRenderbufferParameteriv(target, pname, out)
        => answer(out, gl.renderbuffer(target)?.parameter(gl, pname));

    direct glGenFramebuffers(n, names) => new_names(n, names, |names| gl.gen_framebuffers(names, Naming::Private));
    direct glGenFramebuffersEXT(n, names) => new_names(n, names, |names| gl.gen_framebuffers(names, Naming::Shared));
    direct glDeleteFramebuffers(n, names) => gl.delete_framebuffers(&counted(n, names)?);
    direct glIsFramebuffer(name) => gl.is_framebuffer(name);
    direct glBindFramebuffer(target, name) => gl.bind_framebuffer(target, name, Naming::Private);
    direct glBindFramebufferEXT(target, name) => gl.bind_framebuffer(target, name, Naming::Shared);
    direct glCheckFramebufferStatus(target) => Ok(gl.framebuffer(target)?.status(gl));
    direct glFramebufferRenderbuffer(target, point, kind, name)
        => gl.framebuffer(target)?.object()?.attach_renderbuffer(gl, point, kind, name);
    direct glFramebufferTexture1D(target, point, kind, name, level)
        => gl.framebuffer(target)?.object()?.attach_image(gl, point, 1, (kind, level), name, 0);
    direct glFramebufferTexture2D(target, point, kind, name, level)
        => gl.framebuffer(target)?.object()?.attach_image(gl, point, 2, (kind, level), name, 0);
    direct glFramebufferTexture3D(target, point, kind, name, level, layer)
        => gl.framebuffer(target)?.object()?.attach_image(gl, point, 3, (kind, level), name, layer);
    direct glFramebufferTextureLayer(target, point, name, level, layer)
        => gl.framebuffer(target)?.object()?.attach_layer(gl, point, name, level, layer);
    direct glFramebufferTexture(target, point, name, level)
        => gl.framebuffer(target)?.object()?.attach_all_layers(gl, point, name, level);
    direct glInvalidateFramebuffer(target, n, points)
        => gl.framebuffer(target)?.invalidate(gl, &counted(n, points)?, [0; 2]);
    direct glDiscardFramebufferEXT(target, n, points)
        => gl.framebuffer(target)?.invalidate(gl, &counted(n, points)?, [0; 2]);
    direct glInvalidateSubFramebuffer(target, n, points, _x, _y, width, height)
        => gl.framebuffer(target)?.invalidate(gl, &counted(n, points)?, [width, height]);
    direct glGetFramebufferAttachmentParameteriv(target, point, pname, out)
        => answer(out, gl.framebuffer(target)?.attachment_parameter(gl, point, pname));
    direct glFramebufferParameteri(target, pname, value)
        => gl.framebuffer(target)?.object()?.set_parameter(gl, pname, value);
    direct glGetFramebufferParameteriv(target, pname, out) => answer(out, gl.framebuffer(target)?.parameter(gl, pname));
    listed glBlitFramebuffer(x0, y0, x1, y1, to_x0, to_y0, to_x1, to_y1, mask, filter) => {
        let both = [gl.framebuffer(GL_READ_FRAMEBUFFER)?, gl.framebuffer(GL_DRAW_FRAMEBUFFER)?];
        gl.blit_framebuffer(both, [[x0, x1], [y0, y1]], [[to_x0, to_x1], [to_y0, to_y1]], mask, filter)
    };
}
