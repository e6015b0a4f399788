"""Looks for k vertices whose removal leaves more than k components (Chvátal's condition).

All vertices are removed, and put back by rising degree. One that would join more than two
components stays out, since it would lose more components than it saves vertices. A hub of low
degree comes too early, and then holds three or more parts together: the next try takes it later.
"""

from __future__ import annotations

import numpy as np

from hcp.solvers.hamiltonian import tuning
from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, Ints, Mask
from lpdp.base.bicomponents import bicomponents
from lpdp.base.jit import helper, lean_kernel
from lpdp.base.union_find import find, unite
from reductions.problems.pieces import Piece
from reductions.separators import parts_without


def refute_by_toughness(piece: Piece, graph: Adjacency, rng: np.random.Generator) -> None:
    """Raise `Refuted` if such a set is found."""
    keys = np.diff(graph.start) + rng.random(piece.n)
    for _ in range(tuning.TOUGHNESS_TRIES):
        kept = np.zeros(piece.n, np.bool_)
        if _cut_set(graph, keys.argsort(), np.full(piece.n, -1), kept):
            parts_without(piece, np.flatnonzero(~kept))
        found = bicomponents(piece.n, piece.edges[kept[piece.edges].all(axis=1)])
        parts = np.bincount(found.heads, minlength=piece.n) + (found.of_vertex >= 0)
        if parts.max() < 3:
            return
        keys += (parts > 2) * parts


@lean_kernel
def _cut_set(graph: Adjacency, order: Ints, sets: Ints, kept: Mask) -> bool:
    """Mark the vertices that are put back, until the components outnumber those left out."""
    components, left = 0, len(order)
    for _ in range(2):  # a vertex may fit once its neighbours' components have been joined
        for v in order:
            if components > left or left == 1:
                break
            if not kept[v] and not _meets_three(graph, sets, kept, v):
                kept[v], components, left = True, components + 1, left - 1
                for u in graph.neighbours[graph.start[v] : graph.start[v + 1]]:
                    components -= kept[u] and unite(sets, u, v) >= 0
    return components > left


@helper
def _meets_three(graph: Adjacency, sets: Array, kept: Array, v: int) -> bool:
    one = other = -1
    for u in graph.neighbours[graph.start[v] : graph.start[v + 1]]:
        part = find(sets, u)
        if kept[u] and part != one and part != other:
            if other >= 0:
                return True
            one, other = part, one
    return False
