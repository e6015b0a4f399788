"""The best path so far and its bound, while a search runs."""

from __future__ import annotations

import math

from hcp.solvers.incumbent import MAXIMISE, Incumbent
from hcp.solvers.longest.degree_bound import weight_classes
from lpdp import Instance, Limits, Path
from reductions.reduction import Outcome, Steering

LOCAL_SEARCH = "local-search"


class BestPath(Incumbent[Path]):
    """The best path of a connected instance, with its bound.

    The weights of all paths may leave one remainder by some divisor. Bounds and targets are rounded
    to such weights.
    """

    searcher = LOCAL_SEARCH

    def __init__(
        self, instance: Instance, steering: Steering, limits: Limits | None = None
    ) -> None:
        super().__init__(lambda path: path.weight, MAXIMISE, math.inf, limits)
        self.weight, self._steering, self.report = steering.floor, steering, steering.report
        ends = instance.source, instance.target
        self._step, self._rest = weight_classes(instance.n, instance.edges, instance.weights, ends)
        if steering.start is not None:
            self.offer(steering.start)

    def outcome(self, reason: str | None = None) -> Outcome[Path]:
        found = super().outcome(reason)
        return found if self.proved else found._replace(bound=self.attainable(found.bound))

    def attainable(self, weight: float) -> float:
        """The most that a path can weigh, if it weighs at most this."""
        return weight if math.isinf(weight) else weight - (int(weight) - self._rest) % self._step

    @property
    def target(self) -> float:
        if math.isinf(self.weight):
            return self.weight
        return self.attainable(self.weight + self._steering.slack(self.weight)) + self._step
