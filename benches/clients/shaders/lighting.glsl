// Sixteen lamps from a uniform block shine on what cubes.glsl stored.

// fragment_shader
#version 330
uniform sampler2D positions, normals, albedos;
layout(std140) uniform Lamps { vec4 lamps[16]; };
out vec4 radiance;

vec3 stored(sampler2D target) {
    return texelFetch(target, ivec2(gl_FragCoord.xy), 0).xyz;
}

void main() {
    vec3 position = stored(positions), normal = stored(normals);
    float light = 0.05;
    for (int lamp = 0; lamp < lamps.length(); lamp++) {
        vec3 to_lamp = lamps[lamp].xyz - position;
        float facing = max(dot(normalize(to_lamp), normal), 0.0);
        light += 3.0 * facing / dot(to_lamp, to_lamp);
    }
    radiance = vec4(light * stored(albedos), 1);
}
