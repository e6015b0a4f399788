"""A large tour of points is improved one region at a time (Rohe).

The paths that the tour takes outside a region become fixed edges. What is left is a small problem
of the same kind: it fits the cache, and reversing a path in it is cheap. Threads take a stretch of
the tour each, since the changes to two regions can clash, and those to two stretches cannot.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from hcp.solvers.tours import tuning
from hcp.solvers.tours.symmetric import SymmetricTsp, tour_edges
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.threads import Team

Improver = Callable[[SymmetricTsp, Array, int], Array]  # of a problem, its tour and a seed


class TourRegion:
    """The small tour problem on the vertices at some `places` of a tour, in increasing order.

    Each stretch of the tour outside them is a fixed edge of `problem`. `tour` is the given tour, as
    a tour of that problem.
    """

    def __init__(self, problem: SymmetricTsp, tour: Array, places: Array) -> None:
        self._whole, self._places, vertices = tour, places, tour[places]
        self._skipped = np.diff(places, append=places[0] + len(tour)) - 1  # after each place
        self._index = np.argsort(vertices)  # of each of its vertices, among the places
        self.tour = np.empty_like(places)
        self.tour[self._index] = np.arange(len(places))
        fixed = (self._skipped > 0) | problem.is_fixed(tour_edges(vertices))
        self.problem = problem.restricted(vertices[self._index], tour_edges(self.tour)[fixed])

    def expand(self, tour: Array) -> Array:
        """Turn a tour of the region into a tour of the whole problem."""
        here, skipped = self._index[tour], self._skipped
        following = np.roll(here, -1)
        forwards, backwards = ((following - here - way) % len(tour) == 0 for way in (1, -1))
        sizes = 1 + forwards * skipped[here] + backwards * skipped[following]
        ways = np.where(backwards, -1, 1)
        origins = self._places[here] - ways * (np.cumsum(sizes) - sizes)
        places = np.repeat(origins, sizes) + np.repeat(ways, sizes) * np.arange(len(self._whole))
        return self._whole.take(places, mode="wrap")

    def stretch(self, tour: Array) -> Array:
        """Turn a tour of a region of consecutive places into the vertices that now stand there."""
        here = self._index[tour]
        here = np.roll(here, -here.argmin())
        return self._whole[self._places[here if here[-1] > here[1] else np.roll(here[::-1], 1)]]


def sweep(problem: SymmetricTsp, tour: Array, improve: Improver, seed: int, team: Team) -> Array:
    """Improve each region once, or as many as the limits allow. Their borders follow the seed."""
    random = np.random.default_rng(seed)
    tour = np.roll(tour, random.integers(problem.n))
    count = min(team.limits.threads, problem.n // tuning.REGION)
    if count < 2:
        return _by_halves(problem, tour, improve, random, team.limits)

    def work(task: tuple[Array, np.random.Generator]) -> Array:
        region = TourRegion(problem, tour, task[0])
        return region.stretch(
            _by_halves(region.problem, region.tour, improve, task[1], team.limits)
        )

    stretches = np.array_split(np.arange(problem.n), count)
    return np.concatenate(team.map(work, zip(stretches, random.spawn(count), strict=True)))


def _by_halves(
    problem: SymmetricTsp,
    tour: Array,
    improve: Improver,
    random: np.random.Generator,
    limits: Limits,
) -> Array:
    """Cut the points in two by a random plane, and improve the tour in each half in turn.

    Each call keeps at most 4/5 of the vertices, so the recursion's depth is logarithmic.
    """
    n, points = problem.n, problem.distances.points
    if n <= tuning.REGION:
        return improve(problem, tour, int(random.integers(1 << 31)))
    sample = points[random.integers(len(points), size=64)]
    turn = random.normal(0, 0.3, points.shape[1]) * sample.std(axis=0).max()
    across = np.resize((points * (sample[0] - sample[1] + turn)).sum(axis=1), n)  # a depot too
    cut, lower = int(n * random.uniform(0.35, 0.65)), np.zeros(n, np.bool_)
    lower[np.argpartition(across, cut)[:cut]] = True
    for half in lower, ~lower:
        if limits.expired():
            break
        inside = half[tour]
        fringed = inside | np.roll(inside, 1) | np.roll(inside, -1)  # frees the edges that leave
        region = TourRegion(
            problem, tour, np.flatnonzero(fringed if fringed.mean() < 0.8 else inside)
        )
        tour = region.expand(_by_halves(region.problem, region.tour, improve, random, limits))
    return tour
