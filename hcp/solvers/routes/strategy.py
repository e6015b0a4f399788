"""Finds the shortest walk in whole weights: a first one at once, then each bicomponent's best."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hcp.solvers.routes import tuning
from hcp.solvers.routes.first_walk import along, nearest_first
from hcp.solvers.routes.ordering import Ordered, by_regions, by_table, has_table
from hcp.solvers.routes.spanning import spanning_links
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.instance import NO_SEARCH
from reductions.problems.roads import FAR, Roads, Walk
from reductions.problems.walks import WalkProblem
from reductions.reduction import Steering
from reductions.walk_parts import WalkParts

_FREE_ENDS = "there are too many stops to prove the best choice of ends"


class BoundedWalk(NamedTuple):
    """A walk, as its first vertex and how often it passes each edge, with a bound on all walks."""

    start: int
    passes: Array
    bound: int
    method: str
    reason: str | None = None  # why the search ended, if not with a proof


class _Parts:
    """The best walk so far and a lower bound for each bicomponent.

    A walk is held as `passes`, which says how often it takes each edge.
    """

    def __init__(self, problem: WalkProblem, walk: Walk) -> None:
        self.split, self.start = WalkParts(problem, walk), int(walk.order[0])
        self.passes = [walk.passes[self.split.edges(part)] for part in range(len(self.split.sizes))]
        links, lengths = spanning_links(problem.roads, self.split.stops)
        self.tree = sum(lengths.tolist())  # a bound that holds whatever the ends
        self.bounds, parts = np.zeros(len(self.passes), np.int64), self.split.part_of_edge[links]
        np.add.at(self.bounds, parts[parts >= 0], lengths[parts >= 0])

    def walk(self, method: str, reason: str | None = None) -> BoundedWalk:
        bound = self.split.lift_bound(sum(self.bounds.tolist()))
        return BoundedWalk(self.start, self.split.lift(self.passes), bound, method, reason)


def shortest_walks(
    problem: WalkProblem, rounded: bool, method: str, steering: Steering, limits: Limits
) -> Iterator[BoundedWalk]:
    """Yield a first walk at once, and then the best ones that the limits allow."""
    roads, free = problem.roads, problem.source is None or problem.target is None
    fixed = _with_far_ends(problem) if free and not roads.directed else problem
    walk = nearest_first(fixed, limits)
    if steering.start is not None:
        walk = min(along(problem, steering.start), walk, key=lambda one: roads.length(one.passes))
    limits = limits.reserve(roads.n, len(roads.edges), peak=100, kept=20, passes=3 + 2 * free)
    parts = _Parts(problem, walk)
    first = parts.walk(NO_SEARCH)
    bound = _bound_with_free_ends(problem, parts) if free else first.bound
    yield first._replace(bound=bound)
    if (length := roads.length(first.passes)) <= bound:
        return
    if free and has_table(problem, limits):
        best, proved, name, reason = by_table(problem, length, rounded, method, steering, limits)
        if best is not None:
            first = first._replace(start=int(best.order[0]), passes=best.passes)
        yield first._replace(bound=max(bound, proved), method=name, reason=reason)
        return
    for found in _improve(parts, rounded, method, steering, limits):
        yield found._replace(bound=bound, reason=found.reason or _FREE_ENDS) if free else found


def _improve(
    parts: _Parts, rounded: bool, method: str, steering: Steering, limits: Limits
) -> Iterator[BoundedWalk]:
    """Search each bicomponent in turn. Yields the whole walk now and then, and at the end."""
    name, reason, stops_left = NO_SEARCH, None, parts.split.sizes[::-1].cumsum()[::-1]
    for part, problem in enumerate(parts.split.problem.parts):
        if limits.expired():
            reason = limits.reason
            break
        roads, left = problem.roads, limits.remaining()
        length = roads.length(parts.passes[part])
        if length <= parts.bounds[part]:
            continue
        least = min(tuning.LEAST_SECONDS, tuning.LEAST_SHARE * left)
        with limits.share(max(least, left * len(problem.stops) / stops_left[part])) as share:
            try:
                share.reserve(roads.n, len(roads.edges), peak=100, passes=2)
                small = has_table(problem, share)
                walks: Iterable[Ordered] = by_regions(problem, share)
                if small:
                    walks = [by_table(problem, length, rounded, method, steering, share)]
                for found in walks:
                    if found.walk is not None and roads.length(found.walk.passes) < length:
                        parts.passes[part] = found.walk.passes
                    parts.bounds[part] = max(parts.bounds[part], min(found.bound, FAR))
                    name, reason = found.method, found.reason or reason
                    if not small:
                        yield parts.walk(name, reason)
            except LimitReached as limit:
                reason = str(limit)
    yield parts.walk(name, reason)


def _with_far_ends(problem: WalkProblem) -> WalkProblem:
    """Fix the free ends at stops that lie far apart. In a tree, those are the best ends."""
    source, target, _ = _far_apart(problem.roads, problem)
    return problem._replace(source=source, target=target) if source != target else problem


def _bound_with_free_ends(problem: WalkProblem, parts: _Parts) -> int:
    """Bound the walks with free ends. Each crosses a bridge twice, unless that parts its ends."""
    roads = problem.roads
    tolls = roads.weights * parts.split.bridges
    if roads.directed:
        return parts.tree
    saved = _far_apart(replace(roads, weights=tolls), problem)[2]
    return sum(parts.bounds.tolist()) + 2 * sum(tolls.tolist()) - saved


def _far_apart(roads: Roads, problem: WalkProblem) -> tuple[int, int, int]:
    """Choose the free ends far apart, and return both ends and their distance.

    The distance is the greatest possible if the distances are those of a tree.
    """

    def farthest(v: int) -> tuple[int, int]:
        distances = roads.search(np.array([v])).distance[problem.stops]
        return int(problem.stops[distances.argmax()]), int(distances.max())

    if problem.target is not None:
        source, distance = farthest(problem.target)
        return source, problem.target, distance
    source = farthest(problem.stops[0])[0] if problem.source is None else problem.source
    return source, *farthest(source)
