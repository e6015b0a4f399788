"""The ways to solve one s–t instance: the core or the branch-and-cut alone, or all in turns."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING

from hcp.solvers.longest import tuning
from hcp.solvers.longest.incumbent import BestPath
from hcp.solvers.longest.local_search import LocalSearch
from hcp.solvers.narrow import shrink
from hcp.solvers.offers import Offers
from hcp.solvers.scheduler import Scheduler
from lpdp import Instance, LimitReached, Limits, Path, Refuted, TooWide, solver
from lpdp.base.limits import OUT_OF_MEMORY, TIME_LIMIT, WORK_LIMIT
from lpdp.base.threads import team
from lpdp.instance import CORE
from lpdp.planning.planner import estimate
from reductions.biconnected import st_component
from reductions.merged_edges import MergedEdges
from reductions.reduction import Outcome, Steering
from reductions.spanning import SpanningPath, spanning_weight

if TYPE_CHECKING:
    from hcp.solvers.cutting.search import BranchAndCut

_log = logging.getLogger(__name__)


def core_alone(instance: Instance, steering: Steering, limits: Limits) -> Outcome[Path]:
    """Shrink the instance and give it to the core, which proves its answer or has none."""
    try:
        return shrink(instance, limits).solve(_by_core, steering, limits)
    except LimitReached as limit:
        return Outcome(reason=str(limit))


def cutting_alone(instance: Instance, steering: Steering, limits: Limits) -> Outcome[Path]:
    """Shrink the instance and give it to the branch-and-cut."""
    shrunk = shrink(instance, limits)
    with _reserve(shrunk.problem, limits).share() as part:
        work = _Work(shrunk, steering, part)
        work.steering.reach("branch-and-cut")
        return work.outcome(lambda: work.cutting.advance(math.inf))


def anytime(instance: Instance, steering: Steering, limits: Limits) -> Outcome[Path]:
    """Find the best path that the limits allow, with all methods."""
    shrunk = shrink(instance, limits)
    if (m := len(shrunk.problem.edges)) < tuning.LARGE:
        with suppress(LimitReached, MemoryError):
            quickly = partial(_by_core, seconds=_seconds(tuning.QUICK_CORE, m))
            return shrunk.solve(quickly, steering, limits)
    with _reserve(shrunk.problem, limits).share() as part:
        work = _Work(shrunk, steering, part)
        work.steering.reach(f"local search, branch-and-cut and the {CORE}, in turns")
        return work.outcome(work.take_turns)


def _reserve(instance: Instance, limits: Limits) -> Limits:
    """Reserve room for the local search. Its last move, and lifting its path, cannot be stopped."""
    n, m, arcs = instance.n, len(instance.edges), 55 * instance.directed
    return limits.reserve(n, m, 190 + arcs, kept=145 + arcs, passes=4, closing=2)


def _by_core(
    instance: Instance, steering: Steering, limits: Limits, seconds: float = math.inf
) -> Outcome[Path]:
    steering.reach(CORE)
    path = solver.solve(instance, limits, seconds)
    return Outcome(path, path.weight, path.weight)


class _Work:
    """The methods on one instance. A proof stops `limits`, and with them all the methods."""

    def __init__(self, shrunk: MergedEdges, steering: Steering, limits: Limits) -> None:
        self._shrunk, self._instance, self._limits = shrunk, shrunk.problem, limits
        self.steering = shrunk.steer(steering)
        self._best = BestPath(shrunk.problem, self.steering, limits)
        self._search = LocalSearch(shrunk.problem, self._best, limits.seed)
        self._methods: dict[str, Callable[[float], object]] = {
            "search": self._improve,
            "cutting": self._cut,
            "spanning": self._span,
        }
        self._spanning: Outcome[Path] | None = None
        self._refusal = "the graph is too wide for an exact search"

    def outcome(self, work: Callable[[], object]) -> Outcome[Path]:
        best = self._best
        try:
            work()
            reason = f"{self._refusal}; the search has stalled, and goes on only if given a limit"
        except LimitReached as limit:
            reason = str(limit)
        except MemoryError:
            reason = OUT_OF_MEMORY
        if self._spanning is not None:
            return self._spanning
        if best.proved and best.weight == -math.inf:
            raise Refuted("no path meets all the demands", method=best.method)
        return self._shrunk.lift_outcome(best.outcome(reason))

    @cached_property
    def cutting(self) -> BranchAndCut:
        from hcp.solvers.longest.relaxed import branch_and_cut  # narrow graphs never load HiGHS

        return branch_and_cut(self._instance, self._best, self._limits)

    def take_turns(self) -> None:
        """Go on until a proof or a limit or, where there is no limit, until little is gained."""
        m, limits, best = len(self._instance.edges), self._limits, self._best
        if m >= tuning.LARGE:
            self._improve(_seconds(tuning.BURST, m) / 10)
            self._ask_core(_seconds(tuning.QUICK_CORE, m))
        self._improve(_seconds(tuning.BURST, m))
        limits.check()
        if m < tuning.LARGE and estimate(self._instance).seconds < tuning.CHEAP_CORE:
            self._ask_core(tuning.CHEAP_CORE)
        turns, review = Scheduler(dict(tuning.SHARES)), _seconds(tuning.STALL, m)
        before, n = (best.weight, best.bound), self._instance.n
        offers, last_call = Offers(tuning.CORE_OFFERS, turns), tuning.LAST_CALL * limits.remaining()
        turns.shares["cutting"] *= min(1, tuning.LP_VERTICES / n) ** 2
        while True:
            limits.check()
            spent, resting = sum(turns.spent.values()), turns.shares.keys() - self._methods.keys()
            if spent * turns.shares["cutting"] < tuning.LP_WAIT * n:
                resting.add("cutting")
            if not self._may_span():
                resting.add("spanning")
            name = turns.next(resting)
            with turns.turn(name):
                self._methods[name](max(tuning.LEAST_TURN, tuning.TURN_SHARE * spent))
            if limits.remaining() < last_call:  # no later offer could be larger
                self._ask_core(tuning.OPTIMISM * limits.remaining())
                last_call = 0
            elif last_call and offers.due:
                self._ask_core(min(offers.take(), tuning.OPTIMISM * limits.remaining()))
            if not limits.bounded and spent > review:
                if _stalled(before, (best.weight, best.bound)):
                    return self._ask_core(tuning.CORE_PATIENCE)
                before, review = (best.weight, best.bound), 2 * spent

    def _improve(self, seconds: float) -> None:
        self._search.improve(seconds, self._limits)

    def _cut(self, seconds: float) -> None:
        """The branch-and-cut takes one thread, and the local search the others."""
        limits = self._limits
        with (
            team(limits) as threads,
            threads.limits.share(threads=max(limits.threads - 1, 1)) as rest,
        ):

            def cut() -> None:
                try:
                    self.cutting.advance(seconds)
                except (TooWide, MemoryError) as refusal:
                    _log.info("%s", refusal)
                    del self._methods["cutting"]
                    self.__dict__.pop("cutting", None)
                finally:
                    rest.stop("the turn is over")

            def search() -> None:
                with suppress(LimitReached):
                    self._search.improve(math.inf, rest)

            threads.map(lambda task: task(), [cut, search][: limits.threads])

    def _ask_core(self, seconds: float) -> None:
        """Solve the instance if that should take at most this long, with prices if it has any."""
        try:
            with tuning.CORE_OFFERS.attempt(seconds, self._limits) as part:
                part.check()
                if "cutting" in self.__dict__:
                    return self.cutting.settle_root(seconds, part)
                with suppress(Refuted):
                    self._best.offer(solver.solve(self._instance, part, seconds))
                self._best.tighten(-math.inf, "lpdp")
        except (LimitReached, MemoryError) as refusal:
            self._limits.check()
            _log.info("%s", refusal)
            if str(refusal) not in (TIME_LIMIT, WORK_LIMIT):
                self._refusal = str(refusal) or OUT_OF_MEMORY

    @cached_property
    def _component(self) -> tuple[MergedEdges, int | None]:
        component = st_component(self._shrunk.original)
        return component, spanning_weight(component.problem)

    def _may_span(self) -> bool:
        """Whether the bound leaves room for a Hamiltonian path, and for nothing better."""
        return self._component[1] == self._best.attainable(self._best.bound)

    def _span(self, seconds: float) -> None:
        """The Hamiltonian solvers cannot be resumed, so they get long turns."""
        from hcp.solvers import hamiltonian  # few instances need it

        spanning = self._component[0].then(SpanningPath)
        _log.info("looking for a path through all %d vertices", spanning.problem.n)
        try:
            with suppress(LimitReached), self._limits.share(tuning.SPANNING_TURN * seconds) as part:
                self._spanning = spanning.solve(hamiltonian.find, Steering(), part)
                self._limits.stop("the path visits every vertex")
        except Refuted as proof:
            self._best.tighten(spanning.offset - 1, proof.method)


def _stalled(before: tuple[float, float], after: tuple[float, float]) -> bool:
    """Whether a weight and a bound have both gained little."""
    if after[0] == -math.inf:
        return before[1] - after[1] <= tuning.STALL_GAIN * abs(after[1])
    closing = after[1] - after[0] < (1 - tuning.STALL_GAP) * (before[1] - before[0])
    return not closing and after[0] - before[0] <= tuning.STALL_GAIN * abs(after[0])


def _seconds(rate: tuple[float, float], edges: int) -> float:
    return rate[0] + rate[1] * edges
