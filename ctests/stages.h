/* Programs of GLSL 4.50, and storage buffers as the way to read their results. */
#pragma once

#include "programs.h"

typedef struct {
    const char *vertex, *control, *evaluation, *geometry, *fragment, *compute;
} Sources;

/* Links and uses the stages that are given. `captured` ends with a null, or is one. */
static inline GLuint use_450(Sources given, const char *const *captured) {
    const char *sources[] = {given.vertex, given.control, given.evaluation, given.geometry, given.fragment, given.compute};
    const GLenum types[] = {GL_VERTEX_SHADER,   GL_TESS_CONTROL_SHADER, GL_TESS_EVALUATION_SHADER,
                            GL_GEOMETRY_SHADER, GL_FRAGMENT_SHADER,     GL_COMPUTE_SHADER};
    GLuint program = glCreateProgram();
    char log[1000] = "";
    for (int i = 0; i < COUNT(types); i++) {
        if (!sources[i]) continue;
        GLuint shader = glCreateShader(types[i]);
        glShaderSource(shader, 2, (const char *[]){"#version 450 compatibility\n", sources[i]}, NULL);
        glCompileShader(shader);
        glGetShaderInfoLog(shader, sizeof log, NULL, log);
        fputs(log, stderr);
        glAttachShader(program, shader);
    }
    int count = 0;
    while (captured && captured[count]) count++;
    glTransformFeedbackVaryings(program, count, captured, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    if (!program_parameter(program, GL_LINK_STATUS)) fail(__FILE__, __LINE__, "%s", log);
    glUseProgram(program);
    return program;
}

#define STORAGE "layout(std430, binding = 0) coherent buffer Words { int words[]; };"

/* Binds a new buffer of so many zeros as `STORAGE`. */
static inline GLuint storage_buffer(int words) {
    GLuint buffer;
    glCreateBuffers(1, &buffer);
    glNamedBufferData(buffer, 4 * words, NULL, GL_DYNAMIC_COPY);
    glClearNamedBufferData(buffer, GL_R32I, GL_RED_INTEGER, GL_INT, NULL);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
    return buffer;
}

/* The words stay mapped. */
static inline const GLint *stored_words(GLuint buffer) {
    glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    CHECK_EQUAL(glGetError(), GL_NO_ERROR);
    return glMapNamedBuffer(buffer, GL_READ_ONLY);
}
