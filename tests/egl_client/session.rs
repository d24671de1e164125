//! A current context on a small pbuffer, and the GL calls that the tests make through it.

use std::ffi::{CString, c_char};
use std::sync::LazyLock;

use frisket::gl::enums::*;
use khronos_egl as egl;

pub const SIDE: i32 = 16;

pub static EGL: LazyLock<egl::DynamicInstance<egl::EGL1_5>> = LazyLock::new(|| {
    let library = std::env::current_exe().unwrap().with_file_name("libfrisket.so");
    // SAFETY: the library implements EGL.
    unsafe { egl::DynamicInstance::<egl::EGL1_5>::load_required_from_filename(library) }.unwrap()
});

/// Calls an entry point by name. Each argument states its C type.
macro_rules! call {
    ($name:ident($($argument:expr => $type:ty),*) $(-> $result:ty)?) => {{
        let address = $crate::session::EGL.get_proc_address(stringify!($name)).expect(stringify!($name));
        // SAFETY: the types are those of the C declaration, and the tests pass valid pointers.
        let function = unsafe { std::mem::transmute::<extern "system" fn(), extern "C" fn($($type),*) $(-> $result)?>(address) };
        function($($argument),*)
    }};
}
pub(crate) use call;

pub struct Session {
    pub display: egl::Display,
    pub config: egl::Config,
    pub surface: egl::Surface,
    pub context: egl::Context,
}

impl Session {
    pub fn new(api: egl::Enum) -> Session {
        const SURFACELESS: egl::Enum = 0x31dd;
        // SAFETY: this platform has no native display.
        let display =
            unsafe { EGL.get_platform_display(SURFACELESS, egl::DEFAULT_DISPLAY, &[egl::ATTRIB_NONE]) }.unwrap();
        assert_eq!(EGL.initialize(display), Ok((1, 5)));
        let wishes = [egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::ALPHA_SIZE, 8, egl::STENCIL_SIZE, 8, egl::NONE];
        let config = EGL.choose_first_config(display, &wishes).unwrap().unwrap();
        let surface =
            EGL.create_pbuffer_surface(display, config, &[egl::WIDTH, SIDE, egl::HEIGHT, SIDE, egl::NONE]).unwrap();
        EGL.bind_api(api).unwrap();
        let context = EGL.create_context(display, config, None, &[egl::CONTEXT_MAJOR_VERSION, 2, egl::NONE]).unwrap();
        let session = Session { display, config, surface, context };
        session.bind(context).unwrap();
        session
    }

    pub fn bind(&self, context: egl::Context) -> Result<(), egl::Error> {
        EGL.make_current(self.display, Some(self.surface), Some(self.surface), Some(context))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let _ = (EGL.release_thread(), EGL.destroy_surface(self.display, self.surface));
        let _ = EGL.destroy_context(self.display, self.context);
    }
}

pub fn error() -> u32 {
    call!(glGetError() -> u32)
}

pub fn clear(color: [f32; 4]) {
    call!(glClearColor(color[0] => f32, color[1] => f32, color[2] => f32, color[3] => f32));
    call!(glClear(GL_COLOR_BUFFER_BIT | GL_STENCIL_BUFFER_BIT => u32));
}

/// Links a fragment shader with a vertex shader that passes attribute 0 on, and uses the program.
pub fn use_fragment_shader(source: &str) -> u32 {
    let program = call!(glCreateProgram() -> u32);
    let vertex = "attribute vec4 corner; void main() { gl_Position = corner; }";
    for (stage, source) in [(GL_VERTEX_SHADER, vertex), (GL_FRAGMENT_SHADER, source)] {
        let (shader, source) = (call!(glCreateShader(stage => u32) -> u32), CString::new(source).unwrap());
        call!(glShaderSource(shader => u32, 1 => i32, &source.as_ptr() => &*const c_char, None => Option<&i32>));
        call!(glCompileShader(shader => u32));
        call!(glAttachShader(program => u32, shader => u32));
        call!(glDeleteShader(shader => u32));
    }
    call!(glLinkProgram(program => u32));
    call!(glUseProgram(program => u32));
    assert_eq!(error(), GL_NO_ERROR, "does not link: {source}");
    program
}

pub fn location(program: u32, name: &str) -> i32 {
    let name = CString::new(name).unwrap();
    call!(glGetUniformLocation(program => u32, name.as_ptr() => *const c_char) -> i32)
}

pub fn cover_surface() {
    static CORNERS: [f32; 6] = [-1.0, -1.0, 3.0, -1.0, -1.0, 3.0];
    call!(glVertexAttribPointer(0 => u32, 2 => i32, GL_FLOAT => u32, false => bool, 0 => i32, CORNERS.as_ptr() => *const f32));
    call!(glEnableVertexAttribArray(0 => u32));
    call!(glDrawArrays(GL_TRIANGLES => u32, 0 => i32, 3 => i32));
}

/// Row by row from the bottom.
pub fn read<const N: usize>(format: u32) -> Vec<[u8; N]> {
    let mut pixels = vec![[0; N]; (SIDE * SIDE) as usize];
    let to = pixels.as_mut_ptr();
    call!(glReadPixels(0 => i32, 0 => i32, SIDE => i32, SIDE => i32, format => u32, GL_UNSIGNED_BYTE => u32, to => *mut [u8; N]));
    assert_eq!(error(), GL_NO_ERROR);
    pixels
}
