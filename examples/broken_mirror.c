/* A mirror whose reflection is missing, with no GL error. docs/debugging.md finds the mistake. */
#include "common.h"

static void draw_ring(void) {
    glPushMatrix();
    glTranslatef(0, 1.15f, 0);
    glRotatef(90, 1, 0, 0);
    glColor3f(1, 0.55f, 0.15f);
    draw_torus(0.8f, 0.3f);
    glPopMatrix();
}

int main(int argc, char **argv) {
    open_context(EGL_OPENGL_API);
    start_scene();
    draw_ring();

    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_NEVER, 1, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    draw_floor(2.5f, 1);

    glStencilFunc(GL_EQUAL, 1, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    glPushMatrix();
    glScalef(1, -1, 1);
    draw_ring();
    glPopMatrix();
    glDisable(GL_STENCIL_TEST);

    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    draw_floor(2.5f, 0.45f);
    return save_picture(argc, argv);
}
