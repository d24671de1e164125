//! The C types of the API.

pub use std::ffi::c_void;

pub type GLenum = u32;
pub type GLboolean = u8;
pub type GLbitfield = u32;
pub type GLbyte = i8;
pub type GLubyte = u8;
pub type GLshort = i16;
pub type GLushort = u16;
pub type GLint = i32;
pub type GLuint = u32;
pub type GLsizei = i32;
pub type GLint64 = i64;
pub type GLuint64 = u64;
pub type GLint64EXT = i64;
pub type GLuint64EXT = u64;
pub type GLeglImageOES = *mut c_void;
pub type GLfixed = i32;
pub type GLclampx = i32;
pub type GLfloat = f32;
pub type GLclampf = f32;
pub type GLdouble = f64;
pub type GLclampd = f64;
pub type GLintptr = isize;
pub type GLsizeiptr = isize;
pub type GLintptrARB = isize;
pub type GLsizeiptrARB = isize;
pub type GLchar = std::ffi::c_char;
pub type GLcharARB = std::ffi::c_char;
pub type GLhandleARB = u32;

/// What a sync handle points to as far as C knows. The handle is really a name.
pub struct __GLsync;
pub type GLsync = *mut __GLsync;

pub type GLDEBUGPROC = Option<
    unsafe extern "C" fn(
        source: GLenum,
        kind: GLenum,
        id: GLuint,
        severity: GLenum,
        length: GLsizei,
        message: *const GLchar,
        user: *const c_void,
    ),
>;
pub type GLDEBUGPROCARB = GLDEBUGPROC;
pub type GLDEBUGPROCKHR = GLDEBUGPROC;
