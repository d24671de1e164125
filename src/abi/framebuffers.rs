//! Framebuffer objects, renderbuffers, and the choice of buffers.

use super::prelude::*;
use crate::gl::Naming;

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
        => gl.renderbuffer(target)?.allocate(gl, 0, format, width, height);
    direct glRenderbufferStorageMultisample(target, samples, format, width, height)
        => gl.renderbuffer(target)?.allocate(gl, samples, format, width, height);
    direct glGetRenderbufferParameteriv(target, pname, out)
        => answer(out, gl.renderbuffer(target)?.parameter(gl, pname));

    direct glGenFramebuffers(n, names) => gl.gen_framebuffers(counted_mut(n, names)?, Naming::Private);
    direct glGenFramebuffersEXT(n, names) => gl.gen_framebuffers(counted_mut(n, names)?, Naming::Shared);
    direct glDeleteFramebuffers(n, names) => gl.delete_framebuffers(counted(n, names)?);
    direct glIsFramebuffer(name) => gl.is_framebuffer(name);
    direct glBindFramebuffer(target, name) => gl.bind_framebuffer(target, name, Naming::Private);
    direct glBindFramebufferEXT(target, name) => gl.bind_framebuffer(target, name, Naming::Shared);
    direct glCheckFramebufferStatus(target) => gl.check_framebuffer_status(target);
    direct glFramebufferRenderbuffer(target, point, kind, name)
        => gl.framebuffer_object(target)?.attach_renderbuffer(gl, point, kind, name);
    direct glFramebufferTexture1D(target, point, kind, name, level)
        => gl.framebuffer_object(target)?.attach_image(gl, point, 1, (kind, level), name, 0);
    direct glFramebufferTexture2D(target, point, kind, name, level)
        => gl.framebuffer_object(target)?.attach_image(gl, point, 2, (kind, level), name, 0);
    direct glFramebufferTexture3D(target, point, kind, name, level, layer)
        => gl.framebuffer_object(target)?.attach_image(gl, point, 3, (kind, level), name, layer);
    direct glFramebufferTextureLayer(target, point, name, level, layer)
        => gl.framebuffer_object(target)?.attach_layer(gl, point, name, level, layer);
    direct glFramebufferTexture(target, point, name, level)
        => gl.framebuffer_object(target)?.attach_all_layers(gl, point, name, level);
    direct glInvalidateFramebuffer(target, n, points) => gl.invalidate_framebuffer(target, counted(n, points)?, [0; 2]);
    direct glDiscardFramebufferEXT(target, n, points) => gl.invalidate_framebuffer(target, counted(n, points)?, [0; 2]);
    direct glInvalidateSubFramebuffer(target, n, points, _x, _y, width, height)
        => gl.invalidate_framebuffer(target, counted(n, points)?, [width, height]);
    direct glGetFramebufferAttachmentParameteriv(target, point, pname, out)
        => answer(out, gl.get_attachment_parameter(target, point, pname));
    listed glBlitFramebuffer(x0, y0, x1, y1, to_x0, to_y0, to_x1, to_y1, mask, filter)
        => gl.blit_framebuffer([[x0, x1], [y0, y1]], [[to_x0, to_x1], [to_y0, to_y1]], mask, filter);
}
