import signal
import sys
from pathlib import Path

import frisket_gl
from support import USE, draw, run

FRISKET = Path(sys.executable).with_name("frisket")


def test_it_describes_the_packages_library() -> None:
    printed = run(FRISKET, "--threads", "3", "--info")
    assert "3 threads" in printed and str(frisket_gl.library_path()) in printed


def test_it_runs_a_program_on_the_library() -> None:
    run(FRISKET, sys.executable, "-c", draw("by_name"))


def test_use_accepts_the_library_that_it_has_preloaded() -> None:
    run(sys.executable, "-m", "frisket_gl", sys.executable, "-c", f"{USE}; {draw('with_moderngl')}")


def test_status_and_signals_are_the_programs() -> None:
    run(FRISKET, "/bin/sh", "-c", "exit 7", status=7)
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        run(FRISKET, "/bin/sh", "-c", f"kill -{number.value} $$", status=-number)
    assert "cannot run" in run(FRISKET, "/missing", status=127)
