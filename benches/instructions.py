"""Counts the instructions of the kernels that scenes compile, for AVX2 and for NEON, and prints a table."""

import argparse
import os
import re
import shlex
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path


def count_x86(kernel: Path) -> int:
    command = ["objdump", "-D", "-b", "binary", "-m", "i386:x86-64", "--no-show-raw-insn", str(kernel)]
    listing = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return len(re.findall(r"^ *[0-9a-f]+:\t", listing, re.MULTILINE))


def count_arm(kernel: Path) -> int:
    return kernel.stat().st_size // 4


def kernels(command: str, scene: str, backend: str, count: Callable[[Path], int]) -> list[tuple[str, int]]:
    """The kind and the length of each, in the order of their compilation."""
    with tempfile.TemporaryDirectory() as folder:
        settings = {"FRISKET_BACKEND": backend, "FRISKET_KERNEL_DIR": folder, "FRISKET_THREADS": "1"}
        arguments = [*shlex.split(command), scene, "0", os.devnull]
        subprocess.run(arguments, check=True, env=os.environ | settings, stdout=subprocess.DEVNULL)
        return [(path.stem.split("-", 2)[2], count(path)) for path in sorted(Path(folder).iterdir())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("x86", help="the command that runs the scenes' program on x86-64")
    parser.add_argument("arm", help="the same for aarch64")
    parser.add_argument("scenes", nargs="+")
    options = parser.parse_args()
    print("| Scene | Kernel | AVX2 | NEON | Ratio |\n| --- | --- | ---: | ---: | ---: |")
    for scene in options.scenes:
        x86, arm = kernels(options.x86, scene, "avx2", count_x86), kernels(options.arm, scene, "neon", count_arm)
        longest: dict[str, tuple[int, int]] = {}
        for (kind, on_x86), (_, on_arm) in zip(x86, arm, strict=True):
            longest[kind] = max(longest.get(kind, (0, 0)), (on_x86, on_arm))
        for kind, (on_x86, on_arm) in longest.items():
            print(f"| {scene} | {kind} | {on_x86:,} | {on_arm:,} | {on_arm / on_x86:.2f} |")


if __name__ == "__main__":
    main()
