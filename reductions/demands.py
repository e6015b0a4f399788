"""Lets weights stand in for required vertices and forced edges, for solvers that know neither.

Each *demand* that a path meets earns a bonus that outweighs all else. So the heaviest path meets
every demand if any path does. A lighter path may miss one, and then stands for no answer.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpdp.base.arrays import Array
from lpdp.instance import Instance, Path
from reductions.reduction import Reduction


def demand_counts(instance: Instance) -> tuple[Array, int]:
    """How many demands each edge helps to meet, and their sum along a path that meets them all.

    A forced edge is one demand, and a required vertex between the ends is two.
    """
    inner = instance.required.copy()
    inner[[instance.source, instance.target]] = False
    counts = instance.forced.astype(np.int64)
    if inner.any():
        counts += inner[instance.edges].sum(axis=1)
    return counts, int(instance.forced.sum() + 2 * inner.sum())


class WeighDemands(Reduction[Instance, Path, Path | None]):
    """From an instance to one without demands, in which each demand is a bonus on edges.

    The bonus exceeds the sum of all weights or, if `tight`, only that of the 2n largest.
    """

    def __init__(self, original: Instance, tight: bool = False) -> None:
        self._counts, self._demands = demand_counts(original)
        self.problem, weights = original, original.weights
        if self._demands:
            sizes = np.sort(np.abs(weights))[-2 * original.n :] if tight else np.abs(weights)
            spread = sizes.sum().item()  # two paths differ by no more
            bonus = spread + 1 if isinstance(spread, int) or not spread else 2 * spread
            none = {key: np.zeros_like(getattr(original, key)) for key in ("required", "forced")}
            self.problem = replace(original, weights=weights + bonus * self._counts, **none)
            self.offset = -bonus * self._demands

    def lift(self, answer: Path) -> Path | None:
        """The same path at its true weight, or None if it misses a demand."""
        if self._counts[answer.edges].sum() < self._demands:
            return None
        return answer._replace(weight=answer.weight + self.offset)

    def lower(self, answer: Path | None) -> Path:
        assert answer is not None
        return answer._replace(weight=answer.weight - self.offset)
