import networkx as nx
import numpy as np

from hcp.solvers.narrow import best_path, shrink
from lpdp import Instance, Limits
from lpdp.base.bicomponents import bicomponents
from tests.brute_force import best_path_weight, unless_refuted


def random_instance(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 10))
    edges = rng.integers(n, size=(rng.integers(2 * n + 1), 2))
    edges = edges[edges[:, 0] != edges[:, 1]]
    m, demands = len(edges), rng.choice([0, 0.15])
    ends = rng.choice(n, 2, replace=False)
    weights = rng.integers(-6, 10, m)
    return Instance.of(n, edges, *ends, weights, rng.random(n) < demands, rng.random(m) < demands)


def test_blocks_agree_with_networkx():
    for seed in range(200):
        graph = nx.gnm_random_graph(20, seed % 40, seed=seed)
        edges = np.array(graph.edges, np.int64).reshape(-1, 2)
        found = bicomponents(20, edges, seed % 20)
        ours = [set(edges[found.of_edge == b].ravel()) for b in range(len(found.heads))]
        assert sorted(map(sorted, ours)) == sorted(map(sorted, nx.biconnected_components(graph)))
        for b, head in enumerate(found.heads):
            assert ours[b] == {head, *np.flatnonzero(found.of_vertex == b)}
            assert found.of_vertex[head] > b or found.of_vertex[head] == -1


def test_lifted_paths_meet_every_demand():
    for seed in range(1000):
        instance = random_instance(seed)
        path = unless_refuted(best_path, instance, Limits())
        assert (path and path.weight) == best_path_weight(instance), seed
        if path is not None:
            assert instance.weights[path.edges].sum() == path.weight
            assert path.vertices[[0, -1]].tolist() == [instance.source, instance.target]
            assert instance.forced[path.edges].sum() == instance.forced.sum()
            assert instance.required[path.vertices].sum() == instance.required.sum()


def test_a_long_ladder_becomes_one_edge():
    rungs = 50_000
    rails = [(v, v + 2) for v in range(2 * rungs - 2)]
    ladder = Instance.of(2 * rungs, rails + [(v, v + 1) for v in range(0, 2 * rungs, 2)], 0, 1, 1)
    assert shrink(ladder).problem.weights.tolist() == [2 * rungs - 1]
