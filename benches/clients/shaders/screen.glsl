// One triangle that covers the screen.

// vertex_shader
#version 330
const vec2 CORNERS[3] = vec2[](vec2(-1, -1), vec2(3, -1), vec2(-1, 3));
out vec2 spot;

void main() {
    spot = 0.5 * CORNERS[gl_VertexID] + 0.5;
    gl_Position = vec4(CORNERS[gl_VertexID], 0, 1);
}
