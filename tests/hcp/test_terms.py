"""Terms come from one table, so each works wherever its problem does."""

import inspect
import itertools
import json
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

import hcp
from hcp.cli import cli
from hcp.terms import TERMS
from tests.graphs import random_edges

ROADS = str(Path(__file__).parents[2] / "datasets" / "roads.csv")


def run(*args, exits=0):
    done = CliRunner().invoke(cli, list(map(str, args)))
    assert done.exit_code == exits, done.output
    return done


def shortest(graph, kept, closed, revisit):
    """The shortest tour or route through the kept vertices, by trying every order."""
    network = nx.DiGraph() if graph.directed else nx.Graph()
    network.add_nodes_from(kept)
    for (u, v), weight in zip(graph.edges.tolist(), graph.weights.tolist(), strict=True):
        if u in kept and v in kept:
            network.add_edge(u, v, weight=weight)
    table = nx.to_numpy_array(network, kept, nonedge=np.inf)
    table = nx.floyd_warshall_numpy(network, kept) if revisit else table
    return min(
        sum(table[step] for step in itertools.pairwise(order + order[:closed]))
        for order in itertools.permutations(range(len(kept)))
    )


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("revisit", [False, True])
def test_tours_leave_out_what_is_avoided(directed, revisit):
    rng, statuses = np.random.default_rng(0), set()
    for _ in range(40):
        n, closed = int(rng.integers(5, 8)), bool(rng.integers(2))
        edges = np.array(random_edges(rng, n, rng.uniform(0.3, 0.9), directed)).reshape(-1, 2)
        weights = rng.integers(1, 9, len(edges))
        graph = hcp.Graph(labels=range(n), edges=edges, weights=weights, directed=directed)
        avoid = rng.choice(n, 2, replace=False).tolist()
        best = shortest(graph, [v for v in range(n) if v not in avoid], closed, revisit)
        result = hcp.tsp(graph, path=not closed, revisit=revisit, avoid=avoid)
        assert result.weight == (None if best == np.inf else best)
        assert result.avoid == avoid and (result.vertices is None or hcp.verify(graph, result))
        statuses.add(result.status)
    assert statuses == {"solved", "infeasible"}


def test_cities_are_avoided_in_points_and_in_matrices():
    points = np.array([(0, 0), (3, 0), (50, 50), (3, 4), (0, 4)])
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    assert hcp.tsp(points, avoid=[2]).weight == hcp.tsp(matrix, avoid=2).weight == 14
    assert "not visited" in hcp.verify(points, [0, 1, 3], "tsp", avoid=[2]).fault
    assert "avoided" in hcp.verify(points, range(5), "tsp", avoid=[2]).fault


@pytest.mark.parametrize("terms", [{"source": "b"}, {"stops": ["a", "b"]}])
def test_a_vertex_cannot_be_both_visited_and_avoided(terms):
    result = hcp.tsp(nx.complete_graph("abcd"), avoid=["b"], **terms)
    assert (result.status, result.reason) == (
        "infeasible",
        "vertex b is to be both visited and avoided",
    )


def test_a_batch_keeps_its_stops_when_their_file_is_gone(tmp_path):
    stops, out = tmp_path / "stops.txt", tmp_path / "run"
    stops.write_text("Ashby\nHolt\n")
    alone = json.loads(run("tsp", ROADS, "--stops", stops, "--json").stdout)
    record = json.loads(run("batch", ROADS, "--stops", stops, "-o", out, "--json").stdout)
    assert {**record, "seconds": 0} == {**alone, "seconds": 0}
    run("verify", ROADS, out / "tours" / "roads.tour")
    stops.write_text("Ashby\n")
    assert "another folder" in run("batch", ROADS, "--stops", stops, "-o", out, exits=2).stderr
    stops.unlink()
    (other := tmp_path / "copy.csv").write_bytes(Path(ROADS).read_bytes())
    resumed = json.loads(run("batch", ROADS, other, "-o", out, "--json").stdout)
    assert (resumed["stops"], resumed["weight"]) == (["Ashby", "Holt"], alone["weight"])


@pytest.mark.parametrize("key", TERMS)
def test_each_term_is_an_option_of_batch_verify_and_plot(key):
    for command in ("batch", "verify", "plot"):
        assert TERMS[key].flag in run(command, "--help").stdout
    assert key in inspect.signature(hcp.verify).parameters
    assert f"{key} : " in hcp.verify.__doc__


def test_a_term_of_another_problem_is_an_unknown_keyword():
    with pytest.raises(TypeError, match="'stops'"):
        hcp.longest_path(nx.path_graph(3), stops=[0])


def test_the_edges_of_a_result_are_its_steps():
    ring = nx.cycle_graph(3)
    assert {*map(frozenset, hcp.tsp(ring).edges)} == {*map(frozenset, ring.edges)}
    assert hcp.tsp(ring, 0, 1).edges == [(0, 2), (2, 1)]
    assert hcp.longest_path(ring, 0, 0).edges == []
    assert hcp.longest_trail(nx.Graph([(5, 5)]), cycle=True).edges == [(5, 5)]
    assert hcp.hamiltonian_cycle(nx.path_graph(3)).edges is None


def test_a_huge_result_has_a_short_repr():
    known = {"instance": "a", "problem": "cycle", "status": "solved", "method": "lpdp"}
    result = hcp.Result(vertices=list(range(10**6)), count=10**5000, weight=7, seconds=0, **known)
    assert len(repr(result)) < 300 and "999999" in repr(result)
    assert pickle.loads(pickle.dumps(result)).objective == result.to_dict()["objective"] == 7
