"""Scales weights by a power of two to the 64-bit integers that every solver works in.

Where that rounds them, a bound is widened by all that rounding can hide, and a best answer counts
as proved only if that is next to nothing.
"""

from __future__ import annotations

import math
import sys
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from lpdp.base.arrays import Array
from lpdp.instance import WEIGHT_LIMIT
from reductions.reduction import Reduction

P = TypeVar("P")

#: An answer on rounded weights counts as proved if rounding can hide less than this share of it.
TOLERANCE = 1e-12
#: Why it does not, otherwise.
ROUNDED = "the weights span too many digits to be summed exactly, and were rounded"


class Scaled(NamedTuple):
    """Each true weight is `values[e] * 2**exponent`, to within half a unit unless `exact`."""

    values: Array
    exponent: int
    exact: bool
    integral: bool

    def upper(self, total: int, edges: int) -> int | float:
        """The most that `edges` edges, whose values sum to `total`, can truly weigh."""
        true = (total if self.exact else total + edges) * Fraction(2) ** self.exponent
        if self.integral:
            return math.ceil(true)
        if abs(true) > sys.float_info.max:
            return math.inf if true > 0 else -sys.float_info.max
        return float(true) if float(true) >= true else math.nextafter(float(true), math.inf)

    def interval(self, total: int, edges: int) -> tuple[int | float, int | float]:
        """The least and the most that `edges` edges with this `total` can truly weigh."""
        return 0 - self.upper(-total, edges), self.upper(total, edges)

    def proves(self, total: Any, edges: int) -> Any:
        """Whether a best total of at most `edges` values is the best in true weights too.

        An array of totals gives an array of answers.
        """
        return self.exact or (not self.integral and edges <= TOLERANCE * abs(total))


def scale(weights: Array, limit: int = WEIGHT_LIMIT // 4) -> Scaled:
    """Scale weights by a power of two to integers whose absolute values sum to about `limit`.

    Integers that fit are left alone.

    >>> scale(np.array([0.5, -1.25]))
    Scaled(values=array([ 2, -5]), exponent=-2, exact=True, integral=False)
    """
    integral = weights.dtype.kind != "f"
    sizes = np.abs(weights.astype(np.float64))
    peak = math.frexp(sizes.max(initial=0))[1]
    exponent = peak + math.frexp(np.ldexp(sizes, -peak).sum() / limit)[1]
    if not sizes.any() or (integral and exponent <= 0):
        return Scaled(weights.astype(np.int64), 0, True, integral)
    if integral:
        values = (weights >> exponent) + ((weights >> (exponent - 1)) & 1)
        return Scaled(values, exponent, not (weights & ((1 << exponent) - 1)).any(), True)
    values = np.rint(np.ldexp(weights, -exponent)).astype(np.int64)
    if (np.ldexp(values.astype(np.float64), exponent) != weights).any():
        return Scaled(values, exponent, False, False)
    bits = int(np.bitwise_or.reduce(values, axis=None))
    spare = (bits & -bits).bit_length() - 1
    return Scaled(values >> spare, exponent + spare, True, False)


class WholeWeights(Reduction[P, Any, Any]):
    """From a problem in any weights to the same problem in whole `units`.

    An answer has at most `steps` edges, and weighs `offset` units more than their sum.
    """

    nothing_gains = False  # no edge is worth taking, so a lone vertex is best however they round

    def __init__(
        self, problem: P, units: Scaled, steps: int, minimised: bool = False, offset: int = 0
    ) -> None:
        self.problem, self.units, self.offset = problem, units, offset
        self.steps, self.minimised = steps, minimised

    @classmethod
    def of(cls, original: Any, steps: int, limit: int = WEIGHT_LIMIT // 4) -> Self:
        """Scale a problem that seeks the heaviest answer. Its weights will sum to about `limit`."""
        units = scale(original.weights, limit)
        whole = cls(replace(original, weights=units.values), units, steps)
        whole.nothing_gains = not original.closed and original.weights.max(initial=0) <= 0
        return whole

    def interval(self, weight: float) -> tuple[int | float, int | float]:
        """The least and the most that an answer of this whole weight can truly weigh."""
        return self.units.interval(int(weight) + self.offset, self.steps)

    def proves(self, weight: float, vertices: int) -> bool:
        """Whether an answer that is best at this whole weight is best in the true weights too."""
        alone = vertices == 1 and self.nothing_gains
        return alone or bool(self.units.proves(int(weight) + self.offset, self.steps))

    def lift_bound(self, bound: float) -> int | float:
        return bound if math.isinf(bound) else self.interval(bound)[not self.minimised]

    def lower(self, answer: Any) -> Any:
        return answer

    def problems(self) -> list[object]:
        return []
