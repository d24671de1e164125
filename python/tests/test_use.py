import ctypes
import shutil
import sys
from pathlib import Path

import frisket_gl
import pytest
from support import CLIENTS, USE, draw, python, run


@pytest.mark.parametrize("name", ["libGL.so.1", "libEGL.so.1", "libOSMesa.so.8", "libGLdispatch.so.0", "libX11.so.6"])
def test_this_root_lacks(name: str) -> None:
    with pytest.raises(OSError, match="No such file"):
        ctypes.CDLL(name)


@pytest.mark.parametrize("client", CLIENTS)
def test_a_client_draws_and_prints_nothing(client: str) -> None:
    assert python(USE, draw(client), FRISKET_DEBUG="strict") == ""


def test_clients_share_a_process() -> None:
    python(USE, USE, *map(draw, CLIENTS))


def test_moderngl_finds_pyglets_context() -> None:
    code = "import moderngl, pyglet; window = pyglet.window.Window(); print(moderngl.create_context().info)"
    assert "Frisket" in python(USE, code)


@pytest.mark.parametrize("variable", ["MUJOCO_GL", "PYOPENGL_PLATFORM"])
def test_the_users_choice_of_osmesa_stays(variable: str) -> None:
    printed = python(USE, draw("with_mujoco"), "import mujoco; print(mujoco.GLContext)", **{variable: "osmesa"})
    assert "osmesa" in printed


@pytest.mark.parametrize("module", ["moderngl", "pyglet", "pyvista", "vtk"])
def test_a_client_that_has_not_chosen_may_be_imported_first(module: str) -> None:
    python(f"import {module}", USE, draw(f"with_{module}"))


def test_a_client_that_has_chosen_is_refused() -> None:
    printed = python("import mujoco", USE, status=1)
    assert "FrisketError: mujoco is already imported" in printed and "before importing it" in printed


def test_another_gl_is_refused_and_nothing_changes(tmp_path: Path) -> None:
    other = shutil.copy(frisket_gl.library_path(), tmp_path)
    printed = python(f"""
        import ctypes, os, frisket_gl
        ctypes.CDLL({other!r})
        before = dict(os.environ)
        try:
            frisket_gl.use()
        except frisket_gl.FrisketError as error:
            print(error)
        assert os.environ == before and "frisket_gl" not in open("/proc/self/maps").read()
    """)
    assert f"already loaded: {other}" in printed and "before importing" in printed


def test_every_name_in_the_package_leads_to_one_library() -> None:
    files = [path for path in frisket_gl.library_path().parent.glob("lib*.so*") if "frisket" not in path.name]
    assert [path for path in files if path.stat().st_size > 100_000] == [frisket_gl.library_path()]
    addresses = f"{{cast(CDLL(name).glClear, c_void_p).value for name in {[path.name for path in files]}}}"
    assert python(USE, f"from ctypes import *; print(len({addresses}))") == "1\n"


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_workers_draw_without_calling_use(method: str, tmp_path: Path) -> None:
    script = tmp_path / "pool.py"
    script.write_text(f"""
import importlib, multiprocessing
from concurrent.futures import ProcessPoolExecutor

def draw(client):
    importlib.import_module("clients." + client).draw()
    return client

if __name__ == "__main__":
    context = multiprocessing.get_context({method!r})
    # A fork server that starts now has none of our variables.
    early = context.Process()
    early.start()
    early.join()
    {USE}
    draw("with_moderngl")
    with ProcessPoolExecutor(2, context) as pool:
        print(list(pool.map(draw, {CLIENTS})))
""")
    assert str(CLIENTS) in run(sys.executable, script)


def test_an_error_log_that_cannot_be_written_is_reported_once() -> None:
    mistakes = """
        import ctypes, clients.by_name
        pixels = clients.by_name.open_context()
        for _ in range(2):
            ctypes.CDLL("libGL.so.1").glEnable(12345)
    """
    assert python(USE, mistakes, FRISKET_ERROR_LOG="/missing/log").count("cannot log GL errors in /missing/log") == 1


def test_a_subprocess_draws_without_calling_use() -> None:
    python(USE, f"import subprocess, sys; subprocess.run([sys.executable, '-c', {draw('with_mujoco')!r}], check=True)")
