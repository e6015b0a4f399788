import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from hcp.solvers.narrow import best_path
from lpdp import Instance, LimitReached, Limits, Penalties, TooWide
from lpdp.solver import count, solve
from lpdp.tables import building as tables
from lpdp.tables.hierarchy import postorder
from lpdp.tables.workspace import STOPPED
from tests.brute_force import best_path_weight, simple_paths, unless_refuted


def random_instance(rng, largest=9):
    n = int(rng.integers(2, largest + 1))
    edges = [rng.choice(n, 2, replace=False) for _ in range(rng.integers(0, 2 * n + 4))]
    source, target = rng.choice(n, 2, replace=False)
    low, high = [(1, 2), (0, 3), (-9, 10), (1, 1 << 54)][rng.integers(4)]
    required = rng.random(n) < rng.choice([0, 0, 0.3, 1])
    forced = rng.random(len(edges)) < rng.choice([0, 0, 0.15])
    weights = rng.integers(low, high, len(edges))
    return Instance.of(n, edges, source, target, weights, required, forced)


def random_hierarchy(rng, m):
    blocks, children = list(range(m)), []
    while len(blocks) > 1:
        children.append([blocks.pop(rng.integers(len(blocks))) for _ in range(2)])
        blocks.append(m + len(children) - 1)
    return postorder(np.array(children)) if children else None


def checked_weight(instance, path):
    if path is None:
        return None
    vertices = path.vertices.tolist()
    assert (vertices[0], vertices[-1]) == (instance.source, instance.target)
    assert len(set(vertices)) == len(vertices) == len(path.edges) + 1
    for step, e in zip(itertools.pairwise(vertices), path.edges, strict=True):
        assert set(step) == set(instance.edges[e])
    assert set(np.flatnonzero(instance.required)) <= set(vertices)
    assert set(np.flatnonzero(instance.forced)) <= set(path.edges)
    assert path.weight == sum(instance.weights[path.edges].tolist())
    return path.weight


def held_karp(weights, spanning):
    """The heaviest path from the first vertex of a clique to its last, by subsets."""
    n = len(weights)
    best = np.full((1 << n, n), -np.inf)
    best[1, 0] = 0
    for seen in range(1, 1 << n, 2):
        reach = (best[seen, :, None] + weights).max(axis=0)
        for v in range(n):
            if not seen >> v & 1:
                best[seen | 1 << v, v] = reach[v]
    return best[-1, -1] if spanning else best[:, -1].max()


def clique(n, weights=1, required=False):
    return Instance.of(n, list(itertools.combinations(range(n), 2)), 0, n - 1, weights, required)


def grid(side, weights=1):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    return Instance.of(len(graph), list(graph.edges), 0, len(graph) - 1, weights)


@pytest.mark.parametrize("threads", [1, 2])
def test_random_instances_under_planned_and_random_hierarchies(threads, monkeypatch):
    monkeypatch.setattr(tables, "_PARALLEL_JOINS", 4)
    rng, refuted = np.random.default_rng(threads), 0
    for _ in range(1200):
        instance = random_instance(rng)
        expected = best_path_weight(instance)
        refuted += expected is None
        for hierarchy in (None, random_hierarchy(rng, len(instance.edges))):
            path = unless_refuted(solve, instance, Limits(threads=threads), hierarchy=hierarchy)
            assert checked_weight(instance, path) == expected
    assert 200 < refuted < 1000


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("spanning", [False, True])
@pytest.mark.parametrize("spread", [2, 1000])
def test_large_joins_and_rank_pruning_on_cliques(threads, spanning, spread):
    n = 11
    weights = np.random.default_rng(spread + threads).integers(-spread, spread, (n, n))
    weights = np.triu(weights, 1) + np.triu(weights, 1).T
    instance = clique(n, weights[np.triu_indices(n, 1)], spanning)
    path = solve(instance, Limits(threads=threads))
    assert checked_weight(instance, path) == held_karp(weights, spanning)


def test_threads_give_the_same_path():
    instance = grid(11, np.random.default_rng(0).integers(1, 4, 220))
    one, three = (solve(instance, Limits(threads=threads)) for threads in (1, 3))
    assert one.vertices.tolist() == three.vertices.tolist()


@pytest.mark.parametrize("solver", [solve, best_path])
def test_penalties_keep_every_path_within_the_allowance(solver):
    """A path weighs its penalties less a constant, negated."""
    rng, pruned = np.random.default_rng(5), 0
    for _ in range(400):
        instance = random_instance(rng)
        m, ends = len(instance.edges), [instance.source, instance.target]
        (used, unused), skipped = rng.integers(0, 6, (2, m)), 2 * rng.integers(0, 5, instance.n)
        skipped[ends] = 0
        weights = unused - used + skipped[instance.edges].sum(axis=1) // 2
        instance = replace(instance, weights=weights)
        if (best := best_path_weight(instance)) is not None and m > 1:
            least = unused.sum() + skipped.sum() - best
            penalties = Penalties(least + 1e-9, used, unused, skipped)
            assert checked_weight(instance, solver(instance, Limits(), penalties=penalties)) == best
            tight = penalties._replace(allowance=0.7 * least)
            pruned += unless_refuted(solver, instance, Limits(), penalties=tight) is None
    assert pruned > 30


def test_counts_agree_with_enumeration():
    rng = np.random.default_rng(7)
    for _ in range(300):
        instance = random_instance(rng)
        required, forced = set(np.flatnonzero(instance.required)), np.flatnonzero(instance.forced)
        paths = simple_paths(instance.n, instance.edges.tolist(), instance.source)
        expected = sum(
            vertices[-1] == instance.target and required <= {*vertices} and {*forced} <= {*used}
            for vertices, used in paths
        )
        assert count(instance, Limits()) == expected


def test_counts_beyond_any_float():
    edges = [(v, v + 1) for v in range(700) for _ in range(3)]
    assert count(Instance.of(701, edges, 0, 700), Limits()) == 3**700


def test_deep_hierarchies_need_no_recursion():
    ladder = nx.ladder_graph(20_001)
    instance = Instance.of(len(ladder), list(ladder.edges), 0, len(ladder) - 1, 1)
    assert checked_weight(instance, solve(instance, Limits(threads=2))) == len(ladder) - 1


def test_too_wide_is_said_so():
    with pytest.raises(TooWide, match="too wide"):
        solve(clique(80), Limits())
    with pytest.raises(TooWide, match="too wide"):
        solve(clique(16), Limits(), max_seconds=0.01)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_memory_limit_ends_the_attempt_but_not_the_run(threads):
    limits = Limits(memory=20 << 20, threads=threads)
    with pytest.raises(TooWide, match="memory limit of 20 MB"):
        solve(grid(15), limits)
    assert not limits.expired()


@pytest.mark.parametrize("threads", [1, 2])
def test_a_stop_reaches_into_a_join(threads, monkeypatch):
    instance = clique(18)
    hierarchy = random_hierarchy(np.random.default_rng(0), len(instance.edges))
    limits, join_part, statuses = Limits(threads=threads), tables.join_part, set()

    def stopping(*arguments):
        limits.stop("enough")
        progress = join_part(*arguments)
        statuses.add(progress.status)
        return progress

    monkeypatch.setattr(tables, "join_part", stopping)
    with pytest.raises(LimitReached, match="enough"):
        solve(instance, limits, hierarchy=hierarchy)
    assert STOPPED in statuses


@pytest.mark.parametrize(
    "change",
    [
        {"n": 2},
        {"source": 2},
        {"target": 3},
        {"weights": np.ones(1, int)},
        {"edges": np.ones((3, 2), int)},
    ],
)
def test_an_instance_that_a_kernel_would_misread_is_refused(change):
    with pytest.raises(ValueError, match=r"must|needs"):
        replace(clique(3), **change)
