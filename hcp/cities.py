"""A complete graph given by coordinates or by a matrix: the input of a tour problem.

The metrics and their rounding are those of Reinelt's TSPLIB 95 specification, but for
Concorde's GEOM and the unrounded EUCLIDEAN, MANHATTAN, CHEBYSHEV and HAVERSINE.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hcp.errors import InputError
from hcp.graph import Graph, Vertices, check_room
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits

#: The most edges that cities are expanded to: 10,000 cities, or 1.2 GB.
MAX_EDGES = 50_000_000

_BLOCK = 1 << 19  # differences of coordinates that are held at once, between looks at the limits
_LARGEST = 1e15  # coordinate; rounded distances stay exact in a double, and within 64 bits
_GEO_PI, _GEO_RADIUS = 3.141592, 6378.388  # as the specification has them
_MEAN_RADIUS = 6371.0088  # of the Earth, in kilometres (IUGG)
_ANY_DIMENSION = range(2, sys.maxsize)


def _nearest(lengths: Array) -> Array:
    return (lengths + 0.5).astype(np.int64)


def _squared(a: Array, b: Array) -> Array:
    return ((a - b) ** 2).sum(axis=-1)


def _euclidean(a: Array, b: Array) -> Array:
    return np.sqrt(_squared(a, b))


def _from_minutes(angles: Array) -> Array:
    """Degrees, from angles that are written as degrees.minutes."""
    return np.trunc(angles) + 5.0 * (angles - np.trunc(angles)) / 3.0


def _geographical(a: Array, b: Array) -> Array:
    """Whole kilometres between latitudes and longitudes written as degrees.minutes."""
    a, b = (_GEO_PI * _from_minutes(x) / 180.0 for x in (a, b))
    q1 = np.cos(a[..., 1] - b[..., 1])
    q2, q3 = np.cos(a[..., 0] - b[..., 0]), np.cos(a[..., 0] + b[..., 0])
    cosine = np.clip(0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3), -1.0, 1.0)
    return (_GEO_RADIUS * np.arccos(cosine) + 1.0).astype(np.int64)


def _angle(a: Array, b: Array) -> Array:
    """The angle at the centre of a sphere between points at these latitudes and longitudes."""
    north, east = np.moveaxis(np.radians(a - b) / 2, -1, 0)
    middle = np.radians(a[..., 0] + b[..., 0]) / 2
    near = np.hypot(np.sin(north) * np.cos(east), np.cos(middle) * np.sin(east))
    far = np.hypot(np.cos(north) * np.cos(east), np.sin(middle) * np.sin(east))
    return 2 * np.arctan2(near, far)


def _crystal(a: Array, b: Array, speeds: tuple[float, float, float]) -> Array:
    """The time that the slowest of a diffractometer's three motors takes."""
    turns = np.abs(a - b)
    turns[..., 0] = np.minimum(turns[..., 0], np.abs(turns[..., 0] - 360.0))
    return _nearest(100.0 * (turns / speeds).max(axis=-1))


#: Each metric's numbers of coordinates, and its distances.
METRICS: dict[str, tuple[Sequence[int], Callable[[Array, Array], Array]]] = {
    "EUCLIDEAN": (_ANY_DIMENSION, _euclidean),
    "MANHATTAN": (_ANY_DIMENSION, lambda a, b: np.abs(a - b).sum(axis=-1)),
    "CHEBYSHEV": (_ANY_DIMENSION, lambda a, b: np.abs(a - b).max(axis=-1)),
    "EUC_2D": ((2,), lambda a, b: _nearest(_euclidean(a, b))),
    "EUC_3D": ((3,), lambda a, b: _nearest(_euclidean(a, b))),
    "CEIL_2D": ((2,), lambda a, b: np.ceil(_euclidean(a, b)).astype(np.int64)),
    "MAN_2D": ((2,), lambda a, b: _nearest(np.abs(a - b).sum(axis=-1))),
    "MAN_3D": ((3,), lambda a, b: _nearest(np.abs(a - b).sum(axis=-1))),
    "MAX_2D": ((2,), lambda a, b: _nearest(np.abs(a - b).max(axis=-1))),
    "MAX_3D": ((3,), lambda a, b: _nearest(np.abs(a - b).max(axis=-1))),
    "ATT": ((2,), lambda a, b: np.ceil(np.sqrt(_squared(a, b) / 10.0)).astype(np.int64)),
    "GEO": ((2,), _geographical),
    "GEOM": ((2,), lambda a, b: (1000 * _GEO_RADIUS * _angle(a, b) + 1.0).astype(np.int64)),
    "HAVERSINE": ((2,), lambda a, b: _MEAN_RADIUS * _angle(a, b)),
    "XRAY1": ((3,), lambda a, b: _crystal(a, b, (1.0, 1.0, 1.0))),
    "XRAY2": ((3,), lambda a, b: _crystal(a, b, (1.25, 1.5, 1.15))),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Cities(Vertices):
    """A complete graph, whose weights are the distances between points or come from a matrix.

    All arguments are keywords, and each becomes an attribute. Cities cannot be changed.

    Attributes
    ----------
    labels : sequence
        The name of each city. Questions and results use labels; arrays use positions in this.
    metric : str
        "EUCLIDEAN", "MANHATTAN" and "CHEBYSHEV" give unrounded distances in any dimension, and
        "HAVERSINE" gives kilometres between latitudes and longitudes. An EDGE_WEIGHT_TYPE of
        TSPLIB, such as "EUC_2D", rounds as TSPLIB does. "EXPLICIT" takes the `matrix`.
    coordinates : array of shape (n, 2 or more), optional
        The point of each city. Under "EXPLICIT" they are not needed, and serve only pictures.
    matrix : array of shape (n, n), optional
        The distance from the city of each row to that of each column. The diagonal is ignored.
    name : str, default "graph"
        Results and messages call the input by this name.
    directed : bool, default False
        Whether the two ways between two cities count apart. An asymmetric matrix sets this.
    fixed_edges : array of shape (k, 2), optional
        Every answer must use these edges, which are given as pairs of positions.
    vertex_data : mapping, optional
        The vertices' attributes by name. Each has a value for every vertex, or None for a gap.
    degrees : array of shape (n, 2), optional
        The latitude and longitude of each vertex, if `coordinates` hold something else.
    n, m : int
        The numbers of cities and of edges. They are worked out, not given.

    Examples
    --------
    >>> import hcp, numpy as np
    >>> cities = hcp.Cities(labels="abc", metric="EUC_2D", coordinates=[(0, 0), (3, 4), (1, 1)])
    >>> cities.between(np.array([0, 0]), np.array([1, 2]))
    array([5, 1])
    """

    metric: str
    matrix: Array | None = None  # (n, n) int64 or float64; the diagonal means nothing

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.coordinates is not None and not (abs(self.coordinates) <= _LARGEST).all():
            raise InputError(f"a coordinate is NaN or beyond {_LARGEST:g}", self.name)
        if self.metric == "EXPLICIT":
            matrix = self._checked_matrix()
            object.__setattr__(self, "matrix", matrix)
            object.__setattr__(self, "directed", self.directed or bool((matrix != matrix.T).any()))
        elif self.metric not in METRICS:
            known = ", ".join(METRICS)
            raise InputError(f"unknown metric {self.metric}; choose from {known}", self.name)
        elif self.coordinates is None or self.coordinates.shape[1] not in METRICS[self.metric][0]:
            sizes = METRICS[self.metric][0]
            wanted = f"{sizes[0]} or more" if len(sizes) > 1 else sizes[0]
            raise InputError(f"{self.metric} needs {wanted} coordinates for each city", self.name)
        elif self.metric == "HAVERSINE" and (abs(self.coordinates) > (90, 360)).any():
            raise InputError("HAVERSINE needs latitude, then longitude, in degrees", self.name)

    def _checked_matrix(self) -> Array:
        given = np.asarray(self.matrix)
        if given.shape != (self.n, self.n) or given.dtype.kind not in "biuf":
            raise InputError(f"the distances must be {self.n} × {self.n} numbers", self.name)
        matrix = np.array(given, np.float64 if given.dtype.kind == "f" else np.int64, order="C")
        np.fill_diagonal(matrix, 0)
        if not np.isfinite(matrix).all() or (given.dtype.kind == "u" and (matrix < 0).any()):
            raise InputError("a distance is NaN, infinite or beyond 64 bits", self.name)
        return matrix

    def in_degrees(self, vertices: Array) -> Array | None:
        """The latitudes and longitudes of these cities, if the input or the metric tells them."""
        if self.coordinates is None or self.metric not in ("HAVERSINE", "GEOM", "GEO"):
            return super().in_degrees(vertices)
        points = self.coordinates[vertices]
        return _from_minutes(points) if self.metric == "GEO" else points

    def between(self, tails: Array, heads: Array) -> Array:
        """The distances from positions `tails` to positions `heads`, which broadcast."""
        if self.metric == "EXPLICIT":
            assert self.matrix is not None
            return self.matrix[tails, heads]
        assert self.coordinates is not None
        points, measure = self.coordinates, METRICS[self.metric][1]
        tails, heads = np.broadcast_arrays(tails, heads)
        us, vs, step = tails.ravel(), heads.ravel(), _BLOCK // points.shape[1] + 1
        lengths = [
            measure(points.take(us[at : at + step], 0), points.take(vs[at : at + step], 0))
            for at in range(0, max(len(us), 1), step)
        ]
        return np.where(tails == heads, 0, np.concatenate(lengths).reshape(tails.shape))

    @property
    def m(self) -> int:
        return self.n * (self.n - 1) // (1 if self.directed else 2)

    def to_graph(self, max_edges: int = MAX_EDGES, *, limits: Limits | None = None) -> Graph:
        """List every edge of the complete graph. More than `max_edges` raise `InputError`."""
        if limits is not None:
            check_room(self.m, limits)
        if self.m > max_edges:
            raise InputError(
                f"joining every two of {self.n:,} cities takes {self.m:,} edges, "
                f"over the limit of {max_edges:,}; --max-edges raises it",
                self.name,
            )
        edges, weights, every = [], [], np.arange(self.n)
        axes = 2 if self.coordinates is None else self.coordinates.shape[1]
        for tails in np.array_split(every[:, None], min(self.n, self.n**2 * axes // _BLOCK) + 1):
            if limits is not None:
                limits.check()
            rows, heads = np.nonzero(tails != every if self.directed else tails < every)
            edges.append(np.column_stack((tails[rows, 0], heads)))
            weights.append(self.between(*edges[-1].T))
        return Graph(
            labels=self.labels,
            name=self.name,
            directed=self.directed,
            coordinates=self.coordinates,
            fixed_edges=self.fixed_edges,
            vertex_data=self.vertex_data,
            degrees=self.in_degrees(every),
            edges=np.concatenate(edges),
            weights=np.concatenate(weights),
        )
