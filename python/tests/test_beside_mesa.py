"""These need the system's Mesa, and an X server."""

import os

import pytest
from support import CLIENTS, USE, draw, python

DISPLAY = {name: os.environ[name] for name in ("DISPLAY", "XAUTHORITY")}
NO_MESA = "import re; assert not re.search('GLdispatch|mesa|_dri', open('/proc/self/maps').read())"


def test_no_client_loads_mesa() -> None:
    python(USE, *map(draw, CLIENTS), NO_MESA, **DISPLAY)


@pytest.mark.parametrize("name", ["libGL.so.1", "libEGL.so.1", "libOSMesa.so.8"])
def test_the_systems_gl_is_refused(name: str) -> None:
    printed = python(f"import ctypes; ctypes.CDLL({name!r})", USE, status=1)
    assert "FrisketError: another OpenGL library is already loaded" in printed and name in printed


@pytest.mark.parametrize("client", ["with_moderngl", "with_mujoco", "with_pyglet", "with_vtk"])
def test_windows_open_on_the_display(client: str) -> None:
    use = "import frisket_gl; frisket_gl.use(windows=True)"
    python(use, draw(client), NO_MESA, "assert 'libX11' in open('/proc/self/maps').read()", **DISPLAY)
