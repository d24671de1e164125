"""Headless scenes drawn through Python libraries. Every frame differs from the last, and is read back."""

from collections.abc import Callable
from dataclasses import dataclass

SIZE = WIDTH, HEIGHT = 1280, 720

MODULE_OF_SCENE = {
    **dict.fromkeys(["robot-small", "robot"], "mujoco_scenes"),
    **dict.fromkeys(["contours", "peeling", "volume", "glyphs"], "vtk_scenes"),
    **dict.fromkeys(["march", "deferred", "bodies", "terrain"], "moderngl_scenes"),
}


@dataclass(frozen=True)
class Picture:
    """Pixels as the library hands them over, so that converting them is no part of a frame's time."""

    pixels: memoryview
    width: int = WIDTH
    height: int = HEIGHT
    bottom_up: bool = True

    def rgb(self) -> bytes:
        """Rows from the top, without alpha."""
        data = bytearray(self.pixels)
        if len(data) == 4 * self.width * self.height:
            del data[3::4]
        stride = 3 * self.width
        rows = [data[start : start + stride] for start in range(0, len(data), stride)]
        return b"".join(reversed(rows) if self.bottom_up else rows)


# A scene has three steps: loading its data, which is not timed; opening a context; and drawing numbered frames.
DrawFrame = Callable[[int], Picture]
OpenContext = Callable[[], DrawFrame]
LoadScene = Callable[[], OpenContext]
