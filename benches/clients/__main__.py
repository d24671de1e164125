"""Runs one scene, saves frame 0 and prints the same figures as main.c.

PYTHONPATH=benches target/bench/venv/bin/python -m clients NAME SECONDS OUT.ppm
"""

import argparse
import json
import os
import re
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from statistics import median
from time import perf_counter

from . import MODULE_OF_SCENE, LoadScene, Picture

# The libraries read these as they are imported. NumPy's idle threads would take cores from the renderer.
HEADLESS = {
    "EGL_PLATFORM": "surfaceless",
    "MUJOCO_GL": "egl",
    "VTK_DEFAULT_OPENGL_WINDOW": "vtkEGLRenderWindow",
    "OPENBLAS_NUM_THREADS": "1",
}
LEAST_FRAMES = 3


def save(picture: Picture, path: Path) -> None:
    rgb = picture.rgb()
    # The libraries tend to log a failure and carry on, and drawing nothing is fast.
    if rgb[3:] == rgb[:-3]:
        raise SystemExit("the picture is all one colour")
    path.write_bytes(f"P6\n{picture.width} {picture.height}\n255\n".encode() + rgb)


def peak_megabytes() -> float:
    # getrusage would include the peak of the process that started this one.
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(prog="clients")
    parser.add_argument("name", choices=MODULE_OF_SCENE)
    parser.add_argument("seconds", type=float)
    parser.add_argument("picture", type=Path)
    args = parser.parse_args()
    os.environ.update(HEADLESS)
    load: LoadScene = import_module(f"clients.{MODULE_OF_SCENE[args.name]}").SCENES[args.name]
    open_context = load()

    start = perf_counter()
    draw_frame = open_context()
    picture = draw_frame(0)
    first = perf_counter() - start
    save(picture, args.picture)

    ticks = [perf_counter()]
    while len(ticks) <= LEAST_FRAMES or ticks[-1] - ticks[0] < args.seconds:
        draw_frame(len(ticks))
        ticks.append(perf_counter())
    figures = {
        "first_ms": first * 1e3,
        "frame_ms": median(end - begin for begin, end in pairwise(ticks)) * 1e3,
        "steady_ms": (ticks[-1] - ticks[0]) * 1e3,
        "peak_mb": peak_megabytes(),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
