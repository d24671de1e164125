/* freeglut, with GLEW loading a newer function and GLU drawing the mask. */
#include <GL/glew.h>
#include <GL/freeglut.h>
#include <stdlib.h>

#include "../stencil_picture.h"

static void display(void) {
    draw_stencil_picture();
    int good = shows_stencil_picture(64, 64);

    GLubyte centre = 0, corner = 1;
    glClear(GL_STENCIL_BUFFER_BIT);
    glEnable(GL_STENCIL_TEST);
    glStencilFuncSeparate(GL_FRONT_AND_BACK, GL_ALWAYS, 9, ~0u);
    glStencilOpSeparate(GL_FRONT_AND_BACK, GL_KEEP, GL_KEEP, GL_REPLACE);
    gluDisk(gluNewQuadric(), 0, 0.8, 24, 1);
    glReadPixels(34, 33, 1, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, &centre);
    glReadPixels(1, 1, 1, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, &corner);
    glutSwapBuffers();
    exit(!good || centre != 9 || corner != 0);
}

/* GLEW denies an extension if it misses one of its functions. */
static int glew_finds_every_extension(void) {
    return glewIsSupported((const char *)glGetString(GL_EXTENSIONS));
}

int main(int argc, char **argv) {
    glutInit(&argc, argv);
    glutInitDisplayMode(GLUT_RGB | GLUT_DOUBLE | GLUT_STENCIL);
    glutInitWindowSize(64, 64);
    glutCreateWindow("freeglut");
    if (glewInit() != GLEW_OK || !GLEW_VERSION_2_1 || !glew_finds_every_extension())
        return 1;
    glutDisplayFunc(display);
    glutMainLoop();
    return 1;
}
