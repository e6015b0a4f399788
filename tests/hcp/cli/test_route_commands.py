"""Walks, trails and steered paths, from the command line to `verify`, `plot` and `batch`."""

import json
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

import hcp
from hcp.cli import run
from hcp.cli.output import caption
from hcp.formats.tours import write_tour
from tests.graphs import graph_of

INPUTS = Path(__file__).parents[2] / "inputs"
TOWNS = "from,to,km\nNew Ash,Birch,2\nBirch,Cole,3\nCole,New Ash,9\nCole,Dale,1\nDale,Dale,4\n"


@pytest.fixture(autouse=True)
def _towns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("towns.csv").write_text(TOWNS)
    Path("stops.txt").write_text("New Ash\nCole\n")


def record(capsys, *words):
    run([*map(str, words), "--json"])
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("line", "weight"),
    [
        ("longest arcs.csv --directed", 7),
        ("longest dag.csv --directed", 17),
        ("longest board_roads.csv --trail", 8),
        ("tsp open_route.csv --path", 97),
        ("tsp streets.csv --revisit", 30),
    ],
)
def test_the_sample_files(line, weight, capsys):
    command, file, flag = line.split()
    result = record(capsys, command, INPUTS / file, flag)
    assert (result["status"], result["weight"]) == ("solved", weight)


@pytest.mark.parametrize("answer", ["answer.tour", "answer.json"])
@pytest.mark.parametrize(
    ("line", "problem", "weight"),
    [
        ("tsp --path", "tsp-path", 6),
        ("tsp --revisit", "tsp-revisit", 12),
        ("tsp --revisit --path", "tsp-revisit-path", 6),
        ("tsp --revisit --source Birch", "tsp-revisit", 8),
        ("tsp --revisit --source Cole --target Cole", "tsp-revisit", 12),
        ("tsp --stops stops.txt", "tsp-revisit", 10),
        ("tsp --stops stops.txt --target Dale", "tsp-revisit", 6),
        ("longest --trail", "longest-trail", 19),
        ("longest --trail --avoid Birch", "longest-trail", 14),
        ("longest --trail --cycle", "longest-closed-trail", 14),
        ("longest --trail --cycle --via Dale", "longest-closed-trail", 4),
        ("longest --via Dale", "longest-path", 12),
    ],
)
def test_an_answer_says_what_it_is(line, problem, weight, answer, capsys):
    command, *flags = line.split()
    result = record(capsys, command, "towns.csv", *flags, "-o", answer)
    assert (result["problem"], result["status"], result["weight"]) == (problem, "solved", weight)
    verdict = record(capsys, "verify", "towns.csv", answer)
    assert (verdict["problem"], verdict["valid"], verdict["weight"]) == (problem, True, weight)


def test_a_walk_is_drawn():
    pytest.importorskip("matplotlib")
    assert run(["tsp", "towns.csv", "--stops", "stops.txt", "-o", "a.tour", "--plot", "a.png"]) == 0
    assert run(["plot", "towns.csv", "a.tour", "-o", "b.svg"]) == 0
    assert Path("a.png").stat().st_size and "closed walk of weight 10" in Path("b.svg").read_text()


def test_what_an_answer_names_is_checked():
    walk = hcp.tsp("towns.csv", stops=["New Ash", "Cole"])
    assert (
        hcp.verify("towns.csv", replace(walk, stops=["Dale"])).fault == "vertex Dale is not visited"
    )
    assert hcp.verify("towns.csv", replace(walk, stops=None)).fault == "vertex Dale is not visited"
    assert (
        "to be avoided"
        in hcp.verify("towns.csv", replace(hcp.longest_trail("towns.csv"), avoid=["Dale"])).fault
    )


@pytest.mark.parametrize("file", ["a.json", "a.tour"])
def test_tuples_serve_as_stops_in_files(file):
    grid = nx.grid_2d_graph(3, 3)
    result = hcp.tsp(grid, (0, 0), stops=[(2, 2), (0, 2)])
    write_tour(file, None, result)
    assert hcp.verify(grid, file).weight == 4


@pytest.mark.parametrize(
    ("problem", "walk", "verdict"),
    [
        ("longest-trail", [0, 1, 0], 7),
        ("longest-trail", [0, 1, 1, 2], 9),
        ("longest-trail", [0, 1, 0, 1], "step 3: there is no unused edge from 0 to 1"),
        ("longest-trail", [1, 1, 1], "step 2: there is no unused edge from 1 to 1"),
        ("longest-trail", [0, 2], "step 1: there is no edge from 0 to 2"),
        ("longest-closed-trail", [0, 1, 0], 7),
        ("longest-closed-trail", [1], 3),
        ("longest-closed-trail", [2], "step 1: there is no edge from 2 to 2"),
        ("longest-closed-trail", [1, 2], "step 2: there is no unused edge from 2 to 1"),
        ("tsp-revisit", [0, 1, 2, 1], 6),
        ("tsp-revisit", [0, 1, 2, 1, 0], 6),
        ("tsp-revisit", [0, 1, 2], "step 3: there is no edge from 2 to 0"),
        ("tsp-revisit-path", [0, 1, 0], "vertex 2 is not visited"),
    ],
)
def test_the_check_of_walks_and_trails(problem, walk, verdict):
    graph = graph_of(3, [(0, 1), (1, 0), (1, 1), (1, 2)], weights=[2, 5, 3, 1])
    found = hcp.verify(graph, walk, problem)
    assert (found.fault or found.weight) == verdict


def test_a_trail_follows_the_arcs():
    graph = graph_of(2, [(0, 1), (0, 1)], directed=True)
    assert hcp.verify(graph, [0, 1, 0], "longest-trail").fault.endswith("no edge from 1 to 0")


@pytest.mark.parametrize(
    "text", ["\ufeffStop\r\nNew Ash\r\n\r\nCole", '# depots\n"New Ash",\n Cole ;\nCole\n']
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_stops_as_people_save_them(text, encoding, capsys):
    Path("stops.txt").write_bytes(text.encode(encoding))
    assert record(capsys, "tsp", "towns.csv", "--stops", "stops.txt")["stops"] == [
        "New Ash",
        "Cole",
    ]


@pytest.mark.parametrize(
    ("text", "more", "message"),
    [
        ("Cole\n\nElm\n", [], "stops.txt, line 3: there is no vertex Elm"),
        ("Elm\nCole\n", [], "stops.txt, line 1: there is no vertex Elm"),
        ("Cole,Dale\n", [], "list one on a line"),
        ("# none\n", [], "stops.txt: there are no stops"),
        ("Cole\n", ["-o", "stops.txt"], "would overwrite the input"),
    ],
)
def test_bad_stops(text, more, message, capsys):
    Path("stops.txt").write_text(text)
    assert run(["tsp", "towns.csv", "--stops", "stops.txt", *more]) == 2
    assert message in capsys.readouterr().err


def test_a_batch_keeps_its_question(capsys):
    line = ["batch", "towns.csv", "--out", "run", "--jobs", "1"]
    result = record(capsys, *line, "--problem", "longest-trail", "--avoid", "Birch")
    assert (result["weight"], result["avoid"]) == (14, ["Birch"])
    assert hcp.verify("towns.csv", "run/tours/towns.tour").weight == 14
    assert run(line) == 0
    assert run([*line, "--avoid", "Cole"]) == 2
    assert "its results are for avoid Birch, not Cole" in capsys.readouterr().err
    assert run(["batch", "towns.csv", "--out", "other", "--via", "Cole"]) == 2


def test_counted_paths_are_called_paths():
    result = hcp.Result(
        instance="g", problem="count-paths", status="solved", method="", seconds=0, count=2
    )
    assert caption(result) == "g: solved, 2 Hamiltonian paths"


def test_a_plain_list_is_checked_as_the_flags_say(capsys):
    Path("walk.txt").write_text("New Ash\nBirch\nCole\nBirch\n")
    line = ["verify", "towns.csv", "walk.txt"]
    assert record(capsys, *line, "--stops", "stops.txt")["weight"] == 10
    Path("walk.txt").write_text("Birch\nCole\n")
    assert run([*line, "--problem", "longest-trail", "--via", "Cole"]) == 0
    assert run([*line, "--problem", "longest-trail", "--avoid", "Cole"]) == 3
    assert not hcp.verify("towns.csv", "walk.txt", "longest-path", via=["Dale"])
