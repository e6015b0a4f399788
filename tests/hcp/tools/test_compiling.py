import os
import subprocess
import sys
from pathlib import Path

import pytest

import hcp
from hcp.tools.compiling import kernel_names
from lpdp.base import cache

ROOT = Path(__file__).parents[3]


def python(*words, **variables):
    command, env = [sys.executable, *words], os.environ | variables
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True, check=False)


def test_after_compiling_every_kernel_is_cached_and_no_command_compiles():
    assert hcp.precompile(threads=1) == len(kernel_names()) > 50
    saved = {file.name.partition("-")[0] for file in cache.folder().glob("*.kernel")}
    assert saved >= set(kernel_names())
    for line in ("tsp datasets/cities.tsp", "longest datasets/roads.csv"):
        done = python("-m", "hcp", *line.split())
        assert done.returncode == 0 and "compiling" not in done.stderr


def test_a_cache_that_cannot_be_written_is_named_with_the_cause(tmp_path):
    (tmp_path / "file").write_text("")  # in a folder's place, it stops even root from writing
    blocked = {"NUMBA_CACHE_DIR": str(tmp_path / "file")}
    cause = f"the cache folder {tmp_path / 'file' / 'hcp'} cannot be written (Not a directory)"
    program = (
        "from hcp.cli.console import CONSOLE; CONSOLE.announce_compiling(); import lpdp.base.jit"
    )
    assert (
        f"later runs will compile again, because {cause}" in python("-c", program, **blocked).stderr
    )
    done = python("-m", "hcp", "compile", "--threads", "1", **blocked)
    assert done.returncode == 2 and cause in done.stderr


@pytest.mark.parametrize("command", ["solve", "tsp", "filter", "batch"])
def test_commands_name_the_variable_that_turns_numba_off(command, tmp_path):
    out = ["--out", str(tmp_path)] * (command == "batch")
    done = python("-m", "hcp", command, "datasets/petersen.g6", *out, NUMBA_DISABLE_JIT="1")
    assert done.returncode == 2
    assert "NUMBA_DISABLE_JIT is set" in done.stderr and "Traceback" not in done.stderr


def test_functions_name_the_variable_that_turns_numba_off():
    done = python("-c", "import hcp; hcp.longest_path('datasets/roads.csv')", NUMBA_DISABLE_JIT="1")
    assert done.stderr.splitlines()[-1].startswith("OSError: NUMBA_DISABLE_JIT is set")
