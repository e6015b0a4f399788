"""The one way from a question to a verified result: reduce its terms, solve, lift back, verify."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from hcp.cities import Cities
from hcp.errors import Interrupted
from hcp.graph import EdgeStream, Graph, check_room
from hcp.options import Options
from hcp.problems import Query, rules_of
from hcp.questions import Question, make_query, reduce_terms, stated_terms
from hcp.result import Answer, Result, Trace, term_fields
from hcp.solvers.supervision import supervise
from hcp.verification import verified, weigh_steps
from lpdp import LimitReached, Limits, Refuted
from lpdp.base.arrays import Array
from lpdp.base.limits import INTERRUPTED, OUT_OF_MEMORY, clock
from reductions.reduction import Steering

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
    **terms: Any,
) -> Result:
    """Solve one of `PROBLEMS`, within `limits` if the clock has been started.

    The `terms` are in labels, as `make_query` takes them.
    """
    query = make_query(graph, problem, options.method, source, target, **terms)
    return run(graph, query, limits or start(problem, options), Latest(graph, query))


def run(graph: Any, query: Query, limits: Limits, collector: Collector[R]) -> R:
    """Answer a query. On Ctrl-C this raises `Interrupted`, which carries the result so far."""
    started = clock()

    def work() -> str | None:
        try:
            for answer in _answers(graph, query, limits):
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


def _answers(graph: Any, query: Query, limits: Limits) -> Iterator[Any]:
    """What the solver gives for the question, once the terms that it does not take are reduced."""
    chain = reduce_terms(question := Question(graph, query))
    graph, query = chain.problem

    def lift(found: Any) -> Any:
        return found.lifted(chain) if isinstance(found, Answer) else found

    steering = Steering() if isinstance(graph, EdgeStream) else Steering((str(question),))
    query = replace(query, steering=chain.steer(steering, lift))
    with chain.lifting_refutations():
        solver = query.rules.solver(query.method)
        answers = solver(_prepared(graph, query, limits), query, limits)
        yield from map(lift, [answers] if isinstance(answers, Answer) else answers)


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
            weight, objective = verified(graph, answer, self._query)
        except KeyboardInterrupt:
            if reason != INTERRUPTED:
                raise
            answer = replace(answer, status="unknown", vertices=None)  # at a second Ctrl-C
            weight = objective = None
        vertices: Any = None if answer.vertices is None else answer.vertices.tolist()
        if vertices is not None and not isinstance(graph, EdgeStream):
            vertices = [graph.labels[v] for v in vertices]
        if objective is not None and objective == answer.bound:
            answer = replace(answer, status="solved", reason=None)
        settled = answer.status in ("solved", "infeasible")
        bound = None if answer.bound in (math.inf, -math.inf) else answer.bound
        result = Result(
            instance=graph.name,
            problem=self._query.rules.reported or self._query.problem,
            status=answer.status,
            vertices=vertices,
            weight=weight,
            objective=objective,
            bound=objective if settled else bound,
            method=answer.method,
            seconds=round(clock() - started, 6),
            reason=answer.reason if settled else reason or answer.reason,
            count=answer.count,
            **(
                {}
                if isinstance(graph, EdgeStream)
                else term_fields(stated_terms(self._query, graph))
            ),
        )
        if answer.vertices is not None and not isinstance(graph, EdgeStream):
            object.__setattr__(result, "_trace", trace(graph, answer.vertices, self._query))
        return result


def trace(graph: Graph | Cities, walk: Array, query: Query) -> Trace:
    """The weights and places along a valid answer."""
    weights, degrees = weigh_steps(graph, walk, query), graph.in_degrees(walk)
    assert not isinstance(weights, str)
    return Trace(weights, None if graph.coordinates is None else graph.coordinates[walk], degrees)
