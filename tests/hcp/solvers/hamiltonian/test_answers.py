import itertools

import networkx as nx
import numpy as np
import pytest

import hcp
from hcp.solvers.hamiltonian.two_factor import two_factor
from lpdp import Limits
from lpdp.base.adjacency import adjacency
from reductions.problems.pieces import Piece
from tests.brute_force import simple_cycles, simple_paths, unless_refuted
from tests.graphs import (
    METHODS,
    cliques_through,
    flower_snark,
    graph_of,
    petersen,
    random_edges,
    status,
)


@pytest.mark.parametrize("method", [*METHODS, "cutting"])
def test_the_atlas(method):
    for graph in nx.graph_atlas_g():
        n, edges = len(graph), list(graph.edges)
        cycles = sum(len(cycle) == n for cycle, _ in simple_cycles(n, edges))
        assert hcp.hamiltonian_cycle(graph, method=method).status == status(cycles)
        path = any(len(vertices) == n for vertices, _ in simple_paths(n, edges))
        assert hcp.hamiltonian_path(graph, method=method).status == status(path)
        if method == "lpdp":
            assert hcp.count_hamiltonian_cycles(graph).count == cycles


@pytest.mark.parametrize("directed", [False, True])
def test_random_graphs_with_ends_and_fixed_edges(directed):
    rng, answers = np.random.default_rng(int(directed)), set()
    for _ in range(300):
        n = int(rng.integers(1, 9))
        edges = random_edges(rng, n, rng.uniform(0.25, 0.7), directed)
        fixed = {e for e in range(len(edges)) if rng.random() < 0.06}
        fixed_edges = np.array([edges[e] for e in fixed], int).reshape(-1, 2)
        graph = graph_of(n, edges + edges[:2], directed=directed, fixed_edges=fixed_edges)
        source, target = (int(v) if rng.random() < 0.5 else None for v in rng.integers(n, size=2))
        cycles = sum(len(v) == n and fixed <= {*e} for v, e in simple_cycles(n, edges, directed))
        path = any(
            len(vertices) == n and target in (None, vertices[-1]) and fixed <= {*used}
            for vertices, used in simple_paths(n, edges, source, directed)
        )
        assert hcp.count_hamiltonian_cycles(graph).count == cycles
        for method in (*METHODS, "cutting"):
            assert hcp.hamiltonian_cycle(graph, method=method).status == status(cycles)
            found = hcp.hamiltonian_path(graph, source=source, target=target, method=method)
            assert found.status == status(path)
        answers.add((cycles > 0, path))
    assert len(answers) == 4


def test_two_factors_agree_with_brute_force():
    rng, outcomes = np.random.default_rng(6), set()
    for _ in range(400):
        n = int(rng.integers(4, 9))
        edges = np.array(random_edges(rng, n, 0.5, False), int).reshape(-1, 2)[:14]
        forced = np.arange(len(edges)) < rng.integers(2)
        exists = any(
            (np.bincount(edges[list(some)].ravel(), minlength=n) == 2).all()
            and forced[list(some)].sum() == forced.sum()
            for some in itertools.combinations(range(len(edges)), n)
        )
        factor = unless_refuted(
            two_factor, Piece.whole(n, edges, forced), adjacency(n, edges), 0, Limits()
        )
        assert (factor is not None) == exists
        if exists:
            assert (np.bincount(edges[factor].ravel()) == 2).all() and factor[forced].all()
        outcomes.add(exists)
    assert outcomes == {False, True}


@pytest.mark.parametrize("method", [*METHODS, "cutting"])
def test_known_graphs_without_a_cycle(method):
    graphs = [nx.petersen_graph(), flower_snark(5), flower_snark(7), petersen(11), petersen(17)]
    if method in ("auto", "lpdp"):
        graphs += [flower_snark(101), petersen(599)]
    for graph in graphs:
        assert hcp.hamiltonian_cycle(graph, method=method).status == "infeasible"


@pytest.mark.parametrize(
    ("graph", "reason"),
    [
        (nx.path_graph(2), "too few vertices"),
        (nx.lollipop_graph(4, 1), "vertex 4 has a degree below 2"),
        (cliques_through("", 2), "disconnected"),
        (cliques_through("a", 2), "vertex a is a cut vertex"),
        (cliques_through("ab", 3), "a, b leaves 3 parts"),
        (cliques_through("abc", 4), "a, b, c leaves 4 parts"),
        (cliques_through("abcd", 5), "leaves 5 parts"),
        (nx.complete_bipartite_graph(40, 41), "bipartite with unequal sides"),
        (nx.complete_multipartite_graph(40, 40, 81), "no 2-factor"),
    ],
)
def test_refutations_state_their_reason(graph, reason):
    result = hcp.hamiltonian_cycle(graph)
    assert result.status == "infeasible" and reason in result.reason


@pytest.mark.parametrize(
    "graph",
    [
        nx.gnp_random_graph(300, 0.5, seed=1),
        nx.random_regular_graph(3, 1000, seed=1),
        nx.gnp_random_graph(300, 0.05, seed=1, directed=True),
        nx.grid_2d_graph(30, 30),
    ],
)
def test_rotation_alone(graph):
    assert hcp.hamiltonian_cycle(graph, method="rotation").status == "solved"


def test_rotation_never_claims_that_there_is_none():
    assert hcp.hamiltonian_cycle(nx.petersen_graph(), method="rotation").status == "unknown"


def test_too_wide_for_the_core_is_unknown():
    result = hcp.hamiltonian_cycle(nx.random_regular_graph(5, 400, seed=0), method="lpdp")
    assert result.status == "unknown" and "too wide" in result.reason


@pytest.mark.parametrize("method", ["lpdp", "sat"])
def test_public_snarks(data, method):
    for graph in nx.read_graph6(data / "graph6" / "snarks-36.g6"):
        assert hcp.hamiltonian_cycle(graph, method=method).status == "infeasible"
