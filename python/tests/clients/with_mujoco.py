import mujoco  # type: ignore[import-not-found]
from OpenGL import GL  # type: ignore[import-not-found]

from . import SIDE, check_bytes

MODEL = """
<mujoco>
  <visual><headlight specular="0 0 0"/></visual>
  <asset><texture type="skybox" builtin="flat" rgb1="0 0 1" rgb2="0 0 1" width="8" height="8"/></asset>
  <worldbody><camera name="above" pos="0 0 5"/><geom type="sphere" size="1" rgba="1 0 0 1"/></worldbody>
</mujoco>
"""


def draw() -> None:
    model = mujoco.MjModel.from_xml_string(MODEL)
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    with mujoco.Renderer(model, SIDE, SIDE) as renderer:
        renderer.update_scene(data, "above")
        picture = renderer.render()
        check_bytes(GL.glGetString(GL.GL_RENDERER).decode(), picture.tobytes())
