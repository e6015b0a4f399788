"""The instances of Fieger's master thesis on LPDP (sections 6.5 and 6.8).

In each, the first and the last vertex are the thesis's source and target.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from hcp.errors import InputError
from hcp.graph import Graph
from hcp.tools.generators.parts import board, numbered

#: A maze with 40% obstacles joins its corners in about one draw of 50, and at 45% hardly ever.
_MAZE_DRAWS = 3000

_SIDE = 1000.0  # of the square that the thesis draws points from


def maze(rng: Generator, size: int, obstacles: float) -> Graph:
    from scipy.ndimage import label

    cells = size * size
    blocked = math.floor(round(obstacles * cells, 6))
    for _ in range(_MAZE_DRAWS if cells - blocked >= 2 * size - 1 else 0):
        free = np.ones((size, size), bool)
        free.flat[1 + rng.choice(cells - 2, blocked, replace=False, shuffle=False)] = False
        regions, _ = label(free)
        if regions[0, 0] == regions[-1, -1]:
            return board(free, [(0, 1), (1, 0)])
    raise InputError(
        f"no maze of size {size} with obstacles={obstacles} was found that joins its corners; "
        "above 0.4 they become very rare"
    )


def delaunay(rng: Generator, n: int) -> Graph:
    from scipy.spatial import Delaunay

    points = rng.uniform(0, _SIDE, (n, 2))
    triangles = Delaunay(points).simplices
    return numbered(n, triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), coordinates=points)


def clique(rng: Generator, n: int, max_weight: int) -> Graph:
    edges = np.column_stack(np.triu_indices(n, 1))
    return numbered(n, edges, weights=rng.integers(max_weight + 1, size=len(edges)))


def ball(rng: Generator, network: Any, n: int) -> Graph:
    """Cut out the n vertices that a breadth-first search from a random origin meets first.

    The origin becomes the first vertex, and a random one of the others the last.
    """
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    from hcp.formats import load
    from hcp.tools.layout import sparse_matrix

    loaded = load(network, undirected=True)
    whole = replace(loaded if isinstance(loaded, Graph) else loaded.to_graph(), directed=False)
    matrix = sparse_matrix(whole.n, whole.edges)
    _, component = connected_components(matrix, directed=False)
    origins = np.flatnonzero(np.bincount(component)[component] >= n)
    if len(origins) == 0:
        raise InputError(f"the network has no connected part of {n} vertices", whole.name)
    kept = breadth_first_order(matrix, rng.choice(origins), False, False)[:n]
    target = rng.integers(min(1, n - 1), n)
    kept[[target, -1]] = kept[[-1, target]]
    number = np.full(whole.n, -1)
    number[kept] = np.arange(n)
    edges = number[whole.edges]
    inside = (edges >= 0).all(axis=1)
    return numbered(
        n,
        edges[inside],
        weights=None if whole.weights is None else whole.weights[inside],
        coordinates=None if whole.coordinates is None else whole.coordinates[kept],
    )
