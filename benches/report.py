"""Measures Frisket beside Mesa and prints the tables of docs/performance.md. `make bench` runs it."""

import argparse
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from chart import chart
from clients import MODULE_OF_SCENE
from job_log import Step, steady_steps
from measure import (
    LIBRARIES,
    TARGET,
    WORK,
    Client,
    Env,
    Program,
    Race,
    Scene,
    frisket,
    mesa,
    mesa_version,
    output,
    percent_off,
    programs,
    race,
)
from simulate import CORE_COUNTS, Limit, simulate

DRAWING = [
    Scene(name) for name in ["shadows", "paths", "clips", "level", "immediate", "model", "wire", "draws", "glsl"]
]
TRAFFIC = [Scene(name) for name in ["multisample", "offscreen", "stream", "readback", "churn"]]
CLIENTS = [Client(name) for name in MODULE_OF_SCENE]
PROGRAMS = programs("programs.txt", "2.1")
MODERN = programs("modern.txt", "3.3")

ONE_THREAD, TWO_THREADS = {"FRISKET_THREADS": "1"}, {"FRISKET_THREADS": "2"}


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row("---", *["---:"] * (len(cells) - 1))


class Report:
    def __init__(self, rounds: int, library: Path, mesa_tree: Path | None) -> None:
        self.rounds = rounds
        self.library = library
        self.frisket = frisket(library)
        self.llvmpipe, self.softpipe = mesa("llvmpipe", mesa_tree), mesa("softpipe", mesa_tree)
        self.mesa = mesa_version(self.llvmpipe)
        self.bars: dict[str, dict[str, float]] = {}

    def race(self, case: Scene | Program, first: Env, second: Env) -> Race:
        return race(partial(case.measure, first), partial(case.measure, second), self.rounds)

    def summary(self, what: str, ratios: Iterable[float]) -> None:
        values = list(ratios)
        print(f"\n{what}, against {self.mesa}: geometric mean {geometric_mean(values):.2f}x, least {min(values):.2f}x.")

    def scene_table(self, title: str, scenes: Sequence[Scene], ours: Env, theirs: Env) -> None:
        header("Scene", "Pixels off", "Frisket, ms", "llvmpipe, ms", "Speed-up", "First frame", "Peak MB", "llvmpipe's")
        races = {}
        for scene in scenes:
            off = percent_off(scene, ours, theirs)
            races[scene.name] = result = self.race(scene, ours, theirs)
            memory = f"{result.first('peak_mb'):.0f}", f"{result.second('peak_mb'):.0f}"
            row(scene.name, f"{off:.2f}%", *frame_cells(result), f"{result.ratio('first_ms'):.1f}x", *memory)
        self.bars[title] = {name: result.ratio() for name, result in races.items()}
        self.summary(f"{title}, frame time", self.bars[title].values())
        self.summary(f"{title}, first frame", (result.ratio("first_ms") for result in races.values()))

    def program_table(self, title: str, recorded: list[Program]) -> None:
        header("Program", "Pixels off", "Frisket, ms", "llvmpipe, ms", "Speed-up")
        bars = self.bars[title] = {}
        for program in recorded:
            off = percent_off(program, self.frisket, self.llvmpipe)
            result = self.race(program, self.frisket, self.llvmpipe)
            bars[program.name] = result.ratio()
            row(program.name, f"{off:.2f}%", *frame_cells(result))
        self.summary(f"{title}, frame time", bars.values())

    def scenes(self) -> None:
        self.scene_table("Scenes", DRAWING, self.frisket, self.llvmpipe)

    def traffic(self) -> None:
        self.scene_table("Data traffic and state changes", TRAFFIC, self.frisket, self.llvmpipe)

    def programs(self) -> None:
        self.program_table("Real programs", PROGRAMS)

    def modern(self) -> None:
        self.program_table("Programs on OpenGL 3.3", MODERN)

    def clients(self) -> None:
        self.scene_table("Python libraries", CLIENTS, self.frisket, self.llvmpipe)

    def one_thread(self) -> None:
        # With 0, llvmpipe draws on the calling thread. With 1 it would have a second.
        ours, theirs = self.frisket | ONE_THREAD, self.llvmpipe | {"LP_NUM_THREADS": "0"}
        self.scene_table("Python libraries on one thread", CLIENTS, ours, theirs)

    def backends(self) -> None:
        avx2, interpreter = (self.frisket | {"FRISKET_BACKEND": name} for name in ("avx2", "interpreter"))
        header("Scene", "AVX2 against llvmpipe", "Interpreter against softpipe")
        ratios = []
        for scene in DRAWING:
            ratios.append(self.race(scene, avx2, self.llvmpipe).ratio())
            # softpipe takes seconds for a frame, and the margin is far above the noise.
            interpreted = race(partial(scene.measure, interpreter), partial(scene.measure, self.softpipe), 1)
            row(scene.name, f"{ratios[-1]:.1f}x", f"{interpreted.ratio():.1f}x")
        self.summary("AVX2, scenes", ratios)
        groups: dict[str, Sequence[Scene | Program]] = {
            "traffic": TRAFFIC,
            "programs": PROGRAMS,
            "modern": MODERN,
            "clients": CLIENTS,
        }
        for name, cases in groups.items():
            self.summary(f"AVX2, {name}", (self.race(case, avx2, self.llvmpipe).ratio() for case in cases))

    def logged_steps(self, scene: Scene) -> list[Step]:
        log = WORK / f"{scene.name}.jobs"
        log.unlink(missing_ok=True)
        figures = scene.measure(self.frisket | ONE_THREAD | {"FRISKET_JOB_LOG": str(log)})
        if not log.exists():
            raise SystemExit(f"the library in {self.library} does not write FRISKET_JOB_LOG")
        return steady_steps(log, figures["steady_ms"])

    def threads(self) -> None:
        simulated = (f"Simulated, {cores} cores" for cores in CORE_COUNTS)
        header("Scene", "One thread, ms", "Two, ms", "Measured speed-up", *simulated, "Program's own share")
        for scene in [*DRAWING, *CLIENTS]:
            result = self.race(scene, self.frisket | TWO_THREADS, self.frisket | ONE_THREAD)
            measured = f"{result.second():.1f}", f"{result.first():.1f}", f"{result.ratio():.2f}x"
            steps = self.logged_steps(scene)
            alone = simulate(steps, 1)
            speed_ups = (alone.total() / simulate(steps, cores).total() for cores in CORE_COUNTS)
            cells = (f"{ratio:.2f}x" if ratio < 2.01 else f"{ratio:.1f}x" for ratio in speed_ups)
            row(scene.name, *measured, *cells, f"{alone[Limit.OWN] / alone.total():.1%}")
        print("\nThe simulation schedules the logged jobs of one thread. It leaves out memory bandwidth and locks.")

    def scaling(self) -> None:
        header("Work", "Before, ms", "After, ms", "Ratio", "Peak MB before", "Peak MB after")
        for name, scale, what in (
            ("model", 10, "triangles"),
            ("level", 10, "pixels"),
            ("draws", 10, "draws"),
            ("draws", 100, "draws"),
        ):
            before, after = (partial(Scene(name, times).measure, self.frisket) for times in (1, scale))
            result = race(before, after, self.rounds)
            memory = f"{result.first('peak_mb'):.0f}", f"{result.second('peak_mb'):.0f}"
            row(f"{name}, {scale} times the {what}", *frame_cells(result), *memory)

    def size(self) -> None:
        stripped = WORK / "stripped.so"
        output(["strip", "-o", stripped, self.library / "libGL.so.1"], {})
        print(f"\nThe stripped library is {stripped.stat().st_size / 1e6:.1f} MB.")


def frame_cells(result: Race) -> tuple[str, str, str]:
    return f"{result.first():.1f}", f"{result.second():.1f}", f"{result.ratio():.1f}x"


PARTS: dict[str, Callable[[Report], None]] = {
    part.__name__: part
    for part in (
        Report.scenes,
        Report.traffic,
        Report.programs,
        Report.modern,
        Report.clients,
        Report.one_thread,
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
    parser.add_argument("--lib", type=Path, default=TARGET / "lib", metavar="DIR", help="holds Frisket's libGL.so.1")
    parser.add_argument("--mesa", type=Path, metavar="DIR", help="a Mesa from unpack-mesa.sh, in place of the system's")
    args = parser.parse_intermixed_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no part is called {unknown.pop()}")
    # The loader would quietly fall back on the system's libraries.
    if not (args.lib / "libGL.so.1").exists():
        parser.error(f"{args.lib} has no libGL.so.1")
    if args.mesa and not (args.mesa / LIBRARIES / "libEGL_mesa.so.0").exists():
        parser.error(f"no Mesa is unpacked in {args.mesa}")
    report = Report(args.rounds, args.lib, args.mesa)
    for name in args.parts or PARTS:
        PARTS[name](report)
    if report.bars:
        (WORK / "speed.svg").write_text(chart(report.bars, f"llvmpipe, {report.mesa}"))
        print(f"\nThe chart is {WORK / 'speed.svg'}")


if __name__ == "__main__":
    main()
