"""Chooses a hierarchy: build candidates, anneal them, and keep the one with the cheapest joins.

One slot more is several times the work, so the search goes on until it has cost a fixed share of
the best estimate. Effort is counted in rotations, not read off the clock, so the choice repeats
exactly and does not depend on the number of threads.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import cycle
from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import TOO_WIDE, Limits, TooWide
from lpdp.base.threads import Team, team
from lpdp.instance import Instance
from lpdp.planning import tuning
from lpdp.planning.annealing import anneal
from lpdp.planning.elimination import least_fill_order, tree_of
from lpdp.planning.stages import goatd_stages, kahip_stages, single_stage
from lpdp.tables.hierarchy import Constraints, boundaries_of, constraints_of, postorder

Stages = Callable[[int, Array, int], Array | None]

_SOURCES: tuple[Stages, ...] = (kahip_stages, single_stage, goatd_stages, single_stage)
_SCHEDULE_BYTES, _SCHEDULE_PASSES = 400, 10  # what follows a plan, before its first table is built


class Estimate(NamedTuple):
    """The largest boundary, and the time on one thread. Infinite time means far too wide."""

    width: int
    seconds: float


class _Candidate(NamedTuple):
    hierarchy: Array
    estimate: Estimate


def estimate(instance: Instance) -> Estimate:
    """A quick, and so pessimistic, estimate of solving this instance. May raise `Refuted`."""
    constraints = constraints_of(instance)
    if len(constraints.edges) < 2:
        return Estimate(2, 0.0)
    with team(Limits()) as threads:
        best = _start(constraints, threads, single_stage, 4 * tuning.FIRST_SWEEPS, 0)
    return Estimate(instance.n, math.inf) if best is None else best.estimate


def plan(constraints: Constraints, threads: Team, max_seconds: float = math.inf) -> Array:
    """A good hierarchy. Raises `TooWide` if none is expected to take `max_seconds` or less."""
    limits = threads.limits
    widest = tuning.QUICK_WIDTH if max_seconds < tuning.QUICK_SECONDS else math.inf
    best = _start(constraints, threads, single_stage, tuning.FIRST_SWEEPS, limits.seed, widest)
    limits.check()
    if best is None:
        raise TooWide(f"{TOO_WIDE}: every way found to divide it cuts through too many vertices")
    allowed = max_seconds * math.sqrt(limits.threads)
    sweep_seconds = tuning.ROTATION_SECONDS * len(constraints.edges)
    worth = min(allowed, limits.remaining(), tuning.PATIENCE)
    if (best.estimate.seconds * 1e9) ** tuning.BEST_CASE > worth * 1e9:
        worth = min(worth, tuning.HOPELESS_EFFORT) if max_seconds == math.inf else 0
    sources, spent, sweeps = cycle(_SOURCES), 0, tuning.FIRST_SWEEPS
    while True:
        left = int(tuning.SHARE * min(best.estimate.seconds, worth) / sweep_seconds) - spent
        if left < sweeps:
            break
        sweeps, runs = _next_round(sweeps, left, len(constraints.edges))
        tasks = []
        for run in range(runs):
            seed = (limits.seed + spent + run + 1) % (1 << 31)
            if run % 2 and sweeps >= tuning.RIVAL_SWEEPS:
                source = next(sources) if sweeps >= tuning.LIBRARY_SWEEPS else single_stage
                tasks.append(partial(_start, constraints, threads, source, sweeps, seed))
            else:
                tasks.append(partial(_improve, constraints, threads, best.hierarchy, sweeps, seed))
        found = filter(None, threads.map(lambda task: task(), tasks))
        best = min([best, *found], key=lambda candidate: candidate.estimate.seconds)
        spent += sweeps * len(tasks)
        limits.check()
    if best.estimate.seconds > allowed:
        width, seconds = best.estimate
        raise TooWide(f"{TOO_WIDE}: with width {width}, it would take about {seconds:.2g} s")
    limits.reserve(0, len(constraints.edges), peak=_SCHEDULE_BYTES, passes=_SCHEDULE_PASSES)
    return best.hierarchy


def _next_round(sweeps: int, left: int, edges: int) -> tuple[int, int]:
    """The sweeps of each run, and the number of runs, which threads can make side by side."""
    rotations = min(4 * sweeps, left // 2) * edges
    if rotations < tuning.SHARED_ROTATIONS:
        return min(4 * sweeps, left), 1
    if sweeps < tuning.MAX_SWEEPS:
        return min(4 * sweeps, left // 2, tuning.MAX_SWEEPS), 2
    return sweeps, min(left // sweeps, tuning.MAX_RUNS)


def _start(
    constraints: Constraints,
    threads: Team,
    source: Stages,
    sweeps: int,
    seed: int,
    widest: float = math.inf,
) -> _Candidate | None:
    n, m = len(constraints.totals), len(constraints.edges)
    threads.limits.reserve(n, m, passes=1)
    stages = source(n, constraints.edges, seed)
    if stages is None:
        return None
    order = least_fill_order(constraints.edges, stages, seed, threads.limits, widest)
    if order is None:
        return None
    threads.limits.reserve(n, m, peak=60, passes=1)
    children = tree_of(adjacency(n, constraints.edges), order)
    return _improve(constraints, threads, children, sweeps, seed, tuning.FIRST_SWEEPS)


def _improve(
    constraints: Constraints, threads: Team, children: Array, sweeps: int, seed: int, even: int = 0
) -> _Candidate | None:
    blocks = boundaries_of(constraints, children, tuning.SPARE_SLOTS, threads.limits)
    if blocks is None:
        return None
    children = children.copy()
    heat = tuning.HEAT * min(1, sweeps / 30)  # a short run has no time to cool from far
    heats = heat * np.arange(sweeps - 1, -1, -1) / sweeps
    anneal(constraints, children, blocks, heats, even, seed, threads.limits.flag)
    found = Estimate(int(blocks.sizes[:-2].max()), 1e-9 * float(blocks.costs.sum()))
    return _Candidate(postorder(children), found)
