/* Sloppy and impossible input gives an error or nothing, and leaves the context usable. */
#include "check.h"

#include <limits.h>
#include <math.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

static void check_still_draws(void) {
    set_color(GREEN);
    cover();
    CHECK_EQUAL(pixel(5, 5), GREEN);
}

TEST(indices_and_offsets_outside_a_buffer_stay_inside_it, DESKTOP | FRISKET) {
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glBufferData(GL_ARRAY_BUFFER, 24, NULL, GL_STATIC_DRAW);
    glEnableClientState(GL_VERTEX_ARRAY);
    const uintptr_t offsets[] = {0, 23, 24, 1u << 31, UINTPTR_MAX};
    for (int i = 0; i < COUNT(offsets); i++) {
        glVertexPointer(4, GL_DOUBLE, i % 2 ? INT_MAX : 0, (void *)offsets[i]);
        glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, (const GLuint[]){0, 1u << 31, UINT_MAX});
        glDrawArrays(GL_TRIANGLES, INT_MAX - 1, 3);
        glArrayElement(INT_MAX);
    }
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 1);
    for (int i = 0; i < COUNT(offsets); i++) glDrawElements(GL_TRIANGLES, INT_MAX, GL_UNSIGNED_SHORT, (void *)offsets[i]);
    CHECK_ERROR(glBufferSubData(GL_ARRAY_BUFFER, INTPTR_MAX, INTPTR_MAX, offsets), GL_INVALID_VALUE);
    CHECK_ERROR(glMapBufferRange(GL_ARRAY_BUFFER, 20, 5, GL_MAP_READ_BIT), GL_INVALID_VALUE);
    check_still_draws();
}

TEST(pixels_outside_a_pixel_buffer_are_refused, DESKTOP | FRISKET) {
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 1);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 1);
    glBufferData(GL_PIXEL_PACK_BUFFER, 16, NULL, GL_STREAM_READ);
    CHECK_ERROR(glReadPixels(0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, NULL), GL_NO_ERROR);
    CHECK_ERROR(glReadPixels(0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, (void *)1), GL_INVALID_OPERATION);
    CHECK_ERROR(glReadPixels(0, 0, INT_MAX, INT_MAX, GL_RGBA, GL_FLOAT, NULL), GL_INVALID_OPERATION);
    CHECK_ERROR(glDrawPixels(1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)UINTPTR_MAX), GL_INVALID_OPERATION);
    glPixelStorei(GL_UNPACK_SKIP_IMAGES, INT_MAX);
    glPixelStorei(GL_UNPACK_IMAGE_HEIGHT, INT_MAX);
    glPixelStorei(GL_UNPACK_ROW_LENGTH, INT_MAX);
    CHECK_ERROR(glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA, 1, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL), GL_INVALID_OPERATION);
}

TEST(null_pointers_are_never_followed, DESKTOP | FRISKET) {
    glVertex3fv(NULL);
    glMaterialfv(GL_FRONT, GL_DIFFUSE, NULL);
    glGetIntegerv(GL_VIEWPORT, NULL);
    glGenTextures(4, NULL);
    glDeleteBuffers(4, NULL);
    glCallLists(4, GL_INT, NULL);
    glDrawPixels(4, 4, GL_RGBA, GL_FLOAT, NULL);
    glReadPixels(0, 0, 4, 4, GL_RGBA, GL_FLOAT, NULL);
    glPolygonStipple(NULL);
    glEnableClientState(GL_VERTEX_ARRAY);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_BYTE, NULL);
    check_still_draws();
}

TEST(offsets_with_no_buffer_bound_are_never_followed, DESKTOP | FRISKET) {
    glInterleavedArrays(GL_T2F_V3F, 0, NULL);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_BYTE, (void *)12);
    glBegin(GL_POINTS);
    glArrayElement(1000);
    glEnd();
    glPixelStorei(GL_PACK_SKIP_ROWS, 1000);
    glReadPixels(0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, (void *)64);
    glPixelStorei(GL_PACK_SKIP_ROWS, 0);
    GLuint query;
    glGenQueries(1, &query);
    glBeginQuery(GL_SAMPLES_PASSED, query);
    glEndQuery(GL_SAMPLES_PASSED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, (GLuint *)16);
    check_still_draws();
}

/* A copy that starts so many bytes past an aligned address, and lasts until the next. */
static void *misaligned(int offset, const void *values, size_t size) {
    static _Alignas(16) char bytes[256];
    return memcpy(bytes + offset, values, size);
}
#define MISALIGNED(offset, ...) misaligned(offset, __VA_ARGS__, sizeof(__VA_ARGS__))

TEST(misaligned_uniforms_are_read, DESKTOP) {
    GLuint program = use_program(NULL, "#version 400\nuniform vec4 f; uniform dvec4 d; out vec4 color;"
                                       "void main() { color = f + vec4(d); }");
    GLint f = glGetUniformLocation(program, "f"), d = glGetUniformLocation(program, "d");
    GLfloat floats[4];
    GLdouble doubles[4];
    glUniform4fv(f, 1, MISALIGNED(1, (GLfloat[]){1, 2, 3, 4}));
    glNewList(1, GL_COMPILE);
    glUniform4dv(d, 1, MISALIGNED(4, (GLdouble[]){5, 6, 7, 8}));
    glEndList();
    glCallList(1);
    glGetUniformfv(program, f, floats);
    glGetUniformdv(program, d, doubles);
    for (int i = 0; i < 4; i++) CHECK(floats[i] == 1 + i && doubles[i] == 5 + i);
}

TEST(misaligned_names_strings_and_points_are_read_and_written, DESKTOP) {
    GLuint names[2], shader = glCreateShader(GL_VERTEX_SHADER);
    void *odd = MISALIGNED(1, (GLuint[]){0, 0});
    glCreateBuffers(2, odd);
    memcpy(names, odd, sizeof names);
    CHECK(glIsBuffer(names[0]) && glIsBuffer(names[1]));
    glDeleteBuffers(2, odd);
    CHECK(!glIsBuffer(names[0]) && !glIsBuffer(names[1]));

    char source[8] = "";
    glShaderSource(shader, 2, MISALIGNED(3, (const char *[]){"ab", "cd"}), NULL);
    glGetShaderSource(shader, sizeof source, NULL, source);
    CHECK(!strcmp(source, "abcd"));

    GLfloat point[3] = {0};
    glMap1d(GL_MAP1_VERTEX_3, 0, 1, 3, 1, MISALIGNED(4, (GLdouble[]){1, 2, 3}));
    glGetMapfv(GL_MAP1_VERTEX_3, GL_COEFF, point);
    CHECK(point[0] == 1 && point[2] == 3);
}

TEST(wild_numbers_take_bounded_time, DESKTOP | FRISKET) {
    const float wild[] = {NAN, INFINITY, -INFINITY, 3e38f, -1e20f, 1e-40f, 0, 30};
    for (GLenum mode = GL_POINTS; mode <= GL_POLYGON; mode++) {
        glBegin(mode);
        for (int i = 0; i < 512; i++) glVertex4f(wild[i % 8], wild[i / 8 % 8], wild[i / 3 % 8], wild[i / 64]);
        glEnd();
    }
    for (int i = 0; i < COUNT(wild); i++) {
        glWindowPos2f(wild[i], 1);
        glPixelZoom(wild[(i + 3) % 8], wild[(i + 4) % 8]);
        glCopyPixels(INT_MIN, -5, INT_MAX, INT_MAX, GL_COLOR);
        glCopyPixels(-5, -5, INT_MAX, INT_MAX, GL_COLOR);
        glBitmap(8, 1, wild[i], 0, wild[i], 0, (const GLubyte[]){0xff});
    }
    glBlitFramebuffer(INT_MIN, INT_MIN, INT_MAX, INT_MAX, INT_MAX, INT_MIN, INT_MIN, INT_MAX, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    glDeleteLists(1, INT_MAX);
    check_still_draws();
}

TEST(a_mesh_with_no_vertices_takes_no_time, DESKTOP | FRISKET) {
    glEvalMesh1(GL_LINE, INT_MIN, INT_MAX);
    for (GLenum mode = GL_POINT; mode <= GL_FILL; mode++) glEvalMesh2(mode, 0, INT_MAX, 0, INT_MAX);
    glEnable(GL_MAP2_VERTEX_3);
    for (GLenum mode = GL_POINT; mode <= GL_FILL; mode++) {
        glEvalMesh2(mode, 1, 0, INT_MIN, INT_MAX);
        glEvalMesh2(mode, INT_MIN, INT_MAX, 1, 0);
    }
    check_still_draws();
}

TEST(lists_that_call_themselves_end, DESKTOP | FRISKET) {
    glNewList(1, GL_COMPILE);
    for (int i = 0; i < 3; i++) glCallList(1);
    glEndList();
    glCallList(1);
    check_still_draws();
}

TEST(new_storage_reads_as_zero, DESKTOP | FRISKET) {
    GLubyte bytes[16 * 16 * 4], zeros[sizeof bytes] = {0};
    GLuint used = flat_texture(16, WHITE);
    glDeleteTextures(1, &used);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 16, 16, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, memset(bytes, 1, sizeof bytes));
    CHECK(!memcmp(bytes, zeros, sizeof bytes));
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glBufferData(GL_ARRAY_BUFFER, sizeof bytes, memset(bytes, 1, sizeof bytes), GL_STATIC_DRAW);
    glBufferData(GL_ARRAY_BUFFER, sizeof bytes, NULL, GL_STATIC_DRAW);
    glGetBufferSubData(GL_ARRAY_BUFFER, 0, sizeof bytes, bytes);
    CHECK(!memcmp(bytes, zeros, sizeof bytes));
}

TEST(commands_outside_the_advertised_versions_raise_an_error, DESKTOP | FRISKET) {
    extern void glSpecializeShader(GLuint, const char *, GLuint, const GLuint *, const GLuint *);
    CHECK(freopen("/dev/null", "w", stderr));
    CHECK_ERROR(glSpecializeShader(1, "main", 0, NULL, NULL), GL_INVALID_OPERATION);
    CHECK(eglGetProcAddress("glSpecializeShader") == NULL && eglGetProcAddress("glStencilOpSeparate") != NULL);
}

/* Lets the process map only this much more. */
static void cap_memory(size_t extra) {
    size_t pages = 0;
    FILE *statm = fopen("/proc/self/statm", "r");
    CHECK(statm && fscanf(statm, "%zu", &pages) == 1);
    fclose(statm);
    const struct rlimit limit = {pages * sysconf(_SC_PAGESIZE) + extra, RLIM_INFINITY};
    CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
}

TEST(failed_allocations_keep_the_old_contents, DESKTOP | FRISKET | NATIVE) {
    check_still_draws();
    flat_texture(2, BLUE);
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glBufferData(GL_ARRAY_BUFFER, 4, "old", GL_STATIC_DRAW);
    glBindRenderbuffer(GL_RENDERBUFFER, 0);
    glBindRenderbufferEXT(GL_RENDERBUFFER, 1);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 3, 3);
    cap_memory(200 << 20);

    CHECK_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 16384, 16384, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL), GL_OUT_OF_MEMORY);
    CHECK_ERROR(glBufferData(GL_ARRAY_BUFFER, 1 << 30, NULL, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
    CHECK_ERROR(glBufferData(GL_ARRAY_BUFFER, INTPTR_MAX, NULL, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
    CHECK_ERROR(glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 16384, 16384), GL_OUT_OF_MEMORY);
    CHECK_ERROR(glGenLists(INT_MAX), GL_OUT_OF_MEMORY);

    char contents[4];
    GLint width;
    glGetBufferSubData(GL_ARRAY_BUFFER, 0, 4, contents);
    glGetRenderbufferParameteriv(GL_RENDERBUFFER, GL_RENDERBUFFER_WIDTH, &width);
    glEnable(GL_TEXTURE_2D);
    set_color(WHITE);
    cover();
    CHECK(!strcmp(contents, "old") && width == 3 && pixel(5, 5) == BLUE);
}

/* Each relative address chooses among all the constants, so this comes to some fifty million instructions. */
TEST(a_short_program_that_becomes_a_huge_kernel_is_out_of_memory, DESKTOP | FRISKET | NATIVE) {
    static char source[1 << 17];
    char *end = source + sprintf(source, "!!ARBvp1.0 ADDRESS a; TEMP t; PARAM c[2000] = {0");
    for (int n = 1; n < 2000; n++) end += sprintf(end, ",%d", n);
    end += sprintf(end, "}; MOV t, vertex.position;");
    for (int n = 0; n < 2000; n++) end += sprintf(end, "ARL a.x, t.x; MAD t, c[a.x], c[a.x + 1], c[a.x + 2];");
    end += sprintf(end, "MOV result.position, t; END");
    check_still_draws();
    CHECK_ERROR(glProgramStringARB(GL_VERTEX_PROGRAM_ARB, GL_PROGRAM_FORMAT_ASCII_ARB, end - source, source), GL_NO_ERROR);
    cap_memory(200 << 20);
    glEnable(GL_VERTEX_PROGRAM_ARB);
    CHECK_ERROR((cover(), glFinish()), GL_OUT_OF_MEMORY);
    glDisable(GL_VERTEX_PROGRAM_ARB);
    check_still_draws();
}

TEST(a_very_wide_rectangle_needs_no_more_memory_than_its_image, DESKTOP | FRISKET | NATIVE) {
    enum { BYTES = 1 << 22, MARKED = 100000 };
    GLubyte *bytes = calloc(BYTES, 1);
    bytes[MARKED] = 0xff;
    check_still_draws();
    /* The bitmap's image takes 256 MB. A whole row of scratch for either command would take 128 MB more. */
    cap_memory(360 << 20);
    set_color(RED);
    glWindowPos2i(0, 0);
    CHECK_ERROR(glBitmap(INT_MAX, 1, 0, 0, 0, 0, bytes), GL_OUT_OF_MEMORY);
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 3);
    glBitmap(8 * BYTES - 3, 1, 8 * MARKED - 4, 0, 0, 0, bytes);
    CHECK(pixel(0, 0) == GREEN && pixel(1, 0) == RED && pixel(8, 0) == RED && pixel(9, 0) == GREEN);
    glWindowPos2i(4 - MARKED, 1);
    glDrawPixels(BYTES - 3, 1, GL_LUMINANCE, GL_UNSIGNED_BYTE, bytes);
    CHECK(pixel(0, 1) == 0xff && pixel(1, 1) == WHITE && pixel(2, 1) == 0xff);
    free(bytes);
}

TEST(a_list_that_runs_out_of_memory_keeps_its_old_commands, DESKTOP | FRISKET | NATIVE) {
    check_still_draws();
    glNewList(1, GL_COMPILE);
    glStencilMask(7);
    glEndList();
    cap_memory(100 << 20);
    glNewList(1, GL_COMPILE);
    for (int i = 0; i < 6 << 20; i++) glVertex2i(i, i);
    glEndList();
    CHECK_EQUAL(glGetError(), GL_OUT_OF_MEMORY);
    glCallList(1);
    CHECK_EQUAL(integer(GL_STENCIL_WRITEMASK), 7);
    check_still_draws();
}

TEST(many_small_objects_run_out_of_memory_and_nothing_worse, DESKTOP | FRISKET | NATIVE) {
    check_still_draws();
    cap_memory(30 << 20);
    GLuint name = 0;
    do glBindTexture(GL_TEXTURE_2D, ++name);
    while (glGetError() == GL_NO_ERROR);
    CHECK(name > 1000 && !glIsTexture(name));
    CHECK_ERROR(glBindTexture(GL_TEXTURE_2D, 1), GL_NO_ERROR);
    while (--name) glDeleteTextures(1, &name);
}

TEST(a_short_shader_that_outgrows_memory_fails_to_compile, DESKTOP | FRISKET | NATIVE) {
    char source[2000] = "#define M0 gl_FragColor += gl_Color;\n", log[400];
    for (int i = 0; i < 18; i++) sprintf(source + strlen(source), "#define M%d M%d M%d\n", i + 1, i, i);
    const char *whole = strcat(source, "void main() { M18 }");
    GLuint shader = glCreateShader(GL_FRAGMENT_SHADER);
    glShaderSource(shader, 1, &whole, NULL);
    check_still_draws();
    cap_memory(60 << 20);
    glCompileShader(shader);
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    CHECK(strstr(log, "not enough memory"));
    check_still_draws();
}

TEST(a_draw_whose_inlined_shader_outgrows_memory_is_refused, DESKTOP | FRISKET | NATIVE) {
    char source[2000] = "float f0(float x) { return sin(x); }\n";
    for (int i = 0; i < 16; i++) sprintf(source + strlen(source), "float f%d(float x) { return f%d(f%d(x)); }\n", i + 1, i, i);
    check_still_draws();
    use_program(NULL, strcat(source, "void main() { gl_FragColor = vec4(f16(gl_FragCoord.x)); }"));
    cap_memory(20 << 20);
    CHECK_ERROR((cover(), glFinish()), GL_OUT_OF_MEMORY);
    glUseProgram(0);
    check_still_draws();
}

TEST(a_bad_parameter_name_reads_no_more_than_one_value, DESKTOP | FRISKET) {
    size_t page = sysconf(_SC_PAGESIZE);
    char *pages = aligned_alloc(page, 2 * page);
    CHECK(pages && !mprotect(pages + page, page, PROT_NONE));
    GLfloat *last = (GLfloat *)(pages + page) - 1;
    *last = 1;
    CHECK_ERROR(glFogfv(GL_TEXTURE_ENV_COLOR, last), GL_INVALID_ENUM);
    CHECK_ERROR(glLightModelfv(GL_DIFFUSE, last), GL_INVALID_ENUM);
    CHECK_ERROR(glLightfv(GL_LIGHT0, GL_FOG_COLOR, last), GL_INVALID_ENUM);
    CHECK_ERROR(glTexParameterfv(GL_TEXTURE_2D, GL_POSITION, last), GL_INVALID_ENUM);
    CHECK_ERROR(glPointParameterfv(GL_TEXTURE_BORDER_COLOR, last), GL_INVALID_ENUM);
    CHECK(!mprotect(pages + page, page, PROT_READ | PROT_WRITE));
    free(pages);
}
