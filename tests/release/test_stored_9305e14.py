"""What commit 9305e14 wrote must open. Users have its like, so `stored/` is never made again."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

import hcp
from hcp.cli import run

STORED = Path(__file__).parent / "stored"
CLASSES = json.loads((STORED / "interface.json").read_text())["classes"]
ROUTE = ["a", "d", "c", "b"]  # in roads.csv, the longest path from a to b, of weight 9.5


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))


def load(name):
    return pickle.loads((STORED / f"pickles/{name}.pickle").read_bytes())


def fresh(name):
    return {
        "AllPairs": lambda: hcp.all_pairs_longest_path("roads.csv"),
        "Cities": lambda: hcp.read("cities.tsp"),
        "Graph": lambda: hcp.read("roads.csv"),
        "InputError": lambda: hcp.InputError("cause"),
        "Interrupted": hcp.Interrupted,
        "Result": lambda: hcp.hamiltonian_cycle("roads.csv"),
        "Verdict": lambda: hcp.verify("roads.csv", ROUTE),
    }[name]()


@pytest.mark.parametrize("name", CLASSES)
def test_old_and_new_objects_have_the_released_attributes(name):
    for thing in (load(name), fresh(name)):
        assert type(thing) is getattr(hcp, name)
        assert [a for a in CLASSES[name]["attributes"] if not hasattr(thing, a)] == []
        assert name in repr(pickle.loads(pickle.dumps(thing)))


def test_a_pickled_graph():
    graph = load("Graph")
    assert (graph.name, graph.n, graph.m, graph.index((1, 2))) == ("mine", 4, 5, 1)
    assert graph.fixed_edges.tolist() == [[0, 1]]
    assert graph.coordinates.shape == (4, 2)
    assert graph.simple().weights.tolist() == [1, 6, 4, 2, 3]
    assert hcp.verify(graph, graph.labels, "tsp").weight == 10
    assert hcp.hamiltonian_cycle(graph).status == "solved"


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("read-csv", ["a", "b", "c", "d"]),
        ("read-col", [1, 2, 3, 4, 5]),
        ("read-edges", [10, 20, 30]),
        ("read-map", ["0,0", "1,0", "0,1", "1,1"]),
        ("generated", list(range(1, 7))),
    ],
)
def test_pickles_of_graphs_that_were_read_or_generated(name, labels):
    graph = load(name)
    assert list(graph.labels) == labels
    assert sorted(hcp.hamiltonian_cycle(graph).vertices) == sorted(labels)


@pytest.mark.parametrize(("name", "directed"), [("Cities", False), ("matrix", True)])
def test_pickled_cities(name, directed):
    cities = load(name)
    assert (cities.n, cities.directed) == (4, directed)
    assert cities.to_graph().m == (12 if directed else 6)
    assert hcp.verify(cities, list(cities.labels)).weight == 14
    assert hcp.tsp(cities).weight == 14


def test_a_result_as_a_pickle_and_as_json():
    record = json.loads(Path("result.json").read_text())
    for result in (load("Result"), hcp.Result.from_dict(record), load("Interrupted").result):
        assert (result.status, result.vertices, result.weight) == ("solved", ROUTE, 9.5)
        assert result.to_dict().items() >= {"format": 1, "problem": "longest-path"}.items()
        assert result.to_dict().keys() >= record.keys()
        assert hcp.verify("roads.csv", result).weight == 9.5


def test_pickled_pairs():
    pairs = load("AllPairs")
    assert (pairs.status, len(pairs), pairs.weight("b", "a")) == ("solved", 6, 9.5)
    assert next(iter(pairs)) == ("a", "b", "solved", 9.5)
    assert pairs.path("a", "b") == ROUTE


def test_a_pickled_verdict_and_error():
    verdict, error = load("Verdict"), load("InputError")
    assert verdict
    assert (verdict.weight, verdict.fault) == (9.5, None)
    assert (error.cause, error.file, error.line) == ("vertex 7 is out of range", "a.hcp", 12)
    assert str(error) == "a.hcp, line 12: vertex 7 is out of range"


@pytest.mark.parametrize(
    ("graph", "answer", "weight"),
    [
        ("roads.csv", "result.json", 9.5),
        ("roads.csv", "route.tour", 9.5),
        ("cities.tsp", "cities.tour", 14),
        ("cities.tsp", "cities.sol", 14),
        ("format-1/graphs/ring.col", "format-1/run/tours/ring.tour", 5),
    ],
)
def test_stored_answers_verify(graph, answer, weight):
    assert hcp.verify(graph, answer).weight == weight
    assert run(["verify", graph, answer]) == 0


def test_a_batch_folder_reports_and_resumes(capsys):
    def records():
        lines = Path("format-1/run/results.jsonl").read_text().splitlines()
        return {record["instance"]: record for record in map(json.loads, lines)}

    before = records()
    assert run(["report", "format-1/run", "--html", "page.html"]) == 0
    for text in (capsys.readouterr().out, Path("page.html").read_text()):
        assert all(name in text for name in ("broken", "ring", "pair#1", "pair#2"))

    shutil.copy("format-1/graphs/ring.col", "format-1/graphs/new.col")
    assert run(["batch", "format-1/graphs", "--out", "format-1/run"]) == 0
    after = records()
    statuses = {"broken": "error", "ring": "solved", "pair#1": "solved", "pair#2": "infeasible"}
    assert {name: r["status"] for name, r in after.items()} == statuses | {"new": "solved"}
    assert all(after[name].items() >= record.items() for name, record in before.items())
    assert after["new"]["time_limit"] == 60
    assert hcp.verify("format-1/graphs/new.col", "format-1/run/tours/new.tour")
