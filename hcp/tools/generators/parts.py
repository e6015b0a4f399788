"""The pieces that several families are built from."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator

from hcp.graph import Graph, no_edges
from lpdp.base.arrays import Array


def numbered(n: int, *edges: Array, **fields: Any) -> Graph:
    """Make a graph on the vertices 1 to n from all these (k, 2) arrays of edges."""
    return Graph(labels=range(1, n + 1), edges=np.concatenate(edges), **fields)


def board(free: Array, moves: list[tuple[int, int]]) -> Graph:
    """Make the graph of a board's free cells, numbered row by row and joined by `moves`.

    A move goes at most two cells along each axis, and its reverse is a move too.
    """
    rows, columns = np.nonzero(free)
    number = np.full(np.add(free.shape, 4), -1)
    number[rows + 2, columns + 2] = cells = np.arange(len(rows))
    pairs = np.concatenate(
        [np.column_stack((cells, number[rows + 2 + i, columns + 2 + j])) for i, j in moves]
    )
    points = np.column_stack((columns, len(free) - 1 - rows)).astype(np.float64)
    return numbered(len(rows), pairs[pairs[:, 1] >= 0], coordinates=points)


def polar(radii: Array | float, angles: Array) -> Array:
    return np.column_stack((radii * np.cos(angles), radii * np.sin(angles)))


def ring(n: int, radius: float = 1.0) -> Array:
    """Points spaced evenly around a circle."""
    return polar(radius, np.linspace(0, 2 * np.pi, n, endpoint=False))


def edges_of(network: Any) -> Array:
    """The edges of a networkx graph on the vertices 0 to n - 1."""
    return np.array(list(network.edges), np.int64).reshape(-1, 2)


def random_tree(rng: Generator, n: int) -> Array:
    """The edges of a uniformly random tree."""
    import networkx as nx

    if n < 2:
        return no_edges()
    return edges_of(nx.from_prufer_sequence(rng.integers(n, size=n - 2).tolist()))


def random_edges(rng: Generator, n: int, p: float) -> Array:
    """The edges of G(n, p), drawn by rank: networkx takes a Python step for each."""
    pairs = n * (n - 1) // 2
    ranks = rng.choice(pairs, rng.binomial(pairs, p), replace=False, shuffle=False)
    before = np.cumsum(np.arange(-1, n - 1).clip(0))  # pairs whose higher vertex is lower
    higher = np.searchsorted(before, ranks, side="right") - 1
    return np.column_stack((ranks - before[higher], higher))
