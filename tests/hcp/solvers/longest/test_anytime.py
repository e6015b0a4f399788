"""What `auto` gives where the core cannot finish: a verified path, and a bound that holds."""

import networkx as nx
import numpy as np
import pytest

import hcp
from hcp.solvers.longest import tuning
from hcp.solvers.longest.incumbent import BestPath
from hcp.solvers.longest.local_search import LocalSearch
from hcp.solvers.narrow import best_path, shrink
from lpdp import Limits
from reductions.free_ends import TieEnds
from reductions.problems.paths import PathProblem
from reductions.reduction import Steering
from tests.brute_force import unless_refuted


def weighted(graph, low, high, seed=0):
    edges = np.array(nx.convert_node_labels_to_integers(graph).edges)
    weights = np.random.default_rng(seed).integers(low, high, len(edges))
    return hcp.Graph(labels=range(len(graph)), edges=edges, weights=weights)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("directed", [False, True])
def test_paths_and_bounds_enclose_the_optimum(threads, directed, ticking):
    ticking(0.0004)
    for seed in range(24):
        low, high = [(1, 2), (0, 100), (-30, 60)][seed % 3]
        shape = nx.grid_2d_graph(5, 9) if seed % 2 else nx.gnm_random_graph(50, 66, seed=seed)
        graph = weighted(shape, low, high, seed)
        ends = [(None, None), (3, None), (3, 20), (3, 21)][seed // 6]
        edges, weights = graph.edges, graph.weights
        if directed:
            edges, weights = (
                np.concatenate((edges, edges[3:, ::-1])),
                np.append(weights, weights[:-3]),
            )
        forced = np.zeros(len(edges), bool)
        problem = PathProblem(
            graph.n, edges, weights, np.zeros(graph.n, bool), forced, directed, False, *ends
        )
        shrunk = unless_refuted(shrink, TieEnds(problem).problem)
        if shrunk is None:
            continue
        instance = shrunk.problem
        search = LocalSearch(instance, BestPath(instance, Steering()), seed)
        first = search.weight
        search.improve(0.04, Limits(threads=threads))
        path = search.best.solution
        assert first <= path.weight <= best_path(instance, Limits()).weight <= search.best.bound
        assert path.weight == instance.weights[path.edges].sum()
        assert len(set(path.vertices)) == len(path.vertices)
        steps = np.column_stack((path.vertices[:-1], path.vertices[1:]))
        ordered = np.asarray if directed else np.sort
        assert (ordered(steps) == ordered(instance.edges[path.edges])).all()


@pytest.mark.parametrize("ends", [(), (0,), (0, 1), "cycle"])
@pytest.mark.parametrize("memory", [None, "1M"])
def test_a_wide_graph_never_comes_back_empty(ends, memory, ticking):
    ticking(0.002)
    graph, limits = weighted(nx.grid_2d_graph(40, 40), 1, 1000), {"memory_limit": memory}
    if ends == "cycle":
        result = hcp.longest_cycle(graph, time_limit=0.4, **limits)
    else:
        result = hcp.longest_path(graph, *ends, time_limit=0.4, **limits)
    assert (result.status, result.reason) == ("feasible", "time limit reached")
    assert 0 < result.weight < result.bound < graph.weights.sum()


def test_the_core_alone_says_that_it_is_too_wide():
    result = hcp.longest_path(weighted(nx.grid_2d_graph(60, 60), 1, 9), 0, 1, method="lpdp")
    assert result.status == "unknown" and "too wide" in result.reason


def test_without_a_time_limit_it_ends_when_it_stalls(monkeypatch):
    monkeypatch.setattr(tuning, "STALL", (0.05, 0))
    monkeypatch.setattr(tuning, "STALL_GAIN", 0.1)
    monkeypatch.setattr(tuning, "STALL_GAP", 0.9)
    result = hcp.longest_path(weighted(nx.grid_2d_graph(45, 45), 1, 10**6), threads=1)
    assert result.status == "feasible" and "stalled" in result.reason


@pytest.mark.parametrize(
    ("graph", "ends", "length"),
    [
        (nx.random_regular_graph(4, 2000, seed=0), (), 1999),
        (nx.grid_2d_graph(40, 40), ((0, 0), (39, 39)), 1598),
        (nx.complete_bipartite_graph(50, 80), (), 100),
    ],
)
def test_wide_graphs_are_proved_by_a_bound(graph, ends, length, ticking):
    ticking(0.001)
    result = hcp.longest_path(graph, *ends, time_limit=60)
    assert (result.status, result.weight) == ("solved", length)
