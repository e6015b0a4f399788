import networkx as nx
import numpy as np
import pytest

import hcp
from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.blossoms import complete
from hcp.solvers.hamiltonian.cover import CYCLES, SIZE, cover_of, ranks_of
from hcp.solvers.hamiltonian.merging import Merger
from hcp.solvers.hamiltonian.methods import by_core
from hcp.solvers.hamiltonian.toughness import refute_by_toughness
from hcp.solvers.hamiltonian.two_factor import two_factor
from hcp.solvers.hamiltonian.windows import repair
from lpdp import Limits, Refuted
from lpdp.base.adjacency import adjacency
from reductions.forced_edges import shrink
from tests.brute_force import simple_cycles, unless_refuted
from tests.graphs import glued, graph_of, piece_of, random_edges


def shuffled(graph, seed=0):
    edges = np.array(nx.convert_node_labels_to_integers(graph).edges)
    rng = np.random.default_rng(seed)
    edges = rng.permutation(len(graph))[rng.permutation(edges)]
    return graph_of(len(graph), edges, directed=graph.is_directed())


def with_factors(count, make):
    """MergedEdges pieces that have a 2-factor, with their adjacency and one of them."""
    rng = np.random.default_rng(count)
    while count:
        try:
            piece = next(iter(shrink(piece_of(make(rng))).pieces), None)
            if piece is not None:
                graph = adjacency(piece.n, piece.edges)
                yield piece, graph, two_factor(piece, graph, count, Limits())
                count -= 1
        except Refuted:
            continue


def sparse(rng):
    n = int(rng.integers(6, 60))
    return nx.random_geometric_graph(n, 2 / n**0.5, seed=int(rng.integers(1e9)))


def cycles_of(piece, factor):
    found = nx.MultiGraph(piece.edges[factor].tolist())
    assert len(found) == piece.n and {degree for _, degree in found.degree} == {2}
    assert factor[piece.forced].all()
    return list(nx.connected_components(found))


@pytest.mark.parametrize("costs", [tuning.GROW, tuning.DISSOLVE, (-1, 0, -1)])
def test_the_cover_stays_true_under_exchanges(costs):
    changed = 0
    for piece, graph, factor in with_factors(150, sparse):
        merger = Merger(piece, graph, factor, 0)
        merger.run(costs, 3, Limits())
        cover, ports = merger.cover, np.arange(2 * piece.n)
        sizes = cover.cycles[cover.live[: cover.counts[CYCLES]], SIZE]
        assert sorted(sizes) == sorted(map(len, cycles_of(piece, cover.chosen)))
        cycles, ranks = np.empty((2, len(ports)), np.int64)
        ranks_of(cover, ports, cycles, ranks)
        assert (cycles == cycles[cover.mate]).all()
        following = np.where(ranks % 2, ranks[cover.mate], ranks[ports ^ 1])
        assert (following == (ranks + 1) % (2 * cover.cycles[cycles, SIZE])).all()
        changed += (cover.chosen != factor).any()
    assert changed > 100


def test_cold_costs_never_add_a_cycle():
    for piece, graph, factor in with_factors(100, lambda rng: glued(rng, 6)):
        merger = Merger(piece, graph, factor, 0)
        merger.run((1e9, 0, 1e9), 5, Limits())
        assert merger.cycles == merger.fewest <= len(cycles_of(piece, factor))


def test_what_is_no_2_factor_is_refused():
    with pytest.raises(ValueError, match="two edges"):
        cover_of(3, np.array([(0, 1), (1, 2), (0, 1)]), np.ones(3, bool))


def test_blossoms_complete_any_start():
    for piece, _, factor in with_factors(80, sparse):
        start = piece.forced | (factor & (np.arange(len(factor)) % 3 == 0))
        cycles_of(piece, complete(piece, start, Limits()))


def test_windows_merge_cycles_and_refute_only_what_has_none(monkeypatch):
    monkeypatch.setattr(tuning, "WINDOWS", (10, 16, 24))
    outcomes = []
    for piece, graph, factor in with_factors(250, lambda rng: glued(rng, int(rng.integers(3, 8)))):
        try:
            merged = repair(piece, graph, cover_of(piece.n, piece.edges, factor), Limits())
        except Refuted:
            assert unless_refuted(by_core, piece, Limits()) is None
            outcomes.append("refuted")
            continue
        if merged is not None and len(cycles_of(piece, factor)) > 1:
            assert len(cycles_of(piece, merged)) < len(cycles_of(piece, factor))
            outcomes.append("merged")
    assert min(outcomes.count("merged"), outcomes.count("refuted")) > 10


@pytest.mark.parametrize("directed", [False, True])
def test_merging_alone_agrees_with_brute_force(directed):
    rng, seen = np.random.default_rng(8), set()
    for _ in range(300):
        n = int(rng.integers(4, 9))
        edges = random_edges(rng, n, rng.uniform(0.35, 0.7), directed)
        exists = any(len(cycle) == n for cycle, _ in simple_cycles(n, edges, directed))
        result = hcp.hamiltonian_cycle(graph_of(n, edges, directed=directed), method="merging")
        assert result.status in (("solved",) if exists else ("infeasible", "unknown"))
        seen.add(result.status)
    assert {"solved", "infeasible"} <= seen


def test_merging_does_not_claim_that_the_petersen_graph_has_none():
    assert hcp.hamiltonian_cycle(nx.petersen_graph(), method="merging").status == "unknown"


def sigma_tau(k):
    words = nx.DiGraph()
    todo = [tuple(range(k))]
    for word in todo:
        for head in (word[1:] + word[:1], (word[1], word[0], *word[2:])):
            todo += [head] * (head not in words)
            words.add_edge(word, head)
    return words


@pytest.mark.parametrize(
    "graph",
    [
        nx.grid_2d_graph(60, 60),
        nx.hexagonal_lattice_graph(24, 24, periodic=True),
        nx.triangular_lattice_graph(40, 80),
        nx.random_regular_graph(3, 3000, seed=0),
        nx.grid_2d_graph(40, 40, create_using=nx.DiGraph),
        sigma_tau(7),
    ],
    ids=["grid", "honeycomb", "triangles", "cubic", "directed grid", "sigma-tau"],
)
def test_wide_graphs_are_solved_by_merging(graph):
    result = hcp.hamiltonian_cycle(shuffled(graph), method="merging", time_limit=3600)
    assert (result.status, result.method) == ("solved", "merging")


@pytest.mark.parametrize("ends", [(), (0,), (0, 1)])
def test_paths_of_a_large_renumbered_graph(ends, monkeypatch):
    monkeypatch.setattr(tuning, "LOCAL_VERTICES", 100)
    monkeypatch.setattr(tuning, "MERGE_FIRST", 100)
    graph = shuffled(nx.triangular_lattice_graph(30, 60))
    assert hcp.hamiltonian_path(graph, *ends).method == "merging"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["power of a cycle", "line graph"])
def test_thin_graphs_and_line_graphs_need_little_work(kind, seed):
    if kind == "line graph":
        graph = nx.line_graph(nx.random_regular_graph(3, 10_000, seed))
    else:
        graph = nx.circulant_graph(20_000, [1, 2, 3])
    result = hcp.hamiltonian_cycle(shuffled(graph, seed), threads=1, work_limit=0.7)
    assert result.status == "solved"


def hubs_and_triangles(k, rng):
    graph = nx.disjoint_union_all([nx.complete_graph(3)] * (k + 1))
    for v in list(graph):
        graph.add_edges_from((v, f"hub{hub}") for hub in rng.choice(k, 3, replace=False))
    return graph


@pytest.mark.parametrize("seed", range(6))
def test_a_cut_set_is_found_and_named(seed):
    result = hcp.hamiltonian_cycle(shuffled(hubs_and_triangles(30, np.random.default_rng(seed))))
    assert result.status == "infeasible" and "leaves 31 parts" in result.reason


def test_toughness_refutes_no_hamiltonian_graph():
    rng, refuted = np.random.default_rng(9), 0
    for graph in filter(nx.is_biconnected, nx.graph_atlas_g()[7:]):
        piece = piece_of(graph)
        try:
            refute_by_toughness(piece, adjacency(piece.n, piece.edges), rng)
        except Refuted as proof:
            rest = graph.subgraph(set(graph) - set(proof.vertices))
            assert nx.number_connected_components(rest) > len(proof.vertices) > 0
            refuted += 1
    assert refuted > 50


def test_a_pocket_that_no_path_crosses_refutes_a_wide_graph():
    graph = nx.disjoint_union(nx.petersen_graph(), nx.triangular_lattice_graph(40, 80))
    graph.add_edges_from(zip(list(graph[0]), (500, 501, 502), strict=True))
    graph.remove_node(0)
    result = hcp.hamiltonian_cycle(shuffled(graph))
    assert result.status == "infeasible" and "no paths can cover" in result.reason
