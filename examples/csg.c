/* Constructive solid geometry: a box minus a sphere, with no mesh of the result. */
#include "common.h"

static void box(void) {
    glColor3f(1, 0.6f, 0.15f);
    draw_box(1.4f, 1.4f, 1.4f);
}

static void sphere(void) {
    glPushMatrix();
    glTranslatef(0.9f, 1, 1);
    glColor3f(0.2f, 0.55f, 0.9f);
    draw_sphere(1.5f);
    glPopMatrix();
}

/* Draws the faces of `surface` that are not `culled`, where they lie inside or outside the convex `solid`. */
static void draw_trimmed(void (*surface)(void), GLenum culled, void (*solid)(void), int inside) {
    glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    glDepthFunc(GL_LESS);
    glEnable(GL_CULL_FACE);
    glCullFace(culled);
    surface();

    /* A point is inside if an odd number of the solid's faces are in front of it. */
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_ALWAYS, 0, 1);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INVERT);
    glDepthMask(GL_FALSE);
    glDisable(GL_CULL_FACE);
    solid();

    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    glStencilFunc(GL_EQUAL, inside, 1);
    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    glDepthFunc(GL_EQUAL);
    glEnable(GL_CULL_FACE);
    surface();
    glDepthMask(GL_TRUE);
    glDisable(GL_STENCIL_TEST);
}

int main(int argc, char **argv) {
    open_context(EGL_OPENGL_API);
    start_scene();
    glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, GL_TRUE);
    /* Where both parts reach a pixel the box's face is the nearer, so it goes last. */
    draw_trimmed(sphere, GL_FRONT, box, 1);
    draw_trimmed(box, GL_BACK, sphere, 0);
    return save_picture(argc, argv);
}
