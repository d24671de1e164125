import os
import subprocess
import sys
from pathlib import Path
from textwrap import dedent
from typing import Any

HERE = Path(__file__).parent
CLIENTS = sorted(path.stem for path in (HERE / "clients").glob("[a-z]*.py"))
USE = "import frisket_gl; frisket_gl.use()"


def run(*command: str | Path, status: int = 0, **variables: str) -> str:
    """Runs a command with none of our variables, and returns what it printed."""
    env = {"PYTHONPATH": str(HERE), "HOME": os.environ["HOME"], **variables}
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def python(*parts: str, **options: Any) -> str:
    return run(sys.executable, "-c", "\n".join(map(dedent, parts)), **options)


def draw(client: str) -> str:
    return f"import clients.{client}; clients.{client}.draw()"
