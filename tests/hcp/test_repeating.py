"""A run on one thread repeats exactly, however fast the clock goes."""

from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pytest

import hcp
from lpdp.base.limits import Limits
from lpdp.base.threads import team
from lpdp.base.work import spend, work


def weighted(n, degree, directed=False):
    rng, graph = np.random.default_rng(n), nx.random_regular_graph(degree, n, n)
    graph = graph.to_directed() if directed else graph
    for edge in graph.edges:
        graph.edges[edge]["weight"] = int(rng.integers(1, 100))
    return graph


def points(n):
    return np.random.default_rng(n).random((n, 2))


def planted(n):
    """A directed cycle and a random permutation: merging fails on it, so SAT takes its turns."""
    rng = np.random.default_rng(0)
    heads = np.append(np.roll(np.arange(n), -1), rng.permutation(n))
    return hcp.Graph(
        labels=range(n), edges=np.column_stack((np.tile(range(n), 2), heads)), directed=True
    )


#: Each question, its limit on work, and the status that this leaves it in, if that matters.
QUESTIONS = {
    "cycle": (partial(hcp.hamiltonian_cycle, planted(600)), 20, "solved"),
    "cycle by sat": (partial(hcp.hamiltonian_cycle, weighted(400, 3), method="sat"), 20, "solved"),
    "path, stopped": (partial(hcp.hamiltonian_path, planted(5000)), 0.01, "unknown"),
    "count, stopped": (
        partial(hcp.count_hamiltonian_cycles, nx.grid_2d_graph(16, 16)),
        0.1,
        "unknown",
    ),
    "longest path": (partial(hcp.longest_path, weighted(70, 5)), 20, "solved"),
    "longest path, stopped": (partial(hcp.longest_path, weighted(1500, 6)), 0.2, "feasible"),
    "directed path, stopped": (partial(hcp.longest_path, weighted(900, 4, True)), 0.1, "feasible"),
    "longest cycle, stopped": (partial(hcp.longest_cycle, weighted(600, 5)), 0.2, "feasible"),
    "trail": (partial(hcp.longest_trail, weighted(300, 3)), 0.3, None),
    "closed trail": (partial(hcp.longest_trail, weighted(300, 3), cycle=True), 0.3, None),
    "tour": (partial(hcp.tsp, points(120)), 20, "solved"),
    "tour, stopped": (partial(hcp.tsp, points(1500)), 0.5, "feasible"),
    "route, stopped": (partial(hcp.tsp, points(12_000), path=True), 0.5, "feasible"),
    "walk, stopped": (partial(hcp.tsp, weighted(3000, 3), revisit=True), 0.5, "feasible"),
    "baseline, stopped": (
        partial(hcp.longest_path, weighted(100, 4), method="dfbnb"),
        0.05,
        "feasible",
    ),
}


@pytest.mark.parametrize(("solve", "limit", "status"), QUESTIONS.values(), ids=QUESTIONS)
def test_clocks_of_any_speed_give_the_same_result(solve, limit, status, ticking):
    results = []
    for step in (1e-9, 1.0):  # the far time limit makes every poll read the clock
        ticking(step)
        started = work()
        result = solve(threads=1, work_limit=limit, time_limit=1e9, memory_limit="2G")
        results.append((replace(result, seconds=0), work() - started))
    assert results[0] == results[1]
    assert status in (None, result.status)
    if status in ("feasible", "unknown"):
        assert result.reason == "work limit reached" and results[0][1] < 1.5 * limit + 0.2


def test_threads_count_the_same_work_whichever_takes_a_task():
    with team(Limits(threads=2)) as threads:
        started = work()
        readings = threads.map(lambda size: (work(), spend(size))[0], [1, 1, 4, 1, 1, 2])
    assert readings == [started] * 6 and work() - started == pytest.approx(5, abs=0.01)


def test_only_the_last_stretch_of_a_time_limit_is_planned_by_the_clock(ticking):
    ticking(10)
    limits = Limits(90)
    spend(5)
    assert [limits.remaining() for _ in range(8)] == [85] * 5 + [30, 20, 10]
