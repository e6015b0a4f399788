"""Certificates as users get them: of every kind of problem, within limits, and by command."""

import gzip
import itertools
import json
import os
import shutil
import signal
import subprocess
from collections import Counter
from contextlib import closing

import highspy
import networkx as nx
import numpy as np
import psutil
import pytest

import hcp
from hcp.certificates.checker import check
from hcp.certificates.text import Certificate, parsed, written
from hcp.cli import run
from hcp.errors import WrongAnswer
from hcp.solvers import witnesses
from hcp.solvers.witnesses import resolution, tuning
from hcp.solvers.witnesses.counting import _broken_cuts, by_counting
from hcp.solvers.witnesses.resolution import by_resolution
from lpdp import LimitReached, Limits
from reductions.problems.pieces import Piece
from tests.graphs import flower_snark, graph_of, petersen
from tests.proofs import STORED, exists, random_problem, statement_of


@pytest.fixture
def proof(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "proof"


def kind_of(path):
    return parsed(path.read_bytes())[0].witness[0].split(" ")[0]


def certified(graph, proof, **options):
    """The kind of a graph's certificate, which must pass."""
    proof.unlink(missing_ok=True)
    assert hcp.hamiltonian_cycle(graph, certificate=proof, **options).status == "infeasible"
    assert hcp.verify(graph, certificate=proof)
    return kind_of(proof)


def own(graph, rng=None):
    graph = nx.convert_node_labels_to_integers(graph)
    names = np.arange(len(graph)) if rng is None else rng.permutation(len(graph))
    return graph_of(len(graph), names[np.array(graph.edges, int).reshape(-1, 2)])


def found_by(search, graph, limits=None):
    statement = statement_of(graph)
    piece = Piece.whole(len(statement.names), statement.edges, statement.fixed)
    with closing(search(piece, statement.names, limits or Limits())) as turns:
        witness = next(filter(None, turns))
    return check(statement, Certificate(statement.graph, statement.problem, witness, 1))


def hubs_and_triangles(hubs, rng):
    graph = nx.disjoint_union_all([nx.complete_graph(3)] * (hubs + 1))
    graph.add_edges_from([(v, -1 - h) for v in graph for h in rng.choice(hubs, 3, replace=False)])
    return own(graph, rng)


def tough(graph):
    if graph.n < 3 or np.bincount(graph.edges.ravel(), minlength=graph.n).min() < 2:
        return False
    whole = nx.Graph(graph.edges.tolist())
    return all(
        nx.number_connected_components(whole.subgraph(kept)) <= max(graph.n - size, 1)
        for size in range(2, graph.n + 1)
        for kept in itertools.combinations(whole, size)
    )


def test_every_graph_of_the_atlas_without_a_cycle(proof):
    graphs = [graph for graph in map(own, nx.graph_atlas_g()[1:]) if not exists(graph, None)]
    kinds = Counter(certified(graph, proof) for graph in graphs)
    assert kinds.total() == 1252 - (1 + 3 + 8 + 48 + 383)  # OEIS A003216
    assert kinds["degree"] + kinds["separator"] == kinds.total() - len(list(filter(tough, graphs)))


def test_paths_arcs_and_fixed_edges_against_brute_force(proof):
    rng, kinds = np.random.default_rng(0), Counter()
    for _ in range(400):
        graph, ends = random_problem(rng, most=7)
        solve = hcp.hamiltonian_cycle if ends is None else hcp.hamiltonian_path
        result = solve(graph, *ends or (), certificate=proof)
        assert (result.status == "infeasible") == proof.exists() == (not exists(graph, ends))
        if proof.exists():
            question = ("cycle",) if ends is None else ("path", *ends)
            assert hcp.verify(graph, None, *question, certificate=proof)
            kinds[kind_of(proof)] += 1
            proof.unlink()
    assert set(kinds) >= {"trivial", "degree", "separator", "closed", "counting"}


def test_sat_alone_proves_what_brute_force_does():
    rng, proved = np.random.default_rng(1), 0
    while proved < 12:
        graph, _ = random_problem(rng, most=9)
        statement = statement_of(graph)
        least = min(map(len, statement.around))
        if least > 1 and statement.trivial is None and not exists(graph, None):
            assert "LRAT" in found_by(by_resolution, graph)
            proved += 1


@pytest.mark.parametrize("sides", [(3, 8), (4, 11), (2, 30)])
def test_the_two_formulas_agree_on_high_degrees(sides):
    assert "LRAT" in found_by(by_resolution, own(nx.complete_bipartite_graph(*sides)))


@pytest.mark.parametrize("graph", [flower_snark(9), petersen(17), nx.tutte_graph()])
def test_tough_graphs_get_a_sat_proof(graph, proof, monkeypatch):
    monkeypatch.setattr(tuning, "HINT_BLOCK", 50)
    assert certified(own(graph, np.random.default_rng(2)), proof) == "lrat"


def test_graphs_that_are_not_tough_need_no_sat(proof):
    graph = hubs_and_triangles(25, np.random.default_rng(3))
    assert certified(graph, proof) == "separator"
    assert found_by(by_counting, graph) == "removing 25 vertices leaves 26 parts"


@pytest.mark.parametrize("pivots", [7, tuning.PIVOTS])
def test_counting_shows_that_no_knight_tours_four_rows(pivots, monkeypatch):
    monkeypatch.setattr(tuning, "PIVOTS", pivots)
    squares = list(np.ndindex(4, 12))
    leaps = [(a, b) for a in squares for b in squares if abs((a[0] - b[0]) * (a[1] - b[1])) == 2]
    shown = found_by(by_counting, own(nx.Graph(leaps), np.random.default_rng(4)))
    assert shown.startswith(("removing", "a cycle would weigh"))


def test_a_connected_solution_is_cut_where_it_is_thin():
    """Two squares, which two edges join at a half each."""
    squares = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4)]
    piece = Piece.whole(8, np.array([*squares, (0, 4), (1, 5)]), np.zeros(10, bool))
    (cut,) = _broken_cuts(piece, np.array([0.5, 1, 1, 1] * 2 + [0.5, 0.5]), Limits())
    assert cut.vertices.tolist() in ([0, 1, 2, 3], [4, 5, 6, 7]) and cut.edges.tolist() == [8, 9]


def test_a_path_through_a_graph_that_needs_sat(proof):
    assert hcp.hamiltonian_path(nx.petersen_graph(), 0, 1, certificate=proof).status == "infeasible"
    assert kind_of(proof) == "lrat"
    assert hcp.verify(nx.petersen_graph(), source=0, target=1, certificate=proof)


def test_a_certificate_does_not_choose_the_question(proof):
    square = nx.cycle_graph(4)
    hcp.hamiltonian_path(square, 0, 2, certificate=proof)
    assert hcp.verify(square, source=0, target=2, certificate=proof)
    for question in ({}, {"problem": "path"}, {"source": 0}, {"source": 0, "target": 1}):
        assert "path from 0 to 2" in hcp.verify(square, certificate=proof, **question).fault


@pytest.mark.parametrize(
    "labels", [["a b", "", "*", "x:in"], ["%", "é\n", "\udcff", "end 1"], [1, "1", (2, 3), None]]
)
def test_any_labels(labels, proof):
    for directed in (False, True):
        edges = [(0, 1), (1, 0), (0, 2), (2, 0), (0, 3), (3, 0)]
        star = hcp.Graph(labels=labels, edges=edges, directed=directed)
        certified(star, proof)
        hcp.hamiltonian_path(star, labels[2], certificate=proof)
        assert hcp.verify(star, source=labels[2], certificate=proof)


def test_the_graph_without_vertices(proof):
    assert certified(graph_of(0, []), proof) == "trivial"


def test_a_wrong_witness_or_a_wrong_no_is_never_written(proof, monkeypatch):
    with pytest.raises(WrongAnswer, match="there is an answer"):
        found_by(by_resolution, own(nx.dodecahedral_graph()))
    monkeypatch.setattr(witnesses, "find_witness", lambda *_: ["separator 0"])
    with pytest.raises(WrongAnswer, match="fails its check"):
        hcp.hamiltonian_cycle(nx.petersen_graph(), certificate=proof)
    assert not list(proof.parent.iterdir())


@pytest.fixture
def midway(monkeypatch):
    """Call this with a function, which is then given the limits once SAT has found a 2-factor."""
    formula, cuts, seen = resolution._formula, resolution.component_cuts, []
    monkeypatch.setattr(resolution, "_formula", lambda *a: seen.append(a[1]) or formula(*a))
    before = set(psutil.Process().children())

    def arrange(act):
        def acting(*arguments):
            if seen:
                act(seen.pop())
            return cuts(*arguments)

        monkeypatch.setattr(resolution, "component_cuts", acting)

    yield arrange
    assert psutil.wait_procs(set(psutil.Process().children()) - before, 60)[1] == []


@pytest.mark.parametrize(("limit", "value"), [("deadline", 0.0), ("memory", 1)])
def test_at_a_limit_the_answer_stands(limit, value, proof, midway, caplog):
    midway(lambda limits: setattr(limits, limit, value))
    proof.write_text("older")
    result = hcp.hamiltonian_cycle(petersen(11), certificate=proof)
    cause = result.reason.partition("; no certificate: ")[2]
    assert result.status == "infeasible" and limit.replace("deadline", "time") in cause
    assert cause in caplog.text and proof.read_text() == "older"


def test_a_busy_child_is_killed_at_a_limit():
    limits = Limits(memory=1)
    with pytest.raises(LimitReached, match="memory limit"):  # noqa: SIM117
        with resolution._watched(child := resolution.ChildSolver(), limits):
            child.receive()
    assert not child.alive() and not limits.expired()


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_keeps_the_answer_and_earlier_certificates(proof, midway, capsys):
    def interrupt(limits):
        os.kill(os.getpid(), signal.SIGINT)
        while not limits.expired():
            pass

    midway(interrupt)
    write_graph6("three.g6", nx.star_graph(3), petersen(11), nx.star_graph(4))
    assert run(["solve", "three.g6", "--certificate", "proof", "--json"]) == 3
    first, second = map(json.loads, capsys.readouterr().out.splitlines())
    assert first["status"] == second["status"] == "infeasible"
    assert second["reason"].endswith("no certificate: interrupted")
    assert run(["verify", "three.g6", "--index", "1", "--certificate", "proof"]) == 0


def write_graph6(name, *graphs):
    with open(name, "wb") as file:
        file.writelines(nx.to_graph6_bytes(graph, header=False) for graph in graphs)


def test_each_graph_of_a_file_needs_its_certificate(proof, capsys):
    write_graph6("all.g6", nx.star_graph(3), nx.cycle_graph(5), nx.petersen_graph())
    write_graph6("some.g6", nx.petersen_graph(), nx.star_graph(3))
    assert run(["solve", "all.g6", "--certificate", "proof.gz", "-o", "found.jsonl"]) == 3
    assert "wrote 2 checked certificates" in capsys.readouterr().err
    assert run(["verify", "all.g6", "--certificate", "proof.gz", "--json"]) == 3
    records = list(map(json.loads, capsys.readouterr().out.splitlines()))
    assert [record["valid"] for record in records] == [True, False, True]
    assert run(["verify", "some.g6", "--certificate", "proof.gz"]) == 0


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff\xfe",
        b"1 2 3\n",
        b"hcp certificate 1\n",
        bytes(1 << 21),
        gzip.compress(b"x")[:-6],
    ],
    ids=range(6),
)
def test_a_file_that_is_no_certificate_exits_3(content, proof, capsys):
    proof.write_bytes(content)
    assert run(["verify", str(STORED / "lrat.g6"), "--certificate", "proof"]) == 3
    assert "proof is not a valid certificate: " in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve star.g6 --certificate star.g6", "would overwrite"),
        ("solve star.g6 --certificate same -o same", "would overwrite"),
        ("solve star.g6 --certificate absent/proof", "No such file"),
        ("solve star.g6 --certificate -", "file of its own"),
        ("verify star.g6", "either TOUR or --certificate"),
        ("verify star.g6 proof --certificate proof", "either TOUR or --certificate"),
        ("verify star.g6 proof --export x", "needs --certificate"),
        ("verify star.g6 --certificate absent", "No such file"),
        ("verify - --certificate -", "both be standard input"),
        ("verify star.g6 --certificate proof --problem tsp", "cycle and path"),
        ("verify star.g6 --certificate proof --source 9", "no vertex 9"),
        ("verify star.g6 --certificate proof --export x", "no SAT proof"),
    ],
)
def test_bad_usage(line, cause, proof, capsys):
    write_graph6("star.g6", nx.star_graph(3))
    certified("star.g6", proof)
    assert run(line.split()) == 2
    assert cause in capsys.readouterr().err
    assert sorted(os.listdir()) == ["proof", "star.g6"]


def test_exported_files(proof):
    assert hcp.verify(STORED / "lrat.g6", certificate=STORED / "lrat.cert", export="out")
    assert (proof.parent / "out.cnf").read_bytes() == (STORED / "lrat-formula.txt").read_bytes()
    drat, lrat = ((proof.parent / f"out.{s}").read_text().splitlines() for s in ("drat", "lrat"))
    assert drat[-1] == "0" and len(drat) == len(lrat)
    assert all(f" {clause} " in step for clause, step in zip(drat, lrat, strict=True))


@pytest.mark.parametrize(("program", "suffix"), [("drat-trim", "drat"), ("lrat-check", "lrat")])
def test_standard_checkers_agree(program, suffix, proof):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    certified(petersen(17), proof)
    assert hcp.verify(petersen(17), certificate=proof, export="out")
    said = subprocess.run([program, "out.cnf", f"out.{suffix}"], capture_output=True, text=True)
    assert "VERIFIED" in said.stdout and "NOT VERIFIED" not in said.stdout


@pytest.mark.parametrize("name", ["untough-15", "untough-40", "triangles-15", "triangles-30"])
def test_the_zoo(name, data, proof):
    assert certified(data / f"zoo/{name}.col.gz", proof) in ("separator", "counting")


def test_the_snarks_on_36_vertices(data, proof, capsys):
    arguments = [str(data / "graph6/snarks-36.g6"), "--certificate", "proof"]
    assert (run(["solve", *arguments]), run(["verify", *arguments])) == (3, 0)
    assert capsys.readouterr().out.count(": valid certificate") == 100


def test_the_linear_program_runs_on_one_thread(proof, monkeypatch):
    threads = []

    class Watched(highspy.Highs):
        def run(self):
            threads.append(self.getOptions().threads)
            return super().run()

    monkeypatch.setattr(highspy, "Highs", Watched)
    assert certified(STORED / "counting.g6", proof, threads=1) == "counting"
    assert set(threads) == {1}


def test_a_closed_standard_input_is_named(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", None)
    assert run(["verify", str(STORED / "lrat.g6"), "--certificate", "-"]) == 2
    assert "standard input is closed" in capsys.readouterr().err


def test_numbers_are_exported_plainly_however_they_were_spelt(proof):
    (stored,) = parsed((STORED / "lrat.cert").read_bytes())
    steps = [line for line in stored.witness if line[0].isdigit()]
    odd = [line.replace(" 0", " +00") if line in steps else line for line in stored.witness]
    proof.write_bytes(written(stored.graph, stored.problem, "", odd))
    assert hcp.verify(STORED / "lrat.g6", certificate=proof, export="out")
    assert (proof.parent / "out.lrat").read_text().splitlines() == steps
