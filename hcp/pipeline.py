"""From a graph to a verified result: every problem goes through `run`."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from hcp.cities import Cities
from hcp.errors import Interrupted
from hcp.graph import EdgeStream, Graph, check_room
from hcp.options import Options
from hcp.problems import Query, make_query, rules_of
from hcp.result import Answer, Result, Trace
from hcp.solvers.supervision import supervise
from hcp.verification import verified_weight, weigh_steps
from lpdp import LimitReached, Limits, Refuted
from lpdp.base.arrays import Array
from lpdp.base.limits import INTERRUPTED, OUT_OF_MEMORY, clock

R = TypeVar("R", covariant=True)


class Collector(Protocol[R]):
    """Takes what a solver yields, and verifies it before the user sees any of it."""

    def add(self, answer: Any) -> None: ...

    def result(self, reason: str | None, started: float) -> R:
        """`reason` is the limit that cut the solver short."""


def start(problem: str, options: Options) -> Limits:
    """Start the clock, before the input is read but after the solver's code is loaded."""
    rules_of(problem, options.method).solver(options.method)
    return options.limits()


def solve(
    graph: Graph | Cities,
    problem: str,
    options: Options,
    source: Hashable | None = None,
    target: Hashable | None = None,
    limits: Limits | None = None,
    **places: Any,
) -> Result:
    """Solve one of `PROBLEMS`, within `limits` if the clock has been started.

    `places` are the lists of labels that `make_query` takes.
    """
    query = make_query(graph, problem, options.method, source, target, **places)
    return run(graph, query, limits or start(problem, options), Latest(graph, query))


def run(graph: Any, query: Query, limits: Limits, collector: Collector[R]) -> R:
    """On Ctrl-C this raises `Interrupted`, which carries the result so far."""
    solver, started = query.rules.solver(query.method), clock()

    def work() -> str | None:
        try:
            _check_avoided(graph, query)
            answers = solver(_prepared(graph, query, limits), query, limits)
            for answer in [answers] if isinstance(answers, Answer) else answers:
                collector.add(answer)
        except Refuted as proof:
            collector.add(Answer("infeasible", proof.method, reason=proof.explained(graph.labels)))
        except LimitReached as limit:
            return str(limit)
        except MemoryError:
            return OUT_OF_MEMORY
        return None

    try:
        return collector.result(supervise(work, limits), started)
    except KeyboardInterrupt:
        raise Interrupted(collector.result(INTERRUPTED, started)) from None


def unread(instance: str, problem: str, options: Options, limit: LimitReached) -> Result:
    """The result where a limit is reached while the input is read."""
    known: dict[str, Any] = {"instance": instance, "problem": problem, "method": options.method}
    return Result(status="unknown", seconds=0.0, reason=str(limit), **known)


def _check_avoided(graph: Any, query: Query) -> None:
    """No solver is asked to avoid an end, or a vertex that it must visit."""
    if both := {*query.avoid} & {query.source, query.target, *query.via}:
        raise Refuted("vertex {} is to be both visited and avoided", [min(both)])


def _prepared(graph: Graph | Cities | EdgeStream, query: Query, limits: Limits) -> Any:
    """The graph as the solver takes it, if there is room to work on it."""
    if isinstance(graph, EdgeStream) or (isinstance(graph, Cities) and query.rules.minimised):
        return graph
    if isinstance(graph, Cities):
        return graph.to_graph(limits=limits)
    check_room(graph.m, limits)
    return graph


class Latest:
    """The collector for problems with one answer: the last that the solver gave."""

    def __init__(self, graph: Graph | Cities | EdgeStream, query: Query) -> None:
        self._graph, self._query = graph, query
        self._answer = Answer("unknown", query.method)

    def add(self, answer: Answer) -> None:
        self._answer = answer

    def result(self, reason: str | None, started: float) -> Result:
        graph, answer = self._graph, self._answer
        try:
            weight = verified_weight(graph, answer, self._query)
        except KeyboardInterrupt:
            if reason != INTERRUPTED:
                raise
            answer, weight = replace(answer, status="unknown", vertices=None), None  # a second one
        vertices: Any = None if answer.vertices is None else answer.vertices.tolist()
        if vertices is not None and not isinstance(graph, EdgeStream):
            vertices = [graph.labels[v] for v in vertices]
        if weight is not None and weight == answer.bound:
            answer = replace(answer, status="solved", reason=None)
        settled = answer.status in ("solved", "infeasible")
        bound = None if answer.bound in (math.inf, -math.inf) else answer.bound
        result = Result(
            instance=graph.name,
            problem=self._query.rules.reported or self._query.problem,
            status=answer.status,
            vertices=vertices,
            weight=weight,
            bound=weight if settled else bound,
            method=answer.method,
            seconds=round(clock() - started, 6),
            reason=answer.reason if settled else reason or answer.reason,
            count=answer.count,
            **({} if isinstance(graph, EdgeStream) else self._query.places(graph.labels)),
        )
        if answer.vertices is not None and not isinstance(graph, EdgeStream):
            object.__setattr__(result, "_trace", trace(graph, answer.vertices, self._query))
        return result


def trace(graph: Graph | Cities, walk: Array, query: Query) -> Trace:
    """The weights and places along a valid answer."""
    weights, degrees = weigh_steps(graph, walk, query), graph.in_degrees(walk)
    assert not isinstance(weights, str)
    return Trace(weights, None if graph.coordinates is None else graph.coordinates[walk], degrees)
