// Sphere tracing through an endless field of wavy rings above a floor.

// fragment_shader
#version 330
uniform float seconds;
in vec2 spot;
out vec4 pixel;

float clearance(vec3 point) {
    vec2 in_cell = mod(point.xz, 3.0) - 1.5;
    float height = point.y + 0.2 * sin(point.x + seconds);
    float to_ring = length(vec2(length(in_cell) - 0.7, height)) - 0.25;
    return min(to_ring, point.y + 1.0);
}

void main() {
    vec3 heading = normalize(vec3(1.78 * (spot.x - 0.5), spot.y - 1.2, 1));
    vec3 point = vec3(0, 2, seconds);
    for (int steps = 0; steps < 64; steps++) {
        float room = clearance(point);
        if (room < 0.002) break;
        point += room * heading;
    }
    const mat3 NUDGE = mat3(0.01);
    vec3 beside = vec3(clearance(point + NUDGE[0]), clearance(point + NUDGE[1]), clearance(point + NUDGE[2]));
    vec3 normal = normalize(beside - clearance(point));
    float light = max(dot(normal, normalize(vec3(-1, 2, -1))), 0.05);
    pixel = vec4(pow(light * vec3(0.4, 0.7, 0.9), vec3(1.0 / 2.2)), 1);
}
