"""Command lines and calls that commit b1b7c9b answered still get the same answers.

`calls.json` holds each line with its exit code and the JSON that it printed at that commit.
"""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest

import hcp
from hcp.cli import run

STORED = Path(__file__).parent / "stored/b1b7c9b"
LINES = json.loads((STORED / "calls.json").read_text())
INTERFACE = json.loads((STORED / "interface.json").read_text())

#: Keys whose values may differ between two right answers.
FREE = {"vertices", "method", "seconds", "reason", "proof", "width"}

#: A value for each released option that leaves the answers below as they are.
OPTIONS = {
    "format": "csv",
    "weight": "distance",
    "directed": False,
    "undirected": True,
    "header": True,
    "decimal": ".",
    "metric": None,
    "encoding": "utf-8",
    "index": 1,
    "max_vertices": 100,
    "max_edges": 100,
    "max_size": "1M",
    "method": "auto",
    "time_limit": 600,
    "memory_limit": "1G",
    "threads": 1,
    "seed": 3,
}


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))


def assert_holds(now, released):
    """All that the released value had is still there. Objects may have gained keys."""
    if isinstance(released, dict):
        assert now.keys() >= released.keys()
        for key in released.keys() - FREE:
            assert_holds(now[key], released[key])
    elif isinstance(released, list):
        for pair in zip(now, released, strict=True):
            assert_holds(*pair)
    else:
        assert now == released


@pytest.mark.parametrize("line", LINES)
def test_command_lines(line, capsys):
    assert run(line.split()) == LINES[line]["code"]
    if "--json" in line:
        printed = [json.loads(record) for record in capsys.readouterr().out.splitlines()]
        assert_holds(printed, LINES[line]["printed"])


def outcome(value):
    """The number that tells whether a function answered rightly."""
    if isinstance(value, Iterator | list | hcp.AllPairs):
        return len(list(value))
    if isinstance(value, hcp.Graph):
        return value.m
    return getattr(value, "count", None) or value.weight


@pytest.mark.parametrize(
    ("name", "arguments", "keywords", "expected"),
    [
        ("read", [], {}, 13),
        ("read_all", [], {}, 1),
        ("hamiltonian_cycle", [], {"certificate": "new.cert"}, 8),
        ("hamiltonian_path", ["Ashby", "Holt"], {"certificate": None}, 7),
        ("longest_path", ["Ashby", "Holt"], {"via": ["Elm"], "avoid": ["Cliff"]}, 33.5),
        ("longest_cycle", [], {"via": ["Elm"], "avoid": ["Cliff"]}, 49.5),
        ("longest_trail", [], {"cycle": True, "via": ["Elm"], "avoid": ["Cliff"]}, 49.5),
        ("tsp", ["Ashby", "Holt"], {"path": True, "revisit": True, "stops": ["Elm"]}, 21),
        ("count_hamiltonian_cycles", [], {}, 6),
        ("count_hamiltonian_paths", ["Ashby", "Holt"], {}, 4),
        ("hamiltonian_cycles", [], {"limit": 2}, 2),
        ("sample_hamiltonian_cycles", [3], {}, 3),
        ("all_pairs_longest_path", [[("Ashby", "Holt")]], {}, 1),
        ("verify", [["Ashby", "Brook"], "longest-path", "Ashby", "Brook"], {"via": ["Brook"]}, 4.5),
    ],
)
def test_functions_take_all_their_options_at_once(name, arguments, keywords, expected):
    """A function with `**options` binds any keyword, so only a call shows that it knows them."""
    options = {key: OPTIONS[key] for key, _, _ in INTERFACE["functions"][name] if key in OPTIONS}
    answer = getattr(hcp, name)("roads.csv", *arguments, **keywords, **options)
    assert outcome(answer) == expected


def test_the_functions_that_take_other_files():
    solving = {key: OPTIONS[key] for key in ("time_limit", "memory_limit", "seed")}
    kept = hcp.filter_graphs(
        "petersen.g6", "hypohamiltonian", unsettled=pytest.fail, format="graph6", **solving
    )
    assert b"".join(kept) == Path("petersen.g6").read_bytes()
    hcp.write(hcp.generate("grid", 0, shuffle=False, rows=1, columns=5), "line", "col", lossy=True)
    variant = {"trees": 1, "degrees": (2,), "passes": 1, "starts": 5, "sample": True}
    assert hcp.stream("line", format="col", **variant, **solving).weight == 4


@pytest.mark.parametrize("suffix", [".csv", ".geojson", ".gpx", ".txt"])
def test_a_result_is_written_as_a_tour_whatever_the_suffix(suffix):
    hcp.write(hcp.tsp("roads.csv"), f"function{suffix}")
    assert run(["tsp", "roads.csv", "-o", f"command{suffix}"]) == 0
    for name in ("function", "command"):
        assert "\nTOUR_SECTION\n" in Path(name + suffix).read_text()


@pytest.mark.parametrize("metric", INTERFACE["metrics"])
def test_metrics_keep_their_names_and_distances(metric):
    points, weight = INTERFACE["metrics"][metric]
    cities = hcp.Cities(labels="abc", metric=metric, coordinates=points)
    assert hcp.verify(cities, ["a", "b", "c"]).weight == pytest.approx(weight, rel=1e-12)
