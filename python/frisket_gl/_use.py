"""`use()`, and its repetition in worker processes."""

from __future__ import annotations

import warnings
from collections.abc import Callable

from . import _headless, _library

_listeners: list[Callable[[], None]] = []
_in_use = False


def use(*, windows: bool = False) -> None:
    """Makes Frisket the OpenGL of this process and of those that it starts. Calling it again does no harm.

    MuJoCo, VTK, PyVista, ModernGL, PyOpenGL and pyglet are told to draw with no display. With `windows`, they are left
    to open windows as they usually do.

    Raises `FrisketError`, and changes nothing, if it comes too late: after another OpenGL library has been loaded, or
    after one of those packages has chosen a window system.
    """
    global _in_use
    _library.refuse_another_gl()
    if not windows:
        _headless.refuse_earlier_choices()
    _library.load()
    if not windows:
        _headless.choose_egl()
    _repeat_in_workers(windows)
    _in_use = True
    while _listeners:
        _listeners.pop()()


def when_in_use(listener: Callable[[], None]) -> None:
    if _in_use:
        listener()
    else:
        _listeners.append(listener)


class _UseWhenUnpickled:
    def __init__(self, windows: bool) -> None:
        self.windows = windows

    def __reduce__(self) -> tuple[Callable[[bool], _UseWhenUnpickled], tuple[bool]]:
        return _use_in_worker, (self.windows,)


def _use_in_worker(windows: bool) -> _UseWhenUnpickled:
    # A pool would replace a worker that dies here, for ever.
    try:
        use(windows=windows)
    except _library.FrisketError as error:
        warnings.warn(f"this worker does not draw on Frisket: {error}", RuntimeWarning, stacklevel=1)
    return _UseWhenUnpickled(windows)


def _repeat_in_workers(windows: bool) -> None:
    """A spawned worker inherits our variables but not what we did to modules, and a fork server may have neither."""
    # Imported late, since every run of pytest imports this package.
    from multiprocessing import current_process

    # multiprocessing pickles this dictionary for each worker, and has no public hook that reaches all of them.
    getattr(current_process(), "_config", {})["frisket_gl"] = _UseWhenUnpickled(windows)
