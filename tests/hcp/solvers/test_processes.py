import os
import subprocess
import sys
import time
from contextlib import closing, suppress
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

import hcp
from hcp.solvers import processes
from hcp.solvers.baselines.lpdp_search import kaffpa
from hcp.solvers.hamiltonian.sat import process
from hcp.solvers.processes import Server

ROOT = str(Path(hcp.__file__).parents[1])

#: Evaluates what it is sent.
ECHO = """
import ctypes, os, subprocess, sys
def serve(channel):
    while True:
        channel.send(eval(channel.receive()))
"""

#: Without `site`, and from a folder that has none, only `sys.path.insert` finds any package.
INSERTING = """
import os, sys
sys.path[:0] = {paths!r}
sys.executable = {bare!r}
import hcp
from hcp.cli import run
from hcp.solvers.hamiltonian import tuning
tuning.LOCAL_EDGES = 0
graph = hcp.generate("petersen", n=13, k=2)
print(hcp.hamiltonian_cycle(graph, method="sat").status)
if {kahip}:
    print(hcp.longest_path(graph, 1, 2, method="lpdp-search").status)
hcp.write(graph, "g.col")
run("batch g.col --out out --json".split())
"""


@pytest.fixture
def echo(tmp_path):
    (tmp_path / "echo.py").write_text(ECHO)
    return SimpleNamespace(__file__=str(tmp_path / "echo.py"))


def ask(server, expression):
    server.send(expression)
    return server.receive()


def wait_until_gone(pid):
    with suppress(psutil.NoSuchProcess):
        while psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.01)


def test_children_find_packages_that_were_added_to_the_path(tmp_path):
    bare = tmp_path / "python"
    bare.write_text(f'#!/bin/sh\nexec "{sys.executable}" -I -S "$@"\n')
    bare.chmod(0o755)
    kahip = find_spec("kahip") is not None
    script = INSERTING.format(paths=[ROOT, *sys.path], bare=str(bare), kahip=kahip)
    *statuses, record = subprocess.check_output(
        [bare, "-c", script], cwd=tmp_path, text=True
    ).splitlines()
    assert statuses == ["solved"] * (1 + kahip)
    assert '"status": "solved"' in record


def test_a_relative_path_keeps_its_meaning_after_a_change_of_folder(echo, tmp_path, monkeypatch):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/far_away.py").write_text("ANSWER = 42")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["lib", *sys.path])
    monkeypatch.setattr(sys, "path_importer_cache", {})
    assert find_spec("far_away")
    monkeypatch.chdir(ROOT)
    with closing(Server(echo)) as server:
        assert ask(server, "__import__('far_away').ANSWER") == 42


@pytest.mark.parametrize("module", [process, kaffpa])
def test_the_solvers_children_load_nothing_slow(echo, module):
    with closing(Server(echo)) as server:
        assert ask(server, f"'serve' in __import__('runpy').run_path({module.__file__!r})")
        assert not {"hcp", "numpy", "numba", "psutil"} & set(ask(server, "list(sys.modules)"))


def test_printing_does_not_break_the_channel_and_tells_why_a_child_died(echo):
    with closing(Server(echo)) as server:
        assert ask(server, "os.write(1, b'noise ' * 50_000 + b'\\n')") == 300_001
        with pytest.raises(ChildProcessError, match="exited with code 1: ZeroDivisionError"):
            ask(server, "1 / 0")
    with closing(Server(echo)) as server, pytest.raises(ChildProcessError, match="by SIGTERM"):
        ask(server, "os.kill(os.getpid(), 15)")


@pytest.mark.parametrize("shell", ["/bin/sh", "/no/shell"])
def test_closing_ends_descendants_too(echo, shell, monkeypatch):
    monkeypatch.setattr(processes, "_GUARD", [shell, *processes._GUARD[1:]])
    with closing(Server(echo, spawns=True)) as server:
        assert os.getpgid(server.process.pid) != os.getpgrp()
        grandchild = ask(server, "subprocess.Popen(['sleep', '3600'], process_group=0).pid")
    assert not server.alive()
    wait_until_gone(grandchild)


def test_a_child_that_holds_the_gil_ends_with_a_killed_parent(echo):
    start = "__import__('hcp.solvers.processes', fromlist='_').Server(sys.modules['echo'])"
    with closing(Server(echo)) as parent:
        ask(parent, f"sys.path.append({str(Path(echo.__file__).parent)!r})")
        ask(parent, f"bool(__import__('echo')) and setattr(sys, 'child', {start})")
        ask(parent, "sys.child.send('channel.send(0) or ctypes.PyDLL(None).sleep(3600)')")
        ask(parent, "sys.child.receive()")
        child = ask(parent, "sys.child.process.pid")
        parent.process.kill()
        wait_until_gone(child)
