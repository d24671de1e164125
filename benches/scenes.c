/* Scenes of drawing alone: stencil, fill, geometry and shading. */
#include "bench.h"

/* Depth-fail shadow volumes with two-sided stencil: 60 discs over a wall, two lights. */
static void shadows_setup(void) { lit_torus(32, 16); glDepthFunc(GL_LEQUAL); glBlendFunc(GL_ONE, GL_ONE); }

static void shadow_receivers(void) {
    glNormal3f(0, 0, 1);
    glPushMatrix();
    glTranslatef(0, 0, -14);
    glRectf(-12, -7, 12, 7);
    for (int i = 0; i < 12; i++) {
        glPushMatrix();
        glTranslatef(i % 4 * 5 - 7.5f, i / 4 * 4 - 4, 1);
        draw_torus();
        glPopMatrix();
    }
    glPopMatrix();
}

static void shadow_volume(float x, float y, float slant) {
    enum { SIDES = 24 };
    float near[SIDES][3], far[SIDES][3];
    for (int i = 0; i < SIDES; i++) {
        float px = x + .45f * cosf(TAU * i / SIDES), py = y + .45f * sinf(TAU * i / SIDES);
        memcpy(near[i], (float[]){px, py, -5}, sizeof near[i]);
        memcpy(far[i], (float[]){px * 3 + slant, py * 3 - 6, -24}, sizeof far[i]);
    }
    glBegin(GL_QUAD_STRIP);
    for (int i = 0; i <= SIDES; i++) { glVertex3fv(near[i % SIDES]); glVertex3fv(far[i % SIDES]); }
    glEnd();
    glBegin(GL_TRIANGLE_FAN);
    for (int i = 0; i < SIDES; i++) glVertex3fv(near[i]);
    glEnd();
    glBegin(GL_TRIANGLE_FAN);
    for (int i = SIDES; i--;) glVertex3fv(far[i]);
    glEnd();
}

static void shadows(float t) {
    glColor3f(.1f, .1f, .2f);
    shadow_receivers();
    glDepthMask(GL_FALSE);
    glEnable(GL_STENCIL_TEST);
    for (int light = 0; light < 2; light++) {
        glClear(GL_STENCIL_BUFFER_BIT);
        glDisable(GL_LIGHTING);
        write_color(GL_FALSE);
        glStencilFuncSeparate(GL_FRONT_AND_BACK, GL_ALWAYS, 0, ~0u);
        glStencilOpSeparate(GL_BACK, GL_KEEP, GL_INCR_WRAP, GL_KEEP);
        glStencilOpSeparate(GL_FRONT, GL_KEEP, GL_DECR_WRAP, GL_KEEP);
        for (int i = 0; i < 60; i++)
            shadow_volume(i % 10 * .9f - 4, i / 10 * .9f - 2, (light ? 14 : -14) + sinf(t / 9));
        write_color(GL_TRUE);
        glEnable(GL_LIGHTING);
        glEnable(GL_BLEND);
        glStencilFunc(GL_EQUAL, 0, ~0u);
        glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
        glColor3f(light ? .1f : .4f, .1f, light ? .4f : .1f);
        shadow_receivers();
        glDisable(GL_BLEND);
    }
    glDisable(GL_STENCIL_TEST);
    glDepthMask(GL_TRUE);
}

/* Vector graphics: 400 concave paths, filled by stencil-then-cover with the non-zero rule. */
static void paths(float t) {
    for (int path = 0; path < 400; path++) {
        float x = random01() * WIDTH, y = random01() * HEIGHT, r = 15 + random01() * 90;
        write_color(GL_FALSE);
        glStencilFunc(GL_ALWAYS, 0, 0xff);
        glStencilOpSeparate(GL_FRONT, GL_KEEP, GL_KEEP, GL_INCR_WRAP);
        glStencilOpSeparate(GL_BACK, GL_KEEP, GL_KEEP, GL_DECR_WRAP);
        glBegin(GL_TRIANGLE_FAN);
        for (int i = 0; i < 40; i++) {
            float a = TAU * i / 40, d = r * (.65f + .35f * sinf(5 * a + t / 9));
            glVertex2f(x + d * cosf(a), y + d * sinf(a));
        }
        glEnd();
        write_color(GL_TRUE);
        glStencilFunc(GL_NOTEQUAL, 0, 0xff);
        glStencilOp(GL_ZERO, GL_ZERO, GL_ZERO);
        random_color(.7f);
        glRectf(x - r, y - r, x + r, y + r);
    }
}

/* A user interface: blended, textured panels inside four nested, rotated stencil clips. */
static void clips_setup(void) { flat(); make_texture(256); }

static void clips(float t) {
    for (int level = 0; level < 4; level++) {
        write_color(GL_FALSE);
        glStencilFunc(GL_EQUAL, level, 0xff);
        glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
        glPushMatrix();
        glRotatef(2 * level + sinf(t / 9), 0, 0, 1);
        glRectf(90 * level, 30 * level, WIDTH - 90 * level, HEIGHT - 70 * level);
        glPopMatrix();
        write_color(GL_TRUE);
        glStencilFunc(GL_EQUAL, level + 1, 0xff);
        glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
        for (int i = 0; i < 20; i++) {
            random_color(.8f);
            textured_quad(i % 5 * 250 + 9 * level, i / 5 * 170 + 7 * level, 240, 160, .7f);
        }
    }
}

/* A game level: trilinear texture times light map, with fog, walls in no particular order. */
static void level_setup(void) {
    perspective();
    make_texture(512);
    glActiveTexture(GL_TEXTURE1);
    make_texture(64);
    glEnable(GL_FOG);
    glFogf(GL_FOG_DENSITY, .04f);
}

static void level(float t) {
    for (int i = 0; i < 150; i++) {
        float x = random01() * 24 - 12, y = random01() * 12 - 6, z = -5 - random01() * 15;
        glLoadIdentity();
        glTranslatef(x + sinf(t / 9), y, z);
        glRotatef(random01() * 120 - 60, i & 1, ~i & 1, 0);
        textured_quad(-2, -2, 4, 4, 2);
    }
}

/* 200,000 lit triangles a frame, sent one glVertex at a time. */
static void immediate_setup(void) { lit_torus(500, 200); }

static void immediate(float t) {
    spin(t);
    glBegin(GL_TRIANGLES);
    for (int i = 0; i < mesh.index_count; i++) {
        glNormal3fv(mesh.vertices[mesh.indices[i]].normal);
        glVertex3fv(mesh.vertices[mesh.indices[i]].position);
    }
    glEnd();
}

/* A CAD model: a million lit triangles from buffer objects. */
static void model_setup(void) { lit_torus(1000 * scale, 500); }
static void model(float t) { spin(t); draw_torus(); }

/* A wireframe of 40,000 triangles. */
static void wire_setup(void) { lit_torus(200, 100); glPolygonMode(GL_FRONT_AND_BACK, GL_LINE); }

/* 5,000 small draws, each after a change of matrix, colour and stencil state. */
static void draws_setup(void) { lit_torus(4, 3); glEnable(GL_STENCIL_TEST); glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE); }

static void draws(float t) {
    for (int i = 0; i < 5000 * scale; i++) {
        glLoadIdentity();
        glTranslatef(i % 100 * 1.4f - 70, i / 100 % 50 * 1.5f - 37, -90);
        glRotatef(t + i, 1, 1, 0);
        random_color(1);
        glStencilFuncSeparate(GL_FRONT_AND_BACK, GL_ALWAYS, i & 0xff, 0xff);
        draw_torus();
    }
}

/* GLSL: eight lights per pixel, in a loop, over a texture. */
static void attach(GLuint program, GLenum stage, const char *source) {
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

static void glsl_setup(void) {
    lit_torus(64, 32);
    make_texture(256);
    GLuint program = glCreateProgram();
    attach(program, GL_VERTEX_SHADER,
           "varying vec3 n, p; varying vec2 uv;"
           "void main() { n = gl_NormalMatrix * gl_Normal; p = (gl_ModelViewMatrix * gl_Vertex).xyz;"
           "  uv = gl_Vertex.xy; gl_Position = ftransform(); }");
    attach(program, GL_FRAGMENT_SHADER,
           "varying vec3 n, p; varying vec2 uv; uniform sampler2D paint; uniform int count; uniform vec3 lights[8];"
           "void main() { vec3 N = normalize(n), V = normalize(-p), sum = vec3(0.0), base = texture2D(paint, uv).rgb;"
           "  for (int i = 0; i < count; i++) { vec3 L = normalize(lights[i] - p); float d = dot(N, L);"
           "    if (d > 0.0) sum += base * d + pow(max(dot(N, normalize(L + V)), 0.0), 40.0); }"
           "  gl_FragColor = vec4(sum / 6.0, 1.0); }");
    glLinkProgram(program);
    glUseProgram(program);
    float lights[24];
    for (int i = 0; i < 24; i++) lights[i] = random01() * 8 - 4;
    glUniform1i(glGetUniformLocation(program, "count"), 8);
    glUniform3fv(glGetUniformLocation(program, "lights"), 8, lights);
}

const Scene drawing_scenes[] = {
    {"shadows", shadows_setup, shadows, 0},
    {"paths", flat, paths, 0},
    {"clips", clips_setup, clips, 0},
    {"level", level_setup, level, .scales_pixels = 1},
    {"immediate", immediate_setup, immediate, 0},
    {"model", model_setup, model, 0},
    {"wire", wire_setup, model, 0},
    {"draws", draws_setup, draws, 0},
    {"glsl", glsl_setup, model, 0},
    {0},
};
