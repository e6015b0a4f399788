"""Longest trails, against a search over sets of used edges."""

import math

import networkx as nx
import numpy as np
import pytest

import hcp
from hcp.problems import TABLE
from hcp.solvers.trails import branching, paths, relaxation, solver, strategy
from lpdp import LimitReached
from tests.graphs import graph_of


def longest_trail(graph, source, target, cycle, via, avoid):
    """The weight, or None."""
    edges, weights = graph.edges.tolist(), graph.edge_weights().tolist()
    around = [[] for _ in range(graph.n)]
    for e, (u, v) in enumerate(edges):
        if u not in avoid and v not in avoid:
            around[u].append((v, e))
            if not graph.directed:
                around[v].append((u, e))
    stack = [(v, v, frozenset()) for v in range(graph.n) if source in (None, v) and v not in avoid]
    seen, totals = set(stack), []
    while stack:
        first, last, used = stack.pop()
        ends = (first == last and used) if cycle else target in (None, last)
        if ends and {*via} <= {first, *(v for e in used for v in edges[e])}:
            totals.append(math.fsum(weights[e] for e in used))
        new = {(first, v, used | {e}) for v, e in around[last] if e not in used} - seen
        seen |= new
        stack += new
    return max(totals, default=None)


def random_case(rng):
    """Either any multigraph, or two rings with few edges between, which strand each other."""
    n, directed = int(rng.integers(1, 8)), rng.random() < 0.5
    edges = rng.integers(n, size=(rng.integers(9 + 2 * directed), 2))
    if n > 3 and rng.random() < 0.5:
        rings = np.split(rng.permutation(n), [rng.integers(1, n)])
        edges = np.concatenate([edges[:4], *(np.column_stack((r, np.roll(r, 1))) for r in rings)])
    low, high = [(1, 2), (0, 10), (-6, 10), (-9, 2)][rng.integers(4)]
    weights = rng.integers(low, high, len(edges)) * [1, 1, 0.25][rng.integers(3)]
    cycle = rng.random() < 0.3
    source, target = (
        int(rng.integers(n)) if not cycle and rng.random() < 0.4 else None for _ in "st"
    )
    via, avoid = (
        rng.integers(n, size=rng.choice(sizes)).tolist() for sizes in ([0, 0, 1, 2], [0, 0, 0, 1])
    )
    asked = {"source": source, "target": target, "cycle": cycle, "via": via, "avoid": avoid}
    return graph_of(n, edges, weights=weights, directed=directed), asked


def agree(seed, cases, method="auto"):
    rng, statuses = np.random.default_rng(seed), set()
    for _ in range(cases):
        graph, asked = random_case(rng)
        best = longest_trail(graph, **asked)
        result = hcp.longest_trail(graph, method=method, threads=1, **asked)
        status = "infeasible" if best is None else "solved"
        assert (result.status, result.weight) == (status, best), (graph, asked)
        if best is not None:
            assert hcp.verify(graph, result).weight == best
        statuses.add(status)
    assert statuses == {"solved", "infeasible"}


@pytest.mark.parametrize("method", TABLE["longest-trail"].methods)
def test_trails_agree_with_brute_force(method):
    agree(len(method), 300, method)


def test_branching_alone_agrees(monkeypatch):
    monkeypatch.setattr(strategy, "repair", lambda *_: None)
    monkeypatch.setattr(strategy, "on_cycles", lambda *_: np.ones(1, bool))
    monkeypatch.setattr(strategy, "by_paths", lambda *_: None)
    agree(1, 500)


def test_ports_alone_agree(monkeypatch):
    def search(graph, best, *rest):
        paths.by_paths(graph, best, *rest)
        if not best.proved:  # a cycle among one vertex's ports was as heavy as any
            assert graph.closed and not graph.directed and best.bound == 0
            strategy.search(graph, best, *rest)

    monkeypatch.setattr(solver, "search", search)
    agree(2, 300, "lpdp")


@pytest.mark.parametrize(("n", "open_", "closed"), [(41, 820, 820), (40, 761, 760)])
def test_complete_graphs(n, open_, closed):
    results = [hcp.longest_trail(nx.complete_graph(n), cycle=cycle) for cycle in (False, True)]
    assert [(r.status, r.weight) for r in results] == [("solved", open_), ("solved", closed)]


def test_a_chain_of_many_words():
    rng = np.random.default_rng(3)
    letters = rng.choice(26, size=(20_000, 2), p=rng.dirichlet(np.ones(26)))
    result = hcp.longest_trail(graph_of(26, letters, directed=True))
    assert result.status == "solved" and result.weight > 19_000


@pytest.mark.parametrize("directed", [False, True])
def test_repairing_joins_stray_cycles(directed, monkeypatch):
    """A row of squares. Joining two costs a side of each, for two lighter links."""

    def give_up(*_):
        raise LimitReached("not now")

    monkeypatch.setattr(strategy, "by_paths", give_up)
    monkeypatch.setattr(branching.TrailBranching, "run", give_up)
    ring = [(4 * i + j, 4 * i + (j + 1) % 4, 10) for i in range(20) for j in range(4)]
    links = [e for i in range(19) for e in ((4 * i + 2, 4 * i + 5, 9), (4 * i + 4, 4 * i + 3, 9))]
    *ends, weights = np.array(ring + links).T
    graph = graph_of(80, np.column_stack(ends), weights=weights, directed=directed)
    result = hcp.longest_trail(graph, cycle=True)
    assert (result.status, result.weight, result.bound) == ("feasible", 800 - 2 * 19, 800)


def test_a_time_limit_leaves_a_trail_and_a_bound(ticking):
    graph, statuses = nx.random_regular_graph(3, 40, seed=1), set()
    best = hcp.longest_trail(graph, cycle=True).weight
    ticking(1)
    for limit in range(1, 40, 3):
        result = hcp.longest_trail(graph, cycle=True, time_limit=limit, threads=1)
        assert (result.weight or 0) <= best <= (result.bound or math.inf)
        statuses.add(result.status)
    assert statuses >= {"unknown", "feasible"}


def test_fractions_are_proved_and_wide_ranges_are_not():
    bow = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 2)]
    result = hcp.longest_trail(graph_of(5, bow, weights=[0.1] * 6))
    assert (result.status, result.weight) == ("solved", math.fsum([0.1] * 6))
    result = hcp.longest_trail(graph_of(5, bow, weights=[-1e300, 1, 1, 1, 1, 1]))
    assert result.status == "feasible" and result.weight <= 5 <= result.bound


@pytest.mark.parametrize("cycle", [False, True])
def test_a_path_stands_in_where_the_relaxation_does_not_fit(cycle, monkeypatch):
    monkeypatch.setattr(relaxation, "_EDGE_BYTES", (1 << 60, 1 << 60))
    result = hcp.longest_trail(nx.complete_graph(6), cycle=cycle)
    assert (result.status, result.weight, result.bound) == ("feasible", 5 + cycle, 15)
    assert "memory limit" in result.reason
