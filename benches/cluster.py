"""Times ParaView over MPI beside llvmpipe, and prints the table of docs/clusters.md. `make bench-cluster` runs it."""

import argparse
import json
from dataclasses import dataclass
from pathlib import Path

from measure import HERE, WORK, Env, Figures, mesa, output, race
from report import frame_cells, header, row


@dataclass(frozen=True)
class Run:
    renderer: str
    ranks: int
    launcher: list[str]
    env: Env

    def measure(self) -> Figures:
        # Bound, one rank would get one core.
        mpirun = ["mpirun.openmpi", "-np", str(self.ranks), "--bind-to", "none", "--stdin", "none"]
        pvbatch: list[str | Path] = ["pvbatch", HERE / "cluster_scene.py", WORK / f"{self.renderer}-{self.ranks}.png"]
        env = self.env | {"PYTHONPATH": str(HERE.parent / "examples"), "PYTHONDONTWRITEBYTECODE": "1"}
        *_, renderer, line = output([*mpirun, *self.launcher, *pvbatch], env).decode().splitlines()
        if not renderer.startswith(self.renderer):
            raise SystemExit(f"expected {self.renderer}, but GL_RENDERER is {renderer}")
        figures: Figures = json.loads(line)
        return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("launcher", help="the frisket command")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--mesa", type=Path, help="a tree of unpacked packages, in place of the system's Mesa")
    args = parser.parse_args()
    WORK.mkdir(parents=True, exist_ok=True)

    header("Ranks", "Triangles", "Frisket, ms", "llvmpipe, ms", "Speed-up")
    for ranks in (1, 2):
        ours = Run("Frisket", ranks, [args.launcher], {})
        theirs = Run("llvmpipe", ranks, [], mesa("llvmpipe", args.mesa))
        result = race(ours.measure, theirs.measure, args.rounds)
        row(str(ranks), f"{result.first('triangles'):,.0f}", *frame_cells(result))


if __name__ == "__main__":
    main()
