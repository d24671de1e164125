import pyglet  # type: ignore[import-not-found]

from . import SIDE, check_bytes


def draw() -> None:
    window = pyglet.window.Window(SIDE, SIDE)
    pyglet.gl.glClearColor(0, 0, 1, 1)
    window.clear()
    pyglet.shapes.Circle(SIDE / 2, SIDE / 2, SIDE / 4, color=(255, 0, 0)).draw()
    picture = pyglet.image.get_buffer_manager().get_color_buffer().get_image_data()
    check_bytes(pyglet.gl.gl_info.get_renderer(), picture.get_data("RGB", SIDE * 3))
