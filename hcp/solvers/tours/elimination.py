"""Finds edges that are in no shortest tour, by local exchanges alone, without any bound.

Suppose that a shortest tour has the edge. Ask for one of its further edges, at a vertex nearby: for
most answers, an exchange of two or three known edges would shorten the tour. Ask on after the
others. If every line of answers ends so, the edge can go. (Hougardy and Schroeder; as a game, Cook,
Helsgaun, Hougardy and Schroeder.)

What is known is a *sketch*: some vertices in the order of the tour, each followed by a known edge
or by a gap. Its row holds twice each vertex, plus 1 before a known edge, and last its size.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.tours import proof_tuning as tuning
from hcp.solvers.tours.distances import MISSING, Distances, distance
from hcp.solvers.tours.symmetric import SymmetricTsp
from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable, Mask
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, inlined, kernel
from lpdp.base.random import draw, uniform

_LONGEST = 24  # vertices in a sketch
_SIZE = _LONGEST


class _Game(NamedTuple):
    d: Distances
    partners: IntTable  # the fixed edges, which no exchange may take
    lists: Adjacency
    alive: Mask  # by edge
    sketches: IntTable  # a stack
    halves: IntTable  # sketches in which a new vertex has one of its two edges
    near: Ints  # the vertices to ask about
    keys: Ints
    slacks: Ints  # by place
    held: Ints  # by place: the weight of the edge after it, if that can be exchanged
    work: Ints  # the effort that is left


def eliminate(
    problem: SymmetricTsp,
    edges: Array,
    alive: Array,
    tried: Array,
    effort: int,
    random: np.random.Generator,
    flag: Array,
) -> int:
    """Try the edges with the indices `tried`, and clear `alive` for those that can go.

    Every shortest tour must lie within the edges that are alive. Each gets up to `effort`, counted
    in the sketches' vertices. Returns the number that were tried before the flag was raised.
    """
    kept = np.flatnonzero(alive)
    kept = kept[np.argsort(problem.weights(edges[kept]))]
    lists = adjacency(problem.n, edges[kept])
    room = 2 * _LONGEST * tuning.MOST_ANSWERS
    sketches, halves = np.empty((2, room, _LONGEST + 1), np.int64)
    near, keys = np.empty((2, tuning.ASKED), np.int64)
    slacks, held = np.empty((2, _LONGEST), np.int64)
    state = alive, sketches, halves, near, keys, slacks, held, np.zeros(1, np.int64)
    game = _Game(
        problem.distances, problem.partners, lists._replace(edges=kept[lists.edges]), *state
    )
    return _eliminate(game, edges, tried, effort, random.integers(1 << 62, size=1), flag)


@inlined
def _find_slacks(game: _Game, row: Array) -> None:
    """Prepare for an edge from the sketch's last vertex a to some b, which comes before its first.

    An exchange that takes the edge puts one from b to a place x. It shortens the tour if that is
    longer than ab by less than `slacks[x]`.
    """
    m, last, slacks, held = game.d, row[_SIZE] - 1, game.slacks, game.held
    a = row[last] >> 1
    for j in range(last):
        u, v = row[j] >> 1, row[j + 1] >> 1
        free = row[j] & 1 and game.partners[u, 0] != v and game.partners[u, 1] != v
        held[j], slacks[j + 1] = distance(m, u, v) if free else -1 - 4 * MISSING, -4 * MISSING
    slacks[0] = -4 * MISSING
    for j in range(last):
        if held[j] < -MISSING:
            continue
        c, d = row[j] >> 1, row[j + 1] >> 1
        by_c, by_d = held[j] - distance(m, a, c), held[j] - distance(m, a, d)
        slacks[j + 1] = max(slacks[j + 1], by_c)
        for k in range(j + 1, last):
            if held[k] >= -MISSING:
                e, f = row[k] >> 1, row[k + 1] >> 1
                cf, df = held[k] - distance(m, c, f), held[k] - distance(m, d, f)
                slacks[k] = max(slacks[k], by_d + cf, by_c + df)
                slacks[j + 1] = max(slacks[j + 1], held[j] - distance(m, a, e) + cf)
                slacks[k + 1] = max(slacks[k + 1], by_d + held[k] - distance(m, c, e))


@inlined
def _improvable(game: _Game, row: Array, b: int) -> bool:
    a = row[row[_SIZE] - 1] >> 1
    if game.partners[a, 0] == b or game.partners[a, 1] == b:
        return False
    ab = distance(game.d, a, b)
    for x in range(row[_SIZE]):
        if row[x] >> 1 != b and distance(game.d, b, row[x] >> 1) - ab < game.slacks[x]:
            return True
    return False


@inlined
def _place_of(row: Array, v: int) -> int:
    for i in range(row[_SIZE]):
        if row[i] >> 1 == v:
            return i
    return -1


@inlined
def _turn(row: Array, out: Array, first: int, backwards: bool) -> None:
    """Copy a sketch so that it starts at a place, and runs either way from there."""
    size = out[_SIZE] = row[_SIZE]
    for i in range(size):
        onward = first + (-1 if backwards else 1)
        onward = onward + size if onward < 0 else onward - size * (onward == size)
        out[i], first = row[first] & ~1 | row[onward if backwards else first] & 1, onward


@helper
def _answers(
    game: _Game, sketch: Array, place: int, backwards: bool, out: Array, at: int, most: int
) -> int:
    """Write the sketches that an edge into the gap after a place, or before it, leaves standing.

    They go to `out` from `at` on, each starting with the edge's far end. Returns where they end,
    which is beyond `most` if there are too many.
    """
    lists, u, size, row, gaps = game.lists, sketch[place] >> 1, sketch[_SIZE], game.halves[-1], 0
    _turn(sketch, row, (place + (size - 1 if backwards else 1)) % size, backwards)
    _find_slacks(game, row)
    for i in range(size):
        gaps += 1 - (row[i] & 1)
    game.work[0] -= size
    for i in range(lists.start[u], lists.start[u + 1]):
        v = lists.neighbours[i]
        if not game.alive[lists.edges[i]] or _improvable(game, row, v):
            continue
        found = _place_of(row, v)
        if found > 0 or (found == 0 and gaps == 1 and size < game.d.n):
            continue
        if at == most:
            return most + 1
        new, added = out[at], int(found < 0)
        new[0], new[_SIZE], at = 2 * v, size + added, at + 1
        for j in range(size):
            new[j + added] = row[j] | (j == size - 1)
    return at


@helper
def _ask(game: _Game, row: Array, v: int, at: int, most: int) -> int:
    """Like `_answers`, onto the stack, for one more edge of a vertex, or both if it is new."""
    size, place, alone = row[_SIZE], _place_of(row, v), game.halves[0]
    if place >= 0:
        if row[place] & row[place - 1 if place else size - 1] & 1:
            return most + 1
        return _answers(game, row, place, row[place] & 1 == 1, game.sketches, at, most)
    for gap in range(size):
        if row[gap] & 1:
            continue
        _turn(row, alone, (gap + 1) % size, False)
        alone[size], alone[_SIZE], room = 2 * v, size + 1, len(game.halves) - 2
        end = _answers(game, alone, size, False, game.halves, 1, room)
        for i in range(1, end):
            half = game.halves[i]
            if end <= room:
                at = _answers(game, half, half[_SIZE] - 1, True, game.sketches, at, most)
            if at > most or end > room:
                return most + 1
    return at


@helper
def _refuted(game: _Game, a: int, b: int, asked: int) -> bool:
    """Whether the edge (a, b) is shown to be in no shortest tour.

    Each sketch is asked about the vertex that leaves the fewest answers standing.
    """
    sketches, row, height = game.sketches, game.sketches[-1], 1
    sketches[0, 0], sketches[0, 1], sketches[0, _SIZE] = 2 * a + 1, 2 * b, 2
    while height:
        height -= 1
        _turn(sketches[height], row, 0, False)
        best, fewest = -1, tuning.MOST_ANSWERS
        if row[_SIZE] + 3 > _LONGEST or game.work[0] < 0 or height + fewest + 3 > len(sketches):
            return False
        for known in range(2):  # questions about the sketch's own vertices are the cheaper
            for v in game.near[:asked]:
                if fewest and v >= 0 and (_place_of(row, v) < 0) == known:
                    count = _ask(game, row, v, height, height + fewest - 1) - height
                    best, fewest = (v, count) if count < fewest else (best, fewest)
        if best < 0:
            return False
        end = _ask(game, row, best, height, height + fewest) if fewest else height
        for i in range(fewest // 2):  # short edges are the likeliest to stand, so they go first
            for j in range(_LONGEST + 1):
                one, other = sketches[height + i], sketches[end - 1 - i]
                one[j], other[j] = other[j], one[j]
        height = end
    return True


@helper
def _choose_near(game: _Game, a: int, b: int, pull: float) -> None:
    """The ends, and their neighbours that lie most nearly between them or, by `pull`, near one."""
    lists, near, keys = game.lists, game.near, game.keys
    for i in range(len(near)):
        near[i], keys[i] = -1, MISSING
    near[0], near[1] = a, b
    for end in (a, b):
        for u in lists.neighbours[lists.start[end] : lists.start[end + 1]]:
            few = lists.start[end + 1] - lists.start[end] < len(near)
            for j in range(lists.start[u] - 1, lists.start[u + 1] if few else lists.start[u]):
                v = u if j < lists.start[u] else lists.neighbours[j]
                if v in (a, b):
                    continue
                one, other = distance(game.d, a, v), distance(game.d, b, v)
                key = one + other + int(pull * min(one, other))
                for i in range(2, len(near)):
                    if near[i] == v:
                        break
                    if key < keys[i]:
                        near[i], keys[i], v, key = v, key, near[i], keys[i]


@kernel
def _eliminate(
    game: _Game, edges: IntTable, tried: Ints, effort: int, state: Ints, flag: Ints
) -> int:
    game.work[0] = effort
    for i in range(len(tried)):
        if stopped(flag, 6000 + 50 * (effort - game.work[0])):
            return i
        a, b, game.work[0] = edges[tried[i], 0], edges[tried[i], 1], effort
        _choose_near(game, a, b, tuning.PULL * uniform(state) ** 2 - 0.3)
        game.alive[tried[i]] &= not _refuted(
            game, a, b, len(game.near) - draw(state, len(game.near) - 4)
        )
    return len(tried)
