"""Numbers an instance's paths from 0, and finds the path behind any number.

All counting tables are kept. A row's ways are numbered through the pairs of rows that gave it, one
pair after another, and within a pair by quotient and remainder. Consecutive numbers then list the
paths, and uniform numbers give uniform paths. Many numbers go down the hierarchy together.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.threads import Memory, team
from lpdp.instance import Instance, Refuted
from lpdp.planning.planner import plan
from lpdp.solver import build_tables
from lpdp.tables import sweep
from lpdp.tables.building import Tables
from lpdp.tables.derivations import Wanted, copy_values, derive, keys_of
from lpdp.tables.hierarchy import constraints_of
from lpdp.tables.rows import blank_mates
from lpdp.tables.schedule import LEFT, SHARED, schedule_of
from lpdp.tables.values import (
    CAPPED_COUNT,
    COUNT,
    LOG_COUNT,
    LOG_UNIT,
    MODULUS_BITS,
    Values,
    from_residues,
    moduli_for,
)

MAX_BATCH = 1 << 14  # numbers at once
_SMALL_BITS = 47  # the counts of a batch's rows then add up within 64 bits
_FIRST_PAIRS, _MOST_PAIRS = 1 << 12, 1 << 17  # read at once; a listing needs only the first few


class _Places(NamedTuple):
    """Where a batch is in one table: for each path, its row, and its number among that row's."""

    rows: Array
    numbers: Array


class Numbering:
    """The paths of an undirected instance of two edges or more.

    Unless `exact`, only the first 2^61 paths have numbers, which takes one pass however many there
    are. Raises `Refuted` if there is none, and `TooWide` like `lpdp.solver.solve`.
    `held` is the bytes of the memory limit that are in use: before, and then with its own.

    >>> square = Instance.of(4, [(0, 1), (1, 2), (2, 3), (3, 0)], source=0, target=2)
    >>> paths = Numbering(square, Limits())
    >>> paths.count, sorted(paths.edges(np.arange(2), Limits()).astype(int).tolist())
    (2, [[0, 0, 1, 1], [1, 1, 0, 0]])
    """

    def __init__(
        self,
        instance: Instance,
        limits: Limits,
        max_seconds: float = math.inf,
        exact: bool = True,
        held: int = 0,
    ) -> None:
        if instance.directed or len(instance.edges) < 2:
            raise ValueError("only an undirected instance of two edges or more can be numbered")
        constraints = constraints_of(instance)._replace(counted=True)
        with team(limits) as threads:
            schedule = schedule_of(constraints, plan(constraints, threads, max_seconds))
            one, values = (0, Values(LOG_COUNT)) if exact else (1, Values(CAPPED_COUNT))
            tables = build_tables(constraints, schedule, one, values, threads, True, held)
            if tables.empty:
                raise Refuted("an exhaustive search found none", method="lpdp")
            self._tables, self._masks = tables, schedule.masks
            self._starts = np.append(0, tables.directory[:, sweep.COUNT].cumsum())
            first = self._values(tables, tables.memory)
            largest = np.maximum.reduceat(first, self._starts[:-1])
            self._bits = largest // LOG_UNIT + 1 if exact else np.frexp(largest)[1]
            self._moduli = moduli_for(int(largest.max())) if exact else []
            self._residues = [] if exact else [first]
            del first
            for modulus in self._moduli:
                values, held = Values(COUNT, modulus), tables.memory.used
                again = build_tables(constraints, schedule, 1, values, threads, True, held)
                self._residues.append(self._values(again, tables.memory))
                del again
        self.held = tables.memory.used
        self.count = int(self._counts(len(self._masks) - 1, np.zeros(1, np.int64))[0])

    def edges(self, numbers: Array, limits: Limits) -> Array:
        """For up to `MAX_BATCH` numbers below `count`, a mask of each one's edges."""
        if not (0 < len(numbers) <= MAX_BATCH and 0 <= numbers.min() <= numbers.max() < self.count):
            raise ValueError(f"give 1 to {MAX_BATCH} numbers below {self.count}")
        m = len(self._tables.leaves)
        used = np.empty((m, len(numbers)), np.bool_)
        waiting = [(2 * m - 2, _Places(np.zeros(len(numbers), np.int64), numbers))]
        while waiting:
            table, places = waiting.pop()
            if table < m:
                used[table] = places.rows == 0
            else:
                parts = zip(
                    self._tables.joins[table - m, :SHARED].tolist(),
                    self._split(table, places, limits),
                    strict=True,
                )
                waiting += parts
        return used.T

    def _values(self, tables: Tables, memory: Memory) -> Array:
        """Every pass makes the same rows in the same order."""
        values = memory.words(int(tables.directory[:, sweep.COUNT].sum()))
        copy_values(tables.directory, values)
        return values

    def _counts(self, table: int, rows: Array) -> Array:
        """In 64 bits where the table's are all small, and else as Python's integers."""
        at, bits = self._starts[table] + rows, int(self._bits[table])
        if bits <= _SMALL_BITS or not self._moduli:
            return self._residues[0][at]
        moduli = self._moduli[: bits // (MODULUS_BITS - 1) + 1]
        at, inverse = np.unique(at, return_inverse=True)
        residues = (values[at].astype(object) for values in self._residues[: len(moduli)])
        return from_residues(residues, moduli)[inverse]

    def _split(self, table: int, places: _Places, limits: Limits) -> tuple[_Places, _Places]:
        """The places in the two tables that were joined."""
        directory, join = (
            self._tables.directory,
            self._tables.joins[table - len(self._tables.leaves)],
        )
        kind = np.int64 if self._bits[table] <= _SMALL_BITS else object
        wanted, goals = self._wanted(table, join, places.rows)
        numbers, unplaced = places.numbers.astype(kind), np.arange(len(goals))
        pairs, sizes = np.empty((len(goals), 2), np.int64), np.empty(len(goals), kind)
        at, room, mates = 0, _FIRST_PAIRS, blank_mates()
        while len(unplaced):
            limits.check()
            assert at < directory[join[LEFT], sweep.COUNT], "a row counts more ways than it has"
            found, at = derive(join, directory, wanted, at, room, mates, limits.flag)
            found, room = found[found[:, 0].argsort(kind="stable")], min(4 * room, _MOST_PAIRS)
            left, right = (self._counts(join[i], found[:, 1 + i]).astype(kind) for i in range(2))
            before = np.concatenate((np.zeros(1, kind), (left * right).cumsum()))
            first, end = (before[found[:, 0].searchsorted(goals[unplaced] + i)] for i in range(2))
            positions = first + numbers[unplaced]
            here = positions < end
            numbers[unplaced] = positions - end
            chosen, placed = before.searchsorted(positions[here], "right") - 1, unplaced[here]
            pairs[placed], sizes[placed] = found[chosen, 1:], right[chosen]
            numbers[placed], unplaced = positions[here] - before[chosen], unplaced[~here]
        return _Places(pairs[:, 0], numbers // sizes), _Places(pairs[:, 1], numbers % sizes)

    def _wanted(self, table: int, join: Array, rows: Array) -> tuple[Wanted, Array]:
        """The distinct ones of these rows, and each row's position among them."""
        distinct, inverse = np.unique(rows, return_inverse=True)
        patterns, pairings = keys_of(self._tables.directory, table, distinct)
        order, own = np.lexsort((pairings, patterns)), self._masks[join[LEFT]] & ~join[SHARED]
        lefts = np.sort(patterns & (own | own << 32))
        return Wanted(patterns[order], pairings[order], lefts), order.argsort()[inverse]
