"""Tells the libraries that would look for an X server to draw through EGL instead."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

from ._library import FrisketError

# Modules that read a variable as they are imported, and keep to that choice.
CHOSEN_AT_IMPORT = {"mujoco": "MUJOCO_GL", "OpenGL.platform": "PYOPENGL_PLATFORM", "pyglet.gl": "PYGLET_HEADLESS"}


def imported(name: str) -> Any:
    return sys.modules.get(name)


def refuse_earlier_choices() -> None:
    for module, variable in CHOSEN_AT_IMPORT.items():
        if imported(module) and not os.environ.get(variable):
            raise FrisketError(
                f"{module.partition('.')[0]} is already imported, and has chosen a window system. Call "
                "frisket_gl.use() before importing it (in a notebook, restart the kernel first). "
                "To keep its choice, call frisket_gl.use(windows=True)."
            )


def choose_egl() -> None:
    """A variable that the user has set stays as it is."""
    # MuJoCo refuses to start unless it agrees with PyOpenGL.
    wants_osmesa = any(os.environ.get(name, "").lower() == "osmesa" for name in ("MUJOCO_GL", "PYOPENGL_PLATFORM"))
    interface = "osmesa" if wants_osmesa else "egl"
    defaults = {
        "EGL_PLATFORM": "surfaceless",
        "MUJOCO_GL": interface,
        "PYOPENGL_PLATFORM": interface,
        "PYGLET_HEADLESS": "true",
        "PYVISTA_OFF_SCREEN": "true",
        "VTK_DEFAULT_OPENGL_WINDOW": "vtkEGLRenderWindow",
    }
    unset = {name: value for name, value in defaults.items() if not os.environ.get(name)}
    os.environ.update(unset)
    # These two have read their variables if they are imported, but can still change their minds.
    if "PYGLET_HEADLESS" in unset and (pyglet := imported("pyglet")):
        pyglet.options["headless"] = True
    if "PYVISTA_OFF_SCREEN" in unset and (pyvista := imported("pyvista")):
        pyvista.OFF_SCREEN = True
    # ModernGL's contexts come from glcontext, which has no variable for this.
    with suppress(ImportError):
        glcontext: Any = import_module("glcontext")
        glcontext.default_backend = lambda: glcontext.get_backend_by_name("egl")
