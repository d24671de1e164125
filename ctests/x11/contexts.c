/* The kinds of context and the configs, through GLX and EGL. */
#include "window.h"

enum { CORE = 1, COMPATIBILITY = 2, ES = 4, GLX_BAD_CONFIG = 9, GLX_BAD_PROFILE = 13 };

static const struct Kind {
    int major, minor, profile, forward_compatible;
    const char *version;
    int has_matrices, has_wide_lines;
} kinds[] = {
    {1, 0, CORE, 0, "4.5", 1, 1},          {3, 0, CORE, 0, "4.5", 1, 1},        {3, 1, CORE, 0, "4.5", 0, 1},
    {3, 0, CORE, 1, "4.5", 0, 0},          {3, 2, CORE, 0, "4.5", 0, 1},        {3, 3, CORE, 1, "4.5", 0, 0},
    {3, 3, COMPATIBILITY, 0, "4.5", 1, 1}, {2, 0, ES, 0, "OpenGL ES 3.2", 0, 1}, {3, 0, ES, 0, "OpenGL ES 3.2", 0, 1},
    {1, 1, ES, 0, "OpenGL ES-CM 1.1", 1, 1}, {3, 1, COMPATIBILITY, 0, "4.5", 1, 1}, {4, 5, CORE, 0, "4.5", 0, 1},
    {4, 5, COMPATIBILITY, 0, "4.5", 1, 1}, {3, 2, ES, 0, "OpenGL ES 3.2", 0, 1},
};
#define EACH_KIND for (const struct Kind *kind = kinds; kind < kinds + sizeof kinds / sizeof *kinds; kind++)

static int integer(GLenum name) {
    GLint value = -1;
    glGetIntegerv(name, &value);
    return value;
}

static void require_kind(const struct Kind *kind) {
    REQUIRE(!strncmp((const char *)glGetString(GL_VERSION), kind->version, strlen(kind->version)));
    glLoadIdentity();
    REQUIRE((glGetError() == GL_NO_ERROR) == kind->has_matrices);
    glLineWidth(2);
    REQUIRE((glGetError() == GL_NO_ERROR) == kind->has_wide_lines);
    clear_to(0, 1, 0);
    swap();
    glFinish();
    REQUIRE(pixel_at(window, 1, 1) == visual->green_mask);
    clear_to(1, 0, 0);
    swap();
    glFinish();
}

static GLXContext glx_context(int major, int minor, int profile, int forward_compatible) {
    int count, wishes[] = {GLX_CONTEXT_MAJOR_VERSION_ARB, major,   GLX_CONTEXT_MINOR_VERSION_ARB, minor,
                           GLX_CONTEXT_PROFILE_MASK_ARB,  profile, GLX_CONTEXT_FLAGS_ARB,         2 * forward_compatible, None};
    GLXFBConfig config = *glXGetFBConfigs(display, DefaultScreen(display), &count);
    return GLX(PFNGLXCREATECONTEXTATTRIBSARBPROC, "glXCreateContextAttribsARB")(display, config, NULL, True, wishes);
}

static void glx_creates_every_kind(void) {
    start(1);
    EACH_KIND {
        REQUIRE(glXMakeCurrent(display, window, glx_context(kind->major, kind->minor, kind->profile, kind->forward_compatible)));
        require_kind(kind);
    }
}

static void egl_creates_every_kind(void) {
    start_way(1);
    EACH_KIND {
        EGLint wishes[] = {EGL_CONTEXT_MAJOR_VERSION, kind->major, EGL_CONTEXT_MINOR_VERSION, kind->minor,
                           kind->profile == ES ? EGL_NONE : EGL_CONTEXT_OPENGL_PROFILE_MASK, kind->profile,
                           EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE, kind->forward_compatible, EGL_NONE};
        REQUIRE(eglBindAPI(kind->profile == ES ? EGL_OPENGL_ES_API : EGL_OPENGL_API));
        REQUIRE(eglMakeCurrent(egl, egl_surface, egl_surface, eglCreateContext(egl, egl_config, NULL, wishes)));
        require_kind(kind);
    }
}

static void glx_tells_undefined_versions_from_missing_ones(void) {
    start(1);
    int first_error;
    XSetErrorHandler(note_error);
    REQUIRE(glXQueryExtension(display, &first_error, NULL));
    REQUIRE(!glx_context(3, 4, CORE, 0) && last_error == BadMatch);
    REQUIRE(!glx_context(4, 6, CORE, 0) && last_error == first_error + GLX_BAD_CONFIG);
    REQUIRE(!glx_context(2, 1, CORE, 1) && last_error == BadMatch);
    REQUIRE(!glx_context(3, 3, CORE | COMPATIBILITY, 0) && last_error == first_error + GLX_BAD_PROFILE);
}

static void a_glx_context_needs_no_drawable(void) {
    start(1);
    REQUIRE(glXMakeContextCurrent(display, None, None, context) && glXGetCurrentContext() == context);
    REQUIRE(GLX(PFNGLCHECKFRAMEBUFFERSTATUSPROC, "glCheckFramebufferStatus")(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_UNDEFINED);
    XSetErrorHandler(note_error);
    REQUIRE(!glXMakeContextCurrent(display, window, None, context) && last_error == BadMatch);
}

static void the_renderer_describes_itself_as_its_contexts_do(void) {
    PFNGLXQUERYRENDERERINTEGERMESAPROC query = GLX(PFNGLXQUERYRENDERERINTEGERMESAPROC, "glXQueryRendererIntegerMESA");
    PFNGLXQUERYCURRENTRENDERERSTRINGMESAPROC string = GLX(PFNGLXQUERYCURRENTRENDERERSTRINGMESAPROC, "glXQueryCurrentRendererStringMESA");
    unsigned values[3] = {0};
    REQUIRE(!string(GLX_RENDERER_DEVICE_ID_MESA));
    start(1);
    REQUIRE(!strcmp(string(GLX_RENDERER_DEVICE_ID_MESA), (const char *)glGetString(GL_RENDERER)));
    REQUIRE(query(display, 0, 0, GLX_RENDERER_OPENGL_CORE_PROFILE_VERSION_MESA, values));
    REQUIRE((int)values[0] == integer(GL_MAJOR_VERSION) && (int)values[1] == integer(GL_MINOR_VERSION) && values[2] == 0);
    REQUIRE(!query(display, 0, 1, GLX_RENDERER_ACCELERATED_MESA, values) && !query(display, 9, 0, GLX_RENDERER_ACCELERATED_MESA, values));
}

static GLXFBConfig start_with(const int *wishes) {
    int count;
    REQUIRE((display = XOpenDisplay(NULL)));
    GLXFBConfig *configs = glXChooseFBConfig(display, DefaultScreen(display), wishes, &count);
    REQUIRE(configs && (visual = glXGetVisualFromFBConfig(display, *configs)));
    create_window();
    REQUIRE(glXMakeCurrent(display, window, glXCreateNewContext(display, *configs, GLX_RGBA_TYPE, NULL, True)));
    return *configs;
}

static void only_a_request_for_32_depth_bits_gets_them(void) {
    static const int asked_and_given[][2] = {{0, 24}, {16, 24}, {24, 24}, {32, 32}};
    for (int row = 0; row < 4; row++) {
        start_with((int[]){GLX_DEPTH_SIZE, asked_and_given[row][0], None});
        REQUIRE(integer(GL_DEPTH_BITS) == asked_and_given[row][1] && integer(GL_RED_BITS) == 8);
        REQUIRE(!integer(GL_FRAMEBUFFER_SRGB_CAPABLE_EXT));
    }
    GLuint depth = 0;
    glClearDepth(1 / 1073741824.0);
    glClear(GL_DEPTH_BUFFER_BIT);
    glReadPixels(0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_UNSIGNED_INT, &depth);
    REQUIRE(depth == 4);
}

/* Half the light is 188 on the sRGB curve. */
static void require_srgb_on_request(void) {
    for (int on = 0; on < 2; on++) {
        (on ? glEnable : glDisable)(GL_FRAMEBUFFER_SRGB);
        glColor3f(0, 0, 0.5f);
        glRectf(-1, -1, 1, 1);
        swap();
        glFinish();
        REQUIRE(pixel_at(window, 1, 1) == ((on ? 188 : 128) * visual->blue_mask + 127) / 255);
    }
}

static void glx_has_srgb_windows(void) {
    start_with((int[]){GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB, True, GLX_DOUBLEBUFFER, True, None});
    REQUIRE(strstr(glXQueryExtensionsString(display, 0), "GLX_ARB_framebuffer_sRGB"));
    require_srgb_on_request();
    GLubyte front[4];
    glDisable(GL_FRAMEBUFFER_SRGB);
    glReadBuffer(GL_FRONT);
    glReadPixels(1, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, front);
    REQUIRE(front[2] == 188);
}

static void egl_has_srgb_windows(void) {
    start_way(1);
    REQUIRE(strstr(eglQueryString(egl, EGL_EXTENSIONS), "EGL_KHR_gl_colorspace") && eglDestroySurface(egl, egl_surface));
    egl_surface = eglCreateWindowSurface(egl, egl_config, window, (EGLint[]){EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB, EGL_NONE});
    REQUIRE(eglMakeCurrent(egl, egl_surface, egl_surface, eglGetCurrentContext()));
    require_srgb_on_request();
}

static void egl_has_565_for_those_who_look_for_it(void) {
    start_way(1);
    EGLConfig configs[64], *config = configs;
    EGLint count, red, wishes[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_DEPTH_SIZE, 16, EGL_NONE};
    REQUIRE(eglChooseConfig(egl, wishes, configs, 64, &count));
    for (; eglGetConfigAttrib(egl, *config, EGL_RED_SIZE, &red) && red != 5; config++)
        REQUIRE(config + 1 < configs + count);
    REQUIRE(config != configs);
    REQUIRE(!eglCreatePbufferSurface(egl, *config, (EGLint[]){EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB, EGL_NONE}));
    REQUIRE(eglGetError() == EGL_BAD_MATCH);
    EGLSurface pbuffer = eglCreatePbufferSurface(egl, *config, (EGLint[]){EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_NONE});
    REQUIRE(eglMakeCurrent(egl, pbuffer, pbuffer, eglCreateContext(egl, *config, NULL, NULL)));
    GLubyte color[4];
    clear_to(0.1f, 0.1f, 1);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, color);
    REQUIRE(integer(GL_GREEN_BITS) == 6 && integer(GL_DEPTH_BITS) == 16 && color[0] == 25 && color[1] == 24);

    create_window();
    XSync(display, False);
    egl_surface = eglCreateWindowSurface(egl, *config, window, NULL);
    if (visual->depth != 16) {
        REQUIRE(!egl_surface && eglGetError() == EGL_BAD_MATCH);
        return;
    }
    REQUIRE(eglMakeCurrent(egl, egl_surface, egl_surface, eglGetCurrentContext()));
    clear_to(0.1f, 0.1f, 1);
    swap();
    glFinish();
    REQUIRE(pixel_at(window, 1, 1) == (3 << 11 | 6 << 5 | 31));
}

ISOLATED_MAIN(CASE(glx_creates_every_kind), CASE(egl_creates_every_kind), CASE(glx_tells_undefined_versions_from_missing_ones),
              CASE(a_glx_context_needs_no_drawable), CASE(the_renderer_describes_itself_as_its_contexts_do),
              CASE(only_a_request_for_32_depth_bits_gets_them), CASE(glx_has_srgb_windows), CASE(egl_has_srgb_windows),
              CASE(egl_has_565_for_those_who_look_for_it))
