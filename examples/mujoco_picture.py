"""MuJoCo: drops a heap of shapes on a mirror, and draws it with shadows. It needs no display and no GPU.

pip install . mujoco pillow
python examples/mujoco_picture.py heap.png
"""

import colorsys
import math
import sys

import frisket_gl

frisket_gl.use()

import mujoco  # type: ignore[import-not-found]
from PIL import Image

WIDTH, HEIGHT = 800, 360
SHAPES = [("sphere", ".2"), ("box", ".16 .16 .16"), ("capsule", ".11 .2"), ("cylinder", ".19 .1")]

SCENE = f"""
<mujoco>
  <statistic center="0 0 0" extent="2"/>
  <visual>
    <global offwidth="{WIDTH}" offheight="{HEIGHT}"/>
    <headlight ambient=".35 .35 .35" diffuse=".25 .25 .25"/>
    <map znear=".05" shadowclip="1.5"/>
  </visual>
  <asset>
    <texture type="skybox" builtin="gradient" rgb1=".35 .5 .7" rgb2=".05 .07 .1" width="64" height="64"/>
    <texture name="tiles" type="2d" builtin="checker" rgb1=".3 .4 .5" rgb2=".2 .28 .38" width="256" height="256"/>
    <material name="floor" texture="tiles" texuniform="true" reflectance=".25"/>
  </asset>
  <worldbody>
    <light pos="-3 -1 4" dir="3 1 -4" diffuse=".75 .72 .65" directional="true"/>
    <camera name="front" pos="0 -3.6 1.5" xyaxes="1 0 0 0 .35 1" fovy="30"/>
    <geom type="plane" size="0 0 1" material="floor"/>
    {{bodies}}
  </worldbody>
</mujoco>
"""


def body(number: int) -> str:
    """Each starts on a rising spiral, in a colour of its own."""
    turn, radius = number * 2.4, 0.16 * math.sqrt(number)
    kind, size = SHAPES[number % len(SHAPES)]
    red, green, blue = colorsys.hsv_to_rgb(number * 0.618 % 1, 0.7, 1)
    x, y, z = 1.6 * radius * math.cos(turn), 0.7 * radius * math.sin(turn), 0.3 + 0.07 * number
    return f"""
    <body pos="{x} {y} {z}" euler="{number * 37} {number * 53} 0">
      <freejoint/>
      <geom type="{kind}" size="{size}" rgba="{red} {green} {blue} 1" condim="6" friction="1 .02 .02"/>
    </body>"""


def main() -> None:
    model = mujoco.MjModel.from_xml_string(SCENE.format(bodies="".join(map(body, range(28)))))
    data = mujoco.MjData(model)
    mujoco.mj_step(model, data, nstep=350)
    with mujoco.Renderer(model, HEIGHT, WIDTH) as renderer:
        renderer.update_scene(data, "front")
        Image.fromarray(renderer.render()).save(sys.argv[1], optimize=True)


if __name__ == "__main__":
    main()
