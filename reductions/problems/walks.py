"""The shortest walk through stops, and the tour of a table of distances that it becomes."""

from __future__ import annotations

from typing import NamedTuple

from lpdp.base.arrays import Array
from reductions.problems.roads import Roads


class WalkProblem(NamedTuple):
    """Find the shortest walk through the stops, which are sorted and hold the ends.

    An end that is None is free, and a closed walk has one vertex for both. An answer is a `Walk`.
    """

    roads: Roads
    stops: Array
    source: int | None
    target: int | None

    @property
    def closed(self) -> bool:
        return self.source is not None and self.source == self.target

    def __str__(self) -> str:
        return f"walk through {len(self.stops):,} stops on {self.roads.n:,} vertices"


class TourProblem(NamedTuple):
    """Find the shortest order of the cities of a square table. The ends are as in a walk."""

    table: Array
    source: int | None
    target: int | None

    @property
    def closed(self) -> bool:
        return self.source is not None and self.source == self.target

    def __str__(self) -> str:
        return f"{'tour' if self.closed else 'route'} of {len(self.table):,} cities"
