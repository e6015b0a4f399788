"""The shortest tours and routes."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Unpack

from hcp.problems import tour_problem
from hcp.result import Result
from hcp.runs.keywords import SolvingOptions, shared_keywords
from hcp.runs.solving import solve_input


@shared_keywords("tsp", "tsp-path", "tsp-revisit", "tsp-revisit-path")
def tsp(
    graph: object,
    source: Hashable | None = None,
    target: Hashable | None = None,
    *,
    path: bool = False,
    revisit: bool = False,
    **options: Unpack[SolvingOptions],
) -> Result:
    """Find the shortest tour through every vertex, or the shortest open route.

    A square array holds distances, and any other holds points. In a graph or a sparse matrix, a
    missing edge may not be used. A source or a target makes the route open, unless they are one
    vertex: then the tour starts there.

    Parameters
    ----------
    {graph}
    {terms}
    path : bool, default False
        Find an open route, with free ends unless they are given.
    revisit : bool, default False
        Let the route pass vertices and edges again. The result's `vertices` are the whole walk.

    Returns
    -------
    Result
        Its status is "solved" if the tour is proved best, or "feasible", with a `bound`, if a
        limit came first. It is "infeasible" if there is none, and "unknown" if none was found.

    {options}

    Examples
    --------
    >>> import hcp, numpy as np
    >>> hcp.tsp(np.array([(0, 0), (3, 4), (3, 0), (0, 4)])).weight
    14.0
    >>> star = hcp.Graph(labels="abcd", edges=[(0, 1), (0, 2), (0, 3)])
    >>> hcp.tsp(star, revisit=True).weight, hcp.tsp(star, "b", stops=["c"]).vertices
    (6, ['b', 'a', 'c'])
    """
    return solve_input(graph, tour_problem(path, revisit), options, source, target)
