"""Helpers that build graphs and labels for the readers, and take graphs apart for the writers."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hcp.cities import MAX_EDGES, Cities
from hcp.errors import InputError
from hcp.formats.ledger import listed
from hcp.formats.source import Reading, Source, log, shown
from hcp.graph import Graph, Vertices
from lpdp.base.arrays import Array

_EDGE_BYTES = 24  # two ends and a weight
_LARGEST_MATRIX = 20_000  # vertices of a sparse graph; its matrix takes gigabytes of text


def mirrored(edges: Array, weights: Array | None, n: int) -> bool:
    """Whether each arc has a reverse of the same weight, as often as it occurs itself."""
    u, v = edges.T
    up, down = u < v, u > v
    if np.count_nonzero(up) != np.count_nonzero(down):
        return False
    ups, downs = u[up] * n + v[up], v[down] * n + u[down]
    if weights is not None and len(ups):
        low, span = weights.min(), int(weights.max()) - int(weights.min()) + 1
        if weights.dtype.kind == "f" or span * n * n >= 1 << 63:
            a, b = np.lexsort((weights[up], ups)), np.lexsort((weights[down], downs))
            return bool((ups[a] == downs[b]).all() and (weights[up][a] == weights[down][b]).all())
        for keys, side in ((ups, up), (downs, down)):
            keys *= span
            keys += weights[side] - low
    ups.sort()
    downs.sort()
    return bool((ups == downs).all())


def fold(graph: Graph) -> Graph:
    """If every arc has its reverse, merge each such pair into an edge. Else change nothing."""
    if not mirrored(graph.edges, graph.weights, graph.n):
        return graph
    kept = graph.edges[:, 0] <= graph.edges[:, 1]
    weights = None if graph.weights is None else graph.weights[kept]
    return replace(graph, edges=graph.edges[kept], weights=weights, directed=False)


def from_edges(reading: Reading, **parts: Any) -> Graph:
    """A graph from pairs that are edges, unless the user says that they are arcs."""
    graph = Graph(directed=reading.directed, **parts)
    return graph if reading.directed or reading.multigraph else fold(graph)


def from_arcs(reading: Reading, **parts: Any) -> Graph:
    """A graph from pairs that are arcs. It is undirected if all of them are mirrored."""
    graph = Graph(directed=True, **parts)
    return graph if reading.directed else fold(graph)


def from_mixed(
    reading: Reading,
    edges: Array,
    weights: Array | None,
    one_way: Array,
    directed: bool,
    **parts: Any,
) -> Graph:
    """A graph from pairs that say whether they are arcs. Beside arcs, an edge is two of them.

    `directed` decides for a graph without any pair.
    """
    if reading.undirected or not (one_way.any() if len(edges) else directed):
        graph = Graph(edges=edges, weights=weights, **parts)
        return graph if reading.multigraph else fold(graph)
    back = ~one_way & (edges[:, 0] != edges[:, 1])
    edges = np.concatenate((edges, edges[back, ::-1]))
    weights = None if weights is None else np.append(weights, weights[back])
    return Graph(edges=edges, weights=weights, directed=True, **parts)


def from_matrix(
    matrix: Array, labels: Sequence[Hashable], name: str, reading: Reading, distances: bool
) -> Graph | Cities:
    """The graph or cities of a matrix. Infinity is no edge, nor is 0 unless `distances` is set."""
    present = matrix != np.inf
    if distances:
        np.fill_diagonal(present, True)
        if present.all():
            return Cities(
                labels=labels,
                name=name,
                metric="EXPLICIT",
                matrix=matrix,
                directed=reading.directed,
            )
        np.fill_diagonal(present, False)
    else:
        present &= matrix != 0
    edges = np.argwhere(present)
    return from_arcs(reading, labels=labels, name=name, edges=edges, weights=matrix[present])


def adjust(graph: Graph | Cities, reading: Reading) -> Graph | Cities:
    """Close the input's ledger, and apply the options that hold whatever the format."""
    if reading.roles and not reading.ledger.is_table:
        cause = "--column applies to tables, and this was not read as one; --format csv does that"
        raise InputError(cause, graph.name)
    _close_ledger(graph, reading)
    if isinstance(graph, Cities):
        if reading.metric and graph.metric != reading.metric.upper():
            graph = replace(graph, metric=reading.metric.upper(), matrix=None, directed=False)
        other_problem = reading.for_graph
        if not (other_problem or reading.weight is None or (reading.undirected and graph.directed)):
            return graph
        if reading.unweighted:
            log.warning("%s: every two cities are joined, so any order of them will do", graph.name)
        if graph.m <= (reading.max_edges or MAX_EDGES):  # more are refused as input
            reading.reserve(_EDGE_BYTES * graph.m, f"joining every two cities of {graph.name}")
        graph = graph.to_graph(reading.max_edges or MAX_EDGES, limits=reading.limits)
    elif reading.metric:
        raise InputError("--metric applies to cities with coordinates, not to graphs", graph.name)
    weights = graph.weights
    if weights is not None and (reading.weight is None or (weights == 1).all()):
        graph = replace(graph, weights=None)
    if reading.undirected and graph.directed:
        graph = replace(graph, directed=False)
        graph = graph if reading.multigraph else fold(graph)
    elif reading.directed and not graph.directed:
        if len(graph.fixed_edges):
            raise InputError("fixed edges have no direction to keep", graph.name)
        graph = both_ways(graph)
    return graph


def _close_ledger(graph: Vertices, reading: Reading) -> None:
    """Refuse a graph that lacks the vertex data wanted, and warn of all that it leaves unused."""
    ledger, data = reading.ledger, graph.vertex_data or {}
    for name in reading.wanted:
        if name not in data:
            known = listed([*{**ledger.offered, **data}])
            there = f"they have {known}" if known else "--vertex-data FILE gives them some"
            cause = f"the vertices have no column or attribute {shown(name)}; {there}"
            raise InputError(cause, graph.name)
    if warning := ledger.close(weighted=reading.weight is not None and not reading.unweighted):
        log.warning("%s: %s", ledger.file or graph.name, warning)


def both_ways(graph: Graph) -> Graph:
    """The directed graph with two arcs for each undirected edge, and one for a loop."""
    if graph.directed:
        return graph
    proper = graph.edges[:, 0] != graph.edges[:, 1]
    edges = np.concatenate((graph.edges, graph.edges[proper, ::-1]))
    weights = None if graph.weights is None else np.append(graph.weights, graph.weights[proper])
    return replace(graph, edges=edges, weights=weights, directed=True)


def neighbour_lists(graph: Graph) -> list[Array]:
    """For each vertex, in rising order, the second ends of the edges whose first end it is."""
    tails, heads = graph.edges[np.lexsort(graph.edges.T[::-1])].T
    return np.split(heads, np.searchsorted(tails, np.arange(1, graph.n)))[: graph.n]


def label_order(graph: Vertices, first: int) -> Array | None:
    """The positions by rising label, if the labels are the numbers from `first` on, shuffled."""
    if isinstance(graph.labels, range) and graph.labels.step == 1:
        return None
    texts, numbers = list(map(str, graph.labels)), list(map(str, range(first, first + graph.n)))
    if texts == numbers or {*texts} != {*numbers}:
        return None
    return np.argsort(list(map(int, texts)))


def as_labels(names: Sequence[str], source: Source | None = None) -> Sequence[Hashable]:
    """Names as integers if all are written as plain integers, and as a range if they count up.

    >>> as_labels(["1", "2"]), as_labels(["5", "-2"]), as_labels(["5", "007"])
    (range(1, 3), [5, -2], ['5', '007'])
    """
    if source is not None and source.guessed_encoding:
        for odd in [name for name in names if not name.isascii()][:1]:
            source.warn(f"this is not UTF-8; if {shown(odd)} looks wrong, give --encoding")
    try:
        numbers = [int(name[:19]) for name in names]
    except ValueError:
        return list(names)
    if list(map(str, numbers)) != list(names) or any(abs(x) >= 1 << 62 for x in numbers):
        return list(names)
    counting = range(numbers[0], numbers[0] + len(numbers)) if numbers else range(0)
    return counting if numbers == list(counting) else numbers


def as_tuples(value: object, depth: int = 20) -> object:
    """A label with its tuples restored, which JSON has turned into lists."""
    return tuple(as_tuples(v, depth - 1) for v in value) if depth and type(value) is list else value


def label_texts(graph: Vertices) -> list[str]:
    """The labels as text that reads back, one for each vertex."""
    texts = [str(label) for label in graph.labels]
    if len({" ".join(text.split()) for text in texts} - {""}) < graph.n:
        raise InputError("some labels are blank, or alike as text", graph.name)
    return texts


def matrix_rows(graph: Graph, missing: str, unit: str) -> Iterator[list[str]]:
    """The rows of a graph's matrix, one at a time. The diagonal is 0 where there is no loop."""
    if graph.n > _LARGEST_MATRIX:
        cause = f"a matrix for {graph.n:,} vertices is too large; choose a sparse format"
        raise InputError(cause, graph.name)
    arcs = both_ways(graph)
    order = np.argsort(arcs.edges[:, 0], kind="stable")
    starts = np.searchsorted(arcs.edges[order, 0], np.arange(graph.n + 1))
    for u in range(graph.n):
        row, own = [missing] * graph.n, order[starts[u] : starts[u + 1]]
        row[u] = "0"
        entries = [unit] * len(own) if arcs.weights is None else arcs.weights[own].tolist()
        for v, entry in zip(arcs.edges[own, 1].tolist(), entries, strict=True):
            row[v] = str(entry)
        yield row
