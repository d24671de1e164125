"""Runs scenes and recorded programs on one renderer or another, and compares their pictures."""

import json
import os
import re
import shlex
import statistics
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

HERE = Path(__file__).resolve().parent
TARGET = HERE.parent / "target"
WORK = TARGET / "bench"

Env = dict[str, str]
Figures = dict[str, float]

LIBRARIES = f"usr/lib/{sysconfig.get_config_var('MULTIARCH')}"
RECORDING_SECONDS = 45
VERSION_LIMITS: dict[str, Env] = {
    "2.1": {"MESA_GL_VERSION_OVERRIDE": "2.1", "MESA_GLSL_VERSION_OVERRIDE": "120"},
    "3.3": {
        "MESA_GL_VERSION_OVERRIDE": "3.3COMPAT",
        "MESA_GLSL_VERSION_OVERRIDE": "330",
        "MESA_GLES_VERSION_OVERRIDE": "3.0",
    },
}


def frisket(directory: Path) -> Env:
    return {"LD_LIBRARY_PATH": str(directory.resolve()), "LIBGL_DRIVERS_PATH": "/nonexistent"}


def mesa(driver: str, tree: Path | None = None) -> Env:
    """The system's Mesa, or the one whose packages are unpacked in `tree`."""
    env = {"GALLIUM_DRIVER": driver, "LIBGL_ALWAYS_SOFTWARE": "1"}
    if tree:
        libraries = tree.resolve() / LIBRARIES
        env |= {"LD_LIBRARY_PATH": str(libraries), "LIBGL_DRIVERS_PATH": str(libraries / "dri")}
    return env


def output(command: Sequence[str | Path], env: Env) -> bytes:
    done = subprocess.run(command, env=os.environ | env, capture_output=True, timeout=600, check=False)
    if done.returncode:
        raise SystemExit(f"{command[0]} ended with {done.returncode}: {done.stderr[-300:].decode(errors='replace')}")
    return done.stdout


def mesa_version(env: Env) -> str:
    """Such as "Mesa 22.3.6", from the renderer that really loads."""
    version = output([WORK / "scenes", "--version"], env).decode()
    if not (found := re.search(r"Mesa [\d.]+", version)):
        raise SystemExit(f"expected Mesa, but GL_VERSION is {version.strip()}")
    return found[0]


@cache
def client_python() -> Path:
    """An interpreter with the clients' packages, which are installed on first use."""
    venv, requirements = WORK / "venv", HERE / "clients/requirements.txt"
    python, installed = venv / "bin/python", WORK / "installed-requirements.txt"
    if not python.exists():
        installed.unlink(missing_ok=True)
        output([sys.executable, "-m", "venv", venv], {})
    if not installed.exists() or installed.read_text() != requirements.read_text():
        output([python, "-m", "pip", "install", "-r", requirements], {})
        installed.write_text(requirements.read_text())
    return python


@dataclass(frozen=True)
class Scene:
    """A headless scene written in C."""

    name: str
    scale: int = 1

    def command(self, seconds: float, picture: str) -> list[str | Path]:
        return [WORK / "scenes", self.name, str(seconds), picture, str(self.scale)]

    def measure(self, env: Env, picture: str = os.devnull, seconds: float = 0.5) -> Figures:
        figures: Figures = json.loads(output(self.command(seconds, picture), env).splitlines()[-1])
        return figures

    def pictures(self, env: Env) -> list[bytes]:
        path = WORK / f"{self.name}.ppm"
        self.measure(env, str(path), 0)
        return split_pictures(path.read_bytes())


class Client(Scene):
    """A headless scene drawn through a Python library."""

    def command(self, seconds: float, picture: str) -> list[str | Path]:
        return ["env", f"PYTHONPATH={HERE}", client_python(), "-B", "-m", "clients", self.name, str(seconds), picture]


@dataclass(frozen=True)
class Program:
    """A real program, recorded once with apitrace and replayed with presentation."""

    name: str
    window_system: str
    frames: int
    command: str
    gl_version: str

    def trace(self) -> Path:
        """Records on the system's llvmpipe, limited to one version of OpenGL and to Frisket's extensions for it."""
        trace = WORK / f"{self.name}.trace"
        if not trace.exists():
            with tempfile.TemporaryDirectory() as home:
                env = {
                    **mesa("llvmpipe"),
                    **VERSION_LIMITS[self.gl_version],
                    "MESA_EXTENSION_OVERRIDE": hidden_extensions(self.gl_version),
                    "HOME": home,
                    "SDL_AUDIODRIVER": "dummy",
                    "ALSOFT_DRIVERS": "null",
                    "TRACE_FILE": f"{home}/whole.trace",
                    "LD_PRELOAD": f"/{LIBRARIES}/apitrace/wrappers/{self.window_system}trace.so",
                }
                command = ["timeout", "-k", "2", str(RECORDING_SECONDS), *shlex.split(self.command)]
                done = subprocess.run(command, env=os.environ | env, cwd=HERE, capture_output=True, check=False)
                if not Path(env["TRACE_FILE"]).exists():
                    raise SystemExit(f"{self.name} drew nothing: {done.stderr[-300:].decode(errors='replace')}")
                output(["apitrace", "trim", f"--frames=0-{self.frames}", "-o", trace, env["TRACE_FILE"]], {})
        return trace

    def replay(self, env: Env, *options: str) -> bytes:
        return output(["eglretrace" if self.window_system == "egl" else "glretrace", "-b", *options, self.trace()], env)

    def measure(self, env: Env) -> Figures:
        rate = re.search(rb"average of ([\d.]+) fps", self.replay(env))
        if not rate:
            raise SystemExit(f"the replay of {self.name} did not finish")
        return {"frame_ms": 1000 / float(rate[1])}

    def pictures(self, env: Env) -> list[bytes]:
        # Not frame 0: the replayer is still sizing its window, and llvmpipe's picture of it is black.
        return split_pictures(self.replay(env, "-s", "-", f"--snapshot-interval={self.frames // 5 - 1}"))[1:]


def hidden_extensions(gl_version: str) -> str:
    _, *sections = (section.split() for section in (HERE / "mesa-hidden.txt").read_text().split("\n\n"))
    return " ".join(name for version, *names in sections if version >= gl_version for name in names)


def programs(table: str, gl_version: str) -> list[Program]:
    rows = (line.split(None, 3) for line in (HERE / table).read_text().splitlines() if line[:1] != "#")
    return [Program(name, system, int(frames), command, gl_version) for name, system, frames, command in rows]


def split_pictures(stream: bytes) -> list[bytes]:
    """The pixels of concatenated binary PPM files."""
    found = []
    while header := re.match(rb"P6\s+(?:#.*\n)*(\d+) (\d+)\s+255\s", stream):
        end = header.end() + int(header[1]) * int(header[2]) * 3
        found.append(stream[header.end() : end])
        stream = stream[end:]
    return found


def percent_off(case: Scene | Program, ours: Env, theirs: Env) -> float:
    """The share of pixels that differ by more than 8 of 255, in the worst picture."""
    left, right = case.pictures(ours), case.pictures(theirs)
    if not right or [len(picture) for picture in left] != [len(picture) for picture in right]:
        return 100
    return max(
        300 * len({index // 3 for index, (x, y) in enumerate(zip(a, b)) if not -9 < x - y < 9}) / len(a)
        for a, b in zip(left, right)
    )


@dataclass(frozen=True)
class Race:
    """Two runs taken in turn, so that a noisy moment hits both."""

    pairs: list[tuple[Figures, Figures]]

    def first(self, key: str = "frame_ms") -> float:
        return statistics.median(first[key] for first, _ in self.pairs)

    def second(self, key: str = "frame_ms") -> float:
        return statistics.median(second[key] for _, second in self.pairs)

    def ratio(self, key: str = "frame_ms") -> float:
        return statistics.median(second[key] / first[key] for first, second in self.pairs)


def race(first: Callable[[], Figures], second: Callable[[], Figures], rounds: int) -> Race:
    return Race([(first(), second()) for _ in range(rounds)])
