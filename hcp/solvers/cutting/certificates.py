"""Bounds from any duals, in exact arithmetic (Neumaier and Shcherbina).

A cycle obeys every row. So whatever the multipliers, as long as those of cuts are not negative,
it costs at least their sum over the right-hand sides plus the reduced costs of what it uses. The
duals are rounded to whole multiples of a power of two, and the rest is integer arithmetic on the
cuts themselves. With no costs, a positive bound proves that there is no cycle (Farkas).
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from hcp.solvers.cutting.cuts import FIRST, INSIDE, MEMBERS, RHS, SECOND, SETS, after_set, mark_set
from hcp.solvers.cutting.model import Model
from lpdp import Penalties
from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, Floats, Int32s, Ints
from lpdp.base.jit import kernel

_BITS = 61  # no reduced cost or partial sum of one is larger


class DualCertificate(NamedTuple):
    """A lower bound and reduced costs, which hold exactly. Numbers are in units of 2 ** -`shift`.

    An edge's reduced cost is its cost, less the `prices` of its ends, plus twice the `multipliers`
    of the sets that hold both. In a directed graph the prices of heads follow those of tails.
    """

    shift: int
    total: int  # no cycle within the columns' bounds costs less
    reduced: Array  # by column
    prices: Array
    cuts: Array
    multipliers: Array  # by cut

    @property
    def bound(self) -> int:
        """The lower bound in units of cost, rounded up to a whole number."""
        return -rescaled(-self.total, -self.shift)

    @property
    def value(self) -> float:
        """The bound before it is rounded up, as a guide."""
        return math.ldexp(self.total, -self.shift)

    def gap(self, cutoff: float) -> float:
        """The most that the reduced costs of a cycle of interest can add to `total`."""
        return cutoff if math.isinf(cutoff) else rescaled(int(cutoff), self.shift) - self.total

    def penalties(self, model: Model, free: Array, cutoff: float) -> Penalties:
        """Give the reduced costs of the `free` columns in the form that the LPDP core takes."""
        sizes, m = self.reduced * free * 1.0, model.m
        taken, left = sizes.clip(0), (-sizes).clip(0)
        used = taken[:m] + taken[m:][model.edges].sum(axis=1) / 2
        allowance = max(self.gap(cutoff), 0) * (1 + 1e-6)  # more than floats can err by
        return Penalties(allowance, used, left[:m], left[m:])


def rescaled(value: Any, shift: int) -> Any:
    """A whole number or an array of them, times 2 ** `shift` and rounded down."""
    return value << shift if shift >= 0 else value >> -shift


def certify(
    model: Model,
    costs: Array,
    arcs: Adjacency,
    bounds: tuple[Array, Array],
    cuts: Array,
    starts: Array,
    duals: Array,
) -> DualCertificate:
    """Compute the exact bound and reduced costs that any `duals` give.

    `duals` has the rows of the degrees, and then those of the cuts. `arcs` lists each allowed edge
    at one of its ends.
    """
    n, (lower, upper), heads = model.n, bounds, model.n * model.directed
    duals = np.nan_to_num(duals, posinf=0, neginf=0)
    of_degrees, of_cuts = duals[: n + heads], duals[n + heads :].clip(0)
    largest = float(np.abs(costs).max(initial=0)) + 2 * np.abs(of_degrees).max()
    shift = _BITS - math.frexp(1 + largest + 10 * _over_sets(cuts, starts, of_cuts))[1]
    prices, multipliers = (
        np.rint(np.ldexp(d, shift)).astype(np.int64) for d in (of_degrees, of_cuts)
    )
    reduced = np.concatenate((rescaled(costs, shift), np.zeros(n, np.int64)))
    _reduce(cuts, starts, multipliers, arcs, heads, prices, reduced)
    at_one = np.where(reduced < 0, upper, lower)
    total = exact_sum(reduced[at_one]) + exact_sum(multipliers, cuts[starts[:-1] + RHS])
    return DualCertificate(shift, total, reduced, prices, cuts, multipliers)


def exact_sum(values: Array, factors: Array | int = 1) -> int:
    """Sum the products of int64 `values` and `factors`, without overflow.

    The absolute values of the factors must add up to less than 2 ** 31.
    """
    high, low = np.divmod(values, 1 << 31)
    return (int((high * factors).sum()) << 31) + int((low * factors).sum())


@kernel
def _over_sets(cuts: Int32s, starts: Ints, duals: Floats) -> float:
    """The sum of the duals, each counted once for each set of its cut."""
    total = 0.0
    for c in range(len(duals)):
        at = starts[c] + SETS
        while at < starts[c + 1]:
            total, at = total + duals[c], after_set(cuts, at)
    return total


@kernel
def _reduce(
    cuts: Int32s,
    starts: Ints,
    multipliers: Ints,
    arcs: Adjacency,
    heads: int,
    prices: Ints,
    reduced: Ints,
) -> None:
    """Subtract each row, times its multiplier, from the costs in `reduced`.

    A set's border is counted as twice the sum of its y, less twice the edges within it.
    """
    n = len(arcs.start) - 1
    marks, m = np.zeros(n, np.int64), len(reduced) - n
    for c in range(len(multipliers)):
        at, twice = starts[c] + SETS, 2 * multipliers[c]
        while twice and at < starts[c + 1]:
            mark_set(cuts, at, marks)
            for i in range(at + MEMBERS, after_set(cuts, at)):
                u = cuts[i]
                reduced[m + u] -= twice
                if not cuts[at + INSIDE]:
                    prices[u] += twice if heads else multipliers[c]
                for j in range(arcs.start[u], arcs.start[u + 1]):
                    if marks[arcs.neighbours[j]] == at:
                        reduced[arcs.edges[j]] += twice
            for field in range(FIRST, SECOND + 1):
                if cuts[at + field] >= 0:
                    reduced[m + cuts[at + field]] += twice
            at = after_set(cuts, at)
    for u in range(n):
        reduced[m + u] += prices[u] + prices[heads + u]
        for j in range(arcs.start[u], arcs.start[u + 1]):
            reduced[arcs.edges[j]] -= prices[u] + prices[heads + arcs.neighbours[j]]
