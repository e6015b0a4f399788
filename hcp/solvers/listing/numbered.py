"""Numbers the Hamiltonian cycles of a narrow graph, so that any can be found from its number.

The graph splits into pieces whose cycles combine freely, so a number has one digit for each piece.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hcp.solvers.hamiltonian.methods import Cycle, quick_core_seconds
from hcp.solvers.hamiltonian.pieces import Plan, find_cycle
from hcp.solvers.listing import tuning
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits, TooWide
from lpdp.numbering import MAX_BATCH, Numbering
from reductions.cycles import OpenCycle
from reductions.problems.pieces import Piece


class EdgeMasks(NamedTuple):
    """A batch of cycles, and the method that found them."""

    method: str
    used: Array  # for each cycle, a mask of its edges


class NumberedCycles:
    """Gives each Hamiltonian cycle a number below `count`.

    If `twice` is set, each cycle has two numbers, one for each direction; that happens only where
    no edge is forced. Unless `exact`, a piece's cycles after the first 2^61 get no number. Raises
    `Refuted` if there is no cycle, and `TooWide` if a piece is expected to take over `max_seconds`.
    """

    def __init__(
        self, whole: Piece, limits: Limits, exact: bool, max_seconds: float = math.inf
    ) -> None:
        self._pieces: list[tuple[Numbering, Array]] = []  # with the origin of each edge
        self._edges, self.twice, held = len(whole.edges), False, 0

        def number(piece: Piece, limits: Limits, seconds: float = max_seconds) -> Cycle:
            nonlocal held
            opened = OpenCycle(piece.as_problem())
            paths = Numbering(opened.problem, limits, seconds, exact, held)
            held, self.twice = paths.held, opened.copies > 1
            self._pieces.append((paths, piece.origins[opened.edge_of]))
            return Cycle(opened.cut, "lpdp")

        def quickly(piece: Piece, limits: Limits) -> Cycle | None:
            with suppress(TooWide):
                return number(piece, limits, min(max_seconds, quick_core_seconds(piece)))
            return None

        self._shared = find_cycle(whole, Plan(number, quickly), limits)
        self.count = math.prod(paths.count for paths, _ in self._pieces)
        edges = min(tuning.BATCH_EDGES, (limits.memory - held) // tuning.EDGE_BYTES)
        self.batch = max(1, min(MAX_BATCH, edges // self._edges))

    def find(self, numbers: Sequence[int], limits: Limits) -> EdgeMasks:
        """Return the cycles with these numbers, of which there may be at most `batch`."""
        used = np.zeros((len(numbers), self._edges + 1), np.bool_)  # the last takes the origin -1
        used[:, self._shared.edges] = True
        rest = np.array(numbers, object)
        for paths, origins in self._pieces:
            cycles, edges = np.nonzero(paths.edges(rest % paths.count, limits))
            used[cycles, origins[edges]] = True
            rest //= paths.count
        return EdgeMasks(self._shared.method, used[:, :-1])

    def in_turn(self, limits: Limits) -> Iterator[EdgeMasks]:
        """Yield the cycle of every number, in batches that start small and grow."""
        first, size = 0, tuning.FIRST_BATCH
        while first < self.count:
            end = min(self.count, first + min(size, self.batch))
            yield self.find(range(first, end), limits)
            first, size = end, min(4 * size, self.batch)
