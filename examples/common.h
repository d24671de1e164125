/* What the examples share: a context with no window, some shapes, and a PNG file at the end. */
#pragma once

#include <frisket.h>

enum { WIDTH = 480, HEIGHT = 360 };

/* Makes a context current on a multisampled pbuffer with depth and stencil. `api` is an EGL_*_API. */
void open_context(EGLenum api);

/* Clears, and sets up a camera that looks down at the origin, with a light at `light_position`. */
void start_scene(void);
extern const GLfloat light_position[4];

void draw_sphere(float radius);
void draw_torus(float radius, float thickness);
void draw_box(float x, float y, float z);
/* A chequered square in the plane y = 0. */
void draw_floor(float half_side, float alpha);

/* Writes the picture to the file named by the first argument. Gives the program's exit status. */
int save_picture(int argc, char **argv);
