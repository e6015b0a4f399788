"""The recipes of docs/architecture.md, each as one new module and one line in a table."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import hcp
from hcp import formats, pipeline, problems, solvers
from hcp.formats.registry import FORMATS, Format
from hcp.options import Options

FORMAT = """
from hcp.graph import Graph

def read(source):
    labels = source.data.decode().split()
    edges = [(i, (i + 1) % len(labels)) for i in range(len(labels))]
    yield Graph(labels=labels, edges=edges, name=source.name)
"""
SOLVER = """
from functools import partial
from hcp.result import Answer
from hcp.solvers import hamiltonian
from hcp.solvers.hamiltonian.methods import by_core
from hcp.solvers.hamiltonian.pieces import Plan

def on_piece(piece, limits):
    return by_core(piece, limits)._replace(method="new")

cycle = partial(hamiltonian.solve, plan=Plan(on_piece))

def one_edge(graph, query, limits):
    weight = int(graph.weights.max())
    return Answer("feasible", "new", graph.edges[graph.weights.argmax()], weight=(weight, weight))
"""
PATH = hcp.Graph(labels="abc", edges=[(0, 1), (1, 2)], weights=[2, 5])


@pytest.fixture(autouse=True)
def _modules(tmp_path, monkeypatch):
    for package, name, text in ((formats, "ring", FORMAT), (solvers, "new", SOLVER)):
        (tmp_path / f"{name}.py").write_text(text)
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])
    yield
    for name in ("hcp.formats.ring", "hcp.solvers.new"):
        sys.modules.pop(name, None)


def test_a_format(tmp_path, monkeypatch):
    monkeypatch.setitem(FORMATS, "ring", Format("ring", ".ring", ""))
    (tmp_path / "a.ring").write_text("a b c d")
    assert hcp.count_hamiltonian_cycles(tmp_path / "a.ring").count == 1


def test_a_method(monkeypatch):
    monkeypatch.setitem(problems.TABLE["longest-path"].methods, "new", "new:one_edge")
    assert hcp.longest_path(PATH, method="new").vertices == ["b", "c"]


def test_a_hamiltonian_method(monkeypatch):
    monkeypatch.setitem(problems.TABLE["cycle"].methods, "new", "new:cycle")
    assert hcp.hamiltonian_cycle(nx.dodecahedral_graph(), method="new").method == "new"


def test_a_problem(monkeypatch):
    problem = problems.Problem(
        problems.PATH, problems.Objective.HEAVIEST, "edge", {"auto": "new:one_edge"}
    )
    monkeypatch.setitem(problems.TABLE, "heavy-edge", problem)
    result = pipeline.solve(PATH, "heavy-edge", Options())
    assert (result.problem, result.weight) == ("heavy-edge", 5)


TERM = """
from dataclasses import replace

from hcp.problems import CYCLE
from hcp.terms.kinds import VertexNumbersTerm
from reductions.reduction import Reduction


class Reward(VertexNumbersTerm):
    key, noun = "reward", "rewards"
    help = "A whole number that each vertex adds to a cycle through it."

    def applies(self, problem):
        return problem.shape == CYCLE and not problem.spanning

    def objective(self, value, walk, so_far):
        return so_far + value.numbers[walk].sum().item()

    def reduce(self, value, question):
        return OntoEdges(value.numbers, question.without(self.key))


class OntoEdges(Reduction):
    def __init__(self, rewards, question):
        graph = question.graph
        doubled = 2 * graph.edge_weights() + rewards[graph.edges].sum(axis=1)
        self.problem = question._replace(graph=replace(graph, weights=doubled))

    def lift_bound(self, bound):
        return bound // 2


TERM = Reward()
"""
FROM_PYTHON = """
import hcp
result = hcp.longest_cycle("bow.csv", reward={"a": 10, "d": 50}, avoid="d")
hcp.write(result, "python.tour")
print(result.objective, result.terms["reward"], hcp.verify("bow.csv", "python.tour").objective)
"""


def test_a_term_with_its_own_data_that_changes_the_objective(tmp_path):
    """In a copy of the package, so that it is really one file and one line."""
    home = tmp_path / "copy" / "hcp"
    shutil.copytree(Path(hcp.__file__).parent, home)
    (home / "terms" / "reward.py").write_text(TERM)
    table, line = home / "terms" / "__init__.py", "    stops: Iterable[Hashable] | None\n"
    table.write_text(table.read_text().replace(line, f"{line}    reward: object\n"))
    # Two triangles meet in c. That of a and b is the lighter, but a has a reward.
    (tmp_path / "bow.csv").write_text("from,to,weight\na,b,1\nb,c,1\nc,a,1\nc,d,2\nd,e,2\ne,c,2\n")
    (tmp_path / "gains.csv").write_text("label,gain\na,10\n")
    paths = os.pathsep.join([str(home.parent), str(Path(hcp.__file__).parents[1])])

    def python(*args):
        variables = os.environ | {"PYTHONPATH": paths}
        done = subprocess.run(
            [sys.executable, *args], cwd=tmp_path, env=variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def record(*args):
        return json.loads(python("-m", "hcp", *args, "--vertex-data", "gains.csv", "--json"))

    alone = record("longest", "bow.csv", "--cycle", "--reward", "gain", "-o", "cli.tour")
    batched = record(
        "batch", "bow.csv", "--problem", "longest-cycle", "--reward", "gain", "-o", "run"
    )
    for result in (alone, batched):
        values = [result[key] for key in ("status", "weight", "objective", "bound", "reward")]
        assert values == ["solved", 3, 13, 13, "gain"]
    for tour in ("cli.tour", "run/tours/bow.tour", "run/results.jsonl"):
        assert record("verify", "bow.csv", tour)["objective"] == 13
    assert python("-c", FROM_PYTHON) == "13 [['a', 10], ['d', 50]] 13\n"
