"""The exact route for one s–t instance: shrink it, run the core, and lift the path back."""

from __future__ import annotations

import math

import numpy as np

from lpdp import Instance, Limits, Path, solver
from lpdp.base.arrays import Array
from reductions.biconnected import st_component
from reductions.chains import contract
from reductions.shrunk import Shrunk


def shrink(instance: Instance) -> Shrunk:
    """Apply every shrinking rule. Raises `Refuted` if they prove that there is no path."""
    component = st_component(instance)
    return component.then(contract(component.instance))


def best_path(
    instance: Instance,
    limits: Limits,
    max_seconds: float = math.inf,
    penalties: Array | None = None,
    allowance: float = 0,
) -> Path:
    """Like `lpdp.solver.solve`, with shrinking."""
    shrunk = shrink(instance)
    if penalties is not None:
        penalties = np.bincount(shrunk.owner + 1, penalties, len(shrunk.instance.edges) + 1)[1:]
    return shrunk.lift(solver.solve(shrunk.instance, limits, max_seconds, penalties, allowance))
