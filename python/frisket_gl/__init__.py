"""OpenGL on the CPU. Call `use()` before importing whatever draws."""

from ._library import FrisketError, library_path
from ._use import use

__all__ = ["FrisketError", "library_path", "use"]
