"""The heuristics: crossover, regions, first tours, and the search that runs them."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from hcp.cities import Cities
from hcp.graph import Graph
from hcp.problems import Query
from hcp.solvers.tours import solve_heuristically, tuning
from hcp.solvers.tours.assignment import assignment_edges
from hcp.solvers.tours.candidates import candidates_of, triangulation
from hcp.solvers.tours.construction import greedy, hasty_tour, improved_region, lightest_edges
from hcp.solvers.tours.core import merged_tour
from hcp.solvers.tours.curve import curve_order
from hcp.solvers.tours.degree_bound import degree_bound
from hcp.solvers.tours.forests import greedy_tour
from hcp.solvers.tours.incumbent import BestTour
from hcp.solvers.tours.population import Population
from hcp.solvers.tours.regions import sweep
from hcp.solvers.tours.search import TourSearch
from hcp.solvers.tours.symmetric import tour_edges
from hcp.solvers.tours.weighing import symmetric_tsp
from hcp.verification import check
from lpdp import Limits
from lpdp.base.threads import team

TOUR = Query("tsp")


def cities_at(points, **more):
    return Cities(labels=range(len(points)), metric="EUC_2D", coordinates=points, **more)


def uniform(n, seed=0):
    return np.random.default_rng(seed).uniform(0, 10**5, (n, 2))


def assert_is_tour(problem, tour):
    assert sorted(tour) == list(range(problem.n))
    assert problem.is_fixed(tour_edges(tour)).sum() == len(problem.fixed)


def any_problem(random):
    """Points, a matrix or a sparse graph; closed or open; with some fixed edges."""
    n, kind = int(random.integers(4, 60)), random.integers(4)
    planted = tour_edges(random.permutation(n))
    if kind == 0:
        graph = cities_at(random.integers(0, 30, (n, 2)).astype(float))
    elif kind == 3:
        edges = np.concatenate((planted, random.integers(0, n, (4 * n, 2))))
        weights, directed = random.integers(-9, 10**15, len(edges)), bool(random.integers(2))
        graph = Graph(labels=range(n), edges=edges, weights=weights, directed=directed)
    else:
        matrix = random.integers(-20, 99, (n, n))
        matrix = matrix + (kind == 1) * matrix.T
        graph = Cities(labels=range(n), metric="EXPLICIT", matrix=matrix)
    graph = replace(graph, fixed_edges=planted[: random.integers(3)])
    query = Query("tsp", source=int(planted[0, 0])) if random.random() < 0.3 else TOUR
    return symmetric_tsp(graph, query, 1 << 30)


def random_tour(problem, random):
    edges = np.concatenate((problem.fixed, random.permutation(problem.edges())))
    return greedy_tour(problem.distances, edges, Limits().flag)


@pytest.mark.parametrize("threads", [1, 3])
def test_breeding_keeps_tours_their_lengths_and_their_fixed_edges(threads, monkeypatch):
    monkeypatch.setattr(tuning, "THREAD_LOAD", 1)
    random, gains = np.random.default_rng(threads), Counter()
    for seed in range(60):
        problem = any_problem(random)
        edges = problem.edges()
        candidates = candidates_of(problem, edges, np.zeros(len(edges)))
        tours = [random_tour(problem, random) for _ in range(8)]
        population = Population(problem.distances, tours, seed)
        population.stage, stored = seed % len(tuning.BREEDING), population._tours
        with team(Limits(threads=threads)) as workers:
            while not population.finished:
                before, stage = stored.lengths.copy(), population.stage
                population.breed(candidates, workers)
                assert (stored.lengths <= before).all()
                gains[stage] += (stored.lengths < before).sum()
        for links, order, position, length in zip(*stored[:4], strict=True):
            tour = order.astype(np.int64)
            assert_is_tour(problem, tour)
            assert problem.length(tour) in (length, math.inf)
            assert (position[order] == np.arange(problem.n)).all()
            around = np.column_stack((np.roll(order, 1), np.roll(order, -1)))
            assert (np.sort(links.reshape(-1, 2)[order]) == np.sort(around)).all()
    assert min(gains[stage] for stage in range(len(tuning.BREEDING))) > 100


def test_a_population_counts_its_edges_as_it_changes_and_shrinks():
    random, problem = np.random.default_rng(0), symmetric_tsp(cities_at(uniform(80)), TOUR, 1 << 30)
    edges = problem.edges()
    candidates = candidates_of(problem, edges, np.zeros(len(edges)))
    population = Population(problem.distances, [random.permutation(80) for _ in range(4)], 0)
    with team(Limits()) as workers:
        for size in 4, 4, 3, 2:
            population.cull(size)
            population.breed(candidates, workers)
    pairs = np.concatenate([np.sort(tour_edges(tour)) for tour in population.best(9)])
    heads, counts = population._tours.heads, population._tours.counts
    counted = {(u, heads[u, slot]): counts[u, slot] for u, slot in np.argwhere(counts)}
    assert len(pairs) == 2 * 80
    assert counted == Counter(map(tuple, pairs))


def test_crossover_alone_turns_random_tours_into_the_best():
    random, side = np.random.default_rng(0), 12
    lattice = random.permutation(100.0 * np.argwhere(np.ones((side, side))))
    problem = symmetric_tsp(cities_at(lattice), TOUR, 1 << 30)
    edges = problem.edges()
    candidates = candidates_of(problem, edges, np.zeros(len(edges)))
    population = Population(problem.distances, [random.permutation(side**2) for _ in range(60)], 0)
    with team(Limits()) as workers:
        while not population.finished:
            population.breed(candidates, workers)
    assert problem.length(population.best(1)[0]) == 100 * side**2


def test_merging_takes_the_best_part_of_each_tour():
    angles = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    ring = cities_at(1000 * np.column_stack((np.cos(angles), np.sin(angles))))
    problem, one, other = symmetric_tsp(ring, TOUR, 1 << 30), np.arange(20), np.arange(20)
    one[[3, 4]], other[[12, 13]] = (4, 3), (13, 12)
    merged = merged_tour(problem, [one, other], Limits(), math.inf)
    assert problem.length(merged) == problem.length(np.arange(20)) < problem.length(one)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("query", [TOUR, Query("tsp", source=7), Query("tsp", source=7, target=1)])
def test_regions_shorten_a_tour_and_keep_its_fixed_edges(query, threads, monkeypatch):
    monkeypatch.setattr(tuning, "REGION", 60)
    cities = cities_at(uniform(500), fixed_edges=np.array([[3, 4], [4, 5], [90, 200]]))
    problem = symmetric_tsp(cities, query, 0)
    tour = hasty_tour(problem)
    lengths = [problem.length(tour)]
    with team(Limits(threads=threads)) as workers:
        for seed in range(3):
            tour = sweep(problem, tour, partial(improved_region, 0.1, Limits()), seed, workers)
            assert_is_tour(problem, tour)
            lengths.append(problem.length(tour))
    assert lengths == sorted(lengths, reverse=True)
    assert (
        check(cities, problem.way_back.lift(tour), query).weight == lengths[-1] < 0.85 * lengths[0]
    )


@pytest.mark.parametrize("threads", [1, 2])
def test_any_tour_of_a_region_is_part_of_a_whole_one(threads, monkeypatch):
    monkeypatch.setattr(tuning, "REGION", 25)
    random, changes = np.random.default_rng(0), []
    problem = symmetric_tsp(cities_at(uniform(200)), TOUR, 0)

    def shuffle(part, tour, seed):
        edges = np.random.default_rng(seed).integers(0, part.n, (9 * part.n, 2))
        new = greedy_tour(part.distances, np.concatenate((part.fixed, edges)), Limits().flag)
        changes.append(part.length(new) - part.length(tour))
        return new

    with team(Limits(threads=threads)) as workers:
        for seed in range(10):
            changes.clear()
            tour = random.permutation(200) if seed % 2 else hasty_tour(problem)
            new = sweep(problem, tour, shuffle, seed, workers)
            assert_is_tour(problem, new)
            assert problem.length(new) - problem.length(tour) == sum(changes) != 0


def test_the_curve_steps_from_cell_to_cell():
    cells = np.random.default_rng(0).permutation(np.argwhere(np.ones((16, 16))))
    assert (np.abs(np.diff(cells[curve_order(cells * 1.0)], axis=0)).sum(axis=1) == 1).all()


@pytest.mark.parametrize("places", [1, 5, 3000])
def test_a_greedy_tour_of_many_paths_is_fair_even_where_points_coincide(places, monkeypatch):
    problem = symmetric_tsp(cities_at(np.resize(uniform(places), (3000, 2))), TOUR, 0)
    edges = lightest_edges(problem, Limits())
    by_all_pairs = problem.length(greedy(problem, edges, Limits()))
    monkeypatch.setattr(tuning, "LOOSE_ENDS", 10)
    tour = greedy(problem, edges, Limits())
    assert_is_tour(problem, tour)
    assert problem.length(tour) <= 1.3 * by_all_pairs


@pytest.mark.parametrize("spread", [(0, 0), (1, 0), (1, 1)])
def test_any_points_have_a_triangulation(spread):
    problem = symmetric_tsp(cities_at(uniform(300) * spread), TOUR, 1 << 30)
    assert 300 <= len(triangulation(problem, Limits())) < 3 * 300


def test_the_assignment_bound_is_the_least_over_all_successors():
    random, n = np.random.default_rng(0), 6
    for _ in range(20):
        matrix = random.integers(-9, 30, (n, n))
        cities = Cities(labels=range(n), metric="EXPLICIT", matrix=matrix)
        best = BestTour(symmetric_tsp(cities, TOUR, 1 << 30), Limits())
        best.offer(hasty_tour(best.problem))
        assert len(assignment_edges(best, Limits())) >= n
        orders = np.array(list(itertools.permutations(range(n))))
        orders = orders[(orders != np.arange(n)).all(axis=1)]
        assert best.bound == matrix[np.arange(n), orders].sum(axis=1).min()


@pytest.mark.parametrize("query", [TOUR, Query("tsp", source=3)])
def test_the_degree_bound_is_that_of_all_pairs(query):
    for seed in range(10):
        problem = symmetric_tsp(cities_at(uniform(90, seed) // 10 ** (seed % 5)), query, 0)
        n = problem.n - 1
        matrix = problem.weights(np.argwhere(~np.eye(n, dtype=bool))).reshape(n, -1)
        first, second = np.sort(matrix)[:, :2].T
        expected = (first.sum() + second.sum() - np.sort(second)[-2:].sum()) // 2
        assert degree_bound(problem, lightest_edges(problem, Limits())) == expected


def test_a_search_in_turns_is_the_same_as_in_one_go(monkeypatch):
    monkeypatch.setattr(TourSearch, "_merge", lambda *_: None)  # the core goes by the clock
    problem, found = symmetric_tsp(cities_at(uniform(300)), TOUR, 1 << 30), []
    for seconds in 0, math.inf:
        best, limits, turns = BestTour(problem, Limits()), Limits(), 0
        search, edges = TourSearch(best, 5), lightest_edges(problem, limits)
        search.start(limits)
        search.guide(edges, np.zeros(len(edges)))
        while search.idle < 1:
            search.run(seconds, limits, patience=1)
            turns += 1
        found.append((turns > 1, best.solution.tolist()))
    assert found == [(True, found[0][1]), (False, found[0][1])]


@pytest.mark.parametrize("way", ["populations", "kicks", "regions"])
def test_under_a_time_limit_only_a_proof_ends_the_search(way, ticking, monkeypatch):
    cities = cities_at(uniform(150))
    best = solve_heuristically(cities, TOUR, Limits()).weight[0]
    ticking(0.001)
    if way != "populations":
        monkeypatch.setattr(tuning, "LONGEST_BRED", 0)
    if way == "regions":
        monkeypatch.setattr(tuning, "REGION", 50)
    seconds = {"populations": 10, "kicks": 1, "regions": 1}[way]
    answer = solve_heuristically(cities, TOUR, Limits(seconds, memory=1 << 20))
    assert (answer.status, answer.reason) == ("feasible", "time limit reached")
    assert answer.bound < check(cities, answer.vertices, TOUR).weight < 1.02 * best
