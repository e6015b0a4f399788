"""The cheapest cycle among some of a model's edges, by the LPDP core."""

from __future__ import annotations

import math

import numpy as np

from hcp.solvers.cutting.model import Model
from hcp.solvers.narrow import best_path
from lpdp import Limits, Penalties, TooWide
from lpdp.base.arrays import Array
from lpdp.instance import WEIGHT_LIMIT
from reductions.cycles import open_cycle
from reductions.forced_edges import shrink
from reductions.hamiltonian_cycle import Piece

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
    edges, forced, chosen = model.edges[kept], lower[kept], kept[:0]
    root: int | None = model.root
    if required.all() and not model.directed:
        fixed, piece = shrink(Piece.whole(n, edges, forced))
        chosen = kept[fixed]
        if piece is None:
            return _checked(model, chosen)
        n, edges, forced, required, root = (
            piece.n,
            piece.edges,
            piece.forced,
            required[: piece.n],
            None,
        )
        kept = np.append(kept, -1)[piece.origins]
    if len(edges) > _WIDEST * n:
        raise TooWide("the graph is too dense for the core")
    weights = np.where(kept < 0, 0, -model.costs[kept])
    opened = open_cycle(n, edges, forced, weights, False, root, directed=model.directed)
    if np.abs(opened.instance.weights).sum(dtype=np.float64) >= WEIGHT_LIMIT:
        raise TooWide("the weights are too large for the core")
    opened.instance.required[:n] = required
    origins = kept[opened.edge_of]
    if penalties is not None:
        used, unused = (np.where(origins < 0, 0, sizes[origins]) for sizes in penalties[1:3])
        skipped = np.zeros(opened.instance.n)
        skipped[:n] = 0 if root is None else penalties.skipped
        penalties = Penalties(penalties.allowance, used, unused, skipped)
    path = best_path(opened.instance, limits, max_seconds, penalties)
    chosen = np.append(chosen, kept[opened.lift(path.edges)])
    return _checked(model, chosen[chosen >= 0])


def _checked(model: Model, chosen: Array) -> Array:
    if (cycle := model.cycle(chosen)) is None:
        raise TooWide("the core's best path only goes out and back")
    return cycle
