"""Every tour problem as one: a closed tour of an undirected graph with integer weights.

An open route closes through a depot, an extra city at distance 0 from all others and fixed to the
route's given ends. Directed graphs are then doubled by `reductions.directed`.
"""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hcp.cities import Cities
from hcp.graph import Graph
from hcp.problems import Query
from hcp.solvers.tours import distances as metrics
from hcp.solvers.tours.curve import curve_order
from hcp.solvers.tours.distances import ARCS, MISSING, SPARSE, TABLE, Distances, weights_of
from hcp.solvers.weights import Scaled, scale
from lpdp.base.adjacency import adjacency
from lpdp.base.arrays import Array
from lpdp.base.limits import LimitReached, TooWide
from lpdp.base.traversals import levels
from lpdp.instance import WEIGHT_LIMIT
from reductions.directed import lift_directed, split_vertices
from reductions.free_ends import close_path, lift_path

#: Up to this many vertices all weights are stored.
_TABLE_VERTICES = 2048
_TABLE_BYTES = 64  # for each pair of vertices: the table, and the lists of edges that come of it
_SMALL_VERTICES = 64  # such a table is smaller than the interpreter's own noise
_PEAK = MISSING >> 6  # the largest weight: far from `MISSING`, and fine enough for floats
_FLOAT_COPIES = 4  # of a matrix, while it is scaled to integers
_TSPLIB_PI = 3.141592
_LARGE_OFFSET, _NEAR_OFFSET = 1 << 20, 10  # in units; and the leading bits that light edges share


@dataclass(frozen=True, eq=False)
class SymmetricTsp:
    """A symmetric problem on at least three vertices, and the way back to the user's."""

    distances: Distances
    fixed: Array  # (k, 2) distinct edges, lower vertex first
    units: Scaled  # how the weights were scaled; its `values` are not kept
    floor: int  # no edge is lighter
    directed: bool
    query: Query
    names: Array | None = None  # the user's number of each vertex, if they were renumbered
    offset: int = 0  # what every tour weighs, in units, besides its edges here

    @property
    def n(self) -> int:
        return self.distances.n

    @property
    def spatial(self) -> bool:
        """Whether weights come from points as they are needed. These are numbered along a curve."""
        return self.distances.kind >= metrics.GEO

    @cached_property
    def partners(self) -> Array:
        """(n, 2): the vertices that each is fixed to, or -1. None may have more than two."""
        partners = np.full((self.n, 2), -1)
        tails, heads = self.fixed.ravel(), self.fixed[:, ::-1].ravel()
        partners[tails, 0] = heads
        other = partners[tails, 0] != heads
        partners[tails[other], 1] = heads[other]
        return partners

    def is_fixed(self, edges: Array) -> Array:
        tails, heads = edges.T
        return (self.partners[:, 0][tails] == heads) | (self.partners[:, 1][tails] == heads)

    def weights(self, edges: Array) -> Array:
        return weights_of(self.distances, np.ascontiguousarray(edges))

    def length(self, tour: Array) -> int | float:
        """A tour's weight; infinite if it uses a missing edge."""
        weights = self.weights(tour_edges(tour))
        return math.inf if weights.max() >= MISSING else int(weights.sum())

    def edge_count(self) -> int:
        d = self.distances
        if d.kind == TABLE and d.n <= _TABLE_VERTICES:
            return int(np.count_nonzero(d.matrix < MISSING) - d.n) // 2
        return len(d.weights) if d.kind == SPARSE else d.n * (d.n - 1) // 2

    def edges(self) -> Array:
        """Every edge, lower vertex first and in order."""
        d = self.distances
        if d.kind == SPARSE:
            edges = np.column_stack((d.lists.tails(), d.lists.neighbours))
            return edges[edges[:, 0] < edges[:, 1]]
        if d.kind == TABLE and d.n <= _TABLE_VERTICES:
            return np.ascontiguousarray(np.argwhere(np.triu(d.matrix < MISSING, 1)))
        raise TooWide("the complete graph is too wide for the core")

    def union(self, *edge_lists: Array) -> Array:
        """The distinct edges of these lists that exist, lower vertex first and in order."""
        edges = _distinct(self.n, np.concatenate(edge_lists))
        return edges[self.weights(edges) < MISSING]

    def among(self, edges: Array, others: Array) -> Array:
        """Which of the edges are in the other list. Both have the lower vertex first."""
        return np.isin(edges @ [self.n, 1], others @ [self.n, 1])

    def restricted(self, vertices: Array, fixed: Array) -> SymmetricTsp:
        """A spatial problem on these rising vertices, numbered anew. It cannot be lifted."""
        d, n = self.distances, len(vertices)
        points = d.points[vertices[vertices != d.depot]]
        d = d._replace(n=n, depot=n - 1 if len(points) < n else -1, points=points)
        return replace(self, distances=d, fixed=_distinct(n, fixed), names=None)

    def lift(self, tour: Array) -> Array:
        """The user's tour or route."""
        source, target = self.query.source, self.query.target
        tour = tour if self.names is None else self.names[tour]
        cities = lift_directed(tour) if self.directed else tour
        if self.query.closed:
            return np.roll(cities, -int(np.argmax(cities == (source or 0))))
        return lift_path(cities, source, target)


def tour_edges(tour: Array) -> Array:
    return np.column_stack((tour, np.roll(tour, -1)))


def symmetric_tsp(
    graph: Graph | Cities, query: Query, memory: int, ceiling: float | None = None
) -> SymmetricTsp:
    """Reduce a problem. Listed weights above `ceiling` are lowered to it."""
    if isinstance(graph, Cities) and graph.directed and graph.metric != "EXPLICIT":
        graph = _without_metric_or_directions(graph, memory)
    cities = graph.n + (not query.closed)
    depot = -1 if query.closed else graph.n
    spokes = fixed = graph.fixed_edges[:0]
    if not query.closed:
        spokes, forced = close_path(graph.n, query.source, query.target, graph.directed)
        fixed = spokes[forced]
    fixed = np.concatenate((graph.fixed_edges, fixed))
    n = 2 * cities if graph.directed else cities
    if graph.directed:
        fixed = split_vertices(cities, fixed)
    peak = min(_PEAK, WEIGHT_LIMIT // (2 * n))  # so that a tour's weight fits too
    shared = 0
    if isinstance(graph, Graph):
        simple = graph.simple(lightest=True)
        units = _scaled(simple.edge_weights(), peak, ceiling)
        if shared := _shared_weight(units.values, graph.n):
            units = units._replace(values=units.values - shared)
        distances = _sparse(simple, spokes, units.values, cities)
    elif graph.metric == "EXPLICIT":
        assert graph.matrix is not None
        padded = cities > graph.n and not graph.directed
        _check_copies(graph, padded + _FLOAT_COPIES * (graph.matrix.dtype.kind == "f"), memory)
        units = _scaled(np.pad(graph.matrix, (0, 1)) if padded else graph.matrix, peak, ceiling)
        if shared := _shared_weight(_off_diagonal(units.values, graph.n), graph.n):
            if units.values is graph.matrix:
                _check_copies(graph, 1, memory)
                units = units._replace(values=units.values.copy())
            units.values[: graph.n, : graph.n] -= shared
            np.fill_diagonal(units.values, 0)
        distances = Distances(ARCS if graph.directed else TABLE, n, depot, matrix=units.values)
    else:
        distances, units = _geometric(graph, n, depot, peak)
    if _fits_table(n, memory) and distances.kind != TABLE:
        points = distances.points[: 0 if distances.kind == SPARSE else None]
        distances = Distances(TABLE, n, points=points, matrix=metrics.tabulate(distances))
    names = None
    if distances.kind >= metrics.GEO:  # near points are put near in memory, and the depot last
        names = np.append(curve_order(distances.points), np.arange(graph.n, n))
        distances = distances._replace(points=distances.points[names[: graph.n]])
        fixed = np.argsort(names)[fixed]
    floor = int(units.values.min(initial=0))
    units = units._replace(values=np.empty(0, np.int64))
    fixed, offset = _distinct(n, fixed), shared * (graph.n - (not query.closed))
    return SymmetricTsp(distances, fixed, units, floor, graph.directed, query, names, offset)


def _check_copies(cities: Cities, copies: int, memory: int) -> None:
    if 8 * copies * cities.n**2 > memory and cities.n > _SMALL_VERTICES:
        raise LimitReached("the working copies of the matrix do not fit the memory limit")


def _off_diagonal(matrix: Array, n: int) -> Array:
    """The weights from each of a few of the first n cities to all the others among them."""
    rows = np.arange(0, n, n // _SMALL_VERTICES + 1)
    return matrix[rows, :n][rows[:, None] != np.arange(n)]


def _shared_weight(weights: Array, n: int) -> int:
    """A large weight that the light edges all but share, or else 0.

    All tours have as many edges, so it can be taken off each. Left on, it would drown their
    differences in the tolerances of the linear program.
    """
    if len(weights) < n or np.abs(weights).max() < _LARGE_OFFSET:
        return 0
    low, typical, high = np.partition(weights, [n // 4, n // 2, n - 1])[[n // 4, n // 2, n - 1]]
    shared = abs(typical) >= _LARGE_OFFSET and high - low < abs(typical) >> _NEAR_OFFSET
    return int(typical) if shared else 0


def _without_metric_or_directions(cities: Cities, memory: int) -> Cities:
    """A metric is symmetric, so directions matter only to fixed edges."""
    if cities.n > 2 and not len(cities.fixed_edges):
        return replace(cities, directed=False)
    if cities.n > _SMALL_VERTICES and _TABLE_BYTES * cities.n**2 > memory:
        raise LimitReached("a matrix of the distances does not fit the memory limit")
    every = np.arange(cities.n)
    return replace(cities, metric="EXPLICIT", matrix=cities.between(every[:, None], every))


def _fits_table(n: int, memory: int) -> bool:
    return n <= _SMALL_VERTICES or (n <= _TABLE_VERTICES and _TABLE_BYTES * n * n <= memory)


def _distinct(n: int, edges: Array) -> Array:
    keys = np.sort(np.minimum(*edges.T) * n + np.maximum(*edges.T))
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], n))


def _scaled(weights: Array, peak: int, ceiling: float | None) -> Scaled:
    """Integer weights of at most `peak` each."""
    if ceiling is not None:
        weights = np.minimum(weights, ceiling)
    largest = max(weights.max(initial=0).item(), -weights.min(initial=0).item())
    if largest == 0 or (weights.dtype.kind != "f" and largest <= peak):
        return Scaled(weights.astype(np.int64, copy=False), 0, True, weights.dtype.kind != "f")
    return scale(weights, int(peak * np.abs(weights / float(largest)).sum()))


def _sparse(graph: Graph, spokes: Array, weights: Array, cities: int) -> Distances:
    edges, n = np.concatenate((graph.edges, spokes)), cities
    if graph.directed:
        edges, n = split_vertices(cities, edges), 2 * cities
    weights = np.pad(weights, (0, len(edges) - len(weights)))
    edges = np.sort(edges, axis=1)
    order = np.argsort(edges @ [n, 1])
    points = np.repeat(_layout(cities, graph.edges), n // cities, axis=0)
    return Distances(
        SPARSE, n, points=points, lists=adjacency(n, edges[order]), weights=weights[order]
    )


def _layout(n: int, edges: Array) -> Array:
    """Each vertex's number of steps from three vertices that are far apart, scaled to at most 1."""
    around = adjacency(n, edges)
    points, nearest = np.empty((n, 3)), levels(around, 0)
    for axis in range(3):
        points[:, axis] = levels(around, int(nearest.argmax()))
        nearest = points[:, : axis + 1].min(axis=1)
    return (points + 1) / (points.max() + 1)


def _geometric(cities: Cities, n: int, depot: int, peak: int) -> tuple[Distances, Scaled]:
    assert cities.coordinates is not None
    kind, axes = metrics.KINDS[cities.metric], cities.coordinates.shape[1]
    integral = kind != metrics.HAVERSINE and kind < metrics.EUCLIDEAN
    if kind == metrics.EUCLIDEAN and axes <= 3:
        kind = metrics.UNROUNDED
    points = np.zeros((cities.n, max(axes, 3)))
    points[:, :axes] = cities.coordinates
    if kind == metrics.GEO:
        degrees = np.trunc(points)
        points = _TSPLIB_PI * (degrees + 5 * (points - degrees) / 3) / 180
    distances = Distances(kind, n, depot, points=points)
    largest = 2 * cities.between(np.zeros(1, np.int64), np.arange(cities.n)).max().item()
    largest += 2 * integral  # what rounding can add to the way through the first city
    whole = integral or (kind > metrics.EUCLIDEAN and not (points % 1).any())
    exact = largest == 0 or (whole and largest <= peak)
    exponent = 0 if exact else math.frexp(max(largest / peak, sys.float_info.min))[1]
    units = Scaled(np.empty(0, np.int64), exponent, exact, integral)
    return distances._replace(factor=2.0**-exponent), units
