/* A reflection that the stencil buffer keeps inside the floor. */
#include "common.h"

static void draw_objects(void) {
    glLightfv(GL_LIGHT0, GL_POSITION, light_position);
    glPushMatrix();
    glTranslatef(-1.1f, 1.15f, 0.3f);
    glRotatef(75, 1, 0, 0.3f);
    glColor3f(1, 0.55f, 0.15f);
    draw_torus(0.8f, 0.3f);
    glPopMatrix();
    glPushMatrix();
    glTranslatef(1.4f, 0.8f, 1.1f);
    glColor3f(0.2f, 0.55f, 0.9f);
    draw_sphere(0.8f);
    glPopMatrix();
}

int main(int argc, char **argv) {
    open_context(EGL_OPENGL_API);
    start_scene();

    /* A test that always fails marks the mirror's pixels and draws nothing. */
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_NEVER, 1, 0xff);
    glStencilOp(GL_REPLACE, GL_KEEP, GL_KEEP);
    draw_floor(2.5f, 1);

    glStencilFunc(GL_EQUAL, 1, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    glPushMatrix();
    glScalef(1, -1, 1);
    draw_objects();
    glPopMatrix();
    glDisable(GL_STENCIL_TEST);

    draw_objects();
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    draw_floor(2.5f, 0.45f);
    return save_picture(argc, argv);
}
