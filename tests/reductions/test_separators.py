import itertools

import networkx as nx
import numpy as np

from lpdp import Limits
from lpdp.instance import Refuted
from reductions.problems.pieces import Piece
from reductions.separators import split
from tests.brute_force import simple_cycles


def count(piece):
    forced = set(np.flatnonzero(piece.forced))
    if piece.n == 2:
        return sum(forced <= {*two} for two in itertools.combinations(range(len(piece.edges)), 2))
    cycles = simple_cycles(piece.n, [tuple(edge) for edge in piece.edges.tolist()])
    return sum(len(vertices) == piece.n and forced <= {*edges} for vertices, edges in cycles)


def test_every_separating_pair_is_found_and_counts_multiply():
    rng, splits = np.random.default_rng(0), 0
    for seed in range(1500):
        n = int(rng.integers(5, 13))
        graph = nx.gnm_random_graph(n, int(rng.integers(n + 2, 2 * n + 2)), seed=seed)
        if not nx.is_biconnected(graph):
            continue
        edges = np.array(graph.edges)
        piece = Piece.whole(n, edges, rng.random(len(edges)) < 0.05)
        try:
            pieces = getattr(split(piece, Limits(seed=seed)), "pieces", [])
        except Refuted:
            assert count(piece) == 0
            continue
        assert bool(pieces) == (nx.node_connectivity(graph) == 2)
        if pieces:
            splits += 1
            assert np.prod([count(part) for part in pieces]) == count(piece)
            assert all(part.n < n for part in pieces)
    assert splits > 100
