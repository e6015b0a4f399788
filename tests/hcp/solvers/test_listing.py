import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

import hcp
from hcp.errors import WrongAnswer
from hcp.solvers import listing
from hcp.solvers.listing import tuning
from tests.brute_force import simple_cycles, simple_paths
from tests.graphs import graph_of, random_edges


def edges_of(cycle, directed=False):
    steps = zip(cycle, [*cycle[1:], cycle[0]], strict=True)
    return frozenset(step if directed else frozenset(step) for step in steps)


def random_graph(rng):
    """Directed or not, perhaps with fixed edges, and with a loop and a parallel edge."""
    n, directed = int(rng.choice([1, 2, 3, 4, 5, 6, 6, 6, 7, 7])), bool(rng.integers(2))
    edges = random_edges(rng, n, rng.uniform(0.45, 0.9), directed)
    fixed = [edge for edge in edges if rng.random() < rng.choice([0, 0, 0.15])]
    fixed_edges = np.array(fixed, int).reshape(-1, 2)
    graph = graph_of(n, [*edges, *edges[:1], (0, 0)], directed=directed, fixed_edges=fixed_edges)
    return graph, edges, {edges.index(edge) for edge in fixed}


@pytest.mark.parametrize("way", ["auto", "lpdp", "search", "both"])
def test_lists_and_samples_agree_with_brute_force(way, monkeypatch):
    if way in ("search", "both"):
        monkeypatch.setattr(tuning, "FIRST_TABLE_SECONDS", 0)
        monkeypatch.setattr(tuning, "TABLE_SECONDS", 0 if way == "search" else 1)
    rng, sizes, method = np.random.default_rng(len(way)), [], way if way == "lpdp" else "auto"
    for _ in range(70):
        graph, edges, fixed = random_graph(rng)
        expected = Counter(
            edges_of(vertices, graph.directed)
            for vertices, used in simple_cycles(graph.n, edges, graph.directed)
            if len(vertices) == graph.n and fixed <= {*used}
        )
        found = hcp.hamiltonian_cycles(graph, method=method)
        assert Counter(edges_of(cycle, graph.directed) for cycle in found) == expected
        if way == "auto":
            sample = hcp.sample_hamiltonian_cycles(graph, 3)
            assert len(sample) == (3 if expected else 0)
            assert {edges_of(cycle, graph.directed) for cycle in sample} <= expected.keys()
        sizes.append(len(expected))
    assert sizes.count(0) > 10 and sum(size > 3 for size in sizes) > 10


def test_counts_of_paths_agree_with_brute_force():
    rng, several = np.random.default_rng(0), 0
    for _ in range(120):
        graph, edges, fixed = random_graph(rng)
        paths = simple_paths(graph.n, edges, directed=graph.directed)
        paths = [path for path, used in paths if len(path) == graph.n and fixed <= {*used}]
        s, t = rng.integers(graph.n, size=2).tolist()
        for source, target in itertools.product((None, s), (None, t)):
            fitting = [p for p in paths if source in (None, p[0]) and target in (None, p[-1])]
            expected = len({p if graph.directed else min(p, p[::-1]) for p in fitting})
            assert hcp.count_hamiltonian_paths(graph, source, target).count == expected
            several += expected > 1
    assert several > 50


def ring_of_cliques(count, size):
    cliques = [[i, (i + 1) % count, *((i, j) for j in range(size))] for i in range(count)]
    return nx.Graph(pair for clique in cliques for pair in itertools.combinations(clique, 2))


FEW = {
    "grid": (nx.grid_2d_graph(4, 7), 92),
    "unforced": (nx.complete_graph(6), 60),
    "pieces": (ring_of_cliques(3, 3), 216),
    "directed": (nx.complete_graph(5, nx.DiGraph), 24),
}


@pytest.mark.parametrize("name", FEW)
def test_samples_are_uniform_over_the_list(name):
    graph, count = FEW[name]
    listed = [edges_of(cycle, graph.is_directed()) for cycle in hcp.hamiltonian_cycles(graph)]
    assert len(set(listed)) == len(listed) == hcp.count_hamiltonian_cycles(graph).count == count
    sample = hcp.sample_hamiltonian_cycles(graph, 20 * count, seed=1)
    drawn = Counter(edges_of(cycle, graph.is_directed()) for cycle in sample)
    assert drawn.keys() == set(listed)
    assert 0.001 < chisquare(list(drawn.values())).pvalue < 0.999


def test_samples_beyond_64_bits_use_each_edge_as_often_as_its_count_says():
    grid = hcp.generate("grid", rows=4, columns=60)
    total = hcp.count_hamiltonian_cycles(grid).count
    sample = hcp.sample_hamiltonian_cycles(grid, 1000)
    assert total > 1 << 70 and len({tuple(cycle) for cycle in sample}) == 1000
    uses = Counter(edge for cycle in sample for edge in edges_of(cycle))
    for edge in grid.edges[::31]:
        through = hcp.Graph(labels=grid.labels, edges=grid.edges, fixed_edges=edge[None])
        share = hcp.count_hamiltonian_cycles(through).count / total
        seen = uses[frozenset(grid.labels[v] for v in edge)]
        assert abs(seen - 1000 * share) <= 4 * (1000 * share * (1 - share)) ** 0.5


def test_a_seed_repeats_its_sample_on_any_threads():
    grid = nx.grid_2d_graph(8, 8)
    one, two, other = (
        hcp.sample_hamiltonian_cycles(grid, 5, seed=seed, threads=threads)
        for seed, threads in ((3, 1), (3, 2), (4, 1))
    )
    assert one == two != other


@pytest.mark.parametrize("graph", [nx.complete_graph(40), nx.grid_2d_graph(6, 200)])
def test_listing_is_lazy_where_cycles_are_countless(graph):
    assert len({edges_of(cycle) for cycle in hcp.hamiltonian_cycles(graph, limit=200)}) == 200


def test_limits_are_never_silent(ticking):
    with pytest.raises(RuntimeError, match="too wide"):
        hcp.sample_hamiltonian_cycles(nx.complete_graph(40), 1)
    with pytest.raises(RuntimeError, match="too wide"):
        next(hcp.hamiltonian_cycles(nx.complete_graph(40), method="lpdp"))
    with pytest.raises(RuntimeError, match="memory limit of 1 MB"):
        hcp.sample_hamiltonian_cycles(nx.grid_2d_graph(12, 12), 1, memory_limit="1M")
    ticking(0.001)
    with pytest.raises(RuntimeError, match="time limit"):
        list(hcp.hamiltonian_cycles(nx.grid_2d_graph(8, 8), time_limit=0.5))


def test_bad_input_is_refused_by_the_call():
    with pytest.raises(hcp.InputError, match="missing"):
        hcp.hamiltonian_cycles("missing.hcp")
    for number in (-1, 2.0, True):
        with pytest.raises(hcp.InputError, match="whole number"):
            hcp.hamiltonian_cycles(nx.complete_graph(4), limit=number)
        with pytest.raises(hcp.InputError, match="whole number"):
            hcp.sample_hamiltonian_cycles(nx.complete_graph(4), number)
    assert list(hcp.hamiltonian_cycles(nx.complete_graph(4), limit=0)) == []


def test_a_wrong_cycle_is_never_given_out(monkeypatch):
    wrong = listing.Cycles("lpdp", [np.array([0, 2, 1, 3])])
    monkeypatch.setattr(listing, "every_cycle", lambda *_: iter([wrong]))
    with pytest.raises(WrongAnswer, match="no edge from 0 to 2"):
        next(hcp.hamiltonian_cycles(nx.cycle_graph(4)))
