"""Concorde's inputs: the sparse edge file of `concorde -N 10`, and a graph as a 0/1 matrix.

The matrix is the master thesis's encoding: the graph is Hamiltonian exactly if a tour costs 0.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from hcp.formats import tsplib
from hcp.formats.building import from_edges, matrix_rows
from hcp.formats.numbers import Region, row_lines
from hcp.formats.source import Source
from hcp.graph import Graph

_HEADER = re.compile(rb"(\d{1,99})\s+(\d{1,99})")


def _numeric_lines(source: Source) -> Iterator[tuple[int, bytes]]:
    return (line for line in source.lines() if line[1][:1].isdigit())


def recognises_edges(source: Source) -> bool:
    """Whether two counts stand above weighted edges. Plain lists of edges are called .edg too."""
    first, *second = [text for _, text in islice(_numeric_lines(source), 2)] or [b""]
    return bool(_HEADER.fullmatch(first)) and all(len(text.split()) == 3 for text in second)


def read_edges(source: Source) -> Iterator[Graph]:
    offset, text = next(_numeric_lines(source), (0, b""))
    match = _HEADER.fullmatch(text)
    if not match:
        cause = "expected a header like 'VERTICES EDGES'; --format names another format"
        raise source.fault_at(cause, offset)
    n = source.vertex_count(int(match[1]), offset)
    region = Region(source, source.end_of_line(offset) + 1, len(source.data))
    pairs, weights = region.rows(2, (3,))
    region.expect(len(pairs), int(match[2]), "edges", 3)
    edges = region.positions(pairs, 0, n, 3)
    yield from_edges(
        source.reading, labels=range(n), name=source.name, edges=edges, weights=weights[:, 0]
    )


def write_edges(graph: Graph) -> Iterator[str]:
    yield f"{graph.n} {graph.m}\n"
    yield from row_lines(*graph.edges.T, graph.edge_weights())


def read_matrix(source: Source) -> Iterator[Graph]:
    return map(tsplib.zero_one_graph, tsplib.read(source, encoded=False))


def write_matrix(graph: Graph) -> Iterator[str]:
    yield from tsplib.header(
        graph,
        "TSP",
        COMMENT=tsplib.ZERO_ONE,
        EDGE_WEIGHT_TYPE="EXPLICIT",
        EDGE_WEIGHT_FORMAT="FULL_MATRIX",
    )
    yield "EDGE_WEIGHT_SECTION\n"
    yield from (" ".join(row) + "\n" for row in matrix_rows(graph, "1", "0"))
    yield "EOF\n"
