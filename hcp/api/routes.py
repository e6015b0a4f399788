"""The longest paths and the shortest tours."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from typing import Any, Unpack

from hcp import formats, pipeline
from hcp.all_pairs import AllPairs, solve_pairs, unread_pairs
from hcp.api.common import (
    SolvingOptions,
    name_of,
    solve_input,
    split_options,
)
from hcp.graph import EdgeStream
from hcp.options import Options
from hcp.problems import Query, longest_problem, tour_problem
from hcp.result import Result
from lpdp import LimitReached


def longest_path(
    graph: object,
    source: Hashable | None = None,
    target: Hashable | None = None,
    *,
    via: Iterable[Hashable] | None = None,
    avoid: Iterable[Hashable] | None = None,
    **options: Unpack[SolvingOptions],
) -> Result:
    """The heaviest simple path. At a limit: the best so far, and a bound.

    It visits every vertex of `via`, in any order, and none of `avoid`.
    """
    return solve_input(graph, "longest-path", options, source, target, via=via, avoid=avoid)


def longest_cycle(
    graph: object,
    *,
    via: Iterable[Hashable] | None = None,
    avoid: Iterable[Hashable] | None = None,
    **options: Unpack[SolvingOptions],
) -> Result:
    """The heaviest simple cycle. At a limit: the best so far, and a bound.

    It visits every vertex of `via`, in any order, and none of `avoid`.
    """
    return solve_input(graph, "longest-cycle", options, via=via, avoid=avoid)


def longest_trail(
    graph: object,
    source: Hashable | None = None,
    target: Hashable | None = None,
    *,
    cycle: bool = False,
    via: Iterable[Hashable] | None = None,
    avoid: Iterable[Hashable] | None = None,
    **options: Unpack[SolvingOptions],
) -> Result:
    """The heaviest walk that uses no edge twice; with `cycle`, a closed one.

    Vertices may repeat, and parallel edges and loops each count. Otherwise as `longest_path`.

    >>> from hcp import Graph
    >>> bow = Graph(labels="abcde", edges=[(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 2)])
    >>> longest_trail(bow).weight, longest_path(bow).weight
    (6, 4)
    """
    problem = longest_problem(cycle, trail=True)
    return solve_input(graph, problem, options, source, target, via=via, avoid=avoid)


def tsp(
    graph: object,
    source: Hashable | None = None,
    target: Hashable | None = None,
    *,
    path: bool = False,
    revisit: bool = False,
    stops: Iterable[Hashable] | None = None,
    **options: Unpack[SolvingOptions],
) -> Result:
    """The shortest tour, or with `path`, a source or a target the shortest open route.

    A square array holds distances, and one of two or three columns holds points. In a graph or
    a sparse matrix, a missing edge may not be used. A tsplib95 problem will also do.

    With `revisit` vertices may be passed again, and the result's `vertices` are the whole walk.
    `stops` implies that, and lists the only vertices that must be visited.

    >>> from hcp import Graph
    >>> star = Graph(labels="abcd", edges=[(0, 1), (0, 2), (0, 3)])
    >>> tsp(star, revisit=True).weight, tsp(star, "b", stops=["c"]).vertices
    (6, ['b', 'a', 'c'])
    """
    problem = tour_problem(path, revisit or stops is not None)
    return solve_input(graph, problem, options, source, target, stops=stops)


def all_pairs_longest_path(
    graph: object,
    pairs: Iterable[tuple[Hashable, Hashable]] | None = None,
    **options: Unpack[SolvingOptions],
) -> AllPairs:
    """The weight of the heaviest simple path between every two vertices, or the given pairs.

    >>> from hcp import Graph
    >>> square = Graph(labels="abcd", edges=[(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> weights = all_pairs_longest_path(square)
    >>> weights.weight("a", "b"), weights.weight("a", "c"), weights.path("a", "b")
    (3, 2, ['a', 'd', 'c', 'b'])
    """
    solving, reading = split_options(options)
    limits = pipeline.start("all-pairs", solving)
    try:
        loaded = formats.load(graph, problem="longest-path", limits=limits, **reading)
        asked = None if pairs is None else [(loaded.index(u), loaded.index(v)) for u, v in pairs]
        return solve_pairs(loaded, asked, solving, limits)
    except LimitReached as limit:
        return unread_pairs(name_of(graph), solving, limit)


def stream(
    path: str | os.PathLike[str],
    *,
    trees: int = 2,
    degrees: Sequence[int] = (2, 2, 3),
    passes: int = 3,
    starts: int | None = None,
    sample: bool = False,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    **reading: Any,
) -> Result:
    """A verified long path in a numeric edge list or DIMACS file. `reading` is as in `read`.

    `trees` spanning trees are built, with a pass for each of the degree limits `degrees` and one
    without a limit. Warnsdorf's rule is tried on their union from `starts` vertices, and `passes`
    passes improve its path. Those skip the edges between the path's vertices, or with `sample`
    all but about n random ones. The defaults are the paper's best variant, 2/4/3.

    On Ctrl-C the path so far is verified, and raised as the `result` of a `KeyboardInterrupt`.
    A second Ctrl-C gives up on it.
    """
    from hcp.solvers.streaming.phases import Variant

    query = Query("stream", details=Variant(trees, degrees, passes, starts, sample))
    options = Options(time_limit=time_limit, memory_limit=memory_limit, seed=seed)
    file = os.fspath(path)
    edges = EdgeStream(file, name_of(file), partial(formats.edge_chunks, file, **reading))
    limits = pipeline.start("stream", options)
    return pipeline.run(edges, query, limits, pipeline.Latest(edges, query))
