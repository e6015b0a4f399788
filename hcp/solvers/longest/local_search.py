"""Local search for a heavy path, which takes turns with the bound that may prove it best."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from hcp.solvers.longest import tuning
from hcp.solvers.longest.chain_bound import heaviest_chain
from hcp.solvers.longest.degree_bound import DegreeBound
from hcp.solvers.longest.detours import Detours
from hcp.solvers.longest.ears import first_path, insert_ears
from hcp.solvers.longest.incumbent import LOCAL_SEARCH, BestPath
from hcp.solvers.longest.regions import RegionSearch
from hcp.solvers.longest.sorted_graph import backwards, sort_edges
from hcp.solvers.longest.worms import run_worms
from hcp.solvers.scheduler import Scheduler
from lpdp import Instance, Limits
from lpdp.base.work import spend, work
from reductions.demands import WeighDemands


class LocalSearch:
    """Improves the path and the bound in `best`, for a shrunk instance.

    To the heuristics a forced edge or a required vertex outweighs all else, so they offer no path
    until they have picked up every one.
    """

    def __init__(self, instance: Instance, best: BestPath, seed: int) -> None:
        self.instance, self.best, self.rng = instance, best, np.random.default_rng(seed)
        self._weighed = WeighDemands(instance)
        weights = self._weighed.problem.weights
        self.graph = sort_edges(instance, weights, self.rng)
        bound, second = heaviest_chain(instance)
        best.tighten(bound, LOCAL_SEARCH)
        moves = [self._tighten, self._regions]
        if instance.directed:
            self._arcs = Detours(instance, weights, self.rng)
            self._path, moves = self._arcs.first_path(), [self._detours, *moves]
        else:
            ends, moves = (instance.source, instance.target), [self._ears, self._worms, *moves]
            self._path = first_path(self.graph, *ends, second, self._seed())
        self._offer()
        self._turns: Scheduler[Callable[[float], None]] = Scheduler(dict.fromkeys(moves, 1))

    @property
    def weight(self) -> int:
        """The path's weight; below that of any solution while it misses a demand."""
        return self._path.weight + self._weighed.offset

    def improve(self, seconds: float, limits: Limits) -> None:
        """Work for about this long, or until the path is proved best.

        Each kind of move gets time in step with what it has gained.
        """
        deadline, best, self.limits, self._gained = work() + seconds, self.best, limits, 0.0
        while not best.proved and work() < deadline:
            limits.check()
            if best.found and (found := best.solution).weight > self.weight:
                self._path = self._weighed.lower(found)
            spent, start = sum(self._turns.spent.values()), self.weight
            resting = [self._tighten] * self._degree_bound.converged
            move = self._turns.next(resting + [self._regions] * (spent < tuning.REGIONS_AFTER))
            turn = min(max(tuning.TURN_SECONDS[0], spent / 10), tuning.TURN_SECONDS[1])
            try:
                with self._turns.turn(move, lambda: self._gained):
                    move(max(turn, tuning.TURN_SECONDS_PER_EDGE * len(self.instance.edges)))
                    self._gained += self.weight - start
            finally:
                self._offer()

    def _offer(self) -> None:
        if (path := self._weighed.lift(self._path)) is not None:
            self.best.offer(path)

    def _seed(self) -> int:
        return int(self.rng.integers(1 << 31))

    @cached_property
    def _degree_bound(self) -> DegreeBound:
        whole = self.instance
        return DegreeBound(whole.n, whole.edges, whole.weights, (whole.source, whole.target))

    @cached_property
    def _sweeper(self) -> RegionSearch:
        return RegionSearch(self.graph, self.instance.directed, self.rng)

    @cached_property
    def _typical_weight(self) -> float:
        sizes = np.abs(self.instance.weights[self.instance.weights != 0])
        return float(np.median(sizes)) if len(sizes) else 1.0

    def _ears(self, seconds: float) -> None:
        deadline, size = work() + seconds, self.instance.n
        while size and not self.limits.expired():
            before = self._path
            spend(3e-5 + 1e-7 * len(self.instance.edges))
            skipped = int(len(before.edges) * self.rng.random() ** 4)
            turned = insert_ears(self.graph, backwards(before), size, skipped, self._seed())
            self._path = insert_ears(self.graph, backwards(turned), size, skipped, self._seed())
            if self._path.weight == before.weight or work() > deadline:
                size //= tuning.EAR_RATIO

    def _detours(self, seconds: float) -> None:
        deadline = work() + seconds
        while True:
            self._path = self._arcs.improve(self._path, self.limits.flag)
            if self.limits.expired() or work() > deadline:
                return

    def _worms(self, seconds: float) -> None:
        steps, unit = math.ceil(seconds / tuning.STEP_SECONDS), self._typical_weight
        self._path = run_worms(self.graph, self._path, steps, unit, self._seed(), self.limits.flag)

    def _tighten(self, seconds: float) -> None:
        steps = math.ceil(seconds / tuning.EDGE_SECONDS / len(self.instance.edges))
        best = self.best
        known = int(max(best.weight, self.instance.weights[self._path.edges].sum()))
        if best.weight == -math.inf:
            known = min(known, int(best.bound - abs(best.bound) // 2 - 1))
        bound = self._degree_bound.tighten(known, steps, self.limits.flag)
        self._gained += tuning.BOUND_WORTH * max(best.bound - bound, 0)
        best.tighten(bound, LOCAL_SEARCH)

    def _regions(self, seconds: float) -> None:
        try:
            self._sweeper.improve(self._path, seconds, self.limits)
        finally:
            self._path = self._sweeper.path
