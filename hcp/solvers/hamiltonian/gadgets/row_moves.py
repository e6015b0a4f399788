"""The state of a search over rows, and its two moves.

Every unit has a row, and some tips are linked, so the piece is covered by paths and cycles. The
energy is the number of paths, plus a fraction for each cycle.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.hamiltonian.gadgets.units import Units
from lpdp.base.arrays import Int32s, Int32Table, Ints
from lpdp.base.jit import inlined

#: A tip's columns: the other end of its path within the unit, or -1 if its row is not chosen; the
#: tip that it is linked to, or -1; whether it lies on a cycle; its place in the list of open tips.
OTHER, LINK, CLOSED, PLACE = range(4)
OPEN, CYCLES, WALKED = range(3)  # the counts; the last is of steps along paths and cycles


class State(NamedTuple):
    row: Ints  # of each unit
    tips: Int32Table
    open: Int32s  # the tips of chosen rows that have no link
    counts: Ints
    saved: Int32s  # scratch: links to restore


def empty_state(units: Units) -> State:
    tips = np.full((len(units.owner), 4), -1, np.int32)
    tips[:, CLOSED] = 0
    lists = (np.empty(len(tips), np.int32) for _ in range(2))
    return State(np.full(len(units.rows) - 1, -1), tips, next(lists), np.zeros(3, np.int64), *lists)


@inlined
def _list(state: State, tip: int) -> None:
    state.tips[tip, PLACE], state.open[state.counts[OPEN]] = state.counts[OPEN], tip
    state.counts[OPEN] += 1


@inlined
def _unlist(state: State, tip: int) -> None:
    state.counts[OPEN] -= 1
    last, place = state.open[state.counts[OPEN]], state.tips[tip, PLACE]
    state.open[place], state.tips[last, PLACE] = last, place


@inlined
def _mark(state: State, first: int, closed: int) -> None:
    tips, tip = state.tips, first
    while tips[tip, CLOSED] != closed:
        tips[tip, CLOSED] = tips[tips[tip, OTHER], CLOSED] = closed
        tip = tips[tips[tip, OTHER], LINK]
        state.counts[WALKED] += 1
    state.counts[CYCLES] += 2 * closed - 1


@inlined
def _unlink(state: State, tip: int) -> None:
    far = state.tips[tip, LINK]
    if far >= 0:
        if state.tips[tip, CLOSED]:
            _mark(state, tip, 0)
        state.tips[tip, LINK] = state.tips[far, LINK] = -1
        _list(state, tip)
        _list(state, far)


@inlined
def _link(state: State, tip: int, far: int) -> None:
    tips = state.tips
    if far >= 0 and tips[tip, LINK] < 0:
        tips[tip, LINK], tips[far, LINK] = far, tip
        _unlist(state, tip)
        _unlist(state, far)
        at, steps = tips[tips[tip, OTHER], LINK], 0
        while at >= 0 and at != tip:
            at, steps = tips[tips[at, OTHER], LINK], steps + 1
        state.counts[WALKED] += steps
        if at == tip:
            _mark(state, tip, 1)


@inlined
def set_row(units: Units, state: State, unit: int, row: int) -> None:
    """Choose a row, with none of its tips linked."""
    start, items, old = units.tips.start, units.tips.neighbours, state.row[unit]
    if old >= 0:
        for i in range(start[old], start[old + 1]):
            _unlink(state, items[i])
        for i in range(start[old], start[old + 1]):
            _unlist(state, items[i])
            state.tips[items[i], OTHER] = -1
    state.row[unit] = row
    for i in range(start[row], start[row + 1]):
        state.tips[items[i], OTHER] = items[i ^ 1]
        _list(state, items[i])


@inlined
def _energy(state: State, cycle_cost: float) -> float:
    return 0.5 * state.counts[OPEN] + cycle_cost * state.counts[CYCLES]


@inlined
def _partner(units: Units, state: State, tip: int, draw: int) -> int:
    """A random neighbour in another unit that is open, or linked to this tip's unit; or -1."""
    first, end, unit = (
        units.links.start[tip],
        units.links.start[tip + 1],
        units.owner[tip],
    )
    at = first + ((draw & 0xFF) * (end - first) >> 8)
    for _ in range(first, end):
        far = units.links.neighbours[at]
        if state.tips[far, OTHER] >= 0 and units.owner[far] != unit:
            link = state.tips[far, LINK]
            if link < 0 or units.owner[link] == unit:
                return far
        at = at + 1 if at + 1 < end else first
    return -1


@inlined
def try_row(
    units: Units, state: State, unit: int, row: int, cycle_cost: float, slack: float, draw: int
) -> None:
    """Change a unit's row and link what can be, unless the energy rises by over `slack`."""
    start, items, old = units.tips.start, units.tips.neighbours, state.row[unit]
    least = 0.0  # most moves are turned down by this bound, before anything is changed
    for i in range(start[old], start[old + 1]):
        far = state.saved[i - start[old]] = state.tips[items[i], LINK]
        least += (far >= 0) - 0.5 - 0.5 * cycle_cost * state.tips[items[i], CLOSED]
    for i in range(start[row], start[row + 1]):
        least += 0.5 - (_partner(units, state, items[i], 0) >= 0)
    if least > slack:
        return
    before = _energy(state, cycle_cost)
    set_row(units, state, unit, row)
    for i in range(start[row], start[row + 1]):
        far = _partner(units, state, items[i], draw >> (i & 7))
        if far >= 0 and state.tips[far, LINK] < 0:
            _link(state, items[i], far)
    if _energy(state, cycle_cost) > before + slack:
        set_row(units, state, unit, old)
        for i in range(start[old], start[old + 1]):
            _link(state, items[i], state.saved[i - start[old]])


@inlined
def try_link(state: State, tip: int, far: int, cycle_cost: float, slack: float) -> None:
    """Link an open tip to another, which drops its own link, unless the energy rises too much."""
    before, dropped = _energy(state, cycle_cost), state.tips[far, LINK]
    _unlink(state, far)
    _link(state, tip, far)
    if _energy(state, cycle_cost) > before + slack:
        _unlink(state, tip)
        _link(state, far, dropped)
