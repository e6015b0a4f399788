import gzip
import json
import math

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

import hcp
from hcp.cli.all_pairs import command
from hcp.errors import WrongAnswer
from hcp.solvers import all_pairs
from hcp.solvers.all_pairs.verification import _are_paths, _run_forward
from lpdp import TooWide
from lpdp import pairs as core
from tests.brute_force import simple_paths


@pytest.mark.parametrize("threads", [1, 2])
def test_random_multigraphs_agree_with_brute_force(threads, monkeypatch):
    monkeypatch.setattr(core, "_TILE", 3 * threads**2)
    rng, statuses = np.random.default_rng(threads), set()
    for _ in range(150):
        n = int(rng.integers(1, 9))
        edges = rng.integers(n, size=(rng.integers(0, 2 * n), 2))
        weights = rng.integers(-5, 20, len(edges)) * [1, 0.1][rng.integers(2)]
        best = {}
        for vertices, used in simple_paths(n, edges.tolist()):
            ends, total = (vertices[0], vertices[-1]), math.fsum(weights[list(used)])
            best[ends] = max(best.get(ends, total), total)
        graph = hcp.Graph(labels=range(n), edges=edges, weights=weights)
        asked = None if rng.random() < 0.7 else rng.integers(n, size=(6, 2)).tolist()
        result = hcp.all_pairs_longest_path(graph, asked, threads=threads)
        assert len(result) == (6 if asked else n * (n - 1) // 2)
        for source, target, status, weight in result:
            assert weight == pytest.approx(best.get((source, target)))
            assert result.weight(target, source) == weight
            assert (status == "infeasible") == (weight is None)
            statuses.add(status)
    assert statuses >= {"solved", "infeasible"}


@pytest.mark.parametrize(("method", "wide"), [("auto", False), ("lpdp", False), ("auto", True)])
def test_random_digraphs_agree_with_brute_force(method, wide, monkeypatch):
    def too_wide(*_):
        raise TooWide("too wide")

    if wide:
        monkeypatch.setattr(all_pairs, "through_components", too_wide)
    rng, statuses = np.random.default_rng(len(method)), set()
    for _ in range(20 if wide else 120):
        n = int(rng.integers(1, 9))
        edges = rng.integers(n, size=(rng.integers(0, 3 * n), 2))
        forward = rng.random(len(edges)) < rng.choice([0, 0.7, 1])
        edges = rng.permutation(n)[np.where(forward[:, None], np.sort(edges), edges)]
        weights = rng.integers(-5, 20, len(edges)) * [1, 0.25][rng.integers(2)]
        best = {}
        for vertices, used in simple_paths(n, edges.tolist(), directed=True):
            ends, total = (vertices[0], vertices[-1]), math.fsum(weights[list(used)])
            best[ends] = max(best.get(ends, total), total)
        graph = hcp.Graph(labels=range(n), edges=edges, weights=weights, directed=True)
        asked = None if rng.random() < 0.7 else rng.integers(n, size=(6, 2)).tolist()
        result = hcp.all_pairs_longest_path(graph, asked, method=method, threads=1)
        assert (result.status, len(result)) == ("solved", 6 if asked else n * (n - 1))
        for source, target, status, weight in result:
            assert weight == best.get((source, target)) == result.weight(source, target)
            assert (status == "infeasible") == (weight is None)
            statuses.add(status)
    assert statuses == {"solved", "infeasible"}


def test_a_wide_acyclic_graph_with_a_small_cycle():
    graph = nx.DiGraph([(u, v) for v in range(80) for u in range(v)] + [(41, 40)])
    result = hcp.all_pairs_longest_path(graph, method="lpdp")
    assert [result.weight(*pair) for pair in ((0, 79), (79, 0), (41, 43))] == [79, None, 3]
    assert result.path(41, 43) == [41, 40, 42, 43]


@pytest.mark.parametrize(("second", "valid"), [((1, 2), True), ((2, 1), False)])
def test_the_check_rejects_a_path_against_an_arc(second, valid):
    arrays = np.array([2]), np.array([0, 2]), np.array([0, 1])
    assert _run_forward(3, np.array([(0, 1), second]), *arrays) == valid
    assert not _run_forward(3, np.array([(1, 0), second]), *arrays)


def test_equal_to_separate_queries_and_paths_on_request():
    graph, rng = nx.grid_2d_graph(6, 6), np.random.default_rng(0)
    nx.set_edge_attributes(graph, {e: int(rng.integers(1, 50)) for e in graph.edges}, "weight")
    result = hcp.all_pairs_longest_path(graph, threads=2)
    for source, target, _, weight in list(result)[::9]:
        assert nx.path_weight(graph, result.path(source, target), "weight") == weight


def test_too_wide_is_unknown():
    result = hcp.all_pairs_longest_path(nx.complete_graph(70))
    assert result.status == "unknown" and "too wide" in result.reason
    with pytest.raises(KeyError):
        result.weight(0, 1)


@pytest.mark.parametrize(("used", "valid"), [([0, 1], True), ([0], False), ([0, 1, 2, 3], False)])
def test_the_check_rejects_what_is_not_a_path(used, valid):
    edges = np.array([(0, 1), (1, 2), (2, 3), (3, 1)])
    arrays = np.array([[0, 2]]), np.array([0, len(used)]), np.array(used)
    assert _are_paths(4, edges, *arrays) == valid


def test_the_command(tmp_path):
    graph, pairs = tmp_path / "roads.csv", tmp_path / "pairs.txt"
    graph.write_text("source,target,weight\na,b,1\nb,c,2\nc,a,5\nx,y,1\n")
    pairs.write_bytes("\ufeffsource;target\r\na;b\r\n\r\na x\r\n".encode())
    arguments = [str(graph), "--pairs", str(pairs), "--paths"]
    run = CliRunner().invoke(command, arguments)
    assert run.stdout.splitlines() == [
        "source,target,status,weight,vertices",
        "a,b,solved,7,a c b",
        "a,x,infeasible,,",
    ]
    record = json.loads(CliRunner().invoke(command, [*arguments, "--json"]).stdout)
    assert record["status"] == "solved" and record["pairs"][0]["vertices"] == ["a", "c", "b"]
    pairs.write_bytes(gzip.compress(pairs.read_bytes()))
    assert CliRunner().invoke(command, arguments).stdout == run.stdout
    pairs.write_text("a b\na z\n")
    assert "line 2: there is no vertex z" in str(CliRunner().invoke(command, arguments).exception)


def test_sums_are_exact_or_refused():
    def path(*weights):
        return hcp.Graph(labels="abc", edges=[(0, 1), (1, 2)], weights=weights)

    assert hcp.all_pairs_longest_path(path(1 << 60, 4)).weight("a", "c") == (1 << 60) + 4
    rounded = hcp.all_pairs_longest_path(path(1 << 62, 1))
    assert (rounded.status, rounded.weight("a", "c")) == ("feasible", (1 << 62) + 1)
    for weight in (1 << 62, 1e308):
        with pytest.raises(hcp.InputError, match="too large to be added up"):
            hcp.all_pairs_longest_path(path(weight, weight))


def test_a_weight_that_its_path_does_not_have_is_an_error(monkeypatch):
    paths = core._paths
    monkeypatch.setattr(core, "_paths", lambda *a: (*paths(*a)[:2], paths(*a)[2] + 1))
    with pytest.raises(WrongAnswer, match="claimed a weight"):
        hcp.all_pairs_longest_path(nx.cycle_graph(4))


def test_a_path_on_request_keeps_the_limits():
    result = hcp.all_pairs_longest_path(nx.grid_2d_graph(5, 5), work_limit=1e-6)
    with pytest.raises(hcp.InputError, match="work limit"):
        result.path((0, 0), (4, 4))
