/* What the scenes are built from. */
#include "bench.h"

Mesh mesh;
unsigned seed;

float random01(void) { return ((seed = seed * 1664525u + 1013904223u) >> 8) / 16777216.f; }

void random_color(float alpha) {
    float r = random01(), g = random01(), b = random01();
    glColor4f(r, g, b, alpha);
}

static void make_torus(int rings, int sides) {
    size_t count = (size_t)rings * sides;
    mesh.vertices = malloc(count * sizeof(Vertex));
    mesh.indices = malloc(count * 6 * sizeof(GLuint));
    for (int i = 0; i < rings; i++)
        for (int j = 0; j < sides; j++) {
            float u = TAU * i / rings, v = TAU * j / sides, r = 1 + .4f * cosf(v);
            mesh.vertices[i * sides + j] = (Vertex){{cosf(v) * cosf(u), cosf(v) * sinf(u), sinf(v)},
                                                    {r * cosf(u), r * sinf(u), .4f * sinf(v)}};
            GLuint a = i * sides, b = (i + 1) % rings * sides, k = (j + 1) % sides;
            GLuint quad[] = {a + j, b + j, b + k, a + j, b + k, a + k};
            memcpy(mesh.indices + mesh.index_count, quad, sizeof quad);
            mesh.index_count += 6;
        }
    glGenBuffers(2, mesh.buffers);
    glBindBuffer(GL_ARRAY_BUFFER, mesh.buffers[0]);
    glBufferData(GL_ARRAY_BUFFER, count * sizeof(Vertex), mesh.vertices, GL_STATIC_DRAW);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, mesh.buffers[1]);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, count * 6 * sizeof(GLuint), mesh.indices, GL_STATIC_DRAW);
    glInterleavedArrays(GL_N3F_V3F, 0, NULL);
}

void draw_torus(void) { glDrawElements(GL_TRIANGLES, mesh.index_count, GL_UNSIGNED_INT, NULL); }

void make_texture(int size) {
    unsigned char *texels = malloc((size_t)size * size * 4);
    for (int i = 0; i < size * size; i++)
        for (int c = 0; c < 4; c++)
            texels[4 * i + c] = 170 + 80 * sinf(TAU * (c + 2) * (i % size) / size) * cosf(TAU * (5 - c) * (i / size) / size);
    GLuint name;
    glGenTextures(1, &name);
    glBindTexture(GL_TEXTURE_2D, name);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, size, size, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    glEnable(GL_TEXTURE_2D);
    free(texels);
}

void perspective(void) {
    glMatrixMode(GL_PROJECTION);
    glFrustum(-.8, .8, -.45, .45, 1, 100);
    glMatrixMode(GL_MODELVIEW);
    glEnable(GL_DEPTH_TEST);
}

void flat(void) {
    glMatrixMode(GL_PROJECTION);
    glOrtho(0, WIDTH, 0, HEIGHT, -1, 1);
    glMatrixMode(GL_MODELVIEW);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glEnable(GL_STENCIL_TEST);
}

void lit_torus(int rings, int sides) {
    perspective();
    make_torus(rings, sides);
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glEnable(GL_COLOR_MATERIAL);
    glMaterialfv(GL_FRONT, GL_SPECULAR, (float[]){.15f, .15f, .15f, 1});
    glColor3f(.7f, .45f, .2f);
    glMaterialf(GL_FRONT, GL_SHININESS, 20);
}

void write_color(GLboolean on) { glColorMask(on, on, on, on); }
void spin(float t) { glTranslatef(0, 0, -3.4f); glRotatef(40 + t, 1, .3f, 0); }

void textured_quad(float x, float y, float w, float h, float repeat) {
    static const float corner[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    glBegin(GL_QUADS);
    for (int i = 0; i < 4; i++) {
        glTexCoord2f(corner[i][0] * repeat, corner[i][1] * repeat);
        glMultiTexCoord2fv(GL_TEXTURE1, corner[i]);
        glVertex2f(x + corner[i][0] * w, y + corner[i][1] * h);
    }
    glEnd();
}
