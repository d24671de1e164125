/* Headless benchmark scenes for any OpenGL 2.1 library. */
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GL/glext.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 1280, HEIGHT = 720 };
#define TAU 6.2831853f

typedef struct {
    const char *name;
    void (*setup)(void), (*draw)(float time);
    /* Whether `scale` multiplies the size of the surface. */
    int scales_pixels;
} Scene;

/* Each list ends with an empty entry. */
extern const Scene drawing_scenes[], traffic_scenes[];

/* Multiplies the triangles of `model`, the draws of `draws` and the pixels of `level`. */
extern int scale;

typedef struct { float normal[3], position[3]; } Vertex;
typedef struct { Vertex *vertices; GLuint *indices; int index_count; GLuint buffers[2]; } Mesh;

extern Mesh mesh;
extern unsigned seed;

float random01(void);
void random_color(float alpha);
void make_texture(int size);
void perspective(void);
void flat(void);
void lit_torus(int rings, int sides);
void draw_torus(void);
void write_color(GLboolean on);
void spin(float t);
void textured_quad(float x, float y, float w, float h, float repeat);
