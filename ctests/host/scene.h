/* What the tests of the host process draw, and where. */
#ifndef SCENE_H
#define SCENE_H

#include <frisket.h>

#include "../isolated.h"
#include "../stencil_picture.h"

enum { SIDE = 256 };

static inline EGLDisplay open_display(void) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    REQUIRE(eglInitialize(display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API));
    return display;
}

/* Makes a new context current on a new pbuffer. */
static inline EGLContext start(EGLContext share) {
    EGLDisplay display = open_display();
    EGLConfig config;
    EGLint count, wishes[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_STENCIL_SIZE, 8, EGL_NONE};
    REQUIRE(eglChooseConfig(display, wishes, &config, 1, &count) && count == 1);
    EGLSurface surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, SIDE, EGL_HEIGHT, SIDE, EGL_NONE});
    EGLContext context = eglCreateContext(display, config, share, NULL);
    REQUIRE(eglMakeCurrent(display, surface, surface, context));
    return context;
}

static inline void stop(void) {
    EGLDisplay display = eglGetCurrentDisplay();
    REQUIRE(eglDestroySurface(display, eglGetCurrentSurface(EGL_DRAW)) && eglDestroyContext(display, eglGetCurrentContext()));
    REQUIRE(eglReleaseThread());
}

static inline void require_picture(void) {
    draw_stencil_picture();
    REQUIRE(shows_stencil_picture(SIDE, SIDE));
}

/* Queues work that rounds, divides by zero and underflows, in fixed function and in a shader. It does no
 * arithmetic itself, so the caller's floating-point mode can reach the picture only through the library. */
static inline void draw_busy_scene(void) {
    static const char *source = "void main() {"
                                "    float tiny = gl_FragCoord.x * 1e-41, third = 1.0 / 3.0;"
                                "    gl_FragColor = vec4(fract(gl_FragCoord.xy * third * 1e5), tiny * 1e38, 1.0 / floor(tiny));"
                                "}";
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glPushAttrib(GL_ALL_ATTRIB_BITS);
    glPushMatrix();
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    for (int turn = 0; turn < 200; turn++) {
        glRotatef(7.3f, 0.1f, 0.2f, 1);
        glBegin(GL_TRIANGLES);
        glColor4ub(turn, 99, 7, 90);
        glVertex2f(0.1f, 0.3f);
        glColor4ub(3, turn, 200, 40);
        glVertex2f(1.7f, 0.1f);
        glVertex4f(0.3f, 0.9f, 0, turn % 50 ? 1 : 0);
        glEnd();
    }
    GLuint shader = glCreateShader(GL_FRAGMENT_SHADER), program = glCreateProgram();
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glLinkProgram(program);
    glUseProgram(program);
    glRectf(-0.5f, -0.5f, 0.5f, 0.5f);
    glUseProgram(0);
    glDeleteShader(shader);
    glDeleteProgram(program);
    glPopMatrix();
    glPopAttrib();
    REQUIRE(glGetError() == GL_NO_ERROR);
}

static inline uint64_t picture_hash(void) {
    uint32_t *pixels = malloc(4 * SIDE * SIDE);
    uint64_t hash = 0;
    glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    for (int index = 0; index < SIDE * SIDE; index++)
        hash = hash * 1000003 + pixels[index];
    free(pixels);
    return hash;
}

/* The hash of the busy scene from a process to which nothing unusual was done. */
static inline uint64_t undisturbed_hash(void) {
    uint64_t hash;
    int channel[2];
    REQUIRE(!pipe(channel));
    pid_t child = fork();
    if (child == 0) {
        start(NULL);
        draw_busy_scene();
        hash = picture_hash();
        _exit(write(channel[1], &hash, sizeof hash) != sizeof hash);
    }
    REQUIRE(ended_well(child) && read(channel[0], &hash, sizeof hash) == sizeof hash);
    return hash;
}

#endif
