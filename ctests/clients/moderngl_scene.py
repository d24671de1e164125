"""ModernGL: instances, a geometry shader and a uniform block, into a float target with samples."""

import struct
import sys
from typing import Any

import moderngl

settings: dict[str, Any] = {"backend": "egl"} if sys.argv[1] == "egl" else {}
gl = moderngl.create_context(330, standalone=True, **settings)
assert "Frisket" in gl.info["GL_RENDERER"]

program = gl.program(
    vertex_shader="""#version 330
        flat out int instance;
        void main() { instance = gl_InstanceID; }""",
    geometry_shader="""#version 330
        layout(points) in;
        layout(triangle_strip, max_vertices = 4) out;
        flat in int instance[];
        flat out int column;
        void main() {
            for (int corner = 0; corner < 4; corner++) {
                column = instance[0];
                gl_Position = vec4(instance[0] - 1.0 + 0.75 * (corner & 1), (corner & 2) - 1, 0, 1);
                EmitVertex();
            }
        }""",
    fragment_shader="""#version 330
        layout(std140) uniform Palette { vec4 colors[2]; };
        flat in int column;
        out vec4 color;
        void main() { color = colors[column]; }""",
)
palette = gl.buffer(struct.pack("8f", 100, -2, 0.5, 1, 0, 3000, 0, 1))
palette.bind_to_uniform_block(0)
sampled, resolved = (gl.framebuffer([gl.renderbuffer((4, 1), samples=count, dtype="f2")]) for count in (4, 0))
sampled.use()
sampled.clear()
gl.vertex_array(program, []).render(gl.POINTS, vertices=1, instances=2)
gl.copy_framebuffer(resolved, sampled)

# Each column covers one pixel, and half of the next.
found = struct.unpack("12f", resolved.read(dtype="f4"))
assert found == (100, -2, 0.5, 50, -1, 0.25, 0, 3000, 0, 0, 1500, 0), found
assert gl.error == "GL_NO_ERROR"
