import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from lpdp import Instance, Limits, Penalties
from lpdp.pairs import longest_paths
from lpdp.planning.planner import estimate
from lpdp.solver import count, solve
from lpdp.tables.hierarchy import constraints_of
from reductions.biconnected import st_component
from reductions.chains import contract
from reductions.cycles import OpenCycle
from reductions.free_ends import TieEnds
from reductions.problems.paths import PathProblem
from tests.brute_force import best_path_weight, simple_cycles, simple_paths, unless_refuted
from tests.lpdp.test_solver import checked_weight, held_karp, random_hierarchy


def random_digraph(rng):
    """Some arcs are parallel, and some or all have an opposite, which may weigh the same."""
    n = int(rng.integers(2, 9))
    arcs = rng.integers(n, size=(rng.integers(3 * n + 2), 2))
    arcs = arcs[arcs[:, 0] != arcs[:, 1]]
    weights = rng.integers(-5, 10, len(arcs))
    back = rng.random(len(arcs)) < rng.choice([0, 0.5, 1])
    arcs = np.concatenate((arcs, arcs[back, ::-1]))
    weights = np.append(weights, weights[back] + rng.integers(rng.choice([1, 5]), size=back.sum()))
    required = rng.random(n) < rng.choice([0, 0, 0.3, 1])
    forced = rng.random(len(arcs)) < rng.choice([0, 0, 0.08])
    return Instance.of(n, arcs, *rng.choice(n, 2, replace=False), weights, required, forced, True)


def directed_weight(instance, path):
    if path is not None:
        assert instance.edges[path.edges, 0].tolist() == path.vertices[:-1].tolist()
    return checked_weight(instance, path)


def test_random_instances_under_planned_and_random_hierarchies():
    rng, refuted = np.random.default_rng(0), 0
    for _ in range(1200):
        instance = random_digraph(rng)
        expected = best_path_weight(instance)
        refuted += expected is None
        constraints = unless_refuted(constraints_of, instance)
        for hierarchy in (None, constraints and random_hierarchy(rng, len(constraints.edges))):
            path = unless_refuted(solve, instance, Limits(), hierarchy=hierarchy)
            assert directed_weight(instance, path) == expected
    assert 200 < refuted < 900


@pytest.mark.parametrize("spanning", [False, True])
@pytest.mark.parametrize("spread", [2, 1000])
def test_large_joins_and_rank_pruning_on_cliques(spanning, spread):
    n = 10
    weights = np.random.default_rng(spread).integers(-spread, spread, (n, n))
    arcs = np.array(list(itertools.permutations(range(n), 2)))
    instance = Instance.of(n, arcs, 0, n - 1, weights[tuple(arcs.T)], spanning, directed=True)
    path = solve(instance, Limits(threads=2))
    assert directed_weight(instance, path) == held_karp(weights, spanning)


def test_penalties_keep_every_path_within_the_allowance():
    rng = np.random.default_rng(1)
    for _ in range(300):
        instance = random_digraph(rng)
        costs = np.abs(instance.weights)
        instance = replace(instance, weights=-costs)
        if (best := best_path_weight(instance)) is not None:
            penalties = Penalties(
                -best, costs * rng.random(len(costs)), costs, np.zeros(instance.n)
            )
            path = solve(instance, Limits(), penalties=penalties)
            assert directed_weight(instance, path) == best


def test_counts_agree_with_enumeration():
    rng = np.random.default_rng(2)
    for _ in range(200):
        instance = random_digraph(rng)
        required, forced = set(np.flatnonzero(instance.required)), np.flatnonzero(instance.forced)
        paths = simple_paths(instance.n, instance.edges.tolist(), instance.source, directed=True)
        assert count(instance, Limits()) == sum(
            vertices[-1] == instance.target and required <= {*vertices} and {*forced} <= {*used}
            for vertices, used in paths
        )


def test_two_way_streets_cost_what_undirected_ones_do():
    edges = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9)).edges)
    both = Instance.of(81, np.concatenate((edges, edges[:, ::-1])), 0, 80, 1, directed=True)
    plain = estimate(Instance.of(81, edges, 0, 80, 1)).seconds
    assert estimate(both).seconds < 2 * plain
    assert directed_weight(both, solve(both, Limits())) == 80


@pytest.mark.parametrize("rule", [st_component, contract])
def test_rules_keep_the_optimum_and_lift_it(rule):
    rng, smaller = np.random.default_rng(3), 0
    for _ in range(1000):
        instance = random_digraph(rng)
        shrunk = unless_refuted(rule, instance)
        path = shrunk and unless_refuted(solve, shrunk.problem, Limits())
        assert directed_weight(instance, path and shrunk.lift(path)) == best_path_weight(instance)
        smaller += bool(path) and shrunk.problem.n < instance.n
    assert smaller > 50


def test_a_ladder_of_two_way_rails_becomes_one_arc():
    rails = [(v, v + 2) for v in range(198)]
    arcs = rails + [(v, u) for u, v in rails] + [(v, v + 1) for v in range(0, 200, 2)]
    ladder = Instance.of(200, arcs, 0, 1, 1, directed=True)
    assert contract(st_component(ladder).problem).problem.weights.tolist() == [199]


def test_free_ends_cycles_and_all_pairs():
    rng = np.random.default_rng(4)
    for _ in range(150):
        graph = random_digraph(rng)
        n, arcs, weights, forced = graph.n, graph.edges, graph.weights, graph.forced
        paths = [
            (v, u, weights[list(u)].sum()) for v, u in simple_paths(n, arcs.tolist(), None, True)
        ]
        needed = set(np.flatnonzero(forced))
        for s, t in ((None, None), (0, None), (None, 0)):
            path = unless_refuted(
                solve,
                TieEnds(
                    PathProblem(n, arcs, weights, np.zeros(n, bool), forced, True, False, s, t)
                ).problem,
                Limits(),
            )
            fitting = [
                w
                for v, u, w in paths
                if s in (None, v[0]) and t in (None, v[-1]) and needed <= {*u}
            ]
            assert (path and path.weight) == max(fitting, default=None)

        opened = OpenCycle(PathProblem(n, arcs, weights, np.zeros(n, bool), forced, True, True), 0)
        cycles = [
            sorted(used)
            for vertices, used in simple_cycles(n, arcs.tolist(), directed=True)
            if needed <= {*used} and (needed or 0 in vertices)
        ]
        assert count(opened.problem, Limits()) == len(cycles) * opened.copies
        if cycles:
            found = opened.edges_of(solve(opened.problem, Limits()))
            assert sorted(found) in cycles
            assert weights[found].sum() == max(weights[cycle].sum() for cycle in cycles)

        pairs, best = np.array(list(itertools.permutations(range(n), 2))), {}
        for at, starts, used, totals in longest_paths(n, arcs, weights, pairs, Limits(), True):
            for pair, (first, end), total in zip(
                pairs[at], itertools.pairwise(starts), totals, strict=True
            ):
                if first < end:
                    best[tuple(pair)] = {*used[first:end]}, total
        assert best.keys() == {(v[0], v[-1]) for v, u, _ in paths if u}
        assert all(weight <= best[v[0], v[-1]][1] for v, u, weight in paths if u)
        assert len(best) == sum(best[v[0], v[-1]] == ({*u}, w) for v, u, w in paths if u)
