"""The best order of the stops: from the table of their distances, or region by region."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hcp.cities import Cities
from hcp.graph import no_edges
from hcp.problems import TABLE, Query
from hcp.result import Answer
from hcp.solvers.euler import euler_trail
from hcp.solvers.routes import tuning
from hcp.solvers.routes.errand import Errand, nearest_first, tour_query
from hcp.solvers.routes.network import FAR, UNWANTED, Network, Walk
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits, clock

_UNPROVED = "there are too many stops for a proof; a time limit may give a shorter walk"


class Ordered(NamedTuple):
    """A walk, if one was found, a length that none is below, and why the two may differ."""

    walk: Walk | None
    bound: int
    method: str
    reason: str | None


def table_fits(stops: int, vertices: int, arcs: int, limits: Limits) -> bool:
    """Whether there is time and room for a search from every stop."""
    seconds = stops * (tuning.VERTEX_SECONDS * vertices + tuning.ARC_SECONDS * arcs)
    allowed = limits.remaining() if limits.deadline < math.inf else 2 * tuning.DEFAULT_SECONDS
    return stops <= tuning.FEW_STOPS or (
        stops <= tuning.MOST_STOPS
        and tuning.TABLE_BYTES * stops**2 <= limits.memory
        and seconds <= tuning.TABLE_SHARE * allowed * limits.threads
    )


def has_table(errand: Errand, limits: Limits) -> bool:
    network = errand.network
    return table_fits(len(errand.stops), network.n, len(network.lists.edges), limits)


def by_table(errand: Errand, known: int, rounded: bool, method: str, limits: Limits) -> Ordered:
    """Solve the tour problem. Only walks shorter than `known` matter.

    `rounded` weights stand for floats, and the tour solver may round them further.
    """
    network, stops, started = errand.network, errand.stops, clock()
    # This also gives a length to the legs that no walk can take.
    table = np.minimum(network.table(stops, limits), min(known, FAR))
    query = tour_query(stops, errand.source, errand.target, method)
    following = tuning.FOLLOW_SHARE * (clock() - started) * limits.threads
    with limits.share(limits.remaining() - following) as part:
        answer = _tour(_floats_below(table) if rounded else table, no_edges(), query, part)
    bound = answer.bound
    if bound is None and answer.status == "solved" and answer.weight is not None:
        bound = answer.weight[0]
    walk = None
    if (order := answer.vertices) is not None and _legs(table, order, errand.closed) < min(
        known, FAR
    ):
        walk = network.follow(stops[order], errand.closed)
    return Ordered(walk, math.floor(max(bound or 0, 0)), answer.method, answer.reason)


def by_regions(errand: Errand, limits: Limits) -> Iterator[Ordered]:
    """Ever shorter walks. One is given every few seconds, since Ctrl-C waits for none."""
    started = clock()
    network, walk = errand.network, nearest_first(errand, limits)
    timed, given, order = limits.deadline < math.inf, clock(), walk.order
    left = limits.remaining() - (given - started)  # following the last order takes as long again
    with (
        limits.share(left if timed else tuning.DEFAULT_SECONDS) as part,
        suppress(LimitReached),
    ):
        for better in _improvements(errand, order, not timed, part):
            order = better
            if clock() > given + tuning.REPORT_SECONDS:
                yield Ordered(network.follow(order, errand.closed, part), 0, "heuristic", _UNPROVED)
                given = clock()
    if order is not walk.order:
        walk = network.follow(order, errand.closed)
    yield Ordered(walk, 0, "heuristic", limits.reason or (timed and part.reason) or _UNPROVED)


def _improvements(errand: Errand, order: Array, impatient: bool, limits: Limits) -> Iterator[Array]:
    """Solve the stops around one after another anew, in passes that cover them all."""
    network, rng = errand.network, np.random.default_rng(limits.seed)
    movable = np.full(network.n, UNWANTED)
    movable[order if errand.closed else order[1:-1]] = 0
    pairs = min(tuning.REGION_VISITS * len(order) / network.n, limits.memory / tuning.TABLE_BYTES)
    size = min(tuning.REGION_STOPS, max(tuning.FEW_STOPS, int(math.sqrt(pairs))))
    while True:
        passes = network.follow(order, errand.closed, limits).passes
        limits.reserve(int(passes.sum()), 0, peak=100, passes=1)
        order = _other_visits(errand, passes, order, movable == 0, rng)
        waiting, gains = movable == 0, 0
        for centre in rng.permutation(np.flatnonzero(waiting)).tolist():
            if waiting[centre]:
                region = network.search(np.array([centre]), movable, size).reached()
                region = region[movable[region] == 0]
                seconds = limits.remaining() * len(region) / (tuning.OVERLAP * waiting.sum())
                seconds = float(np.clip(seconds, *tuning.REGION_SECONDS))
                order, gain = _reorder(network, order, region, seconds, limits)
                waiting[region], gains = False, gains + gain
                yield order
        limits.check()
        if impatient and gains <= tuning.PASS_GAIN * network.length(passes):
            return


def _other_visits(
    errand: Errand, passes: Array, order: Array, movable: Array, rng: np.random.Generator
) -> Array:
    """The same walk's stops, each at a random one of its visits.

    That breaks up long legs, which no region would hold whole.
    """
    network, first = errand.network, order[0]
    edges = rng.permutation(np.repeat(network.edges, passes, axis=0))
    vertices = euler_trail(network.n, edges, network.directed, first, errand.closed)
    places = rng.permutation(np.flatnonzero(movable[vertices] & (vertices != first)))
    places = np.sort(places[np.unique(vertices[places], return_index=True)[1]])
    return np.concatenate(([first], vertices[places], order[len(order) - (not errand.closed) :]))


def _reorder(
    network: Network, order: Array, region: Array, seconds: float, limits: Limits
) -> tuple[Array, int]:
    """A better order and its gain. Each stretch outside the region is kept, as a fixed edge.

    An open walk is taken as closed. Its ends lie outside, so they stay on one stretch.
    """
    limits.check()
    places = np.flatnonzero(np.isin(order, region, kind="table"))
    here = np.arange(len(places))
    after = np.roll(here, -1)
    away = np.diff(places, append=places[0] + len(order)) > 1
    if len(places) < 4 or away.all():
        return order, 0
    table = np.minimum(network.table(order[places], limits), FAR)
    fixed = np.column_stack((here, after))[away]
    table[fixed[:, 0], fixed[:, 1]] = 0
    if not network.directed:
        table[fixed[:, 1], fixed[:, 0]] = 0
    known = _legs(table, here, True)
    table = np.minimum(table, min(known, FAR))
    query, tour = Query("tsp", "heuristic", 0, 0), None
    with limits.share(seconds) as part, suppress(LimitReached):
        tour = _tour(table, fixed, query, part, network.directed).vertices
    if tour is None or _legs(table, tour, True) >= min(known, FAR):
        return order, 0
    following = np.roll(tour, -1)
    if away[-1] and following[0] == here[-1]:  # the stretch with the ends keeps its direction
        tour = np.roll(tour[::-1], 1)
        following = np.roll(tour, -1)
    pieces, turned = [], np.roll(order, -places[0])
    starts = np.append(places - places[0], len(order)).tolist()
    for u, v in zip(tour.tolist(), following.tolist(), strict=True):
        if away[v] and after[v] == u:
            pieces.append(turned[starts[u] : starts[u] + 1])
            pieces.append(turned[starts[v] + 1 : starts[v + 1]][::-1])
        else:
            pieces.append(turned[starts[u] : starts[u + 1] if after[u] == v else starts[u] + 1])
    turned = np.concatenate(pieces)
    return np.roll(turned, -int(np.argmax(turned == order[0]))), known - _legs(table, tour, True)


def _tour(
    table: Array, fixed: Array, query: Query, limits: Limits, directed: bool = False
) -> Answer:
    cities = Cities(
        labels=range(len(table)),
        metric="EXPLICIT",
        matrix=table,
        fixed_edges=fixed,
        directed=directed,
    )
    if query.method == "heuristic" and len(table) <= tuning.EXACT_STOPS:
        query = replace(query, method="auto")
    return TABLE["tsp"].solver(query.method)(cities, query, limits)


def _legs(table: Array, order: Array, closed: bool) -> int:
    return sum(table[order, np.roll(order, -1)][: len(order) - (not closed)].tolist())


def _floats_below(table: Array) -> Array:
    floats = table.astype(np.float64)
    return np.where(floats.astype(np.int64) > table, np.nextafter(floats, 0), floats)
