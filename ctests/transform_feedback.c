/* Transform feedback. */
#include "check.h"

#include "programs.h"

static const char NUMBERED[] = "flat out int result; flat out ivec2 pair;"
                               "void main() { result = gl_VertexID + 100 * gl_InstanceID; pair = ivec2(result, -result);"
                               "  gl_Position = vec4(0, 0, 0, 1); }";

static const GLint *words_of(GLuint buffer) {
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    return glMapBuffer(GL_ARRAY_BUFFER, GL_READ_ONLY);
}

TEST(strips_and_loops_are_recorded_as_separate_primitives, DESKTOP) {
    use_recording_stages(NUMBERED, NULL);
    CHECK_WORDS(record(GL_TRIANGLES, GL_TRIANGLE_STRIP, 5, 10), 0, 1, 2, 2, 1, 3, 2, 3, 4, -1);
    CHECK_WORDS(record(GL_LINES, GL_LINE_LOOP, 3, 7), 0, 1, 1, 2, 2, 0, -1);
}

TEST(the_shortest_buffer_stops_recording_at_a_whole_primitive, DESKTOP) {
    use_stages(NUMBERED, NULL, NULL, (const char *[]){"result", "pair", NULL}, GL_SEPARATE_ATTRIBS);
    GLuint results = feedback_buffer(0, 20), pairs = feedback_buffer(1, 11), queries[2], generated, written;
    glGenQueries(2, queries);
    glEnable(GL_RASTERIZER_DISCARD);
    glBeginQuery(GL_PRIMITIVES_GENERATED, queries[0]);
    glBeginQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, queries[1]);
    glBeginTransformFeedback(GL_LINES);
    glDrawArraysInstanced(GL_LINES, 1, 2, 5);
    glEndTransformFeedback();
    glEndQuery(GL_PRIMITIVES_GENERATED);
    glEndQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
    glGetQueryObjectuiv(queries[0], GL_QUERY_RESULT, &generated);
    glGetQueryObjectuiv(queries[1], GL_QUERY_RESULT, &written);
    CHECK(generated == 5 && written == 2);
    CHECK_WORDS(words_of(results), 1, 2, 101, 102, -1);
    CHECK_WORDS(words_of(pairs), 1, -1, 2, -2, 101, -101, 102, -102, -1, -1, -1);
}

TEST(a_paused_object_keeps_its_place_while_another_records, DESKTOP | FRISKET) {
    GLuint program = use_recording_stages(NUMBERED, NULL), object, first = feedback_buffer(0, 4);
    glGenTransformFeedbacks(1, &object);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 7, 1);
    CHECK_ERROR(glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, object), GL_INVALID_OPERATION);
    CHECK_ERROR(glUseProgram(0), GL_INVALID_OPERATION);
    CHECK_ERROR(glDrawArrays(GL_LINES, 0, 2), GL_INVALID_OPERATION);
    glPauseTransformFeedback();
    glDrawArrays(GL_LINES, 0, 2);
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, object);
    CHECK_ERROR(glLinkProgram(program), GL_INVALID_OPERATION);
    CHECK_ERROR(glBeginTransformFeedback(GL_POINTS), GL_INVALID_OPERATION);
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 2, 3), 0, 1, -1);
    glUnmapBuffer(GL_TRANSFORM_FEEDBACK_BUFFER);
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, 0);
    glResumeTransformFeedback();
    glDrawTransformFeedback(GL_POINTS, object);
    glEndTransformFeedback();
    CHECK_WORDS(words_of(first), 7, 0, 1, -1);
}
