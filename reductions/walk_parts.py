"""A walk with fixed ends is one walk in each bicomponent, and those are independent.

It must visit a bicomponent's stops, and the cut vertices that lead to other stops. It crosses the
bicomponents between its ends, and comes back from all the others.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from lpdp.base.arrays import Array
from lpdp.base.bicomponents import bicomponents
from reductions.problems.roads import Roads, Walk
from reductions.problems.walks import WalkProblem
from reductions.reduction import AllOf, Reduction


class WalkParts(Reduction[AllOf[WalkProblem], Sequence[Array], Array]):
    """From a walk to one walk in each bicomponent that is no bridge, the smallest first.

    An answer says how often each edge is passed. The given `walk`, which must be made of shortest
    paths, shows which bicomponents are needed, and its ends are kept. Each bridge is passed as
    often as it must be, and the length of that is the `offset`.
    """

    def __init__(self, original: WalkProblem, walk: Walk) -> None:
        roads = self._roads = original.roads
        of_edge, of_vertex, self._entries, _ = bicomponents(
            roads.n, roads.edges, int(walk.order[0])
        )
        count = len(self._entries)
        needed = np.bincount(of_edge[walk.passes > 0], minlength=count) > 0
        self.stops = np.flatnonzero(np.bincount(np.append(original.stops, self._entries[needed])))

        odd = np.flatnonzero(walk.passes & 1)
        ends = roads.edges[odd][of_vertex[roads.edges[odd]] == of_edge[odd, None]]
        exits = np.flatnonzero(np.bincount(ends) & 1)
        self._exits = self._entries.copy()
        self._exits[of_vertex[exits]] = exits

        thin = np.bincount(of_vertex[of_vertex >= 0], minlength=count) == 1
        self.bridges = (thin & needed)[of_edge]
        back, outward = (
            (self._exits == self._entries)[of_edge],
            roads.edges[:, 0] == self._entries[of_edge],
        )
        self._crossings = self.bridges * (back | outward if roads.directed else 1 + back)
        self.offset = roads.length(self._crossings)

        sizes = np.bincount(of_vertex[self.stops] + 1, minlength=count + 1)[1:] + 1
        parts = np.flatnonzero(needed & ~thin)
        self._parts = parts[np.argsort(sizes[parts], kind="stable")]
        self.sizes = sizes[self._parts]  # the number of stops in each part
        numbers = np.full(count, -1)
        numbers[self._parts] = np.arange(len(parts))
        self.part_of_edge = numbers[of_edge]  # -1 for a bridge, and for an edge that is not needed
        self._order = np.argsort(self.part_of_edge, kind="stable")
        self._starts = self.part_of_edge[self._order].searchsorted(np.arange(len(parts) + 1))

    def edges(self, part: int) -> Array:
        """The indices of a part's edges."""
        return self._order[self._starts[part] : self._starts[part + 1]]

    @property
    def problem(self) -> AllOf[WalkProblem]:  # type: ignore[override]
        return AllOf(self._problems())

    def _problems(self) -> Iterator[WalkProblem]:
        whole, is_stop = self._roads, np.bincount(self.stops, minlength=self._roads.n) > 0
        for part, bicomponent in enumerate(self._parts.tolist()):
            chosen = self.edges(part)
            names, ends = np.unique(whole.edges[chosen], return_inverse=True)
            roads = Roads(len(names), ends.reshape(-1, 2), whole.weights[chosen], whole.directed)
            gates = self._entries[bicomponent], self._exits[bicomponent]
            source, target = names.searchsorted(gates).tolist()
            yield WalkProblem(roads, np.flatnonzero(is_stop[names]), source, target)

    def lift(self, answer: Sequence[Array]) -> Array:
        passes = self._crossings.astype(np.int64)
        for part, own in enumerate(answer):
            passes[self.edges(part)] = own
        return passes
