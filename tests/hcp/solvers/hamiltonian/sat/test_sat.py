import logging
import signal
import subprocess
import sys
import time
from contextlib import suppress

import networkx as nx
import psutil
import pytest

import hcp
from hcp.solvers.hamiltonian import tuning
from tests.graphs import (
    petersen,
)


@pytest.mark.parametrize("hub", [9, 40, 1000])
def test_hubs_get_exactly_two_edges(hub):
    assert hcp.hamiltonian_cycle(nx.wheel_graph(hub + 1), method="sat").status == "solved"


@pytest.mark.parametrize("threads", [1, 4])
def test_child_solvers_find_and_refute(threads, monkeypatch, caplog):
    monkeypatch.setattr(tuning, "LOCAL_EDGES", 0)
    before = psutil.Process().children()
    with caplog.at_level(logging.INFO):
        for n, expected in ((11, "infeasible"), (13, "solved")):
            assert (
                hcp.hamiltonian_cycle(petersen(n), method="sat", threads=threads).status == expected
            )
    assert f"in {threads} processes" in caplog.text
    assert psutil.Process().children() == before


def test_limits_hold_during_sat():
    """SAT needs exponentially many cuts for this graph, so it is still busy on any machine."""
    before = psutil.Process().children()
    result = hcp.hamiltonian_cycle(petersen(599), method="sat", time_limit=0.5, threads=2)
    assert (result.status, result.reason) == ("unknown", "time limit reached")
    result = hcp.hamiltonian_cycle(petersen(599), method="sat", memory_limit="5M")
    assert result.status == "unknown" and "memory limit" in result.reason
    assert psutil.Process().children() == before


@pytest.mark.skipif(sys.platform != "linux", reason="sends POSIX signals")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_solver_outlives_the_command(tmp_path, ending):
    hcp.write(petersen(599), tmp_path / "hard.hcp")
    arguments = ["-m", "hcp", "solve", tmp_path / "hard.hcp", "--method", "sat", "--threads", "2"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, *arguments, "-v"], **pipes) as run:
        try:
            assert any("in 2 processes" in line for line in run.stderr)
            children = psutil.Process(run.pid).children()
            run.send_signal(ending)
            output, _ = run.communicate()
        finally:
            run.kill()
    if ending == signal.SIGINT:
        assert run.returncode == 4 and "interrupted" in output
    assert len(children) >= 2
    for child in children:
        with suppress(psutil.NoSuchProcess):
            while child.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.01)


def test_a_solver_that_dies_is_a_reason_and_no_traceback(monkeypatch):
    monkeypatch.setattr(sys, "executable", "false")
    result = hcp.hamiltonian_cycle(petersen(599), method="sat")
    assert (result.status, result.reason) == ("unknown", "the SAT solver exited with code 1")
