import itertools

import numpy as np
import pytest

import hcp
from reductions.alternating import decided
from reductions.problems.pieces import Piece
from tests.graphs import random_edges


@pytest.mark.parametrize("bipartite", [False, True])
def test_edges_are_decided_as_all_2_factors_have_them(bipartite):
    rng, shrunk = np.random.default_rng(0), 0
    for _ in range(120):
        n = 8 if bipartite else int(rng.integers(5, 8))
        pairs = [(u, v) for u, v in random_edges(rng, n, 0.7, False) if (u + v) % 2 >= bipartite]
        edges = np.array(pairs).reshape(-1, 2)[:13]
        forced = np.arange(len(edges)) < rng.integers(3)
        masks = [
            np.isin(range(len(edges)), s) for s in itertools.combinations(range(len(edges)), n)
        ]
        factors = np.array(
            [
                m
                for m in masks
                if m[forced].all() and (np.bincount(edges[m].ravel(), None, n) == 2).all()
            ]
        )
        if not len(factors):
            continue
        whole = Piece.whole(n, edges, forced)
        [piece] = getattr(decided(whole, factors[-1]), "pieces", [whole])
        kept, sure = (
            np.isin(whole.origins, s) for s in (piece.origins, piece.origins[piece.forced])
        )
        assert (kept >= factors.any(axis=0)).all() and (sure <= factors.all(axis=0)).all()
        if bipartite:
            assert (kept == factors.any(axis=0)).all() and (sure == factors.all(axis=0)).all()
        shrunk += piece is not whole
    assert shrunk > 10


def test_knights_on_four_rows_fall_apart():
    board = hcp.generate("knight", rows=4, columns=40)
    assert hcp.hamiltonian_cycle(board, method="merging").status == "infeasible"
