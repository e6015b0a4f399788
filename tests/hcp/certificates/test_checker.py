"""The checker never passes what is damaged or false. Forgeries here have right checksums."""

import itertools

import numpy as np
import pytest
from pysat.solvers import Solver

import hcp
from hcp.certificates.checker import check
from hcp.certificates.formula import base_clauses
from hcp.certificates.statement import Rejected, restate
from hcp.certificates.text import Certificate, parsed, written
from tests.graphs import graph_of, random_edges
from tests.proofs import STORED, exists, random_problem, statement_of

SAMPLES = sorted(STORED.glob("*.cert"))
SQUARE = graph_of(4, [(0, 1), (1, 2), (2, 3), (3, 0)])


def passes(statement, witness):
    try:
        check(statement, Certificate(statement.graph, statement.problem, witness, 1))
    except Rejected:
        return False
    return True


def sample(path):
    graph = hcp.read(next(p for p in STORED.glob(f"{path.stem}.*") if p != path))
    return graph, parsed(path.read_bytes())[0].witness


def test_the_restated_problem_has_a_cycle_just_where_the_problem_has_an_answer():
    rng, answers = np.random.default_rng(0), []
    for _ in range(400):
        graph, ends = random_problem(rng, most=5)
        statement = statement_of(graph, ends)
        edges = statement.edges
        restated = graph_of(len(statement.names), edges, fixed_edges=edges[statement.fixed])
        answers.append(exists(graph, ends))
        assert answers[-1] == (statement.trivial is None and exists(restated, None))
    assert 80 < sum(answers) < 320


@pytest.mark.parametrize("n", [7, 8, 13, 14])
def test_the_formula_allows_every_hamiltonian_cycle_and_no_other_degree(n):
    rng = np.random.default_rng(n)
    statement = statement_of(graph_of(n, list(itertools.combinations(range(n), 2))))
    with Solver(name="cadical195", bootstrap_with=base_clauses(statement)) as solver:
        for _ in range(100):
            place = rng.permutation(n)[statement.edges]
            used = np.isin(abs(place[:, 0] - place[:, 1]), (1, n - 1))
            literals = np.where(used, 1, -1) * np.arange(1, len(used) + 1)
            assert solver.solve(literals.tolist())
            literals[rng.integers(len(used))] *= -1
            assert not solver.solve(literals.tolist())


def test_no_short_or_counting_witness_passes_where_there_is_an_answer():
    rng, tried = np.random.default_rng(1), 0
    while tried < 60:
        graph, ends = random_problem(rng, most=5)
        if not exists(graph, ends):
            continue
        tried, statement = tried + 1, statement_of(graph, ends)
        assert not passes(statement, ["trivial"])

        def some(names):
            return list(rng.choice(names, rng.integers(len(names) + 1), replace=False))

        names, plain = statement.names, sorted({name.split(":")[0] for name in statement.names})
        for name in names:
            assert not passes(statement, [f"degree {name}"])
        for _ in range(15):
            assert not passes(statement, [" ".join(["separator", *some(names)])])
            assert not passes(statement, [" ".join(["closed", *some(plain)])])
            kinds = rng.choice(["vertices", "cut"], rng.integers(4))
            lines = [" ".join([kind, str(rng.integers(-2, 3)), *some(names)]) for kind in kinds]
            assert not passes(statement, ["counting", *lines])


@pytest.mark.parametrize(
    "witness",
    [
        "separator 0 0 0",
        "separator 0 2",
        "counting",
        "counting/cut 1 0 1 2 3",
        "counting/cut -1 0 2",
        "counting/vertices 1 0 0",
        f"counting/vertices {2**62} 0 1 2 3",
        "lrat",
        "lrat/cut",
        "lrat/cut/17 0 17 0",
        "lrat/cut 0 1 2 3/18 0 17 0",
        "lrat/17 0 0",
        "lrat/17 0 17 0",  # cites itself
        "lrat/17 0 -1 0",
        "lrat/17 0 1 0",  # no contradiction
        "lrat/17 1 0 1 0",  # right, but not the empty clause
        "lrat/17 -1 0 9 0/18 0 17 1 0",
        "lrat/17 0 1 9 10 0",  # 9 leaves two literals open
        "lrat/17 d 1 0",
    ],
)
def test_forgeries_for_a_square_fail(witness):
    assert len(base_clauses(statement_of(SQUARE))) == 16
    assert not passes(statement_of(SQUARE), witness.split("/"))


def test_a_hint_must_force_its_literal():
    """Taking the first open literal of each hint, as a careless checker would, gives a conflict."""
    statement = statement_of(graph_of(5, list(itertools.combinations(range(5), 2))))
    clauses = base_clauses(statement)
    hints = [clauses.index(c) + 1 for c in [(1, 2, 3), (2, 3, 4), (3, 6, 8), (-1, -2, -3)]]
    assert not passes(statement, ["lrat", " ".join(map(str, [len(clauses) + 1, 0, *hints, 0]))])


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_any_damage_is_noticed(path):
    data, rng = path.read_bytes(), np.random.default_rng(2)
    lines = data.splitlines(keepends=True)
    damaged = [data[:at] for at in range(0, len(data), 1 + len(data) // 300)] + [data[:-1]]
    for at in rng.integers(len(data), size=300):
        other = bytes([data[at] ^ 1 << rng.integers(8)])
        damaged += [
            data[:at] + middle + data[at + 1 :] for middle in (other, b"", data[at:][:1] * 2)
        ]
    for at in range(len(lines)):
        damaged += [b"".join(lines[:at] + lines[at:][:1] * k + lines[at + 1 :]) for k in (0, 2)]
    assert len(parsed(data)) == 1 and parsed(data.replace(b"\n", b"\r\n")) == parsed(data)
    for mutant in [*damaged, data + b"x", data + b"\n", data + data[:-9]]:
        with pytest.raises(Rejected):
            parsed(mutant)


def mutated(witness, rng):
    lines = [line.split(" ") for line in witness]
    words = lines[rng.integers(len(lines))]
    at, donor = rng.integers(len(words)), lines[rng.integers(len(lines))]
    junk = ["", "0", "-0", "1e9", "9" * 5000, "²", "٣", "cut", "\x00", "d", "-" + words[at]]
    words[at : at + rng.integers(2)] = [[], [rng.choice(junk)], [rng.choice(donor)]][
        rng.integers(3)
    ]
    return [" ".join(map(str, words)) for words in lines]


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_a_witness_and_its_mutants_fail_on_nearby_hamiltonian_graphs(path):
    (graph, witness), rng = sample(path), np.random.default_rng(3)
    own = statement_of(graph)
    assert passes(own, witness)
    # A mutant may still be a proof. But it must never end in another exception, and most are none.
    assert sum(passes(own, mutated(witness, rng)) for _ in range(200)) < 100
    edges, found = graph.edges.copy(), 0
    while found < 10:  # moving an edge keeps the numbers of most variables and clauses
        edges[rng.integers(len(edges))] = rng.choice(graph.n, 2, replace=False)
        near = hcp.Graph(labels=graph.labels, edges=edges, directed=graph.directed)
        if hcp.hamiltonian_cycle(near).status == "solved":
            statement, found, edges = statement_of(near), found + 1, graph.edges.copy()
            assert not passes(statement, witness)
            assert not any(passes(statement, mutated(witness, rng)) for _ in range(30))


def test_every_hint_of_a_proof_is_checked():
    graph, witness = sample(STORED / "lrat.cert")
    statement = statement_of(graph)
    for at, line in enumerate(witness):
        if line[0].isdigit():
            words = line.split(" ")
            shorter = " ".join([*words[:-2], "0"])
            assert not passes(statement, [*witness[:at], shorter, *witness[at + 1 :]])
        assert not passes(statement, witness[:at] + witness[at + 1 :])


def test_a_certificate_names_its_graph_but_not_the_order_of_a_file():
    rng = np.random.default_rng(4)
    edges, none = np.array(random_edges(rng, 12, 0.4, False)), np.empty((0, 2), int)
    order = rng.permutation(12)
    lines = [
        restate(range(12), edges, none, False).graph,
        restate(order.tolist(), np.argsort(order)[edges[::-1, ::-1]], none, False).graph,
        restate(range(12), edges[1:], none, False).graph,
        restate(range(12), edges, edges[:1], False).graph,
        restate(range(12), edges, none, True).graph,
    ]
    assert lines[0] == lines[1] and len(set(lines)) == 4


def test_an_unknown_version_is_named():
    text = written("graph", "problem", "", ["trivial"]).replace(b"certificate 1", b"certificate 2")
    with pytest.raises(Rejected, match="format '2' is not known"):
        parsed(text)


def test_a_certificate_of_another_graph_is_called_so():
    assert "another graph" in hcp.verify(SQUARE, certificate=STORED / "lrat.cert").fault
