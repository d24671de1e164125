/* Shadow volumes, counted by depth failures in one pass with separate stencil operations. */
#include "common.h"

#include <math.h>

enum { CORNERS = 10, STARS = 3 };

static const GLfloat centres[STARS][3] = {{-1.4f, 1.3f, 1.9f}, {-0.9f, 1.5f, 0}, {1.2f, 2.3f, 1.3f}};

/* A corner of a flat star, or its centre if `corner` is negative.
 * With `far`, it goes to infinity, away from the light. Depth clamping keeps it from being clipped. */
static void star_vertex(int star, int corner, int far) {
    float angle = 6.2831853f * (corner % CORNERS) / CORNERS + star, radius = corner < 0 ? 0 : corner % 2 ? 0.33f : 0.78f;
    GLfloat at[3] = {centres[star][0] + radius * sinf(angle), centres[star][1], centres[star][2] + radius * cosf(angle)};
    for (int i = 0; i < 3; i++) at[i] -= far * light_position[i];
    glVertex4f(at[0], at[1], at[2], !far);
}

static void draw_star(int star, int far) {
    glBegin(GL_TRIANGLE_FAN);
    star_vertex(star, -1, far);
    for (int i = 0; i <= CORNERS; i++) star_vertex(star, far ? CORNERS - i : i, far);
    glEnd();
}

static void draw_volume(int star) {
    draw_star(star, 0);
    draw_star(star, 1);
    glBegin(GL_QUAD_STRIP);
    for (int i = 0; i < 2 * CORNERS + 2; i++) star_vertex(star, i / 2, i % 2);
    glEnd();
}

static void draw_receivers(void) {
    draw_floor(2.6f, 1);
    glPushMatrix();
    glTranslatef(0.9f, 0.3f, 0.3f);
    glColor3f(0.2f, 0.55f, 0.9f);
    draw_torus(0.9f, 0.3f);
    glPopMatrix();
}

int main(int argc, char **argv) {
    open_context(EGL_OPENGL_API);
    start_scene();

    /* Depth and ambient light. */
    glDisable(GL_LIGHT0);
    draw_receivers();
    glEnable(GL_LIGHT0);

    /* A point is in shadow if more back faces than front faces of the volumes lie behind it. */
    glPushAttrib(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_TRANSFORM_BIT);
    glEnable(GL_STENCIL_TEST);
    glEnable(GL_DEPTH_CLAMP);
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    glDepthMask(GL_FALSE);
    glStencilOpSeparate(GL_BACK, GL_KEEP, GL_INCR_WRAP, GL_KEEP);
    glStencilOpSeparate(GL_FRONT, GL_KEEP, GL_DECR_WRAP, GL_KEEP);
    for (int star = 0; star < STARS; star++) draw_volume(star);
    glPopAttrib();

    /* The light, where the count is zero. */
    glDepthFunc(GL_LEQUAL);
    glStencilFunc(GL_EQUAL, 0, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    draw_receivers();

    glDisable(GL_STENCIL_TEST);
    glNormal3f(0, 1, 0);
    for (int star = 0; star < STARS; star++) {
        glColor3f(1, 0.7f - 0.22f * star, 0.15f);
        draw_star(star, 0);
    }
    return save_picture(argc, argv);
}
