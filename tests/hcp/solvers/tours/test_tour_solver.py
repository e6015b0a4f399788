import itertools
import math
import re
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import Delaunay

from hcp import formats, pipeline
from hcp.cities import METRICS, Cities
from hcp.graph import Graph
from hcp.options import Options
from hcp.problems import Query
from hcp.solvers.tours import solve, solver, tuning, weighing
from hcp.verification import check
from lpdp import Limits


@pytest.fixture(autouse=True)
def _no_default_time_limit(monkeypatch):
    monkeypatch.setattr(solver, "DEFAULT_SECONDS", 3600)  # beyond the timeout of a test


def tsp(graph, source=None, target=None, threads=1, **options):
    return pipeline.solve(graph, "tsp", Options(threads=threads, **options), source, target)


def explicit(matrix):
    return Cities(labels=range(len(matrix)), metric="EXPLICIT", matrix=matrix)


def scattered(n, metric="EUC_2D", seed=0):
    points = np.random.default_rng(seed).uniform(
        -80, 80, (n, METRICS[metric][0][: 1 + seed % 5][-1])
    )
    points *= 1 if metric in ("GEO", "GEOM", "HAVERSINE") else 10
    return Cities(labels=range(n), metric=metric, coordinates=points)


def optimum(graph, query):
    """The least weight over all orders that the verifier accepts, or None."""
    first = query.source if query.source is not None or not query.closed else 0
    orders = itertools.permutations(range(graph.n))
    verdicts = (check(graph, np.array(o), query) for o in orders if first in (None, o[0]))
    return min((verdict.weight for verdict in verdicts if verdict), default=None)


def random_problem(random):
    n, directed = int(random.integers(1, 7)), bool(random.integers(2))
    draw = [
        lambda shape: random.integers(-20, 50, shape),
        lambda shape: random.integers(0, 2, shape),
        lambda shape: random.normal(3, 2, shape),
        lambda shape: random.integers(1, 99, shape) / 2,
    ][random.integers(4)]
    kind = random.integers(3)
    if kind == 0:
        graph = scattered(n, str(random.choice(list(METRICS))), random.integers(1000))
        graph = replace(graph, directed=directed)
    elif kind == 1:
        matrix = draw((n, n))
        graph = explicit(matrix if directed else matrix + matrix.T)
    else:
        edges = random.integers(0, n, (random.integers(n * n + 1), 2))
        weights = draw(len(edges)) if random.random() < 0.8 else None
        graph = Graph(labels=range(n), edges=edges, weights=weights, directed=directed)
    fixed = random.integers(0, n, (random.choice([0, 0, 0, 1, 2, 3]), 2))
    source, target = (int(random.integers(n)) if random.random() < 0.4 else None for _ in range(2))
    return replace(graph, fixed_edges=fixed), source, target


@pytest.mark.parametrize("way", ["auto", "lpdp", "heuristic", "no shortcut", "no table"])
def test_agrees_with_brute_force(way, monkeypatch):
    method = way if way in ("lpdp", "heuristic") else "auto"
    monkeypatch.setattr(tuning, "PATIENCE", 1)
    if way.startswith("no"):
        monkeypatch.setattr(tuning, "NARROW_EDGES", -1)
    if way == "no table":
        monkeypatch.setattr(weighing, "_fits_table", lambda n, memory: False)
    random, statuses = np.random.default_rng(len(way)), set()
    for _ in range(200):
        graph, source, target = random_problem(random)
        expected = optimum(graph, Query("tsp", method, source, target))
        result = tsp(graph, source, target, method=method)
        statuses.add(result.status)
        if expected is None:
            assert result.status == "infeasible"
        elif result.status == "solved":
            assert result.weight == pytest.approx(expected, rel=1e-12)
        else:
            assert way == "heuristic" or "rounded" in result.reason
            assert result.bound <= expected <= result.weight
    assert {"solved", "infeasible"} <= statuses


@pytest.mark.parametrize("table", [True, False])
@pytest.mark.parametrize("axes", [2, 3, 5, 700])
@pytest.mark.parametrize(
    ("metric", "norm"), [("EUCLIDEAN", 2), ("MANHATTAN", 1), ("CHEBYSHEV", np.inf)]
)
def test_unrounded_metrics_in_any_dimension(metric, norm, axes, table, monkeypatch):
    monkeypatch.setattr(weighing, "_fits_table", lambda n, memory: table)
    random = np.random.default_rng(axes)
    orders = np.array([(0, *order) for order in itertools.permutations(range(1, 7))])
    for points in random.normal(0, 9, (7, axes)), random.integers(5, size=(7, axes)):
        matrix = np.linalg.norm(points[:, None] - points, norm, axis=2)
        shortest = matrix[orders, np.roll(orders, 1, axis=1)].sum(axis=1).min()
        result = tsp(Cities(labels=range(7), metric=metric, coordinates=points))
        assert (result.status, result.weight) == ("solved", pytest.approx(shortest, rel=1e-12))


def test_the_holes_of_a_drilling_machine_are_not_rounded():
    x, y = [6.28, 6.91, 1.42, 4.77, 8.29, 0.12, 8.1], [1.22, 4.73, 0.97, 0.7, 3.99, 4.09, 5.25]
    holes = Cities(labels=range(7), metric="CHEBYSHEV", coordinates=np.column_stack((x, y)))
    assert tsp(holes).weight == pytest.approx(19.99)


def test_regions_of_points_in_five_dimensions(monkeypatch, ticking):
    ticking(0.01)
    monkeypatch.setattr(tuning, "REGION", 50)
    cities = scattered(300, "MANHATTAN", seed=3)
    result = tsp(cities, memory_limit="2M", time_limit=3, method="heuristic")
    assert cities.coordinates.shape[1] == 5
    assert result.bound <= result.weight < 1.2 * result.bound


def test_no_vertices():
    assert tsp(Graph(labels=[], edges=[])).status == "infeasible"


@pytest.mark.parametrize("forbidden", [np.iinfo(np.int64).max, 1e18, 1e300])
def test_huge_weights_for_forbidden_edges_do_not_blur_the_others(forbidden):
    random = np.random.default_rng(3)
    matrix = random.integers(1, 99, (7, 7)) if type(forbidden) is int else random.random((7, 7))
    matrix[random.random((7, 7)) < 0.2] = forbidden
    result = tsp(explicit(matrix))
    assert result.status == "solved"
    assert result.weight == optimum(explicit(matrix), Query("tsp"))


def test_integers_that_had_to_be_rounded_are_not_called_proved():
    cities = explicit((1 << 60) + np.random.default_rng(0).integers(0, 99, (6, 6)))
    result = tsp(cities)
    assert result.status == "feasible"
    assert result.bound <= optimum(cities, Query("tsp"))


@pytest.mark.parametrize("metric", ["EUC_2D", "EUCLIDEAN"])
def test_degenerate_layouts(metric):
    grid = 10 * np.argwhere(np.ones((7, 7)))
    line = np.column_stack((np.arange(60) % 20, np.zeros(60)))
    diagonal = 14 if metric == "EUC_2D" else math.sqrt(200)
    for points, length in (grid, 480 + diagonal), (line, 38), (np.ones((40, 2)), 0):
        result = tsp(Cities(labels=range(len(points)), metric=metric, coordinates=points))
        assert (result.status, result.weight) == ("solved", pytest.approx(length))


def test_threads_and_seeds_agree():
    results = [tsp(scattered(90), threads=threads, seed=threads) for threads in (1, 2, 3)]
    assert {(result.status, result.weight) for result in results} == {("solved", results[0].weight)}


@pytest.mark.parametrize("directed", [False, True])
def test_a_run_stopped_at_once_still_has_a_tour(directed):
    cities = explicit(np.random.default_rng(0).integers(-9, 99, (40, 40)))
    cities = replace(cities if directed else scattered(40), fixed_edges=np.array([[7, 3], [3, 9]]))
    limits, query = Limits(), Query("tsp", source=5)
    limits.stop("enough")
    answer = solve(cities, query, limits)
    assert (answer.status, answer.reason) == ("feasible", "enough")
    assert answer.bound <= tsp(cities, 5).weight <= check(cities, answer.vertices, query).weight


def test_the_core_alone_refuses_a_complete_graph():
    result = tsp(scattered(80), method="lpdp")
    assert result.status == "unknown"
    assert "too dense" in result.reason


def test_without_a_time_limit_it_ends_and_builds_no_matrix(monkeypatch, ticking):
    ticking(0.01)
    monkeypatch.setattr(solver, "DEFAULT_SECONDS", 0.5)
    tsp(scattered(100), memory_limit="500K", time_limit=0.2)  # compiling takes memory too
    tracemalloc.start()
    result = tsp(scattered(8000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.status == "feasible"
    assert peak < 8000**2 / 2


@pytest.mark.parametrize(
    "name", ["gr17", "att48", "gr96", "pr76", "pr107", "bier127", "br17", "ftv33", "ftv44"]
)
def test_published_optima(data, name):
    [path] = data.glob(f"tsplib/*tsp/{name}.*tsp")
    published = re.search(rf"\b{name}\s*:\s*(\d+)", (path.parent / "bestSolutions.txt").read_text())
    result = tsp(formats.read(path))
    assert (result.status, result.weight) == ("solved", int(published[1]))


def test_missing_edges_are_mended_without_the_hamiltonian_solver(monkeypatch):
    monkeypatch.setattr(solver, "_any_tour", None)
    monkeypatch.setattr(tuning, "PATIENCE", 0)
    points = np.random.default_rng(0).random((600, 2))
    corners = Delaunay(points).simplices
    edges = np.concatenate((corners[:, :2], corners[:, 1:], corners[:, ::2]))
    weights = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
    result = tsp(Graph(labels=range(600), edges=edges, weights=weights), method="heuristic")
    assert result.bound <= result.weight < 1.05 * result.bound


def test_too_little_memory_for_a_search_still_gives_a_fair_tour():
    result = tsp(scattered(2500), memory_limit="1M")
    assert (result.status, result.reason) == (
        "feasible",
        "the search does not fit the memory limit",
    )
    assert result.weight < 1600 * math.sqrt(2500)  # a random order is 26 times as long
