"""Fails the tests that make GL errors, and compares pictures.

pytest loads this wherever the package is installed. So it does nothing until `use()` is called or a fixture is asked
for, and it keeps to what old releases of pytest have.
"""

from __future__ import annotations

import hashlib
import re
import warnings
from collections import Counter
from collections.abc import Generator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pytest

from ._error_log import ErrorLog
from ._library import FrisketError
from ._use import use, when_in_use

__all__ = ["ErrorLog", "PictureCheck"]

MOST_ERRORS_SHOWN = 10
LONGEST_FILE_NAME = 120

# One for the process, like the library.
_log = ErrorLog()
when_in_use(_log.start)


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("frisket", "OpenGL on the CPU")
    group.addoption("--frisket", action="store_true", help="call frisket_gl.use() before any conftest.py is loaded")
    group.addoption("--frisket-update", action="store_true", help="store the pictures that are new or have changed")
    group.addoption(
        "--frisket-failures",
        metavar="DIR",
        help="where to save pictures that differ (default: frisket-failures in the root directory)",
    )


def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    if early_config.known_args_namespace.frisket:
        try:
            use()
        except FrisketError as error:
            raise pytest.UsageError(f"--frisket: {error}") from error


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "frisket_allow_errors(*patterns): the GL errors that match, or else all, do not fail this test"
    )


def _describe(errors: list[str]) -> str:
    counts = Counter(errors)
    lines = [text if count == 1 else f"{text} ({count} times)" for text, count in counts.items()]
    if len(lines) > MOST_ERRORS_SHOWN:
        lines[MOST_ERRORS_SHOWN:] = [f"and {len(lines) - MOST_ERRORS_SHOWN} more"]
    return "\n".join(lines)


def pytest_collection_finish() -> None:
    if errors := _log.take():
        warnings.warn(pytest.PytestWarning(f"GL errors before any test ran:\n{_describe(errors)}"), stacklevel=1)


def _is_allowed(error: str, item: pytest.Item) -> bool:
    markers = item.iter_markers("frisket_allow_errors")
    return any(re.search(pattern, error) for marker in markers for pattern in marker.args or [""])


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_runtest_makereport(item: pytest.Item, call: pytest.CallInfo[None]) -> Generator[None, Any, None]:
    errors = [error for error in _log.take() if not _is_allowed(error, item)]
    # As an exception of the test's own, so that xfail and other plugins treat it like any failure.
    failure = None
    if errors and call.excinfo is None:
        try:
            pytest.fail(_describe(errors), pytrace=False)
        except pytest.fail.Exception:
            failure = call.excinfo = pytest.ExceptionInfo.from_current()
    outcome = yield
    if errors and call.excinfo is not failure:
        outcome.get_result().sections.append((f"GL errors in {call.when}", _describe(errors)))


@pytest.fixture
def frisket_errors() -> ErrorLog:
    """`frisket_errors.take()` returns the messages of the GL errors so far, which then do not fail the test."""
    return _log


def _file_name(text: str) -> str:
    plain = re.sub(r"[^A-Za-z0-9_.\[\]-]", "_", text)[:LONGEST_FILE_NAME]
    # Tests that differ only in what was replaced must not share a file.
    return text if plain == text else f"{plain}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"


class PictureCheck:
    """What the fixture `frisket_picture` gives."""

    def __init__(self, request: pytest.FixtureRequest) -> None:
        config, test_file = request.config, request.path
        chosen = config.getoption("frisket_failures")
        failures = config.invocation_params.dir / chosen if chosen else config.rootpath / "frisket-failures"
        root = config.rootpath if test_file.is_relative_to(config.rootpath) else Path(test_file.anchor)
        self._failures = failures / test_file.relative_to(root).with_suffix("")
        self._stored = test_file.parent / "pictures" / test_file.stem
        self._update = bool(config.getoption("frisket_update"))
        classes = [node.name for node in request.node.listchain() if isinstance(node, pytest.Class)]
        self._test = ".".join([*classes, request.node.name])
        self._unnamed = 0

    def __call__(self, picture: object, name: str | None = None) -> None:
        """Fails the test unless `picture` is the stored one. `name` tells several pictures of one test apart."""
        __tracebackhide__ = True
        if not find_spec("PIL"):
            pytest.fail("frisket_picture needs Pillow: pip install pillow", pytrace=False)
        from ._pictures import check

        if name is None:
            self._unnamed += 1
            name = str(self._unnamed) if self._unnamed > 1 else ""
        stem = _file_name(f"{self._test}-{name}" if name else self._test)
        if complaint := check(picture, self._stored / f"{stem}.png", self._failures / stem, self._update):
            pytest.fail(complaint)


@pytest.fixture
def frisket_picture(request: pytest.FixtureRequest) -> PictureCheck:
    """`frisket_picture(picture)` fails the test unless the picture is exactly the stored one."""
    return PictureCheck(request)
