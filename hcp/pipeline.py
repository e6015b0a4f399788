"""The one way from a question to a verified result: reduce its terms, solve, lift back, verify."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from hcp.cities import Cities
from hcp.collectors import BestSoFar, Latest, Wishes
from hcp.errors import Interrupted
from hcp.graph import EdgeStream, Graph, check_room
from hcp.options import Options
from hcp.problems import Query, rules_of
from hcp.questions import Question, make_query, reduce_terms
from hcp.result import Answer, Result
from hcp.solvers.supervision import supervise
from lpdp import LimitReached, Limits, Refuted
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
    return answer(graph, query, limits or start(problem, options), Wishes(gap=options.gap))


def answer(graph: Graph | Cities, query: Query, limits: Limits, wishes: Wishes) -> Result:
    """Answer a query that has one answer, steered as the user wishes."""
    if all(wish is None for wish in wishes):
        return run(graph, query, limits, Latest(graph, query))
    collector = BestSoFar(graph, query, wishes, limits)
    steering = Steering(start=wishes.initial, report=collector.add)
    return run(graph, replace(query, steering=steering), limits, collector)


def run(graph: Any, query: Query, limits: Limits, collector: Collector[R]) -> R:
    """Answer a query. On Ctrl-C this raises `Interrupted`, which carries the result so far."""
    started = clock()

    def work() -> str | None:
        try:
            for found in _answers(graph, query, limits):
                collector.add(found)
        except Refuted as proof:
            collector.add(Answer("infeasible", proof.method, reason=proof.explained(graph.labels)))
        except LimitReached as limit:
            return str(limit)
        except MemoryError:
            return OUT_OF_MEMORY
        return None

    try:
        reason = supervise(work, limits)
        limits.tidy()  # so that verifying has the solver's memory
        return collector.result(reason, started)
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

    steering = query.steering._replace(
        chain=() if isinstance(graph, EdgeStream) else (str(question),)
    )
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
