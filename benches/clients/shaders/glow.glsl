// Adds a ring of eight filtered taps to each pixel, and maps the sum to what a display shows.

// fragment_shader
#version 330
uniform sampler2D radiance;
in vec2 spot;
out vec4 pixel;

void main() {
    vec3 ring = vec3(0);
    for (int tap = 0; tap < 8; tap++) {
        float angle = radians(45.0) * tap;
        ring += texture(radiance, spot + 0.004 * vec2(cos(angle), sin(angle))).rgb;
    }
    vec3 total = texture(radiance, spot).rgb + 0.05 * ring;
    pixel = vec4(pow(total / (total + 1.0), vec3(1.0 / 2.2)), 1);
}
