/* One picture that any context can draw: green where a stencil mask covers the left half, red elsewhere.
 * Include a GL header first. */
#ifndef STENCIL_PICTURE_H
#define STENCIL_PICTURE_H

#include <string.h>

static inline void draw_stencil_picture(void) {
    glClearColor(1, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_NEVER, 1, ~0u);
    glStencilOp(GL_REPLACE, GL_KEEP, GL_KEEP);
    glRectf(-1, -1, 0, 1);
    glStencilFunc(GL_EQUAL, 1, ~0u);
    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    glColor3f(0, 1, 0);
    glRectf(-1, -1, 1, 1);
    glDisable(GL_STENCIL_TEST);
}

/* Also makes sure that it was not some other GL that drew it. */
static inline int shows_stencil_picture(int width, int height) {
    unsigned char left[4] = {0}, right[4] = {0};
    const char *renderer = (const char *)glGetString(GL_RENDERER);
    glReadPixels(width / 4, height / 2, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, left);
    glReadPixels(width * 3 / 4, height / 2, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, right);
    return renderer && strstr(renderer, "Frisket") && glGetError() == GL_NO_ERROR && !memcmp(left, "\0\xff\0", 3) &&
           !memcmp(right, "\xff\0\0", 3);
}

#endif
