/* A lit ring and ball that come out black, with no GL error. docs/debugging.md finds the line. */
#include "common.h"

#include <stddef.h>

static const char vertex[] = "#version 120\n"
                             "varying vec3 normal, position;\n"
                             "void main() {\n"
                             "    normal = gl_NormalMatrix * gl_Normal;\n"
                             "    position = vec3(gl_ModelViewMatrix * gl_Vertex);\n"
                             "    gl_Position = ftransform();\n"
                             "}\n";

static const char fragment[] = "#version 120\n"
                               "varying vec3 normal, position;\n"
                               "uniform vec3 tint;\n"
                               "void main() {\n"
                               "    vec3 to_eye = -position;\n"
                               "    float facing = dot(normalize(normal), to_eye);\n"
                               "    float rim = sqrt(1.0 - facing * facing);\n"
                               "    gl_FragColor = vec4(tint * facing + 0.3 * rim, 1.0);\n"
                               "}\n";

int main(int argc, char **argv) {
    open_context(EGL_OPENGL_API);
    start_scene();

    GLuint program = glCreateProgram();
    const char *sources[] = {vertex, fragment};
    for (int stage = 0; stage < 2; stage++) {
        GLuint shader = glCreateShader(stage ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 1, &sources[stage], NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glLinkProgram(program);
    glUseProgram(program);

    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "ring");
    glUniform3f(glGetUniformLocation(program, "tint"), 1, 0.55f, 0.15f);
    draw_torus(1.8f, 0.3f);
    glPopDebugGroup();

    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "ball");
    glUniform3f(glGetUniformLocation(program, "tint"), 0.2f, 0.5f, 0.9f);
    draw_sphere(1.1f);
    glPopDebugGroup();
    return save_picture(argc, argv);
}
