from collections.abc import Callable
from pathlib import Path

import pytest
from PIL import Image
from support import HERE, USE

Run = Callable[..., pytest.RunResult]

BAD_ENUM = "*GL_INVALID_ENUM in glEnable(*"
CONTEXT = """
import ctypes, multiprocessing, pytest
from clients.by_name import open_context
pixels, gl = open_context(), ctypes.CDLL("libGL.so.1")
def mistake():
    gl.glEnable(12345)
"""


@pytest.fixture
def run(pytester: pytest.Pytester, monkeypatch: pytest.MonkeyPatch) -> Run:
    monkeypatch.setenv("PYTHONPATH", str(HERE))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")

    def run(source: str, *options: str) -> pytest.RunResult:
        pytester.makepyfile(test_it=source)
        return pytester.runpytest_subprocess("-v", *options)

    return run


def test_merely_installed_it_changes_nothing(run: Run, pytester: pytest.Pytester) -> None:
    source = """
import os, pathlib, sys
def test_untouched():
    assert "frisket_gl.pytest_plugin" in sys.modules and "PIL" not in sys.modules
    assert not [name for name in os.environ if name.startswith(("FRISKET", "LD_", "MUJOCO", "EGL"))]
    assert "libGL" not in pathlib.Path("/proc/self/maps").read_text()
"""
    run(source, "-W", "error", "-p", "no:cacheprovider").assert_outcomes(passed=1, warnings=0)
    assert not list(pytester.path.rglob("*frisket*"))


@pytest.mark.parametrize("way", ["option", "conftest", "module"])
def test_an_error_fails_only_the_test_that_made_it(run: Run, pytester: pytest.Pytester, way: str) -> None:
    pytester.makeconftest(USE if way == "conftest" else "")
    tests = """
def test_before(): gl.glFlush()
def test_guilty(): mistake(); mistake(); gl.glGetError()
def test_after(): gl.glFlush()
"""
    result = run((USE if way == "module" else "") + CONTEXT + tests, *["--frisket"] * (way == "option"))
    result.assert_outcomes(passed=2, failed=1)
    result.stdout.fnmatch_lines(["*test_guilty FAILED*", BAD_ENUM + "(2 times)"])


def test_errors_of_fixtures_workers_and_imports_go_where_they_belong(run: Run) -> None:
    tests = """
mistake()
def test_first(): pass
@pytest.fixture
def bad_setup(): mistake()
@pytest.fixture
def bad_teardown(): yield; mistake()
def test_setup(bad_setup): pass
def test_teardown(bad_teardown): pass
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_worker(method):
    worker = multiprocessing.get_context(method).Process(target=mistake)
    worker.start(); worker.join()
    assert worker.exitcode == 0
def test_last(): pass
"""
    result = run(USE + CONTEXT + tests)
    result.assert_outcomes(passed=3, errors=2, failed=2)
    result.stdout.fnmatch_lines(
        ["*at setup of test_setup*", BAD_ENUM, "*at teardown of test_teardown*", BAD_ENUM]
        + ["*_ test_worker?fork? _*", BAD_ENUM, "*_ test_worker?spawn? _*", BAD_ENUM, "*before any test ran*"]
    )


def test_errors_can_be_expected(run: Run) -> None:
    tests = """
def test_taken(frisket_errors):
    mistake()
    assert ["GL_INVALID_ENUM" in error for error in frisket_errors.take()] == [True]
@pytest.mark.frisket_allow_errors
def test_any(): mistake()
@pytest.mark.frisket_allow_errors("in glEnable")
def test_matching(): mistake()
@pytest.mark.frisket_allow_errors("in glDisable")
def test_other(): mistake()
@pytest.mark.xfail(strict=True)
def test_known(): mistake()
"""
    result = run(USE + CONTEXT + tests, "--strict-markers")
    result.assert_outcomes(passed=3, failed=1, xfailed=1)
    result.stdout.fnmatch_lines(["*test_other FAILED*"])


def test_a_test_that_fails_anyway_shows_both(run: Run) -> None:
    result = run(USE + CONTEXT + "def test_both(): mistake(); raise KeyError('own')")
    result.stdout.fnmatch_lines(["*KeyError: 'own'", "*GL errors in call*", BAD_ENUM])


def picture_test(change: str = "pass") -> str:
    return f"""
import numpy
def test_picture(frisket_picture):
    picture = numpy.full((4, 6, 4), 200, "uint8")
    {change}
    frisket_picture(picture)
"""


def saved(pytester: pytest.Pytester) -> dict[str, Path]:
    return {path.stem.rpartition("-")[2]: path for path in pytester.path.glob("frisket-failures/test_it/*.png")}


def test_a_new_picture_fails_until_it_is_stored(run: Run, pytester: pytest.Pytester) -> None:
    run(picture_test()).stdout.fnmatch_lines(["*does not exist*", "*--frisket-update*", "*1 failed*"])
    assert set(saved(pytester)) == {"actual"} and not Path("pictures").exists()
    run(picture_test(), "--frisket-update").assert_outcomes(passed=1)
    assert Image.open("pictures/test_it/test_picture.png").tobytes() == bytes([200] * 96)
    run(picture_test()).assert_outcomes(passed=1)
    assert not saved(pytester)


@pytest.mark.parametrize("channel", [0, 3])
def test_one_bit_fails_and_saves_both_and_their_difference(run: Run, pytester: pytest.Pytester, channel: int) -> None:
    run(picture_test(), "--frisket-update")
    result = run(picture_test(f"picture[1, 2, {channel}] += 1"))
    result.stdout.fnmatch_lines(["*1 of 24 pixels differ, by up to 1 of 255*", "*1 failed*"])
    images = {kind: Image.open(path) for kind, path in saved(pytester).items()}
    assert [images[kind].getchannel(channel).getpixel((2, 1)) for kind in ("actual", "expected")] == [201, 200]
    assert images["difference"].getbbox() == (2, 1, 3, 2)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ("picture = picture[:3]", "it is 6 x 3, not 6 x 4"),
        ("picture = picture / 255", "array of uint8"),
        ("open('pictures/test_it/test_picture.png', 'w').write('junk')", "cannot be read"),
    ],
)
def test_what_cannot_be_compared_says_why(run: Run, change: str, complaint: str) -> None:
    run(picture_test(), "--frisket-update")
    run(picture_test(change)).stdout.fnmatch_lines([f"*{complaint}*", "*1 failed*"])


def test_each_picture_has_a_file_of_its_own(run: Run) -> None:
    source = """
import pytest
from PIL import Image
class TestOne:
    @pytest.mark.parametrize("text", ["a/b", "a:b", "c" * 300])
    def test_it(self, frisket_picture, text):
        for number, name in enumerate([None, None, "../side"]):
            frisket_picture(Image.new("L", (2, 2), ord(text[1]) + number), name)
class TestTwo(TestOne):
    pass
"""
    run(source, "--frisket-update")
    assert len(list(Path("pictures/test_it").iterdir())) == 18
    run(source).assert_outcomes(passed=6)
