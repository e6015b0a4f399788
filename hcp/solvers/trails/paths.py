"""The longest trail as a longest path or cycle, with ports only where a vertex can be met twice."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from hcp.graph import Graph
from hcp.problems import Query, longest_problem
from hcp.result import Answer
from hcp.solvers.incumbent import Incumbent
from hcp.solvers.trails import tuning
from hcp.solvers.trails.multigraph import Multigraph, on_cycles
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, Limits
from lpdp.instance import Refuted
from reductions.ports import Ported, open_ports


def by_paths(graph: Multigraph, best: Incumbent[Array], method: str, limits: Limits) -> str | None:
    """Give `best` what the solver of paths finds, and return why that is no proof.

    Raises `Refuted` if there is no trail.
    """
    limits.check()
    limits = limits.reserve(graph.n, len(graph.edges), peak=110, kept=60, passes=4)
    cyclic = on_cycles(graph.n, graph.edges, graph.directed)
    opened = _repeatable(graph, cyclic)
    kept, weights, counts = _few_parallel(graph, cyclic & opened[graph.edges].all(axis=1))
    out, back = (np.bincount(ends, minlength=graph.n)[opened] for ends in graph.edges[kept].T)
    links = int(out @ back if graph.directed else (out + back) @ (out + back) // 2)
    room = min(limits.memory / tuning.LINK_BYTES, limits.remaining() / tuning.LINK_SECONDS)
    if links > np.clip(room, *tuning.LINKS):
        raise LimitReached("the degrees are too high to seek the trail as a path within the limits")
    ported = open_ports(
        graph.edges[kept], graph.directed, opened, graph.source, graph.target, graph.via
    )
    answer = _longest(ported, weights, graph.closed, method, limits)
    bound = answer.bound
    if answer.vertices is not None:
        taken = ported.lift(answer.vertices, graph.closed)
        bound = int(weights[taken].sum()) if answer.status == "solved" else bound
        if taken.any():
            best.offer(_spread(graph, kept[taken], counts))
    if bound is not None:
        best.tighten(bound, answer.method)
    return answer.reason


def offer_path(graph: Multigraph, best: Incumbent[Array], limits: Limits) -> None:
    """Offer a simple path or cycle. It is a trail too, and soon found in a graph of any size."""
    limits = limits.reserve(graph.n, len(graph.edges), peak=80, kept=45, passes=2, closing=1)
    kept, none = np.flatnonzero((graph.ranks == 0) & ~graph.loops), np.zeros(graph.n, bool)
    plain = open_ports(
        graph.edges[kept], graph.directed, none, graph.source, graph.target, graph.via
    )
    with suppress(Refuted):
        vertices = _longest(plain, graph.weights[kept], graph.closed, "auto", limits).vertices
        if vertices is not None and len(vertices) > 1:
            taken = kept[plain.lift(vertices, graph.closed)]
            best.offer(np.bincount(taken, minlength=len(graph.edges)) > 0)


def _longest(ported: Ported, weights: Array, closed: bool, method: str, limits: Limits) -> Answer:
    weights = np.pad(weights, (0, len(ported.edges) - len(weights)))
    graph = Graph(
        labels=range(ported.n), edges=ported.edges, weights=weights, directed=ported.directed
    )
    query = Query(
        longest_problem(closed, trail=False),
        method,
        ported.source,
        ported.target,
        terms={"via": ported.via},
    )
    return query.rules.solver(method)(graph, query, limits)


def _repeatable(graph: Multigraph, cyclic: Array) -> Array:
    """The vertices that need ports. An end of the trail is met twice with one edge fewer."""
    out, back = (np.bincount(ends, minlength=graph.n) for ends in graph.edges.T)
    free = not graph.closed and None in (graph.source, graph.target)
    if graph.directed:
        busy = (np.maximum if free else np.minimum)(out, back) > 1
    else:
        busy = out + back > 3 - free
        busy[graph.edges[graph.ranks > 0]] = True
    busy[graph.edges[graph.loops]] = True
    busy[[end for end in (graph.source, graph.target) if end is not None]] = True
    busy[0] |= free  # the graph may be one ring
    return busy & (np.bincount(graph.edges[cyclic].ravel(), minlength=graph.n) > 0)


def _few_parallel(graph: Multigraph, reusable: Array) -> tuple[Array, Array, Array]:
    """The edges to keep, their weights, and for each how many of its bundle it stands for.

    A bundle of loops is one loop. Of undirected edges only the parity matters, once one is used:
    the first kept stands for the best odd number, and the first two for the best even number.
    """
    ranks, bundles, firsts = graph.ranks, graph.bundles, np.flatnonzero(graph.ranks == 0)
    sums, m = np.append(0, graph.weights.cumsum()), len(ranks)
    gains = np.append(0, graph.weights[1:] + graph.weights[:-1]) > 0  # with the edge before
    counts = ranks + 1
    if not graph.directed:
        for rank in range(2):
            pairs = bundles[gains & (ranks > rank + 1) & (ranks % 2 == rank)]
            counts[ranks == rank] += 2 * np.bincount(pairs, minlength=m)[bundles[ranks == rank]]
    gaining = np.bincount(bundles[graph.weights > 0], minlength=m)[bundles]
    counts = np.where(graph.loops, gaining.clip(1), counts)
    several = reusable & ~graph.loops
    counts[~several & ~graph.loops] = 1
    kept = np.flatnonzero(ranks < np.where(several, m if graph.directed else 2, 1))
    totals = sums[firsts[bundles] + counts] - sums[firsts[bundles]]
    return kept, (totals - np.append(0, totals[:-1]) * (ranks > 0))[kept], counts


def _spread(graph: Multigraph, taken: Array, counts: Array) -> Array:
    """The edges that these kept ones stand for."""
    bundles, numbers = np.unique(graph.bundles[taken], return_counts=True)
    wanted = np.zeros(len(counts), np.int64)
    wanted[bundles] = counts[graph.bundles.searchsorted(bundles) + numbers - 1]
    return graph.ranks < wanted[graph.bundles]
