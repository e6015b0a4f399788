"""A piece as units that each choose one row, for local search.

A unit is a gadget, a forced edge outside the gadgets, or a lone vertex. Each row is a few paths,
and each end of a path is a *tip*, which needs one plain edge to another tip. Vertex v has the tip
2v, and 2v + 1 as well where it is a path on its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hcp.solvers.hamiltonian.gadgets.finding import Gadget
from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints
from lpdp.base.union_find import components
from reductions.problems.pieces import Piece


class Units(NamedTuple):
    rows: Ints  # unit u has the rows rows[u] to rows[u + 1] - 1
    tips: Adjacency  # from each row to its tips; the two ends of a path are adjacent
    owner: Ints  # the unit of each tip
    links: Adjacency  # between tips, across plain edges
    offers: Adjacency  # from each tip to the rows that have it

    @property
    def pairs(self) -> Array:
        """The pairs of neighbouring tips, both ways round."""
        return np.column_stack((self.links.tails(), self.links.neighbours))


def units_of(piece: Piece, gadgets: Sequence[Gadget]) -> Units:
    """The gadgets are the first units. No forced edge has just one end in a gadget."""
    plain, lone = np.ones(len(piece.edges), np.bool_), np.ones(piece.n, np.bool_)
    for gadget in gadgets:
        plain[gadget.edges], lone[piece.edges[gadget.edges]] = False, False
    lone[piece.edges[piece.forced]] = False
    units = [list(_tips_by_row(piece, gadget)) for gadget in gadgets]
    units += [[pair] for pair in 2 * piece.edges[plain & piece.forced]]
    units += [[np.array([2 * v, 2 * v + 1])] for v in np.flatnonzero(lone)]
    ends = 2 * piece.edges[plain & ~piece.forced]
    links = np.concatenate([ends + sides for sides in ((0, 0), (0, 1), (1, 0), (1, 1))])
    return assembled(units, links, 2 * piece.n)


def assembled(units: list[list[Array]], links: Array, size: int) -> Units:
    """From each unit's rows as arrays of tips, all below `size`, and the pairs that may link."""
    rows = [row for unit in units for row in unit]
    sizes, counts = [len(row) for row in rows], [len(unit) for unit in units]
    held = np.column_stack((np.repeat(np.arange(len(rows)), sizes), np.concatenate(rows)))
    owner = np.full(size, -1)
    owner[held[:, 1]] = np.repeat(np.arange(len(units)), counts)[held[:, 0]]
    tips, offers = adjacency(len(rows), held, True), adjacency(size, held[:, ::-1], True)
    around = adjacency(size, links[(owner[links] >= 0).all(axis=1)])
    return Units(np.cumsum([0, *counts]), tips, owner, around, offers)


def _tips_by_row(piece: Piece, gadget: Gadget) -> Iterator[Array]:
    vertices, ends = np.unique(piece.edges[gadget.edges], return_inverse=True)
    for way in gadget.ways:
        used = ends.reshape(-1, 2)[way]
        degrees = np.bincount(used.ravel(), minlength=len(vertices))
        local = np.concatenate(
            (2 * np.flatnonzero(degrees < 2), 2 * np.flatnonzero(degrees < 1) + 1)
        )
        local = local[np.argsort(components(len(vertices), used)[1][local // 2])]
        yield 2 * vertices[local // 2] + local % 2
