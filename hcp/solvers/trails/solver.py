"""The entry for trails. It drops useless edges, scales the weights and searches each component."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from hcp.graph import Graph
from hcp.problems import Query
from hcp.result import Answer
from hcp.solvers.entry import solved_by
from hcp.solvers.incumbent import MAXIMISE, Incumbent
from hcp.solvers.trails.matching import COST_LIMIT
from hcp.solvers.trails.strategy import NO_TRAIL, search
from lpdp.base.arrays import Array
from lpdp.base.limits import OUT_OF_MEMORY, LimitReached, Limits
from lpdp.instance import NO_SEARCH, Refuted
from reductions.problems.trails import TrailProblem
from reductions.reduction import Outcome, Steering
from reductions.trail_parts import TrailParts, useful_edges
from reductions.whole_weights import ROUNDED, WholeWeights


def solve(graph: Graph, query: Query, limits: Limits) -> Answer:
    """Answer a query for the longest trail, open or closed."""
    if graph.n == 0:
        raise Refuted("there are no vertices")
    limits = limits.reserve(0, graph.m, peak=110, kept=60, passes=4, closing=6)
    limits = limits.reserve(graph.n, graph.m, peak=60, kept=20, passes=2)
    demands = query.closed, query.source, query.target, query.via
    given = TrailProblem(graph.n, graph.edges, graph.edge_weights(), graph.directed, *demands)
    useful = useful_edges(given).problem
    whole = WholeWeights[TrailProblem].of(
        useful, len(useful.edges), COST_LIMIT // (1 + len(query.via))
    )
    return solved_by(partial(_longest, query.method), whole, query, limits)


def _longest(
    method: str, problem: TrailProblem, steering: Steering, limits: Limits
) -> Outcome[Array]:
    """Search the components, the most promising first, and return the best trail's vertices."""

    def in_order(found: Outcome[Array]) -> Outcome[Array]:
        return found._replace(
            answer=None if found.answer is None else problem.vertices(found.answer)
        )

    report, parts = steering.report, TrailParts(problem)
    start = None if steering.start is None else problem.mask(steering.start)
    steering = steering._replace(start=start, report=report and (lambda f: report(in_order(f))))
    best, bound, reason = Outcome[Array](method=NO_SEARCH), -math.inf, None
    if not problem.closed and len(problem.required) <= 1:
        best = best._replace(answer=np.zeros(len(problem.edges), np.bool_), weight=0)
    for number, most in enumerate(parts.bounds):
        if most <= best.weight or (reason is not None and limits.expired()):
            bound = max(bound, most)
            break
        others = max([bound, best.weight, *parts.bounds[number + 1 : number + 2]])
        engine, case = partial(_in_part, method, most), steering.for_case(best.weight, others)
        try:
            found = parts.case(number).solve(engine, case, limits)
        except Refuted as proof:
            best = best._replace(method=proof.method) if best.answer is None else best
            continue
        best = best if found.answer is None else found
        if found.bound > best.weight:
            bound, reason = max(bound, found.bound), limits.reason or found.reason or ROUNDED
    if best.answer is None and reason is None:
        raise Refuted(NO_TRAIL, method=best.method)
    return in_order(best._replace(bound=max(best.weight, bound), reason=reason or ROUNDED))


def _in_part(
    method: str, most: int, part: TrailProblem, steering: Steering, limits: Limits
) -> Outcome[Array]:
    best: Incumbent[Array] = Incumbent(part.weight, MAXIMISE, most)
    best.weight, best.method, best.report = steering.floor, NO_SEARCH, steering.report
    if steering.start is not None:
        best.offer(steering.start)
    try:
        reason = search(part, best, method, Steering(steering.chain), limits)
    except (LimitReached, MemoryError) as limit:
        reason = str(limit) if isinstance(limit, LimitReached) else OUT_OF_MEMORY
    return best.outcome(reason)._replace(method=best.method)
