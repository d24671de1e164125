/* Fills a path that crosses itself: count each pixel's winding number, then cover by that number. */
#include "common.h"

#include <math.h>

int main(int argc, char **argv) {
    enum { POINTS = 1200, DEEPEST = 5 };
    open_context(EGL_OPENGL_API);
    glClearColor(0.09f, 0.11f, 0.16f, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glScalef((float)HEIGHT / WIDTH, 1, 1);

    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_NEVER, 0, 0xff);
    glStencilOpSeparate(GL_FRONT, GL_INCR_WRAP, GL_KEEP, GL_KEEP);
    glStencilOpSeparate(GL_BACK, GL_DECR_WRAP, GL_KEEP, GL_KEEP);
    glBegin(GL_TRIANGLE_FAN);
    for (int i = 0; i < POINTS; i++) {
        float angle = 6.2831853f * i / POINTS;
        glVertex2f(0.62f * cosf(5 * angle) + 0.32f * cosf(-7 * angle), 0.62f * sinf(5 * angle) + 0.32f * sinf(-7 * angle));
    }
    glEnd();

    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    for (int winding = 1; winding <= DEEPEST; winding++) {
        glStencilFunc(GL_EQUAL, winding, 0xff);
        glColor3f(0.2f * winding, 0.5f + 0.06f * winding, 1.1f - 0.19f * winding);
        glRectf(-1, -1, 1, 1);
    }
    return save_picture(argc, argv);
}
