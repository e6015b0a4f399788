"""A walk through stops as a tour: its cities are the stops, at the lengths of shortest paths."""

from __future__ import annotations

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from reductions.problems.roads import FAR, Walk, legs
from reductions.problems.walks import TourProblem, WalkProblem
from reductions.reduction import Reduction


class StopsAsTour(Reduction[TourProblem, Array, Walk | None]):
    """From a walk to a tour of the table of distances between its stops.

    Only walks shorter than `known` matter, so no distance counts as longer than that. This also
    gives a length to the legs that no walk can take. A tour that is not shorter than `known` stands
    for no walk.
    """

    def __init__(self, original: WalkProblem, limits: Limits, known: int = FAR) -> None:
        self._original, self._known, stops = original, min(known, FAR), original.stops
        ends = original.source, original.target
        source, target = (None if v is None else int(stops.searchsorted(v)) for v in ends)
        table = np.minimum(original.roads.table(stops, limits), self._known)
        self.problem = TourProblem(table, source, target)

    def lift(self, answer: Array) -> Walk | None:
        roads, stops, closed = self._original.roads, self._original.stops, self._original.closed
        shorter = legs(self.problem.table, answer, closed) < self._known
        return roads.follow(stops[answer], closed) if shorter else None
