"""The shortest walk in whole weights: a first one at once, then each bicomponent's best."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hcp.solvers.routes import tuning
from hcp.solvers.routes.errand import Errand, nearest_first
from hcp.solvers.routes.network import FAR, Network
from hcp.solvers.routes.ordering import Ordered, by_regions, by_table, has_table
from hcp.solvers.routes.splitting import Split
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.instance import NO_SEARCH

_FREE_ENDS = "there are too many stops to prove the best choice of ends"


class BoundedWalk(NamedTuple):
    start: int
    passes: Array
    bound: int
    method: str
    reason: str | None = None  # why the search ended, if not with a proof


def shortest_walks(
    errand: Errand, rounded: bool, method: str, limits: Limits
) -> Iterator[BoundedWalk]:
    """A first walk, and then the best that the limits allow."""
    network, free = errand.network, errand.source is None or errand.target is None
    fixed = _with_far_ends(errand) if free and not network.directed else errand
    nearest = nearest_first(fixed, limits)
    limits = limits.reserve(network.n, len(network.edges), peak=100, kept=20, passes=3 + 2 * free)
    split = Split(errand, nearest)
    bound = _bound_with_free_ends(errand, split) if free else split.bound()
    first, length = (
        BoundedWalk(split.start, split.passes, bound, NO_SEARCH),
        network.length(split.passes),
    )
    yield first
    if length <= bound:
        return
    if free and has_table(errand, limits):
        walk, proved, name, reason = by_table(errand, length, rounded, method, limits)
        if walk is not None:
            first = first._replace(start=int(walk.order[0]), passes=walk.passes)
        yield first._replace(bound=max(bound, proved), method=name, reason=reason)
        return
    for name, reason in _improve(split, rounded, method, limits):
        if free:
            yield BoundedWalk(split.start, split.passes, bound, name, reason or _FREE_ENDS)
        else:
            yield BoundedWalk(split.start, split.passes, split.bound(), name, reason)


def _improve(
    split: Split, rounded: bool, method: str, limits: Limits
) -> Iterator[tuple[str, str | None]]:
    """Now and then, and at the end: the last method, and why a bicomponent is not proved."""
    name, reason = NO_SEARCH, None
    for part, chosen, errand in split.parts():
        if limits.expired():
            reason = limits.reason
            break
        network, left = errand.network, limits.remaining()
        length = network.length(split.passes[chosen])
        if length <= split.bounds[part]:
            continue
        least = min(tuning.LEAST_SECONDS, tuning.LEAST_SHARE * left)
        with limits.share(max(least, left * len(errand.stops) / split.stops_left)) as share:
            try:
                share.reserve(network.n, len(network.edges), peak=100, passes=2)
                small = has_table(errand, share)
                walks: Iterable[Ordered] = by_regions(errand, share)
                if small:
                    walks = [by_table(errand, length, rounded, method, share)]
                for found in walks:
                    if found.walk is not None and network.length(found.walk.passes) < length:
                        split.passes[chosen] = found.walk.passes
                    split.bounds[part] = max(split.bounds[part], min(found.bound, FAR))
                    name, reason = found.method, found.reason or reason
                    if not small:
                        yield name, reason
            except LimitReached as limit:
                reason = str(limit)
    yield name, reason


def _with_far_ends(errand: Errand) -> Errand:
    """Take stops that lie far apart for free ends. In a tree they are the best."""
    source, target, _ = _far_apart(errand.network, errand)
    return errand._replace(source=source, target=target) if source != target else errand


def _bound_with_free_ends(errand: Errand, split: Split) -> int:
    """A bridge is crossed twice, unless it lies between the ends."""
    network = errand.network
    tolls = network.weights * split.bridges
    if network.directed:
        return split.tree
    saved = _far_apart(replace(network, weights=tolls), errand)[2]
    return sum(split.bounds.tolist()) + 2 * sum(tolls.tolist()) - saved


def _far_apart(network: Network, errand: Errand) -> tuple[int, int, int]:
    """Ends and their distance, which is the greatest if distances are those of a tree."""

    def farthest(v: int) -> tuple[int, int]:
        distances = network.search(np.array([v])).distance[errand.stops]
        return int(errand.stops[distances.argmax()]), int(distances.max())

    if errand.target is not None:
        source, distance = farthest(errand.target)
        return source, errand.target, distance
    source = farthest(errand.stops[0])[0] if errand.source is None else errand.source
    return source, *farthest(source)
