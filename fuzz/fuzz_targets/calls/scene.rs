//! The context that the calls start from. Its objects have small names, which the input often hits.

use std::ffi::{CStr};
use std::ptr::{null};
use std::sync::{Arc};

use frisket::abi::exports::*;
use frisket::gl::enums::*;
use frisket::abi::{current};
use frisket::gl::{Api, Context, Drawable, WindowFormat, WindowFramebuffer};
use frisket::image::{Format, Image};
use frisket::raster::{Device};

struct Window(WindowFramebuffer);

impl Drawable for Window {
    fn framebuffer(&self) -> &WindowFramebuffer {
        &self.0
    }

    fn check_size(&self, _: &mut Device, _: Option<(u32, u32)>) {}

    fn is_shown(&self) -> bool {
        false
    }

    fn finish(&self) {}

    fn present_front(&self, _: &mut Device, _: &Image) {}
}

const SHADERS: [(u32, &CStr); 2] = [
    (
        GL_VERTEX_SHADER,
        c"attribute vec4 p; uniform vec4 u[3]; uniform int i; varying vec2 v;
          void main() { v = p.xy; gl_Position = p + u[i]; gl_PointSize = p.z; }",
    ),
    (
        GL_FRAGMENT_SHADER,
        c"uniform sampler2D s; uniform lowp mat2 m; varying lowp vec2 v;
          void main() { if (v.x > 0.9) discard; gl_FragColor = texture2D(s, m * v); }",
    ),
];

pub struct Scene(*mut Context);

impl Scene {
    /// The bits of `choice` decide the API and the window's format.
    pub fn open(choice: u8) -> Scene {
        let [alpha, depth, stencil, double_buffered, single_sampled] =
            [0, 1, 2, 3, 4].map(|bit| choice >> bit & 1 == 0);
        let (color, depth) = (if alpha { Format::RGBA8 } else { Format::RGB8 }, depth.then_some(Format::DEPTH24));
        let format =
            WindowFormat { color, depth, stencil, accumulation: true, double_buffered, multisampled: !single_sampled };
        let window = Arc::new(Window(WindowFramebuffer::new(format, 70, 20).unwrap()));
        let (api, has_program) = match choice >> 5 {
            0..3 => (Api::Desktop, false),
            3 => (Api::Core, true),
            4 => (Api::ForwardCompatible, true),
            5 => (Api::Es1, false),
            6 => (Api::Desktop, true),
            _ => (Api::Es2, true),
        };
        let mut context = Context::new(api, Default::default(), None);
        context.set_drawables(Some(window.clone()), Some(window));
        let scene = Scene(Box::into_raw(context));
        // SAFETY: the context lives until `drop` replaces it, and each pointer reaches what its call reads.
        unsafe {
            current::set(scene.0);
            make_images();
            make_layered_images();
            make_geometry(api.is_core());
            if has_program {
                make_program();
            }
        }
        scene
    }

    /// Puts whatever state the calls have left to use.
    pub fn draw(&self) {
        // SAFETY: client arrays point into the arena, and nothing else takes a pointer.
        unsafe {
            glEnd();
            glEndList();
            glRectf(-0.5, -0.5, 2.0, 0.5);
            glDrawArrays(GL_TRIANGLES, 0, 6);
            glFinish();
        }
    }
}

impl Drop for Scene {
    fn drop(&mut self) {
        // SAFETY: the context came from a box, and is no longer current when it goes.
        unsafe {
            current::set(std::ptr::null_mut());
            drop(Box::from_raw(self.0));
        }
    }
}

/// # Safety
/// No pixel buffer is bound.
unsafe fn make_images() {
    let (rgba, mut names) = (GL_RGBA as i32, [0; 4]);
    // SAFETY: the names have room, and null gives a texture no pixels.
    unsafe {
        for generate in [glGenTextures, glGenRenderbuffers, glGenFramebuffers, glGenSamplers, glGenQueries] {
            generate(4, names.as_mut_ptr());
        }
        glBindTexture(GL_TEXTURE_3D, 3);
        glTexImage3D(GL_TEXTURE_3D, 0, rgba, 4, 4, 4, 1, GL_RGBA, GL_UNSIGNED_BYTE, null());
        glGenerateMipmap(GL_TEXTURE_3D);
        glBindTexture(GL_TEXTURE_CUBE_MAP, 2);
        for face in GL_TEXTURE_CUBE_MAP_POSITIVE_X..=GL_TEXTURE_CUBE_MAP_NEGATIVE_Z {
            glTexImage2D(face, 0, rgba, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, null());
        }
        glGenerateMipmap(GL_TEXTURE_CUBE_MAP);
        glBindTexture(GL_TEXTURE_2D, 1);
        glTexImage2D(GL_TEXTURE_2D, 0, rgba, 9, 5, 0, GL_RGBA, GL_UNSIGNED_BYTE, null());
        glGenerateMipmap(GL_TEXTURE_2D);
        glBindRenderbuffer(GL_RENDERBUFFER, 1);
        glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH24_STENCIL8, 9, 5);
        glBindFramebuffer(GL_FRAMEBUFFER, 1);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 1, 0);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_RENDERBUFFER, 1);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
    }
}

fn make_layered_images() {
    // SAFETY: none of these takes a pointer.
    unsafe {
        glBindTexture(GL_TEXTURE_2D_ARRAY, 4);
        glTexStorage3D(GL_TEXTURE_2D_ARRAY, 2, GL_RGBA32F, 6, 5, 3);
        glBindFramebuffer(GL_FRAMEBUFFER, 2);
        glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, 4, 0);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
    }
}

/// # Safety
/// No array is enabled.
unsafe fn make_geometry(is_core: bool) {
    let vertices: [f32; 60] = std::array::from_fn(|index| (index * index % 23) as f32 / 9.0 - 1.2);
    // SAFETY: the size is that of the data, and the arrays lie in the buffer.
    unsafe {
        let mut names = [0; 4];
        // The core profile takes only names that it made, and has no vertex array at first.
        glGenBuffers(4, names.as_mut_ptr());
        glGenVertexArrays(4, names.as_mut_ptr());
        glBindVertexArray(u32::from(is_core));
        glBindBuffer(GL_ARRAY_BUFFER, 1);
        glBufferData(GL_ARRAY_BUFFER, size_of_val(&vertices) as _, vertices.as_ptr().cast(), GL_STATIC_DRAW);
        glVertexAttribPointer(0, 3, GL_FLOAT, 0, 0, null());
        glVertexPointer(3, GL_FLOAT, 0, null());
        glEnableClientState(GL_VERTEX_ARRAY);
        glInterleavedArrays(GL_T2F_N3F_V3F, 0, null());
        glNewList(1, GL_COMPILE);
        glDrawArrays(GL_QUADS, 0, 4);
        glCallList(2);
        glEndList();
    }
}

fn make_program() {
    // SAFETY: both strings end with a zero.
    unsafe {
        let program = glCreateProgram();
        for (stage, source) in SHADERS {
            let shader = glCreateShader(stage);
            let sources = [c"#version 100\n".as_ptr(), source.as_ptr()];
            glShaderSource(shader, 2, sources.as_ptr(), null());
            glCompileShader(shader);
            glAttachShader(program, shader);
        }
        glLinkProgram(program);
        glUseProgram(program);
        glEnableVertexAttribArray(0);
    }
}
