"""Finds gadgets: small blocks with few ways through them, which SAT then sees as tables.

Bicomponents are grown from random vertices, and the core gives the size of the table at every stage
of the growth. The stages that hold the most edges for each row become models, and all the copies of
a model are taken before the next is tried. One lucky growth thus finds every copy of a repeated
gadget. A copy shares a table only if it is equal in all that the table depends on.

The narrow side of a separator of three or four vertices is a gadget too, whatever its size.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.gadgets.growth import Uncovered, grow, inner_edges, take_copies
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits, TooWide
from lpdp.base.threads import Team, team
from lpdp.base.work import spend
from lpdp.planning.planner import plan
from lpdp.tables.fragments import growth_rows, ways_through
from lpdp.tables.hierarchy import FORCED, Constraints
from reductions.problems.pieces import Piece
from reductions.separators import small_separator_sides


class Gadget(NamedTuple):
    edges: Array  # indices into the piece's edges
    ways: Array  # (rows, edges) bool


class _Model(NamedTuple):
    block: Array
    edges: int  # free ones
    rows: int


class GadgetSearches:
    """A few ever more thorough searches for the gadgets of a shrunk piece."""

    def __init__(self, piece: Piece, seed: int) -> None:
        self._piece, self._rng = piece, np.random.default_rng(seed)
        self._sides: list[Gadget] | None = None
        self.made = 0

    @property
    def exhausted(self) -> bool:
        return self.made == len(tuning.GADGET_SEARCHES)

    def next(self, limits: Limits) -> list[Gadget]:
        """Make the next search. Its gadgets share no vertex, and hold their forced edges."""
        with team(limits) as threads:
            finder = _Finder(self._piece, threads)
            if self._sides is None:
                self._sides = list(finder.narrow_sides())
            for side in self._sides:
                finder.rest.free[self._piece.edges[side.edges]] = False
            grown = list(finder.grown(*tuning.GADGET_SEARCHES[self.made], self._rng))
        self.made += 1
        return self._sides + grown


def saved_by(gadgets: list[Gadget]) -> int:
    """How many fewer rows than edges these gadgets have."""
    return sum(len(gadget.edges) - len(gadget.ways) for gadget in gadgets)


class _Finder:
    def __init__(self, piece: Piece, threads: Team) -> None:
        self.piece, self.threads = piece, threads
        partner = np.full(piece.n, -1)
        partner[piece.edges[piece.forced]] = piece.edges[piece.forced, ::-1]
        scratch = (np.full(piece.n, -1) for _ in range(3))
        graph = adjacency(piece.n, piece.edges)
        self.rest = Uncovered(graph, partner, np.ones(piece.n, np.bool_), *scratch)
        self._tables: dict[bytes, Array] = {}  # by all that they depend on
        self.totals = piece.degrees() + (FORCED - 1) * (partner >= 0)

    def narrow_sides(self) -> Iterator[Gadget]:
        """Tables for the sides of 3- and 4-separators that the core finds easy, largest first."""
        piece, free = self.piece, self.rest.free
        sides = small_separator_sides(piece, self.threads.limits)
        refused = math.inf
        for side in sorted(sides, key=np.count_nonzero, reverse=True)[: tuning.SIDES]:
            if side.sum() > tuning.SMALLER * refused:
                continue
            inside = side[piece.edges].any(axis=1)
            inside |= piece.forced & np.isin(piece.edges, piece.edges[inside]).any(axis=1)
            edges = np.flatnonzero(inside)
            block, ends = np.unique(piece.edges[edges], return_inverse=True)
            if free[block].all():
                constraints = self._constraints(
                    block, np.column_stack((ends.reshape(-1, 2), edges))
                )
                try:
                    hierarchy = plan(constraints, self.threads, tuning.SIDE_SECONDS)
                    yield Gadget(edges, ways_through(constraints, self.threads, hierarchy))
                    free[block] = False
                except TooWide:
                    refused = side.sum()

    def grown(self, growths: int, rows: int, rng: np.random.Generator) -> Iterator[Gadget]:
        """Yield the copies of grown models. Each later round looks in what is left uncovered."""
        for share in tuning.ROUNDS:
            starts = rng.permutation(np.flatnonzero(self.rest.free))[: int(share * growths)]
            grown = (self.grow_model(v, int(rng.integers(1 << 31)), rows) for v in starts)
            models = {(len(m.block), m.edges, m.rows): m for m in grown if m is not None}
            if not models:
                return
            for model in sorted(models.values(), key=self.saving, reverse=True):
                yield from map(self.tabulate, self.copies(model, self.rest))
            self.threads.limits.check()

    def grow_model(self, start: int, seed: int, budget: int) -> _Model | None:
        """The stage of one growth with the most free edges for each row, if any is worth it."""
        spend(tuning.GROWTH_SECONDS)
        # A table holds paths only, so a block must never be the whole piece.
        block = grow(self.rest, start, min(tuning.LARGEST_GADGET, self.piece.n - 2), seed)
        inner = inner_edges(self.rest, block)
        if len(inner) < tuning.MIN_EDGES:
            return None
        try:
            rows = growth_rows(self._constraints(block, inner), self.threads, budget)
        except TooWide:
            return None
        free, last = np.cumsum(~self.piece.forced[inner[:, 2]]), inner[:, 1]
        # A stage ends with the last edge of a vertex, and never between two partners.
        ends = np.diff(last, append=len(block)) > 0
        ends &= self.rest.partner[block[last]] != np.append(block, -2)[last + 1]
        scores = (ends * (free >= tuning.MIN_EDGES) * free)[: len(rows)] / np.maximum(rows, 0.5)
        best = scores.argmax()
        if scores[best] <= 1:  # its selectors would outnumber the edges that they replace
            return None
        return _Model(block[: last[best] + 1], free[best], rows[best])

    def saving(self, model: _Model) -> int:
        """The variables that all the copies of a model would save."""
        trial = self.rest._replace(free=self.rest.free.copy())
        return len(self.copies(model, trial)) * (model.edges - model.rows)

    def copies(self, model: _Model, rest: Uncovered) -> Array:
        inner = inner_edges(rest, model.block)
        joined = np.zeros((len(model.block), len(model.block)), np.bool_)
        joined[inner[:, 0], inner[:, 1]] = joined[inner[:, 1], inner[:, 0]] = True
        roots = np.append(model.block[0], np.flatnonzero(rest.free))
        return take_copies(rest, model.block, joined, roots, self.threads.limits.flag)

    def tabulate(self, block: Array) -> Gadget:
        inner = inner_edges(self.rest, block)
        inner = inner[np.lexsort((inner[:, 0], inner[:, 1]))]
        constraints = self._constraints(block, inner)
        inside = np.bincount(inner[:, :2].ravel(), minlength=len(block))
        # The table depends on no more than two of a vertex's edges outside.
        outside = np.minimum(self.totals[block] % FORCED + self.totals[block] // FORCED - inside, 2)
        key = b"".join(part.tobytes() for part in (*constraints[:2], outside))
        if key not in self._tables:
            self._tables[key] = ways_through(constraints, self.threads)
        return Gadget(inner[:, 2], self._tables[key])

    def _constraints(self, block: Array, inner: Array) -> Constraints:
        forced, required = self.piece.forced[inner[:, 2]], np.ones(len(block), np.bool_)
        return Constraints(inner[:, :2].copy(), forced, self.totals[block], required)
