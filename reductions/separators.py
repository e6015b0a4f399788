"""Splits a Hamiltonian cycle problem at 2-separators, and finds sides of slightly larger ones.

A cycle crosses each side of a separating pair in one path. So each side is solved alone, with a
forced edge that stands for the rest.

The search is Even's test of connectivity: take the vertices in turn, and look for three disjoint
paths from each to those before it. In random order the earlier vertices are never far, and a pass
takes O(m log n) in expectation. Where there are only two paths, their bottleneck is a separator.
"""

from __future__ import annotations

import logging

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints
from lpdp.base.disjoint_paths import Flow, count_paths, empty_flow
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import kernel
from lpdp.base.limits import Limits
from lpdp.base.traversals import ball
from lpdp.base.union_find import components
from lpdp.instance import Refuted
from reductions.pieces import IntoPieces
from reductions.problems.pieces import Piece

log = logging.getLogger(__name__)

_SAMPLES = 24  # find a side that holds a tenth of the piece 99 times in 100
_BALL = 24  # vertices; enough that their own boundary is seldom a small separator


def split(piece: Piece, limits: Limits) -> IntoPieces | None:
    """The sides of a biconnected piece, and last its middle; or None, if no pair separates it.

    Raises `Refuted` if a pair leaves three parts.
    """
    n, graph = piece.n, adjacency(piece.n, piece.edges)
    order = np.random.default_rng(limits.seed).permutation(n)
    for triple in _triples(graph, order):
        side, pairs = _find_sides(graph, order, empty_flow(n, triple), limits.flag)
        limits.check()
        if len(pairs):
            log.info("split %d vertices into %d pieces at 2-separators", n, len(pairs) + 1)
            return IntoPieces(_cut(piece, side, pairs))
    return None


def small_separator_sides(piece: Piece, limits: Limits) -> list[Array]:
    """Large sides of some separators of up to four vertices, as masks of their vertices.

    Flows between random balls find them. Raises `Refuted` if one leaves too many parts.
    """
    n, graph = piece.n, adjacency(piece.n, piece.edges)
    sides: dict[bytes, list[Array]] = {}
    for a, b in np.random.default_rng(limits.seed).integers(n, size=(_SAMPLES, 2)):
        limits.check()
        sources, flow = ball(graph, [a], _BALL), empty_flow(n + 1, ball(graph, [b], _BALL))
        start = np.append(graph.start, graph.start[-1] + len(sources))
        with_source = Adjacency(start, np.append(graph.neighbours, sources), graph.edges)
        if count_paths(with_source, flow, n, 5) < 5:
            reached = (flow.seen == flow.counters[0]).reshape(-1, 2)
            separator = np.flatnonzero(reached[:, 0] & ~reached[:, 1])
            if separator.tobytes() not in sides:
                parts = parts_without(piece, separator)
                sides[separator.tobytes()] = parts if len(parts) > 1 else []
    return [side for parts in sides.values() for side in parts if side.sum() > _BALL]


def parts_without(piece: Piece, separator: Array) -> list[Array]:
    """Find the components that are left without a separator's vertices.

    Raises `Refuted` if they outnumber those vertices, since no Hamiltonian cycle allows that.
    """
    kept = np.ones(piece.n, np.bool_)
    kept[separator] = False
    _, labels = components(piece.n, piece.edges[kept[piece.edges].all(axis=1)])
    parts = np.unique(labels[kept])
    if len(parts) > len(separator):
        which = "the" if len(separator) < 5 else f"the {len(separator)}"
        names = np.sort(piece.names[separator])
        raise Refuted(f"removing {which} vertices {{}} leaves {len(parts)} parts", names)
    return [labels == part for part in parts]


def _triples(graph: Adjacency, order: Array) -> list[list[int]]:
    """Starts for the passes, such that one of them lies whole on one side of any separator.

    A pair of vertices misses one of three disjoint connected triples. Where those cannot be had,
    the piece is tiny or far from Hamiltonian, and overlapping triples serve.
    """
    triples: list[list[int]] = []
    used: set[int] = set()
    for v in order.tolist():
        around = set(graph.neighbours[graph.start[v] : graph.start[v + 1]].tolist()) - used
        if v not in used and len(around) >= 2:
            triples.append([v, around.pop(), around.pop()])
            used.update(triples[-1])
            if len(triples) == 3:
                return triples
    return [
        [v, *graph.neighbours[graph.start[v] : graph.start[v] + 2]] for v in order[:16].tolist()
    ]


def _cut(piece: Piece, side: Array, pairs: Array) -> list[Piece]:
    distinct, counts = np.unique(pairs, axis=0, return_counts=True)
    # Shrinking refutes the other pairs too, if less clearly.
    parts_without(piece, distinct[counts.argmax()])
    owner = side[piece.edges].max(axis=1) + 1
    groups = np.split(np.argsort(owner, kind="stable"), np.cumsum(np.bincount(owner))[:-1])
    sides = [piece.part(edges, pairs[i : i + 1]) for i, edges in enumerate(groups[1:])]
    return [*sides, piece.part(groups[0], pairs)]


@kernel
def _find_sides(graph: Adjacency, order: Ints, flow: Flow, flag: Ints) -> tuple[Array, Array]:
    """Sides that do not touch each other: each vertex's side or -1, and each side's pair."""
    n = len(order)
    side, pairs, count = np.full(n, -1), np.empty((n, 2), np.int64), 0
    in_pair = np.zeros(n, np.bool_)
    for source in order:
        if flow.goals[source] or side[source] >= 0 or stopped(flag, 1500):
            continue
        paths = count_paths(graph, flow, source, 3)
        flow.goals[source] = True
        if paths != 2:
            continue
        clear, low, high = True, n, -1
        for i in range(flow.counters[1]):
            v = flow.queue[i] >> 1
            inner = flow.seen[2 * v + 1] == flow.counters[0]
            clear &= side[v] < 0 and not (inner and in_pair[v])
            if not inner:
                low, high = min(low, v), max(high, v)
        if clear:
            for i in range(flow.counters[1]):
                if flow.queue[i] & 1:
                    side[flow.queue[i] >> 1] = count
            pairs[count, 0], pairs[count, 1] = low, high
            in_pair[low] = in_pair[high] = True
            count += 1
    return side, pairs[:count]
