// Unit squares of ground, cut up by their distance and raised into rolling hills.

// vertex_shader
#version 400
out vec2 corner;

void main() {
    int square = gl_VertexID / 4;
    corner = vec2(square % 16 - 8, square / 16 + 1) + vec2(gl_VertexID % 2, gl_VertexID / 2 % 2);
}

// tess_control_shader
#version 400
layout(vertices = 4) out;
in vec2 corner[];
out vec2 ground[];

// It depends on the two ends alone, so that neighbours agree on the edge between them.
float pieces(int from, int to) {
    return min(125.0 / length(0.5 * (corner[from] + corner[to])), 48.0);
}

void main() {
    ground[gl_InvocationID] = corner[gl_InvocationID];
    gl_TessLevelOuter[0] = pieces(0, 2);
    gl_TessLevelOuter[1] = pieces(0, 1);
    gl_TessLevelOuter[2] = pieces(1, 3);
    gl_TessLevelOuter[3] = pieces(2, 3);
    gl_TessLevelInner[0] = gl_TessLevelInner[1] = pieces(0, 3);
}

// tess_evaluation_shader
#version 400
layout(quads) in;
uniform float seconds;
in vec2 ground[];
out vec3 normal;

void main() {
    vec2 place = ground[0] + gl_TessCoord.xy;
    vec2 wave = sin(2.0 * place + seconds), slope = 2.0 * cos(2.0 * place + seconds);
    float height = 0.3 * wave.x * wave.y - 1.5, depth = place.y;
    normal = vec3(-0.3 * slope.x * wave.y, 1, -0.3 * wave.x * slope.y);
    gl_Position = vec4(2.0 * place.x, 3.5 * (height + 0.3 * depth), 1.05 * depth - 1.0, depth);
}

// fragment_shader
#version 400
const vec3 SUN = vec3(-0.5, 0.75, -0.43), SAND = vec3(0.9, 0.75, 0.5);
in vec3 normal;
out vec4 pixel;

void main() {
    pixel = vec4(SAND * max(dot(normalize(normal), SUN), 0.1), 1);
}
