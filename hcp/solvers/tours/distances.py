"""The integer weight between any two vertices, for kernels.

The formulas are those of Reinelt's TSPLIB specification. The verifier has its own copy of them,
`Cities.between`, on purpose.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lpdp.base.adjacency import Adjacency
from lpdp.base.arrays import Array, FloatTable, Ints, IntTable
from lpdp.base.jit import helper, inlined, kernel

#: A missing edge weighs from this to twice this. A chain of moves adds up fewer than 32 of them.
MISSING = 1 << 56

#: The kinds of weights: listed, by a diffractometer's angles, on a sphere, and in space.
TABLE, SPARSE, ARCS, XRAY1, XRAY2, GEO, GEOM, HAVERSINE = range(8)
ROUNDED, UNROUNDED, CEILING, ATT, SUM, MAXIMUM = range(8, 14)
#: These are unrounded, and take points of any dimension. UNROUNDED is faster, for up to three.
EUCLIDEAN, MANHATTAN, CHEBYSHEV = range(14, 17)
KINDS = {
    "EUC_2D": ROUNDED,
    "EUC_3D": ROUNDED,
    "EUCLIDEAN": EUCLIDEAN,
    "MANHATTAN": MANHATTAN,
    "CHEBYSHEV": CHEBYSHEV,
    "CEIL_2D": CEILING,
    "ATT": ATT,
    "MAN_2D": SUM,
    "MAN_3D": SUM,
    "MAX_2D": MAXIMUM,
    "MAX_3D": MAXIMUM,
    "GEO": GEO,
    "GEOM": GEOM,
    "HAVERSINE": HAVERSINE,
    "XRAY1": XRAY1,
    "XRAY2": XRAY2,
}
RADII = 6378.388, 6378388.0, 6371.0088  # of the Earth, in the units of GEO, GEOM and HAVERSINE
_HALF_DEGREE = math.pi / 360
_RUN = 64  # axes that are summed by themselves, since one long sum would lose digits


class Distances(NamedTuple):
    """Weights on the vertices 0 to n - 1. Each kind reads only the fields that name it."""

    kind: int
    n: int
    depot: int = -1  # a city at distance 0 from all others; TABLE and SPARSE list its edges
    factor: float = 1.0  # coordinate kinds: the power of two that scales their distances
    points: FloatTable = np.empty((0, 3))  # GEO has radians, and SPARSE see `_any_distance`
    matrix: IntTable = np.empty((0, 0), np.int64)  # TABLE; or ARCS, between cities not yet doubled
    lists: Adjacency = Adjacency(*np.empty((3, 0), np.int64))  # SPARSE, each in rising order
    weights: Ints = np.empty(0, np.int64)  # SPARSE


@inlined
def distance(d: Distances, u: int, v: int) -> int:
    """The weight of the edge between two different vertices, or at least `MISSING`."""
    if d.kind == TABLE:
        return d.matrix[u, v]
    if ROUNDED <= d.kind <= CEILING and u != d.depot and v != d.depot:
        p = d.points
        x, y, z = p[u, 0] - p[v, 0], p[u, 1] - p[v, 1], p[u, 2] - p[v, 2]
        length = math.sqrt(x * x + y * y + z * z)
        if d.kind == ROUNDED and d.factor == 1:
            return int(length + 0.5)
        if d.kind != UNROUNDED:
            length = np.ceil(length) if d.kind == CEILING else np.floor(length + 0.5)
        return int(np.rint(length * d.factor))
    return _any_distance(d, u, v)


@helper
def _any_distance(d: Distances, u: int, v: int) -> int:
    if d.kind == SPARSE:
        low, high = d.lists.start[u], d.lists.start[u + 1]
        while low < high:
            middle = (low + high) >> 1
            if d.lists.neighbours[middle] == v:
                return d.weights[d.lists.edges[middle]]
            low, high = (middle + 1, high) if d.lists.neighbours[middle] < v else (low, middle)
        # A rough layout in the unit cube lets a search draw the ends of a missing edge together.
        p = d.points
        apart = abs(p[u, 0] - p[v, 0]) + abs(p[u, 1] - p[v, 1]) + abs(p[u, 2] - p[v, 2])
        return MISSING + int(apart * (MISSING // 3))
    if d.kind == ARCS:  # the numbering of `reductions.directed`
        if (u ^ v) & 1 == 0:
            return MISSING
        tail, head = (u >> 1, v >> 1) if u & 1 else (v >> 1, u >> 1)
        return 0 if tail == d.depot or head == d.depot else d.matrix[tail, head]
    if u == d.depot or v == d.depot:
        return 0
    p = d.points
    if d.kind >= EUCLIDEAN:
        return int(np.rint(to_box(d, u, p, p, v) * d.factor))
    x, y, z = abs(p[u, 0] - p[v, 0]), abs(p[u, 1] - p[v, 1]), abs(p[u, 2] - p[v, 2])
    if d.kind == GEO:
        across, apart, summed = math.cos(y), math.cos(x), math.cos(p[u, 0] + p[v, 0])
        cosine = 0.5 * ((1 + across) * apart - (1 - across) * summed)
        return int(RADII[0] * math.acos(max(-1.0, min(1.0, cosine))) + 1)
    if d.kind == GEOM or d.kind == HAVERSINE:  # in a form that loses no digits at any distance
        x, y, middle = x * _HALF_DEGREE, y * _HALF_DEGREE, (p[u, 0] + p[v, 0]) * _HALF_DEGREE
        near = (math.sin(x) * math.cos(y)) ** 2 + (math.cos(middle) * math.sin(y)) ** 2
        far = (math.cos(x) * math.cos(y)) ** 2 + (math.sin(middle) * math.sin(y)) ** 2
        arc = RADII[d.kind - GEO] * 2 * math.atan2(math.sqrt(near), math.sqrt(far))
        return int(arc + 1 if d.kind == GEOM else np.rint(arc * d.factor))
    if d.kind == XRAY1 or d.kind == XRAY2:
        x = min(x, abs(x - 360))
    return int(np.rint(span(d.kind, x, y, z) * d.factor))


@helper
def to_box(d: Distances, u: int, low: Array, high: Array, box: int) -> float:
    """The unscaled distance, in any dimension, from u to the box with these two corners."""
    p, total, run = d.points, 0.0, 0.0
    for axis in range(p.shape[1]):
        gap = max(0.0, low[box, axis] - p[u, axis], p[u, axis] - high[box, axis])
        if d.kind == CHEBYSHEV:
            total = max(total, gap)
        else:
            run += gap if d.kind == MANHATTAN else gap * gap
            if axis % _RUN == _RUN - 1:
                total, run = total + run, 0.0
    return math.sqrt(total + run) if d.kind == EUCLIDEAN else total + run


@helper
def span(kind: int, x: float, y: float, z: float) -> float:
    """The unscaled distance between points that lie x, y and z apart along the three axes.

    None of those may be negative. The distance never falls as they grow.
    """
    if kind == SUM:
        return np.floor(x + y + z + 0.5)
    if kind == MAXIMUM:
        return np.floor(max(x, y, z) + 0.5)
    if kind == XRAY1:
        return np.floor(100 * max(x, y, z) + 0.5)
    if kind == XRAY2:
        return np.floor(100 * max(x / 1.25, y / 1.5, z / 1.15) + 0.5)
    square = x * x + y * y + z * z
    if kind == ATT:
        return np.ceil(math.sqrt(square / 10))
    if kind == CEILING:
        return np.ceil(math.sqrt(square))
    return math.sqrt(square) if kind == UNROUNDED else np.floor(math.sqrt(square) + 0.5)


@kernel
def weights_of(d: Distances, edges: IntTable) -> Array:
    """The weight of each of the (m, 2) edges."""
    weights = np.empty(len(edges), np.int64)
    for e in range(len(edges)):
        weights[e] = distance(d, edges[e, 0], edges[e, 1])
    return weights


@kernel
def tabulate(d: Distances) -> Array:
    """All weights as a matrix."""
    matrix = np.zeros((d.n, d.n), np.int64)
    for u in range(d.n):
        for v in range(u):
            matrix[u, v] = matrix[v, u] = distance(d, u, v)
    return matrix
