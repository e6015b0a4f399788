"""Contracts chains and merges parallel edges, until neither is left.

A path uses both edges of an inner vertex of degree 2 or neither, so they act as one edge. It uses
at most one of two parallel edges: the forced one, or else the heavier. Each rule feeds the other,
and a series-parallel graph ends as a single edge.

In a directed graph, an edge has two *lanes*: an arc along it and one against it, of which one may
be missing. The rules apply to each lane. A required vertex that can be passed both ways stays.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable, Mask
from lpdp.base.jit import helper, kernel
from lpdp.base.traversals import across
from lpdp.base.union_find import absorb, find, label_sets
from lpdp.instance import Instance, Refuted
from reductions.merged_edges import MergedEdges, compact


class _State(NamedTuple):
    edges: IntTable
    weights: Ints
    forced: Mask
    merged: Ints  # disjoint sets of edges, led by the one that stands; m leads the deleted ones
    degrees: Ints
    table: IntTable  # an open hash table of edges; columns: the pair of ends, the edge
    waiting: Ints  # a stack of vertices of degree 2 or less; its last entry is its height
    lanes: IntTable  # if directed: each edge's arcs, or -1
    arcs: Ints  # like `merged`; it is their leaders that then have weights, and are forced


def contract(instance: Instance) -> MergedEdges:
    """The contracted instance. May raise `Refuted`.

    >>> square = Instance.of(4, [(0, 1), (1, 2), (2, 3), (3, 0)], 0, 1, weights=[5, 1, 2, 3])
    >>> contract(square).problem.weights
    array([6])
    """
    n, m = instance.n, len(instance.edges)
    graph, arcs = adjacency(n, instance.edges), m * instance.directed
    state = _State(
        instance.edges.copy(),
        instance.weights.copy(),
        instance.forced.copy(),
        np.full(m + 1, -1),
        graph.start[1:] - graph.start[:-1],
        np.zeros((1 << (3 * (n + m) // 2).bit_length(), 2), np.int64),
        np.zeros(n + 1, np.int64),
        np.column_stack((np.arange(arcs), np.full(arcs, -1))),
        np.full(arcs + 1, -1),
    )
    required = instance.required.copy()
    if not _contract(graph, state, required, instance.source, instance.target):
        raise Refuted("a forced edge lies on no path")
    kept = np.flatnonzero(state.merged[:m] < 0)
    edges, sets = state.edges.take(kept, axis=0), state.merged
    if instance.directed:
        lanes, sets = state.lanes[kept].T.ravel(), state.arcs
        edges, kept = np.concatenate((edges, edges[:, ::-1]))[lanes >= 0], lanes[lanes >= 0]
    rest = replace(instance, required=required)
    smaller = compact(rest, edges, state.weights[kept], state.forced[kept])
    _, labels = label_sets(sets)
    number = np.full(m + 1, -1)
    number[labels[kept]] = np.arange(len(kept))
    return MergedEdges(instance, smaller, number[labels[:m]])


@helper
def _drop(state: _State, e: int) -> bool:
    """Delete an edge. False if it was forced."""
    absorb(state.merged, len(state.edges), e)
    for side in range(2):
        v = state.edges[e, side]
        state.degrees[v] -= 1
        if state.degrees[v] == 2:
            state.waiting[state.waiting[-1]] = v
            state.waiting[-1] += 1
    if len(state.lanes):
        return _close(state, e, 0) & _close(state, e, 1)
    return not state.forced[e]


@helper
def _close(state: _State, e: int, lane: int) -> bool:
    """Delete the arc of a lane, if there is one. False if it was forced."""
    arc, state.lanes[e, lane] = state.lanes[e, lane], -1
    if arc >= 0:
        absorb(state.arcs, len(state.edges), arc)
    return arc < 0 or not state.forced[arc]


@helper
def _beats(state: _State, e: int, rival: int) -> bool:
    return state.forced[e] or (not state.forced[rival] and state.weights[e] > state.weights[rival])


@helper
def _enter(state: _State, e: int) -> bool:
    """Let an edge compete with the one between the same ends. False if both are forced."""
    u, v, table = state.edges[e, 0], state.edges[e, 1], state.table
    key = (min(u, v) << 32) + max(u, v)
    at = (key * 0x2545F4914F6CDD1D >> 32) & (len(table) - 1)
    while table[at, 0] != 0 and table[at, 0] != key:
        at = (at + 1) & (len(table) - 1)
    if table[at, 0] == 0:
        table[at, 0], table[at, 1] = key, e
        return True
    rival = table[at, 1]
    if len(state.lanes):
        for lane in range(2):
            same = lane ^ int(state.edges[rival, 0] != u)
            ours, theirs = state.lanes[e, lane], state.lanes[rival, same]
            if ours >= 0 and (theirs < 0 or _beats(state, ours, theirs)):
                state.lanes[e, lane], state.lanes[rival, same] = theirs, ours
    elif _beats(state, e, rival):
        table[at, 1], e = e, rival
    return _drop(state, e)


@helper
def _chain_lanes(state: _State, e: int, other: int, v: int, required: Array) -> bool:
    """Contract the two edges of v, lane by lane. False if a forced arc is lost."""
    lanes = state.lanes
    turn = int((state.edges[e, 1] == v) == (state.edges[other, 1] == v))
    ways, possible = 0, True
    for lane in range(2):
        ways += min(lanes[e, lane], lanes[other, lane ^ turn]) >= 0
    if ways == 0:
        return _drop(state, e) & _drop(state, other)
    if ways == 2 and required[v]:
        return True
    for lane in range(2):
        first, second = lanes[e, lane], lanes[other, lane ^ turn]
        if min(first, second) < 0:
            possible &= _close(state, e, lane) & _close(state, other, lane ^ turn)
        else:
            state.weights[first] += state.weights[second]
            state.forced[first] |= state.forced[second] | required[v]
            absorb(state.arcs, first, second)
    return possible and _bypass(state, e, other, v, required)


@helper
def _bypass(state: _State, e: int, other: int, v: int, required: Array) -> bool:
    """Let e stand for both edges of v."""
    state.edges[e, int(state.edges[e, 1] == v)] = across(state.edges, other, v)
    required[v] = False
    absorb(state.merged, e, other)
    return _enter(state, e)


@kernel
def _contract(graph: Adjacency, state: _State, required: Mask, source: int, target: int) -> bool:
    edges, merged, waiting = state.edges, state.merged, state.waiting
    for v in range(len(required)):
        if state.degrees[v] <= 2:
            waiting[waiting[-1]] = v
            waiting[-1] += 1
    possible = True
    for e in range(len(edges)):
        possible &= _enter(state, e)
    while possible and waiting[-1]:
        waiting[-1] -= 1
        v = waiting[waiting[-1]]
        if v in (source, target):
            continue
        e = other = -1
        for i in range(graph.start[v], graph.start[v + 1]):
            found = find(merged, graph.edges[i])
            if found < len(edges):
                e, other = found, e
        if other >= 0 and len(state.lanes):
            possible = _chain_lanes(state, e, other, v, required)
        elif other >= 0:
            state.weights[e] += state.weights[other]
            state.forced[e] |= state.forced[other] | required[v]
            possible = _bypass(state, e, other, v, required)
        elif e >= 0:
            possible = _drop(state, e)
    return possible
