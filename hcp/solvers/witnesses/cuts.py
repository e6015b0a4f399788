"""Sets of vertices that a cycle must leave, with the edges by which it can."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.union_find import components
from reductions.problems.pieces import Piece


class Cut(NamedTuple):
    vertices: Array
    edges: Array  # the indices of those that leave the set, in rising order


def component_cuts(piece: Piece, chosen: Array) -> list[Cut]:
    """Return a cut around each component of the chosen edges.

    A component with half of all vertices or more is left out, to keep the witness short.
    """
    count, part = components(piece.n, piece.edges[chosen])
    ends = part[piece.edges]
    crossing = np.flatnonzero(ends[:, 0] != ends[:, 1])
    sides = _grouped(np.arange(piece.n), part, count)
    borders = _grouped(crossing.repeat(2), ends[crossing].ravel(), count)
    cuts = list(map(Cut, sides, borders))
    largest = np.bincount(part).argmax()
    if 2 * len(sides[largest]) >= piece.n:
        del cuts[largest]
    return cuts


def _grouped(items: Array, groups: Array, count: int) -> list[Array]:
    stops = np.bincount(groups, minlength=count).cumsum()
    return [group.copy() for group in np.split(items[groups.argsort(kind="stable")], stops[:-1])]
