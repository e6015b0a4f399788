import itertools
import random
import threading
from dataclasses import replace

import numpy as np
import pytest

from hcp import Graph, InputError, pipeline
from hcp.options import Options
from hcp.problems import PROBLEMS, Query
from hcp.result import Answer
from hcp.solvers import baselines as published
from hcp.solvers.baselines import EXACT, HEURISTICS, estimates, lpdp_search
from hcp.solvers.baselines.estimates import COUNT, TREE, estimate, space_of
from hcp.solvers.baselines.lpdp_search import hierarchy, workers
from hcp.tools.generators import generate
from hcp.verification import check
from lpdp import Instance, Limits
from lpdp.base import union_find as sets
from lpdp.base.limits import TIME_LIMIT
from tests.brute_force import best_path_weight, simple_paths, unless_refuted

NO_KAHIP = hierarchy.find_spec("kahip") is None
SEARCHES = [method for method in EXACT if not method.startswith("lpdp")]
ON_KAHIP = [
    pytest.param(method, marks=pytest.mark.skipif(NO_KAHIP, reason="kahip is not installed"))
    for method in ("lpdp-search", "lpdp-search-strong")
]


def random_graph(rng, n, m):
    pairs = list(itertools.combinations(range(n), 2))
    edges = rng.sample(pairs, min(m, len(pairs)))
    low, high = rng.choice([(1, 1), (0, 9), (-5, 9), (-3, 0), (1, 1 << 54)])
    weights = np.array([rng.randint(low, high) for _ in edges], np.int64)
    return Graph(labels=range(n), edges=edges, weights=weights)


def small_cases(count):
    """Graphs, with ends that are fixed, free or equal, and their optima."""
    for seed in range(count):
        rng = random.Random(seed)
        graph = random_graph(rng, n := rng.randint(1, 8), rng.randint(0, 2 * n))
        source, target = (rng.choice([None, rng.randrange(n), rng.randrange(n)]) for _ in "st")
        paths = simple_paths(n, graph.edges.tolist(), source)
        totals = [
            graph.weights[[*used]].sum() for path, used in paths if target in (None, path[-1])
        ]
        yield graph, source, target, max(totals, default=None)


def solved(graph, method, source=None, target=None, **limits):
    """The answer, and its path's verified weight."""
    query = Query("longest-path", method, source, target)
    with Limits(**limits) as budget:
        answer = unless_refuted(published.solve, graph, query, budget)
    answer = answer or Answer("infeasible", method)
    if answer.vertices is None:
        return answer, None
    verdict = check(graph, answer.vertices, query)
    assert verdict, verdict.fault
    return answer, verdict.weight


def test_every_name_has_a_method():
    assert {*EXACT, *HEURISTICS, "auto", "lpdp", "cutting"} == {*PROBLEMS["longest-path"].methods}


@pytest.mark.parametrize("method", [*SEARCHES, *ON_KAHIP])
def test_exact_methods_match_brute_force(method):
    for graph, source, target, best in small_cases(300 if method in SEARCHES else 25):
        answer, weight = solved(graph, method, source, target)
        assert (answer.status, weight) == ("infeasible" if best is None else "solved", best)


@pytest.mark.parametrize("method", HEURISTICS)
def test_heuristics_claim_only_what_is_true(method):
    statuses = set()
    for graph, source, target, best in small_cases(300):
        answer, weight = solved(graph, method, source, target)
        statuses.add(answer.status)
        if answer.status == "feasible":
            assert weight <= best <= answer.bound
        else:
            assert weight == best
    assert statuses == {"solved", "feasible", "infeasible"}


def random_levels(rng, n):
    levels = []
    while n > 1:
        labels = [rng.randrange(max(1, n // rng.randint(2, 4))) for _ in range(n)]
        levels.append(np.unique(labels, return_inverse=True)[1])
        n = levels[-1].max() + 1
    return levels


@pytest.mark.parametrize("threads", [1, 3])
def test_lpdp_search_is_exact_on_any_hierarchy(threads, monkeypatch):
    monkeypatch.setattr(workers, "DIFFICULT_NODES", 6)
    for seed in range(200):
        rng = random.Random(seed)
        graph = random_graph(rng, n := rng.randint(2, 13), rng.randint(n - 1, 3 * n // 2 + 2))
        ends = rng.sample(range(n), 2)
        instance = Instance.of(n, graph.edges, *ends, graph.weights)
        path = lpdp_search.solve_on(instance, random_levels(rng, n), Limits(threads=threads))
        assert (path and path.weight) == best_path_weight(instance)
        if path:
            query = Query("longest-path", "lpdp-search", *ends)
            assert check(graph, path.vertices, query).weight == path.weight


def test_lpdp_search_with_more_nodes_and_edges_than_a_word_has_bits():
    graph = generate("petersen", n=40, k=1)
    kept = np.flatnonzero((np.diff(graph.edges).ravel() != 40) | (graph.edges[:, 0] % 10 == 0))
    instance = Instance.of(80, graph.edges[kept], 3, 57, kept % 7)
    for levels in ([np.zeros(80, int)], [np.arange(80), np.zeros(80, int)]):
        path = lpdp_search.solve_on(instance, levels, Limits())
        assert path.weight == instance.weights[path.edges].sum() == best_path_weight(instance)


@pytest.mark.parametrize("method", ["astar", "dfbnb", *ON_KAHIP])
def test_the_core_agrees_beyond_brute_force(method):
    if method in SEARCHES:
        graphs = [generate("maze", seed, size=8, obstacles=0.25) for seed in range(4)]
    else:
        graphs = [generate("maze", seed, size=16) for seed in range(2)]
        graphs += [generate("delaunay", n=32), generate("regular", n=44)]
    for seed, graph in enumerate(graphs):
        graph = replace(graph, weights=np.random.default_rng(seed).integers(-2, 30, graph.m))
        answer, weight = solved(graph, method, 0, graph.n - 1, threads=2)
        core = pipeline.solve(graph, "longest-path", Options(method="lpdp"), 1, graph.n)
        assert (answer.status, core.status, weight) == ("solved", "solved", core.weight)


@pytest.mark.parametrize("method", ["dfs", "warnsdorf"])
def test_a_name_reaches_its_method_with_fractional_weights(method):
    graph = Graph(labels="abcd", edges=[(0, 1), (1, 2), (1, 3)], weights=[0.5, 1.25, 2.0])
    result = pipeline.solve(graph, "longest-path", Options(method=method), target="a")
    assert (result.method, result.vertices, result.weight) == (method, list("dba"), 2.5)


def test_the_two_estimates(monkeypatch):
    monkeypatch.setattr(estimates, "unite", sets.unite.py_func)
    monkeypatch.setattr(sets, "find", sets.find.py_func)
    monkeypatch.setattr(sets, "absorb", sets.absorb.py_func)
    edges = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (0, 5)]
    instance = Instance.of(6, edges, 5, 3, [4, 2, 3, 1, 7, 6])
    for heuristic, expected in ((COUNT, 3 * 7), (TREE, 4 + 3 + 1)):
        space = space_of(instance, heuristic)
        space.on_path[5] = True
        assert estimate.py_func(space, 0) == expected


@pytest.mark.parametrize("method", [*SEARCHES, *HEURISTICS, *ON_KAHIP])
def test_a_time_limit_leaves_a_valid_bound(method):
    # Corners of one colour: the best path misses one cell, and no method here can tell.
    # So all of this holds wherever the limit falls.
    answer, weight = solved(generate("grid", rows=20, columns=20), method, 0, 399, seconds=0.1)
    assert answer.status == ("unknown" if weight is None else "feasible")
    assert answer.reason == TIME_LIMIT
    assert (weight or 0) <= 398 <= answer.bound <= 399


class StoppedOnceUsed(Limits):
    """Another thread stops these limits as soon as a solver has begun to heed them."""

    stopper = None

    def __getattribute__(self, name):
        if name in ("flag", "check") and self.stopper is None:
            self.stopper = threading.Thread(target=self.stop, args=["interrupted"])
            self.stopper.start()
        return super().__getattribute__(name)


@pytest.mark.parametrize("method", ["dfs", "astar", "pongracz", ON_KAHIP[1]])
def test_a_stop_from_another_thread_ends_the_work(method):
    graph, limits = generate("delaunay", n=30_000), StoppedOnceUsed(threads=2)
    answer = published.solve(graph, Query("longest-path", method, 0, 1), limits)
    assert answer.reason == "interrupted"


def test_astar_keeps_to_the_memory_limit():
    answer, _ = solved(generate("grid"), "astar", 0, 63, memory=100_000)
    assert (answer.reason, answer.bound) == ("memory limit reached", 63)


@pytest.mark.parametrize("threads", [1, 2])
def test_lpdp_search_keeps_to_the_memory_limit(threads):
    instance = Instance.of(36, generate("knight", rows=6, columns=6).edges, 0, 35, 1)
    levels = [np.arange(36) // 12, np.zeros(3, int)]
    with pytest.raises(lpdp_search.LimitReached, match="memory limit"):
        lpdp_search.solve_on(instance, levels, Limits(memory=50_000, threads=threads))


def test_without_kahip_the_error_says_so(monkeypatch):
    monkeypatch.setattr(hierarchy, "find_spec", lambda _: None)
    with pytest.raises(InputError, match="need the kahip package"):
        solved(generate("grid"), "lpdp-search", 0, 1)


def test_fixed_edges_are_refused():
    with pytest.raises(InputError, match="fixed edges"):
        solved(replace(generate("grid"), fixed_edges=[(0, 1)]), "dfs")


def test_the_rules_rank_as_in_the_streaming_paper():
    graph = generate("preferential-attachment", n=400)
    weights = {method: solved(graph, method)[1] for method in HEURISTICS}
    assert weights["warnsdorf"] == weights["pohl-warnsdorf"] == 399
    assert 399 > weights["pongracz"] > weights["random-dfs"]


def test_pohl_breaks_the_tie_that_warnsdorf_leaves_to_chance():
    # From 0, vertices 1 and 2 have one unvisited neighbour each: 3, with one, and 4, with two.
    graph = Graph(labels=range(8), edges=[(0, 1), (0, 2), (1, 3), (2, 4), (3, 5), (4, 5), (4, 6)])
    firsts = {}
    for method in ("warnsdorf", "pohl-warnsdorf"):
        firsts[method] = set()
        for seed in range(20):
            rng, weights = np.random.default_rng(seed), np.ones(7, np.int64)
            searches = published.greedy.Greedy(HEURISTICS[method], 8, graph.edges, weights, rng)
            path = searches.improve(None, np.array([0]), 99, Limits())
            firsts[method].add(path.vertices[1])
    assert firsts == {"warnsdorf": {1, 2}, "pohl-warnsdorf": {1}}
