"""ModernGL: scenes whose work is in their own shaders, which are in shaders/."""

import re
from array import array
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import moderngl

from . import SIZE, DrawFrame, LoadScene, OpenContext, Picture

SHADERS = Path(__file__).parent / "shaders"
FRAMES_PER_SECOND = 30

DrawAtTime = Callable[[float], None]


def stages(name: str) -> dict[str, Any]:
    """The sources in a file by stage. Each follows a line such as `// vertex_shader`."""
    _, *parts = re.split(r"^// (\w+_shader)\n", (SHADERS / f"{name}.glsl").read_text(), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2]))


def without_attributes(gl: moderngl.Context, name: str) -> moderngl.VertexArray:
    return gl.vertex_array(gl.program(**stages(name)), [])


def screen_pass(gl: moderngl.Context, name: str) -> moderngl.VertexArray:
    triangle = gl.vertex_array(gl.program(**stages("screen"), **stages(name)), [])
    triangle.vertices = 3
    return triangle


def march(gl: moderngl.Context) -> DrawAtTime:
    """A loop for each pixel, whose length differs between neighbours."""
    rays = screen_pass(gl, "march")

    def draw(seconds: float) -> None:
        rays.program["seconds"] = seconds
        rays.render()

    return draw


def cube_triangles() -> bytes:
    """Counter-clockwise from outside, with sides of 1."""
    coordinates = array("f")
    for axis in range(3):
        for side in (-0.5, 0.5):
            for u, v in ((-1, -1), (1, -1), (1, 1), (-1, -1), (1, 1), (-1, 1)):
                corner = [side, u * side, v * 0.5]
                coordinates.extend(corner[axis:] + corner[:axis])
    return coordinates.tobytes()


def deferred(gl: moderngl.Context) -> DrawAtTime:
    """1,530 cubes go into three half-float targets. One pass lights them, and another adds glow and maps tones."""
    screen = gl.fbo
    cubes = gl.vertex_array(gl.program(**stages("cubes")), gl.buffer(cube_triangles()), "corner")
    lighting, glow = screen_pass(gl, "lighting"), screen_pass(gl, "glow")

    textures = []
    for unit, (reader, sampler) in enumerate(
        [(lighting, "positions"), (lighting, "normals"), (lighting, "albedos"), (glow, "radiance")]
    ):
        textures.append(gl.texture(SIZE, 4, dtype="f2"))
        reader.program[sampler] = unit
    for unit, texture in enumerate(textures):
        texture.use(unit)
    geometry = gl.framebuffer(textures[:3], gl.depth_renderbuffer(SIZE))
    radiance = gl.framebuffer(textures[3:])

    lamps = array("f", [value for y in (-6, -2, 2, 6) for x in (-10, -3, 4, 11) for value in (x, y, -8, 1)])
    gl.buffer(lamps.tobytes()).bind_to_uniform_block(0)

    def draw(seconds: float) -> None:
        geometry.use()
        geometry.clear()
        gl.enable(moderngl.DEPTH_TEST | moderngl.CULL_FACE)
        cubes.program["seconds"] = seconds
        cubes.render(instances=30 * 17 * 3)
        gl.disable(moderngl.DEPTH_TEST | moderngl.CULL_FACE)
        radiance.use()
        lighting.render()
        screen.use()
        glow.render()

    return draw


def bodies(gl: moderngl.Context) -> DrawAtTime:
    """A compute shader moves 4,096 bodies by the pull of all the others. They are then drawn as points."""
    count, group_size = 4096, 64
    random = Random(1)
    start = array("f", [random.uniform(-0.9, 0.9) for _ in range(4 * count)]).tobytes()
    old, new = gl.buffer(start), gl.buffer(start)
    gravity = gl.compute_shader(stages("gravity")["compute_shader"])
    stars = without_attributes(gl, "stars")
    gl.point_size = 3

    def draw(_: float) -> None:
        nonlocal old, new
        old, new = new, old
        old.bind_to_storage_buffer(0)
        new.bind_to_storage_buffer(1)
        gravity.run(count // group_size)
        gl.memory_barrier()
        gl.clear()
        stars.render(moderngl.POINTS, vertices=count)

    return draw


def terrain(gl: moderngl.Context) -> DrawAtTime:
    """16 x 16 patches of hills, tessellated more finely near the eye."""
    hills = without_attributes(gl, "terrain")
    gl.patch_vertices = 4
    gl.enable(moderngl.DEPTH_TEST)
    patches_per_draw = 8  # Mesa 22's llvmpipe drops patches from larger draws.

    def draw(seconds: float) -> None:
        hills.program["seconds"] = seconds
        gl.clear()
        for patch in range(0, 16 * 16, patches_per_draw):
            hills.render(moderngl.PATCHES, first=4 * patch, vertices=4 * patches_per_draw)

    return draw


def open_context(version: int, set_up: Callable[[moderngl.Context], DrawAtTime]) -> DrawFrame:
    # ModernGL's default names for the libraries exist only where the development packages are installed.
    settings: dict[str, Any] = {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
    gl = moderngl.create_context(version, standalone=True, **settings)
    screen = gl.simple_framebuffer(SIZE)
    screen.use()
    draw = set_up(gl)

    def draw_frame(frame: int) -> Picture:
        draw(frame / FRAMES_PER_SECOND)
        return Picture(memoryview(screen.read(components=4)))

    return draw_frame


def load(version: int, set_up: Callable[[moderngl.Context], DrawAtTime]) -> OpenContext:
    """These scenes have no data to load before there is a context."""
    return partial(open_context, version, set_up)


SCENES: dict[str, LoadScene] = {
    scene.__name__: partial(load, version, scene)
    for scene, version in ((march, 330), (deferred, 330), (bodies, 430), (terrain, 400))
}
