/* Outputs that must have the same bits in two shaders. */
#include "check.h"

#include "programs.h"

/* The square of 1 + 2^-12 needs 25 bits, so a fused sum keeps what a rounded product loses. */
#define CANCELLING "float x = float(gl_VertexID + 4097) / 4096.0; result = x * x + -1.00048828125;"

static GLint result_of(const char *source) {
    use_recording_stages(source, NULL);
    return record(GL_POINTS, GL_POINTS, 1, 1)[0];
}

TEST(an_invariant_output_ignores_what_else_its_shader_does, DESKTOP) {
    GLint alone = result_of("invariant out float result; void main() {" CANCELLING "}");
    CHECK_EQUAL(result_of("invariant out float result; flat out int bits;"
                          "void main() {" CANCELLING "bits = floatBitsToInt(x); }"),
                alone);
}
