"""The recipes of docs/architecture.md, each as one new module and one line in a table."""

import sys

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
