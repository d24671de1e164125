// Three walls of 30 x 17 tumbling cubes, into the targets that lighting.glsl reads.

// vertex_shader
#version 330
uniform float seconds;
in vec3 corner;
out vec3 eye_position;
flat out int cube;

void main() {
    cube = gl_InstanceID;
    float c = cos(seconds + cube), s = sin(seconds + cube);
    vec3 yawed = vec3(c * corner.x + s * corner.z, corner.y, c * corner.z - s * corner.x);
    vec3 rolled = vec3(c * yawed.x + s * yawed.y, c * yawed.y - s * yawed.x, yawed.z);
    int column = cube % 30, row = cube / 30 % 17, wall = cube / (30 * 17);
    eye_position = rolled + vec3(column - 14.5, row - 8, -12 - 2 * wall);
    float depth = -eye_position.z;
    gl_Position = vec4(eye_position.xy * vec2(1, 1.78), 1.02 * depth - 2.0, depth);
}

// fragment_shader
#version 330
in vec3 eye_position;
flat in int cube;
layout(location = 0) out vec4 position;
layout(location = 1) out vec4 normal;
layout(location = 2) out vec4 albedo;

void main() {
    position = vec4(eye_position, 1);
    normal = vec4(normalize(cross(dFdx(eye_position), dFdy(eye_position))), 0);
    uvec3 hash = uint(cube) * uvec3(73, 29, 151) & 0xffu;
    albedo = vec4(mix(vec3(0.4), vec3(1), vec3(hash) / 255.0), 1);
}
