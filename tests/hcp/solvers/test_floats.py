"""Floats that nearly cancel, in every weighted problem, against exact sums of fractions."""

import itertools
import os
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import hcp
from hcp import pipeline
from hcp.options import Options
from hcp.problems import PROBLEMS, TABLE, Repeats
from hcp.solvers.longest import tuning as path_tuning
from hcp.solvers.tours import tuning as tour_tuning
from tests.brute_force import simple_cycles, simple_paths

SEEDS = range(int(os.environ.get("HCP_FLOAT_SEEDS", "30")))
PROVED = Fraction(2, 10**12)  # of the weight: what a solved answer may miss the best by
WAYS = [
    (name, method)
    for name, rules in PROBLEMS.items()
    if rules.weighted
    for method in (*rules.methods, "auto without the core")
]


def is_trail(rules):
    return rules.shape.repeats is Repeats.VERTICES


def is_walk(rules):
    return rules.shape.repeats is Repeats.EDGES


def cancelling(random, count, signed):
    """Small weights, of which some are lost beside a huge one, or beside its negative."""
    small = random.integers(-20 * signed, 100, count) * random.choice([1, 0.1, 1 / 3, 1e-9])
    huge = random.choice([1e9, 1e13, 1e15, 2.0**53, 1e17, 1e30])
    signs = random.choice([-1, 1] if signed else [1], count)
    return small + huge * signs * (random.random(count) < random.choice([0.15, 0.4, 1]))


def draw(random, rules, plain):
    """A graph, and the ends and lists of vertices to ask for."""
    n = int(random.integers(4, 7 if rules.minimised else 9))
    directed = not plain and random.random() < 0.5
    pairs = np.argwhere(~np.eye(n, dtype=bool) if directed else np.tri(n, k=-1))
    count = random.integers(n, 10 if is_trail(rules) else (3 + rules.minimised) * n)
    edges = random.permutation(pairs)[:count]
    if is_trail(rules):
        edges = np.concatenate((edges, random.integers(n, size=(1, 2))))
    weights = cancelling(random, len(edges), signed=not is_walk(rules))
    heavy = edges[np.argsort(-np.abs(weights))]
    fixed = heavy[
        : 0 if plain or is_trail(rules) or is_walk(rules) else random.choice([0, 0, 1, 2])
    ]
    graph = hcp.Graph(
        labels=range(n), edges=edges, weights=weights, directed=directed, fixed_edges=fixed
    )
    if rules.minimised and random.random() < 0.4:
        matrix = cancelling(random, n * n, signed=not is_walk(rules)).reshape(n, n)
        matrix = matrix if directed else np.triu(matrix) + np.triu(matrix).T
        graph = hcp.Cities(labels=range(n), metric="EXPLICIT", matrix=matrix, fixed_edges=fixed)
    takes_via = not rules.minimised and not is_trail(rules)
    order, asked = random.permutation(n).tolist(), {}
    if not rules.closed:
        asked = {end: order.pop() for end in ("source", "target") if random.random() < 0.5}
    if (is_walk(rules) or (takes_via and not plain)) and random.random() < 0.5:
        asked["stops" if is_walk(rules) else "via"] = order[:2]
    return graph, asked


def trails(n, edges, directed):
    steps = [(u, v, e) for e, (u, v) in enumerate(edges)]
    steps += [] if directed else [(v, u, e) for u, v, e in steps]
    stack = [((v,), ()) for v in range(n)]
    while stack:
        vertices, used = stack.pop()
        yield vertices, used
        stack += [
            ((*vertices, v), (*used, e)) for u, v, e in steps if u == vertices[-1] and e not in used
        ]


def answer_weights(graph, rules, source=None, target=None, via=(), stops=()):
    """The exact weight of every valid answer; for walks, of each order of the stops."""
    n, edges, directed = graph.n, graph.edges.tolist(), graph.directed
    weights = [*map(Fraction, graph.weights.tolist())]
    if is_walk(rules):
        network = nx.DiGraph() if directed else nx.Graph()
        network.add_nodes_from(range(n))
        network.add_weighted_edges_from((u, v, w) for (u, v), w in zip(edges, weights, strict=True))
        far = dict(nx.all_pairs_dijkstra_path_length(network))
        for order in itertools.permutations({*(stops or range(n)), source, target} - {None}):
            legs = [far[u].get(v) for u, v in itertools.pairwise(order + order[: rules.closed])]
            if source in (None, order[0]) and target in (None, order[-1]) and None not in legs:
                yield sum(legs)
        return
    if is_trail(rules):
        found = trails(n, edges, directed)
        found = ((at, used) for at, used in found if not rules.closed or (used and at[0] == at[-1]))
    else:
        found = (simple_cycles if rules.closed else simple_paths)(n, edges, directed=directed)
    fixed = {*np.flatnonzero(np.isin(keys(graph, graph.edges), keys(graph, graph.fixed_edges)))}
    required = {*(range(n) if rules.spanning else via)}
    for at, used in found:
        ends = source in (None, at[0]) and target in (None, at[-1])
        if ends and required <= {*at} and fixed <= {*used}:
            yield sum(weights[e] for e in used)


def keys(graph, edges):
    return (edges if graph.directed else np.sort(edges, axis=1)) @ [graph.n, 1]


def check(best, sense, status, weight, bound):
    if best is None or status == "infeasible":
        assert best is None and status in ("infeasible", "unknown")
    elif status == "solved":
        assert abs(Fraction(weight) - best) <= PROVED * abs(best)
    elif bound is not None:
        assert sense * Fraction(bound) >= sense * best


@pytest.mark.parametrize(("problem", "way"), WAYS)
def test_no_false_proof_and_no_invalid_bound(problem, way, monkeypatch):
    rules, method, statuses = TABLE[problem], way.split()[0], set()
    monkeypatch.setattr(tour_tuning, "PATIENCE", 1)
    if way != method:
        monkeypatch.setattr(tour_tuning, "NARROW_EDGES", -1)
        monkeypatch.setattr(path_tuning, "LARGE", 0)
        monkeypatch.setattr(path_tuning, "QUICK_CORE", (0, 0))
        monkeypatch.setattr(path_tuning, "COMPONENT_STEPS", 0)
    plain, sense = rules.methods[method].startswith("baselines"), -1 if rules.minimised else 1
    for seed in SEEDS:
        graph, asked = draw(np.random.default_rng(seed), rules, plain)
        listed = graph.to_graph() if isinstance(graph, hcp.Cities) else graph
        best = max(answer_weights(listed, rules, **asked), key=lambda w: sense * w, default=None)
        print("seed", seed)
        result = pipeline.solve(graph, problem, Options(method=method, threads=1), **asked)
        check(best, sense, result.status, result.weight, result.bound)
        statuses.add(result.status)
    assert "solved" in statuses


@pytest.mark.parametrize("method", TABLE["all-pairs"].methods)
def test_all_pairs(method):
    rules, statuses = TABLE["all-pairs"], set()
    for seed in SEEDS:
        graph, _ = draw(np.random.default_rng(seed), TABLE["longest-trail"], plain=False)
        for source, target, status, weight in hcp.all_pairs_longest_path(graph, method=method):
            best = max(answer_weights(graph, rules, source, target), default=None)
            check(best, 1, status, weight, None)
            statuses.add(status)
    assert statuses == {"solved", "feasible", "infeasible"}


@pytest.mark.parametrize("method", ["auto", "cutting"])
def test_a_fixed_edge_that_cancels_a_heavy_one(method, ticking):
    """The optimum is from CP-SAT."""
    ticking(0.001)
    edges = np.array(nx.random_regular_graph(6, 100, 0).edges)
    weights = np.random.default_rng(0).integers(1, 100, len(edges)).astype(float)
    weights[0], weights[-1] = -1e15, 1e15
    graph = hcp.Graph(labels=range(100), edges=edges, weights=weights, fixed_edges=edges[:1])
    result = hcp.longest_cycle(graph, method=method, threads=1, time_limit=1)
    assert result.weight <= 7406 <= result.bound


@pytest.mark.parametrize("offset", [10**11, -(10**13), 1e11])
@pytest.mark.parametrize("form", ["asymmetric", "symmetric", "graph"])
@pytest.mark.parametrize("path", [False, True])
def test_a_constant_on_all_distances_keeps_the_proof(offset, form, path):
    random = np.random.default_rng(0)
    points = random.random((25, 2)) * 1000
    matrix = np.rint(np.hypot(*(points[:, None] - points).T)).astype(np.int64)
    matrix += random.integers(0, 10, (25, 25)) * (form != "symmetric")

    def shortest(matrix):
        cities = hcp.Cities(labels=range(25), metric="EXPLICIT", matrix=matrix)
        return hcp.tsp(cities.to_graph() if form == "graph" else cities, path=path, threads=1)

    result = shortest(matrix + offset)
    expected = shortest(matrix).weight + (25 - path) * offset
    assert (result.status, result.weight) == ("solved", expected)
