"""Measures Frisket beside Mesa and prints the tables of docs/performance.md. `make bench` runs it."""

import argparse
from collections.abc import Callable, Iterable
from functools import partial
from statistics import geometric_mean

from chart import chart
from measure import (
    FRISKET,
    LLVMPIPE,
    SOFTPIPE,
    TARGET,
    WORK,
    Env,
    Program,
    Race,
    Scene,
    output,
    percent_off,
    programs,
    race,
)

DRAWING = [
    Scene(name) for name in ["shadows", "paths", "clips", "level", "immediate", "model", "wire", "draws", "glsl"]
]
TRAFFIC = [Scene(name) for name in ["multisample", "offscreen", "stream", "readback", "churn"]]


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row("---", *["---:"] * (len(cells) - 1))


def summary(what: str, ratios: Iterable[float]) -> None:
    values = list(ratios)
    print(f"\n{what}: geometric mean {geometric_mean(values):.2f}x, least {min(values):.2f}x.")


class Report:
    def __init__(self, rounds: int) -> None:
        self.rounds = rounds
        self.bars: dict[str, dict[str, float]] = {}

    def race(self, case: Scene | Program, first: Env, second: Env) -> Race:
        return race(partial(case.measure, first), partial(case.measure, second), self.rounds)

    def scene_table(self, title: str, scenes: list[Scene]) -> None:
        header("Scene", "Pixels off", "Frisket, ms", "llvmpipe, ms", "Speed-up", "First frame", "Peak MB", "llvmpipe's")
        races = {}
        for scene in scenes:
            off = percent_off(scene, FRISKET, LLVMPIPE)
            races[scene.name] = result = self.race(scene, FRISKET, LLVMPIPE)
            memory = f"{result.first('peak_mb'):.0f}", f"{result.second('peak_mb'):.0f}"
            row(scene.name, f"{off:.2f}%", *frame_cells(result), f"{result.ratio('first_ms'):.1f}x", *memory)
        self.bars[title] = {name: result.ratio() for name, result in races.items()}
        summary("Frame time", self.bars[title].values())
        summary("First frame", (result.ratio("first_ms") for result in races.values()))

    def scenes(self) -> None:
        self.scene_table("Scenes", DRAWING)

    def traffic(self) -> None:
        self.scene_table("Data traffic and state changes", TRAFFIC)

    def programs(self) -> None:
        header("Program", "Pixels off", "Frisket, ms", "llvmpipe, ms", "Speed-up")
        bars = self.bars["Real programs"] = {}
        for program in programs():
            off, result = percent_off(program, FRISKET, LLVMPIPE), self.race(program, FRISKET, LLVMPIPE)
            bars[program.name] = result.ratio()
            row(program.name, f"{off:.2f}%", *frame_cells(result))
        summary("Frame time", bars.values())

    def backends(self) -> None:
        header("Scene", "AVX2 against llvmpipe", "Interpreter against softpipe")
        ratios = []
        for scene in DRAWING:
            avx2 = self.race(scene, FRISKET | {"FRISKET_BACKEND": "avx2"}, LLVMPIPE).ratio()
            # softpipe takes seconds for a frame, and the margin is far above the noise.
            interpreted = partial(scene.measure, FRISKET | {"FRISKET_BACKEND": "interpreter"})
            interpreter = race(interpreted, partial(scene.measure, SOFTPIPE), 1).ratio()
            ratios.append(avx2)
            row(scene.name, f"{avx2:.1f}x", f"{interpreter:.1f}x")
        summary("AVX2", ratios)

    def threads(self) -> None:
        header("Scene", "One thread, ms", "Two, ms", "Speed-up", "Serial share", "Predicted for 16")
        one, two = (FRISKET | {"FRISKET_THREADS": count} for count in "12")
        for scene in DRAWING:
            result = self.race(scene, two, one)
            caller = partial(Scene(scene.name, yields=True).measure, two)
            serial = race(partial(scene.measure, one), caller, self.rounds).ratio()
            times = f"{result.second():.1f}", f"{result.first():.1f}", f"{result.ratio():.2f}x"
            row(scene.name, *times, f"{serial:.0%}", f"{1 / (serial + (1 - serial) / 16):.1f}x")

    def scaling(self) -> None:
        header("Work", "Before, ms", "After, ms", "Ratio", "Peak MB before", "Peak MB after")
        for name, scale, what in (
            ("model", 10, "triangles"),
            ("level", 10, "pixels"),
            ("draws", 10, "draws"),
            ("draws", 100, "draws"),
        ):
            result = race(
                partial(Scene(name).measure, FRISKET), partial(Scene(name, scale).measure, FRISKET), self.rounds
            )
            memory = f"{result.first('peak_mb'):.0f}", f"{result.second('peak_mb'):.0f}"
            row(f"{name}, {scale} times the {what}", *frame_cells(result), *memory)

    def size(self) -> None:
        stripped = WORK / "stripped.so"
        output(["strip", "-o", stripped, TARGET / "lib/libGL.so.1"], {})
        print(f"\nThe stripped library is {stripped.stat().st_size / 1e6:.1f} MB.")


def frame_cells(result: Race) -> tuple[str, str, str]:
    return f"{result.first():.1f}", f"{result.second():.1f}", f"{result.ratio():.1f}x"


PARTS: dict[str, Callable[[Report], None]] = {
    part.__name__: part
    for part in (
        Report.scenes,
        Report.traffic,
        Report.programs,
        Report.backends,
        Report.threads,
        Report.scaling,
        Report.size,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--rounds", type=int, default=7)
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no part is called {unknown.pop()}")
    report = Report(args.rounds)
    for name in args.parts or PARTS:
        PARTS[name](report)
    if report.bars:
        (WORK / "speed.svg").write_text(chart(report.bars))
        print(f"\nThe chart is {WORK / 'speed.svg'}")


if __name__ == "__main__":
    main()
