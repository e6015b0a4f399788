"""What a walk must do, and a first walk that does it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.problems import Query
from hcp.solvers.routes.network import UNWANTED, Network, Walk
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.traversals import strong_components


class Errand(NamedTuple):
    """The stops are sorted, and hold the ends. A closed walk has one vertex for both ends."""

    network: Network
    stops: Array
    source: int | None
    target: int | None

    @property
    def closed(self) -> bool:
        return self.source is not None and self.source == self.target


def stops_of(n: int, query: Query) -> Array:
    ends = [end for end in (query.source, query.target) if end is not None]
    return np.unique([*query.stops, *ends]) if query.stops else np.arange(n)


def tour_query(stops: Array, source: int | None, target: int | None, method: str) -> Query:
    """The same ends, in the tour problem whose cities are these sorted stops."""
    first, last = (None if v is None else int(stops.searchsorted(v)) for v in (source, target))
    return Query("tsp-path" if first is None and last is None else "tsp", method, first, last)


def nearest_first(errand: Errand, limits: Limits) -> Walk:
    """Always on to the nearest stop. Raises `Refuted` if there is no walk at all.

    A walk never comes back to a strongly connected component, so those are served in order.
    """
    network, stops, source, target = errand
    turns = np.full(network.n, UNWANTED)
    turns[stops] = network.n - strong_components(network.lists)[stops]
    if target is not None:
        turns[target] = network.n + 1
    start = int(stops[turns[stops].argmin()]) if source is None else source
    if not errand.closed:
        turns[start] = UNWANTED
    walk = network.visit(start, turns, limits)
    return walk._replace(order=walk.order[:-1]) if errand.closed else walk
