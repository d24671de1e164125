import moderngl

from . import SIDE, check_bytes

VERTEX = "#version 330\nvoid main() { gl_Position = vec4(gl_VertexID - 1, gl_VertexID % 2 * 2 - 1, 0, 2); }"
FRAGMENT = "#version 330\nout vec4 color; void main() { color = vec4(1, 0, 0, 1); }"


def draw() -> None:
    context = moderngl.create_context(standalone=True)
    target = context.simple_framebuffer((SIDE, SIDE))
    target.use()
    target.clear(0, 0, 1)
    context.vertex_array(context.program(VERTEX, FRAGMENT), []).render(vertices=3)
    check_bytes(context.info["GL_RENDERER"], target.read())
