//! The direct state access of framebuffers and renderbuffers.

use super::prelude::*;
use crate::gl::{Context, Framebuffer, Result};
use crate::image::Color;
use crate::pipeline::DRAW_BUFFERS;

/// Zero is the window system's draw framebuffer.
fn named(gl: &mut Context, name: GLuint) -> Result<Framebuffer> {
    gl.existing_framebuffer(name, GL_DRAW_FRAMEBUFFER)
}

fn clear(
    gl: &mut Context,
    name: GLuint,
    allowed: &'static [GLenum],
    buffer: GLenum,
    index: GLint,
    values: Color,
) -> Result {
    let framebuffer = named(gl, name)?;
    gl.clear_buffer(framebuffer, allowed, buffer, index, values)
}

commands! { gl;
    direct glCreateRenderbuffers(n, names) => new_names(n, names, |names| gl.create_renderbuffers(names));
    direct glNamedRenderbufferStorage(name, format, width, height)
        => gl.existing_renderbuffer(name)?.allocate(gl, 0, format, width, height);
    direct glNamedRenderbufferStorageMultisample(name, samples, format, width, height)
        => gl.existing_renderbuffer(name)?.allocate(gl, samples, format, width, height);
    direct glGetNamedRenderbufferParameteriv(name, pname, out)
        => answer(out, gl.existing_renderbuffer(name)?.parameter(gl, pname));

    direct glCreateFramebuffers(n, names) => new_names(n, names, |names| gl.create_framebuffers(names));
    direct glCheckNamedFramebufferStatus(name, target) => Ok(gl.existing_framebuffer(name, target)?.status(gl));
    direct glNamedFramebufferRenderbuffer(name, point, kind, renderbuffer)
        => named(gl, name)?.object()?.attach_renderbuffer(gl, point, kind, renderbuffer);
    direct glNamedFramebufferTexture(name, point, texture, level)
        => named(gl, name)?.object()?.attach_all_layers(gl, point, texture, level);
    direct glNamedFramebufferTextureLayer(name, point, texture, level, layer)
        => named(gl, name)?.object()?.attach_layer(gl, point, texture, level, layer);
    direct glNamedFramebufferParameteri(name, pname, value)
        => named(gl, name)?.object()?.set_parameter(gl, pname, value);
    direct glGetNamedFramebufferParameteriv(name, pname, out) => answer(out, named(gl, name)?.parameter(gl, pname));
    direct glNamedFramebufferParameteriEXT(name, pname, value)
        => gl.generated_framebuffer(name)?.object()?.set_parameter(gl, pname, value);
    direct glGetNamedFramebufferParameterivEXT(name, pname, out)
        => answer(out, gl.generated_framebuffer(name)?.parameter(gl, pname));
    direct glGetNamedFramebufferAttachmentParameteriv(name, point, pname, out)
        => answer(out, named(gl, name)?.attachment_parameter(gl, point, pname));
    direct glInvalidateNamedFramebufferData(name, n, points)
        => named(gl, name)?.invalidate(gl, &counted(n, points)?, [0; 2]);
    direct glInvalidateNamedFramebufferSubData(name, n, points, _x, _y, width, height)
        => named(gl, name)?.invalidate(gl, &counted(n, points)?, [width, height]);

    listed glNamedFramebufferDrawBuffer(name, buffer) => named(gl, name)?.draw_buffer(gl, buffer);
    listed glNamedFramebufferDrawBuffers(name, n, values) [buffers = slice(values, n.min(DRAW_BUFFERS as GLsizei))?]
        => named(gl, name)?.draw_buffers(gl, n, buffers);
    listed glNamedFramebufferReadBuffer(name, buffer)
        => gl.existing_framebuffer(name, GL_READ_FRAMEBUFFER)?.read_buffer(gl, buffer);
    listed glBlitNamedFramebuffer(read, draw, x0, y0, x1, y1, to_x0, to_y0, to_x1, to_y1, mask, filter) => {
        let both = [gl.existing_framebuffer(read, GL_READ_FRAMEBUFFER)?, named(gl, draw)?];
        gl.blit_framebuffer(both, [[x0, x1], [y0, y1]], [[to_x0, to_x1], [to_y0, to_y1]], mask, filter)
    };

    listed glClearNamedFramebufferfv(name, buffer, index, values)
        [given = &padded(values, Context::clear_value_count(buffer, GL_DEPTH))]
        => clear(gl, name, &[GL_COLOR, GL_DEPTH], buffer, index, given.map(f64::from));
    listed glClearNamedFramebufferiv(name, buffer, index, values)
        [given = &padded(values, Context::clear_value_count(buffer, GL_STENCIL))]
        => clear(gl, name, &[GL_COLOR, GL_STENCIL], buffer, index, given.map(f64::from));
    listed glClearNamedFramebufferuiv(name, buffer, index, values)
        [given = &padded(values, Context::clear_value_count(buffer, GL_NONE))]
        => clear(gl, name, &[GL_COLOR], buffer, index, given.map(f64::from));
    listed glClearNamedFramebufferfi(name, buffer, index, depth, stencil)
        => clear(gl, name, &[GL_DEPTH_STENCIL], buffer, index, [depth.into(), 0.0, 0.0, stencil.into()]);
}
