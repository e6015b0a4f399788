"""`hcp reduce`: the plain instance has the question's answers, and paths lift back."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

import hcp
from hcp import pipeline
from hcp.cli import cli
from hcp.options import Options
from hcp.problems import REDUCIBLE
from tests.graphs import random_edges

DATASETS = Path(__file__).parents[2] / "datasets"


def run(*args, exits=0):
    done = CliRunner().invoke(cli, [*map(str, args), "--json"])
    assert done.exit_code == exits, done.output
    return json.loads(done.stdout) if done.stdout else done.stderr


@pytest.mark.parametrize("problem", REDUCIBLE)
@pytest.mark.parametrize("directed", [False, True])
def test_a_longest_path_lifts_to_what_the_solvers_find(problem, directed):
    rng, statuses = np.random.default_rng(0), set()
    for _ in range(40):
        n = int(rng.integers(4, 7))
        edges = np.array(random_edges(rng, n, rng.uniform(0.3, 0.9), directed), int).reshape(-1, 2)
        weights = rng.integers(-5, 9, len(edges)) * rng.choice([1, 0.25], 1).item()
        weights = weights.astype(int) if (weights % 1 == 0).all() else weights
        graph = hcp.Graph(labels="abcdef"[:n], edges=edges, weights=weights, directed=directed)
        wanted = {"source": "a", "target": "b"} if problem != "cycle" else {}
        wanted |= {"avoid": ["d"]} if problem not in ("cycle", "path") else {}
        wanted |= {"via": ["c"]} if problem == "longest-path" else {}
        terms = {key: value for key, value in wanted.items() if rng.random() < 0.4}
        direct, reduced = (
            pipeline.solve(graph, problem, Options(), **terms),
            hcp.reduce(graph, problem, **terms),
        )
        assert reduced.graph.directed == (
            directed and problem == "longest-path" and not reduced.refutation
        )
        path = hcp.longest_path(reduced.graph, reduced.source, reduced.target)
        assert (path.vertices and reduced.lift(path).weight) == direct.weight
        statuses.add(direct.status)
    assert statuses == {"solved", "infeasible"}


@pytest.mark.parametrize(
    ("file", "problem", "suffix", "status"),
    [("fhcp_001.hcp", "cycle", "graph", "solved"), ("roads.csv", "tsp-path", "gr", "feasible")],
)
def test_the_three_commands_in_a_row(file, problem, suffix, status, tmp_path):
    asked, out, path = (
        (DATASETS / file, "--problem", problem),
        tmp_path / f"r.{suffix}",
        tmp_path / "p",
    )
    ends = run("reduce", *asked, "-o", out)
    run("longest", out, "--source", ends["source"], "--target", ends["target"], "-o", path)
    lifted = run("reduce", *asked, "--lift", path, "-o", tmp_path / "answer.tour")
    direct = pipeline.solve(hcp.read(DATASETS / file), problem, Options())
    assert (lifted["status"], lifted["weight"]) == (status, direct.weight)
    assert run("verify", DATASETS / file, tmp_path / "answer.tour")["valid"]


def test_a_light_path_stands_for_no_answer(tmp_path):
    reduced = hcp.reduce(DATASETS / "petersen.g6")
    path = hcp.longest_path(reduced.graph, reduced.source, reduced.target).vertices
    (tmp_path / "path.json").write_text(json.dumps(path[::-1]))
    lifted = run("reduce", DATASETS / "petersen.g6", "--lift", tmp_path / "path.json", exits=4)
    assert lifted["vertices"] is None and "stands for no answer" in lifted["reason"]


def test_what_is_no_path_or_no_single_instance_is_refused(tmp_path):
    reduced = hcp.reduce(nx.cubical_graph())
    with pytest.raises(hcp.InputError, match="no edge"):
        reduced.lift([reduced.source, reduced.target])
    with pytest.raises(hcp.InputError, match="choose from"):
        hcp.reduce(nx.cubical_graph(), "longest-cycle")
    assert "-o OUT" in run("reduce", DATASETS / "petersen.g6", exits=2)


def test_a_question_that_reducing_refutes_writes_no_instance(tmp_path):
    args = DATASETS / "roads.csv", "--problem", "tsp", "--source", "Holt", "--avoid", "Holt"
    assert run("reduce", *args, "-o", tmp_path / "r.gr", exits=3)["status"] == "infeasible"
    assert not (tmp_path / "r.gr").exists()
