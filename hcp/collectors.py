"""Collectors take a solver's answers, have them verified, and make the result for the user."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from hcp.cities import Cities
from hcp.errors import WrongAnswer
from hcp.graph import EdgeStream, Graph
from hcp.problems import Query
from hcp.questions import stated_terms
from hcp.result import Answer, Result, Trace, term_fields
from hcp.verification import check, verified, weigh_steps
from lpdp.base.arrays import Array
from lpdp.base.limits import INTERRUPTED, Limits, clock

_PROVED = "the answer meets the bound"


class Latest:
    """The collector for a run that the user does not steer. It keeps the solver's last answer."""

    def __init__(self, graph: Graph | Cities | EdgeStream, query: Query) -> None:
        self._graph, self._query = graph, query
        self._answer = Answer("unknown", query.method)

    def add(self, answer: Answer) -> None:
        self._answer = answer

    def result(self, reason: str | None, started: float) -> Result:
        """Verify the answer and make its result. `reason` is any limit that ended the run."""
        graph, answer = self._graph, self._answer
        try:
            weight, objective = verified(graph, answer, self._query)
        except KeyboardInterrupt:
            if reason != INTERRUPTED:
                raise
            answer = replace(answer, status="unknown", vertices=None)  # at a second Ctrl-C
            weight = objective = None
        if objective is not None and objective == answer.bound:
            answer = replace(answer, status="solved", reason=None)
        settled = answer.status in ("solved", "infeasible")
        bound = None if answer.bound in (math.inf, -math.inf) else answer.bound
        result = Result(
            instance=graph.name,
            problem=self._query.rules.reported or self._query.problem,
            status=answer.status,
            vertices=None if answer.vertices is None else answer.vertices.tolist(),
            weight=weight,
            objective=objective,
            bound=objective if settled else bound,
            method=answer.method,
            seconds=round(clock() - started, 6),
            reason=answer.reason if settled else reason or answer.reason,
            count=answer.count,
        )
        if isinstance(graph, EdgeStream):
            return result
        return _in_labels(result, graph, answer.vertices, self._query)


def _in_labels(result: Result, graph: Graph | Cities, walk: Array | None, query: Query) -> Result:
    """The result with the user's labels, its terms, and the weights and places along it."""
    labels = None if walk is None else [graph.labels[v] for v in walk.tolist()]
    result = replace(result, vertices=labels, **term_fields(stated_terms(query, graph)))
    if walk is not None:
        weights = weigh_steps(graph, walk, query)
        assert not isinstance(weights, str)
        points = None if graph.coordinates is None else graph.coordinates[walk]
        object.__setattr__(result, "_trace", Trace(weights, points, graph.in_degrees(walk)))
    return result


class Wishes(NamedTuple):
    """What the user gave to steer a run that optimises. Each field may be None."""

    initial: Array | None = None  # a valid answer, in positions
    gap: float | None = None
    callback: Callable[[Result], object] | None = None


class BestSoFar(Latest):
    """The collector for a steered run. It keeps the best answer and the best bound of all it gets.

    Solvers may report from any thread. It stops the run once the user's wishes are met.
    """

    def __init__(self, graph: Graph | Cities, query: Query, wishes: Wishes, limits: Limits) -> None:
        super().__init__(graph, query)
        self._wishes, self._limits, self._started = wishes, limits, clock()
        self._sense = -1 if query.rules.minimised else 1
        self._lock, self._failure = threading.Lock(), list[BaseException]()
        self._value: float = -self._sense * math.inf  # the objective of the best answer
        self._stopped: str | None = None
        if wishes.initial is not None:
            self._value = value = check(graph, wishes.initial, query).objective or 0
            self._answer = Answer("feasible", "initial", wishes.initial, weight=(value, value))

    def add(self, answer: Answer) -> None:
        with self._lock:
            try:
                self._take(answer)
            except BaseException as failure:  # it must not pass for one of the solver's own
                self._failure.append(failure)
                self._limits.stop(str(failure))

    def _take(self, new: Answer) -> None:
        old, sense, better = self._answer, self._sense, False
        if new.status == "infeasible" and old.vertices is not None:
            raise WrongAnswer(f"{new.method} refuted a question that has an answer")
        if new.vertices is not None and new.weight not in (None, old.weight):
            value = verified(self._graph, new, self._query)[1] or 0
            better = sense * value > sense * self._value
            self._value = value if better else self._value
        bounds = [bound for bound in (old.bound, new.bound) if bound is not None]
        bound = min(bounds, key=lambda bound: sense * bound, default=None)
        if not better and old.vertices is not None:
            kept = (
                replace(old, status="solved", method=new.method) if new.status == "solved" else old
            )
            new = replace(kept, reason=new.reason)
        self._answer = replace(new, bound=self._value if new.status == "solved" else bound)
        gap, callback = self._wishes.gap, self._wishes.callback
        if better and callback is not None and not self._stopped:
            so_far = super().result("the search goes on", self._started)
            self._stop("the callback stopped the run" if callback(so_far) is True else None)
        if bound is not None and new.vertices is not None:
            distance = sense * (bound - self._value)
            within = gap is not None and distance <= gap * abs(self._value)
            if distance <= 0:
                self._stop(_PROVED)
            elif within:
                self._stop(f"the answer is within the gap of {gap:g}")

    def _stop(self, reason: str | None) -> None:
        if reason is not None and not self._stopped:
            self._stopped = reason
            self._limits.stop(reason)

    def result(self, reason: str | None, started: float) -> Result:
        if self._failure:
            raise self._failure[0]
        return super().result(self._stopped or reason, started)
