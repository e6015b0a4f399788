"""The longest paths, cycles and trails."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from typing import Any, Unpack

from hcp import formats, pipeline
from hcp.all_pairs import AllPairs, solve_pairs, unread_pairs
from hcp.collectors import Latest
from hcp.formats.keywords import ReadingOptions
from hcp.graph import EdgeStream
from hcp.options import Options
from hcp.problems import Query, longest_problem
from hcp.result import Result
from hcp.runs.keywords import SolvingOptions, shared_keywords, split_keywords
from hcp.runs.solving import name_of, solve_input
from lpdp import LimitReached


@shared_keywords("longest-path")
def longest_path(
    graph: object,
    source: Hashable | None = None,
    target: Hashable | None = None,
    **options: Unpack[SolvingOptions],
) -> Result:
    """Find the heaviest path that visits no vertex twice. Without weights, each edge weighs 1.

    Parameters
    ----------
    {graph}
    {terms}

    Returns
    -------
    Result
        Its status is "solved" if the path is proved best, or "feasible", with a `bound`, if a
        limit came first. It is "infeasible" if there is none, and "unknown" if none was found.

    {options}

    Examples
    --------
    >>> import hcp, networkx as nx
    >>> board = nx.grid_2d_graph(4, 4)
    >>> hcp.longest_path(board, (0, 0), (3, 3)).weight
    14
    >>> hcp.longest_path(board, (0, 0), (3, 3), avoid=[(1, 1), (2, 2)]).weight
    6
    """
    return solve_input(graph, "longest-path", options, source, target)


@shared_keywords("longest-cycle")
def longest_cycle(graph: object, **options: Unpack[SolvingOptions]) -> Result:
    """Find the heaviest cycle that visits no vertex twice. Without weights, each edge weighs 1.

    Parameters
    ----------
    {graph}
    {terms}

    Returns
    -------
    Result
        Its status is "solved" if the cycle is proved best, or "feasible", with a `bound`, if a
        limit came first. It is "infeasible" if there is none, and "unknown" if none was found.

    {options}

    Examples
    --------
    >>> import hcp, networkx as nx
    >>> hcp.longest_cycle(nx.petersen_graph()).weight
    9
    """
    return solve_input(graph, "longest-cycle", options)


@shared_keywords("longest-trail", "longest-closed-trail")
def longest_trail(
    graph: object,
    source: Hashable | None = None,
    target: Hashable | None = None,
    *,
    cycle: bool = False,
    **options: Unpack[SolvingOptions],
) -> Result:
    """Find the heaviest walk that uses no edge twice.

    Vertices may repeat, and each of parallel edges and loops counts.

    Parameters
    ----------
    {graph}
    {terms}
    cycle : bool, default False
        Find a trail that returns to its first vertex. It takes no source or target.

    Returns
    -------
    Result
        Its status is "solved" if the trail is proved best, or "feasible", with a `bound`, if a
        limit came first. It is "infeasible" if there is none, and "unknown" if none was found.

    {options}

    Examples
    --------
    >>> import hcp
    >>> bow = hcp.Graph(labels="abcde", edges=[(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 2)])
    >>> hcp.longest_trail(bow).weight, hcp.longest_path(bow).weight
    (6, 4)
    """
    return solve_input(graph, longest_problem(cycle, trail=True), options, source, target)


@shared_keywords()
def all_pairs_longest_path(
    graph: object,
    pairs: Iterable[tuple[Hashable, Hashable]] | None = None,
    **options: Unpack[SolvingOptions],
) -> AllPairs:
    """Weigh the heaviest simple path between every two vertices, or between the given pairs.

    Parameters
    ----------
    {graph}
    pairs : list of pairs of vertices, optional
        The sources and targets. The default is every pair.

    Returns
    -------
    AllPairs
        It has the weight for each pair, and finds a pair's path on request.

    {options}

    Examples
    --------
    >>> import hcp
    >>> square = hcp.Graph(labels="abcd", edges=[(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> weights = hcp.all_pairs_longest_path(square)
    >>> weights.weight("a", "b"), weights.weight("a", "c"), weights.path("a", "b")
    (3, 2, ['a', 'd', 'c', 'b'])
    """
    solving, reading, _ = split_keywords(options)
    limits = pipeline.start("all-pairs", solving)
    try:
        loaded = formats.load(graph, problem="longest-path", limits=limits, **reading)
        asked = None if pairs is None else [(loaded.index(u), loaded.index(v)) for u, v in pairs]
        return solve_pairs(loaded, asked, solving, limits)
    except LimitReached as limit:
        return unread_pairs(name_of(graph), solving, limit)


@shared_keywords(kinds=(ReadingOptions,))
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
    """Find a long path in a few passes over a file of edges that need not fit the memory.

    The defaults are the best variant, 2/4/3, of the streaming algorithm by Kliemann, Schielke and
    Srivastav. On Ctrl-C the path so far is verified, and raised as the `result` of a
    `KeyboardInterrupt`. A second Ctrl-C gives up on it.

    Parameters
    ----------
    path : path
        An edge list with numbers for vertices, or a DIMACS file.
    trees : int, default 2
        The number of spanning trees, in whose union the first path is sought.
    degrees : list of int, default (2, 2, 3)
        Each tree is built in one pass for each of these limits on its degrees, and one without.
    passes : int, default 3
        The number of passes that improve the path.
    starts : int, optional
        The number of vertices from which Warnsdorf's rule is tried on the union of the trees.
    sample : bool, default False
        The improving passes skip the edges between the path's vertices. With `sample`, they keep
        about n random ones.
    time_limit, memory_limit, seed
        These are as in `longest_path`.

    Returns
    -------
    Result
        It holds a verified path, which is seldom proved best.

    {options}

    Examples
    --------
    >>> import hcp, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (file := pathlib.Path(folder, "line.edges")).write_text("1 2\\n2 3\\n3 4\\n")
    ...     hcp.stream(file).weight
    3
    """
    from hcp.solvers.streaming.phases import Variant

    query = Query("stream", details=Variant(trees, degrees, passes, starts, sample))
    options = Options(time_limit=time_limit, memory_limit=memory_limit, seed=seed)
    file = os.fspath(path)
    edges = EdgeStream(file, name_of(file), partial(formats.edge_chunks, file, **reading))
    limits = pipeline.start("stream", options)
    return pipeline.run(edges, query, limits, Latest(edges, query))
