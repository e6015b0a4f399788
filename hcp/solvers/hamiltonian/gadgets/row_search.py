"""Local search over the rows of gadgets, for graphs in which SAT hardly finds a 2-factor at all.

This is focused Metropolis search (Seitz, Alava and Orponen): each move is aimed at an open tip. At
the right temperature a random state freezes into a family of related 2-factors within a second.
That temperature is found by feedback, as the one that keeps a set share of the tips open. A cost on
cycles steers the search towards 2-factors with few. When a family yields nothing new, the state is
warmed a little, and freezes into another. Those with an odd number of cycles are kept, and nudged
again and again. Where the tables have symmetries, their quotients are searched in turns with the
whole. The search never proves that there is no cycle.
"""

from __future__ import annotations

import heapq
import math
import threading
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.gadgets.finding import Gadget
from hcp.solvers.hamiltonian.gadgets.quotients import Quotient, by_identity, quotients
from hcp.solvers.hamiltonian.gadgets.row_moves import (
    CYCLES,
    LINK,
    OPEN,
    OTHER,
    WALKED,
    State,
    empty_state,
    set_row,
    try_link,
    try_row,
)
from hcp.solvers.hamiltonian.gadgets.units import Units, units_of
from hcp.solvers.scheduler import Scheduler
from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, Ints
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, inlined, kernel, lean_kernel
from lpdp.base.limits import Limits
from lpdp.base.random import below, next_word
from lpdp.base.union_find import components
from lpdp.base.work import spend
from reductions.problems.pieces import Piece

_SEEN = 1 << 18
_TIP_TICKS, _STEP_TICKS = 45, 4  # the work for each tip of an average row, and for each step
_FACTOR_SECONDS = 5e-5, 3e-8  # that of noting a new 2-factor: in itself, and for each tip

_DRAW, _MOVES, _OPEN = range(3)  # a walk's random word, its moves, and its open tips summed

#: Metropolis accepts a rise of the temperature times an exponential variate: here, 4096 quantiles.
_EXPONENTIAL = -np.log((np.arange(4096) + 0.5) / 4096)
#: A move's random choices, as (lowest bit, bits). The first word's high half picks the tip.
_SLACK = 20, 12  # of the first word
_KIND, _NEIGHBOUR, _ROW, _LINKS = (56, 8), (40, 16), (24, 16), 12  # of the second


class _Settings(NamedTuple):
    temperature: float
    cycle_cost: float
    until: int  # the count of moves at which to stop
    until_frozen: bool  # stop at any 2-factor, and not only at a new one


class RowSearch:
    """Keeps its state, so it can take turns with other work. Each thread has walks of its own.

    They share the quotients, the temperatures, and the 2-factors that have been met.
    """

    def __init__(self, piece: Piece, gadgets: Sequence[Gadget], limits: Limits) -> None:
        self.piece, self.gadgets, self.units = piece, gadgets, units_of(piece, gadgets)
        self._seed, folds = limits.seed, islice(quotients(self.units, limits), tuning.MAX_QUOTIENTS)
        self.plain, self.symmetric = (
            _Space(by_identity(self.units), self.units),
            [_Space(fold, self.units) for fold in folds],
        )
        self._threads: dict[int, Scheduler[_Walk]] = {}

    @property
    def factors(self) -> int:
        """How many different 2-factors have been met."""
        return sum(space.factors for space in (self.plain, *self.symmetric))

    @property
    def promise(self) -> float:
        """A measure of the 2-factors that have been met, in which those of many cycles vanish."""
        return sum(space.promise for space in (self.plain, *self.symmetric))

    def run(self, thread: int, limits: Limits) -> Array | None:
        """The edges of a Hamiltonian cycle, or None once the limits are reached."""
        if thread not in self._threads:
            rng = np.random.default_rng([self._seed, thread])
            spaces = (*self.symmetric, self.plain)
            walks = [_Walk(space, again, rng) for space in spaces for again in (False, True)]
            self._threads[thread] = Scheduler(dict.fromkeys(walks, 1.0))
        turns = self._threads[thread]
        while not limits.expired():
            for walk in turns.shares:  # a quotient without near misses falls behind
                turns.shares[walk] = (walk.space.promise + tuning.TRUST) * tuning.AGAIN**walk.again
            walk = turns.next([walk for walk in turns.shares if walk.again and not walk.space.odd])
            moves = walk.moves
            if walk.advance(limits) and (cycle := self._cycle(walk)) is not None:
                return cycle
            turns.charge(walk, walk.moves - moves)
        return None

    def _cycle(self, walk: _Walk) -> Array | None:
        """The walk's cycle unfolded, unless that gives several."""
        piece, state = self.piece, walk.state
        rows, links = walk.quotient.unfolded(self.units, state.row, state.tips[:, LINK])
        keys = np.concatenate((links, links[:, ::-1])) // 2 @ [piece.n, 1]
        chosen = piece.forced | np.isin(piece.edges @ [piece.n, 1], keys)
        for gadget, row in zip(self.gadgets, rows - self.units.rows[:-1], strict=False):
            chosen[gadget.edges] = gadget.ways[row]
        several = components(piece.n, piece.edges[chosen])[0] > 1
        return None if several else np.flatnonzero(chosen)


class _Kept(NamedTuple):
    rank: float
    age: int
    recalls: int
    state: State


class _Space:
    """A quotient, and what all walks on it have learnt."""

    def __init__(self, quotient: Quotient, whole: Units) -> None:
        self._whole = whole
        self.quotient, self.seen, self.factors = quotient, np.zeros(_SEEN, np.int64), 0
        self.coldness, self._samples = tuning.FIRST_COLDNESS, 0  # 1 / temperature
        self.promise = 0.0  # the 2-factors not met by going again, where more cycles count less
        self.odd: list[_Kept] = []  # a heap
        self._lock = threading.Lock()

    def remember(self, state: State, again: bool) -> bool:
        """Count a new 2-factor. Most moves keep the parity of the cycles, so an odd one is kept."""
        spend(_FACTOR_SECONDS[0] + _FACTOR_SECONDS[1] * len(state.tips))
        cycles = int(state.counts[CYCLES])
        if len(self.quotient.rows) > 1:
            cycles = self.quotient.cycles(self._whole, state.row, state.tips[:, LINK])
        with self._lock:
            self.factors += 1
            self.promise += 0 if again else tuning.NEAR_MISS ** (cycles - 1)
            if cycles % 2 and len(self.odd) < tuning.KEPT_FACTORS:
                heapq.heappush(
                    self.odd, _Kept(cycles, -self.factors, 0, State(*map(np.copy, state)))
                )
        return cycles % 2 == 1

    def recall(self) -> State | None:
        """The kept 2-factor with the fewest cycles, where each recall counts as more of them."""
        with self._lock:
            if not self.odd:
                return None
            rank, age, recalls, state = heapq.heappop(self.odd)
            if recalls + 1 < tuning.RECALLS:
                heapq.heappush(self.odd, _Kept(rank + tuning.RECALL, age, recalls + 1, state))
        return State(*map(np.copy, state))

    def observe(self, open_share: float) -> None:
        """Steer the temperature to the wanted share, by ever smaller steps (Robbins and Monro)."""
        self._samples += 1
        error = min(max(math.log(open_share / tuning.OPEN_SHARE), -1), 1)
        step = math.exp(error * max(tuning.GAIN[0] / self._samples, tuning.GAIN[1]))
        self.coldness = max(self.coldness * step, tuning.LEAST_COLDNESS)


class _Walk:
    """One thread's search on one quotient, in spells of a set number of moves for each unit.

    One that goes `again` starts from odd 2-factors that have been met, and soon gives each up.
    """

    def __init__(self, space: _Space, again: bool, rng: np.random.Generator) -> None:
        self.space, self.quotient, self.again, self.rng = space, space.quotient, again, rng
        self.state = empty_state(space.quotient.units)
        self.progress = np.array([rng.integers(1 << 62), 0, 0])
        self._idle, self._frozen, self._gained = 0, False, False
        self._melt()

    @property
    def moves(self) -> int:
        return int(self.progress[_MOVES])

    def advance(self, limits: Limits) -> bool:
        """Go on for one spell. True if a new single cycle cuts it short."""
        if self.again and (self._idle >= tuning.STALE or self.moves == 0):
            self.state = self.space.recall() or self.state
            return self._warm(tuning.NUDGE_MOVES, limits)
        stale = self._frozen and self._idle >= tuning.STALE
        if stale and self._gained:
            return self._warm(tuning.WARM_MOVES, limits)
        if stale or self._idle >= tuning.FREEZING:
            self._melt()
        self._idle, self.progress[_OPEN], moves = self._idle + 1, 0, self.moves
        found = self._spell(tuning.SPELL, 1, limits)
        if not (self.again or self._frozen or limits.expired()) and self._idle > 1:
            self.space.observe(self.progress[_OPEN] / (self.moves - moves) / len(self.state.row))
        return found

    def _warm(self, moves: tuple[int, int], limits: Limits) -> bool:
        self._begin()
        return self._spell(int(math.exp(self.rng.uniform(*np.log(moves)))), tuning.WARMTH, limits)

    def _spell(self, moves: int, warmth: float, limits: Limits) -> bool:
        space, state, until = self.space, self.state, self.moves + moves * len(self.state.row)
        settings = _Settings(warmth / space.coldness, self._cycle_cost, until, not self._frozen)
        while self.moves < until and not limits.expired():
            new = _walk(
                self.quotient.units, state, settings, space.seen, self.progress, limits.flag
            )
            if warmth == 1 and state.counts[OPEN] == 0:
                self._frozen = True
            settings = settings._replace(until_frozen=False)
            if new:
                if space.remember(state, self.again) or not self.again:
                    self._idle, self._gained = 0, True
                if state.counts[CYCLES] == 1:
                    return True
        return False

    def _melt(self) -> None:
        units = self.quotient.units
        _set_rows(units, self.state, self.rng.integers(units.rows[:-1], units.rows[1:]))
        self._begin()

    def _begin(self) -> None:
        self._cycle_cost = self.rng.uniform(*tuning.CYCLE_COST)
        self._idle, self._frozen, self._gained = 0, False, False


@kernel
def _set_rows(units: Units, state: State, rows: Ints) -> None:
    for unit, row in enumerate(rows):
        set_row(units, state, unit, row)


@inlined
def _field(word: int, field: tuple[int, int]) -> int:
    """Some bits of a random word, as its high ones."""
    return (word >> field[0]) << (64 - field[1])


@inlined
def _pick(lists: Adjacency, at: int, draw: int) -> int:
    return lists.neighbours[lists.start[at] + below(draw, lists.start[at + 1] - lists.start[at])]


@inlined
def _move(units: Units, state: State, settings: _Settings, one: int, two: int) -> None:
    """Try one move, made of two random words."""
    slack = settings.temperature * _EXPONENTIAL[below(_field(one, _SLACK), len(_EXPONENTIAL))]
    row = -1
    if state.counts[OPEN] == 0:  # a 2-factor of several cycles: break it anywhere
        unit, slack = below(one, len(state.row)), math.inf
    else:
        tip = state.open[below(one, state.counts[OPEN])]
        unit, linked = units.owner[tip], units.links.start[tip] < units.links.start[tip + 1]
        if linked and below(_field(two, _KIND), 256) >= tuning.OWN_ROW * 256:
            far = _pick(units.links, tip, _field(two, _NEIGHBOUR))
            if state.tips[far, OTHER] >= 0:
                return try_link(state, tip, far, settings.cycle_cost, slack)
            unit, row = units.owner[far], _pick(units.offers, far, _field(two, _ROW))
    if row < 0:
        first, last = units.rows[unit], units.rows[unit + 1] - 1
        row = first + below(_field(two, _ROW), last - first)
        row += state.row[unit] <= row < last
    return try_row(units, state, unit, row, settings.cycle_cost, slack, two >> _LINKS)


@helper
def _is_new(state: State, seen: Array) -> bool:
    digest = state.counts[CYCLES]
    for row in state.row:
        digest = next_word(digest + row)
    if state.counts[CYCLES] == 1:  # with other links, the same rows may unfold differently
        for tip in range(len(state.tips)):
            digest = next_word(digest + state.tips[tip, LINK])
    new, seen[digest >> 40 & (_SEEN - 1)] = seen[digest >> 40 & (_SEEN - 1)] != digest, digest
    return new


@lean_kernel
def _walk(
    units: Units, state: State, settings: _Settings, seen: Ints, progress: Ints, flag: Ints
) -> bool:
    """True at a new 2-factor."""
    ticks = _TIP_TICKS * len(units.tips.neighbours) // units.rows[-1]
    while progress[_MOVES] < settings.until and not stopped(
        flag, ticks + _STEP_TICKS * state.counts[WALKED]
    ):
        state.counts[WALKED] = 0
        one = next_word(progress[_DRAW])
        progress[_DRAW] = next_word(one)
        _move(units, state, settings, one, progress[_DRAW])
        progress[_MOVES] += 1
        progress[_OPEN] += state.counts[OPEN]
        if state.counts[OPEN] == 0:
            new = _is_new(state, seen)
            state.counts[WALKED] += len(state.row)
            if new or settings.until_frozen:
                return new
    return False
