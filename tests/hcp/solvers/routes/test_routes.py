"""Open routes, revisits and stops, against a search over sets of visited stops."""

import heapq
import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import hcp
from hcp.solvers.routes import ordering, tuning
from tests.brute_force import simple_paths
from tests.graphs import graph_of


def shortest_walk(graph, stops, source, target, closed):
    """The exact length, or None."""
    around = [[] for _ in range(graph.n)]
    for (u, v), weight in zip(graph.edges.tolist(), graph.edge_weights().tolist(), strict=True):
        around[u].append((v, Fraction(weight)))
        if not graph.directed:
            around[v].append((u, Fraction(weight)))
    wanted = sum(1 << v for v in {*stops})
    if closed and source is None:
        source = target = stops[0]
    heap = [(0, v, wanted & 1 << v) for v in range(graph.n) if source in (None, v)]
    seen = set()
    while heap:
        length, u, visited = heapq.heappop(heap)
        if visited == wanted and target in (None, u):
            return length
        if (u, visited) not in seen:
            seen.add((u, visited))
            for v, weight in around[u]:
                heapq.heappush(heap, (length + weight, v, visited | wanted & 1 << v))
    return None


def random_case(rng, most=9):
    """Mostly a tree with a few more edges, so that there are bridges and cut vertices."""
    n, directed = int(rng.integers(1, most)), rng.random() < 0.5
    edges = [(v, rng.integers(v)) for v in range(1, n) if rng.random() < 0.97]
    edges += [(v, u) for u, v in edges if directed and rng.random() < 0.8]
    edges += rng.integers(n, size=(rng.integers(n + 1), 2)).tolist()
    edges = rng.permutation(n)[np.array(edges, int).reshape(-1, 2)]
    weights = rng.integers(0, 12, len(edges)) * [1, 1, 0.1][rng.integers(3)]
    graph = graph_of(n, edges, weights=weights, directed=directed)
    source, target = (int(rng.integers(n)) if rng.random() < 0.4 else None for _ in "st")
    path = rng.random() < 0.5 and (source is None or source != target)
    stops = rng.integers(n, size=rng.integers(1, n + 2)).tolist() if rng.random() < 0.5 else None
    return graph, {"source": source, "target": target, "path": path, "stops": stops}


def expected(graph, source, target, path, stops):
    closed = source == target and not path
    return shortest_walk(graph, stops or range(graph.n), source, target, closed)


@pytest.mark.parametrize(("method", "cases"), [("auto", 300), ("lpdp", 80), ("heuristic", 40)])
def test_walks_agree_with_brute_force(method, cases):
    rng, statuses = np.random.default_rng(cases), set()
    for _ in range(cases):
        graph, asked = random_case(rng)
        best = expected(graph, **asked)
        result = hcp.tsp(graph, revisit=True, method=method, threads=1, **asked)
        assert result.status == ("infeasible" if best is None else "solved"), (graph, asked)
        if best is not None:
            assert result.weight == pytest.approx(float(best), rel=1e-12)
            assert hcp.verify(graph, result).weight == result.weight
        statuses.add(result.status)
    assert statuses == {"solved", "infeasible"}


def test_without_a_table_the_walk_and_the_bound_enclose_the_best(monkeypatch):
    for name, value in (("FEW_STOPS", 0), ("MOST_STOPS", 0), ("REGION_STOPS", 5)):
        monkeypatch.setattr(tuning, name, value)
    rng, statuses = np.random.default_rng(1), set()
    for _ in range(120):
        graph, asked = random_case(rng, 11)
        best = expected(graph, **asked)
        result = hcp.tsp(graph, revisit=True, threads=1, **asked)
        assert (result.status == "infeasible") == (best is None)
        if best is not None:
            assert result.bound - 1e-9 <= best <= result.weight + 1e-9
        statuses.add(result.status)
    assert statuses == {"solved", "feasible", "infeasible"}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("path", [False, True])
def test_regions_shorten_the_first_walk(directed, path, monkeypatch):
    monkeypatch.setattr(tuning, "MOST_STOPS", 0)
    monkeypatch.setattr(tuning, "REGION_STOPS", 12)
    monkeypatch.setattr(tuning, "REGION_SECONDS", (60, 60))
    monkeypatch.setattr(tuning, "PASS_GAIN", 1)
    grid, rng = (
        nx.grid_2d_graph(6, 6, create_using=nx.DiGraph if directed else None),
        np.random.default_rng(0),
    )
    nx.set_edge_attributes(grid, {e: int(rng.integers(1, 99)) for e in grid.edges}, "weight")
    improved = hcp.tsp(grid, revisit=True, path=path, threads=1)
    monkeypatch.setattr(ordering, "_reorder", lambda _, order, *__: (order, 0))
    assert improved.weight < hcp.tsp(grid, revisit=True, path=path).weight


@pytest.mark.parametrize("path", [False, True])
def test_a_large_tree_needs_no_table(path):
    rng, n = np.random.default_rng(2), 20_000
    edges = rng.permutation(n)[np.column_stack((np.arange(1, n), rng.integers(np.arange(1, n))))]
    weights = rng.integers(1, 100, n - 1)
    tree, far, saved = nx.Graph(), 0, 0
    tree.add_weighted_edges_from(np.column_stack((edges, weights)).tolist())
    for _ in range(2 * path):
        lengths = nx.single_source_dijkstra_path_length(tree, far)
        far, saved = max(lengths.items(), key=lambda item: item[1])
    result = hcp.tsp(
        graph_of(n, edges, weights=weights), revisit=True, path=path, memory_limit="20M"
    )
    assert (result.status, result.weight) == ("solved", 2 * weights.sum() - saved)


@pytest.mark.parametrize("directed", [False, True])
def test_open_routes_agree_with_brute_force(directed):
    rng, statuses = np.random.default_rng(3), set()
    for _ in range(60):
        n = int(rng.integers(1, 7))
        edges = rng.integers(n, size=(rng.integers(4 * n), 2))
        weights = rng.integers(-5, 20, len(edges))
        routes = [
            used for v, used in simple_paths(n, edges.tolist(), None, directed) if len(v) == n
        ]
        best = min((weights[list(used)].sum() for used in routes), default=None)
        result = hcp.tsp(graph_of(n, edges, weights=weights, directed=directed), path=True)
        assert result.weight == best
        statuses.add(result.status)
    assert statuses == {"solved", "infeasible"}


@pytest.mark.parametrize("metric", ["EUC_2D", "CEIL_2D", "EUCLIDEAN", "ATT", "EXPLICIT"])
def test_cities_take_detours_where_those_are_shorter(metric):
    rng = np.random.default_rng(4)
    for _, path in itertools.product(range(8), (False, True)):
        n = int(rng.integers(1, 8))
        matrix = rng.integers(30, size=(n, n)) if metric == "EXPLICIT" else None
        points = 3 * rng.random((n, 2))
        cities = hcp.Cities(labels=range(n), metric=metric, coordinates=points, matrix=matrix)
        stops = rng.integers(n, size=4).tolist()
        result = hcp.tsp(cities, stops=stops, path=path)
        best = expected(cities.to_graph(), None, None, path, stops)
        assert (result.status, result.weight) == ("solved", pytest.approx(float(best)))


def test_too_many_rounded_cities_give_no_proof():
    points = np.random.default_rng(5).integers(1000, size=(2000, 2))
    cities = hcp.Cities(labels=range(2000), metric="EUC_2D", coordinates=points)
    result = hcp.tsp(cities, stops=range(6), memory_limit="10M")
    assert (result.status, result.bound, len(result.vertices)) == ("feasible", None, 6)


@pytest.mark.parametrize(("light", "heavy"), [(0.1, 1e308), (1e-300, 1e300), (3, 1 << 62)])
def test_an_edge_too_heavy_to_use_spoils_no_proof(light, heavy):
    edges = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (1, 3)]
    graph = graph_of(5, edges, weights=[light, light, light, light, heavy, light])
    result = hcp.tsp(graph, revisit=True)
    assert (result.status, result.weight) == ("solved", pytest.approx(7 * light, rel=1e-14))


def test_sums_beyond_64_bits_are_never_called_best_in_error():
    base = 1 << 62
    graph = graph_of(4, [(0, 1), (1, 3), (0, 2), (2, 3)], weights=[base + 1, base, base, base])
    result = hcp.tsp(graph, 0, stops=[3])
    assert result.bound <= 2 * base <= result.weight
    assert result.status == "feasible" or result.weight == 2 * base


@pytest.mark.parametrize(
    ("more", "asked", "cause"),
    [
        ({"weights": [1, -2]}, {"revisit": True}, "from 1 to 2 weighs -2"),
        ({"fixed_edges": [(0, 1)]}, {"revisit": True}, "does not take fixed edges"),
        ({}, {"stops": []}, "stops is empty"),
        ({}, {"stops": [7]}, "no vertex 7"),
        ({}, {"path": True, "source": 1, "target": 1}, "cannot end at its source"),
    ],
)
def test_what_makes_no_sense_is_refused(more, asked, cause):
    with pytest.raises(hcp.InputError, match=cause):
        hcp.tsp(graph_of(3, [(0, 1), (1, 2)], **more), **asked)


def test_a_time_limit_leaves_the_first_walk(ticking):
    grid = nx.grid_2d_graph(9, 9)
    ticking(1)
    statuses = {hcp.tsp(grid, revisit=True, time_limit=t, threads=1).status for t in range(1, 14)}
    assert statuses == {"unknown", "feasible"}
