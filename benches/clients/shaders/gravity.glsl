// Every body pulls on every other. A work group passes them through shared memory, a batch at a time.

// compute_shader
#version 430
const int BATCH = 64;
layout(local_size_x = 64) in;
layout(std430, binding = 0) readonly buffer Old { vec4 old_places[]; };
layout(std430, binding = 1) writeonly buffer New { vec4 new_places[]; };
shared vec4 batch[BATCH];

void main() {
    uint body = gl_GlobalInvocationID.x, slot = gl_LocalInvocationIndex;
    vec4 place = old_places[body];
    vec3 force = vec3(0);
    for (int base = 0; base < old_places.length(); base += BATCH) {
        batch[slot] = old_places[base + slot];
        barrier();
        for (int other = 0; other < BATCH; other++) {
            vec3 offset = batch[other].xyz - place.xyz;
            float nearness = inversesqrt(dot(offset, offset) + 0.01);
            force += offset * nearness * nearness * nearness;
        }
        barrier();
    }
    new_places[body] = vec4(place.xyz + 2e-6 * force, place.w);
}
