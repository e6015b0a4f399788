"""Solves one narrow s–t instance exactly: shrink it, run the LPDP core, and lift the path back."""

from __future__ import annotations

import math
import sys

from lpdp import Instance, Limits, Path, Penalties, solver
from reductions.biconnected import st_component
from reductions.chains import contract
from reductions.merged_edges import MergedEdges


def shrink(instance: Instance, limits: Limits | None = None) -> MergedEdges:
    """Apply every shrinking rule. Raises `Refuted` if they prove that there is no path."""
    limits, directed = limits or Limits(memory=sys.maxsize), instance.directed
    limits = limits.reserve(instance.n, len(instance.edges), 85, kept=30, passes=1.5 + directed)
    component = st_component(instance)
    inner = component.problem
    limits.reserve(inner.n, len(inner.edges), 170 + 30 * directed, passes=2)
    return component.merged_with(contract(inner))


def best_path(
    instance: Instance,
    limits: Limits,
    max_seconds: float = math.inf,
    penalties: Penalties | None = None,
) -> Path:
    """Find the heaviest path. Raises `Refuted` if there is none, and `TooWide` if it cannot."""
    shrunk = shrink(instance, limits)
    limits = limits.reserve(instance.n, len(instance.edges), kept=30)
    penalties = penalties and shrunk.penalties(penalties)
    return shrunk.lift(solver.solve(shrunk.problem, limits, max_seconds, penalties))
