/* Program pipelines, subroutines, double uniforms and program interface queries. */
#include "check.h"

#include "programs.h"

static GLuint separate(GLenum type, const char *source) {
    GLuint program = glCreateShaderProgramv(type, 2, (const char *[]){"#version 450 compatibility\n", source});
    char log[1000] = "";
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    if (!program_parameter(program, GL_LINK_STATUS)) fail(__FILE__, __LINE__, "%s", log);
    return program;
}

static GLuint bind_pipeline(GLuint vertex, GLuint fragment) {
    GLuint pipeline;
    glCreateProgramPipelines(1, &pipeline);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, vertex);
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment);
    glBindProgramPipeline(pipeline);
    return pipeline;
}

static uint32_t drawn(void) {
    cover();
    CHECK_EQUAL(glGetError(), GL_NO_ERROR);
    return pixel(1, 1);
}

static const char TINTING[] = "layout(location = 0) uniform vec4 tint; layout(location = 3) out vec4 sent;"
                              "void main() { gl_Position = ftransform(); sent = tint; }";
static const char ADDING[] = "layout(location = 0) uniform vec4 tint; layout(location = 3) in vec4 got;"
                             "void main() { gl_FragColor = got + tint; }";

TEST(each_program_of_a_pipeline_keeps_its_own_uniforms, DESKTOP) {
    GLuint vertex = separate(GL_VERTEX_SHADER, TINTING), fragment = separate(GL_FRAGMENT_SHADER, ADDING);
    GLuint pipeline = bind_pipeline(vertex, fragment);
    glProgramUniform4f(vertex, 0, 1, 0, 0, 0);
    glProgramUniform4f(fragment, 0, 0, 0, 0, 1);
    CHECK_EQUAL(drawn(), RED);
    glActiveShaderProgram(pipeline, fragment);
    glUniform4f(0, 0, 1, 1, 1);
    CHECK_EQUAL(drawn(), WHITE);

    /* A program in use goes before the pipeline, and takes the place of its uniforms. */
    glUseProgram(separate(GL_FRAGMENT_SHADER, "uniform vec4 c[3]; void main() { gl_FragColor = c[2] + c[1].wwzx; }"));
    glUniform4fv(0, 3, (const GLfloat[]){0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1});
    CHECK_EQUAL(drawn(), BLUE);
    glUseProgram(0);
    CHECK_EQUAL(drawn(), WHITE);
}

TEST(a_pipeline_with_a_gap_explains_itself_and_does_not_draw, DESKTOP) {
    GLuint pipeline = bind_pipeline(0, separate(GL_FRAGMENT_SHADER, ADDING));
    GLuint geometry = separate(GL_GEOMETRY_SHADER, "layout(triangles) in; layout(points, max_vertices = 1) out; void main() {}");
    glUseProgramStages(pipeline, GL_GEOMETRY_SHADER_BIT, geometry);
    CHECK_ERROR(glDrawArrays(GL_TRIANGLES, 0, 3), GL_INVALID_OPERATION);
    GLint is_valid = -1, log_length = 0;
    glValidateProgramPipeline(pipeline);
    glGetProgramPipelineiv(pipeline, GL_VALIDATE_STATUS, &is_valid);
    glGetProgramPipelineiv(pipeline, GL_INFO_LOG_LENGTH, &log_length);
    CHECK(!is_valid && log_length > 1);
}

TEST(a_deleted_program_lasts_as_long_as_its_pipeline, DESKTOP) {
    GLuint vertex = separate(GL_VERTEX_SHADER, TINTING), pipeline = bind_pipeline(vertex, 0);
    glDeleteProgram(vertex);
    CHECK(glIsProgram(vertex));
    glDeleteProgramPipelines(1, &pipeline);
    CHECK(!glIsProgram(vertex));
}

TEST(subroutines_last_until_the_program_is_used_again, DESKTOP | FRISKET) {
    GLuint program = separate(GL_FRAGMENT_SHADER, "subroutine vec4 Paint(inout float a); subroutine uniform Paint paint;"
                                                  "subroutine(Paint) vec4 red(inout float a) { a++; return vec4(1, 0, 0, 0); }"
                                                  "subroutine(Paint) vec4 blue(inout float a) { a++; return vec4(0, 0, 1, 0); }"
                                                  "void main() { float a = 0; gl_FragColor = paint(a); gl_FragColor.a = a; }");
    GLuint blue = glGetSubroutineIndex(program, GL_FRAGMENT_SHADER, "blue");
    glUseProgram(program);
    CHECK_EQUAL(drawn(), RED);
    glUniformSubroutinesuiv(GL_FRAGMENT_SHADER, 1, &blue);
    CHECK_EQUAL(drawn(), BLUE);
    CHECK_ERROR(glUniformSubroutinesuiv(GL_FRAGMENT_SHADER, 1, (const GLuint[]){2}), GL_INVALID_VALUE);
    glUseProgram(program);
    CHECK_EQUAL(drawn(), RED);
}

TEST(doubles_keep_their_precision, DESKTOP | FRISKET) {
    GLuint program = separate(GL_VERTEX_SHADER, "uniform dmat2 m; layout(xfb_offset = 0) flat out ivec2 result;"
                                                "void main() { result = ivec2((m * dvec2(1, -1)).yx * 1e15lf); }");
    glUseProgram(program);
    glUniformMatrix2dv(0, 1, GL_TRUE, (const GLdouble[]){1 + 0x1p-40, 1, 2, 2 + 0x1p-45});
    CHECK_WORDS(record(GL_POINTS, GL_POINTS, 1, 2), -28, 909);
    GLdouble got[4];
    CHECK_ERROR(glGetnUniformdv(program, 0, sizeof got - 1, got), GL_INVALID_OPERATION);
    glGetnUniformdv(program, 0, sizeof got, got);
    CHECK(got[0] == 1 + 0x1p-40 && got[1] == 2);
}

TEST(a_buffer_variable_reports_its_outer_array, DESKTOP) {
    GLuint program = separate(GL_FRAGMENT_SHADER, "struct S { vec3 v; float a[2]; }; layout(std430) buffer B { int n; S s[]; } b;"
                                                  "void main() { gl_FragColor = vec4(b.s[b.n].a[1]); }");
    GLuint index = glGetProgramResourceIndex(program, GL_BUFFER_VARIABLE, "B.s[0].a");
    const GLenum properties[] = {GL_OFFSET, GL_ARRAY_SIZE, GL_TOP_LEVEL_ARRAY_SIZE, GL_TOP_LEVEL_ARRAY_STRIDE};
    GLint values[4];
    glGetProgramResourceiv(program, GL_BUFFER_VARIABLE, index, 4, properties, 4, NULL, values);
    CHECK_WORDS(values, 28, 2, 0, 32);
    CHECK_ERROR(glGetProgramResourceiv(program, GL_BUFFER_VARIABLE, index, 1, (const GLenum[]){GL_LOCATION}, 1, NULL, values),
                GL_INVALID_OPERATION);
}
