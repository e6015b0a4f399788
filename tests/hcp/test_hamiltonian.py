import itertools
import logging
import signal
import subprocess
import sys
import time

import networkx as nx
import numpy as np
import psutil
import pytest

import hcp
from hcp.hamiltonian import portfolio
from hcp.hamiltonian.encoding import Encoding
from hcp.hamiltonian.gadgets import find_gadgets
from hcp.hamiltonian.methods import by_core
from hcp.hamiltonian.sat import Search
from hcp.hamiltonian.sat_process import LocalSolver, Settings
from hcp.hamiltonian.two_factor import two_factor
from lpdp import Limits
from reductions.forced_edges import shrink
from reductions.hamiltonian_cycle import Piece, Refuted
from tests.brute_force import simple_cycles, simple_paths

METHODS = ["auto", "lpdp", "sat"]


def graph_of(n, edges, **more):
    return hcp.Graph(labels=range(n), edges=np.array(edges, int).reshape(-1, 2), **more)


def random_edges(rng, n, density, directed):
    pairs = itertools.permutations(range(n), 2) if directed else itertools.combinations(range(n), 2)
    return [pair for pair in pairs if rng.random() < density]


def status(exists):
    return "solved" if exists else "infeasible"


def piece_of(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return Piece.whole(len(graph), np.array(graph.edges), np.zeros(len(graph.edges), bool))


def flower_snark(k):
    graph = nx.Graph((("a", i), (arm, i)) for i in range(k) for arm in "bcd")
    nx.add_cycle(graph, [("b", i) for i in range(k)])
    nx.add_cycle(graph, [(arm, i) for arm in "cd" for i in range(k)])
    return graph


def petersen(n, k=2):
    edges = [[(i, (i + 1) % n), (i, n + i), (n + i, n + (i + k) % n)] for i in range(n)]
    return nx.Graph(itertools.chain(*edges))


def glued(rng, copies):
    """Copies of a random gadget, with their ports wired at random."""
    while not nx.is_connected(gadget := nx.gnm_random_graph(8, 11, seed=int(rng.integers(1e9)))):
        pass
    graph = nx.disjoint_union_all([gadget] * copies)
    ports = [v for v in gadget for _ in range(max(0, 3 - gadget.degree(v)))][:4] or [0, 1]
    wires = rng.permutation([8 * copy + port for copy in range(copies) for port in ports])
    graph.add_edges_from(zip(wires[::2].tolist(), wires[1::2].tolist(), strict=False))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


@pytest.mark.parametrize("method", METHODS)
def test_the_atlas(method):
    for graph in nx.graph_atlas_g():
        n, edges = len(graph), list(graph.edges)
        cycles = sum(len(cycle) == n for cycle, _ in simple_cycles(n, edges))
        assert hcp.hamiltonian_cycle(graph, method=method).status == status(cycles)
        path = any(len(vertices) == n for vertices, _ in simple_paths(n, edges))
        assert hcp.hamiltonian_path(graph, method=method).status == status(path)
        if method == "lpdp":
            assert hcp.count_hamiltonian_cycles(graph).count == cycles


@pytest.mark.parametrize("directed", [False, True])
def test_random_graphs_with_ends_and_fixed_edges(directed):
    rng, answers = np.random.default_rng(int(directed)), set()
    for _ in range(300):
        n = int(rng.integers(1, 9))
        edges = random_edges(rng, n, rng.uniform(0.25, 0.7), directed)
        fixed = {e for e in range(len(edges)) if rng.random() < 0.06}
        fixed_edges = np.array([edges[e] for e in fixed], int).reshape(-1, 2)
        graph = graph_of(n, edges + edges[:2], directed=directed, fixed_edges=fixed_edges)
        source, target = (int(v) if rng.random() < 0.5 else None for v in rng.integers(n, size=2))
        cycles = sum(len(v) == n and fixed <= {*e} for v, e in simple_cycles(n, edges, directed))
        path = any(
            len(vertices) == n and target in (None, vertices[-1]) and fixed <= {*used}
            for vertices, used in simple_paths(n, edges, source, directed)
        )
        assert hcp.count_hamiltonian_cycles(graph).count == cycles
        for method in METHODS:
            assert hcp.hamiltonian_cycle(graph, method=method).status == status(cycles)
            found = hcp.hamiltonian_path(graph, source=source, target=target, method=method)
            assert found.status == status(path)
        answers.add((cycles > 0, path))
    assert len(answers) == 4


def test_tables_as_clauses_agree_with_the_core_on_glued_gadgets():
    rng, outcomes = np.random.default_rng(3), []
    while len(outcomes) < 60:
        try:
            _, piece = shrink(piece_of(glued(rng, int(rng.integers(2, 9)))))
        except Refuted:
            continue
        if piece is None or not (gadgets := find_gadgets(piece, Limits())):
            continue
        encoding = Encoding(piece, gadgets, Limits())
        search = Search(encoding, LocalSolver(Settings("cadical195", {}, encoding.decisions)))
        try:
            by_core(piece, Limits())
        except Refuted:
            outcomes.append(False)
            with pytest.raises(Refuted):
                while search.advance(1000) is None:
                    pass
        else:
            outcomes.append(True)
            while (cycle := search.advance(1000)) is None:
                pass
            found = nx.Graph(piece.edges[cycle].tolist())
            assert len(found) == piece.n and nx.is_connected(found)
            assert {degree for _, degree in found.degree} == {2}
            assert set(np.flatnonzero(piece.forced)) <= set(cycle)
    assert 5 < sum(outcomes) < 55


def test_methods_agree_on_glued_gadgets():
    rng, seen = np.random.default_rng(4), set()
    for _ in range(80):
        graph = glued(rng, int(rng.integers(2, 7)))
        (answer,) = {hcp.hamiltonian_cycle(graph, method=method).status for method in METHODS}
        if len(graph) == 16:
            cycles = simple_cycles(16, list(graph.edges))
            assert answer == status(any(len(cycle) == 16 for cycle, _ in cycles))
        seen.add(answer)
    assert seen == {"solved", "infeasible"}


def test_every_copy_of_a_gadget_is_found_under_any_labelling():
    """Each vertex of a cubic graph becomes a copy of GP(9, 2) less one vertex."""
    frame, rng = nx.random_regular_graph(3, 60, seed=1), np.random.default_rng(0)
    inner = nx.Graph(petersen(9))
    ports = list(inner[0])
    inner.remove_node(0)
    graph = nx.Graph(((v, a), (v, b)) for v in frame for a, b in inner.edges)
    for u, v in frame.edges:
        graph.add_edge((u, ports[list(frame[u]).index(v)]), (v, ports[list(frame[v]).index(u)]))
    piece = piece_of(graph)
    piece = piece._replace(edges=rng.permutation(piece.n)[rng.permutation(piece.edges)])
    covered = sum(len(np.unique(piece.edges[g.edges])) for g in find_gadgets(piece, Limits()))
    assert covered == piece.n


@pytest.mark.parametrize(("n", "expected"), [(301, "solved"), (299, "infeasible")])
def test_the_narrow_side_of_a_3_separator_becomes_a_table(n, expected):
    """SAT alone would need exponentially many cuts to refute GP(299, 2)."""
    narrow, wide = petersen(n), nx.random_regular_graph(6, 400, seed=0)
    graph = nx.union(narrow, wide, rename=("n", "w"))
    graph.remove_node("n0")
    graph.add_edges_from((f"n{v}", f"w{100 * i}") for i, v in enumerate(narrow[0]))
    assert hcp.hamiltonian_cycle(graph, method="sat", time_limit=60).status == expected


@pytest.mark.parametrize("hub", [9, 40, 1000])
def test_hubs_get_exactly_two_edges(hub):
    assert hcp.hamiltonian_cycle(nx.wheel_graph(hub + 1), method="sat").status == "solved"


def test_two_factors_agree_with_brute_force():
    rng, outcomes = np.random.default_rng(6), set()
    for _ in range(400):
        n = int(rng.integers(4, 9))
        edges = np.array(random_edges(rng, n, 0.5, False), int).reshape(-1, 2)[:14]
        forced = np.arange(len(edges)) < rng.integers(2)
        exists = any(
            (np.bincount(edges[list(some)].ravel(), minlength=n) == 2).all()
            and forced[list(some)].sum() == forced.sum()
            for some in itertools.combinations(range(len(edges)), n)
        )
        factor = two_factor(Piece.whole(n, edges, forced), Limits())
        assert (factor is not None) == exists
        if exists:
            assert (np.bincount(edges[factor].ravel()) == 2).all() and factor[forced].all()
        outcomes.add(exists)
    assert outcomes == {False, True}


@pytest.mark.parametrize("method", METHODS)
def test_known_graphs_without_a_cycle(method):
    graphs = [nx.petersen_graph(), flower_snark(5), flower_snark(7), petersen(11), petersen(17)]
    if method != "sat":
        graphs += [flower_snark(101), petersen(599)]
    for graph in graphs:
        assert hcp.hamiltonian_cycle(graph, method=method).status == "infeasible"


def cliques_through(separator, parts):
    graph = nx.Graph()
    for part in range(parts):
        graph.add_edges_from(
            itertools.combinations([*separator, *((part, i) for i in range(45))], 2)
        )
    return graph


@pytest.mark.parametrize(
    ("graph", "reason"),
    [
        (nx.path_graph(2), "too few vertices"),
        (nx.lollipop_graph(4, 1), "vertex 4 has a degree below 2"),
        (cliques_through("", 2), "disconnected"),
        (cliques_through("a", 2), "vertex a is a cut vertex"),
        (cliques_through("ab", 3), "a, b leaves 3 parts"),
        (cliques_through("abc", 4), "a, b, c leaves 4 parts"),
        (cliques_through("abcd", 5), "leaves 5 parts"),
        (nx.complete_bipartite_graph(40, 41), "bipartite with unequal sides"),
        (nx.complete_multipartite_graph(40, 40, 81), "no 2-factor"),
    ],
)
def test_refutations_state_their_reason(graph, reason):
    result = hcp.hamiltonian_cycle(graph, time_limit=30)
    assert result.status == "infeasible" and reason in result.reason


@pytest.mark.parametrize(
    "graph",
    [
        nx.gnp_random_graph(300, 0.5, seed=1),
        nx.random_regular_graph(3, 1000, seed=1),
        nx.gnp_random_graph(300, 0.05, seed=1, directed=True),
        nx.grid_2d_graph(30, 30),
    ],
)
def test_rotation_alone(graph):
    assert hcp.hamiltonian_cycle(graph, method="rotation").status == "solved"


def test_rotation_never_claims_that_there_is_none():
    assert hcp.hamiltonian_cycle(nx.petersen_graph(), method="rotation").status == "unknown"


def test_too_wide_for_the_core_is_unknown():
    result = hcp.hamiltonian_cycle(nx.random_regular_graph(5, 400, seed=0), method="lpdp")
    assert result.status == "unknown" and "too wide" in result.reason


@pytest.mark.parametrize("threads", [1, 4])
def test_child_solvers_find_and_refute(threads, monkeypatch, caplog):
    monkeypatch.setattr(portfolio, "_SMALL_EDGES", 0)
    before = psutil.Process().children()
    with caplog.at_level(logging.INFO):
        for n, expected in ((11, "infeasible"), (13, "solved")):
            assert (
                hcp.hamiltonian_cycle(petersen(n), method="sat", threads=threads).status == expected
            )
    assert f"in {threads} processes" in caplog.text
    assert psutil.Process().children() == before


def test_limits_hold_during_sat():
    before = psutil.Process().children()
    result = hcp.hamiltonian_cycle(petersen(599), method="sat", time_limit=0.5, threads=2)
    assert (result.status, result.reason) == ("unknown", "time limit reached")
    result = hcp.hamiltonian_cycle(petersen(599), method="sat", memory_limit="5M")
    assert result.status == "unknown" and "memory limit" in result.reason
    assert psutil.Process().children() == before


@pytest.mark.skipif(sys.platform != "linux", reason="sends POSIX signals")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_solver_outlives_the_command(tmp_path, ending):
    hcp.write(petersen(599), tmp_path / "hard.hcp")
    arguments = ["-m", "hcp", "solve", tmp_path / "hard.hcp", "--method", "sat", "--threads", "2"]
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as run:
        while len(children := psutil.Process(run.pid).children()) < 2:
            assert run.poll() is None
            time.sleep(0.05)
        time.sleep(0.5)
        run.send_signal(ending)
        output, _ = run.communicate(timeout=60)
    if ending == signal.SIGINT:
        assert run.returncode == 4 and "interrupted" in output
    _, alive = psutil.wait_procs(children, timeout=3)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in alive)


@pytest.mark.parametrize(
    ("side", "cycles"),
    [(5, 0), (6, 1072), (8, 4638576), (10, 467260456608), (12, 1076226888605605706)],
)
def test_counts_of_grids(side, cycles):
    assert hcp.count_hamiltonian_cycles(nx.grid_2d_graph(side, side)).count == cycles


def test_counts_multiply_across_separators():
    ring = nx.Graph()
    for i in range(12):
        ring.add_edges_from(
            itertools.combinations([i, (i + 1) % 12, *((i, j) for j in range(8))], 2)
        )
    assert hcp.count_hamiltonian_cycles(ring).count == 40320**12
    assert hcp.count_hamiltonian_cycles(petersen(33)).count == 3


@pytest.mark.parametrize("method", ["lpdp", "sat"])
def test_public_snarks(data, method):
    for graph in nx.read_graph6(data / "graph6" / "snarks-36.g6"):
        assert hcp.hamiltonian_cycle(graph, method=method).status == "infeasible"
