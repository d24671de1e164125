/* An outline: a fatter copy of an object, drawn only where the object is not. */
#include "common.h"

static void draw_rings(float thickness) {
    for (int ring = 0; ring < 2; ring++) {
        glPushMatrix();
        glTranslatef(1.3f * ring - 0.65f, 0, 0);
        glRotatef(18 + 90 * ring, 1, 0, 0);
        draw_torus(1.15f, thickness);
        glPopMatrix();
    }
}

int main(int argc, char **argv) {
    open_context(EGL_OPENGL_API);
    start_scene();
    glScalef(1.4f, 1.4f, 1.4f);

    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_ALWAYS, 1, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    glColor3f(0.2f, 0.55f, 0.9f);
    draw_rings(0.36f);

    glStencilFunc(GL_NOTEQUAL, 1, 0xff);
    glDisable(GL_LIGHTING);
    glColor3f(1, 0.75f, 0.15f);
    draw_rings(0.43f);
    return save_picture(argc, argv);
}
