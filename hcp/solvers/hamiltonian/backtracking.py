"""Backtracking over several paths at once, for small pieces (after Kocay's multi-path method).

It settles most sparse graphs of up to a few hundred vertices before the core has planned its
tables, and takes a small part of their time to compile. It starts again with more effort and other
guesses, since its time has a heavy tail. A run that is exhausted proves that there is no cycle.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.hamiltonian import tuning
from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable
from lpdp.base.jit import inlined, lean_kernel
from lpdp.base.random import draw
from lpdp.base.traversals import edges_along, walk
from lpdp.base.work import spend
from lpdp.instance import Refuted
from reductions.problems.pieces import Piece

METHOD = "backtracking"

NO, YES, OPEN = range(3)
#: Columns of the trail. Row k has join k: its edge, and the far ends of the two paths. Row d also
#: has branch d: its vertex, a place in that one's list, the places left, and the joins before.
TAIL, HEAD, FIRST, LAST, VERTEX, PLACE, LEFT, JOINS = range(8)
RANDOM, LOOKS, WAITING, MADE = range(4)  # the places in `_Paths.state`


class _Paths(NamedTuple):
    lacks: Ints  # how many edges each vertex still needs
    far: Ints  # for each end of a path, its other end
    queued: Ints  # whether a vertex is in `changed`
    changed: Ints  # a stack of the vertices to be looked at
    state: Ints  # a random word, the entries of lists looked at, the stack's size, and the joins
    trail: IntTable


def backtrack(piece: Piece, most_looks: int, seed: int) -> Array | None:
    """The edges of a cycle, or None after this many looks at edges. May raise `Refuted`.

    The piece's forced edges must form paths, as they do once it is shrunk.
    """
    n, lists, forced = piece.n, adjacency(piece.n, piece.edges), piece.edges[piece.forced]
    lacks, far, queued, changed = np.empty((4, n), np.int64)
    trail = np.empty((n, JOINS + 1), np.int64)
    paths = _Paths(lacks, far, queued, changed, np.array([seed, 0, 0, 0]), trail)
    verdict, looks = OPEN, tuning.FIRST_LOOKS * len(piece.edges) + 1
    while verdict == OPEN and paths.state[LOOKS] < most_looks:
        verdict = _search(lists, forced, paths, min(paths.state[LOOKS] + looks, most_looks))
        looks *= 2
    spend(5e-9 * paths.state[LOOKS])
    if verdict == NO:
        raise Refuted("an exhaustive search found no Hamiltonian cycle", method=METHOD)
    if verdict == OPEN:
        return None
    trail[-1, [TAIL, HEAD]] = trail[-2, [FIRST, LAST]]
    cycle, _ = walk(n, np.ascontiguousarray(trail[:, [TAIL, HEAD]]), np.arange(n), 0)
    return np.flatnonzero(edges_along(n, piece.edges, cycle))


@inlined
def _usable(lists: Adjacency, paths: _Paths, v: int, enough: int) -> tuple[int, int]:
    """Count the edges that v can take, up to `enough`. Also return where one of them leads."""
    count, found, far = 0, -1, paths.far[v]
    for i in range(lists.start[v], lists.start[v + 1]):
        w = lists.neighbours[i]
        paths.state[LOOKS] += 1
        if paths.lacks[w] and w != far:
            count, found = count + 1, w
            if count == enough:
                break
    return count, found


@inlined
def _note(paths: _Paths, v: int) -> None:
    """Queue v to be looked at, if it still lacks an edge."""
    if paths.lacks[v] and not paths.queued[v]:
        paths.queued[v], paths.changed[paths.state[WAITING]] = 1, v
        paths.state[WAITING] += 1


@inlined
def _join(lists: Adjacency, paths: _Paths, u: int, v: int) -> None:
    """Take the edge from u to v, which makes one path of two."""
    first, last, k = paths.far[u], paths.far[v], paths.state[MADE]
    paths.far[first], paths.far[last] = last, first
    paths.trail[k, TAIL], paths.trail[k, HEAD] = u, v
    paths.trail[k, FIRST], paths.trail[k, LAST] = first, last
    paths.state[MADE] += 1
    for end, far in ((u, first), (v, last)):
        paths.lacks[end] -= 1
        _note(paths, far)
        if not paths.lacks[end]:
            paths.state[LOOKS] += lists.start[end + 1] - lists.start[end]
            for i in range(lists.start[end], lists.start[end + 1]):
                _note(paths, lists.neighbours[i])


@inlined
def _undo(paths: _Paths, joins: int) -> None:
    """Take back all but the first `joins` joins."""
    trail, state = paths.trail, paths.state
    for i in range(state[WAITING]):
        paths.queued[paths.changed[i]] = 0
    for k in range(state[MADE] - 1, joins - 1, -1):
        paths.far[trail[k, FIRST]], paths.far[trail[k, LAST]] = trail[k, TAIL], trail[k, HEAD]
        paths.lacks[trail[k, TAIL]] += 1
        paths.lacks[trail[k, HEAD]] += 1
    state[WAITING], state[MADE] = 0, joins


@inlined
def _tightest(lists: Adjacency, paths: _Paths) -> int:
    """Choose where to branch: the latest end of a path with the fewest usable edges.

    Before the first join, it is a random vertex.
    """
    best, fewest = draw(paths.state, len(paths.far)), len(lists.neighbours)
    for k in range(paths.state[MADE] - 1, -1, -1):
        paths.state[LOOKS] += 1
        for v in (paths.trail[k, LAST], paths.trail[k, FIRST]):
            if paths.lacks[v]:
                count = _usable(lists, paths, v, fewest)[0]
                if count <= 2:
                    return v
                if count < fewest:
                    best, fewest = v, count
    return best


@lean_kernel
def _search(lists: Adjacency, forced: IntTable, paths: _Paths, looks: int) -> int:
    """Search once, until `looks` entries of lists have been looked at, and return the verdict.

    The `forced` edges must form paths. With a yes, the trail's joins make a Hamiltonian path whose
    ends are neighbours.
    """
    n, trail, state, depth = len(paths.far), paths.trail, paths.state, 0
    for v in range(n):
        paths.lacks[v], paths.far[v], paths.queued[v], paths.changed[v] = 2, v, 1, v
    state[WAITING], state[MADE] = n, 0
    for e in range(len(forced)):
        _join(lists, paths, forced[e, 0], forced[e, 1])
    while state[LOOKS] < looks:
        u = v = -1
        if state[MADE] == n - 1:
            last = trail[n - 2, LAST]
            for i in range(lists.start[last], lists.start[last + 1]):
                if lists.neighbours[i] == trail[n - 2, FIRST]:
                    return YES
        elif state[WAITING]:
            state[WAITING] -= 1
            u = paths.changed[state[WAITING]]
            paths.queued[u], lacks = 0, paths.lacks[u]
            count, found = _usable(lists, paths, u, lacks + 1)
            if count > lacks or not lacks:
                continue
            v = found if count == lacks else -1
        else:
            u = _tightest(lists, paths)
            degree = lists.start[u + 1] - lists.start[u]
            trail[depth, VERTEX], trail[depth, JOINS] = u, state[MADE]
            trail[depth, PLACE], trail[depth, LEFT] = draw(state, degree), degree
            depth += 1
        while v < 0:  # take the next edge of the latest branch that has one
            if depth == 0:
                return NO
            d = depth - 1
            if trail[d, LEFT] == 0:
                depth = d
                continue
            _undo(paths, trail[d, JOINS])
            u, place = trail[d, VERTEX], trail[d, PLACE] + 1
            place = 0 if place == lists.start[u + 1] - lists.start[u] else place
            trail[d, PLACE], trail[d, LEFT] = place, trail[d, LEFT] - 1
            w = lists.neighbours[lists.start[u] + place]
            v = w if paths.lacks[w] and w != paths.far[u] else -1
        _join(lists, paths, u, v)
    return OPEN
