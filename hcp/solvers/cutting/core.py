"""The cheapest cycle among some of a model's edges, by the LPDP core."""

from __future__ import annotations

import math

import numpy as np

from hcp.solvers.cutting.model import Model
from hcp.solvers.narrow import best_path
from lpdp import Limits, Penalties, TooWide
from lpdp.base.arrays import Array
from lpdp.instance import WEIGHT_LIMIT
from reductions.cycles import OpenCycle
from reductions.problems.paths import PathProblem
from reductions.reduction import Reduction, Unchanged
from reductions.tours import ShrinkTour

_WIDEST = 25  # slots of a row; a graph with more edges than this for each vertex is wider


def best_cycle(
    model: Model,
    lower: Array,
    upper: Array,
    limits: Limits,
    max_seconds: float = math.inf,
    penalties: Penalties | None = None,
) -> Array:
    """The vertices of the cheapest cycle within these bounds on the columns.

    With `penalties`, it is cheapest only if a cycle is of interest. Raises `Refuted` or `TooWide`.
    """
    n, m, required = model.n, model.m, lower[model.m :]
    kept = np.flatnonzero(upper[:m])
    edges, forced = model.edges[kept], lower[kept]
    full = ~upper[m:] | (np.bincount(edges[forced].ravel(), minlength=n) >= 2)
    kept = kept[forced | ~(full[edges[:, 0]] | full[edges[:, 1]])]
    arrays = model.edges[kept], -model.costs[kept], required, lower[kept]
    problem = PathProblem(n, *arrays, model.directed, closed=True)
    shrunk: Reduction[PathProblem, Array, Array] = Unchanged(problem)
    root: int | None = model.root
    if required.all() and not model.directed:
        shrunk, root = ShrinkTour(problem), None
        if shrunk.settled:
            return _from_root(model, shrunk.lift(np.arange(3)))
        kept = np.append(kept, -1)[shrunk.origins]
    if len(shrunk.problem.edges) > _WIDEST * shrunk.problem.n:
        raise TooWide("the graph is too dense for an exact search")
    opened = OpenCycle(shrunk.problem, root)
    if np.abs(opened.problem.weights).sum(dtype=np.float64) >= WEIGHT_LIMIT:
        raise TooWide("the weights are too large for an exact search")
    if penalties is not None:
        origins, skipped = kept[opened.edge_of], np.zeros(opened.problem.n)
        used, unused = (np.where(origins < 0, 0, sizes[origins]) for sizes in penalties[1:3])
        skipped[:n] = 0 if root is None else penalties.skipped
        penalties = Penalties(penalties.allowance, used, unused, skipped)
    path = best_path(opened.problem, limits, max_seconds, penalties)
    return _from_root(model, shrunk.lift(opened.lift(path)))


def _from_root(model: Model, vertices: Array) -> Array:
    if (cycle := model.cycle(np.flatnonzero(model.along(vertices)))) is None:
        raise TooWide("the best path of the exact search only goes out and back")
    return cycle
