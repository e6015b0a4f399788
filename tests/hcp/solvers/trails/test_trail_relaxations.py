"""The matching and the flow, against networkx."""

import networkx as nx
import numpy as np
import pytest

from hcp.solvers.trails import tuning
from hcp.solvers.trails.flow import least_flow
from hcp.solvers.trails.matching import least_matching
from lpdp import Limits


@pytest.mark.parametrize("steps", [(), (2, 5), (1000,)])
def test_matchings_are_least(steps, monkeypatch):
    monkeypatch.setattr(tuning, "TREE_STEPS", steps)
    monkeypatch.setattr(tuning, "FEW_COSTS", 0)
    rng, perfect = np.random.default_rng(len(steps)), set()
    for _ in range(120):
        n = 2 * int(rng.integers(1, 20))
        graph = nx.gnm_random_graph(n, int(rng.integers(n, 4 * n)), seed=int(rng.integers(1 << 30)))
        edges = np.array(graph.edges)
        points = rng.random((n, 2))  # distances make nested blossoms likely
        costs = np.linalg.norm(np.subtract(*points[edges.T]), axis=1) * rng.choice([3, 20, 1e14])
        costs = costs.astype(np.int64)
        graph.add_weighted_edges_from(np.column_stack((edges, -costs)).tolist())
        best = nx.max_weight_matching(graph, maxcardinality=True)
        matched = least_matching(n, edges, costs, int(rng.integers(3)), Limits())
        perfect.add(matched is not None)
        assert (matched is not None) == (2 * len(best) == n)
        if matched is not None:
            assert sorted(edges[matched].ravel()) == list(range(n))
            assert costs[matched].sum() == -sum(graph.edges[e]["weight"] for e in best)
    assert perfect == {True, False}


def test_flows_are_least():
    rng, met = np.random.default_rng(1), set()
    for _ in range(200):
        n = int(rng.integers(2, 15))
        arcs = rng.integers(n, size=(6 * n, 2))
        arcs = arcs[arcs[:, 0] != arcs[:, 1]]
        costs, capacities = rng.integers(0, 9, len(arcs)), rng.integers(1, 5, len(arcs))
        supplies = np.subtract(
            *(np.bincount(rng.integers(n, size=4 * n), minlength=n) for _ in "ab")
        )
        graph = nx.MultiDiGraph()
        graph.add_nodes_from((v, {"demand": -supply}) for v, supply in enumerate(supplies.tolist()))
        for u, v, cost, capacity in np.column_stack((arcs, costs, capacities)).tolist():
            graph.add_edge(u, v, weight=cost, capacity=capacity)
        try:
            best = nx.min_cost_flow_cost(graph)
        except nx.NetworkXUnfeasible:
            best = None
        flows = least_flow(arcs, costs, capacities, supplies, Limits())
        met.add(flows is not None)
        assert (None if flows is None else flows @ costs) == best
        if flows is not None:
            assert ((flows >= 0) & (flows <= capacities)).all()
            assert (
                np.subtract(*(np.bincount(ends, flows, n) for ends in arcs.T)) == supplies
            ).all()
    assert met == {True, False}
