"""The best path so far and its bound: while a search runs, and as what it returns."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hcp.solvers.incumbent import MAXIMISE, Incumbent
from hcp.solvers.longest.degree_bound import weight_classes
from lpdp import Instance, Limits, Path
from lpdp.base.arrays import Array


class BoundedPath(NamedTuple):
    """The best path or cycle found, if any, a weight that none exceeds, and how it came."""

    vertices: Array | None = None
    weight: float = -math.inf
    bound: float = math.inf
    method: str = "lpdp"
    reason: str | None = None  # why the bound was not met


class Interest(NamedTuple):
    """Only paths heavier than `floor` matter, and gains below `tolerance` of a weight do not."""

    floor: float = -math.inf
    tolerance: float = 0.0
    outside: int = 0  # what the rest of the answer weighs; the tolerance is a share of the whole

    def slack(self, weight: float) -> int:
        """The largest gain that does not matter to a path of this weight."""
        return int(self.tolerance * abs(weight + self.outside))

    def without(self, weight: int) -> Interest:
        """The interest in what is left of a path once edges of this weight are set aside."""
        return self._replace(floor=self.floor - weight, outside=self.outside + weight)


#: Solves an instance. It may stop short.
Method = Callable[[Instance, Interest, Limits], BoundedPath]


class BestPath(Incumbent[Path]):
    """For a connected instance. Weights that no path can have count as neither gain nor bound."""

    def __init__(
        self, instance: Instance, interest: Interest, limits: Limits | None = None
    ) -> None:
        super().__init__(lambda path: path.weight, MAXIMISE, math.inf, limits)
        self.weight, self._interest = interest.floor, interest
        ends = instance.source, instance.target
        self._step, self._rest = weight_classes(instance.n, instance.edges, instance.weights, ends)

    def attainable(self, weight: float) -> float:
        """The most that a path can weigh, if it weighs at most this."""
        return weight if math.isinf(weight) else weight - (int(weight) - self._rest) % self._step

    @property
    def target(self) -> float:
        if math.isinf(self.weight):
            return self.weight
        return self.attainable(self.weight + self._interest.slack(self.weight)) + self._step


def bonuses(instance: Instance) -> tuple[Array, int]:
    """How many demands each edge helps to meet, and their sum along a path that meets them all.

    A forced edge is one demand, and a required vertex between the ends is two.
    """
    inner = instance.required.copy()
    inner[[instance.source, instance.target]] = False
    counts = instance.forced.astype(np.int64)
    if inner.any():
        counts += inner[instance.edges].sum(axis=1)
    return counts, int(instance.forced.sum() + 2 * inner.sum())


def with_bonuses(instance: Instance) -> tuple[Array, int]:
    """Weights under which a demand outweighs all else, and what meeting all adds to a path."""
    counts, demands = bonuses(instance)
    bonus = int(np.abs(instance.weights).sum()) + 1 if demands else 0
    return instance.weights + bonus * counts, bonus * demands
