"""Collects the GL errors of this process and its children, through the file that FRISKET_ERROR_LOG names."""

from __future__ import annotations

import atexit
import os
import tempfile
from pathlib import Path


class ErrorLog:
    """The GL errors that no test has been failed for yet."""

    def __init__(self) -> None:
        self._descriptor: int | None = None

    def start(self) -> None:
        if self._descriptor is None:
            self._descriptor, path = tempfile.mkstemp(".log", "frisket-")
            os.environ["FRISKET_ERROR_LOG"] = path
            atexit.register(_remove, Path(path), os.getpid())

    def take(self) -> list[str]:
        """The messages of the errors since the last call. They no longer count against the test."""
        if self._descriptor is None:
            return []
        # The descriptor holds our place, so a test that runs in a forked process moves it for the parent too.
        with open(self._descriptor, "rb", buffering=0, closefd=False) as file:
            return [line.decode(errors="replace") for line in file.readall().splitlines()]


def _remove(path: Path, owner: int) -> None:
    # A forked child inherits our exit handlers.
    if os.getpid() == owner:
        path.unlink(missing_ok=True)
