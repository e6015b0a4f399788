"""Improves a path by solving narrow regions of the graph exactly.

A region is a breadth-first ball. The path outside it stays, and each stretch that leaves the ball
and comes back is one forced edge. The core may connect those stretches in any order.
"""

from __future__ import annotations

import threading
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hcp.solvers.longest import tuning
from hcp.solvers.longest.sorted_graph import SortedGraph, places_of
from hcp.solvers.narrow import best_path
from lpdp import Instance, Limits, Path, Refuted, TooWide
from lpdp.base.arrays import Array, Ints
from lpdp.base.jit import helper, kernel
from lpdp.base.threads import team
from lpdp.base.work import work


class _Ball(NamedTuple):
    """The vertices of one region, and the edges among them."""

    members: Array  # from the centre outwards
    edges: Array
    ends: Array  # the edges between positions in `members`


class RegionSearch:
    """Solves regions along the path, one after another. Once none improves it, they grow."""

    def __init__(self, graph: SortedGraph, directed: bool, rng: np.random.Generator) -> None:
        self.graph, self.directed, self.rng = graph, directed, rng
        self.cycles, self.seconds = tuning.FIRST_CYCLES, tuning.REGION_SECONDS
        self.settled = graph.apex.copy()
        self.centres: list[int] = []
        self.scratch = np.full(len(graph.stop), -1)
        self.lock = threading.Lock()

    def improve(self, path: Path, seconds: float, limits: Limits) -> None:
        """Work for about this long. `self.path` is the result, even after `LimitReached`."""
        self.path, self.places = path, places_of(len(self.settled), path.vertices)
        deadline = work() + seconds

        def take_regions(_: int) -> None:
            with threads.limits.share(memory=limits.memory // workers, threads=1) as share:
                while self._try_one(share) and work() < deadline:
                    share.check()

        workers = limits.threads if seconds > 4 * self.seconds else 1
        with team(limits) as threads:
            threads.map(take_regions, range(workers))

    def _try_one(self, limits: Limits) -> bool:
        with self.lock:
            centre, before = self._next_centre(), self.path
            if centre is None:
                return False
            tips = before.vertices[[0, 1, -1, -2]]
            region = _Ball(*_ball(self.graph, centre, int(self.cycles), tips, self.scratch))
            instance, held = self._instance(region)
        try:
            found = instance and best_path(instance, limits, self.seconds)
        except TooWide:
            self.cycles = max(1.0, self.cycles * tuning.RETREAT)
            self.settled[centre] = self.cycles == 1
            return True
        with self.lock:
            self.cycles = min(self.cycles * tuning.GROWTH, len(self.graph.edges))
            self.settled[region.members[: 1 + int(tuning.INNER * len(region.members))]] = True
            if found and found.weight > held and self.path is not before:
                # Another thread has rerouted the outside, which may or may not still fit.
                kept = found.edges[found.edges < len(region.edges)]
                region = _Ball(region.members, region.edges[kept], region.ends[kept])
                instance, held = self._instance(region)
                found = None
                with suppress(Refuted):
                    found = instance and best_path(instance, limits)
            if found and found.weight > held:
                self._adopt(region, found, found.weight - held)
        return True

    def _next_centre(self) -> int | None:
        for _ in range(3):
            while self.centres:
                if not self.settled[centre := self.centres.pop()]:
                    return centre
            vertices = self.path.vertices
            self.centres = self.rng.permutation(vertices[~self.settled[vertices]]).tolist()
            if not self.centres:
                self.settled = self.graph.apex.copy()
                self.seconds = min(1.5 * self.seconds, tuning.MOST_REGION_SECONDS)
        return None

    def _instance(self, region: _Ball) -> tuple[Instance | None, int]:
        """The region's instance, and the weight that the path now has inside it."""
        places = self.places[region.members]
        visits = np.argsort(places)[np.count_nonzero(places < 0) :]
        if len(visits) < 2:
            return None, 0
        places = places[visits]
        leaves = places[1:] - places[:-1] > 1
        stretches = np.column_stack((visits[:-1][leaves], visits[1:][leaves]))
        ends, weights = region.ends, self.graph.weights
        if self.directed:
            along = region.members[ends[:, :1]] == self.graph.edges[region.edges, :1]
            ends = np.where(along, ends, ends[:, ::-1])
        size, edges = len(region.members), np.concatenate((ends, stretches))
        instance = Instance.of(size, edges, visits[0], visits[-1], directed=self.directed)
        instance.weights[: len(region.edges)] = weights[region.edges]
        instance.forced[len(region.edges) :] = True
        return instance, int(weights[self.path.edges[places[:-1][~leaves]]].sum())

    def _adopt(self, region: _Ball, found: Path, gain: int) -> None:
        route = region.members[found.vertices]
        steps = np.append(region.edges, -1).take(found.edges, mode="clip")
        added = route[self.places[route] < 0]
        self.settled[added] &= np.isin(added, region.members[: len(region.members) // 2])
        vertices, edges = _splice(self.path.vertices, self.path.edges, self.places, route, steps)
        self.path = Path(vertices, edges, self.path.weight + gain)


@helper
def _close_pairs(graph: SortedGraph, v: int, local: Array) -> int:
    count = 0
    for i in range(graph.lists.start[v], graph.stop[v]):
        count += local[graph.lists.neighbours[i]] >= 0
    return count


@kernel
def _ball(
    graph: SortedGraph, centre: int, cycles: int, tips: Ints, local: Ints
) -> tuple[Array, Array, Array]:
    """Grow a region around `centre` by breadth-first search, and return a `_Ball`'s fields.

    `tips` holds each end of the path and its neighbour on the path. `local` is scratch space, and
    must be all -1.
    """
    most = min(tuning.VERTICES_PER_CYCLE * (cycles + 1), len(local))
    members = np.empty(most + 2, np.int64)
    members[0], local[centre], size, head, m = centre, 0, 1, 0, 0
    while head < size:
        for i in range(graph.lists.start[members[head]], graph.stop[members[head]]):
            u = graph.lists.neighbours[i]
            if m - size >= cycles or size == most:
                break
            if local[u] < 0:
                members[size], local[u], size = u, size, size + 1
                m += _close_pairs(graph, u, local)
        head += 1
    for side in (0, 2):
        if local[tips[side]] < 0 and graph.apex[tips[side]] and local[tips[side + 1]] >= 0:
            members[size], local[tips[side]], size = tips[side], size, size + 1
    edges, ends, m = np.empty(m + 2 * size, np.int64), np.empty((m + 2 * size, 2), np.int64), 0
    for at in range(head):
        for i in range(graph.lists.start[members[at]], graph.lists.start[members[at] + 1]):
            if local[graph.lists.neighbours[i]] > at:
                edges[m], ends[m, 0], ends[m, 1] = (
                    graph.lists.edges[i],
                    at,
                    local[graph.lists.neighbours[i]],
                )
                m += 1
    for at in range(size):
        local[members[at]] = -1
    return members[:size], edges[:m], ends[:m]


@kernel
def _splice(
    vertices: Ints, edges: Ints, places: Ints, route: Ints, steps: Ints
) -> tuple[Array, Array]:
    """The path with `route` in it, where a step of -1 follows the old path. Updates `places`."""
    room = len(vertices) + len(route)
    new_vertices, new_edges = np.empty(room, np.int64), np.empty(room, np.int64)
    new_vertices[0], length = vertices[0], 0
    for i in range(-1, len(route)):
        if 0 <= i < len(steps) and steps[i] >= 0:
            new_edges[length], new_vertices[length + 1] = steps[i], route[i + 1]
            length += 1
            continue
        first = places[route[i]] if i >= 0 else 0
        last = places[route[i + 1]] if i < len(steps) else len(edges)
        way = 1 if last > first else -1
        for at in range(first, last, way):
            new_edges[length] = edges[min(at, at + way)]
            new_vertices[length + 1] = vertices[at + way]
            length += 1
    kept = places[route[0]]
    for at in range(kept, len(vertices)):
        places[vertices[at]] = -1
    for at in range(kept, length + 1):
        places[new_vertices[at]] = at
    return new_vertices[: length + 1], new_edges[:length]
