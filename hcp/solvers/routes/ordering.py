"""Finds the best order of the stops, from the table of their distances or region by region.

A region is the few hundred stops that lie nearest to one stop. They are reordered as a small tour
problem, while the rest of the walk stays as it is.
"""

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
from hcp.solvers.routes import tuning
from hcp.solvers.routes.first_walk import nearest_first
from lpdp.base.arrays import Array
from lpdp.base.euler import euler_trail
from lpdp.base.limits import LimitReached, Limits
from lpdp.base.work import work
from reductions.problems.roads import FAR, UNWANTED, Roads, Walk, legs
from reductions.problems.walks import WalkProblem
from reductions.reduction import Steering
from reductions.stops import StopsAsTour

_UNPROVED = "there are too many stops for a proof; a time limit may give a shorter walk"


class Ordered(NamedTuple):
    """The walk that a search found, if any, with a lower bound and the reason for any gap."""

    walk: Walk | None
    bound: int
    method: str
    reason: str | None


def tour_query(source: int | None, target: int | None, method: str) -> Query:
    """The query for a tour or route with these ends."""
    return Query("tsp-path" if source is None and target is None else "tsp", method, source, target)


def table_fits(stops: int, vertices: int, arcs: int, limits: Limits) -> bool:
    """Whether there is time and room for a search from every stop."""
    seconds = stops * (tuning.VERTEX_SECONDS * vertices + tuning.ARC_SECONDS * arcs)
    allowed = limits.remaining() if limits.bounded else 2 * tuning.DEFAULT_SECONDS
    return stops <= tuning.FEW_STOPS or (
        stops <= tuning.MOST_STOPS
        and tuning.TABLE_BYTES * stops**2 <= limits.memory
        and seconds <= tuning.TABLE_SHARE * allowed * limits.threads
    )


def has_table(problem: WalkProblem, limits: Limits) -> bool:
    """Whether the limits allow a table of the distances between all of this problem's stops."""
    roads = problem.roads
    return table_fits(len(problem.stops), roads.n, len(roads.lists.edges), limits)


def by_table(
    problem: WalkProblem, known: int, rounded: bool, method: str, steering: Steering, limits: Limits
) -> Ordered:
    """Order the stops by a tour of their distances. Only walks shorter than `known` matter.

    `rounded` weights stand for floats, and the tour solver may round them further.
    """
    started, tour = work(), StopsAsTour(problem, limits, known)
    table, source, target = tour.problem
    query = replace(
        tour_query(source, target, method), steering=Steering(tour.steer(steering).chain)
    )
    following = tuning.FOLLOW_SHARE * (work() - started) * limits.threads
    with limits.share(limits.remaining() - following) as part:
        answer = _tour(_floats_below(table) if rounded else table, no_edges(), query, part)
    bound = answer.bound
    if bound is None and answer.status == "solved" and answer.weight is not None:
        bound = answer.weight[0]
    walk = None if answer.vertices is None else tour.lift(answer.vertices)
    return Ordered(walk, math.floor(max(bound or 0, 0)), answer.method, answer.reason)


def by_regions(problem: WalkProblem, limits: Limits) -> Iterator[Ordered]:
    """Yield ever shorter walks, by reordering one region of stops after another.

    A walk is handed over every few seconds, since Ctrl-C keeps only what has been yielded.
    """
    started, roads, walk = work(), problem.roads, nearest_first(problem, limits)
    timed, given, order = limits.bounded, work(), walk.order
    left = limits.remaining() - (given - started)  # following the last order takes as long again
    with (
        limits.share(left if timed else tuning.DEFAULT_SECONDS) as part,
        suppress(LimitReached),
    ):
        for better in _improvements(problem, order, not timed, part):
            order = better
            if work() > given + tuning.REPORT_SECONDS:
                yield Ordered(roads.follow(order, problem.closed, part), 0, "heuristic", _UNPROVED)
                given = work()
    if order is not walk.order:
        walk = roads.follow(order, problem.closed)
    yield Ordered(walk, 0, "heuristic", limits.reason or (timed and part.reason) or _UNPROVED)


def _improvements(
    problem: WalkProblem, order: Array, impatient: bool, limits: Limits
) -> Iterator[Array]:
    """Yield ever better orders. Each step reorders one region, and each pass covers all stops.

    If `impatient`, this ends after a pass that gains little.
    """
    roads, rng = problem.roads, np.random.default_rng(limits.seed)
    movable = np.full(roads.n, UNWANTED)
    movable[order if problem.closed else order[1:-1]] = 0
    pairs = min(tuning.REGION_VISITS * len(order) / roads.n, limits.memory / tuning.TABLE_BYTES)
    size = min(tuning.REGION_STOPS, max(tuning.FEW_STOPS, int(math.sqrt(pairs))))
    while True:
        passes = roads.follow(order, problem.closed, limits).passes
        limits.reserve(int(passes.sum()), 0, peak=100, passes=1)
        order = _other_visits(problem, passes, order, movable == 0, rng)
        waiting, gains = movable == 0, 0
        for centre in rng.permutation(np.flatnonzero(waiting)).tolist():
            if waiting[centre]:
                region = roads.search(np.array([centre]), movable, size).reached()
                region = region[movable[region] == 0]
                seconds = limits.remaining() * len(region) / (tuning.OVERLAP * waiting.sum())
                seconds = float(np.clip(seconds, *tuning.REGION_SECONDS))
                order, gain = _reorder(roads, order, region, seconds, limits)
                waiting[region], gains = False, gains + gain
                yield order
        limits.check()
        if impatient and gains <= tuning.PASS_GAIN * roads.length(passes):
            return


def _other_visits(
    problem: WalkProblem, passes: Array, order: Array, movable: Array, rng: np.random.Generator
) -> Array:
    """Another order for the same walk, in which each stop counts at a random one of its visits.

    That breaks up long legs, which no region would hold whole.
    """
    roads, first = problem.roads, order[0]
    edges = rng.permutation(np.repeat(roads.edges, passes, axis=0))
    vertices = euler_trail(roads.n, edges, roads.directed, first, problem.closed)
    places = rng.permutation(np.flatnonzero(movable[vertices] & (vertices != first)))
    places = np.sort(places[np.unique(vertices[places], return_index=True)[1]])
    return np.concatenate(([first], vertices[places], order[len(order) - (not problem.closed) :]))


def _reorder(
    roads: Roads, order: Array, region: Array, seconds: float, limits: Limits
) -> tuple[Array, int]:
    """Reorder a region's stops, and return the new order of all stops and the length it saves.

    Each stretch of the walk outside the region is kept, as a fixed edge.

    An open walk is taken as closed. Its ends lie outside, so they stay on one stretch.
    """
    limits.check()
    places = np.flatnonzero(np.isin(order, region, kind="table"))
    here = np.arange(len(places))
    after = np.roll(here, -1)
    away = np.diff(places, append=places[0] + len(order)) > 1
    if len(places) < 4 or away.all():
        return order, 0
    table = np.minimum(roads.table(order[places], limits), FAR)
    fixed = np.column_stack((here, after))[away]
    table[fixed[:, 0], fixed[:, 1]] = 0
    if not roads.directed:
        table[fixed[:, 1], fixed[:, 0]] = 0
    known = legs(table, here, True)
    table = np.minimum(table, min(known, FAR))
    query, tour = Query("tsp", "heuristic", 0, 0), None
    with limits.share(seconds) as part, suppress(LimitReached):
        tour = _tour(table, fixed, query, part, roads.directed).vertices
    if tour is None or legs(table, tour, True) >= min(known, FAR):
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
    return np.roll(turned, -int(np.argmax(turned == order[0]))), known - legs(table, tour, True)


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


def _floats_below(table: Array) -> Array:
    """Convert a table to floats, rounding down so that a bound on it stays valid."""
    floats = table.astype(np.float64)
    return np.where(floats.astype(np.int64) > table, np.nextafter(floats, 0), floats)
