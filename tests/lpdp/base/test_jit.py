import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import lpdp

PROGRAM = """
from lpdp.base.limits import COMPILER
COMPILER.announce = lambda: print("compiling", end=" ")
import outer
print(outer.answer())
"""
OUTER = """
from lpdp.base.jit import kernel
from inner import OFFSET, part
@kernel
def answer():
    return part() + OFFSET
"""
INNER = """
from lpdp.base.jit import helper
OFFSET = {}
@helper
def part():
    return {}
"""


@pytest.fixture
def run(tmp_path):
    """Runs the program after a prelude, with the user's cache folder under `tmp_path / "home"`."""
    (tmp_path / "outer.py").write_text(OUTER)
    (tmp_path / "inner.py").write_text(INNER.format(0, 1))
    home = {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | home
    environment["PYTHONPATH"] = str(Path(lpdp.__file__).parents[1])

    def run(prelude=""):
        command = [sys.executable, "-B", "-c", prelude + PROGRAM]
        return subprocess.check_output(
            command, cwd=tmp_path, env=environment, text=True, stderr=subprocess.STDOUT
        ).strip()

    yield run
    assert sorted(os.listdir(tmp_path)) == ["home", "inner.py", "outer.py"]  # none by the source


def test_kernels_are_cached_in_the_home_folder_and_follow_edits(run, tmp_path):
    assert [run(), run()] == ["compiling 1", "1"]
    (tmp_path / "inner.py").write_text(INNER.format(0, 22))
    assert run() == "compiling 22"
    (tmp_path / "inner.py").write_text(INNER.format(5, 22))
    assert run() == "compiling 27"
    for file in (tmp_path / "home").rglob("*.kernel"):  # as a crash might leave them
        file.write_bytes(file.read_bytes()[:-9])
    with ThreadPoolExecutor(2) as pool:
        outputs = [future.result() for future in [pool.submit(run), pool.submit(run)]]
    assert "compiling 27" in outputs and {out[-2:] for out in outputs} == {"27"}
    assert run() == "27"


CHANGES = {
    "a class is gone": "import numba.core.codegen as c; del c.JITCodeLibrary",
    "a method is gone": "import numba.core.compiler as c; del c.CompileResult._rebuild",
    "a method takes other arguments": """
from numba.core.compiler import CompileResult
CompileResult._rebuild = classmethod(lambda cls, context, record: None)
""",
    "an option is gone": """
import numba
njit = numba.njit
def strict(*functions, **options):
    assert "_nrt" not in options, "unknown option"
    return njit(*functions, **options)
numba.njit = strict
""",
    "the compiler asks more of a library": """
from numba.core.compiler import Compiler
usual = Compiler.compile_extra
def compile_extra(self, function):
    compiled = usual(self, function)
    compiled.library.codegen.magic_tuple()
    return compiled
Compiler.compile_extra = compile_extra
""",
}


@pytest.mark.parametrize("change", CHANGES)
def test_another_numba_gets_its_public_interface_and_one_warning(run, change):
    assert run() == "compiling 1"  # what the usual numba has cached must not hide the change
    output = run(CHANGES[change])
    assert output.count("so its public interface is used") == 1
    assert output.split()[-1] == "1" and "Traceback" not in output


def test_the_public_interface_caches_too(run):
    first, second = (run(CHANGES["a class is gone"]) for _ in range(2))
    assert (first.splitlines()[-1], second.splitlines()[-1]) == ("compiling 1", "1")
