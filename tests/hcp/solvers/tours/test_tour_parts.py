import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

from hcp.cities import METRICS, Cities
from hcp.graph import Graph
from hcp.problems import Query
from hcp.solvers.tours.candidates import moves_of
from hcp.solvers.tours.core import best_tour
from hcp.solvers.tours.held_karp import Ascent
from hcp.solvers.tours.incumbent import BestTour
from hcp.solvers.tours.lin_kernighan import improve
from hcp.solvers.tours.neighbours import Neighbours
from hcp.solvers.tours.symmetric import tour_edges
from hcp.solvers.tours.weighing import symmetric_tsp
from lpdp import Limits

TOUR = Query("tsp")


def all_pairs(n):
    return np.argwhere(np.triu(np.ones((n, n)), 1))


def clustered(n, metric, random):
    axes = METRICS[metric][0][: random.integers(1, 6)][-1]
    points = random.uniform(-80, 80, (6, axes))[random.integers(6, size=n)]
    points = (points + random.normal(0, 3, (n, axes))) * (
        1 if metric in ("GEO", "GEOM", "HAVERSINE") else 10
    )
    points = points.clip(-90, 90) if metric == "HAVERSINE" else points
    return Cities(labels=range(n), metric=metric, coordinates=points)


def with_poor_tour(random, n, degree):
    """A sparse problem whose incumbent is a planted tour, and its optimum."""
    planted = random.permutation(n)
    edges = np.concatenate((tour_edges(planted), random.integers(0, n, (degree * n // 2, 2))))
    weights = random.integers(-5, random.choice([0, 30, 10**6, 10**14]), len(edges))
    fixed = edges[: random.integers(3)]
    graph = Graph(labels=range(n), edges=edges, weights=weights, fixed_edges=fixed)
    problem, limits = symmetric_tsp(graph, TOUR, 1 << 30), Limits()
    best, edges = BestTour(problem, limits), problem.edges()
    best.offer(planted)
    return best, limits, problem.length(best_tour(problem, edges, problem.is_fixed(edges), limits))


@pytest.mark.parametrize("memory", [0, 1 << 30])
@pytest.mark.parametrize("metric", METRICS)
def test_distances_match_the_verifier(metric, memory):
    cities, pairs = clustered(100, metric, np.random.default_rng(0)), all_pairs(100)
    problem = symmetric_tsp(cities, TOUR, memory)
    named = problem.way_back.lift(pairs)
    errors = problem.weights(pairs) - np.ldexp(cities.between(*named.T), -problem.units.exponent)
    assert np.abs(errors).max() <= (0 if problem.units.exact else 0.99)


@pytest.mark.parametrize("metric", METRICS)
def test_spanning_edges_hold_a_least_tree_of_the_complete_graph(metric):
    random, n = np.random.default_rng(1), 200
    problem = symmetric_tsp(clustered(n, metric, random), TOUR, 0)
    prices = random.uniform(1, np.median(problem.weights(all_pairs(n))) / 9, n)

    def tree_weight(edges):
        edges = edges[edges[:, 1] < n - 1]
        matrix = np.zeros((n, n))
        matrix[tuple(edges.T)] = problem.weights(edges) + prices[edges].sum(axis=1)
        return minimum_spanning_tree(matrix).sum()

    found = problem.union(Neighbours(problem, Limits()).spanning(prices, Limits()))
    assert len(found) < 2 * n
    assert tree_weight(found) == pytest.approx(tree_weight(all_pairs(n)), rel=1e-12)


def test_search_never_lengthens_a_tour_or_drops_a_fixed_edge():
    random = np.random.default_rng(2)
    for seed in range(200):
        best, limits, _ = with_poor_tour(random, int(random.integers(3, 14)), 6)
        problem, edges = best.problem, best.problem.edges()
        moves, _ = moves_of(problem, edges, np.zeros(len(edges)), 6)
        tour = improve(problem.distances, moves, best.solution, seed % 20, seed, limits.flag)
        assert sorted(tour) == list(range(problem.n))
        assert problem.length(tour) <= best.weight
        assert problem.is_fixed(tour_edges(tour)).sum() == len(problem.fixed)


def test_the_ascent_never_passes_the_optimum():
    random, reached = np.random.default_rng(3), 0
    for _ in range(60):
        best, _, optimum = with_poor_tour(random, 14, 4)
        neighbours = Neighbours(best.problem, Limits())
        edges = neighbours.spanning(np.zeros(14), Limits())
        Ascent(best, neighbours, edges).climb(2, np.inf, Limits())
        assert best.bound <= optimum <= best.weight
        reached += best.bound == optimum
    assert reached > 10
