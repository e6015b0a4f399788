"""Hands the search for a trail to the solver of longest paths and cycles."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from hcp.solvers.entry import answer_of
from hcp.solvers.incumbent import Incumbent
from hcp.solvers.longest.solver import heaviest, in_whole_weights
from hcp.solvers.trails import tuning
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.instance import Refuted
from reductions.ports import OpenPorts, SimplePaths
from reductions.problems.paths import PathProblem
from reductions.problems.trails import TrailProblem
from reductions.reduction import Outcome, Steering


def by_paths(
    graph: TrailProblem, best: Incumbent[Array], method: str, steering: Steering, limits: Limits
) -> str | None:
    """Give `best` what the solver of paths finds, and return why that is no proof.

    Raises `Refuted` if there is no trail.
    """

    def reserve(links: int) -> None:
        room = min(limits.memory / tuning.LINK_BYTES, limits.remaining() / tuning.LINK_SECONDS)
        if links > np.clip(room, *tuning.LINKS):
            raise LimitReached(
                "the vertices have too many edges to search for the trail within the limits"
            )

    limits.check()
    limits = limits.reserve(graph.n, len(graph.edges), peak=110, kept=60, passes=4)
    ports = OpenPorts(graph, reserve)
    found = ports.lift_outcome(_longest(method, ports.problem, ports.steer(steering).chain, limits))
    if found.answer is not None and found.answer.any():
        best.offer(found.answer)
    best.tighten(found.bound, found.method)
    return found.reason


def offer_path(graph: TrailProblem, best: Incumbent[Array], limits: Limits) -> None:
    """Offer a simple path or cycle. It is a trail too, and soon found in a graph of any size."""
    limits = limits.reserve(graph.n, len(graph.edges), peak=80, kept=45, passes=2, closing=1)
    simple = SimplePaths(graph)
    with suppress(Refuted):
        vertices = _longest("auto", simple.problem, (), limits).answer
        if vertices is not None and len(vertices) > 1:
            best.offer(simple.lift(vertices))


def _longest(
    method: str, problem: PathProblem, chain: tuple[str, ...], limits: Limits
) -> Outcome[Array]:
    """Find the longest path or cycle. The outcome has a reason only if it is not proved.

    The weights are whole already, but required vertices may force a coarser unit.
    """
    limits = limits.reserve(problem.n, len(problem.edges), peak=50, kept=10, passes=1, closing=1)
    whole = in_whole_weights(problem)
    answer = answer_of(whole, heaviest(method, 0, whole.problem, Steering(chain), limits))
    bound = math.inf if answer.bound is None else answer.bound
    return Outcome(answer.vertices, bound=bound, method=answer.method, reason=answer.reason)
