"""Splits a directed instance at its strongly connected components, which a path meets in order.

The best paths from the source are carried from component to component. One that has few paths is
searched whole, so a DAG takes linear time. Where the others begin, that stops, and the same is
done back from the target. Only what lies between is left to a method.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hcp.solvers.longest.bounded import BoundedPath, Interest, Method, bonuses, with_bonuses
from lpdp import Instance, Limits, Refuted
from lpdp.base.adjacency import Adjacency, adjacency
from lpdp.base.arrays import Array, Ints, IntTable, Mask
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, kernel
from lpdp.base.traversals import strong_components
from lpdp.instance import NO_SEARCH, WEIGHT_LIMIT

_NEVER = -(1 << 63)


class _Sweep(NamedTuple):
    lists: Adjacency
    edges: IntTable
    weights: Ints
    component: Ints
    inflow: Ints  # the best weight with which a vertex is reached from an earlier component
    came: Ints  # and the last arc of that
    best: Ints  # the best weight of any path to a vertex
    entered: Ints  # and where that enters its component
    trail: Ints  # the search's arcs, as places in `lists`
    on_trail: Mask


class _Paths:
    """The best paths from `source` to the `known` vertices: those before any hard component."""

    def __init__(
        self, edges: Array, weights: Array, source: int, hard: Array, effort: int, limits: Limits
    ) -> None:
        n, self._source = len(hard), source
        lists = adjacency(n, edges, directed=True)
        component = strong_components(lists)
        members = adjacency(n, np.column_stack((component, np.arange(n))), directed=True)
        inflow, came, best, entered, trail = np.full((5, n + 1), _NEVER)
        state = inflow, came, best, entered, trail, np.zeros(n, np.bool_)
        self._sweep = _Sweep(lists, edges, weights, component, *state)
        self._sweep.inflow[source], unknown = 0, hard.copy()
        _carry(self._sweep, members, unknown, effort, limits.flag)
        self.best, self.known = self._sweep.best[:n], ~unknown

    def to(self, vertex: int) -> Array:
        """The vertices of the best path, last to first."""
        return _trace(self._sweep, self._source, vertex)


def by_components(
    method: Method, effort: int, instance: Instance, interest: Interest, limits: Limits
) -> BoundedPath:
    """`effort` is the steps that searching a component may take for each of its vertices."""
    n, source, target = instance.n, instance.source, instance.target
    limits = limits.reserve(n, len(instance.edges), peak=80, kept=45, passes=2)
    usable = (instance.edges[:, 1] != source) & (instance.edges[:, 0] != target)
    if not usable.all():
        if instance.forced[~usable].any():
            raise Refuted("a forced arc lies on no path")
        arrays = {name: getattr(instance, name)[usable] for name in ("edges", "weights", "forced")}
        instance = replace(instance, **arrays)
    (weights, bonus), edges, hard = with_bonuses(instance), instance.edges, np.zeros(n, np.bool_)
    ahead = _Paths(edges, weights, source, hard, effort, limits)
    if ahead.known[target]:
        weight = int(ahead.best[target]) - bonus
        if weight < -int(np.abs(instance.weights.clip(max=0)).sum()):
            unreached = ahead.best[target] == _NEVER
            raise Refuted(
                "no path " + ("leads to the target" if unreached else "meets all the demands")
            )
        return BoundedPath(ahead.to(target)[::-1], weight, weight, NO_SEARCH)
    limits = limits.reserve(n, len(edges), peak=120, kept=70, passes=4)
    if bonus:  # a demand is left to the method
        hard |= instance.required
        hard[edges[instance.forced]], hard[[source, target]] = True, False
        ahead = _Paths(edges, instance.weights, source, hard, effort, limits)
    behind = _Paths(edges[:, ::-1].copy(), instance.weights, target, hard, effort, limits)
    return _between(method, instance, ahead, behind, interest, limits)


def _between(
    method: Method,
    whole: Instance,
    ahead: _Paths,
    behind: _Paths,
    interest: Interest,
    limits: Limits,
) -> BoundedPath:
    """Known vertices become the source, or else the target, and their arcs carry their paths."""
    early, late = ahead.known, behind.known & ~ahead.known
    tails, heads = whole.edges.T
    before, after = np.where(early, ahead.best, 0), np.where(late, behind.best, 0)
    kept = ~early[heads] & ~late[tails] & (before[tails] > _NEVER) & (after[heads] > _NEVER)
    if (whole.forced & ~kept).any():
        raise Refuted("a forced arc lies on no path")
    kept = np.flatnonzero(kept)
    weights = whole.weights[kept] + before[tails[kept]] + after[heads[kept]]
    names = np.where(early, whole.source, np.where(late, whole.target, np.arange(whole.n)))
    edges, forced = names[whole.edges[kept]], whole.forced[kept]
    order = np.lexsort((-weights, ~forced))
    order = order[np.unique(edges[order] @ [whole.n, 1], return_index=True)[1]]
    kept, edges = kept[order], edges[order]
    inner = replace(whole, edges=edges, weights=weights[order], forced=forced[order])
    size = np.abs(inner.weights).sum(dtype=float) * (1 + bonuses(inner)[0].sum())
    if size > WEIGHT_LIMIT / 2:  # many arcs carry the same heavy path
        return method(whole, interest, limits)
    found = method(inner, interest, limits)
    if (vertices := found.vertices) is None:
        return found
    first, last = (kept[(edges == pair).all(axis=1)][0] for pair in (vertices[:2], vertices[-2:]))
    parts = ahead.to(tails[first])[::-1], vertices[1:-1], behind.to(heads[last])
    return found._replace(vertices=np.concatenate(parts))


@helper
def _search(sweep: _Sweep, entry: int, goal: int, steps: int) -> int:
    """Try every path from `entry` within its component. Returns the steps left, or less than 0.

    With a `goal` it stops at the best path to that instead, and returns its number of arcs.
    """
    lists, trail = sweep.lists, sweep.trail
    v, depth, weight, fresh = entry, 0, sweep.inflow[entry], True
    while depth >= 0:
        if fresh:
            sweep.on_trail[v], trail[depth] = True, lists.start[v] - 1
            if v == goal and weight == sweep.best[v]:
                return depth
            if weight > sweep.best[v]:
                sweep.best[v], sweep.entered[v] = weight, entry
        trail[depth], steps, fresh = trail[depth] + 1, steps - 1, False
        if trail[depth] == lists.start[v + 1] or steps < 0:
            sweep.on_trail[v], depth = False, depth - 1
            if depth >= 0:
                e = lists.edges[trail[depth]]
                v, weight = sweep.edges[e, 0], weight - sweep.weights[e]
            continue
        u = lists.neighbours[trail[depth]]
        if sweep.component[u] == sweep.component[v] and not sweep.on_trail[u]:
            weight += sweep.weights[lists.edges[trail[depth]]]
            v, depth, fresh = u, depth + 1, True
    return steps


@kernel
def _carry(sweep: _Sweep, members: Adjacency, unknown: Mask, effort: int, flag: Ints) -> None:
    """Marks the vertices in and after a component that is hard, or that has a marked vertex."""
    lists = sweep.lists
    for c in range(len(unknown) - 1, -1, -1):
        first, end = members.start[c], members.start[c + 1]
        hard, steps = False, effort * min(end - first, 1000)
        for i in range(first, end):
            hard |= unknown[members.neighbours[i]]
        for i in range(first, end):
            v = members.neighbours[i]
            if end - first == 1:
                sweep.best[v], sweep.entered[v] = sweep.inflow[v], v
            elif not hard and sweep.inflow[v] != _NEVER:
                steps = -1 if stopped(flag) else _search(sweep, v, -1, steps)
                hard = steps < 0
        for i in range(first, end):
            v = members.neighbours[i]
            unknown[v] = hard
            for j in range(lists.start[v], lists.start[v + 1]):
                u, e = lists.neighbours[j], lists.edges[j]
                if hard:
                    unknown[u] = True
                elif sweep.component[u] != c and sweep.best[v] != _NEVER:
                    weight = sweep.best[v] + sweep.weights[e]
                    if weight > sweep.inflow[u]:
                        sweep.inflow[u], sweep.came[u] = weight, e


@kernel
def _trace(sweep: _Sweep, source: int, vertex: int) -> Array:
    path, length = np.empty(len(sweep.component), np.int64), 0
    while True:
        entry = sweep.entered[vertex]
        for depth in range(_search(sweep, entry, vertex, 1 << 62) - 1, -1, -1):
            path[length], length = sweep.lists.neighbours[sweep.trail[depth]], length + 1
        path[length], length = entry, length + 1
        if entry == source:
            for i in range(length):
                sweep.on_trail[path[i]] = False
            return path[:length]
        vertex = sweep.edges[sweep.came[entry], 0]
