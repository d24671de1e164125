/* Programs of several stages, and transform feedback as the way to read their exact results. */
#pragma once

#include "check.h"

static inline GLint program_parameter(GLuint program, GLenum name) {
    GLint value = -1;
    glGetProgramiv(program, name, &value);
    return value;
}

typedef struct {
    const char *vertex, *control, *evaluation, *geometry, *fragment, *compute;
} Sources;

/* Links and uses the stages that are given. `captured` ends with a null, or is one. */
static inline GLuint use_sources(const char *version, Sources given, const char *const *captured, GLenum mode) {
    const char *sources[] = {given.vertex, given.control, given.evaluation, given.geometry, given.fragment, given.compute};
    const GLenum types[] = {GL_VERTEX_SHADER,   GL_TESS_CONTROL_SHADER, GL_TESS_EVALUATION_SHADER,
                            GL_GEOMETRY_SHADER, GL_FRAGMENT_SHADER,     GL_COMPUTE_SHADER};
    GLuint program = glCreateProgram();
    char log[1000] = "";
    for (int i = 0; i < COUNT(types); i++) {
        if (!sources[i]) continue;
        GLuint shader = glCreateShader(types[i]);
        glShaderSource(shader, 2, (const char *[]){version, sources[i]}, NULL);
        glCompileShader(shader);
        glGetShaderInfoLog(shader, sizeof log, NULL, log);
        fputs(log, stderr);
        glAttachShader(program, shader);
    }
    int count = 0;
    while (captured && captured[count]) count++;
    glTransformFeedbackVaryings(program, count, captured, mode);
    glLinkProgram(program);
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    if (!program_parameter(program, GL_LINK_STATUS)) fail(__FILE__, __LINE__, "%s", log);
    glUseProgram(program);
    return program;
}

static inline GLuint use_stages(const char *vertex, const char *geometry, const char *fragment, const char *const *captured,
                                GLenum mode) {
    Sources sources = {.vertex = vertex, .geometry = geometry, .fragment = fragment};
    return use_sources("#version 330 compatibility\n", sources, captured, mode);
}

/* Captures the output `result`. */
static inline GLuint use_recording_stages(const char *vertex, const char *geometry) {
    return use_stages(vertex, geometry, NULL, (const char *[]){"result", NULL}, GL_INTERLEAVED_ATTRIBS);
}

/* Binds a new buffer of so many words, each -1. */
static inline GLuint feedback_buffer(GLuint index, int words) {
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, index, buffer);
    glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, 4 * words, NULL, GL_STREAM_READ);
    memset(glMapBuffer(GL_TRANSFORM_FEEDBACK_BUFFER, GL_WRITE_ONLY), 0xff, 4 * words);
    glUnmapBuffer(GL_TRANSFORM_FEEDBACK_BUFFER);
    return buffer;
}

/* Records a draw with no arrays, and gives the words, which stay mapped. */
static inline const GLint *record(GLenum primitive, GLenum mode, int vertices, int words) {
    feedback_buffer(0, words);
    glBeginTransformFeedback(primitive);
    glDrawArrays(mode, 0, vertices);
    glEndTransformFeedback();
    CHECK_EQUAL(glGetError(), GL_NO_ERROR);
    return glMapBuffer(GL_TRANSFORM_FEEDBACK_BUFFER, GL_READ_ONLY);
}

#define CHECK_WORDS(words, ...)                                              \
    do {                                                                     \
        const GLint *all_ = (words), wanted_[] = {__VA_ARGS__};              \
        for (int n_ = 0; n_ < COUNT(wanted_); n_++) CHECK_EQUAL(all_[n_], wanted_[n_]); \
    } while (0)
