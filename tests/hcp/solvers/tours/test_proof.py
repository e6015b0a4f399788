import itertools
import math
from contextlib import suppress

import numpy as np
import pytest

from hcp.cities import Cities
from hcp.graph import Graph
from hcp.problems import Query
from hcp.solvers.cutting.program import Outcome, Program
from hcp.solvers.tours import proof_tuning
from hcp.solvers.tours.core import best_tour
from hcp.solvers.tours.elimination import eliminate
from hcp.solvers.tours.incumbent import BestTour
from hcp.solvers.tours.pricing import price
from hcp.solvers.tours.proof import Proof
from hcp.solvers.tours.symmetric import tour_edges
from hcp.solvers.tours.weighing import symmetric_tsp
from lpdp import LimitReached, Limits
from tests.graphs import keep_the_core_out


def problem_of(graph):
    return symmetric_tsp(graph, Query("tsp"), 1 << 30)


def complete(random, n):
    """Points at random, on a lattice or on two lines, or a matrix; at times with a fixed edge."""
    known = {"labels": range(n), "fixed_edges": np.array([(0, 1)])[: random.integers(3) // 2]}
    if (kind := random.integers(4)) == 3:
        matrix = random.integers(-5, random.choice([3, 100, 10**14]), (n, n))
        return problem_of(Cities(metric="EXPLICIT", matrix=matrix + matrix.T, **known))
    points = 30 * random.integers([(999, 999), (5, 5), (2, 20)][kind], size=(n, 2))
    return problem_of(Cities(metric="EUC_2D", coordinates=points, **known))


def shortest_tours(problem):
    """The least weight, and the edges of all tours that have it, by dynamic programming."""
    n, full = problem.n, (1 << problem.n) - 1
    d = problem.weights(np.array(list(itertools.product(range(n), repeat=2)))).reshape(n, n)
    bonus = 2 * n * np.abs(d).max() * len(problem.fixed)
    for u, v in problem.fixed:
        d[u, v] = d[v, u] = d[u, v] - bonus
    best, bits = np.full((full + 1, n), 1 << 61), 1 << np.arange(n)
    best[1, 0] = 0  # the best path from 0 through a set to a vertex
    for visited in range(1, full, 2):
        rest = np.flatnonzero(visited & bits == 0)
        best[visited | bits[rest], rest] = (best[visited, :, None] + d[:, rest]).min(axis=0)
    least, edges = (best[full] + d[0]).min(), set()
    for visited in range(1, full, 2):
        totals = best[visited, :, None] + d + best[full ^ visited | 1]
        edges |= {(min(u, v), max(u, v)) for u, v in np.argwhere(totals == least).tolist()}
    return least + bonus, edges


def prove(problem, tour, weight=None):
    best = BestTour(problem, limits := Limits())
    best.offer(tour)
    best.weight = weight or best.weight
    proof = Proof(best, problem.fixed, limits)
    with suppress(LimitReached):
        while not best.proved:
            proof.advance(math.inf)
    return best


def test_elimination_spares_every_shortest_tour():
    random, removed, tried = np.random.default_rng(0), 0, 0
    for _ in range(120):
        problem = complete(random, int(random.integers(4, 12)))
        edges, (_, needed) = problem.edges(), shortest_tours(problem)
        alive, order = (
            np.ones(len(edges), bool),
            np.tile(np.flatnonzero(~problem.is_fixed(edges)), 3),
        )
        eliminate(problem, edges, alive, order, 10**5, random, Limits().flag)
        assert needed <= {*map(tuple, edges[alive].tolist())}
        removed, tried = removed + (~alive).sum(), tried + len(edges) - len(needed)
    assert removed > tried / 2


def test_pricing_gives_what_the_whole_model_would():
    random = np.random.default_rng(1)
    for _ in range(12):
        problem, limits = complete(random, 40), Limits()
        best = BestTour(problem, None)
        best.offer(np.arange(40))
        search = Proof(best, problem.edges()[::5], limits).search
        lp, _ = search.lp, list(itertools.islice(search.cutting(True), 8))
        assert lp.solve() is Outcome.OPTIMAL
        proof, listed = lp.certificate, lp.model.edges
        found = price(
            problem.distances, proof, listed, random.permutation(40), 1 << 62, 999, limits
        )
        edges = problem.edges()
        costs, fixed = problem.weights(edges), problem.is_fixed(edges)
        lp.replace_model(lp.model._replace(edges=edges, costs=costs, forced=fixed))
        lp.solve()
        whole = lp.certificate
        assert found.wanted == len(edges) - len(listed) and found.deficit < 0
        total = proof._replace(total=proof.total + found.deficit)
        assert total.value == pytest.approx(whole.value, rel=1e-9)


@pytest.mark.parametrize("hindrance", [None, "no core", "few edges", "wrong duals"])
def test_a_proof_finds_the_optimum_from_a_poor_tour(hindrance, monkeypatch):
    random = np.random.default_rng(4)
    if hindrance:
        keep_the_core_out(monkeypatch)
    if hindrance == "few edges":
        monkeypatch.setattr(proof_tuning, "FEW_EDGES", 0)
    if hindrance == "wrong duals":
        right = Program.solution

        def wrong(program):
            values, duals = right(program)
            return values, duals + random.normal(0, 0.3, len(duals))

        monkeypatch.setattr(Program, "solution", wrong)
    for _ in range(20):
        problem = complete(random, 8 if hindrance == "wrong duals" else 11)
        best = prove(problem, np.arange(problem.n))
        assert best.bound == best.weight == shortest_tours(problem)[0]


@pytest.mark.parametrize("core", [False, True])
def test_a_proof_finds_a_tour_that_is_shorter_by_one(core, monkeypatch):
    random = np.random.default_rng(5)
    if not core:
        keep_the_core_out(monkeypatch)
    for _ in range(20):
        planted = random.permutation(30)
        edges = np.concatenate((tour_edges(planted), random.integers(0, 30, (50, 2))))
        weights = random.integers(random.choice([5, 30, 10**6]), size=len(edges))
        problem = problem_of(Graph(labels=range(30), edges=edges, weights=weights))
        edges = problem.edges()
        optimum = problem.length(best_tour(problem, edges, problem.is_fixed(edges), Limits()))
        best = prove(problem, planted, min(optimum + 1, problem.length(planted)))
        assert best.bound == problem.length(best.solution) == optimum
