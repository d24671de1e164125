/* Program binaries, which programs keep on disk from one release to the next. */
#include "check.h"

#include "programs.h"

enum { FORMAT = 0x4652534b };

/* Never change this: it stands for the files that users have. */
static const char VERSION_1[] =
    "FRISKETP" "\1\0\0\0" "\2\0\0\0"
    "\61\213\0\0" "\2\0\0\0"
    "\15\0\0\0" "#version 330\n"
    "\141\0\0\0" "in vec4 at; uniform int u = 5; flat out int result; void main() { gl_Position = at; result = u; }"
    "\60\213\0\0" "\1\0\0\0"
    "\106\0\0\0" "#version 330\nout vec4 color; void main() { color = vec4(0, 1, 0, 1); }"
    "\1\0\0\0" "\2\0\0\0" "at" "\11\0\0\0"
    "\1\0\0\0" "\5\0\0\0" "color" "\2\0\0\0" "\0\0\0\0"
    "\1\0\0\0" "\6\0\0\0" "result" "\1\0\0\0"
    "\323\224\23\141";

/* Nor this. */
static const char VERSION_2_SEPARABLE[] =
    "FRISKETP" "\2\0\0\0" "\1\0\0\0"
    "\60\213\0\0" "\1\0\0\0"
    "\106\0\0\0" "#version 410\nout vec4 color; void main() { color = vec4(0, 1, 0, 1); }"
    "\0\0\0\0" "\0\0\0\0" "\0\0\0\0" "\0\0\0\0" "\1\0\0\0"
    "\71\41\26\45";

static GLuint load(const void *binary, int length) {
    GLuint program = glCreateProgram();
    CHECK_ERROR(glProgramBinary(program, FORMAT, binary, length), GL_NO_ERROR);
    return program;
}

TEST(a_binary_of_version_1_loads_with_its_bindings, DESKTOP | FRISKET) {
    CHECK_EQUAL(integer(GL_PROGRAM_BINARY_FORMATS), FORMAT);
    GLuint program = load(VERSION_1, sizeof VERSION_1 - 1);
    CHECK_EQUAL(glGetAttribLocation(program, "at"), 9);
    CHECK_EQUAL(glGetFragDataLocation(program, "color"), 2);
    CHECK_EQUAL(program_parameter(program, GL_TRANSFORM_FEEDBACK_BUFFER_MODE), GL_SEPARATE_ATTRIBS);
    glUseProgram(program);
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 1, 1), 5);
}

TEST(a_binary_of_version_2_loads_as_separable, DESKTOP | FRISKET) {
    GLuint program = load(VERSION_2_SEPARABLE, sizeof VERSION_2_SEPARABLE - 1);
    CHECK(program_parameter(program, GL_LINK_STATUS));
    CHECK(program_parameter(program, GL_PROGRAM_SEPARABLE));
}

TEST(a_binary_holds_what_was_linked_and_not_what_changed_later, DESKTOP | FRISKET) {
    GLuint program = use_recording_stages("uniform int u = 3; flat out int result; void main() { result = u; }", NULL), shader;
    glUniform1i(glGetUniformLocation(program, "u"), 4);
    glGetAttachedShaders(program, 1, NULL, &shader);
    glShaderSource(shader, 1, (const char *[]){"nonsense"}, NULL);
    glTransformFeedbackVaryings(program, 0, NULL, GL_INTERLEAVED_ATTRIBS);
    char binary[1000];
    GLsizei length = program_parameter(program, GL_PROGRAM_BINARY_LENGTH);
    GLenum format;
    CHECK_ERROR(glGetProgramBinary(program, length - 1, NULL, &format, binary), GL_INVALID_OPERATION);
    glGetProgramBinary(program, sizeof binary, &length, &format, binary);
    glUseProgram(load(binary, length));
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 1, 1), 3);
}

TEST(a_damaged_or_shortened_binary_fails_to_link, DESKTOP | FRISKET) {
    char binary[sizeof VERSION_1 - 1];
    for (int i = 0; i < COUNT(binary); i++) {
        memcpy(binary, VERSION_1, sizeof binary);
        CHECK(!program_parameter(load(binary, i), GL_LINK_STATUS));
        binary[i] ^= 1 << i % 8;
        CHECK(!program_parameter(load(binary, sizeof binary), GL_LINK_STATUS));
    }
    CHECK_ERROR(glProgramBinary(glCreateProgram(), FORMAT + 1, VERSION_1, sizeof binary), GL_INVALID_ENUM);
}
