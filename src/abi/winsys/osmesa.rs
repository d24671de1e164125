//! OSMesa.

use std::ffi::{c_char, c_int, c_uint, c_void};

use super::{Function, attributes, exports, proc_address};
use crate::abi::client::write;
use crate::abi::entry::enter;
use crate::gl::enums::{GL_CLAMP_FRAGMENT_COLOR, GL_FIXED_ONLY, GL_TRUE};
use crate::gl::types::{GLboolean, GLenum, GLint, GLsizei};
use crate::gl::{CommandInfo, Error};
use crate::winsys::Handle;
use crate::winsys::osmesa::{self, ACCUM_BITS, DEPTH_BITS, FORMAT, STENCIL_BITS};

static OSMESA: CommandInfo = CommandInfo::other("OSMesa");

/// OSMesa reports mistakes as GL errors.
fn raise(error: Error) {
    enter::<()>(&OSMESA, |_| Err(error));
}

exports! {
    fn OSMesaGetProcAddress(name: *const c_char) -> Function { proc_address(name) }

    fn OSMesaCreateContext(format: GLenum, share: Handle) -> Handle { OSMesaCreateContextExt(format, 24, 8, 0, share) }

    fn OSMesaCreateContextExt(format: GLenum, depth: GLint, stencil: GLint, accumulation: GLint, share: Handle) -> Handle {
        let wishes = [(FORMAT, format as i32), (DEPTH_BITS, depth), (STENCIL_BITS, stencil), (ACCUM_BITS, accumulation)];
        osmesa::create(wishes, share).unwrap_or_default()
    }

    fn OSMesaCreateContextAttribs(list: *const c_int, share: Handle) -> Handle {
        osmesa::create(attributes(list, 0, |_| true), share).unwrap_or_default()
    }

    fn OSMesaDestroyContext(context: Handle) { osmesa::destroy(context) }
    fn OSMesaGetCurrentContext() -> Handle { osmesa::current() }

    fn OSMesaMakeCurrent(context: Handle, buffer: *mut c_void, component: GLenum, width: GLsizei, height: GLsizei) -> GLboolean {
        if context == Handle::NULL && buffer.is_null() {
            osmesa::release();
            return 1;
        }
        osmesa::find(context).and_then(|context| context.make_current(buffer.cast(), component, width, height)).is_some().into()
    }

    fn OSMesaPixelStore(name: GLint, value: GLint) {
        if let Some(Err(error)) = osmesa::find(osmesa::current()).map(|context| context.set_pixel_store(name, value)) {
            raise(error);
        }
    }

    fn OSMesaGetIntegerv(name: GLint, value: *mut GLint) {
        match osmesa::integer(name) {
            Some(answer) => write(value, [answer]),
            None => raise(Error::bad_enum("pname", name as GLenum)),
        }
    }

    fn OSMesaGetColorBuffer(context: Handle, width: *mut GLint, height: *mut GLint, format: *mut GLint, to: *mut usize) -> GLboolean {
        let buffer = osmesa::find(context).map(|context| context.buffer()).filter(|buffer| buffer.address != 0).unwrap_or_default();
        write(width, [buffer.size.0 as GLint]);
        write(height, [buffer.size.1 as GLint]);
        write(format, [buffer.format as GLint]);
        write(to, [buffer.address]);
        (buffer.address != 0).into()
    }

    fn OSMesaGetDepthBuffer(context: Handle, width: *mut GLint, height: *mut GLint, bytes: *mut GLint, to: *mut *mut u32) -> GLboolean {
        let found = osmesa::find(context).and_then(|context| Some((context.buffer().size, context.depths()?)));
        let (size, (bytes_each, depths)) = found.unwrap_or_default();
        write(width, [size.0 as GLint]);
        write(height, [size.1 as GLint]);
        write(bytes, [bytes_each as GLint]);
        write(to, [depths]);
        found.is_some().into()
    }

    fn OSMesaColorClamp(enable: GLboolean) {
        let mode = if enable != 0 { GL_TRUE } else { GL_FIXED_ONLY };
        enter(&OSMESA, |gl| gl.leave_vertices().and_then(|()| gl.clamp_color(GL_CLAMP_FRAGMENT_COLOR, mode)));
    }

    // A filter that the implementation lacks is ignored by definition, and we have none.
    fn OSMesaPostprocess(_context: Handle, _filter: *const c_char, _enable: c_uint) {}
}
