"""Rotations (Pósa) for paths with weights and fixed ends, in the manner of the worm algorithm.

An imagined edge closes the path into a cycle. A *worm* cuts that cycle somewhere else, and one of
the two loose ends wanders: it extends the path, retracts it, or rotates it, and takes a loss with
the odds of Metropolis. Whenever it passes the other end with nothing lost in all, the moves so far
are kept. Those after the last such meeting are undone. Every move is named by an edge at the
loose end, and so is its inverse.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.longest import tuning
from hcp.solvers.longest.sorted_graph import SortedGraph
from lpdp.base.arrays import Array, Int32Table, Ints, IntTable
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, inlined, kernel
from lpdp.base.splay import (
    LEFT,
    RIGHT,
    attach,
    concatenate,
    detach,
    empty_tree,
    outermost,
    reverse,
    splay,
)
from lpdp.base.traversals import across, walk
from lpdp.instance import Path

_NONE, _IMAGINED = -1, -2


class _Cycle(NamedTuple):
    tree: Int32Table  # the vertices in order
    links: IntTable  # (n, 2): each vertex's edges
    closing: Ints  # each vertex's edge to the end that stays
    undo: Ints


def run_worms(
    graph: SortedGraph, path: Path, steps: int, unit: float, seed: int, flag: Array
) -> Path:
    """A path that is no lighter, after about this many steps. `unit` is a typical weight."""
    n, vertices = len(graph.stop), path.vertices
    links = np.full((n, 2), _NONE)
    links[vertices, 0] = np.append(_IMAGINED, path.edges)
    links[vertices, 1] = np.append(path.edges, _IMAGINED)
    cycle = _Cycle(empty_tree(n), links, np.full(n, _NONE), np.empty(tuning.LONGEST_WORM, np.int64))
    unused = np.flatnonzero(links[:, 0] == _NONE)
    gain = _run_worms(graph, cycle, vertices, unused, steps, unit, seed, flag)
    used = np.zeros(len(graph.edges) + 2, np.bool_)
    used[links] = True
    chosen = np.flatnonzero(used[:-2])
    return Path(*walk(n, graph.edges, chosen, int(vertices[0])), path.weight + gain)


@inlined
def _below(limit: int) -> int:
    return int(np.random.random() * limit)


@inlined
def _unused(links: Array, v: int) -> bool:
    return links[v, 0] == _NONE and links[v, 1] == _NONE


@helper
def _relink(links: Array, u: int, v: int, old: int, new: int) -> None:
    links[u, int(links[u, 0] != old)] = new
    links[v, int(links[v, 0] != old)] = new


@helper
def _move(
    edges: Array, weights: Array, cycle: _Cycle, end: int, e: int, least: float
) -> tuple[int, ...]:
    """Move the loose end along the edge e, if that gains at least `least`.

    Returns the new end, the gain, and the move that undoes this one, or `_NONE`.
    """
    tree, links, u = cycle.tree, cycle.links, across(edges, e, end)
    if e in (links[end, 0], links[end, 1]):
        if -weights[e] < least:
            return end, 0, _NONE
        splay(tree, end)
        detach(tree, end, LEFT)
        _relink(links, end, u, e, _NONE)
        return u, -weights[e], e
    if _unused(links, u):
        if weights[e] < least:
            return end, 0, _NONE
        splay(tree, end)
        attach(tree, u, LEFT, end)
        _relink(links, end, u, _NONE, e)
        return u, weights[e], e
    one, other = links[u, 0], links[u, 1]
    if min(one, other) >= 0 and weights[e] - min(weights[one], weights[other]) < least:
        return end, 0, _NONE
    splay(tree, u)
    after = outermost(tree, detach(tree, u, RIGHT), LEFT)
    attach(tree, u, RIGHT, after)
    dropped = one if one >= 0 and across(edges, one, u) == after else other
    if dropped < 0 or across(edges, dropped, u) != after or after == end:
        return end, 0, _NONE
    if weights[e] - weights[dropped] < least:
        return end, 0, _NONE
    reverse(tree, after)
    _relink(links, u, after, dropped, _NONE)
    _relink(links, end, u, _NONE, e)
    return after, weights[e] - weights[dropped], dropped


@helper
def _propose(graph: SortedGraph, links: Array, end: int, choosy: bool) -> int:
    """An edge at the loose end. Unused neighbours are favoured, and heavy edges if `choosy`."""
    first, chance = graph.lists.start[end], np.random.random()
    degree = (graph.stop[end] if graph.stop[end] > first else graph.lists.start[end + 1]) - first
    pick = int(degree * (chance**4 if choosy else chance))
    if np.random.random() < 0.5:
        for i in range(pick, pick + min(degree, tuning.LOOK)):
            arc = first + (i if i < degree else i - degree)
            if _unused(links, graph.lists.neighbours[arc]):
                return graph.lists.edges[arc]
    return graph.lists.edges[first + pick]


@helper
def _worm(
    graph: SortedGraph, cycle: _Cycle, end: int, cut: int, length: int, heat: float
) -> tuple[int, int]:
    """Cut the edge `cut` and let `end` wander. Returns the gain and the steps taken."""
    tree, edges, weights = cycle.tree, graph.edges, graph.weights
    start = across(edges, cut, end)
    splay(tree, end)
    root = concatenate(tree, detach(tree, end, RIGHT), end)
    if outermost(tree, root, LEFT) != start:  # the cut lies before the end
        splay(tree, end)
        attach(tree, end, RIGHT, detach(tree, end, LEFT))
        reverse(tree, end)
    _relink(cycle.links, start, end, cut, _NONE)
    for i in range(graph.lists.start[start], graph.lists.start[start + 1]):
        cycle.closing[graph.lists.neighbours[i]] = graph.lists.edges[i]
    total, gain, moves, choosy = -weights[cut], 0, 0, np.random.random() < 0.5
    for _ in range(length):
        e = _propose(graph, cycle.links, end, choosy)
        least = heat * np.log(np.random.random() + 1e-300)
        end, change, inverse = _move(edges, weights, cycle, end, e, least)
        if inverse != _NONE:
            total, cycle.undo[moves], moves = total + change, inverse, moves + 1
            if cycle.closing[end] >= 0 and total + weights[cycle.closing[end]] >= gain:
                gain, moves = total + weights[cycle.closing[end]], 0
    for i in range(moves - 1, -1, -1):
        end = _move(edges, weights, cycle, end, cycle.undo[i], -np.inf)[0]
    _relink(cycle.links, start, end, _NONE, cycle.closing[end])
    for i in range(graph.lists.start[start], graph.lists.start[start + 1]):
        cycle.closing[graph.lists.neighbours[i]] = _NONE
    return gain, length + moves + (graph.lists.start[start + 1] - graph.lists.start[start]) // 64


@kernel
def _run_worms(
    graph: SortedGraph,
    cycle: _Cycle,
    vertices: Ints,
    unused: Ints,
    steps: int,
    unit: float,
    seed: int,
    flag: Ints,
) -> int:
    np.random.seed(seed)
    links, n = cycle.links, len(graph.stop)
    for i in range(1, len(vertices)):
        attach(cycle.tree, vertices[i], LEFT, vertices[i - 1])
    gain = spent = at_apex = counted = 0
    longest = min(tuning.LONGEST_WORM, 4 * n + tuning.SHORTEST_WORM)
    while spent < steps and not stopped(flag, int(1e9 * tuning.STEP_SECONDS) * (spent - counted)):
        counted = spent
        length = min(longest, int(tuning.SHORTEST_WORM / (1.0 - np.random.random())))
        tip = vertices[-_below(2)]
        if graph.apex[tip] and 3 * at_apex < spent:  # a free end can always stop where it is
            cut = max(links[tip, 0], links[tip, 1])
            end, length = across(graph.edges, cut, tip), longest // 4
            at_apex += length
        else:
            end = _below(n)
            if len(unused) and _below(2):
                v = unused[_below(len(unused))]
                end = across(graph.edges, _propose(graph, links, v, False), v)
            cut = links[end, _below(2)]
        spent += 1
        if cut >= 0:
            heat = (
                unit * tuning.HEATS[0] * (tuning.HEATS[1] / tuning.HEATS[0]) ** np.random.random()
            )
            found, taken = _worm(graph, cycle, end, cut, length, heat)
            gain, spent = gain + found, spent + taken
    return gain
