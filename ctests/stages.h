/* Programs of GLSL 4.50, and storage buffers as the way to read their results. */
#pragma once

#include "programs.h"

static inline GLuint use_450(Sources sources, const char *const *captured) {
    return use_sources("#version 450 compatibility\n", sources, captured, GL_INTERLEAVED_ATTRIBS);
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
