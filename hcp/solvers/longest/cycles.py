"""The longest cycle, as a few s–t instances.

A cycle lies in one *part*: a bicomponent, or in a directed graph a strongly connected component.
Take the most promising part and one of its vertices: the cycles through it are paths from it to a
twin of itself. Then delete the vertex, and go on with the parts that remain. The vertices are taken
from a balanced separator, so after about as many runs as the graph is wide it falls into halves,
whose bounds no longer beat the best cycle.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count

import numpy as np

from hcp.solvers.longest import tuning
from hcp.solvers.longest.degree_bound import cycle_bound
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.base.traversals import levels
from lpdp.instance import Instance, Path, Refuted
from reductions.cycle_parts import CycleParts
from reductions.cycles import DealEdges, OpenCycle
from reductions.problems.paths import PathProblem
from reductions.reduction import Engine, Outcome, Steering

Method = Engine[Instance, Path]


def longest_cycle(
    method: Method, problem: PathProblem, steering: Steering, limits: Limits
) -> Outcome[Array]:
    """Find the longest cycle. A part on which the method stops short is not taken up again."""
    if problem.forced.any():
        return _opened(OpenCycle, method, problem, steering, limits)
    if problem.required.any():
        return _through(int(problem.required.argmax()), method, problem, steering, limits)
    best, unsettled, reason, tickets = Outcome[Array](), -math.inf, None, count()
    waiting: list[tuple[float, int, CycleParts, int, Array]] = []

    def add(parts: CycleParts, number: int, most: float, separator: Array) -> None:
        """Queue one part. The next of its list is queued only when this one's turn comes."""
        if number < parts.count:
            most = min(most, int(parts.bounds[number]))
            heapq.heappush(waiting, (-most, next(tickets), parts, number, separator))

    limits = limits.reserve(problem.n, len(problem.edges), peak=80, kept=40, passes=2)
    add(CycleParts(problem, np.arange(len(problem.edges))), 0, math.inf, np.empty(0, np.int64))
    if not waiting:
        raise Refuted("the graph has no cycle")
    while waiting and -waiting[0][0] > best.weight:
        key, _, parts, number, separator = waiting[0]
        chosen = parts.edges(number)
        try:
            limits.reserve(min(problem.n, len(chosen)), len(chosen), peak=110, passes=3)
        except LimitReached as limit:
            reason = str(limit)
            break
        heapq.heappop(waiting)
        add(parts, number + 1, -key, separator)
        part = parts.case(number)
        names, ends, weights = part.vertices, part.problem.edges, part.problem.edge_weights()
        most = min(-key, cycle_bound(len(names), ends, weights, best.weight, limits))
        if most <= best.weight:
            continue
        separator = separator[np.isin(separator, names)]
        if len(separator) == 0:
            separator = names[_separator(len(names), ends)]
        v = int(names.searchsorted(separator[0]))
        others = max(most, unsettled, -waiting[0][0] if waiting else most)
        found = part.solve(
            partial(_through, v, method), steering.for_case(best.weight, others), limits
        )
        if found.answer is not None and found.weight > best.weight:
            best = found
        if found.bound > best.weight:
            unsettled, reason = max(unsettled, most), found.reason
        else:
            add(CycleParts(problem, chosen[(ends != v).all(axis=1)]), 0, most, separator)
        if steering.report is not None:
            steering.report(best._replace(bound=max(best.weight, others)))
        if limits.expired():
            break
    most = max(best.weight, unsettled, *(-entry[0] for entry in waiting))
    return best._replace(bound=most, reason=reason)


def _through(
    v: int, method: Method, problem: PathProblem, steering: Steering, limits: Limits
) -> Outcome[Array]:
    """The longest cycle through v, from paths between v and its twin.

    If both keep all of v's edges, the best path may go out and back along the same one. Then the
    edges are dealt out instead.
    """

    def is_cycle(found: Outcome[Array]) -> bool:
        return problem.directed or found.answer is None or len(found.answer) > 2

    if problem.directed or ((problem.edges == v).sum() > 2 and problem.edge_weights().min() >= 0):
        report = steering.report
        cycles = steering._replace(report=report and (lambda f: is_cycle(f) and report(f)))
        if is_cycle(
            found := _opened(partial(OpenCycle, vertex=v), method, problem, cycles, limits)
        ):
            return found
    dealt, best, most, reason = DealEdges(problem, v), Outcome[Array](), -math.inf, None
    for number in range(dealt.count):
        with suppress(Refuted):
            case = steering.for_case(best.weight, math.inf)
            found = _opened(lambda _, k=number: dealt.case(k), method, problem, case, limits)
            best = max(best, found, key=lambda one: one.weight)
            most, reason = max(most, found.bound), found.reason or reason
    if most == -math.inf:
        raise Refuted("no cycle passes through the vertex")
    return best._replace(bound=most, reason=reason)


def _opened(
    opening: Callable[..., OpenCycle],
    method: Method,
    problem: PathProblem,
    steering: Steering,
    limits: Limits,
) -> Outcome[Array]:
    """Open the cycles into one s–t instance, and solve that. At a limit, nothing is found."""
    try:
        limits = limits.reserve(0, len(problem.edges), peak=65, kept=33, passes=1)
        return opening(problem).solve(method, steering, limits)
    except LimitReached as limit:
        return Outcome(reason=str(limit))


def _separator(n: int, edges: Array) -> Array:
    """Choose vertices whose deletion splits the graph, those of high degree first.

    They are the smallest breadth-first level near the middle, or else a single vertex whose degree
    is far above that level's size.
    """
    graph = adjacency(n, edges)
    degrees = np.diff(graph.start)
    level_of = levels(graph, int(levels(graph, 0).argmax()))
    steps = level_of[edges]
    # The rest of a level separates nothing.
    onward = np.flatnonzero(np.bincount(edges[steps < steps[:, ::-1]]))
    sizes = np.bincount(level_of[onward])
    within = np.bincount(level_of).cumsum() / n
    first, last = within.searchsorted([tuning.BALANCE, 1 - tuning.BALANCE]).clip(max=len(sizes) - 1)
    level = onward[level_of[onward] == first + sizes[first : last + 1].argmin()]
    if degrees.max() > max(2 * len(level), 2 * degrees.mean()):
        return np.array([degrees.argmax()])
    return level[np.argsort(-degrees[level], kind="stable")]
