"""Peels a directed instance from both ends by its strong components, which a path meets in order.

The best paths from the source are carried from component to component. One that has few paths is
searched whole, so a DAG takes linear time. Where the others begin, that stops, and the same is
done back from the target. Only what lies between is left to a search.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lpdp import Instance, Limits, Path, Refuted
from lpdp.base.arrays import Array
from lpdp.base.sweep import NEVER, Sweep
from lpdp.instance import WEIGHT_LIMIT
from reductions.demands import WeighDemands, demand_counts
from reductions.reduction import Reduction


class PeelComponents(Reduction[Instance, Path, Path]):
    """From a directed instance to what lies between its easy components.

    The vertices whose best paths from the source are known merge into the source, and likewise at
    the target.

    Their arcs then carry those paths. If that leaves nothing to search, the instance is `settled`,
    and the new one is a single arc. `effort` is as in `Sweep.run`.
    """

    def __init__(self, original: Instance, effort: int, limits: Limits) -> None:
        self._original, self._peeled = original, True
        limits = limits.reserve(original.n, len(original.edges), peak=80, kept=45, passes=2)
        self.problem = whole = _usable(original)
        n, edges, source, target = whole.n, whole.edges, whole.source, whole.target
        weighed, hard = WeighDemands(whole), np.zeros(n, np.bool_)
        self._ahead = ahead = Sweep(n, edges, weighed.problem.weights).run(source, limits, effort)
        self.limits = limits  # what is left of them for the search
        self.settled = bool(ahead.known[target])
        if self.settled:
            if ahead.best[target] == NEVER:
                raise Refuted("no path leads to the target")
            weight = int(ahead.best[target]) + weighed.offset
            if weight < -int(np.abs(whole.weights.clip(max=0)).sum()):
                raise Refuted("no path meets all the demands")
            self.problem = Instance.of(2, [(0, 1)], 0, 1, weight, directed=True)
            return
        self.limits = limits = limits.reserve(n, len(edges), peak=120, kept=70, passes=4)
        if weighed.offset:  # a demand is left to the search
            hard |= whole.required
            hard[edges[whole.forced]], hard[[source, target]] = True, False
            self._ahead = Sweep(n, edges, whole.weights).run(source, limits, effort, hard)
        self._behind = Sweep(n, edges[:, ::-1].copy(), whole.weights).run(
            target, limits, effort, hard
        )
        self._arcs, inner = _between(whole, self._ahead, self._behind)
        size = np.abs(inner.weights).sum(dtype=float) * (1 + demand_counts(inner)[0].sum())
        self._peeled = size <= WEIGHT_LIMIT / 2  # or else too many arcs carry the same heavy path
        self.problem = inner if self._peeled else whole

    def lift(self, answer: Path) -> Path:
        vertices = answer.vertices
        if self.settled:
            vertices = self._ahead.to(self._original.target)[::-1]
        elif self._peeled:
            first, last = self._arcs[answer.edges[0], 0], self._arcs[answer.edges[-1], 1]
            parts = self._ahead.to(first)[::-1], vertices[1:-1], self._behind.to(last)
            vertices = np.concatenate(parts)
        path = self._original.path(vertices)
        assert path is not None
        return path

    def lower(self, answer: Path) -> Path | None:
        if self.settled:
            return None
        inner = answer.vertices[1:-1]
        if self._peeled:
            inner = inner[~self._ahead.known[inner] & ~self._behind.known[inner]]
        return self.problem.path(np.concatenate((answer.vertices[:1], inner, answer.vertices[-1:])))


def _usable(instance: Instance) -> Instance:
    """The instance without the arcs that enter the source or leave the target."""
    usable = (instance.edges[:, 1] != instance.source) & (instance.edges[:, 0] != instance.target)
    if usable.all():
        return instance
    if instance.forced[~usable].any():
        raise Refuted("a forced arc lies on no path")
    arrays = {name: getattr(instance, name)[usable] for name in ("edges", "weights", "forced")}
    return replace(instance, **arrays)


def _between(whole: Instance, ahead: Sweep, behind: Sweep) -> tuple[Array, Instance]:
    """The arcs that are left, with their own ends, and the instance that they make."""
    early, late = ahead.known, behind.known & ~ahead.known
    tails, heads = whole.edges.T
    before, after = np.where(early, ahead.best, 0), np.where(late, behind.best, 0)
    kept = ~early[heads] & ~late[tails] & (before[tails] > NEVER) & (after[heads] > NEVER)
    if (whole.forced & ~kept).any():
        raise Refuted("a forced arc lies on no path")
    kept = np.flatnonzero(kept)
    weights = whole.weights[kept] + before[tails[kept]] + after[heads[kept]]
    names = np.where(early, whole.source, np.where(late, whole.target, np.arange(whole.n)))
    edges, forced = names[whole.edges[kept]], whole.forced[kept]
    order = np.lexsort((-weights, ~forced))
    order = order[np.unique(edges[order] @ [whole.n, 1], return_index=True)[1]]
    inner = replace(whole, edges=edges[order], weights=weights[order], forced=forced[order])
    return whole.edges[kept[order]], inner
