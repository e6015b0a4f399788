"""Longest paths for many pairs of vertices, from one set of tables that all the pairs share."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hcp.errors import InputError
from hcp.graph import Graph
from hcp.problems import Query
from hcp.result import Answer
from lpdp import LimitReached, Limits, Refuted, TooWide
from lpdp.base.arrays import Array
from lpdp.instance import CORE
from lpdp.pairs import longest_paths
from reductions.directed_pairs import through_components
from reductions.problems.pairs import PairsProblem
from reductions.reduction import Steering, Unchanged
from reductions.whole_weights import scale


class Paths(NamedTuple):
    """The paths of some of the pairs.

    The pair at `places[i]` has the edges `edges[starts[i]:starts[i + 1]]`. If those are none, it
    has no path.
    """

    places: Array
    starts: Array
    edges: Array
    weights: Array  # what the tables say, to within `error`
    error: float
    proved: Array
    doubt: str | None = None  # why one is not proved, unless for the rounding of weights


def solve(graph: Graph, query: Query, limits: Limits) -> Iterator[Paths]:
    """Yield batches of paths for the pairs, which are a (k, 2) array in the query's `details`.

    Where a directed graph is too wide for shared tables, `auto` takes the pairs one by one.
    """
    left = query.details[:, 0] != query.details[:, 1]
    try:
        for paths in _together(graph, query.details, limits):
            left[paths.places] = False
            yield paths
    except TooWide:
        if not graph.directed or query.method != "auto":
            raise
        yield from _one_by_one(graph, query.details, np.flatnonzero(left), limits)


def _together(graph: Graph, pairs: Array, limits: Limits) -> Iterator[Paths]:
    """Solve all the pairs on shared tables. Raises `TooWide` if those do not fit."""
    limits = limits.reserve(graph.n, graph.m, 50 + 50 * graph.directed, kept=40, passes=1)
    proper = np.flatnonzero(graph.edges[:, 0] != graph.edges[:, 1])
    true = graph.edge_weights()[proper]
    scaled, asked = scale(true), np.flatnonzero(pairs[:, 0] != pairs[:, 1])
    if len(asked) == 0:
        return
    error = 0 if scaled.exact else graph.n * 2.0**scaled.exponent
    whole = PairsProblem(graph.n, graph.edges[proper], scaled.values, pairs[asked], graph.directed)
    ways = through_components(whole, limits) if graph.directed else Unchanged(whole)
    ways.steer(Steering((str(whole),))).reach(CORE)
    n, edges, weights, ends, directed = ways.problem
    batches = longest_paths(n, edges, weights, ends, limits, directed) if len(ends) else ()
    for some, starts, edges, totals in ways.lift(batches):
        _check_sum(scaled.upper(int(abs(totals).max()), graph.n), graph)
        weights = (
            totals << scaled.exponent if scaled.integral else np.ldexp(totals, scaled.exponent)
        )
        proved = scaled.proves(totals, graph.n)
        yield Paths(asked[some], starts, proper[edges[: starts[-1]]], weights, error, proved)


def _one_by_one(graph: Graph, pairs: Array, places: Array, limits: Limits) -> Iterator[Paths]:
    """Solve each of the pairs at these places as a longest-path question of its own."""
    limits = limits.reserve(0, graph.m, peak=40, kept=16, passes=3)
    true, keys = graph.edge_weights(), graph.edges @ [graph.n, 1]
    order = np.lexsort((true, keys))  # the heaviest of parallel arcs comes last
    keys, doubt = keys[order], None
    for place in places.tolist():
        limits.check()
        query = Query("longest-path", "auto", *pairs[place].tolist())
        try:
            with limits.share() as part:
                answer = query.rules.solver("auto")(graph, query, part)
        except Refuted:
            answer = Answer("solved", "reduction", np.empty(0, np.int64), weight=(0, 0))
        if answer.vertices is None:
            doubt = answer.reason
            continue
        steps = answer.vertices[:-1] * graph.n + answer.vertices[1:]
        edges, (low, high) = order[keys.searchsorted(steps, "right") - 1], answer.weight
        _check_sum(max(abs(low), abs(high)), graph)
        starts, proved = np.array([0, len(edges)]), np.array([answer.status == "solved"])
        yield Paths(
            np.array([place]), starts, edges, np.array([low]), high - low, proved, answer.reason
        )
    if doubt is not None:
        raise LimitReached(doubt)


def _check_sum(total: int | float, graph: Graph) -> None:
    if total > (sys.float_info.max if isinstance(total, float) else 2**63 - 1):
        raise InputError("the weights are too large to be added up", graph.name)
