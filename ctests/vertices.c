/* Immediate mode, arrays and display lists, above all where batching could show. */
#include "check.h"

static const GLfloat corners[] = {0, 0, SIZE, 0, SIZE, SIZE, 0, SIZE};

TEST(batched_primitives_keep_their_own_colours_and_state, DESKTOP) {
    square(0, 0, 8, 0.5f, true);
    set_color(RED);
    square(8, 0, 8, 0.5f, true);
    glTranslatef(8, 0, 0);
    square(8, 0, 8, 0.5f, true);
    set_color(BLUE);
    CHECK(pixel(1, 1) == WHITE && pixel(9, 1) == RED && pixel(17, 1) == RED);
}

TEST(long_primitives_lose_no_vertex, DESKTOP) {
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
    glBegin(GL_TRIANGLES);
    for (int i = 0; i < 5 * SIZE * SIZE; i++) {
        int x = i % SIZE, y = i / SIZE % SIZE;
        if (i > 7000) glNormal3f(i, 0, 0);
        glVertex2f(x, y + 0.2f);
        glVertex2f(x + 1, y + 0.2f);
        glVertex2f(x + 0.5f, y + 1);
    }
    glEnd();
    GLubyte counts[SIZE * SIZE];
    glReadPixels(0, 0, SIZE, SIZE, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, counts);
    for (int i = 0; i < SIZE * SIZE; i++) CHECK_EQUAL(counts[i], 5);
}

TEST(a_list_uses_the_current_colour_until_it_sets_one, DESKTOP) {
    glNewList(1, GL_COMPILE);
    square(0, 0, 8, 0.5f, true);
    set_color(GREEN);
    square(8, 0, 8, 0.5f, true);
    glEndList();
    set_color(RED);
    glCallList(1);
    square(16, 0, 8, 0.5f, true);
    CHECK(pixel(1, 1) == RED && pixel(9, 1) == GREEN && pixel(17, 1) == GREEN);
}

TEST(a_primitive_may_span_lists, DESKTOP) {
    glNewList(1, GL_COMPILE);
    for (int i = 0; i < 4; i++) glVertex2fv(&corners[2 * i]);
    glEndList();
    glBegin(GL_QUADS);
    glCallList(1);
    glEnd();
    CHECK_EQUAL(pixel(5, 5), WHITE);
}

TEST(a_list_copies_the_arrays_that_it_draws, DESKTOP) {
    GLfloat copy[8];
    glVertexPointer(2, GL_FLOAT, 0, memcpy(copy, corners, sizeof copy));
    glEnableClientState(GL_VERTEX_ARRAY);
    glNewList(1, GL_COMPILE);
    glDrawElements(GL_QUADS, 4, GL_UNSIGNED_BYTE, (const GLubyte[]){0, 1, 2, 3});
    glEndList();
    memset(copy, 0, sizeof copy);
    CHECK_EQUAL(pixel(5, 5), CLEAR);
    glCallList(1);
    CHECK_EQUAL(pixel(5, 5), WHITE);
}

TEST(array_elements_are_converted_and_padded, DESKTOP) {
    glVertexPointer(2, GL_SHORT, 0, (GLshort[]){0, 0, 8, 0, 8, 8, 0, 8});
    glColorPointer(3, GL_UNSIGNED_BYTE, 0, (GLubyte[]){0, 255, 0, 0, 255, 0, 0, 255, 0, 0, 255, 0});
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY);
    glBegin(GL_QUADS);
    for (int i = 0; i < 4; i++) glArrayElement(i);
    glEnd();
    CHECK(pixel(7, 7) == GREEN && pixel(8, 7) == CLEAR);
}

TEST(gl_enable_switches_arrays_as_ext_vertex_array_says, DESKTOP) {
    glVertexPointer(2, GL_FLOAT, 0, corners);
    glEnable(GL_VERTEX_ARRAY);
    glDrawArrays(GL_QUADS, 0, 4);
    CHECK_EQUAL(pixel(5, 5), WHITE);
}

TEST(a_draw_keeps_the_buffer_contents_that_it_was_given, DESKTOP) {
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glBufferData(GL_ARRAY_BUFFER, 1 << 20, NULL, GL_STREAM_DRAW);
    glVertexPointer(2, GL_FLOAT, 0, NULL);
    glEnableClientState(GL_VERTEX_ARRAY);
    for (int x = 0; x < SIZE; x += 8) {
        const GLfloat quad[] = {x, 0, x + 4, 0, x + 4, 4, x, 4};
        glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof quad, quad);
        glDrawArrays(GL_QUADS, 0, 4);
    }
    for (int x = 0; x < SIZE; x += 8) CHECK(pixel(x + 1, 1) == WHITE && pixel(x + 5, 1) == CLEAR);
}

TEST(a_fragment_shader_sees_the_material_of_each_batched_primitive, DESKTOP | FRISKET) {
    use_program(NULL, "void main() { gl_FragColor = gl_FrontMaterial.diffuse; }");
    glNewList(1, GL_COMPILE_AND_EXECUTE);
    for (int i = 0; i < 2; i++) {
        glMaterialfv(GL_FRONT, GL_DIFFUSE, (const GLfloat[]){1 - i, i, 0, 1});
        square(8 * i, 0, 8, 0.5f, true);
    }
    glEndList();
    CHECK(pixel(1, 1) == RED && pixel(9, 1) == GREEN);
    glTranslatef(0, 8, 0);
    glCallList(1);
    CHECK(pixel(1, 9) == RED && pixel(9, 9) == GREEN);
}

TEST(colour_material_keeps_the_last_colour, DESKTOP) {
    GLfloat diffuse[4];
    glEnable(GL_COLOR_MATERIAL);
    set_color(GREEN);
    glDisable(GL_COLOR_MATERIAL);
    set_color(RED);
    glGetMaterialfv(GL_BACK, GL_DIFFUSE, diffuse);
    CHECK(diffuse[0] == 0 && diffuse[1] == 1);
}

/* Mesa loses the current colour. */
TEST(evaluators_make_vertices_without_changing_the_current_colour, DESKTOP | FRISKET) {
    glMap2f(GL_MAP2_VERTEX_3, 0, 1, 3, 2, 0, 1, 6, 2, (const GLfloat[]){0, 0, 0, 32, 0, 0, 0, 32, 0, 32, 32, 0});
    glMap2f(GL_MAP2_COLOR_4, 0, 1, 4, 1, 0, 1, 4, 1, (const GLfloat[]){0, 0, 1, 1});
    glEnable(GL_MAP2_VERTEX_3);
    glEnable(GL_MAP2_COLOR_4);
    glMapGrid2f(4, 0, 1, 4, 0, 1);
    glEvalMesh2(GL_FILL, 0, 2, 0, 4);
    square(40, 0, 8, 0.5f, true);
    CHECK(pixel(15, 31) == BLUE && pixel(16, 31) == CLEAR && pixel(41, 1) == WHITE);
}

TEST(selection_reports_names_and_overflow, DESKTOP) {
    GLuint records[5] = {0};
    glSelectBuffer(4, records);
    for (int hits = 1; hits <= 2; hits++) {
        glRenderMode(GL_SELECT);
        glPushName(7);
        square(-20, -20, 8, 0.5f, true);
        for (int i = 0; i < hits; i++) {
            glLoadName(8 + i);
            square(0, 0, 8, 0, true);
        }
        CHECK_EQUAL(glRenderMode(GL_RENDER), hits == 1 ? 1 : -1);
        CHECK(records[0] == 1 && records[1] == 0 && records[3] == 8 && records[4] == 0);
    }
    CHECK_EQUAL(pixel(1, 1), CLEAR);
}

/* C leaves the upper bits of a narrow argument's register to the caller. */
TEST(narrow_arguments_ignore_the_rest_of_their_register, DESKTOP) {
    typedef void Wide(unsigned, unsigned, unsigned, unsigned);
    Wide *volatile color = (Wide *)(void (*)(void))glColor4ub, *volatile vertex = (Wide *)(void (*)(void))glVertex4s;
    Wide *volatile mask = (Wide *)(void (*)(void))glColorMask;
    color(0x520003ff, 0x520003ff, 0x52000300, 0x520003ff);
    mask(0x7f000001, 0x7f000000, 0x7f000001, 0x7f000001);
    glBegin(GL_QUADS);
    for (int i = 0; i < 8; i += 2) vertex(0x12340000 | (int)corners[i], 0x80000000 | (int)corners[i + 1], 0x10000, 0x10001);
    glEnd();
    CHECK_EQUAL(pixel(SIZE - 1, SIZE - 1), RED);
}

TEST(a_listed_array_draw_leaves_the_current_colour_alone, DESKTOP | FRISKET) {
    glVertexPointer(2, GL_FLOAT, 0, (float[]){1.5f, 1.5f, 2.5f, 1.5f});
    glColorPointer(3, GL_FLOAT, 0, (float[]){1, 0, 0, 0, 0, 1});
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY);
    glNewList(1, GL_COMPILE);
    glDrawArrays(GL_POINTS, 0, 1);
    glDrawArrays(GL_POINTS, 1, 1);
    glRectf(8, 8, 12, 12);
    glEndList();
    set_color(GREEN);
    glCallList(1);
    glRectf(16, 16, 20, 20);
    CHECK(pixel(1, 1) == RED && pixel(2, 1) == BLUE && pixel(9, 9) == GREEN && pixel(17, 17) == GREEN);
}

/* So large an instance is shaded apart from the next one. */
TEST(the_first_of_several_large_instances_is_number_zero, DESKTOP) {
    use_program("#version 330\nflat out int instance;"
                "void main() { instance = gl_InstanceID; gl_Position = vec4(gl_InstanceID - 0.5, 0, 0, 1); gl_PointSize = 4.0; }",
                "#version 330\nflat in int instance; out vec4 color; void main() { color = vec4(1 - instance, instance, 0, 1); }");
    glEnable(GL_PROGRAM_POINT_SIZE);
    glDrawArraysInstanced(GL_POINTS, 0, 20000, 2);
    CHECK(pixel(SIZE / 4, SIZE / 2) == RED && pixel(3 * SIZE / 4, SIZE / 2) == GREEN);
}

/* Each way ends by covering the surface. */
static void draw_in_one_command(int way) {
    static const GLubyte indices[] = {0, 1, 2, 3};
    if (way == 0) glRectf(0, 0, SIZE, SIZE);
    if (way == 1) glDrawArrays(GL_QUADS, 0, 4);
    if (way == 2) glDrawElements(GL_QUADS, 4, GL_UNSIGNED_BYTE, indices);
    if (way == 3) glMultiDrawArrays(GL_QUADS, (GLint[]){0, 0}, (GLsizei[]){2, 4}, 2);
    if (way == 4)
        glMultiDrawElements(GL_QUADS, (GLsizei[]){2, 4}, GL_UNSIGNED_BYTE, (const void *[]){indices, indices}, 2);
}

TEST(a_list_keeps_a_draw_that_fails_while_it_is_compiled, DESKTOP) {
    GLuint incomplete;
    glGenFramebuffers(1, &incomplete);
    glVertexPointer(2, GL_FLOAT, 0, corners);
    glEnableClientState(GL_VERTEX_ARRAY);
    for (int way = 0; way < 5; way++) {
        glClear(GL_COLOR_BUFFER_BIT);
        glBindFramebuffer(GL_FRAMEBUFFER, incomplete);
        glNewList(1, GL_COMPILE_AND_EXECUTE);
        draw_in_one_command(way);
        glEndList();
        CHECK_EQUAL(glGetError(), GL_INVALID_FRAMEBUFFER_OPERATION);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        CHECK_ERROR(glCallList(1), GL_NO_ERROR);
        CHECK_EQUAL(pixel(5, 5), WHITE);
    }
}

TEST(a_draw_runs_once_while_it_is_compiled, DESKTOP) {
    glVertexPointer(2, GL_FLOAT, 0, corners);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
    glNewList(1, GL_COMPILE_AND_EXECUTE);
    for (int way = 0; way < 5; way++) draw_in_one_command(way);
    glEndList();
    CHECK_EQUAL(stencil_at(5, 9), 5);
    glCallList(1);
    CHECK_EQUAL(stencil_at(5, 9), 10);
}

/* Gives these bytes to an attribute by a command and from an array, and checks what it becomes. */
static void check_signed_bytes(const GLbyte bytes[4], const GLfloat wanted[4]) {
    GLfloat given[4], from_array[4], color[4];
    glVertexAttrib4Nbv(1, bytes);
    glGetVertexAttribfv(1, GL_CURRENT_VERTEX_ATTRIB, given);
    glVertexAttribPointer(2, 4, GL_BYTE, GL_TRUE, 0, bytes);
    glEnableVertexAttribArray(2);
    glArrayElement(0);
    glGetVertexAttribfv(2, GL_CURRENT_VERTEX_ATTRIB, from_array);
    glColor4bv(bytes);
    glGetFloatv(GL_CURRENT_COLOR, color);
    for (int i = 0; i < 4; i++) CHECK(given[i] == wanted[i] && from_array[i] == wanted[i] && color[i] == wanted[i]);
}

TEST(a_signed_normalized_zero_stays_zero, DESKTOP | FRISKET) {
    check_signed_bytes((GLbyte[]){0, 127, -127, -128}, (GLfloat[]){0, 1, -1, -1});
    GLfloat values[4];
    glNormal3s(0, 32767, -32767);
    glGetFloatv(GL_CURRENT_NORMAL, values);
    CHECK(values[0] == 0 && values[1] == 1 && values[2] == -1);
    glVertexAttribP4ui(1, GL_INT_2_10_10_10_REV, GL_TRUE, 511 << 10);
    glGetVertexAttribfv(1, GL_CURRENT_VERTEX_ATTRIB, values);
    CHECK(values[0] == 0 && values[1] == 1 && values[3] == 0);
    glFogiv(GL_FOG_COLOR, (GLint[]){0, INT32_MAX, 0, 0});
    glGetFloatv(GL_FOG_COLOR, values);
    CHECK(values[0] == 0 && values[1] == 1);
}

TEST(a_signed_normalized_zero_is_not_zero_in_opengl_2, DESKTOP | FRISKET | VERSION_2) {
    check_signed_bytes((GLbyte[]){0, 127, -127, -128}, (GLfloat[]){1 / 255.f, 1, -253 / 255.f, -1});
}
