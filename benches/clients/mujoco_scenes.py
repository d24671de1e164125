"""MuJoCo: a camera on twelve falling solids. Its defaults bring a shadow map, a mirroring floor and four samples."""

from colorsys import hsv_to_rgb
from functools import partial

import mujoco  # type: ignore[import-not-found]

from . import DrawFrame, LoadScene, OpenContext, Picture

SOLID_SIZES = {"capsule": "0.07 0.15", "sphere": "0.12", "box": "0.1 0.12 0.08", "cylinder": "0.1 0.1"}
ROWS = 3

WORLD = """
<mujoco>
  <asset>
    <texture name="sky" type="skybox" builtin="gradient" width="512" height="512" rgb1="0.5 0.6 0.8" rgb2="0.1 0 0.1"/>
    <texture name="tiles" type="2d" builtin="checker" width="512" height="512" rgb1="0.4 0.4 0.4" rgb2="0.2 0.2 0.2"/>
    <material name="polished" texture="tiles" texrepeat="4 4" reflectance="0.2"/>
  </asset>
  <worldbody>
    <geom type="plane" material="polished" size="4 4 0.1"/>
    <light pos="0 -1 4" dir="0 0.2 -1"/>
    {solids}
  </worldbody>
</mujoco>
"""


def solids() -> str:
    bodies: list[str] = []
    for row in range(ROWS):
        for column, (shape, size) in enumerate(SOLID_SIZES.items()):
            number = len(bodies)
            red, green, blue = hsv_to_rgb(number / 12, 0.6, 0.9)
            place = f"{(column - 1.5) / 2} {(row - 1) / 2} {0.3 + 0.03 * number}"
            geometry = f'<geom type="{shape}" size="{size}" rgba="{red} {green} {blue} 1"/>'
            bodies.append(f'<body pos="{place}" euler="{20 * number} {35 * number} 0"><freejoint/>{geometry}</body>')
    return "".join(bodies)


def robot(width: int, height: int) -> OpenContext:
    model = mujoco.MjModel.from_xml_string(WORLD.format(solids=solids()))
    physics = mujoco.MjData(model)

    def open_context() -> DrawFrame:
        renderer = mujoco.Renderer(model, width=width, height=height)

        def draw_frame(_: int) -> Picture:
            mujoco.mj_step(model, physics)
            renderer.update_scene(physics)
            return Picture(renderer.render().data, width, height, bottom_up=False)

        return draw_frame

    return open_context


# Reinforcement learning commonly looks at the world through 84 x 84 pixels.
SCENES: dict[str, LoadScene] = {"robot-small": partial(robot, 84, 84), "robot": partial(robot, 640, 480)}
