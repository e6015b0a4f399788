"""The guards around every solver: the check of its claims, its weights and its limits."""

import tracemalloc
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import hcp
from hcp.errors import WrongAnswer
from hcp.result import Answer
from hcp.solvers import hamiltonian, longest
from hcp.solvers.tours import weighing
from hcp.terms import TERMS
from reductions.whole_weights import scale

SQUARE = hcp.Graph(labels="abcd", edges=[(0, 1), (1, 2), (2, 3), (3, 0)])


@pytest.mark.parametrize("walk", [[0, 2, 1, 3], [0, 1, 2], [0, 1, 2, 1], [0, 1, 2, 4], None])
def test_a_wrong_cycle_never_reaches_the_user(walk, monkeypatch):
    claim = Answer("solved", "lpdp", walk and np.array(walk))
    monkeypatch.setattr(hamiltonian, "solve", lambda *_: claim)
    with pytest.raises(WrongAnswer):
        hcp.hamiltonian_cycle(SQUARE)


@pytest.mark.parametrize(
    ("status", "bound", "weight", "fault"),
    [
        ("feasible", 2, (3, 3), "gave the bound 2"),
        ("solved", 4, (3, 3), "called 3 best"),
        ("solved", None, (4, 4), "claimed a weight"),
        ("feasible", 5, (2, 2), "claimed a weight"),
        ("solved", 3, None, "claimed a weight"),
    ],
)
def test_nor_does_a_claim_that_the_path_belies(status, bound, weight, fault, monkeypatch):
    claim = Answer(status, "lpdp", np.arange(4), bound, weight=weight)
    monkeypatch.setattr(longest, "solve", lambda *_: claim)
    with pytest.raises(WrongAnswer, match=fault):
        hcp.longest_path(SQUARE)


def test_a_tour_solver_with_wrong_distances_is_caught(monkeypatch):
    right = weighing.metrics.tabulate
    monkeypatch.setattr(weighing.metrics, "tabulate", lambda d: right(d) // 2)
    points = [(0, 0), (0, 10), (10, 10), (10, 0)]
    with pytest.raises(WrongAnswer, match="claimed a weight"):
        hcp.tsp(hcp.Cities(labels="abcd", metric="EUC_2D", coordinates=points))


def test_the_largest_floats():
    huge = replace(SQUARE, weights=[1e308] * 4)
    assert hcp.hamiltonian_cycle(huge).weight == 4
    for solve in (hcp.longest_path, hcp.longest_cycle, hcp.tsp):
        with pytest.raises(hcp.InputError, match="too large to be added up"):
            solve(huge)
    no_route = np.array([[0, 1, 1e308, 2], [1, 0, 3, 1e308], [1e308, 3, 0, 4], [2, 1e308, 4, 0]])
    assert (hcp.tsp(no_route).status, hcp.tsp(no_route).weight) == ("solved", 10)


def test_the_method_is_what_settled_it():
    assert hcp.hamiltonian_cycle(nx.cycle_graph(5), method="sat").method == "reduction"
    assert hcp.hamiltonian_cycle(nx.petersen_graph(), method="sat").method == "sat"
    assert hcp.tsp(nx.path_graph(5)).method == "reduction"
    assert hcp.tsp(nx.petersen_graph()).method == "lpdp"


def test_limits_hold_while_cities_become_a_graph(ticking):
    points = np.random.default_rng(0).random((2500, 2))
    cities = hcp.Cities(labels=range(2500), metric="EUCLIDEAN", coordinates=points)
    hcp.longest_path(SQUARE)
    ticking(0.03)
    for limit, reason in (({"memory_limit": "20M"}, "memory"), ({"time_limit": 0.1}, "time")):
        tracemalloc.start()
        result = hcp.longest_path(cities, **limit)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert result.status == "unknown" and f"{reason} limit" in result.reason
        assert peak < (20 if reason == "memory" else 50) << 20


@pytest.mark.parametrize("ends", [(), (0,), (None, 2)])
def test_directed_cities_with_a_metric(ends):
    points = np.random.default_rng(1).integers(100, size=(7, 2))
    cities = hcp.Cities(labels=range(7), metric="EUC_2D", coordinates=points)
    assert hcp.tsp(replace(cities, directed=True), *ends).weight == hcp.tsp(cities, *ends).weight


@pytest.mark.parametrize(
    "weights", [[3, -7, 0], [1 << 62, 5, -(1 << 61) - 1], [0.1, 1e-9, -3e7], [1e300, 1e-300], [0.0]]
)
def test_scaled_weights_bound_the_true_ones(weights):
    scaled = scale(np.array(weights))
    assert sum(map(abs, scaled.values.tolist())) < 1 << 61
    for value, weight in zip(scaled.values.tolist(), weights, strict=True):
        assert scaled.upper(value, 1) >= weight
        assert not scaled.exact or value * Fraction(2) ** scaled.exponent == weight


@pytest.mark.parametrize(
    "options",
    [{"time_limit": 0}, {"time_limit": float("nan")}, {"threads": 0}, {"memory_limit": "lots"}],
)
def test_bad_limits_are_input_errors(options):
    with pytest.raises(hcp.InputError):
        hcp.hamiltonian_cycle(SQUARE, **options)


def test_an_asymmetric_file_with_coordinates():
    result = hcp.tsp(Path(__file__).parents[1] / "inputs" / "directed_points.atsp")
    assert (result.status, result.weight) == ("solved", 304)


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
def test_matrices_of_floats(dtype):
    assert hcp.tsp(np.array([[0, 1.5, 2], [1.5, 0, 4], [2, 4, 0]], dtype)).weight == 7.5


@pytest.mark.parametrize(
    ("places", "fault"), [({"via": ["d"]}, "d is not visited"), ({"avoid": "b"}, "b is visited")]
)
def test_a_path_that_ignores_via_or_avoid_is_caught(places, fault, monkeypatch):
    monkeypatch.setattr(TERMS["avoid"], "reduce", lambda *_: None)
    claim = Answer("solved", "lpdp", np.arange(3), 2, weight=(2, 2))
    monkeypatch.setattr(longest, "solve", lambda *_: claim)
    assert hcp.longest_path(SQUARE, via="c", avoid=["d"]).weight == 2
    with pytest.raises(WrongAnswer, match=fault):
        hcp.longest_path(SQUARE, **places)


@pytest.mark.parametrize("places", [{"via": "b"}, {"source": "b"}, {"target": "b"}])
def test_a_vertex_cannot_be_both_visited_and_avoided(places):
    result = hcp.longest_path(SQUARE, avoid=["b"], **places)
    assert (result.status, result.reason) == (
        "infeasible",
        "vertex b is to be both visited and avoided",
    )


@pytest.mark.parametrize("more", [{"directed": True}, {"via": ["a"]}, {"avoid": ["a"]}])
def test_the_baselines_refuse_what_they_do_not_know(more):
    with pytest.raises(hcp.InputError, match="the method dfs takes"):
        hcp.longest_path(SQUARE, method="dfs", **more)
