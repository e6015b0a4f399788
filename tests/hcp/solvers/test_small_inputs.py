"""The two searches that small inputs get first, against brute force and the other methods."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest

import hcp
from hcp.solvers.tours import tuning
from tests.brute_force import simple_cycles
from tests.graphs import random_edges


@pytest.mark.parametrize("directed", [False, True])
def test_cycles_and_tours_agree_with_brute_force(directed):
    rng, seen = np.random.default_rng(0), Counter()
    for _ in range(300):
        n = int(rng.integers(4, 9))
        edges = np.array(random_edges(rng, n, rng.uniform(0.4, 0.8), directed), int).reshape(-1, 2)
        weights = rng.integers(-20, 40, len(edges)) * rng.choice([1, 0.125], 1).tolist()[0]
        fixed = np.flatnonzero(rng.random(len(edges)) < rng.choice([0, 0.1]))
        lengths = [
            weights[list(used)].sum()
            for vertices, used in simple_cycles(n, edges.tolist(), directed)
            if len(vertices) == n and {*fixed} <= {*used}
        ]
        graph = hcp.Graph(
            labels=range(n),
            edges=edges,
            weights=weights,
            directed=directed,
            fixed_edges=edges[fixed],
        )
        cycle, tour = hcp.hamiltonian_cycle(graph), hcp.tsp(graph)
        assert cycle.status == tour.status == ("solved" if lengths else "infeasible")
        assert tour.weight == pytest.approx(min(lengths, default=None))
        seen.update([(cycle.method, cycle.status), (tour.method, tour.status)])
    assert seen["backtracking", "solved"] > 50 and seen["branch-and-bound", "solved"] > 50


def test_backtracking_refutes_what_the_core_does():
    graphs = [nx.petersen_graph(), nx.tutte_graph(), hcp.generate("petersen", n=11, k=2)]
    results = [hcp.hamiltonian_cycle(graph) for graph in graphs]
    assert {result.status for result in results} == {"infeasible"}
    assert results[0].method == "backtracking"


@pytest.mark.parametrize("steps", [3000, tuning.FEW_STEPS])
def test_two_dozen_cities_get_the_tour_that_the_other_methods_prove(steps, monkeypatch):
    """With little effort the search gives up, and leaves its bound to the others."""
    for seed in range(12):
        rng = np.random.default_rng(seed)
        cities = rng.random((24, 2)) if seed % 2 else rng.integers(-50, 1000, (14, 14))
        monkeypatch.setattr(tuning, "FEW_STEPS", steps)
        ours = hcp.tsp(cities, path=seed % 3 == 0)
        with monkeypatch.context() as without:
            without.setattr(tuning, "FEW_CITIES", 0)
            theirs = hcp.tsp(cities, path=seed % 3 == 0)
        assert ours.status == theirs.status == "solved"
        assert ours.weight == pytest.approx(theirs.weight, rel=1e-12)
