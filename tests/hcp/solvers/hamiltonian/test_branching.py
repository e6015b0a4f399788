"""Branching on an edge that decides many others, against brute force."""

from collections import Counter

import numpy as np

import hcp
from hcp.solvers.hamiltonian import tuning
from tests.brute_force import simple_cycles
from tests.graphs import graph_of


def two_ways(n, rng, planted):
    """Two permutations as arcs, of which the first is one cycle if that is to be planted."""
    first = np.roll(np.arange(n), -1) if planted else rng.permutation(n)
    arcs = np.column_stack((np.tile(np.arange(n), 2), [*first, *rng.permutation(n)]))
    return rng.permutation(n)[np.unique(arcs[arcs[:, 0] != arcs[:, 1]], axis=0)]


def test_branching_agrees_with_brute_force(monkeypatch):
    monkeypatch.setattr(tuning, "BRANCH_VERTICES", 0)
    rng, seen = np.random.default_rng(0), Counter()
    for _ in range(600):
        n = int(rng.integers(5, 14))
        arcs = two_ways(n, rng, planted=False)
        exists = any(len(cycle) == n for cycle, _ in simple_cycles(n, arcs.tolist(), True))
        result = hcp.hamiltonian_cycle(graph_of(n, arcs, directed=True))
        assert result.status == ("solved" if exists else "infeasible")
        seen[result.status, result.method] += 1
    assert seen["infeasible", "branching"] > 10 and seen["solved", "reduction"] > 10


def test_a_planted_cycle_needs_little_work():
    graph = graph_of(30_000, two_ways(30_000, np.random.default_rng(1), True), directed=True)
    assert hcp.hamiltonian_cycle(graph, threads=1, work_limit=2).status == "solved"
