"""The verdicts of the kernels, and of the questions to the full solver, against brute force."""

import itertools
import random
from functools import cache

import networkx as nx
import numpy as np
import pytest

import hcp
from hcp.bit_graphs import WORD, batch_of
from hcp.errors import WrongAnswer
from hcp.problems import Query
from hcp.solvers.filtering import PROPERTIES, tuning
from hcp.solvers.filtering.checking import visits
from hcp.solvers.filtering.list_search import search_lists
from hcp.solvers.filtering.properties import decide
from hcp.solvers.filtering.questions import has_property
from hcp.solvers.filtering.spanning import new_work
from hcp.solvers.filtering.verdicts import NO, OPEN, YES
from hcp.solvers.hamiltonian import tuning as cycle_tuning
from lpdp import LimitReached, Limits
from tests.graphs import petersen


def path_ends(graph):
    """For each set of vertices, the (first, last) of the paths through exactly that set."""
    n, around = graph.n, [set() for _ in range(graph.n)]
    for u, v in graph.edges.tolist():
        around[u].add(v)
        if not graph.directed:
            around[v].add(u)
    ends = {1 << v: {(v, v)} for v in range(n)}
    for members in range(1, 1 << n):
        for first, last in ends.get(members, ()):
            for v in around[last]:
                if not members >> v & 1:
                    ends.setdefault(members | 1 << v, set()).add((first, v))
    return ends, around


@cache
def truth(graph):
    """The five properties, by their definitions."""
    (ends, around), n = path_ends(graph), graph.n
    everything = (1 << n) - 1
    others = [everything ^ 1 << v for v in range(n)]

    def cycle(members):
        enough = members.bit_count() >= (2 if graph.directed else 3)
        return enough and any(u in around[v] for u, v in ends.get(members, ()))

    return [
        cycle(everything),
        everything in ends,
        n > 0 and set(itertools.permutations(range(n), 2)) <= ends.get(everything, set()),
        n > 0 and not cycle(everything) and all(map(cycle, others)),
        n > 0 and everything not in ends and all(part in ends for part in others),
    ]


def ours(graph, seed=0):
    labels = random.Random(seed).sample(list(graph), len(graph))
    edges = [(labels.index(u), labels.index(v)) for u, v in graph.edges()]
    return hcp.Graph(labels=range(len(graph)), edges=edges, directed=graph.is_directed())


def verdict(graph, wanted, work=None, steps=tuning.GRAPH_STEPS):
    verdicts, batch = np.empty(1, np.int8), batch_of(graph.n, graph.edges, graph.directed)
    assert decide(batch, verdicts, 0, 1, wanted, False, work or new_work(0), steps, 0) == 1
    return verdicts[0]


@cache
def small_graphs():
    rng = random.Random(1)
    graphs = [*nx.graph_atlas_g(), nx.petersen_graph()]
    for n in range(4):
        arcs = list(itertools.permutations(range(n), 2))
        for chosen in itertools.product((0, 1), repeat=len(arcs)):
            graphs.append(nx.empty_graph(n, nx.DiGraph))
            graphs[-1].add_edges_from(itertools.compress(arcs, chosen))
    for seed in range(900):
        directed = seed % 3 > 0
        n = rng.randint(4, 8) if directed else rng.randint(8, 10)
        graphs.append(
            nx.gnp_random_graph(n, rng.uniform(0.25, 0.7 if directed else 0.5), seed, directed)
        )
        graphs[-1].add_edge(1, 1)
    # Circulants and Petersen's graph with arcs both ways: hypohamiltonian digraphs are rare.
    for n, steps in itertools.product((6, 10, 12), itertools.combinations(range(1, 6), 2)):
        graphs.append(nx.DiGraph((v, (v + step) % n) for v in range(n) for step in steps))
    graphs.append(nx.petersen_graph().to_directed())
    return [ours(graph, seed) for seed, graph in enumerate(graphs)]


@pytest.mark.parametrize("wanted", range(5), ids=PROPERTIES)
def test_kernels_agree_with_brute_force(wanted):
    work, seen = new_work(0), set()  # shared, as in a stream, where an answer is tried again
    for graph in small_graphs():
        expected = truth(graph)[wanted]
        assert verdict(graph, wanted, work) == expected, (graph.directed, graph.n, graph.edges)
        seen.add((graph.directed, expected))
    assert len(seen) == 4


def test_the_search_on_lists_agrees_with_brute_force(monkeypatch):
    monkeypatch.setattr(cycle_tuning, "FIRST_LOOKS", 1)  # so that it starts again, often
    for seed, graph in enumerate(small_graphs()):
        if graph.n > 1:
            u, v = random.Random(seed).sample(range(graph.n), 2)
            joined = (u, v) in path_ends(graph)[0].get((1 << graph.n) - 1, ())
            queries = Query("cycle"), Query("path"), Query("path", source=u, target=v)
            found = [search_lists(graph, query, seed)[0] for query in queries]
            assert found == [*truth(graph)[:2], joined], (graph.directed, graph.n, graph.edges)


def test_the_search_on_lists_claims_nothing_when_it_runs_out(monkeypatch):
    graph = ours(petersen(35))
    assert search_lists(graph, Query("cycle"), 0) == (NO, None)
    monkeypatch.setattr(tuning, "LIST_LOOKS", 2000)
    assert search_lists(graph, Query("cycle"), 0) == (OPEN, None)


def by_brute_force(graph, problem, source, target):
    around = nx.DiGraph() if graph.directed else nx.Graph()
    around.add_nodes_from(range(graph.n))
    around.add_edges_from(graph.edges.tolist())
    stack = [[v] for v in (range(graph.n) if source is None else [source])]
    while stack:
        path = stack.pop()
        closes = around.has_edge(path[-1], path[0]) and graph.n > 2 - graph.directed
        if len(path) == graph.n and (closes if problem == "cycle" else target in (None, path[-1])):
            return path
        stack += [[*path, v] for v in around[path[-1]] if v not in path]
    return None


@pytest.mark.parametrize("wanted", range(5), ids=PROPERTIES)
def test_questions_agree_with_brute_force(wanted):
    graphs = small_graphs()
    for graph in [*graphs[:20], *graphs[20::9], *(g for g in graphs if any(truth(g)[3:]))]:
        assert has_property(graph, wanted, by_brute_force, Limits()) == truth(graph)[wanted]


def test_an_open_question_matters_only_if_no_other_settles_the_graph():
    def reluctant(graph, *question):
        if graph.n == 10:
            raise LimitReached("enough")
        return by_brute_force(graph, *question)

    wanted = PROPERTIES.index("hypohamiltonian")
    with pytest.raises(LimitReached, match="enough"):
        has_property(ours(nx.petersen_graph()), wanted, reluctant, Limits())
    assert not has_property(ours(nx.cycle_graph(10)), wanted, reluctant, Limits())


def test_a_wrong_path_is_not_rotated_into_answers():
    graph = ours(nx.circular_ladder_graph(5))
    with pytest.raises(WrongAnswer):
        has_property(graph, 2, lambda *_: list(range(10)), Limits())


def test_tiny_graphs_are_as_the_solver_has_them():
    for graph in small_graphs():
        if 0 < graph.n < 3:
            assert verdict(graph, 0) == (hcp.hamiltonian_cycle(graph).status == "solved")
            assert verdict(graph, 1) == (hcp.hamiltonian_path(graph).status == "solved")


@pytest.mark.parametrize("n", range(5, WORD // 2 + 1))
def test_generalised_petersen_graphs(n):
    """Robertson and Bondy: those with n = 5 mod 6 are hypohamiltonian, and the rest Hamiltonian."""
    graph = ours(petersen(n), n)
    assert verdict(graph, 0) == (n % 6 != 5)
    assert verdict(graph, 1) == YES
    assert verdict(graph, 3) == (n % 6 == 5)


def test_thomassens_hypotraceable_graph():
    """Four Petersen graphs, each less a vertex, glued in pairs at a neighbour of it, and joined."""
    graph = nx.Graph()
    for part in range(4):
        rest = nx.restricted_view(nx.petersen_graph(), [0], [])
        name = {v: ("glued", part // 2) if v == 1 else (part, v) for v in rest}
        graph.add_edges_from((name[u], name[v]) for u, v in rest.edges)
    graph.add_edges_from(((part, v), (part + 2, v)) for part in (0, 1) for v in (4, 5))
    assert len(graph) == 34
    assert [verdict(ours(graph), wanted) for wanted in range(5)] == [NO, NO, NO, NO, YES]


def test_sparse_graphs_agree_with_the_full_solver():
    rng, seen = random.Random(2), set()
    for seed in range(60):
        n, directed = rng.choice([20, 40, 62, 64]), seed % 2
        graph = nx.random_regular_graph(3 + directed, n, seed)
        graph = graph.to_directed() if directed else graph
        graph.remove_edges_from(rng.sample(list(graph.edges), n if directed else n // 8))
        graph = ours(graph, seed)
        for wanted, solve in enumerate((hcp.hamiltonian_cycle, hcp.hamiltonian_path)):
            if (found := verdict(graph, wanted)) != OPEN:
                assert found == (solve(graph, threads=1).status == "solved"), seed
                seen.add((wanted, directed, found))
    assert len(seen) == 8


@pytest.mark.parametrize("directed", [False, True])
def test_cut_sets_settle_dense_graphs_without_a_long_search(directed):
    unequal = nx.complete_bipartite_graph(20, 22)
    unequal.add_edges_from(itertools.combinations(range(10), 2))
    apart = nx.disjoint_union(nx.complete_graph(20), nx.complete_graph(20))
    for graph in (unequal, apart, nx.windmill_graph(3, 15)):
        graph = ours(graph.to_directed() if directed else graph)
        assert verdict(graph, 0, steps=0) == verdict(graph, 1, steps=0) == NO


def test_a_search_that_runs_out_of_steps_claims_nothing():
    graph = ours(petersen(29))
    assert verdict(graph, 0, steps=0) == verdict(graph, 3, steps=0) == OPEN


def test_the_check_refuses_what_is_not_a_cycle_or_path():
    rows = [0b0110, 0b0100, 0b1001, 0b0001]  # 0 > 1 > 2 > 3 > 0, with 0 > 2 and 2 > 0

    def passes(order, closed):
        return visits.py_func(rows, order, 4, 0b1111, closed)

    orders = [list(order) for order in itertools.product(range(4), repeat=4)]
    cycles = [[0, 1, 2, 3], [1, 2, 3, 0], [2, 3, 0, 1], [3, 0, 1, 2]]
    assert [order for order in orders if passes(order, True)] == cycles
    rows[3] = 0
    assert [order for order in orders if passes(order, False)] == cycles[:1]
    assert not any(passes(order, True) for order in orders)
