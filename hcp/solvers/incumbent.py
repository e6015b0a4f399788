"""The best solution so far and the best bound, shared by all of a solver's methods and threads."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from lpdp.base.limits import Limits
from reductions.reduction import Outcome

T = TypeVar("T")

MAXIMISE, MINIMISE = 1, -1

log = logging.getLogger(__name__)


class Incumbent(Generic[T]):
    """Holds the best solution and the best bound. Once they meet, it stops the `limits`.

    Weights are whole numbers, and infinite while there is no solution.

    A `weight` that is set without a solution says that only better ones matter.
    """

    solution: T
    searcher = "heuristic"  # the method that an unproved solution is put down to
    report: Callable[[Outcome[T]], object] | None = None  # is told of each better solution or bound

    def __init__(
        self, weigh: Callable[[T], float], sense: int, bound: float, limits: Limits | None = None
    ) -> None:
        self.weigh, self.sense, self.bound, self._limits = weigh, sense, bound, limits
        self.weight, self.found = -sense * math.inf, False
        self.method = self.searcher  # what gave the bound
        self.unit = 1.0  # what one unit of these weights is in the user's, for the log
        self._lock = threading.Lock()

    @property
    def target(self) -> float:
        """The worst weight that would count as an improvement."""
        return self.weight + self.sense

    @property
    def proved(self) -> bool:
        """Whether the bound rules out any improvement, or shows that there is no solution."""
        return (
            self.sense * self.bound < self.sense * self.target
            or self.sense * self.bound == -math.inf
        )

    def offer(self, solution: T) -> None:
        """Keep a solution if it is the best so far. It must not be changed afterwards."""
        weight = self.weigh(solution)
        with self._lock:
            if self.sense * weight > self.sense * self.weight:
                self.solution, self.weight, self.found = solution, weight, True
                self._announce()

    def tighten(self, bound: float, method: str) -> None:
        """Record that no solution which reaches the target is better than `bound`."""
        with self._lock:
            most = max(self.sense * bound, self.sense * self.target - 1)
            most = most if math.isinf(most) else math.floor(most)
            if most < self.sense * self.bound:
                self.bound, self.method = self.sense * most, method
                self._announce()

    def outcome(self, reason: str | None = None) -> Outcome[T]:
        """What is known so far. Once the solution is proved best, the bound is its weight."""
        bound = self.weight if self.proved else self.bound
        if not self.found:
            return Outcome(None, -self.sense * math.inf, bound, self.searcher, reason)
        method = self.method if self.proved else self.searcher
        return Outcome(self.solution, self.weight, bound, method, reason)

    def _announce(self) -> None:
        if self.report is not None:
            self.report(self.outcome())
        log.info("weight %.12g, bound %.12g", self.weight * self.unit, self.bound * self.unit)
        if self.proved and self._limits is not None:
            self._limits.stop("the solution meets the bound")
