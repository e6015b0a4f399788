"""The order in which the methods for trails are tried on one component of the graph."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from hcp.solvers.incumbent import Incumbent
from hcp.solvers.trails import tuning
from hcp.solvers.trails.branching import METHOD, TrailBranching
from hcp.solvers.trails.paths import by_paths, offer_path
from hcp.solvers.trails.relaxation import FREE, relax
from hcp.solvers.trails.repair import repair
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.instance import NO_SEARCH, Refuted
from reductions.problems.trails import TrailProblem, on_cycles
from reductions.reduction import Steering

log = logging.getLogger(__name__)

NO_TRAIL = "there is no such trail"


def search(
    graph: TrailProblem, best: Incumbent[Array], method: str, steering: Steering, limits: Limits
) -> str | None:
    """Improve the trail and the bound in `best`, and return why they do not meet.

    Raises `Refuted` if there is no trail, and `LimitReached` at a limit.
    """
    limits.reserve(graph.n, len(graph.edges), peak=65, passes=1)
    if not on_cycles(graph.n, graph.edges, graph.directed).any():
        return by_paths(graph, best, method, steering, limits)
    steering.reach("flow" if graph.directed else "T-join")
    refusal = None
    try:
        with limits.share(tuning.RELAXATION_SHARE * limits.remaining()) as part:
            used = relax(graph, graph.weights, np.full(len(graph.edges), FREE, np.int8), part)
    except LimitReached as limit:
        refusal = str(limit)  # the exception would keep all of the relaxation's arrays alive
    if refusal is not None:
        limits.check()
        offer_path(graph, best, limits)
        raise LimitReached(refusal)
    if used is None:
        raise Refuted(NO_TRAIL)
    best.tighten(graph.weight(used), NO_SEARCH)
    if (trail := graph.trail_in(used, graph.fragments(used))) is not None:
        best.offer(graph.heaviest(trail))
    if best.proved:
        return None
    branching = TrailBranching(graph, used, best)
    if method != "auto":
        # Without a reason it has met a cycle among one vertex's ports, which is no trail.
        if reason := by_paths(graph, best, method, steering, limits):
            return reason
        _branch(branching, best, limits)
        return None
    with _attempt(limits, tuning.REPAIR_SHARE, tuning.DEFAULT_SECONDS) as part:
        repair(graph, used, best, part)
    with _attempt(limits, tuning.BRANCHING_SHARE, tuning.BRANCHING_SECONDS, True) as part:
        _branch(branching, best, part)
    if not best.proved:
        log.info("seeking the trail as a path")
        with _attempt(limits, tuning.PATH_SHARE, math.inf) as part:
            by_paths(graph, best, method, steering, part)
    with _attempt(limits, 1, tuning.DEFAULT_SECONDS) as part:
        _branch(branching, best, part)
    return "the search ended without a proof; a time limit or more memory lets it go on"


def _branch(branching: TrailBranching, best: Incumbent[Array], limits: Limits) -> None:
    branching.run(limits)
    if branching.exhausted and best.weight == -math.inf:
        raise Refuted(NO_TRAIL, method=METHOD)


@contextmanager
def _attempt(
    limits: Limits, share: float, seconds: float, capped: bool = False
) -> Iterator[Limits]:
    """Give one method a share of the time left, or `seconds` if the run has no limit.

    If `capped`, it never gets more than `seconds`. Reaching the limit ends the block quietly.
    """
    if limits.bounded:
        seconds = min(share * limits.remaining(), seconds if capped else math.inf)
    with limits.share(seconds) as part, suppress(LimitReached):
        yield part
