"""The best tour and the best bound so far."""

from __future__ import annotations

import math

from hcp.solvers.incumbent import MINIMISE, Incumbent
from hcp.solvers.tours.symmetric import SymmetricTsp
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from reductions.whole_weights import TOLERANCE


class BestTour(Incumbent[Array]):
    """The shortest tour of a symmetric problem that is known, with the highest lower bound."""

    def __init__(self, problem: SymmetricTsp, limits: Limits) -> None:
        super().__init__(problem.length, MINIMISE, problem.n * problem.floor, limits)
        self.problem, self.unit = problem, 2.0**problem.units.exponent

    @property
    def target(self) -> float:
        """The greatest length that would count as an improvement.

        Rounded floats must gain more than `TOLERANCE`, or ties would never be settled.
        """
        units, n = self.problem.units, self.problem.n
        if units.exact or units.integral or self.weight == math.inf:
            return self.weight - 1
        return self.weight - 1 - max(0, int(TOLERANCE * abs(self.weight + self.problem.offset)) - n)
