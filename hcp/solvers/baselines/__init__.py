"""Published longest-path algorithms, built as their papers describe them, to compare with.

They get the graph as it is: none of our own shrinking or splitting comes first.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import partial

import numpy as np

from hcp.errors import InputError
from hcp.graph import Graph
from hcp.problems import Query
from hcp.result import Answer
from hcp.solvers.baselines import best_first, depth_first, greedy, lpdp_search
from hcp.solvers.baselines.bounds import reach_bounds
from hcp.solvers.baselines.estimates import COUNT, NONE, TREE, SearchOutcome
from hcp.solvers.entry import answer_of, path_problem
from hcp.solvers.longest.solver import in_whole_weights
from lpdp import Limits
from lpdp.base.arrays import Array
from lpdp.instance import NO_SEARCH, Refuted
from reductions.free_ends import TieEnds
from reductions.reduction import Outcome

_log = logging.getLogger(__name__)

EXACT: dict[str, Callable[..., SearchOutcome]] = {
    "lpdp-search": partial(lpdp_search.solve, mode="ECO"),
    "lpdp-search-strong": partial(lpdp_search.solve, mode="STRONG"),
    "dfs": partial(depth_first.solve, heuristic=NONE),
    "dfbnb": partial(depth_first.solve, heuristic=TREE),
    "dfbnb-simple": partial(depth_first.solve, heuristic=COUNT),
    "astar": partial(best_first.solve, heuristic=TREE),
    "astar-simple": partial(best_first.solve, heuristic=COUNT),
}

HEURISTICS = {
    "warnsdorf": greedy.WARNSDORF,
    "pohl-warnsdorf": greedy.POHL_WARNSDORF,
    "pongracz": greedy.PONGRACZ,
    "random-dfs": greedy.RANDOM,
}

_ITEM_BYTES = 100  # the most that a method holds for a vertex or an edge, besides tables and queues
_BATCH_EDGES = 1 << 22  # searched between two looks from Python: about a tenth of a second


def solve(graph: Graph, query: Query, limits: Limits) -> Answer:
    """Find a long path with the published method that `query` names."""
    method = query.method
    if len(graph.fixed_edges):
        raise InputError(f"{method} cannot use fixed edges; auto and lpdp can", graph.name)
    ends = [end for end in (query.source, query.target) if end is not None]
    if len(ends) > len(set(ends)):
        return Answer("solved", NO_SEARCH, np.array(ends[:1]), weight=(0, 0))
    if (graph.n + graph.m) * _ITEM_BYTES > limits.memory:
        return Answer("unknown", method, reason="memory limit reached")
    whole = in_whole_weights(path_problem(graph, query))
    edges, weights = whole.problem.edges, whole.problem.edge_weights()
    bounds = reach_bounds(graph.n, edges, weights, ends)
    if bounds.max() < 0:
        raise Refuted("the source and the target are not connected")
    tied = None if method in HEURISTICS else TieEnds(whole.problem)
    if tied is None:
        finding = _restart(edges, weights, bounds, query, limits)
    else:
        finding = EXACT[method](tied.problem, limits=limits)
    bound = int(bounds.max() if finding.bound is None else min(bounds.max(), finding.bound))
    found = Outcome[Array](bound=bound, method=method, reason=finding.reason)
    if (path := finding.path) is not None:
        bound = path.weight if method in EXACT and finding.reason is None else bound
        vertices = path.vertices if tied is None else tied.lift(path)
        found = found._replace(answer=vertices, weight=path.weight, bound=bound)
    return answer_of(whole, found)


def _restart(
    edges: Array, weights: Array, bounds: Array, query: Query, limits: Limits
) -> SearchOutcome:
    """Run a heuristic once for every vertex; with a time limit, again and again until then."""
    backwards = query.source is None and query.target is not None
    source, target = (query.target, None) if backwards else (query.source, query.target)
    ends = (greedy.FREE if source is None else source, greedy.FREE if target is None else target)
    rng, rule, bound = np.random.default_rng(limits.seed), HEURISTICS[query.method], bounds.max()
    searches = greedy.Greedy(rule, len(bounds), edges, weights, rng)
    vertices = np.flatnonzero(bounds >= 0)
    batch = _BATCH_EDGES // (len(edges) + len(bounds)) + 1
    starts, best = rng.permutation(vertices), None
    while len(starts) and not limits.expired() and (best is None or best.weight < bound):
        before, best = best, searches.improve(best, starts[:batch], int(bound), limits, ends)
        if best is not None and best is not before:
            _log.info("%s: %d vertices", query.method, len(best.vertices))
        starts = starts[batch:]
        if len(starts) == 0 and limits.bounded:
            starts = rng.permutation(vertices)
    if best is not None and backwards:
        best = best._replace(vertices=best.vertices[::-1], edges=best.edges[::-1])
    return SearchOutcome(best, limits.reason)
