"""Branch and bound on 1-trees (Held and Karp; Volgenant and Jonker), for a few dozen cities.

It mostly proves such a tour before a linear program could be set up, and it is one small kernel to
compile. Prices are whole numbers, so each bound is exact. It gives up after a set effort.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.tours import tuning
from hcp.solvers.tours.distances import MISSING
from hcp.solvers.tours.incumbent import BestTour
from lpdp.base.arrays import Ints, IntTable
from lpdp.base.jit import helper, lean_kernel
from lpdp.base.traversals import walk
from lpdp.base.work import spend

METHOD = "branch-and-bound"

_FREE, _FORCED, _BANNED = range(3)
_DEPTH, _TREES, _ROOT_BOUND = range(3)  # the counters
_FOUND, _EXHAUSTED, _GAVE_UP = range(3)
_NEVER = 1 << 62


class _Search(NamedTuple):
    weights: IntTable
    states: IntTable  # of each edge, both ways round
    forced: Ints  # the number of forced edges at each vertex
    prices: IntTable  # of the vertices, at each depth
    branches: IntTable  # the edge that is decided at each depth: first banned, and then forced
    tree: IntTable  # the edges of the latest 1-tree
    degrees: Ints  # in that tree
    keys: Ints  # for Prim's method: each vertex's lightest way into the tree
    counters: Ints


def settle(best: BestTour) -> None:
    """Offer tours and bounds, which prove one best unless the effort runs out first."""
    problem, n = best.problem, best.problem.n
    weights, (u, v) = problem.distances.matrix, problem.fixed.T
    states = np.where(weights < MISSING, _FREE, _BANNED)
    states[u, v] = states[v, u] = _FORCED
    forced = np.bincount(problem.fixed.ravel(), minlength=n)
    prices, branches = np.zeros((n * n, n), np.int64), np.zeros((n * n, 2), np.int64)
    scratch = np.zeros((n, 2), np.int64), *np.zeros((2, n), np.int64), np.array([0, 0, -_NEVER])
    search, most = (
        _Search(weights, states, forced, prices, branches, *scratch),
        tuning.FEW_STEPS // n**2,
    )
    while (status := _branch(search, int(min(best.target, _NEVER - 1)), most)) == _FOUND:
        best.offer(walk(n, search.tree, np.arange(n), 0)[0])
    spend(1.5e-9 * n**2 * search.counters[_TREES])
    if status == _EXHAUSTED and best.found:  # where there is no tour, other methods say why
        best.tighten(best.weight, METHOD)
    elif status == _GAVE_UP:
        best.tighten(int(search.counters[_ROOT_BOUND]), METHOD)


@helper
def _key(search: _Search, prices: Ints, u: int, v: int) -> int:
    """The priced weight of an edge. A forced one comes before all, and a barred one never."""
    state = search.states[u, v]
    if state == _FREE and search.forced[u] < 2 and search.forced[v] < 2:
        return search.weights[u, v] + prices[u] + prices[v]
    return -_NEVER if state == _FORCED else _NEVER


@helper
def _one_tree(search: _Search, prices: Ints) -> int:
    """Build the least tree on all vertices but 0, add two edges at 0, and return the bound."""
    n, tree, keys, degrees = len(prices), search.tree, search.keys, search.degrees
    for v in range(n):
        keys[v], degrees[v], tree[v, 1] = _NEVER, 0, v
    last, degrees[1] = 1, 1  # for now, a degree marks a vertex of the tree
    for _ in range(n - 2):
        nearest, least = -1, _NEVER
        for v in range(2, n):
            if degrees[v] == 0:
                key = _key(search, prices, last, v)
                if key < keys[v]:
                    keys[v], tree[v, 0] = key, last
                if keys[v] < least:
                    nearest, least = v, keys[v]
        if nearest < 0:
            return _NEVER
        last, degrees[nearest] = nearest, 1
    for spoke in range(2):
        least = _NEVER
        for v in range(1, n):
            key = _key(search, prices, 0, v)
            if key < least and (spoke == 0 or v != tree[0, 1]):
                least, tree[spoke, 0], tree[spoke, 1] = key, 0, v
        if least == _NEVER:
            return _NEVER
    bound = 0
    for v in range(n):
        degrees[v] = 0
    for e in range(n):
        bound += search.weights[tree[e, 0], tree[e, 1]]
        degrees[tree[e, 0]] += 1
        degrees[tree[e, 1]] += 1
    for v in range(n):
        bound += prices[v] * (degrees[v] - 2)
    return bound


@helper
def _ascend(search: _Search, prices: Ints, cutoff: int, steps: int) -> int:
    """Move the prices. Returns the best bound, or that of a tree that is a tour within `cutoff`."""
    n, record, pace = len(prices), -_NEVER, 1.0
    for _ in range(steps):
        search.counters[_TREES] += 1
        bound, norm, spread = _one_tree(search, prices), 0, 1.0
        if bound > cutoff:
            return bound
        for v in range(n):
            norm += (search.degrees[v] - 2) ** 2
            spread += abs(search.weights[search.tree[v, 0], search.tree[v, 1]])
        if norm == 0:
            return bound
        pace *= 1.0 if bound > record else 1 - tuning.FEW_DECAY / steps
        record = max(record, bound)
        stride = pace * min(float(cutoff) + 1 - bound, tuning.FEW_GAP * spread) / norm
        for v in range(n):
            price = prices[v] + int(max(stride, 1.0) * (search.degrees[v] - 2))
            prices[v] = max(-(MISSING >> 4), min(price, MISSING >> 4))  # so that no sum overflows
    return record


@helper
def _decide(search: _Search, depth: int, state: int) -> None:
    u, v = search.branches[depth, 0], search.branches[depth, 1]
    change = int(state == _FORCED) - int(search.states[u, v] == _FORCED)
    search.states[u, v] = search.states[v, u] = state
    search.forced[u] += change
    search.forced[v] += change


@lean_kernel
def _branch(search: _Search, cutoff: int, most_trees: int) -> int:
    """Search on, depth first, until `search.tree` is a tour that weighs at most `cutoff`."""
    n, counters, tree = len(search.forced), search.counters, search.tree
    while counters[_TREES] < most_trees:
        depth = counters[_DEPTH]
        steps = tuning.FEW_NODE_STEPS if depth else tuning.FEW_ROOT_STEPS
        bound = _ascend(search, search.prices[depth], cutoff, steps)
        if bound <= cutoff:
            if depth == 0:
                counters[_ROOT_BOUND] = max(counters[_ROOT_BOUND], bound)
            heaviest = -_NEVER  # of the free edges at a vertex that has too many
            for e in range(n):
                u, v = tree[e, 0], tree[e, 1]
                crowded = max(search.degrees[u], search.degrees[v]) > 2
                if crowded and search.states[u, v] == _FREE and search.weights[u, v] > heaviest:
                    heaviest = search.weights[u, v]
                    search.branches[depth, 0], search.branches[depth, 1] = u, v
            if heaviest == -_NEVER:
                return _FOUND
            _decide(search, depth, _BANNED)
        else:
            depth -= 1
            while (
                depth >= 0
                and search.states[search.branches[depth, 0], search.branches[depth, 1]] == _FORCED
            ):
                _decide(search, depth, _FREE)
                depth -= 1
            if depth < 0:
                return _EXHAUSTED
            _decide(search, depth, _FORCED)
        counters[_DEPTH] = depth + 1
        for v in range(n):
            search.prices[depth + 1, v] = search.prices[depth, v]
    return _GAVE_UP
