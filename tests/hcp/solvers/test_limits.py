"""Large inputs under tight limits. Memory is traced, and the solvers' clock only ticks."""

import tracemalloc

import numpy as np
import pytest
import scipy.spatial

import hcp
from hcp import pipeline
from hcp.options import Options
from hcp.problems import PROBLEMS, Query
from hcp.solvers.tours import candidates, tuning
from hcp.solvers.tours.weighing import symmetric_tsp
from hcp.solvers.trails import strategy
from lpdp import LimitReached, Limits, TooWide
from lpdp.base.limits import TIME_LIMIT

MB = 1 << 20


def ring_with_chords(n, directed):
    random, ring = np.random.default_rng(0), np.column_stack((np.arange(n), np.roll(range(n), -1)))
    edges = np.concatenate((ring, random.integers(n, size=(2 * n, 2))))
    weights = random.integers(1, 1000, 3 * n)
    return hcp.Graph(labels=range(n), edges=edges, weights=weights, directed=directed)


def traced(graph, problem, **options):
    """A result, and the most bytes that finding it held."""
    tracemalloc.start()
    try:
        result = pipeline.solve(graph, problem, Options(threads=1, **options))
        return result, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_what_is_reserved_is_missing_afterwards(ticking):
    ticking(1e-6)
    limits = Limits(seconds=10, memory=100 * MB)
    rest = limits.reserve(MB, 0, peak=90, kept=60, closing=3)
    assert (limits.memory, rest.memory) == (100 * MB, 40 * MB)
    assert rest.deadline < limits.deadline - 1
    with pytest.raises(TooWide, match="50 MB"):
        rest.reserve(MB, 0, peak=50)
    with pytest.raises(TooWide, match=TIME_LIMIT):
        rest.reserve(MB, 0, passes=100)
    with rest.share() as part:
        limits.stop("enough")
        assert (rest.reason, part.reason, rest.expired()) == ("enough", "enough", 1)
    with pytest.raises(LimitReached, match="enough"):
        rest.reserve(MB, 0, passes=1)
    assert rest.reserve(1000, 1000, peak=1000, kept=1000, passes=10) is rest


def test_memory_is_given_back_only_near_the_limit(monkeypatch):
    returns = []
    monkeypatch.setattr("lpdp.base.limits.return_memory", lambda: returns.append(1))
    limits = Limits(memory=1000 * MB)
    limits.reserve(MB, 0, peak=50).tidy()
    assert not returns
    with limits.share() as part:
        part.reserve(MB, 0, peak=500)
    limits.tidy()
    assert len(returns) == 2


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "problem", ["cycle", "path", "longest-path", "longest-cycle", "longest-trail", "tsp"]
)
def test_the_memory_limit_holds(problem, directed, ticking):
    ticking(0.5)
    small = Options(threads=1, time_limit=20)
    pipeline.solve(ring_with_chords(60, directed), problem, small)  # compiling takes memory too
    graph = ring_with_chords(100_000, directed)
    assert traced(graph, problem, memory_limit="60M", time_limit=20)[1] < 75 * MB


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("limit", [{"memory_limit": "300M"}, {"time_limit": 1}])
def test_isolated_vertices_are_not_worked_through(problem, limit, ticking):
    ticking(1e-3)
    graph = hcp.Graph(labels=range(38_000_000), edges=[(0, 1)])
    pipeline.start(problem, Options())  # loading code takes memory too
    result, peak = traced(graph, problem, **limit)
    assert peak < 20 * MB
    if PROBLEMS[problem].weighted:
        assert result.status == "unknown" and "limit" in result.reason
    else:
        assert result.reason == "vertex 2 has no edge"


def test_a_number_as_text_is_found_without_listing_the_vertices():
    graph = hcp.Graph(labels=range(1, 1 << 50), edges=[(0, 1)])
    assert graph.index("7") == graph.index(np.int64(7)) == 6
    for label in "07", "0", "x":
        with pytest.raises(hcp.InputError, match="they run from 1"):
            graph.index(label)


def test_a_trail_falls_back_on_a_path_only_where_there_is_time_for_one(ticking, monkeypatch):
    def use_up(graph, weights, states, limits):
        while limits.remaining():
            pass
        limits.check()

    ticking(1e-3)
    monkeypatch.setattr(strategy, "relax", use_up)
    monkeypatch.setattr("hcp.solvers.narrow.contract", None)
    result = hcp.longest_trail(ring_with_chords(200_000, directed=True), time_limit=2, threads=1)
    assert (result.status, result.reason) == ("feasible", TIME_LIMIT)


def test_qhull_gets_few_points_of_a_line_and_none_without_time(ticking, monkeypatch):
    ticking(1e-6)
    given, triangulate = [], scipy.spatial.Delaunay
    monkeypatch.setattr(
        scipy.spatial, "Delaunay", lambda p, **how: given.append(len(p)) or triangulate(p, **how)
    )
    points = np.random.default_rng(0).random((200_000, 1)) * (1e6, 0)
    cities = hcp.Cities(labels=range(len(points)), metric="EUC_2D", coordinates=points)
    problem = symmetric_tsp(cities, Query("tsp"), 0)
    assert len(candidates.triangulation(problem, Limits(seconds=1))) == 0
    assert len(candidates.triangulation(problem, Limits())) > tuning.CELLS
    assert len(given) == 1 and given[0] <= tuning.CELLS + 1
