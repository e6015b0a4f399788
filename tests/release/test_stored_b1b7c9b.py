"""What commit b1b7c9b wrote must open. Users have its like, so these files are never made again.

`answers.json` gives, for each stored answer, its graph, its verified weight and its question.
"""

import json
import pickle
import shutil
from pathlib import Path

import pytest

import hcp
from hcp.cli import run

STORED = Path(__file__).parent / "stored/b1b7c9b"
CLASSES = json.loads((STORED / "interface.json").read_text())["classes"]
ANSWERS = json.loads((STORED / "answers.json").read_text())


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))


def load(name):
    return pickle.loads(Path(f"pickles/{name}.pickle").read_bytes())


def records(folder):
    lines = Path(folder, "results.jsonl").read_text().splitlines()
    return {record["instance"]: record for record in map(json.loads, lines)}


@pytest.mark.parametrize("name", ANSWERS)
def test_answers_verify_as_tours_json_and_pickles(name):
    graph, weight = ANSWERS[name]["graph"], ANSWERS[name]["weight"]
    for file in (f"answers/{name}.tour", f"answers/{name}.json"):
        assert hcp.verify(graph, file).weight == weight
        assert run(["verify", graph, file]) == 0
    record = json.loads(Path(f"answers/{name}.json").read_text())
    for result in (hcp.Result.from_dict(record), load(f"answer-{name}")):
        assert {key: getattr(result, key) for key in ANSWERS[name]["question"]} == (
            ANSWERS[name]["question"]
        )
        assert result.to_dict().keys() >= record.keys()
        assert hcp.verify(graph, result).weight == weight
        hcp.write(result, "again.tour")
        assert hcp.verify(graph, "again.tour").weight == weight


@pytest.mark.parametrize("suffix", [".tour", ".json"])
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("stops", "Glen", "Holt"),
        ("open-stops", "Holt", "Dale"),
        ("path", "Elm", "Cliff"),
        ("trail", "Cliff", "Ford"),
    ],
)
def test_the_question_in_a_stored_answer_is_checked(name, old, new, suffix):
    """The question is changed to name a vertex that makes the stored walk wrong."""
    file = Path(f"answers/{name}{suffix}")
    question, mark, rest = file.read_text().partition("TOUR_SECTION")
    if not mark:
        rest, mark, question = question.partition('"method"')
        file.write_text(rest + mark + question.replace(old, new))
    else:
        file.write_text(question.replace(old, new) + mark + rest)
    assert run(["verify", "roads.csv", str(file)]) == 3


@pytest.mark.parametrize(
    ("graph", "proof", "ends"),
    [
        ("petersen.g6", "petersen.cert.gz", {}),
        ("petersen.g6", "petersen-path.cert", {"source": 0, "target": 1}),
        ("several.g6", "several.cert", {}),
        ("one-way.dot", "one-way.cert", {}),
        ("one-way.dot", "one-way-path.cert", {"source": "b c"}),
    ],
)
def test_certificates_pass_for_their_own_question_only(graph, proof, ends):
    flags = [word for key, label in ends.items() for word in (f"--{key}", str(label))]
    assert run(["verify", graph, "--certificate", f"certificates/{proof}", *flags]) == 0
    other = [] if ends else ["--path"]
    assert run(["verify", graph, "--certificate", f"certificates/{proof}", *other]) == 3


@pytest.mark.parametrize("name", CLASSES)
def test_pickles_have_the_released_attributes(name):
    thing = load(name)
    assert type(thing) is getattr(hcp, name)
    assert [a for a in CLASSES[name]["attributes"] if not hasattr(thing, a)] == []
    assert name in repr(pickle.loads(pickle.dumps(thing)))


def test_pickled_graphs_and_cities_are_solved():
    graph = load("Graph")
    assert (graph.name, graph.directed, graph.index((1, 2))) == ("mine", True, 1)
    assert hcp.tsp(graph).weight == 10
    assert hcp.tsp(load("Cities")).weight == hcp.tsp("places.csv").weight
    assert hcp.longest_trail(load("read-csv")).weight == hcp.longest_trail("roads.csv").weight
    assert hcp.count_hamiltonian_cycles(load("generated")).count == 6
    hcp.write(load("read-csv"), "roads.graphml")
    assert hcp.read("roads.graphml").m == 13


def test_pickled_pairs_still_find_paths():
    pairs = load("AllPairs")
    assert (pairs.status, len(pairs)) == ("solved", 12)
    assert (pairs.weight("a", "d"), pairs.weight("d", "a")) == (6, 4)
    assert pairs.path("a", "d") == ["a", (1, 2), 3, "d"]


def test_a_pickled_count_verdict_interruption_and_error():
    assert (load("count").count, load("count").to_dict()["count"]) == (6, 6)
    assert (bool(load("Verdict")), load("Verdict").weight) == (False, None)
    assert load("Interrupted").result.stops == load("Result").stops == ["Ashby", "Elm", "Glen"]
    assert str(load("InputError")) == "a.hcp, line 12: vertex 7 is out of range"


@pytest.mark.parametrize(
    ("folder", "question"),
    [
        ("tours", "--problem tsp"),
        ("trails", "--problem longest-trail --source 1 --via 3 --avoid 4 --undirected"),
    ],
)
@pytest.mark.parametrize("repeated", [False, True], ids=["question left out", "question repeated"])
def test_a_batch_folder_reports_and_resumes(folder, question, repeated, capsys):
    folder, before = f"batch/{folder}", records(f"batch/{folder}")
    assert run(["report", folder, "--html", "page.html", "--csv", "table.csv"]) == 0
    texts = capsys.readouterr().out, Path("page.html").read_text(), Path("table.csv").read_text()
    assert all(name in text for name in before for text in texts)

    shutil.copy("batch/graphs/wheel.gr", "batch/graphs/new.gr")
    assert run(["batch", "batch/graphs", "--out", folder, *question.split() * repeated]) == 0
    after = records(folder)
    assert after.keys() == before.keys() | {"new"}
    assert all(after[name].items() >= record.items() for name, record in before.items())
    for key in ("problem", "status", "weight", "time_limit", "source", "via", "avoid"):
        assert after["new"].get(key) == before["wheel"].get(key), key
    verdict = hcp.verify("batch/graphs/new.gr", f"{folder}/tours/new.tour")
    assert verdict.weight == before["wheel"]["weight"]


def test_a_batch_folder_refuses_another_question():
    assert run(["batch", "batch/graphs", "--out", "batch/trails", "--via", "2"]) == 2


def test_a_batch_folder_compares_with_its_logs():
    """A stand-in for Concorde printed the logs, and the release stamped and kept them."""
    assert run(["compare", "batch/tours", "--csv", "table.csv"]) == 0
    now, released = (Path(name).read_text().splitlines() for name in ("table.csv", "compared.csv"))
    columns = [now[0].split(",").index(name) for name in released[0].split(",")]
    assert [",".join(row.split(",")[i] for i in columns) for row in now] == released
