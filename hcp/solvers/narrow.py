"""The exact route for one s–t instance: shrink it, run the core, and lift the path back."""

from __future__ import annotations

import math
import sys

import numpy as np

from lpdp import Instance, Limits, Path, Penalties, solver
from reductions.biconnected import st_component
from reductions.chains import contract
from reductions.shrunk import Shrunk


def shrink(instance: Instance, limits: Limits | None = None) -> Shrunk:
    """Apply every shrinking rule. Raises `Refuted` if they prove that there is no path."""
    limits, directed = limits or Limits(memory=sys.maxsize), instance.directed
    limits = limits.reserve(instance.n, len(instance.edges), 85, kept=30, passes=1.5 + directed)
    component = st_component(instance)
    inner = component.instance
    limits.reserve(inner.n, len(inner.edges), 170 + 30 * directed, passes=2)
    return component.then(contract(inner))


def best_path(
    instance: Instance,
    limits: Limits,
    max_seconds: float = math.inf,
    penalties: Penalties | None = None,
) -> Path:
    """Like `lpdp.solver.solve`, with shrinking."""
    shrunk = shrink(instance, limits)
    limits = limits.reserve(instance.n, len(instance.edges), kept=30)
    penalties = penalties and _gathered(shrunk, penalties)
    return shrunk.lift(solver.solve(shrunk.instance, limits, max_seconds, penalties))


def _gathered(shrunk: Shrunk, penalties: Penalties) -> Penalties:
    """An edge has the penalties of the run that it stands for, and of the vertices within that."""
    whole, m, kept = shrunk.original, len(shrunk.instance.edges), np.flatnonzero(shrunk.owner >= 0)
    owners = shrunk.owner[kept]
    used, unused = (np.bincount(owners, sizes[kept], m) for sizes in penalties[1:3])
    if whole.directed:  # a vertex may lie within a run of each direction
        return Penalties(penalties.allowance, used, unused, np.zeros(shrunk.instance.n))
    least, most = np.full(whole.n, m), np.full(whole.n, -1)
    np.minimum.at(least, whole.edges[kept].ravel(), owners.repeat(2))
    np.maximum.at(most, whole.edges[kept].ravel(), owners.repeat(2))
    within = least == most
    within[[whole.source, whole.target]] = False
    unused += np.bincount(most[within], penalties.skipped[within], m)
    return Penalties(penalties.allowance, used, unused, penalties.skipped[(most >= 0) & ~within])
