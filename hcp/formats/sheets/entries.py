"""What the entries of a square matrix mean, in a table or in an array."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from hcp.cities import Cities
from hcp.formats.building import from_matrix
from hcp.formats.numbers import whole_if_possible
from hcp.formats.source import Reading, Source
from hcp.graph import Graph
from lpdp.base.arrays import Array


def from_entries(
    matrix: Array, labels: Sequence[Hashable], source: Source, reading: Reading, distances: bool
) -> Graph | Cities:
    """The graph or cities of a square matrix, which is left as it is.

    NaN is a missing cell, and the largest float stands for infinity.
    """
    if matrix.dtype.kind == "f" and (largest := matrix == sys.float_info.max).any():
        matrix = np.where(largest, np.inf, matrix)
    source.choices["kind"] = "distances" if distances else "adjacency"
    gapped = matrix.dtype.kind == "f" and not np.isfinite(matrix).all()
    if distances and not reading.format:
        _check_diagonal(matrix, source)
    if gapped:
        matrix = _filled(matrix, source, distances)
    matrix = _check_zeros(matrix, source, reading, distances)
    graph = from_matrix(matrix, labels, source.name, reading, distances)
    if gapped and isinstance(graph, Graph) and graph.weights is not None:
        return replace(graph, weights=whole_if_possible(graph.weights))
    return graph


def is_triangle(marked: Array) -> bool:
    """Whether all cells on one side of the diagonal are marked."""
    return any(all(side[i, :i].all() for i in range(1, len(side))) for side in (marked, marked.T))


def is_cut_matrix(values: Array) -> bool:
    """Whether numbers that are not square still have a matrix's diagonal, of zeros or gaps."""
    diagonals = (values.diagonal(offset) for offset in (-1, 0, 1))
    return any(len(d) > 1 and ((d == 0) | ~np.isfinite(d)).all() for d in diagonals)


def _off_diagonal(marked: Array) -> int:
    return int(np.count_nonzero(marked) - np.count_nonzero(marked.diagonal()))


def _filled(matrix: Array, source: Source, distances: bool) -> Array:
    """An empty triangle mirrors the other. Any other empty cell is a missing edge."""
    empty = np.isnan(matrix)
    if empty.all():
        raise source.fault("every cell of the matrix is missing")
    if is_triangle(empty) and _off_diagonal(~empty):
        source.warn("one triangle is empty, and mirrors the other; inf stands for no edge")
        matrix = np.where(empty, matrix.T, matrix)
        empty = np.isnan(matrix)
    if distances and (missing := _off_diagonal(empty)):
        source.warn(f"each missing distance ({missing:,} in all) is read as no edge")
    matrix = np.where(empty, np.inf, matrix)
    np.fill_diagonal(matrix, np.where(np.isinf(matrix.diagonal()), 0, matrix.diagonal()))
    return matrix if np.isinf(matrix).any() else whole_if_possible(matrix)


def _check_diagonal(matrix: Array, source: Source) -> None:
    diagonal = matrix.diagonal()
    if len(np.unique(diagonal[np.isfinite(diagonal)])) > 1:
        source.warn(
            "the square is read as distances, and its uneven diagonal is ignored; "
            "--format coordinates reads points, and --format edges edges"
        )


def _check_zeros(matrix: Array, source: Source, reading: Reading, distances: bool) -> Array:
    """Warn of zeros that may stand for missing entries. `undirected` mirrors a triangle of them."""
    zeros, n = matrix == 0, len(matrix)
    if n > 1 and is_triangle(zeros) and _off_diagonal(~zeros):
        if reading.undirected and distances:
            return np.where(zeros, matrix.T, matrix)
        if not (reading.directed or reading.undirected):
            meaning = "each pair is 0 apart one way" if distances else "the edges are one-way"
            source.warn(f"one triangle is all zeros, so {meaning}; --undirected mirrors the other")
    elif distances and not reading.format and _off_diagonal(zeros):
        np.fill_diagonal(zeros, False)
        for u in np.flatnonzero(zeros.any(axis=1))[:100]:
            v = zeros[u].argmax()
            if np.delete(matrix[u] != matrix[v], [u, v]).any():  # they are not one place twice
                source.warn("a 0 is read as a distance; with --format adjacency it is no edge")
                break
    return matrix
