// A point for each body, straight from the buffer that gravity.glsl wrote.

// vertex_shader
#version 430
layout(std430, binding = 1) readonly buffer New { vec4 places[]; };
out float farness;

void main() {
    vec3 place = places[gl_VertexID].xyz;
    farness = 0.5 * (place.z + 1.0);
    gl_Position = vec4(place.xy, 0, 1);
}

// fragment_shader
#version 430
in float farness;
out vec4 pixel;

void main() {
    pixel = vec4(1.0 - farness, 0.7, farness, 1);
}
