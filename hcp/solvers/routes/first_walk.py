"""A first walk through the stops, which also shows whether there is any."""

from __future__ import annotations

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.limits import Limits
from lpdp.base.traversals import strong_components
from reductions.problems.roads import UNWANTED, Walk
from reductions.problems.walks import WalkProblem


def nearest_first(problem: WalkProblem, limits: Limits) -> Walk:
    """Build a walk that always goes on to the nearest stop. Raises `Refuted` if there is none.

    A walk never comes back to a strongly connected component, so those are served in order.
    """
    roads, stops, source, target = problem
    turns = np.full(roads.n, UNWANTED)
    turns[stops] = roads.n - strong_components(roads.lists)[stops]
    if target is not None:
        turns[target] = roads.n + 1
    start = int(stops[turns[stops].argmin()]) if source is None else source
    if not problem.closed:
        turns[start] = UNWANTED
    walk = roads.visit(start, turns, limits)
    return walk._replace(order=walk.order[:-1]) if problem.closed else walk


def along(problem: WalkProblem, vertices: Array) -> Walk:
    """Follow shortest paths through the stops, in the order in which a valid walk meets them."""
    visits = vertices[np.isin(vertices, problem.stops)]
    if problem.target is not None and not problem.closed:
        visits = np.append(visits[visits != problem.target], problem.target)
    order = visits[np.sort(np.unique(visits, return_index=True)[1])]
    return problem.roads.follow(order, problem.closed)
