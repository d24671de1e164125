"""Runs scenes and recorded programs on one renderer or another, and compares their pictures."""

import json
import os
import re
import shlex
import statistics
import subprocess
import sysconfig
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
TARGET = HERE.parent / "target"
WORK = TARGET / "bench"

Env = dict[str, str]
Figures = dict[str, float]

LLVMPIPE: Env = {"GALLIUM_DRIVER": "llvmpipe", "LIBGL_ALWAYS_SOFTWARE": "1"}
SOFTPIPE: Env = LLVMPIPE | {"GALLIUM_DRIVER": "softpipe"}
FRISKET: Env = {"LD_LIBRARY_PATH": str(TARGET / "lib"), "LIBGL_DRIVERS_PATH": "/nonexistent"}


def output(command: Sequence[str | Path], env: Env) -> bytes:
    done = subprocess.run(command, env=os.environ | env, capture_output=True, timeout=600, check=False)
    if done.returncode:
        raise SystemExit(f"{command[0]} ended with {done.returncode}: {done.stderr[-300:].decode(errors='replace')}")
    return done.stdout


@dataclass(frozen=True)
class Scene:
    name: str
    scale: int = 1
    yields: bool = False

    def measure(self, env: Env, picture: str = os.devnull, seconds: float = 0.5) -> Figures:
        command = [str(WORK / "scenes"), self.name, str(seconds), picture, str(self.scale)]
        if self.yields:
            command = ["taskset", "-c", str(min(os.sched_getaffinity(0))), *command, "yield"]
        figures: Figures = json.loads(output(command, env))
        return figures

    def pictures(self, env: Env) -> bytes:
        path = WORK / f"{self.name}.ppm"
        self.measure(env, str(path), 0)
        return path.read_bytes()


@dataclass(frozen=True)
class Program:
    """A real program, recorded once with apitrace and replayed with presentation."""

    name: str
    window_system: str
    frames: int
    command: str

    def trace(self) -> Path:
        """Records on llvmpipe, limited to the versions and extensions that Frisket has."""
        trace = WORK / f"{self.name}.trace"
        if not trace.exists():
            wrappers = f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/apitrace/wrappers"
            with tempfile.TemporaryDirectory() as home:
                env = LLVMPIPE | {
                    "HOME": home,
                    "SDL_AUDIODRIVER": "dummy",
                    "MESA_GL_VERSION_OVERRIDE": "2.1",
                    "MESA_GLSL_VERSION_OVERRIDE": "120",
                    "MESA_EXTENSION_OVERRIDE": " ".join((HERE / "mesa-hidden.txt").read_text().split()),
                    "TRACE_FILE": f"{home}/whole.trace",
                    "LD_PRELOAD": f"{wrappers}/{self.window_system}trace.so",
                }
                command = ["timeout", "-k", "2", "30", *shlex.split(self.command)]
                subprocess.run(command, env=os.environ | env, capture_output=True, check=False)
                output(["apitrace", "trim", f"--frames=0-{self.frames}", "-o", trace, env["TRACE_FILE"]], {})
        return trace

    def replay(self, env: Env, *options: str) -> bytes:
        return output(["eglretrace" if self.window_system == "egl" else "glretrace", "-b", *options, self.trace()], env)

    def measure(self, env: Env) -> Figures:
        rate = re.search(rb"average of ([\d.]+) fps", self.replay(env))
        if not rate:
            raise SystemExit(f"the replay of {self.name} did not finish")
        return {"frame_ms": 1000 / float(rate[1])}

    def pictures(self, env: Env) -> bytes:
        return self.replay(env, "-s", "-", f"--snapshot-interval={self.frames // 5 - 1}")


def programs() -> list[Program]:
    rows = (line.split(None, 3) for line in (HERE / "programs.txt").read_text().splitlines() if line[:1] != "#")
    return [Program(name, window_system, int(frames), command) for name, window_system, frames, command in rows]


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
    left, right = split_pictures(case.pictures(ours)), split_pictures(case.pictures(theirs))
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
