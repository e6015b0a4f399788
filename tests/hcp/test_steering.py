"""`initial`, `gap` and `callback`, for every problem that optimises."""

import json
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

import hcp
from hcp.cli import cli

CITIES = Path(__file__).parents[2] / "datasets" / "cities.tsp"


def weighted(seed, n=60, degree=5, directed=False):
    rng, graph = np.random.default_rng(seed), nx.random_regular_graph(degree, n, seed)
    graph = graph.to_directed() if directed else graph
    for edge in graph.edges:
        graph.edges[edge]["weight"] = int(rng.integers(1, 100))
    return graph


QUESTIONS = {
    "path": (partial(hcp.longest_path, source=0), 1),
    "cycle": (hcp.longest_cycle, 1),
    "cycle via": (partial(hcp.longest_cycle, via=[3], avoid=[5]), 1),
    "trail": (hcp.longest_trail, 1),
    "closed trail": (partial(hcp.longest_trail, cycle=True), 1),
    "tour": (hcp.tsp, -1),
    "route": (partial(hcp.tsp, source=2, avoid=[7]), -1),
    "walk": (partial(hcp.tsp, revisit=True), -1),
    "stops": (partial(hcp.tsp, source=1, target=2, stops=range(0, 20, 2)), -1),
}
every_question = pytest.mark.parametrize(("solve", "sense"), QUESTIONS.values(), ids=QUESTIONS)


@every_question
@pytest.mark.parametrize("directed", [False, True])
def test_the_callback_gets_ever_better_answers_with_true_bounds(solve, sense, directed):
    graph, seen = weighted(1, 24, directed=directed), []
    best = solve(graph, callback=seen.append)
    assert best.status == "solved" and best.weight == solve(graph).weight == seen[-1].weight
    assert (np.diff([sense * result.weight for result in seen]) > 0).all()
    for result in seen:
        assert hcp.verify(graph, result).weight == result.weight
        assert result.bound is None or sense * result.bound >= sense * best.weight


@every_question
def test_a_run_that_was_stopped_goes_on_from_its_answer(solve, sense):
    graph, seen = weighted(2, 40), []
    first = solve(graph, callback=lambda result: seen.append(result) or True)
    assert len(seen) == 1 and sense * first.weight >= sense * seen[0].weight
    assert first.status == "solved" or first.reason == "the callback stopped the run"
    best = solve(graph, initial=seen[0], callback=seen.append)
    assert (best.status, best.weight) == ("solved", solve(graph).weight)
    assert all(sense * later.weight > sense * seen[0].weight for later in seen[1:])
    assert solve(graph, initial=best.vertices, work_limit=1e-9).weight == best.weight


@pytest.mark.parametrize("solve", [hcp.longest_path, hcp.tsp])
def test_a_wide_gap_ends_the_search_before_the_proof(solve):
    graph = (
        weighted(3, 200) if solve is hcp.longest_path else np.random.default_rng(0).random((300, 2))
    )
    result = solve(graph, gap=0.3, threads=1)
    assert (result.status, result.reason) == ("feasible", "the answer is within the gap of 0.3")
    assert 0 < abs(result.bound - result.weight) <= 0.3 * result.weight


def test_what_a_callback_raises_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        hcp.tsp(CITIES, callback=lambda _: 1 / 0)


def test_bad_wishes_are_refused():
    ring = nx.cycle_graph(5)
    with pytest.raises(hcp.InputError, match="initial tour is not valid: step 1"):
        hcp.tsp(ring, initial=[0, 2, 1, 3, 4])
    with pytest.raises(hcp.InputError, match="gap"):
        hcp.tsp(ring, gap=-1)
    with pytest.raises(TypeError, match="initial"):
        hcp.hamiltonian_cycle(ring, initial=range(5))
    assert hcp.tsp(ring, 2, 2, initial=range(5)).vertices[0] == 2


def test_a_tour_file_is_improved_in_place(tmp_path):
    tour = tmp_path / "best.tour"
    tour.write_text("\n".join(map(str, hcp.read(CITIES).labels)))
    args = ["tsp", str(CITIES), "--initial", str(tour), "-o", str(tour), "--gap", "0", "--json"]
    record = json.loads(CliRunner().invoke(cli, args).stdout)
    assert record["weight"] == hcp.tsp(CITIES).weight == hcp.verify(CITIES, tour).weight
