//! The context that the calls start from. Its objects have small names, which the input often hits.

use std::ffi::CStr;
use std::ptr::null;
use std::sync::Arc;

use frisket::abi::current;
use frisket::abi::exports::*;
use frisket::gl::enums::*;
use frisket::gl::{Api, Context, Drawable, WindowFormat, WindowFramebuffer};
use frisket::image::{Format, Image};
use frisket::raster::Device;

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

/// What every stage of the next two programs reaches.
const MEMORY: &CStr = c"#version 320 es
    precision highp float;
    precision highp int;
    layout(binding = 0) buffer Words { int first; vec4 rest[]; };
    layout(binding = 0) uniform atomic_uint count;
    layout(binding = 0, r32i) uniform highp iimage2D flat_image;
    layout(binding = 1, rgba32f) writeonly uniform highp image2DArray layers;
    uniform highp sampler2D s;
    uniform int i;
    vec4 touch(int at) {
        imageStore(layers, ivec3(at, i, at & 3), rest[at + i]);
        rest[imageAtomicAdd(flat_image, ivec2(at, 1), i)] = textureGather(s, vec2(at, first));
        return rest[int(atomicCounterIncrement(count) & 7u) + atomicMax(first, at)];
    }";

const ALL_STAGES: [(u32, &CStr); 5] = [
    (GL_VERTEX_SHADER, c"in vec4 p; void main() { gl_Position = p + touch(gl_VertexID); }"),
    (
        GL_TESS_CONTROL_SHADER,
        c"layout(vertices = 3) out; void main() { gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID + i].gl_Position;
          gl_TessLevelOuter[gl_InvocationID] = 2.5; gl_TessLevelInner[0] = min(touch(gl_PrimitiveID).x, 5.0); }",
    ),
    (GL_TESS_EVALUATION_SHADER, c"layout(triangles) in; void main() { gl_Position = gl_in[i].gl_Position + gl_TessCoord.xyzx; }"),
    (
        GL_GEOMETRY_SHADER,
        c"layout(triangles, invocations = 2) in; layout(triangle_strip, max_vertices = 3) out;
          void main() { for (int n = 0; n < 3; n++) { gl_Position = gl_in[n].gl_Position; gl_Layer = i; EmitVertex(); } }",
    ),
    (GL_FRAGMENT_SHADER, c"out vec4 color; void main() { color = touch(int(gl_FragCoord.x) + gl_SampleID); }"),
];

const COMPUTE: [(u32, &CStr); 1] = [(
    GL_COMPUTE_SHADER,
    c"layout(local_size_x = 3) in; shared vec4 near[3];
      void main() { near[gl_LocalInvocationIndex] = touch(int(gl_GlobalInvocationID.x)); barrier(); rest[0] = near[i]; }",
)];

pub struct Scene(*mut Context);

impl Scene {
    /// The bits of `choice` decide the API and the window's format, and `stages` the kind of program, if it has one.
    pub fn open(choice: u8, stages: u8) -> Scene {
        let [alpha, depth, stencil, double_buffered, single_sampled] =
            [0, 1, 2, 3, 4].map(|bit| choice >> bit & 1 == 0);
        let (color, depth) = (if alpha { Format::RGBA8 } else { Format::RGB8 }, depth.then_some(Format::DEPTH24));
        let format =
            WindowFormat { color, depth, stencil, accumulation: true, double_buffered, multisampled: !single_sampled };
        let window = Arc::new(Window(WindowFramebuffer::new(format, 70, 20).unwrap()));
        let (api, has_program) = match choice >> 5 {
            0..3 => (Api::Compatibility, false),
            3 => (Api::Core, true),
            4 => (Api::ForwardCompatible, true),
            5 => (Api::Es1, false),
            6 => (Api::Compatibility, true),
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
            bind_memory();
            match stages % 3 {
                _ if !has_program => {}
                0 => make_program(c"#version 100\n", &SHADERS),
                1 => make_program(MEMORY, &ALL_STAGES),
                _ => make_program(MEMORY, &COMPUTE),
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
            glDrawArrays(GL_PATCHES, 0, 6);
            glDispatchCompute(3, 2, 1);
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

fn bind_memory() {
    // SAFETY: null gives a buffer no contents.
    unsafe {
        for target in [GL_TRANSFORM_FEEDBACK_BUFFER, GL_ATOMIC_COUNTER_BUFFER, GL_SHADER_STORAGE_BUFFER] {
            glBindBufferBase(target, 0, 2);
        }
        glBufferData(GL_SHADER_STORAGE_BUFFER, 200, null(), GL_DYNAMIC_COPY);
        glBindImageTexture(0, 1, 0, 0, 0, GL_READ_WRITE, GL_R32I);
        glBindImageTexture(1, 4, 1, 1, 0, GL_WRITE_ONLY, GL_RGBA32F);
    }
}

fn make_program(header: &CStr, shaders: &[(u32, &CStr)]) {
    // SAFETY: all strings end with a zero, and the status is one value.
    unsafe {
        let program = glCreateProgram();
        for &(stage, source) in shaders {
            let shader = glCreateShader(stage);
            let sources = [header.as_ptr(), source.as_ptr()];
            glShaderSource(shader, 2, sources.as_ptr(), null());
            glCompileShader(shader);
            glAttachShader(program, shader);
        }
        glTransformFeedbackVaryings(
            program,
            (shaders.len() > 1).into(),
            &c"gl_Position".as_ptr(),
            GL_INTERLEAVED_ATTRIBS,
        );
        glLinkProgram(program);
        let mut is_linked = 0;
        glGetProgramiv(program, GL_LINK_STATUS, &mut is_linked);
        assert!(is_linked != 0);
        glUseProgram(program);
        glEnableVertexAttribArray(0);
    }
}
