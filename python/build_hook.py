"""Has make build the library and the launcher, and puts them in the wheel. See make/python.mk."""

from __future__ import annotations

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

FILES = "target/wheel/files"


class NativeFiles(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise SystemExit("frisket-gl has no editable install, since its library must lie inside the package")
        if sys.platform != "linux" or sys.maxsize < 2**32:
            raise SystemExit("frisket-gl needs 64-bit Linux")
        if missing := [tool for tool in ("cargo", "cc", "make") if not shutil.which(tool)]:
            raise SystemExit(f"building frisket-gl needs cargo, cc and make; not found: {', '.join(missing)}")
        # Only `make wheel` sets it.
        portable_arch = os.environ.get("FRISKET_WHEEL_ARCH")
        goal = (
            ["portable-wheel-files", f"ARCH={portable_arch}"] if portable_arch else ["wheel-files", "PROFILE=release"]
        )
        subprocess.run(["make", *goal, f"WHEEL_FILES={FILES}"], cwd=self.root, check=True)
        build_data["force_include"][str(Path(self.root, FILES))] = "frisket_gl"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-linux_{portable_arch or platform.machine()}"
