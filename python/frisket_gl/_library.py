"""Makes every name of OpenGL lead to our library, in this process and in those that it starts."""

from __future__ import annotations

import ctypes
import ctypes.util
import os
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).resolve().parent / "lib"

# For each library, the name that programs load. Ours is the first; the rest are empty libraries that depend on it.
SONAMES = {
    "GL": "libGL.so.1",
    "OpenGL": "libOpenGL.so.0",
    "GLX": "libGLX.so.0",
    "EGL": "libEGL.so.1",
    "GLESv1_CM": "libGLESv1_CM.so.1",
    "GLESv2": "libGLESv2.so.2",
    "OSMesa": "libOSMesa.so.8",
}
NAMES = [*SONAMES.values(), *(f"lib{library}.so" for library in SONAMES)]


class FrisketError(RuntimeError):
    """Frisket cannot become this process's OpenGL."""


def library_path() -> Path:
    """The one file that serves as libGL, libEGL, libOSMesa and the others."""
    return FOLDER / SONAMES["GL"]


class LinkMap(ctypes.Structure):
    """The start of the loader's `struct link_map`."""

    _fields_ = (("address", ctypes.c_void_p), ("path", ctypes.c_char_p))


def loaded_file(name: str) -> Path | None:
    """The file that already answers to this name."""
    rtld_di_linkmap = 2
    try:
        handle = ctypes.CDLL(name, os.RTLD_NOLOAD)._handle
    except OSError:
        return None
    link = ctypes.POINTER(LinkMap)()
    ctypes.CDLL("libdl.so.2").dlinfo(ctypes.c_void_p(handle), rtld_di_linkmap, ctypes.byref(link))
    return Path(os.fsdecode(link.contents.path))


def refuse_another_gl() -> None:
    for file in filter(None, map(loaded_file, NAMES)):
        if file.resolve().parent != library_path().resolve().parent:
            raise FrisketError(
                f"another OpenGL library is already loaded: {file}. Call frisket_gl.use() before importing anything "
                "that uses OpenGL (in a notebook, restart the kernel first), and keep that library out of LD_PRELOAD. "
                "Or start Python with the launcher: python -m frisket_gl python ..."
            )


@cache
def load() -> None:
    # The loader looks among the sonames of what it has loaded before it searches any folder.
    try:
        for name in NAMES:
            ctypes.CDLL(str(FOLDER / name))
    except OSError as error:
        raise FrisketError(f"cannot load Frisket's library: {error}") from error
    answer_find_library()
    offer_to_children()


def answer_find_library() -> None:
    """`find_library` asks ldconfig and the compiler, which know nothing of what is loaded."""
    search = ctypes.util.find_library

    def find_library(name: str) -> str | None:
        return SONAMES.get(name) or search(name)

    ctypes.util.find_library = find_library


def offer_to_children() -> None:
    folders = os.environ.get("LD_LIBRARY_PATH")
    # The loader would take a colon for the end of the folder's name.
    if ":" not in str(FOLDER) and (folders or "").split(":")[0] != str(FOLDER):
        os.environ["LD_LIBRARY_PATH"] = f"{FOLDER}:{folders}" if folders else str(FOLDER)
