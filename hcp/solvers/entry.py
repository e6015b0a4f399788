"""What all solvers' entries share: a question goes in as arrays, and an `Answer` comes out."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from hcp.graph import Graph
from hcp.problems import Query
from hcp.result import Answer
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from reductions.problems.paths import PathProblem
from reductions.reduction import Engine, Outcome
from reductions.whole_weights import ROUNDED, WholeWeights

P = TypeVar("P")


def path_problem(graph: Graph, query: Query) -> PathProblem:
    """State a question about a simple path or cycle as arrays, without loops or parallel edges."""
    rules, closed = query.rules, query.closed
    graph = graph.simple(lightest=rules.minimised)
    required = np.full(graph.n, rules.spanning)
    required[list(query.via)] = True
    weights = graph.edge_weights() if rules.weighted else None
    ends = (None, None) if closed else (query.source, query.target)
    return PathProblem(
        graph.n, graph.edges, weights, required, graph.fixed_mask(), graph.directed, closed, *ends
    )


def solved_by(
    engine: Engine[P, Array], whole: WholeWeights[P], query: Query, limits: Limits
) -> Answer:
    """Run an engine on whole weights. What it reports on its way is turned into answers too."""
    back: Callable[[Outcome[Array]], Answer] = partial(answer_of, whole)
    return back(engine(whole.problem, whole.steer(query.steering, back), limits))


def answer_of(whole: WholeWeights[Any], found: Outcome[Array]) -> Answer:
    """Turn an outcome in whole weights into a claim about the true ones."""
    looser = min if whole.minimised else max
    bound = found.bound if found.answer is None else looser(found.weight, found.bound)
    true_bound = None if math.isinf(bound) else whole.lift_bound(bound)
    if found.answer is None:
        return Answer("unknown", found.method, None, true_bound, found.reason)
    claim, met = whole.interval(found.weight), bound == found.weight
    if met and whole.proves(found.weight, len(found.answer)):
        return Answer("solved", found.method, found.answer, true_bound, weight=claim)
    reason = ROUNDED if met else found.reason
    return Answer("feasible", found.method, found.answer, true_bound, reason, weight=claim)
