"""The search for short tours: ever larger populations, whose best tours the core merges.

Good tours share most of their edges, so their union is narrow, and its best tour takes the best
part of each (Cook and Seymour). Where no population fits the time or the memory that is left, the
best tour is improved by chained Lin–Kernighan search.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cached_property, partial

import numpy as np

from hcp.solvers.tours import tuning
from hcp.solvers.tours.candidates import Candidates, candidates_of
from hcp.solvers.tours.construction import greedy, improved_region, lightest_edges, new_tour
from hcp.solvers.tours.core import merged_tour
from hcp.solvers.tours.degree_bound import degree_bound
from hcp.solvers.tours.incumbent import BestTour
from hcp.solvers.tours.lin_kernighan import improve
from hcp.solvers.tours.population import THREAD_BYTES, TOUR_BYTES, Population
from hcp.solvers.tours.regions import sweep
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.base.threads import Team, team
from lpdp.base.work import carried, work

log = logging.getLogger(__name__)


class TourSearch:
    """Improves an incumbent, in turns of any length. Unless `self_guided`, `guide` comes first."""

    def __init__(self, best: BestTour, seed: int) -> None:
        self.share = 1.0  # of the time left, that the search can expect for its turns
        self._best, self._problem = best, best.problem
        self._random = np.random.default_rng(seed)
        self._by_regions = self._problem.spatial and self._problem.n > 2 * tuning.REGION
        self.self_guided = self._by_regions and self._problem.n > tuning.LONGEST_BRED
        self._steps = self._rounds()
        self._team: Team  # that of the present turn
        self._tour_seconds = 0.0  # what one thread takes for a new tour
        self._kick_seconds = 0.0  # what all take for one kick at each vertex
        self._champions: list[Array] = []  # of the latest populations
        self.idle = 0  # rounds in a row that have brought nothing, since `guide`
        self.rounds = 0

    def guide(self, edges: Array, scores: Array) -> None:
        """Name the edges that are worth trying, the more so the lower their scores."""
        self._guidance, self.idle = (edges, scores), 0
        vars(self).pop("_candidates", None)

    @cached_property
    def _candidates(self) -> Candidates:
        return candidates_of(self._problem, *self._guidance)

    @property
    def edges(self) -> Array:
        """The best few of those edges at each vertex."""
        return self._candidates.edges

    def start(self, limits: Limits) -> None:
        """Offer one quick tour. Many points also get a first bound, as theirs takes long."""
        problem, best = self._problem, self._best
        edges = lightest_edges(problem, limits)
        if self._by_regions:
            best.offer(greedy(problem, edges, limits))
            best.tighten(degree_bound(problem, edges), "heuristic")
            del edges
            started = work()
            with team(limits) as self._team:
                self._sweep(0)
            self._tour_seconds = (work() - started) * limits.threads
        else:
            candidates, started = candidates_of(problem, edges, np.zeros(len(edges))), work()
            best.offer(new_tour(problem, candidates, 0, self._seed(), limits))
            self._tour_seconds = work() - started

    def run(self, seconds: float, limits: Limits, patience: float = math.inf) -> None:
        """Go on for about so long, or until `patience` rounds in a row have brought nothing.

        The work is planned to end with `limits`, and goes on at the next call where it paused.
        """
        pause = work() + seconds
        with team(limits) as self._team:
            while self.idle < patience:
                limits.check()
                try:
                    next(self._steps)
                except LimitReached:
                    self._steps = self._rounds()
                    raise
                if work() >= pause:
                    break
        limits.check()

    @contextmanager
    def alongside(self, limits: Limits) -> Iterator[None]:
        """Go on searching on all threads but the caller's, in a quarter of the memory."""
        if limits.threads == 1 or self._problem.n < tuning.SMALL:
            yield
            return
        with (
            limits.share(memory=limits.memory // 4, threads=limits.threads - 1) as others,
            ThreadPoolExecutor(1) as pool,
        ):
            running = pool.submit(carried(self.run), math.inf, others)
            try:
                yield
            finally:
                others.stop("no longer needed")
                with suppress(LimitReached):
                    running.result()

    def _rounds(self) -> Iterator[None]:
        """All the work, with a pause after each small step."""
        wanted = min(tuning.FIRST_POPULATION, max(self._problem.n, tuning.LEAST_POPULATION))
        while True:
            before = self._best.weight
            if self._affordable() >= tuning.LEAST_POPULATION:
                yield from self._evolve(wanted)
                wanted = math.ceil(
                    min(tuning.POPULATION_GROWTH * wanted, tuning.LARGEST_POPULATION)
                )
            else:
                self._kick()
            self.idle = 0 if self._best.weight < before else self.idle + 1
            self.rounds += 1
            yield

    def _affordable(self, made: int = 0) -> int:
        """The size of a population that can be bred in time, if so many tours are `made`."""
        n, limits = self._problem.n, self._team.limits
        if n > tuning.LONGEST_BRED:
            return 0
        room = (limits.memory // (2 * n) - THREAD_BYTES * limits.threads) // TOUR_BYTES
        seconds = self.share * limits.remaining() * limits.threads
        tours = made + seconds / max(self._tour_seconds, 1e-9)
        return int(min(room, tuning.LARGEST_POPULATION, tours / (1 + tuning.BREEDING_COST)))

    def _evolve(self, size: int) -> Iterator[None]:
        """Make a population, breed it, and merge its best. It shrinks if the time runs short."""
        problem, best, tours = self._problem, self._best, list[Array]()
        budget, spent = self._team.limits.remaining(), 0.0
        if self._affordable() < tuning.LAST_POPULATION * size:  # there is no time for a larger one
            size = tuning.LARGEST_POPULATION if budget < math.inf else size
        while len(tours) < max(2, min(size, self._affordable(len(tours)))):
            started, threads = work(), self._team.limits.threads
            for tour in self._team.map(self._member, [self._seed() for _ in range(threads)]):
                best.offer(tour)
                tours.append(tour.astype(np.int32))
            spent += (work() - started) * threads
            self._tour_seconds = spent / len(tours) if len(tours) >= 3 else self._tour_seconds
            yield
        if all(problem.length(tour.astype(np.int64)) == math.inf for tour in tours):
            tours[0] = best.solution
        size, population = len(tours), Population(problem.distances, tours, self._seed())
        while not population.finished:
            population.breed(self._candidates, self._team)
            if population.shortest < best.weight:
                best.offer(population.best(1)[0])
            if budget < math.inf and not population.finished:
                left = self._team.limits.remaining() / budget
                if (most := size * left / tuning.BREEDING[population.stage].haste) < len(
                    population
                ):
                    population.cull(max(1, int(most)))
            yield
        log.info("a population of %d ended at %.12g", size, population.shortest * best.unit)
        champion, *others = population.best(tuning.MERGED)
        self._merge([champion, *self._champions, *others], tuning.MERGE_SHARE * spent)
        self._champions = [champion, *self._champions][: tuning.CHAMPIONS]

    def _member(self, seed: int) -> Array:
        noise = tuning.NOISES[seed % len(tuning.NOISES)]
        return new_tour(self._problem, self._candidates, noise, seed, self._team.limits)

    def _kick(self) -> None:
        """A round of chained Lin–Kernighan search, of a length to suit the time that is left."""
        problem, best, limits, started = self._problem, self._best, self._team.limits, work()
        kicks = tuning.FIRST_KICKS
        if self._kick_seconds:
            suited = tuning.KICK_SHARE * limits.remaining() / self._kick_seconds
            kicks = min(max(kicks, suited), tuning.MOST_KICKS)
        if self._by_regions:
            self._sweep(kicks)
        else:
            count = math.ceil(kicks * problem.n)
            search = partial(improve, problem.distances, self._candidates.narrow, best.solution)
            seeds = [self._seed() for _ in range(limits.threads)]
            tours = self._team.map(
                lambda seed: search(count, seed, limits.flag, tuning.KICK_DEPTH), seeds
            )
            for tour in tours:
                best.offer(tour)
            self._merge(tours, tuning.MERGE_SHARE * (work() - started))
        self._kick_seconds = (work() - started) / kicks

    def _sweep(self, kicks: float) -> None:
        improver = partial(improved_region, kicks, self._team.limits)
        tour = sweep(self._problem, self._best.solution, improver, self._seed(), self._team)
        self._best.offer(tour)

    def _merge(self, tours: list[Array], seconds: float) -> None:
        """Offer the best tour in the union of the best one and as many others as time allows."""
        problem, best, limits = self._problem, self._best, self._team.limits
        tours = [tour for tour in tours if problem.length(tour) < math.inf]
        seconds = min(max(seconds, tuning.MERGE_SECONDS), limits.remaining())
        with limits.share(tuning.MERGE_OVERRUN * seconds) as part:
            while tours and not part.expired():
                with suppress(LimitReached):
                    best.offer(merged_tour(problem, [best.solution, *tours], part, seconds))
                    return
                tours = tours[: len(tours) // 2]

    def _seed(self) -> int:
        return int(self._random.integers(1 << 31))
