#include "common.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define TURN 6.2831853f

const GLfloat light_position[4] = {-0.8f, 8, 4.5f, 1};

void open_context(EGLenum api) {
    const EGLint wishes[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT | EGL_OPENGL_ES2_BIT,
                             EGL_RED_SIZE, 8, EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8, EGL_SAMPLES, 4, EGL_NONE};
    const EGLint size[] = {EGL_WIDTH, WIDTH, EGL_HEIGHT, HEIGHT, EGL_NONE};
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE};
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    EGLConfig config;
    EGLint found;
    if (eglInitialize(display, NULL, NULL) && eglBindAPI(api) && eglChooseConfig(display, wishes, &config, 1, &found) && found) {
        EGLSurface surface = eglCreatePbufferSurface(display, config, size);
        if (eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, EGL_NO_CONTEXT, version))) return;
    }
    fprintf(stderr, "no context: EGL error %#x\n", eglGetError());
    exit(1);
}

void start_scene(void) {
    glClearColor(0.09f, 0.11f, 0.16f, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glMatrixMode(GL_PROJECTION);
    glFrustum(-0.4, 0.4, -0.3, 0.3, 1, 100);
    glMatrixMode(GL_MODELVIEW);
    glTranslatef(0, -0.05f, -9.5f);
    glRotatef(33, 1, 0, 0);
    glRotatef(-25, 0, 1, 0);
    glLightfv(GL_LIGHT0, GL_POSITION, light_position);
    glLightModelfv(GL_LIGHT_MODEL_AMBIENT, (const GLfloat[]){0.3f, 0.3f, 0.34f, 1});
    glMaterialfv(GL_FRONT_AND_BACK, GL_SPECULAR, (const GLfloat[]){0.55f, 0.55f, 0.55f, 1});
    glMaterialf(GL_FRONT_AND_BACK, GL_SHININESS, 90);
    const GLenum switches[] = {GL_DEPTH_TEST, GL_LIGHTING, GL_LIGHT0, GL_COLOR_MATERIAL, GL_NORMALIZE};
    for (int i = 0; i < 5; i++) glEnable(switches[i]);
}

/* Sweeps an arc of a circle around the y axis. */
static void draw_lathe(float radius, float thickness, float arc) {
    enum { STEPS = 96 };
    for (int i = 0; i < STEPS; i++) {
        glBegin(GL_QUAD_STRIP);
        for (int j = 0; j < 2 * STEPS + 2; j++) {
            float around = TURN * ((i + j % 2) % STEPS) / STEPS, along = arc * ((float)(j / 2) / STEPS - 0.5f);
            float out = radius + thickness * cosf(along);
            glNormal3f(cosf(along) * sinf(around), sinf(along), cosf(along) * cosf(around));
            glVertex3f(out * sinf(around), thickness * sinf(along), out * cosf(around));
        }
        glEnd();
    }
}

void draw_sphere(float radius) { draw_lathe(0, radius, TURN / 2); }

void draw_torus(float radius, float thickness) { draw_lathe(radius, thickness, TURN); }

void draw_box(float x, float y, float z) {
    glBegin(GL_QUADS);
    for (int face = 0; face < 6; face++) {
        int axis = face / 2, sign = face % 2 ? -1 : 1;
        glNormal3f(sign * (axis == 0), sign * (axis == 1), sign * (axis == 2));
        for (int corner = 0; corner < 4; corner++) {
            float at[3];
            at[axis] = sign;
            at[(axis + 1) % 3] = sign * (corner == 1 || corner == 2 ? 1 : -1);
            at[(axis + 2) % 3] = corner < 2 ? -1 : 1;
            glVertex3f(at[0] * x, at[1] * y, at[2] * z);
        }
    }
    glEnd();
}

void draw_floor(float half_side, float alpha) {
    float step = half_side / 4;
    glPushAttrib(GL_LIGHTING_BIT);
    glMaterialfv(GL_FRONT, GL_SPECULAR, (const GLfloat[]){0, 0, 0, 1});
    glNormal3f(0, 1, 0);
    glBegin(GL_QUADS);
    for (int i = 0; i < 64; i++) {
        float x = (i % 8 - 4) * step, z = (i / 8 - 4) * step, grey = (i + i / 8) % 2 ? 0.75f : 0.6f;
        glColor4f(grey, grey, grey, alpha);
        glVertex3f(x, 0, z);
        glVertex3f(x, 0, z + step);
        glVertex3f(x + step, 0, z + step);
        glVertex3f(x + step, 0, z);
    }
    glEnd();
    glPopAttrib();
}
