"""The entry for longest paths and cycles, which reduces them to s–t instances in whole weights."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from hcp.graph import Graph
from hcp.problems import Query
from hcp.result import Answer
from hcp.solvers.entry import path_problem, solved_by
from hcp.solvers.longest import tuning
from hcp.solvers.longest.cycles import longest_cycle
from hcp.solvers.longest.strategy import anytime, core_alone, cutting_alone
from lpdp import Instance, Limits, Path, Refuted
from lpdp.base.arrays import Array
from lpdp.instance import NO_SEARCH, WEIGHT_LIMIT
from reductions.condensation import PeelComponents
from reductions.free_ends import TieEnds
from reductions.problems.paths import PathProblem
from reductions.reduction import Engine, Outcome, Steering
from reductions.whole_weights import TOLERANCE, WholeWeights

Method = Engine[Instance, Path]

#: The methods for one s–t instance, by their names in the table of problems.
METHODS: dict[str, Method] = {"auto": anytime, "lpdp": core_alone, "cutting": cutting_alone}


def solve(graph: Graph, query: Query, limits: Limits) -> Answer:
    """Answer a query for the longest path or cycle."""
    limits = limits.reserve(0, graph.m, peak=90, kept=36, passes=2)
    limits = limits.reserve(graph.n, graph.m, peak=30, closing=1)
    whole = in_whole_weights(path_problem(graph, query))
    tolerance = 0 if whole.units.integral else TOLERANCE / 4
    return solved_by(partial(heaviest, query.method, tolerance), whole, query, limits)


def in_whole_weights(problem: PathProblem) -> WholeWeights[PathProblem]:
    """Scale the weights to integers that leave room for the bonuses of required vertices."""
    if problem.n == 0:
        raise Refuted("there are no vertices")
    # The heuristics add the sum of all weights to each edge that meets a demand, which needs room.
    required = problem.required
    demands = problem.forced.sum() + (
        required.any() and 2 * required.sum() + required[problem.edges].sum()
    )
    return WholeWeights.of(problem, problem.n, WEIGHT_LIMIT // 4 // (1 + int(demands)))


def heaviest(
    method: str, tolerance: float, problem: PathProblem, steering: Steering, limits: Limits
) -> Outcome[Array]:
    """Find the best path or cycle in whole weights.

    A gain of less than the share `tolerance` of its weight is not sought.
    """
    report = steering.report

    def widened(found: Outcome[Array]) -> Outcome[Array]:
        unproved = found.weight < found.bound < math.inf
        return (
            found._replace(bound=found.bound + steering.slack(found.bound)) if unproved else found
        )

    steering = steering._replace(
        tolerance=tolerance, report=report and (lambda f: report(widened(f)))
    )
    engine = partial(_peeled, METHODS[method]) if problem.directed else METHODS[method]
    try:
        found = (longest_cycle if problem.closed else _longest_path)(
            engine, problem, steering, limits
        )
    except Refuted as proof:
        demands = ["uses all the fixed edges"] * bool(problem.forced.any())
        demands += ["visits all the vertices asked for"] * bool(problem.required.any())
        if demands:
            proof.reason = (
                f"no {'cycle' if problem.closed else 'such path'} {' and '.join(demands)}"
            )
        raise
    return widened(found._replace(reason=limits.reason or found.reason))


def _longest_path(
    method: Method, problem: PathProblem, steering: Steering, limits: Limits
) -> Outcome[Array]:
    if problem.source is None or problem.source != problem.target:
        spokes = problem.n * ((problem.source is None) + (problem.target is None))
        limits = limits.reserve(0, len(problem.edges) + spokes, peak=40, kept=25, passes=0.5)
        return TieEnds(problem).solve(method, steering, limits)
    if problem.forced.any() or problem.required.sum() > problem.required[problem.source]:
        raise Refuted("a path of one vertex has no edges")
    return Outcome(np.array([problem.source]), 0, 0, NO_SEARCH)


def _peeled(
    method: Method, instance: Instance, steering: Steering, limits: Limits
) -> Outcome[Path]:
    """Solve a directed instance. The method gets only what lies between its easy components."""
    peeled = PeelComponents(instance, tuning.COMPONENT_STEPS * (method is anytime), limits)
    return peeled.solve(_only_arc if peeled.settled else method, steering, peeled.limits)


def _only_arc(instance: Instance, steering: Steering, _: Limits) -> Outcome[Path]:
    """Solve an instance that has been reduced to a single arc."""
    steering.reach("nothing left to search")
    weight = int(instance.weights[0])
    return Outcome(Path(np.arange(2), np.arange(1), weight), weight, weight, NO_SEARCH)
