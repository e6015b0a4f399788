"""Restricts a problem to some of its vertices, which are numbered anew from 0."""

from __future__ import annotations

from typing import Protocol, Self, TypeVar

import numpy as np

from lpdp.base.arrays import Array
from lpdp.instance import Refuted
from reductions.reduction import Reduction


class Restrictable(Protocol):
    @property
    def n(self) -> int: ...

    def among(self, vertices: Array, numbers: Array) -> Self:
        """The problem on these vertices. `numbers` has each vertex's new position, or -1."""


P = TypeVar("P", bound=Restrictable)


class Subgraph(Reduction[P, Array, Array]):
    """The problem in which vertex `vertices[i]` has become vertex i, and the others are gone.

    Given all the vertices in another order, it only renumbers them.
    """

    def __init__(self, original: P, vertices: Array) -> None:
        self.vertices, self._numbers = vertices, np.full(original.n, -1)
        self._numbers[vertices] = np.arange(len(vertices))
        self.problem = original.among(vertices, self._numbers)

    def lift(self, answer: Array) -> Array:
        return self.vertices[answer]

    def lift_refutation(self, proof: Refuted) -> Refuted:
        proof.vertices = self.vertices[proof.vertices].tolist()
        return proof

    def lower(self, answer: Array) -> Array | None:
        lowered = self._numbers[answer]
        return lowered if lowered.min() >= 0 else None
