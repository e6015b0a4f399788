"""Graphs and checks that the tests of Hamiltonian cycles share."""

import itertools

import networkx as nx
import numpy as np

import hcp
from lpdp import TooWide
from reductions.problems.pieces import Piece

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


def assert_cycle(piece, cycle):
    found = nx.Graph(piece.edges[cycle].tolist())
    assert len(found) == piece.n and nx.is_connected(found)
    assert {degree for _, degree in found.degree} == {2}
    assert set(np.flatnonzero(piece.forced)) <= set(cycle)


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


def cliques_through(separator, parts):
    graph = nx.Graph()
    for part in range(parts):
        graph.add_edges_from(
            itertools.combinations([*separator, *((part, i) for i in range(45))], 2)
        )
    return graph


def keep_the_core_out(monkeypatch):
    """Leave the branch-and-cut to its cuts and its branching."""

    def refuse(*_):
        raise TooWide("kept out")

    for module in "search", "heuristics":
        monkeypatch.setattr(f"hcp.solvers.cutting.{module}.best_cycle", refuse)
