"""Decides the filter's properties for a graph of any size, by asking for cycles and paths."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hcp.errors import WrongAnswer
from hcp.graph import Graph
from hcp.solvers.filtering import CONNECTED, HAMILTONIAN, HYPOHAMILTONIAN, TRACEABLE
from lpdp.base.limits import LimitReached, Limits

#: Takes a graph, "cycle" or "path", and two ends or Nones. Gives a verified answer's labels, or
#: None if it proves that there is none, or raises `LimitReached`.
SpanningSolver = Callable[[Graph, str, int | None, int | None], Sequence[int] | None]


def has_property(graph: Graph, wanted: int, solve: SpanningSolver, limits: Limits) -> bool:
    """Whether the graph has the property with the number `wanted`.

    Raises `LimitReached` if a question stays open, and the others do not settle the matter.
    """
    if graph.n == 0:
        return False
    graph = Graph(labels=range(graph.n), edges=graph.edges, directed=graph.directed).simple()
    problem = "cycle" if wanted in (HAMILTONIAN, HYPOHAMILTONIAN) else "path"
    if wanted in (HAMILTONIAN, TRACEABLE):
        return solve(graph, problem, None, None) is not None
    unanswered: list[LimitReached] = []

    def ask(part: Graph, source: int | None = None, target: int | None = None) -> Sequence | None:
        """Return a cycle or path, None if there is none, or an empty one at a limit."""
        limits.check()
        try:
            return solve(part, problem, source, target)
        except LimitReached as limit:
            unanswered[:] = [limit]
            return ()

    if wanted == CONNECTED:
        holds = _joins_all_pairs(graph, ask, limits)
    else:
        holds = not ask(graph) and all(
            ask(_without(graph, v)) is not None for v in _likeliest_failures(graph)
        )
    if holds and unanswered:
        raise unanswered[0]
    return holds


def _degrees(graph: Graph) -> np.ndarray:
    return np.bincount(graph.edges.ravel(), minlength=graph.n)


def _likeliest_failures(graph: Graph) -> list[int]:
    """Order the vertices by their neighbours' least degree: deleting the first hurts most."""
    degrees, need = _degrees(graph), np.full(graph.n, 2 * graph.n)
    np.minimum.at(need, graph.edges.ravel(), degrees[graph.edges[:, ::-1].ravel()])
    return np.argsort(need, kind="stable").tolist()


def _without(graph: Graph, v: int) -> Graph:
    edges = graph.edges[(graph.edges != v).all(axis=1)]
    return replace(graph, labels=range(graph.n - 1), edges=edges - (edges > v))


def _joins_all_pairs(graph: Graph, ask: Callable[..., Sequence | None], limits: Limits) -> bool:
    """Whether a Hamiltonian path joins each pair of vertices, as far as `ask` can tell."""
    if graph.n > 3 and _degrees(graph).min() < 3:
        return False
    around: list[set[int]] = [set() for _ in range(graph.n)]
    for u, v in graph.edges.tolist():
        around[u].add(v)
        around[v].add(u)
    for source in range(graph.n):
        left = set(range(0 if graph.directed else source, graph.n)) - {source}
        while left:
            path = ask(graph, source, left.pop())
            if path is None:
                return False
            if path and not graph.directed:
                for end in _rotated_ends(list(path), around):
                    limits.check()
                    left.discard(end)
                    if not left:
                        break
    return True


def _rotated_ends(path: list[int], around: list[set[int]]) -> Iterator[int]:
    """Yield the other ends that rotations give a Hamiltonian path. Each new path is checked."""
    source, seen, stack = path[0], {path[-1]}, [(len(path), iter(around[path[-1]]))]
    while stack:
        turned, pivots = stack[-1]
        for pivot in pivots:
            place = path.index(pivot) + 1
            if path[place] not in seen:
                path[place:] = path[place:][::-1]
                spanning = path[0] == source and len(set(path)) == len(around)
                if not (spanning and all(v in around[u] for u, v in pairwise(path))):
                    raise WrongAnswer("a rotated path is not a Hamiltonian path")
                seen.add(path[-1])
                stack.append((place, iter(around[path[-1]])))
                yield path[-1]
                break
        else:
            path[turned:] = path[turned:][::-1]
            stack.pop()
