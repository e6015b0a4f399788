"""The search tree of the branch-and-cut. It can be advanced a little at a time.

Only cycles that cost at most the goal's cutoff are sought. A column whose reduced cost exceeds the
gap is fixed, and once what is left is narrow, the LPDP core settles the node. The core drops each
row of its tables whose reduced costs together exceed the gap.
"""

from __future__ import annotations

import heapq
import logging
import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from hcp.solvers.cutting import tuning
from hcp.solvers.cutting.branching import ReliabilityBranching
from hcp.solvers.cutting.certificates import DualCertificate
from hcp.solvers.cutting.core import best_cycle
from hcp.solvers.cutting.heuristics import Heuristic
from hcp.solvers.cutting.model import Goal, Model
from hcp.solvers.cutting.program import Outcome
from hcp.solvers.cutting.relaxation import Relaxation
from hcp.solvers.cutting.separation import Separation, Separator
from hcp.solvers.cutting.support import NOISE
from hcp.solvers.scheduler import Scheduler
from lpdp import LimitReached, Limits, Refuted
from lpdp.base.arrays import Array
from lpdp.base.work import work

log = logging.getLogger(__name__)

METHOD = "branch-and-cut"


class _Node(NamedTuple):
    """A node of the tree, which sets the columns `ones` and `zeros`, as do the nodes above it.

    Among nodes of equal bounds, the newest has the lowest `ticket` and comes first.
    """

    bound: float
    ticket: int
    ones: Array
    zeros: Array
    parent: _Node | None


class BranchAndCut:
    """Searches a model for its cheapest cycle, and reports cycles and bounds to a `Goal`."""

    def __init__(
        self,
        model: Model,
        first: Array,
        goal: Goal,
        limits: Limits,
        separators: Sequence[Separator] = (),
        heuristics: Sequence[Heuristic] = (),
    ) -> None:
        """`first` marks the edges to begin with. Others join when their reduced costs say so."""
        self.lp, self.goal, self._limits = Relaxation(model, first, limits), goal, limits
        self._separation = Separation(self.lp, separators, limits)
        self._heuristics, self._tickets = heuristics, count(0, -1)
        shares: dict[object, float] = dict.fromkeys(heuristics, tuning.HEURISTIC_SHARE)
        self._turns = Scheduler(tuning.SHARES | shares)
        self._since, self._steps = work(), self._search()
        self._root: DualCertificate | None = None
        self._lower, self._upper = self.lp.lower, self.lp.upper  # the bounds of every node
        self.nodes, self.finished, self.method = 0, False, METHOD

    def advance(self, seconds: float) -> bool:
        """Work for about this long. True once every cycle of interest has been offered."""
        self._since = started = work()
        while not self.finished:
            next(self._steps, None)
            self._charge("cuts")
            if work() >= started + seconds:
                break
        return self.finished

    def _search(self) -> Iterator[None]:
        lp, goal, nothing = self.lp, self.goal, np.empty(0, np.int64)
        self._lower, self._upper = lp.lower.copy(), lp.upper.copy()
        self._branching = ReliabilityBranching(lp, np.random.default_rng(self._limits.seed))
        waiting: list[_Node] = []
        children = [_Node(-math.inf, 0, nothing, nothing, None)]
        while children or waiting:
            for child in children[1:]:
                heapq.heappush(waiting, child)
            node = children[0] if children else heapq.heappop(waiting)
            least = min(node.bound, waiting[0].bound) if waiting else node.bound
            if node.bound - least > tuning.PLUNGE * (goal.cutoff() - least):
                node = heapq.heappushpop(waiting, node)
            goal.tighten(least, self.method)
            children = (yield from self._expand(node)) if self._enter(node) else []
        log.info("the search took %d nodes", self.nodes)
        self.finished = True
        goal.tighten(math.inf, self.method)

    def _enter(self, node: _Node) -> bool:
        """Set the node's bounds, unless it is clear that it holds no cycle of interest."""
        if node.bound > self.goal.cutoff():
            return False
        lp, above = self.lp, node
        if self._root is not None:
            self._decide(self._root, self._lower, self._upper)
        lp.lower, lp.upper = self._lower.copy(), self._upper.copy()
        while above.parent is not None:
            lp.lower[above.ones], lp.upper[above.zeros] = True, False
            above = above.parent
        return not (lp.lower > lp.upper).any()

    def _expand(self, node: _Node) -> Generator[None, None, list[_Node]]:
        """Settle a node, or return its two children with the more promising first."""
        lp, is_root = self.lp, node.parent is None
        self.nodes += 1
        lower, upper = lp.lower.copy(), lp.upper.copy()
        for outcome in self.cutting(is_root):
            if outcome is not Outcome.INFEASIBLE:
                node = node._replace(bound=max(node.bound, lp.certificate.bound))
                if is_root:
                    self.goal.tighten(node.bound, self.method)
            elif lp.certificate.total > 0:
                return []
            if outcome is Outcome.OPTIMAL and is_root:
                self._seek()
                self._root = lp.certificate
                self._decide(self._root, lp.lower, lp.upper)
                self._lower, self._upper = lp.lower.copy(), lp.upper.copy()
                lp.forget(self._upper)
            if node.bound > self.goal.cutoff():
                return []
            yield
        if outcome is Outcome.OPTIMAL:
            self._seek()
            if lp.certificate.bound > self.goal.cutoff():
                return []
            self._decide(lp.certificate, lp.lower, lp.upper)
            if is_root:
                self._lower, self._upper = lp.lower.copy(), lp.upper.copy()
            lp.forget(self._upper)
            if self._turns.next(self._heuristics) == "core" and self._ask_core():
                return []
        if not (lp.lower < lp.upper).any():
            self._offer(lp.lower)
            return []
        self._charge("cuts")
        probes = tuning.PROBES if self._turns.next([*self._heuristics, "core"]) == "probes" else 0
        column, value = self._branching.choose(
            self.goal.cutoff(), probes * (outcome is Outcome.OPTIMAL)
        )
        self._charge("probes")
        ones, zeros = np.flatnonzero(lp.lower > lower), np.flatnonzero(lp.upper < upper)
        shared, one = _Node(node.bound, 0, ones, zeros, node), np.array([column])
        sides = [(one, one[:0]), (one[:0], one)][:: 1 if value else -1]
        return [_Node(node.bound, next(self._tickets), *side, shared) for side in sides]

    def cutting(self, patient: bool) -> Iterator[Outcome]:
        """Solve, price and add cuts until that stops paying, and yield each solve's outcome.

        A `patient` run, as at the root, goes on until no broken cut is found.
        """
        lp, values, trouble = self.lp, [], 0
        rounds, tailing = tuning.ROOT_TAILING if patient else tuning.NODE_TAILING
        while True:
            cutoff = self.goal.cutoff()
            outcome = lp.solve(math.inf if trouble or patient else cutoff)
            if outcome is Outcome.OPTIMAL and (np.minimum(lp.x, 1 - lp.x) < NOISE).all():
                self._offer(lp.x > 0.5)
            yield outcome
            if outcome is Outcome.UNFINISHED or (outcome is not Outcome.FAILED and lp.price()):
                continue
            if outcome is not Outcome.OPTIMAL:  # and the certificate did not confirm the outcome
                if (trouble := trouble + 1) > 2:
                    return
                if outcome is not Outcome.CUT_OFF:
                    lp.program.restart()
                continue
            values.append(value := lp.certificate.value)
            gap = min(cutoff + 1 - value, abs(value) * tuning.WIDEST_GAP + 1)
            stalled = len(values) > rounds and value - values[-1 - rounds] <= tailing * gap
            whole = (np.minimum(lp.x, 1 - lp.x) < NOISE).all()
            if stalled and not whole and not patient:
                return
            if not self._separation.cut(thorough=not whole and not stalled):
                return

    def _offer(self, used: Array) -> None:
        model = self.lp.model
        if (cycle := model.cycle(np.flatnonzero(used[: model.m]))) is not None:
            self.goal.offer(cycle)

    def _decide(self, certificate: DualCertificate, lower: Array, upper: Array) -> None:
        """Fix the free columns for which the other choice would cost more than the gap."""
        if (gap := max(certificate.gap(self.goal.cutoff()), 0)) < 1 << 62:
            free = lower < upper
            upper[free & (certificate.reduced > gap)] = False
            lower[free & (certificate.reduced < -gap)] = True

    def _seek(self) -> None:
        """Run the heuristics that are due."""
        self._charge("cuts")
        for _ in self._heuristics:
            if not callable(heuristic := self._turns.next(["core", "probes"])):
                return
            seconds, before = self._core_seconds(tuning.HEURISTIC_OFFER), self.goal.cutoff()
            with suppress(LimitReached), self._limits.share(tuning.OVERRUN * seconds) as part:
                heuristic(self.lp, self.goal, seconds, part)
            self._charge(heuristic, self.goal.cutoff() < before)

    def _core_seconds(self, share: float) -> float:
        return max(tuning.CORE_SECONDS, share * sum(self._turns.spent.values()))

    def _ask_core(self) -> bool:
        """Give the node to the LPDP core for a short time, and say whether that settled it."""
        seconds = self._core_seconds(1 / self.nodes)
        self._charge("cuts")
        with suppress(LimitReached), self._limits.share(tuning.OVERRUN * seconds) as part:
            self._settle(self.lp.certificate, self.lp.lower, self.lp.upper, seconds, part)
            return True
        self._charge("core")
        return False

    def allowed(self) -> Array:
        """Marks the edges that a cycle of interest may still have."""
        return self._upper[: self.lp.model.m].copy()

    def undecided(self) -> Array:
        """Marks the edges that are neither ruled out nor forced for a cycle of interest."""
        return (self._lower < self._upper)[: self.lp.model.m]

    def discard(self, edges: Array) -> None:
        """Give up the marked edges. The cheapest cycle must not need them."""
        lp, edges = self.lp, np.pad(edges, (0, self.lp.model.n))
        self._upper[edges & ~self._lower], lp.upper[edges & ~lp.lower] = False, False

    def settle_root(self, seconds: float, limits: Limits) -> None:
        """End the search by giving the LPDP core every edge that reduced costs leave.

        Raises `TooWide` if that is expected to take over `seconds`.
        """
        if self._root is not None:
            self._decide(self._root, self._lower, self._upper)
        self._settle(self._root, self._lower, self._upper, seconds, limits)
        self.finished = True
        self.goal.tighten(math.inf, self.method)

    def _settle(
        self,
        prices: DualCertificate | None,
        lower: Array,
        upper: Array,
        seconds: float,
        limits: Limits,
    ) -> None:
        """Offer the goal the cheapest cycle of interest within these bounds, by the core."""
        model, cutoff = self.lp.model, self.goal.cutoff()
        penalties = prices and prices.penalties(model, lower < upper, cutoff)
        if penalties is not None and penalties.allowance < math.inf:
            shares = np.concatenate(penalties[1:]) / (penalties.allowance + 1)
            seconds *= 1 + tuning.PRUNING * min(shares[shares < 1].sum() / model.n, 1)
        with suppress(Refuted):
            self.goal.offer(best_cycle(model, lower, upper, limits, seconds, penalties))
        self.method = "lpdp"

    def _charge(self, method: object, gained: bool = False) -> None:
        """Book the time since the last call to `method`, at a discount if it gained."""
        now = work()
        self._turns.charge(method, (now - self._since) * (tuning.REWARD if gained else 1))
        self._since = now
