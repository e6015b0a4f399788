"""Rotation and extension (Pósa), from a 2-factor: quick on dense graphs and expanders.

One cycle is opened into a path, whose end then wanders. It takes an edge to some vertex u and
drops one of u's own. If u lies on another cycle, the path is *extended* by all of it. If u lies on
the path, this *rotates* the path's tail, or splits the tail off as a cycle. Splitting is seldom
allowed, but where rotation is impossible, as in a directed graph, it keeps the search moving.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.hamiltonian import tuning
from hcp.solvers.hamiltonian.two_factor import two_factor
from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, Int32Table, Ints, IntTable, Mask
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, kernel
from lpdp.base.limits import Limits
from lpdp.base.random import below, next_word
from lpdp.base.splay import (
    LEFT,
    PARENT,
    RIGHT,
    attach,
    concatenate,
    detach,
    empty_tree,
    outermost,
    reverse,
    splay,
)
from lpdp.base.traversals import across
from reductions.problems.pieces import Piece


class _Cover(NamedTuple):
    """A path and cycles that cover a piece."""

    edges: IntTable
    forced: Mask
    chosen: Mask
    links: IntTable  # (n, 2): each vertex's chosen edges, or -1
    tree: Int32Table


def rotate(
    piece: Piece, graph: Adjacency, steps: int, limits: Limits, factor: Array | None = None
) -> Array | None:
    """The edges of a Hamiltonian cycle, if this many steps from a 2-factor find one.

    The 2-factor is a random one, unless its edges are given as a mask.
    """
    seed = (limits.seed + steps) % (1 << 31)  # a longer attempt does not repeat a shorter one
    chosen = two_factor(piece, graph, seed, limits) if factor is None else factor.copy()
    links = np.full((piece.n, 2), -1)
    cover = _Cover(piece.edges, piece.forced, chosen, links, empty_tree(piece.n))
    return np.flatnonzero(cover.chosen) if _wander(cover, graph, steps, seed, limits.flag) else None


@helper
def _toggle(cover: _Cover, e: int, on: bool) -> None:
    cover.chosen[e] = on
    old, new = (-1, e) if on else (e, -1)
    for v in (cover.edges[e, 0], cover.edges[e, 1]):
        cover.links[v, int(cover.links[v, 0] != old)] = new


@helper
def _lay_out(cover: _Cover, first: int) -> None:
    """Make a sequence of the cycle through `first`, which starts it."""
    v, e = first, cover.links[first, 0]
    while across(cover.edges, e, v) != first:
        attach(cover.tree, across(cover.edges, e, v), LEFT, v)
        v = across(cover.edges, e, v)
        e = cover.links[v, 0] + cover.links[v, 1] - e


@helper
def _open_at(tree: Array, u: int, w: int) -> int:
    """Reorder a cycle's sequence to run from u, its root, round to u's neighbour w."""
    before, after = detach(tree, u, LEFT), detach(tree, u, RIGHT)
    rest = outermost(tree, concatenate(tree, after, before), RIGHT)
    if rest != w:
        reverse(tree, rest)
    attach(tree, u, RIGHT, rest)
    return u


@helper
def _step(tree: Array, end: int, u: int, w: int, may_split: bool) -> int:
    """Link the end to u, and unlink u from w. Returns the change in cycles, or 2 if refused."""
    splay(tree, end)
    splay(tree, u)
    if tree[end, PARENT] < 0:
        attach(tree, end, RIGHT, _open_at(tree, u, w))
        return -1
    after = outermost(tree, detach(tree, u, RIGHT), LEFT)
    attach(tree, u, RIGHT, after)
    if after == w:
        reverse(tree, after)
        return 0
    if not may_split:
        return 2
    detach(tree, u, LEFT)
    return 1


@kernel
def _wander(cover: _Cover, graph: Adjacency, steps: int, seed: int, flag: Ints) -> bool:
    n, tree, cycles = len(cover.links), cover.tree, -1
    for e in range(len(cover.edges)):
        if cover.chosen[e]:
            _toggle(cover, e, True)
    for v in range(n):
        if tree[v, PARENT] < 0 and tree[v, LEFT] < 0:
            _lay_out(cover, v)
            cycles += 1
    if cycles == 0:
        return True
    np.random.seed(seed)
    start = np.random.randint(n)
    e = cover.links[start, int(cover.forced[cover.links[start, 0]])]
    end = across(cover.edges, e, start)
    _toggle(cover, e, False)
    splay(tree, start)
    _open_at(tree, start, end)
    state, refusals = seed, 0
    for step in range(steps):
        state = next_word(state)
        if step & tuning.TURN_MASK == 0:
            if stopped(flag, 180 * (tuning.TURN_MASK + 1)):
                break
            splay(tree, end)
            reverse(tree, end)
            start, end = end, start
        degree = graph.start[end + 1] - graph.start[end]
        i = graph.start[end] + below(state, degree)
        u, e = graph.neighbours[i], graph.edges[i]
        if cover.chosen[e]:
            continue
        if u == start and cycles == 0:
            cover.chosen[e] = True
            return True
        dropped = cover.links[u, state >> 31 & 1]
        if dropped < 0 or cover.forced[dropped]:
            dropped = cover.links[u, ~state >> 31 & 1]
        if dropped < 0 or cover.forced[dropped]:
            continue
        w = across(cover.edges, dropped, u)
        by_chance = (state >> 15 & 0xFFFF) < tuning.SPLIT_CHANCE * 0x10000
        change = _step(tree, end, u, w, by_chance or refusals >= tuning.TRAPPED)
        refusals = (refusals + 1) * (change == 2)
        if change != 2:
            _toggle(cover, dropped, False)
            _toggle(cover, e, True)
            end, cycles = w, cycles + change
    return False
