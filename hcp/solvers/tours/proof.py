"""Proves a tour best by the branch-and-cut, in turns of any length.

At first its model has only promising edges, and all others are priced now and then. Once few enough
of those could be in a shorter tour, they join the model, and the search proper begins. Local
exchanges go on thinning the edges, and the core is offered all that is left for ever longer.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from hcp.solvers.cutting.blossoms import blossom_cuts, shrunk_blossom_cuts
from hcp.solvers.cutting.heuristics import CoreOnSupport
from hcp.solvers.cutting.model import Model
from hcp.solvers.cutting.program import Outcome
from hcp.solvers.cutting.search import METHOD, BranchAndCut
from hcp.solvers.cutting.tightening import tightened_cuts
from hcp.solvers.offers import Offers
from hcp.solvers.scheduler import Scheduler
from hcp.solvers.tours import proof_tuning as tuning
from hcp.solvers.tours.distances import SPARSE
from hcp.solvers.tours.elimination import eliminate
from hcp.solvers.tours.incumbent import BestTour
from hcp.solvers.tours.pricing import price
from hcp.solvers.tours.symmetric import tour_edges
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.base.work import work

log = logging.getLogger(__name__)

_EDGE_BYTES = 400  # of the memory limit for each edge of the model, which takes about half of that


class Proof:
    def __init__(self, best: BestTour, edges: Array, limits: Limits) -> None:
        """`edges` are those to begin with. Lack of memory raises `TooWide`, also later."""
        self._best, self._problem, self._limits = best, best.problem, limits
        problem = best.problem
        edges = problem.union(edges, tour_edges(best.solution), problem.fixed)
        model = self._model(problem.edges() if problem.distances.kind == SPARSE else edges)
        first = problem.among(model.edges, edges)
        separators = blossom_cuts, tightened_cuts, *[shrunk_blossom_cuts] * tuning.SHRUNK_SEARCHES
        heuristics = [CoreOnSupport(True, limits.seed)]
        self.search = BranchAndCut(model, first, self, limits, separators, heuristics)
        self._steps = self._work()
        self._stuck_at: float | None = None  # the tour's weight, if that leaves too many edges

    @property
    def waiting(self) -> bool:
        """Whether only a shorter tour can help."""
        return self._stuck_at == self._best.weight

    def advance(self, seconds: float) -> None:
        """Work for about this long. The proof stops the limits that the incumbent has."""
        pause = work() + seconds
        for _ in self._steps:
            if work() >= pause or self.waiting:
                return

    def _model(self, edges: Array) -> Model:
        problem, everywhere = self._problem, np.ones(self._problem.n, np.bool_)
        return Model(problem.n, edges, problem.weights(edges), everywhere, problem.is_fixed(edges))

    def _work(self) -> Iterator[None]:
        if self._problem.distances.kind != SPARSE:
            yield from self._bound_all()
        self.search.advance(0)
        search, turns = self.search, Scheduler(dict(tuning.SHARES))
        thinning, offers = self._thin(turns), Offers(tuning.CORE_OFFERS, turns)
        while not search.finished:
            name = turns.next(["exchanges"] * self._problem.directed)
            with turns.turn(name):
                search.advance(tuning.TURN) if name == "cuts" else next(thinning)
            yield
            if offers.due and not search.finished:
                offer = offers.take()
                with (
                    suppress(LimitReached),
                    tuning.CORE_OFFERS.attempt(offer, self._limits) as part,
                ):
                    search.settle_root(min(offer, part.remaining()), part)

    def _bound_all(self) -> Iterator[None]:
        """Cut and price, until the model holds every edge that a shorter tour can have."""
        search, n, room = self.search, self._problem.n, self._limits.memory // _EDGE_BYTES
        since, pricing = work(), 0.0
        while not self._best.proved:
            listed = search.lp.model.m
            for outcome in search.cutting(patient=True):
                yield
                if outcome is Outcome.OPTIMAL and work() - since > tuning.PRICING_WAIT * pricing:
                    started = work()
                    if self._price(min(room, tuning.FEW_EDGES * n)):
                        return
                    since = work()
                    pricing = since - started
                    if search.lp.model.m != listed:
                        break
            else:
                if self._price(min(room, tuning.MOST_EDGES * n)):
                    return
                if search.lp.model.m == listed:
                    self._stuck_at = self._best.weight
                while self.waiting:
                    yield

    def _price(self, room: int) -> bool:
        """Let edges join the model. True if those were all that matter, and at most `room`."""
        lp, problem, best = self.search.lp, self._problem, self._best
        while (outcome := lp.solve()) is Outcome.UNFINISHED:
            pass
        if outcome is Outcome.INFEASIBLE:  # the best tour is in the program, so HiGHS has erred
            return False
        proof, listed = lp.certificate, lp.model.edges
        gap = max(int(proof.gap(best.target)), 0)
        found = price(problem.distances, proof, listed, best.solution, gap, room, self._limits)
        best.tighten(proof._replace(total=proof.total + found.deficit).bound, METHOD)
        complete = found.wanted <= room and -found.deficit <= gap * tuning.TRIFLE
        if complete and found.deficit:  # the gap is wider by that
            most = gap - found.deficit
            found = price(
                problem.distances, proof, listed, best.solution, most, 2 * room, self._limits
            )
            complete = found.wanted <= 2 * room
        edges = found.edges if complete else found.edges[found.reduced < 0]
        if complete or -found.deficit > gap * tuning.TRIFLE / 10:
            lp.replace_model(self._model(problem.union(listed, edges)))
        if complete:
            log.info("%d edges can be in a shorter tour", lp.model.m)
        return complete

    def _thin(self, turns: Scheduler[str]) -> Iterator[None]:
        """Passes of elimination, the longest edges first, with ever more effort."""
        search, model, effort = self.search, self.search.lp.model, tuning.FIRST_EFFORT
        order, random = np.argsort(-model.costs), np.random.default_rng(self._limits.seed)
        while True:
            left = order[search.undecided()[order]]
            before = len(left)
            while len(left):
                alive = search.allowed()
                left = left[alive[left]]
                with self._limits.share(tuning.TURN) as turn:
                    done = eliminate(
                        self._problem, model.edges, alive, left, effort, random, turn.flag
                    )
                search.discard(~alive)
                left = left[done:]
                yield
            after = search.undecided().sum()
            log.info("exchanges leave %d of %d undecided edges", after, before)
            removed = 1 - after / max(before, 1)
            if removed < tuning.GOOD_PASS:
                effort = min(tuning.EFFORT_GROWTH * effort, tuning.MOST_EFFORT)
            share = turns.shares["exchanges"] * tuning.SHARE_DECAY
            turns.shares["exchanges"] = max(share, tuning.SHARE_A_REMOVAL * removed, 1e-3)
            yield

    # The goal of the search

    def cutoff(self) -> float:
        return self._best.target

    def known(self) -> Array:
        return self._best.solution

    def offer(self, cycle: Array) -> None:
        self._best.offer(cycle)

    def tighten(self, bound: float, method: str) -> None:
        self._best.tighten(bound, method)
