import sys

import networkx as nx
import numpy as np
import pytest

from lpdp import Instance, Limits
from lpdp.base.adjacency import adjacency
from lpdp.base.threads import team
from lpdp.planning.annealing import anneal
from lpdp.planning.elimination import least_fill_order, tree_of
from lpdp.planning.planner import plan
from lpdp.planning.stages import goatd_stages, kahip_stages, single_stage
from lpdp.solver import solve
from lpdp.tables.hierarchy import boundaries_of, constraints_of, postorder


def instance_of(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return Instance.of(len(graph), list(graph.edges), 0, len(graph) - 1, 1)


def hierarchy_of(instance, stages):
    order = least_fill_order(instance.edges, stages, 0, Limits())
    return postorder(tree_of(adjacency(instance.n, instance.edges), order))


@pytest.mark.parametrize("source", [single_stage, goatd_stages, kahip_stages])
def test_every_source_gives_a_whole_hierarchy(source):
    instance = instance_of(nx.disjoint_union_all([nx.grid_2d_graph(3, 9), nx.cycle_graph(4)]))
    instance = Instance.of(instance.n + 1, instance.edges, 0, 26, 1)
    stages = source(instance.n, instance.edges, 1)
    if stages is None:
        pytest.skip("its library is not installed")
    hierarchy = hierarchy_of(instance, stages)
    assert sorted(hierarchy.ravel()) == list(range(2 * len(hierarchy)))
    assert solve(instance, Limits(), hierarchy=hierarchy).weight == 26


def test_least_fill_is_what_it_says():
    for seed in range(20):
        graph = nx.gnm_random_graph(25, 50, seed=seed)
        edges = np.array(graph.edges)
        for v in least_fill_order(edges, np.zeros(25, int), seed, Limits()):
            fills = {u: list(nx.non_edges(graph.subgraph(graph[u]))) for u in graph}
            assert len(fills[v]) == min(map(len, fills.values()))
            graph.add_edges_from(fills[v])
            graph.remove_node(v)


def test_planning_beats_its_first_start_even_without_the_libraries(monkeypatch):
    monkeypatch.setitem(sys.modules, "goatd", None)
    monkeypatch.setitem(sys.modules, "kahip", None)
    instance = instance_of(nx.grid_2d_graph(14, 14))
    constraints = constraints_of(instance)
    with team(Limits()) as threads:
        planned = plan(constraints, threads)
    first = hierarchy_of(instance, np.zeros(instance.n, int))
    costs = [boundaries_of(constraints, hierarchy).costs.sum() for hierarchy in (planned, first)]
    assert 5 * costs[0] < costs[1]


def annealed(constraints, even):
    n = len(constraints.totals)
    order = least_fill_order(constraints.edges, np.zeros(n, int), 0, Limits())
    children = tree_of(adjacency(n, constraints.edges), order)
    blocks = boundaries_of(constraints, children, 3)
    anneal(constraints, children, blocks, np.linspace(0.3, 0, 20), even, 1, Limits().flag)
    return blocks.costs.sum(), boundaries_of(constraints, postorder(children)).costs.sum()


@pytest.mark.parametrize("directed", [False, True])
def test_annealing_keeps_its_costs_true_and_gains_by_attending_to_the_large(directed):
    graph = nx.grid_2d_graph(14, 14)
    nx.add_path(graph, [(13, 13), *range(5000)])
    instance = instance_of(graph)
    arcs = np.concatenate((instance.edges, instance.edges[::2, ::-1]))
    if directed:
        instance = Instance.of(instance.n, arcs, 0, instance.target, directed=True)
    constraints = constraints_of(instance)
    (focused, anew), (even, _) = annealed(constraints, 3), annealed(constraints, 20)
    assert focused == pytest.approx(anew)
    assert 1.5 * focused < even


def test_the_plan_does_not_depend_on_the_threads():
    constraints, plans = constraints_of(instance_of(nx.grid_2d_graph(14, 14))), []
    for count in (1, 3):
        with team(Limits(threads=count)) as threads:
            plans.append(plan(constraints, threads).tolist())
    assert plans[0] == plans[1]
