"""Remembers the cuts that have left the program, for other branches and later rounds.

Their rows are kept too, since a large set has far fewer edges on its border than it has members.
A row lacks the columns that joined later, so it only suggests that its cut is broken.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from hcp.solvers.cutting import tuning
from hcp.solvers.cutting.cuts import NONE, VIOLATION, digests, select, starts_of
from hcp.solvers.cutting.relaxation import Relaxation
from lpdp.base.arrays import Array


class _Shelf(NamedTuple):
    cuts: Array
    starts: Array
    matrix: Any
    least: Array
    used: Array  # the round in which each cut was last broken


class Pool:
    """Cuts that are outside the linear program. Those added together lie on one shelf."""

    def __init__(self, lp: Relaxation, room: int) -> None:
        """The pool holds `room` numbers. It first forgets the cuts longest unbroken."""
        self._lp, self._room, self._round = lp, room, 0
        self._shelves: list[_Shelf] = []
        self._known: set[int] = set()

    def broken(self) -> list[Array]:
        """Return, for each shelf, the cuts that the current solution seems to break."""
        self._round, found, x = self._round + 1, [], self._lp.x
        outdated = any(shelf.matrix.shape[1] != len(x) for shelf in self._shelves)
        if outdated or len(self._shelves) > tuning.SHELVES:
            self._tidy()
        for shelf in self._shelves:
            chosen = np.flatnonzero(shelf.least - shelf.matrix @ x > VIOLATION)
            shelf.used[chosen] = self._round
            found.append(select(shelf.cuts, shelf.starts, chosen) if len(chosen) else NONE)
        return found

    def add(self, cuts: Array) -> None:
        starts = starts_of(cuts)
        keys = digests(cuts, starts).tolist()
        new = np.array([i for i, key in enumerate(keys) if key not in self._known], np.int64)
        self._known.update(keys)
        self._shelve(select(cuts, starts, new), np.full(len(new), self._round))

    def _shelve(self, cuts: Array, used: Array) -> None:
        if len(cuts):
            self._shelves.append(_Shelf(cuts, starts_of(cuts), *self._lp.rows(cuts), used))

    def _tidy(self) -> None:
        """Put the cuts that fit on one shelf, and write their rows for the current columns."""
        cuts = np.concatenate([shelf.cuts for shelf in self._shelves])
        used, starts = np.concatenate([shelf.used for shelf in self._shelves]), starts_of(cuts)
        kept = np.argsort(-used, kind="stable")
        kept = kept[np.diff(starts)[kept].cumsum() <= self._room]
        cuts, self._shelves = select(cuts, starts, kept), []
        self._known = set(digests(cuts, starts_of(cuts)).tolist())
        self._shelve(cuts, used[kept])
