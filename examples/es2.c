/* OpenGL ES 2.0 with no window: one shader cuts holes in a stencil mask, and another paints through it. */
#include "common.h"

#include <stddef.h>

static void draw_with(const char *fragment) {
    const char *sources[] = {"attribute vec2 corner; varying vec2 at;"
                             "void main() { at = corner * vec2(4, 3); gl_Position = vec4(corner, 0, 1); }",
                             fragment};
    GLuint program = glCreateProgram();
    for (int stage = 0; stage < 2; stage++) {
        GLuint shader = glCreateShader(stage ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 1, &sources[stage], NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glBindAttribLocation(program, 0, "corner");
    glLinkProgram(program);
    glUseProgram(program);
    static const GLfloat corners[] = {-1, -1, 1, -1, -1, 1, 1, 1};
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, corners);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

int main(int argc, char **argv) {
    open_context(EGL_OPENGL_ES_API);
    glClear(GL_COLOR_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glEnable(GL_STENCIL_TEST);

    glStencilFunc(GL_ALWAYS, 1, 0xff);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    draw_with("precision mediump float; varying vec2 at;"
              "void main() {"
              "    if (length(fract(at * 2.0) - 0.5) < 0.5 - 0.09 * length(at)) discard;"
              "    gl_FragColor = vec4(0.09, 0.11, 0.16, 1);"
              "}");

    glStencilFunc(GL_EQUAL, 0, 0xff);
    draw_with("precision mediump float; varying vec2 at;"
              "void main() { gl_FragColor = vec4(0.6 + 0.1 * at.x, 0.6, 0.5 - 0.1 * at.x, 1); }");
    return save_picture(argc, argv);
}
