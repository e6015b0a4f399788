"""An s–t instance as a model of the branch-and-cut: a forced edge closes each path into a cycle.

Ends that are twins, as free ends are, become one root instead. Otherwise each path would be there
twice, and branching would have to refute both.
"""

from __future__ import annotations

import numpy as np

from hcp.solvers.cutting.blossoms import blossom_cuts, shrunk_blossom_cuts
from hcp.solvers.cutting.heuristics import CoreOnSupport
from hcp.solvers.cutting.model import Model, best_edges
from hcp.solvers.cutting.search import BranchAndCut
from hcp.solvers.cutting.tightening import tightened_cuts
from hcp.solvers.longest import tuning
from hcp.solvers.longest.incumbent import BestPath
from lpdp import Instance, Limits
from lpdp.base.arrays import Array


def branch_and_cut(instance: Instance, best: BestPath, limits: Limits) -> BranchAndCut:
    """The search that improves `best` and its bound. The instance has no parallel edges."""
    goal = _PathGoal(instance, best)
    model, known = goal.model, goal.known()
    first = best_edges(model, tuning.FIRST_EDGES, np.random.default_rng(limits.seed))
    if known is not None:
        first |= model.along(known)
    heuristics = [CoreOnSupport(joined, limits.seed) for joined in (False, True)]
    separators = blossom_cuts, tightened_cuts, shrunk_blossom_cuts
    return BranchAndCut(model, first, goal, limits, separators, heuristics)


class _PathGoal:
    """Paths too short to be cycles of the model are offered at once."""

    def __init__(self, instance: Instance, best: BestPath) -> None:
        self._instance, self._best = instance, best
        n, edges, source, target = instance.n, instance.edges, instance.source, instance.target
        at_source, at_target = ((edges[:, 0] == v) | (edges[:, 1] == v) for v in (source, target))
        direct, required = at_source & at_target, instance.required.copy()
        if direct.any():
            self._offer_path(np.array([source, target]))
        sides = [np.flatnonzero(meets & ~direct) for meets in (at_source, at_target)]
        self._twins = self._offer_if_twins(*sides)
        kept = ~at_target if self._twins else ~direct
        kept &= not instance.forced[direct].any()
        edges, costs, forced = edges[kept], -instance.weights[kept], instance.forced[kept]
        required[source], required[target] = True, not self._twins
        if not self._twins:
            edges = np.concatenate((edges, [(target, source)]))
            costs, forced = np.append(costs, 0), np.append(forced, True)
        self.model = Model(n, edges, costs, required, forced, source, instance.directed)

    def _offer_if_twins(self, one: Array, other: Array) -> bool:
        """Whether the ends have these edges alike. If so, offer the best path of two edges."""
        whole = self._instance
        if whole.directed or len(one) != len(other) or whole.forced[np.append(one, other)].any():
            return False
        around = whole.edges[one].sum(axis=1) - whole.source
        theirs = whole.edges[other].sum(axis=1) - whole.target
        order, their_order = np.argsort(around), np.argsort(theirs)
        alike = (around[order] == theirs[their_order]).all()
        if not (
            len(one)
            and alike
            and (whole.weights[one[order]] == whole.weights[other[their_order]]).all()
        ):
            return False
        middle = around[np.lexsort((whole.weights[one], whole.required[around]))[-1]]
        self._offer_path(np.array([whole.source, middle, whole.target]))
        return True

    def cutoff(self) -> float:
        return -self._best.target

    def known(self) -> Array | None:
        if not self._best.found:
            return None
        vertices = self._best.solution.vertices
        vertices = vertices[:-1] if self._twins else vertices
        return vertices if len(vertices) >= 3 else None

    def offer(self, cycle: Array) -> None:
        target = self._instance.target
        if self._twins:
            cycle = np.append(cycle, target)
        self._offer_path(cycle if cycle[-1] == target else np.roll(cycle[::-1], 1))

    def _offer_path(self, vertices: Array) -> None:
        if (path := self._instance.path(vertices)) is not None:
            self._best.offer(path)

    def tighten(self, bound: float, method: str) -> None:
        self._best.tighten(-bound, method)
