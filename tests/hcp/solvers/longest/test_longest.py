"""Every method against brute force, through the verifying pipeline."""

import math
import os
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import hcp
from hcp.graph import Graph
from hcp.options import Options
from hcp.pipeline import solve
from hcp.solvers.longest import tuning
from tests.brute_force import simple_cycles, simple_paths
from tests.graphs import keep_the_core_out


def optimum(graph, problem, source=None, target=None, via=(), avoid=()):
    edges, directed = graph.edges.tolist(), graph.directed
    weights = [1] * graph.m if graph.weights is None else [*map(Fraction, graph.weights.tolist())]
    key = tuple if directed else frozenset
    fixed = {key(pair) for pair in graph.fixed_edges.tolist()}
    if problem == "longest-cycle":
        walks = simple_cycles(graph.n, edges, directed)
    else:
        walks = simple_paths(graph.n, edges, source, directed)
    return max(
        (
            sum(weights[e] for e in used)
            for vertices, used in walks
            if target in (None, vertices[-1])
            and all(pair in (key(edges[e]) for e in used) for pair in fixed)
            and all(v in vertices for v in via)
            and not any(v in vertices for v in avoid)
        ),
        default=None,
    )


def check(graph, problem, options, source=None, target=None, **steering):
    expected = optimum(graph, problem, source, target, **steering)
    if problem == "longest-cycle":
        result = hcp.longest_cycle(graph, **options, **steering)
    else:
        result = hcp.longest_path(graph, source, target, **options, **steering)
    case = graph, problem, source, target, steering
    assert result.status == ("infeasible" if expected is None else "solved"), case
    assert result.weight == (expected and pytest.approx(float(expected), rel=1e-12)), case


def random_graph(rng, directed):
    """With loops and parallel edges, and now and then with fixed edges."""
    n = int(rng.integers(1, 10))
    edges = rng.integers(n, size=(rng.integers((2 + directed) * n + 2), 2))
    m = len(edges)
    choices = None, rng.integers(0, 9, m), rng.integers(-9, 9, m), rng.normal(0.5, 1, m)
    fixed, weights = edges[rng.random(m) < rng.choice([0, 0, 0.1])], choices[rng.integers(4)]
    known = {"edges": edges, "weights": weights, "fixed_edges": fixed, "directed": directed}
    return Graph(labels=range(n), **known)


@pytest.fixture(params=["lpdp", "cutting", "cuts alone", "auto", "heuristics first"])
def method(request, monkeypatch):
    """On graphs this small the core does everything, unless it is kept from it."""
    if request.param == "heuristics first":
        monkeypatch.setattr(tuning, "QUICK_CORE", (0, 0))
        monkeypatch.setattr(tuning, "CHEAP_CORE", 0)
        monkeypatch.setattr(tuning, "BURST", (0.001, 0))
        monkeypatch.setattr(tuning, "COMPONENT_STEPS", 8)
    if request.param == "cuts alone":
        keep_the_core_out(monkeypatch)
    return {"cuts alone": "cutting", "heuristics first": "auto"}.get(request.param, request.param)


def test_the_atlas(method):
    atlas = nx.graph_atlas_g()
    for small in atlas if method == "lpdp" else atlas[::17]:
        n = len(small)
        graph = Graph(labels=range(n), edges=list(small.edges))
        options = {"method": method, "threads": 1, "memory_limit": "1G"}
        check(graph, "longest-cycle", options)
        check(graph, "longest-path", options)
        if n:
            check(graph, "longest-path", options, 0, n - 1)


@pytest.mark.parametrize("directed", [False, True])
def test_random_weighted_graphs(method, directed):
    for seed in range(int(os.environ.get("HCP_SEEDS", 70))):
        rng = np.random.default_rng(seed)
        graph = random_graph(rng, directed)
        options = {"method": method, "threads": 1 + seed % 2, "seed": seed, "memory_limit": "1G"}
        s, t, *others = rng.integers(graph.n, size=5).tolist()
        steering = [{}, {"via": others[:2]}, {"via": others[:1], "avoid": others[2:]}][seed % 3]
        check(graph, "longest-cycle", options, **steering)
        for ends in (None, None), (s, None), (None, t), (s, t):
            check(graph, "longest-path", options, *ends, **steering)


@pytest.mark.parametrize("directed", [False, True])
def test_the_branch_and_cut_agrees_with_the_core(directed, monkeypatch):
    """On graphs that are large enough to need cuts, pricing and branching."""
    for seed in range(int(os.environ.get("HCP_SEEDS", 70)) // 4):
        rng = np.random.default_rng(seed)
        shape = nx.grid_2d_graph(5, 8) if seed % 2 else nx.gnm_random_graph(36, 64, seed=seed)
        edges = np.array(nx.convert_node_labels_to_integers(shape).edges)
        if directed:
            edges = np.concatenate((edges, edges[:, ::-1]))[rng.random(2 * len(edges)) < 0.8]
        weights = [rng.integers(-20, 99, len(edges)), rng.random(len(edges)), None][seed % 3]
        graph = Graph(labels=range(len(shape)), edges=edges, weights=weights, directed=directed)
        ends, via = [(), (3,), (3, 20)][seed // 3 % 3], [7] * (seed % 4 == 0)
        expected = hcp.longest_path(graph, *ends, via=via, method="lpdp")
        with monkeypatch.context() as patch:
            patch.setattr(tuning, "FIRST_EDGES", 1)
            if seed % 5:
                keep_the_core_out(patch)
            result = hcp.longest_path(graph, *ends, via=via, method="cutting", seed=seed)
        assert result.status == expected.status, seed
        assert result.weight == pytest.approx(expected.weight, rel=1e-12), seed


def test_a_large_acyclic_graph_needs_no_search():
    rng = np.random.default_rng(0)
    arcs = np.unique(np.sort(rng.integers(3000, size=(20_000, 2))), axis=0)
    arcs = rng.permutation(3000)[arcs[arcs[:, 0] < arcs[:, 1]]]
    weights = rng.integers(-5, 50, len(arcs))
    result = hcp.longest_path(Graph(labels=range(3000), edges=arcs, weights=weights, directed=True))
    oracle = nx.DiGraph(
        (*arc, {"weight": w}) for arc, w in zip(arcs.tolist(), weights, strict=True)
    )
    assert (result.method, result.weight) == ("reduction", nx.dag_longest_path_length(oracle))


def triangle(weights):
    return Graph(labels=range(3), edges=[(0, 1), (1, 2), (0, 2)], weights=weights)


@pytest.mark.parametrize("name", ["auto", "lpdp", "dfbnb"])
def test_rounded_weights_prove_nothing(name):
    weights = [(1 << 62) + 1, (1 << 62) + 2, (1 << 62) + 3]
    result = solve(triangle(weights), "longest-path", Options(method=name))
    assert result.status == "feasible"
    assert "rounded" in result.reason
    assert result.weight <= weights[1] + weights[2] <= result.bound


@pytest.mark.parametrize("name", ["auto", "lpdp", "dfbnb"])
def test_fractional_weights(name):
    result = solve(triangle([0.1, 0.2, 0.7]), "longest-path", Options(method=name))
    assert (result.status, result.weight) == ("solved", math.fsum([0.2, 0.7]))
    result = solve(triangle([-0.1, -0.2, -1e-30]), "longest-path", Options(method=name), 1)
    assert (result.status, result.vertices) == ("solved", [1])


def test_a_fixed_edge_that_is_missing():
    graph = Graph(labels=range(3), edges=[(0, 1), (1, 2)], fixed_edges=[(0, 2)])
    assert solve(graph, "longest-path", Options()).status == "infeasible"
