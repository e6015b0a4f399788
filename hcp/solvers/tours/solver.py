"""The entry for tours. It runs the phases in order, and says what can be claimed when they end."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from functools import partial

import numpy as np

from hcp.cities import Cities
from hcp.graph import Graph
from hcp.problems import Query
from hcp.result import Answer
from hcp.solvers.entry import answer_of
from hcp.solvers.tours import few_cities, tuning
from hcp.solvers.tours.assignment import assignment_edges
from hcp.solvers.tours.candidates import triangulation
from hcp.solvers.tours.construction import hasty_tour
from hcp.solvers.tours.core import best_tour
from hcp.solvers.tours.distances import MISSING, SPARSE
from hcp.solvers.tours.held_karp import Ascent
from hcp.solvers.tours.incumbent import BestTour
from hcp.solvers.tours.neighbours import Neighbours
from hcp.solvers.tours.search import TourSearch
from hcp.solvers.tours.symmetric import SymmetricTsp
from hcp.solvers.tours.turns import prove
from hcp.solvers.tours.weighing import symmetric_tsp
from hcp.verification import check
from lpdp.base.arrays import Array
from lpdp.base.limits import OUT_OF_MEMORY, TIME_LIMIT, LimitReached, Limits, TooWide
from lpdp.base.union_find import components
from lpdp.instance import CORE, Refuted
from reductions.problems.pieces import Piece
from reductions.reduction import Outcome, Steering
from reductions.whole_weights import ROUNDED, WholeWeights

log = logging.getLogger(__name__)

DEFAULT_SECONDS = 60  # without a time limit: how long a tour is improved, and its proof sought
_VERTEX_BYTES = 1500  # what the search and the ascent take
_POINT_COPIES = 4  # in the tree of neighbours and in regions; this matters in many dimensions
_DEFAULT_REACHED = (
    f"the search stops after about {DEFAULT_SECONDS} s by default; set a time limit to go on longer"
)
_SEARCH = f"tour search and branch-and-cut, which hand the {CORE} what is narrow"

Method = Callable[[BestTour, Limits], None]


def _solve(graph: Graph | Cities, query: Query, limits: Limits, method: Method) -> Answer:
    """Find the shortest tour or route that `query` asks for."""
    if (walk := _trivial_walk(graph, query)) is not None:
        weight = 0 if len(walk) == 1 else check(graph, walk, query).weight or 0
        return Answer("solved", "trivial", walk, weight=(weight, weight))
    limits = _reserve(graph, query, limits)
    answer = _attempt(symmetric_tsp(graph, query, limits.memory), query, method, limits)
    ceiling = math.inf
    while answer.reason == ROUNDED and (lower := _ceiling(graph, answer, query)) < ceiling:
        log.info("solving again, without the heavy edges that forced coarse rounding")
        again = replace(query, steering=query.steering._replace(start=answer.vertices))
        ceiling, problem = lower, symmetric_tsp(graph, query, limits.memory, lower)
        answer = _attempt(problem, again, method, limits)
    return answer


def _reserve(graph: Graph | Cities, query: Query, limits: Limits) -> Limits:
    """Reserve room for the symmetric problem and its first tour, and time to check the answer."""
    n = graph.n * (1 + graph.directed)
    if isinstance(graph, Graph):
        m = graph.m + n * (not query.closed) + graph.n * graph.directed
        return limits.reserve(n, m, peak=100, kept=45, passes=3, closing=1)
    if graph.coordinates is not None and graph.matrix is None:
        axes = graph.coordinates.shape[1]
        return limits.reserve(n, n * axes // 4, peak=90, kept=40, passes=1, closing=1.5)
    assert graph.matrix is not None
    copied = graph.matrix.dtype.kind == "f" or not (query.closed or graph.directed)
    return limits.reserve(0, graph.n**2, kept=8 * copied, passes=0.1 + 0.3 * copied)


def _trivial_walk(graph: Graph | Cities, query: Query) -> Array | None:
    """Return the answer if there are too few vertices to search, and otherwise None."""
    if graph.n == 0:
        raise Refuted("there are no vertices")
    if (graph.fixed_edges[:, 0] == graph.fixed_edges[:, 1]).any():
        raise Refuted("a fixed edge is a loop")
    if graph.n > 2 or (graph.n == 2 and (graph.directed or not query.closed)):
        return None
    if query.closed and isinstance(graph, Graph):
        raise Refuted("there are too few vertices for a cycle")
    return np.roll(np.arange(graph.n), query.source or 0)


def _attempt(problem: SymmetricTsp, query: Query, method: Method, limits: Limits) -> Answer:
    """Search a symmetric problem, and lift what is found."""
    _check_fixed_edges(problem)
    whole = WholeWeights(problem, problem.units, problem.n, minimised=True, offset=problem.offset)

    def lifted(found: Outcome[Array]) -> Answer:
        walk = problem.way_back.lift_outcome(found).answer
        if walk is not None and query.closed:
            walk = np.roll(walk, -int(np.argmax(walk == (query.source or 0))))
        return answer_of(whole, found._replace(answer=walk))

    return lifted(_search(method, problem, problem.way_back.steer(query.steering, lifted), limits))


def _search(
    method: Method, problem: SymmetricTsp, steering: Steering, limits: Limits
) -> Outcome[Array]:
    """Return the best tour and bound that the limits allow, with the reason why the work ended."""
    steering.reach(f"s–t instance for the {CORE}" if method is _solve_whole else _SEARCH)
    with limits.share() as part:
        best = BestTour(problem, part)
        best.report = steering.report
        try:
            if steering.start is not None:
                best.offer(steering.start)
            method(best, part)
        except LimitReached as limit:
            if best.weight == math.inf:
                raise
            if str(limit) == TIME_LIMIT and not limits.bounded:
                return best.outcome(_DEFAULT_REACHED)
            return best.outcome(str(limit))
        except MemoryError:
            if best.weight == math.inf:
                raise
            return best.outcome(OUT_OF_MEMORY)
    return best.outcome("the search found no better tour")


def _find_and_bound(best: BestTour, limits: Limits, exact: bool = True) -> None:
    """Search for tours and raise the bound. If `exact`, also try to prove the best tour."""
    problem = best.problem
    best.offer(hasty_tour(problem))
    if exact and problem.n <= tuning.FEW_CITIES:
        few_cities.settle(best)
        limits.check()
    if exact and problem.edge_count() <= tuning.NARROW_EDGES * problem.n:
        with suppress(TooWide):
            _solve_whole(best, limits, tuning.NARROW_SECONDS)
    limits.check()
    if problem.n * _VERTEX_BYTES + _POINT_COPIES * problem.distances.points.nbytes > limits.memory:
        raise LimitReached("the search does not fit the memory limit")
    search = TourSearch(best, limits.seed)
    with _timed(limits) as part:
        search.start(part)
    if best.weight == math.inf:
        best.offer(_any_tour(problem, limits))
    with _timed(limits) as part:
        provable = exact and problem.n <= tuning.PROVABLE
        stages = tuning.STAGES_BEFORE_PROOF if provable else tuning.STAGES
        patience = tuning.PATIENCE if not limits.bounded else math.inf
        if search.self_guided:
            with search.alongside(part):
                _bound(best, stages, tuning.PHASE_SHARE, part)
        else:
            search.guide(*_bound(best, stages, tuning.ASCENT_SHARE, part))
        if exact and not provable and problem.distances.kind == SPARSE:
            with suppress(TooWide):
                _solve_whole(best, part, tuning.PHASE_SHARE * part.remaining())
        if exact and not search.self_guided:
            with suppress(TooWide):
                prove(best, search, patience, part)
        search.run(math.inf, part, patience)


def _bound(best: BestTour, stages: int, share: float, limits: Limits) -> tuple[Array, Array]:
    """Raise the lower bound, and return the edges that mattered to it with a score for each.

    The lower its score, the likelier an edge is to be in a shortest tour.
    """
    problem = best.problem
    neighbours, no_prices = Neighbours(problem, limits), np.zeros(problem.n)
    assigned = assignment_edges(best, limits)
    edges = problem.union(
        assigned,
        neighbours.spanning(no_prices, limits, generous=problem.n <= tuning.TRIANGULATED[1]),
        neighbours.nearest(no_prices, tuning.NEAREST, limits),
        triangulation(problem, limits),
        problem.fixed,
    )
    limits.reserve(problem.n, len(edges), passes=8)
    ascent = Ascent(best, neighbours, edges)
    ascent.climb(stages, share * limits.remaining(), limits)
    return ascent.edges, np.where(problem.among(ascent.edges, assigned), -1, ascent.nearness())


def _timed(limits: Limits) -> AbstractContextManager[Limits]:
    return limits.share(DEFAULT_SECONDS if not limits.bounded else math.inf)


def _solve_whole(best: BestTour, limits: Limits, max_seconds: float = math.inf) -> None:
    """Solve the whole graph by LPDP's dynamic programming. Raises `TooWide` if that cannot."""
    problem = best.problem
    limits = limits.reserve(problem.n, problem.edge_count(), peak=140, kept=120, passes=3)
    edges = problem.edges()
    with _no_tour():
        best.offer(best_tour(problem, edges, problem.is_fixed(edges), limits, max_seconds))
    best.tighten(best.weight, "lpdp")


def _any_tour(problem: SymmetricTsp, limits: Limits) -> Array:
    """Find some tour of a sparse graph, whatever its weight, with the Hamiltonian solver."""
    from hcp.solvers import hamiltonian  # few inputs need it, and it is slow to load

    limits.check()
    log.info("looking for a first tour")
    limits = limits.reserve(problem.n, problem.edge_count(), peak=60, kept=20, passes=1)
    edges = problem.edges()
    cycle = Piece.whole(problem.n, edges, problem.is_fixed(edges)).as_problem()
    with _no_tour():
        return np.asarray(hamiltonian.find(cycle, Steering(), limits).answer)


@contextmanager
def _no_tour() -> Iterator[None]:
    """Reword a refutation, since it names vertices of a reduced graph that the user never saw."""
    try:
        yield
    except Refuted as proof:
        raise Refuted("no tour visits every vertex", method=proof.method) from None


def _check_fixed_edges(problem: SymmetricTsp) -> None:
    n, fixed = problem.n, problem.fixed
    if (problem.weights(fixed) >= MISSING).any():
        raise Refuted("a fixed edge is not in the graph")
    if np.bincount(fixed.ravel(), minlength=n).max() > 2:
        raise Refuted("too many fixed edges meet at one vertex")
    pieces = components(n, fixed)[0]
    if pieces > 1 and pieces + len(fixed) > n:
        raise Refuted("the fixed edges close the tour before it has visited every vertex")


def _ceiling(graph: Graph | Cities, best: Answer, query: Query) -> int | float:
    """Return a weight that no edge of a shortest tour reaches, or infinity if no edge does.

    Heavier edges can be lowered to it, which allows a finer unit for the others.
    """
    listed = graph.weights if isinstance(graph, Graph) else graph.matrix
    length = check(graph, np.asarray(best.vertices), query).weight
    if listed is None or length is None:
        return math.inf
    ceiling = 2 * (length - graph.n * listed.min(initial=0).item())
    if ceiling >= listed.max().item():
        return math.inf
    return ceiling or listed[listed > 0].min().item()


solve = partial(_solve, method=_find_and_bound)
solve_by_core = partial(_solve, method=_solve_whole)
solve_heuristically = partial(_solve, method=partial(_find_and_bound, exact=False))
