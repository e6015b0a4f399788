"""Local search over the rows of gadgets, for graphs in which SAT hardly finds a 2-factor at all.

This is focused Metropolis search (Seitz, Alava and Orponen): each move is aimed at an open tip. At
the right temperature a random state freezes into a family of related 2-factors within a second. A
cost on cycles steers it towards those with few. When a family yields nothing new, the state is
melted and frozen again. The search never proves that there is no cycle.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hcp.hamiltonian.gadgets import Gadget
from hcp.hamiltonian.row_moves import (
    CYCLES,
    LINK,
    OPEN,
    OTHER,
    State,
    empty_state,
    set_row,
    try_link,
    try_row,
)
from hcp.hamiltonian.units import Units, units_of
from lpdp.instance import Array
from lpdp.intrinsics import stopped
from lpdp.jit import helper, inlined, kernel
from lpdp.limits import Limits
from reductions.hamiltonian_cycle import Piece

_COLDNESS = 4.2, 4.7  # 1 / temperature. Warmer states never freeze, and colder ones jam
_CYCLE_COST = 0.28, 0.48  # of a path's. At 1, opening a cycle would be free
_OWN_ROW = 0.4  # the share of moves that change the open tip's own unit, not a neighbour
_FREEZING = 30_000  # moves for each unit, within which a first 2-factor must appear
_STALE = 3000  # likewise, for a 2-factor that has not been seen before
_SEEN = 1 << 18

_FOUND, _PAUSED, _EXHAUSTED = range(3)
_DRAW, _LEFT, _FACTORS, _FROZEN = range(4)
_SLACKS = -np.log((np.arange(4096) + 0.5) / 4096)


class _Climate(NamedTuple):
    temperature: float
    cycle_cost: float
    own: float
    stale: int


class RowSearch:
    """Keeps its state, so it can take turns with other work."""

    def __init__(self, piece: Piece, gadgets: Sequence[Gadget], seed: int) -> None:
        self.piece, self.gadgets, self.rng = piece, gadgets, np.random.default_rng(seed)
        self.units = units_of(piece, gadgets)
        self.state = empty_state(self.units)
        self.seen = np.zeros(_SEEN, np.int64)
        self.progress = np.array([self.rng.integers(1 << 62), 0, 0, 0])
        self._melt()

    @property
    def factors(self) -> int:
        """How many different 2-factors have been met."""
        return int(self.progress[_FACTORS])

    def run(self, limits: Limits) -> Array | None:
        """The edges of a Hamiltonian cycle, or None once the limits are reached."""
        while True:
            status = _walk(
                self.units, self.state, self.climate, self.seen, self.progress, limits.flag
            )
            if status != _EXHAUSTED:
                return self._cycle() if status == _FOUND else None
            self._melt()

    def _melt(self) -> None:
        _set_rows(
            self.units, self.state, self.rng.integers(self.units.rows[:-1], self.units.rows[1:])
        )
        self.climate = _Climate(
            1 / self.rng.uniform(*_COLDNESS), self.rng.uniform(*_CYCLE_COST), _OWN_ROW, _STALE
        )
        self.progress[[_LEFT, _FROZEN]] = _FREEZING * len(self.state.row), 0

    def _cycle(self) -> Array:
        piece, links = self.piece, self.state.tips[:, LINK].astype(np.int64)
        tips = np.flatnonzero(links >= 0)
        chosen = piece.forced | np.isin(
            piece.edges @ [piece.n, 1], tips // 2 * piece.n + links[tips] // 2
        )
        for gadget, row in zip(self.gadgets, self.state.row - self.units.rows[:-1], strict=False):
            chosen[gadget.edges] = gadget.ways[row]
        return np.flatnonzero(chosen)


@kernel
def _set_rows(units: Units, state: State, rows: Array) -> None:
    for unit, row in enumerate(rows):
        set_row(units, state, unit, row)


@inlined
def _next(draw: int) -> int:
    return draw * 6364136223846793005 + 1442695040888963407


@inlined
def _pick(first: int, end: int, draw: int) -> int:
    """A number of the range, by the low 16 bits of `draw`."""
    return first + ((draw & 0xFFFF) * (end - first) >> 16)


@inlined
def _move(units: Units, state: State, climate: _Climate, one: int, two: int) -> None:
    """Try one move, made of two random words."""
    slack, row = climate.temperature * _SLACKS[one >> 20 & 4095], -1
    if state.counts[OPEN] == 0:  # a 2-factor of several cycles: break it anywhere
        unit, slack = (one >> 32 & 0xFFFFFFFF) * len(state.row) >> 32, math.inf
    else:
        tip = state.open[(one >> 32 & 0xFFFFFFFF) * state.counts[OPEN] >> 32]
        unit, first, end = (
            units.owner[tip],
            units.neighbours.start[tip],
            units.neighbours.start[tip + 1],
        )
        if first < end and (two >> 56 & 0xFF) >= climate.own * 256:
            far = units.neighbours.items[_pick(first, end, two >> 40)]
            if state.tips[far, OTHER] >= 0:
                return try_link(state, tip, far, climate.cycle_cost, slack)
            unit, offers = units.owner[far], units.offers
            row = offers.items[_pick(offers.start[far], offers.start[far + 1], two >> 24)]
    if row < 0:
        row = _pick(units.rows[unit], units.rows[unit + 1] - 1, two >> 24)
        row += state.row[unit] <= row < units.rows[unit + 1] - 1
    return try_row(units, state, unit, row, climate.cycle_cost, slack, two >> 12)


@helper
def _is_new(state: State, seen: Array) -> bool:
    digest = state.counts[CYCLES]
    for row in state.row:
        digest = _next(digest + row)
    new, seen[digest >> 40 & (_SEEN - 1)] = seen[digest >> 40 & (_SEEN - 1)] != digest, digest
    return new


@helper
def _steps(
    units: Units, state: State, climate: _Climate, seen: Array, progress: Array, flag: Array
) -> int:
    while progress[_LEFT] > 0:
        if stopped(flag):
            return _PAUSED
        one = _next(progress[_DRAW])
        progress[_DRAW] = _next(one)
        progress[_LEFT] -= 1
        _move(units, state, climate, one, progress[_DRAW])
        if state.counts[OPEN] == 0:
            if state.counts[CYCLES] == 1:
                return _FOUND
            new = _is_new(state, seen)
            if new or not progress[_FROZEN]:
                progress[_LEFT], progress[_FROZEN] = climate.stale * len(state.row), 1
                progress[_FACTORS] += new
    return _EXHAUSTED


@kernel
def _walk(
    units: Units, state: State, climate: _Climate, seen: Array, progress: Array, flag: Array
) -> int:
    return _steps(units, state, climate, seen, progress, flag)
