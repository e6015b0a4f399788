"""Every answer to each kind of problem, with its weight, by trying all. Shorter is made heavier."""

import itertools
from functools import singledispatch

import networkx as nx
import numpy as np

from lpdp import Instance, Path
from reductions.problems.pairs import PairsProblem
from reductions.problems.paths import PathProblem
from reductions.problems.pieces import Piece
from reductions.problems.roads import Walk
from reductions.problems.trails import TrailProblem
from reductions.problems.walks import TourProblem, WalkProblem
from reductions.reduction import AllOf, BestOf
from tests.brute_force import simple_cycles, simple_paths


@singledispatch
def answers(problem):
    """Pairs of a weight and an answer. Where there are too many, the best ones are among them."""
    raise NotImplementedError(type(problem))


def weigh(problem, answer):
    """The weight of an answer, or None if it is none."""
    if answer is None:
        return None
    if isinstance(problem, WalkProblem):
        return _walk_weight(problem, getattr(answer, "passes", answer))
    if isinstance(problem, PairsProblem):
        return _total_of_pairs(problem, list(answer))
    if _WEIGHED[0] is not problem:
        _WEIGHED[:] = problem, {_key(problem, other): weight for weight, other in answers(problem)}
    return _WEIGHED[1].get(_key(problem, answer))


_WEIGHED = [None, {}]  # the last problem, and the weights of its answers


def _key(problem, answer):
    if isinstance(answer, Path):
        return tuple(answer.vertices), tuple(answer.edges), answer.weight
    return tuple(sorted(answer) if isinstance(problem, Piece) else answer)


def _meets(problem, vertices, used):
    masks = (problem.required, vertices), (problem.forced, used)
    return all(i in met for mask, met in masks for i, wanted in enumerate(mask.tolist()) if wanted)


def _cycles(n, edges, directed, spanning):
    """Those through every vertex need to be sought from vertex 0 alone."""
    if not spanning:
        return simple_cycles(n, edges, directed)
    return (
        (vertices, (*used, e))
        for vertices, used in simple_paths(n, edges, 0, directed)
        if len(vertices) == n and (directed or vertices[1] < vertices[-1])
        for e, ends in enumerate(edges)
        if ends == [vertices[-1], 0] or (not directed and ends == [0, vertices[-1]])
    )


@answers.register
def _(problem: Instance):
    paths = simple_paths(problem.n, problem.edges.tolist(), problem.source, problem.directed)
    for vertices, used in paths:
        if vertices[-1] == problem.target and _meets(problem, vertices, used):
            weight = problem.weights[list(used)].sum().item()
            yield weight, Path(np.array(vertices), np.array(used), weight)


@answers.register
def _(problem: PathProblem):
    n, edges, directed = problem.n, problem.edges.tolist(), problem.directed
    if problem.closed:
        walks = [
            (way[k:] + way[:k], used)
            for vertices, used in _cycles(n, edges, directed, problem.required.all())
            if _meets(problem, vertices, used)
            for way in (vertices, vertices[::-1])[: 2 - directed]
            for k in range(len(way))
        ]
    else:
        walks = simple_paths(n, edges, problem.source, directed)
    for vertices, used in walks:
        if problem.target in (None, vertices[-1]) and _meets(problem, vertices, used):
            yield problem.edge_weights()[list(used)].sum().item(), np.array(vertices)


@answers.register
def _(problem: Piece):
    cycles = {
        frozenset(used) for _, used in _cycles(problem.n, problem.edges.tolist(), False, True)
    }
    for used in cycles if problem.n > 2 else itertools.combinations(range(len(problem.edges)), 2):
        if len(used) == problem.n and set(np.flatnonzero(problem.forced)) <= {*used}:
            yield 0, problem.origins[list(used)]


@answers.register
def _(problem: TrailProblem):
    edges, seen = problem.edges.tolist(), set()
    stack = [((v,), ()) for v in range(problem.n) if problem.source in (None, v)]
    while stack:
        vertices, used = stack.pop()
        ends = used and vertices[0] == vertices[-1] if problem.closed else True
        if ends and problem.target in (None, vertices[-1]) and {*problem.via} <= {*vertices}:
            seen.add(frozenset(used))
        for e, (u, v) in enumerate(edges):
            for tail, head in {(u, v), (u, v) if problem.directed else (v, u)}:
                if tail == vertices[-1] and e not in used:
                    stack.append(((*vertices, head), (*used, e)))
    for used in seen:
        yield problem.weights[list(used)].sum().item(), np.isin(range(len(edges)), list(used))


@answers.register
def _(problem: TourProblem):
    for order in itertools.permutations(range(len(problem.table))):
        steps = itertools.pairwise(order + order[: problem.closed])
        if problem.source in (None, order[0]) and (
            problem.closed or problem.target in (None, order[-1])
        ):
            yield -sum(int(problem.table[step]) for step in steps), np.array(order)


@answers.register
def _(problem: WalkProblem):
    """The walks that join the stops by shortest paths, as how often they pass each edge."""
    roads = problem.roads
    graph = nx.empty_graph(roads.n, nx.DiGraph if roads.directed else nx.Graph)
    for e, (u, v) in enumerate(roads.edges.tolist()):
        graph.add_edge(u, v, weight=int(roads.weights[e]), index=e)
    ways = dict(nx.all_pairs_dijkstra_path(graph))
    for order in itertools.permutations(problem.stops.tolist()):
        steps = list(itertools.pairwise(order + order[: problem.closed]))
        ends = (
            problem.source in (None, order[0]),
            problem.closed or problem.target in (None, order[-1]),
        )
        if all(ends) and all(v in ways[u] for u, v in steps):
            used = [
                graph.edges[e]["index"] for u, v in steps for e in itertools.pairwise(ways[u][v])
            ]
            yield -roads.weights[used].sum().item(), np.bincount(used, minlength=len(roads.edges))


def _walk_weight(problem, passes):
    """The edges must form one walk from the source to the target that meets every stop."""
    roads = problem.roads
    graph = nx.empty_graph(
        problem.stops.tolist(), nx.MultiDiGraph if roads.directed else nx.MultiGraph
    )
    graph.add_edges_from(np.repeat(roads.edges, passes, axis=0).tolist())
    if None not in (problem.source, problem.target):
        graph.add_edge(problem.target, problem.source)
        valid = nx.is_eulerian(graph)
    else:
        valid = nx.has_eulerian_path(graph)
    return -int(roads.weights @ passes) if valid else None


def first_walk(problem):
    """The longest of those walks, as the reduction to bicomponents wants one."""
    found = min(answers(problem), key=lambda pair: pair[0], default=None)
    return found and Walk(np.array([problem.source]), found[1])


@answers.register
def _(problem: PairsProblem):
    """The one best answer. Its weight is that of all the paths, and `_MISSING` for each lack."""
    batches = []
    for number, (source, target) in enumerate(problem.pairs.tolist()):
        instance = Instance.of(
            problem.n, problem.edges, source, target, problem.weights, directed=True
        )
        weight, path = max(answers(instance), key=lambda pair: pair[0], default=(0, None))
        edges = np.array([] if path is None else path.edges, np.int64)
        batches.append((np.array([number]), np.array([0, len(edges)]), edges, np.array([weight])))
    yield _total_of_pairs(problem, batches), batches


def _total_of_pairs(problem, batches):
    total, given = 0, []
    for numbers, starts, edges, weights in batches:
        for i, number in enumerate(numbers.tolist()):
            used = edges[starts[i] : starts[i + 1]]
            path = nx.DiGraph(problem.edges[used].tolist())
            if len(used):
                assert nx.shortest_path_length(path, *problem.pairs[number]) == len(used)
            assert problem.weights[used].sum() == weights[i]
            total, given = total + (weights[i] if len(used) else _MISSING), [*given, number]
    return total if sorted(given) == list(range(len(problem.pairs))) else None


_MISSING = -1000


@answers.register
def _(problem: AllOf):
    best = [sorted(answers(part), key=lambda pair: -pair[0])[:3] for part in problem.parts]
    for chosen in itertools.product(*best):
        yield sum(weight for weight, _ in chosen), [answer for _, answer in chosen]


@answers.register
def _(problem: BestOf):
    for number, case in enumerate(problem.cases):
        yield from ((weight, (number, answer)) for weight, answer in answers(case))
