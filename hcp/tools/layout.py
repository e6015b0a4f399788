"""Where to draw each vertex.

Without coordinates: Brandes and Pich's pivot scaling of shortest-path distances, which takes
linear time, refined on small graphs by Gansner, Koren and North's stress majorisation.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from hcp.cities import Cities
from hcp.graph import Graph
from lpdp.base.arrays import Array

_LATITUDE_FIRST = ("GEO", "GEOM", "HAVERSINE")
_PIVOTS = 30
_MOST_REFINED = 1000  # vertices; each round of refining takes quadratic time
_REFINING_WORK = 5e7  # pairs, over all rounds: about a second
_MOST_ROUNDS = 500


def places(graph: Graph | Cities) -> Array:
    """Return an (n, 2) array of points: the graph's coordinates, or else a computed layout."""
    if graph.coordinates is not None:
        geographical = isinstance(graph, Cities) and graph.metric in _LATITUDE_FIRST
        return graph.coordinates[:, ::-1] if geographical else graph.coordinates[:, :2]
    if isinstance(graph, Cities):
        assert graph.matrix is not None
        lengths = np.minimum(graph.matrix, graph.matrix.T).astype(float)
        lengths -= lengths.min(initial=0)
        lengths /= lengths.max(initial=0) or 1
        return _embed(lengths + 0.02 if graph.n <= _MOST_REFINED else lengths[:_PIVOTS])
    matrix = sparse_matrix(graph.n, graph.edges)
    points = np.zeros((graph.n, 2))
    if graph.n:
        component = connected_components(matrix, directed=False)[1]
        order = np.argsort(component, kind="stable")
        parts = np.split(order, np.flatnonzero(np.diff(component[order])) + 1)
        for part in parts:
            if len(part) > 1:
                points[part] = _embed(_hops(matrix[part][:, part]))
        _shelve(points, sorted(parts, key=len, reverse=True))
    return points


def sparse_matrix(n: int, edges: Array) -> Array:
    """The adjacency matrix, with the 32-bit indices that `csgraph` needs before scipy 1.15."""
    return csr_array((np.ones(len(edges)), tuple(edges.T.astype(np.int32))), (n, n))


def _hops(matrix: Array) -> Array:
    """Distances from every vertex, or in a large graph from pivots that lie far apart."""
    if matrix.shape[0] <= _MOST_REFINED:
        return dijkstra(matrix, directed=False, unweighted=True)
    rows, nearest = [], np.full(matrix.shape[0], np.inf)
    for _ in range(_PIVOTS):
        rows.append(dijkstra(matrix, directed=False, unweighted=True, indices=nearest.argmax()))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(rows)


def _embed(lengths: Array) -> Array:
    """Place points about as far apart as `lengths` says, whose rows are vertices or pivots."""
    n = lengths.shape[1]
    if n < 3:
        return np.eye(n, 2)
    squares = lengths[:: max(1, len(lengths) // 100)] ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    _, strengths, axes = np.linalg.svd(centred, full_matrices=False)
    points = axes[:2].T * np.sqrt(strengths[:2])
    points *= lengths.max() / (np.ptp(points) or 1)
    if len(lengths) < n:
        return points
    points += np.random.default_rng(0).normal(0, 0.01 * lengths.max(), points.shape)
    pull = 1 / (lengths + np.eye(n)) ** 2
    np.fill_diagonal(pull, 0)
    inverse = np.linalg.inv(np.diag(pull.sum(axis=1)) - pull + pull.mean())
    pull *= lengths
    for _ in range(min(_MOST_ROUNDS, int(_REFINING_WORK / n**2))):
        x, y = (axis[:, None] - axis for axis in points.T)
        push = pull / np.sqrt(x * x + y * y + 1e-12)
        points = inverse @ (push.sum(axis=1)[:, None] * points - push @ points)
    return points


def _shelve(points: Array, parts: list[Array]) -> None:
    """Move the components, largest first, onto shelves that fill about a square."""
    sizes = np.array([np.ptp(points[part], axis=0) + 1 for part in parts])
    room = max(sizes[:, 0].max(), np.sqrt(sizes.prod(axis=1).sum()))
    x = y = shelf = 0.0
    for part, (width, height) in zip(parts, sizes, strict=True):
        if x + width > room:
            x, y, shelf = 0.0, y - shelf, 0.0
        points[part] += (x - points[part, 0].min(), y - points[part, 1].max())
        x, shelf = x + width, max(shelf, height)
