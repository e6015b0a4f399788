"""The DIMACS challenges' formats (`a` arcs, `e` edges) and PACE's, which has bare pairs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from hcp.formats.building import both_ways, from_arcs, from_edges
from hcp.formats.ledger import KEY
from hcp.formats.numbers import Region, row_lines
from hcp.formats.source import Source, shown
from hcp.graph import Graph

#: Letters that open a line without an edge: comments, and vertex weights or places.
COMMENTS = b"c#%nvdx"

_PROBLEM = re.compile(rb"(?i)p\s+(?:([a-z]\w*)\s+)?(\S+)\s+(\S+)")
_DESCRIPTOR = re.compile(rb"\n[ \t]*+([nvdxNVDX])[ \t]++(\S.*)")
_DESCRIBED = {b"v": "v (coordinates)", b"d": "d (geometry)"}
_DIRECTED = b"c directed"


class Header(NamedTuple):
    n: int
    m: int
    tag: bytes  # b"a", b"e" or nothing
    start: int  # the offset of the line after the header
    first_edge: int  # the offset of the first edge
    directed: bool  # even if every arc is mirrored


def read_header(source: Source) -> Header:
    lines, directed = source.lines(), False
    for offset, text in lines:
        if match := _PROBLEM.fullmatch(text):
            break
        directed |= text.lower() == _DIRECTED
        if re.fullmatch(rb"(?i)(p\s.*|[ae]?[\d\s]+\s\d+)", text[:100]):
            cause = f"expected a line like 'p sp VERTICES ARCS' but found {shown(text)}"
            raise source.fault_at(f"{cause}; --format names another format", offset)
    else:
        raise source.fault("there is no line like 'p sp VERTICES ARCS'", 1)
    if (match[1] or b"").lower() in (b"cnf", b"wcnf", b"min", b"max", b"asn"):
        raise source.fault_at(f"a {shown(match[1])} problem is not a plain graph", offset)
    n = source.vertex_count(source.count(match[2], "the number of vertices", offset), offset)
    m = source.count(match[3], "the number of edges", offset)
    edges = ((at, line[:1].lower()) for at, line in lines if line[:1].lower() not in COMMENTS)
    first_edge, letter = next(edges, (len(source.data), b""))
    tag = letter if letter in (b"a", b"e") else b""
    return Header(n, m, tag, source.end_of_line(offset) + 1, first_edge, directed)


def read(source: Source) -> Iterator[Graph]:
    header = read_header(source)
    region = Region(
        source, header.start, len(source.data), COMMENTS, header.tag, commas=bool(header.tag)
    )
    pairs, rest = region.rows(2, (3, 2) if header.tag == b"a" else (2, 3))
    width = 2 + rest.shape[1]
    if len(pairs) != 2 * header.m:  # the header may count once an edge that is listed both ways
        region.expect(len(pairs), header.m, "edges", width)
    edges, line = region.positions(pairs, 1, header.n, width), source.line_at(header.start - 1)
    data = vertex_weights(source, header)
    source.data = b""  # it may be large, and is done with
    reading = source.reading
    if header.directed and not reading.undirected:
        reading = replace(reading, directed=True)
    graph = (from_arcs if header.tag == b"a" else from_edges)(
        reading,
        labels=range(1, header.n + 1),
        name=source.name,
        edges=edges,
        weights=rest[:, 0] if width == 3 else None,
        vertex_data=data,
    )
    if header.m not in (graph.m, len(pairs)):
        raise source.fault(f"the header promises {header.m} edges but there are {len(pairs)}", line)
    del pairs, edges, rest
    yield graph


def vertex_weights(source: Source, header: Header) -> dict[str, list[Any]] | None:
    """The vertices' weights, if they are wanted. The ledger is told of the other descriptors."""
    data = source.data
    late = any(data.find(letter, header.first_edge) >= 0 for letter in b"nvdxNVDX")
    weights: dict[int, str] = {}
    for line in source.paced(
        _DESCRIPTOR.finditer(data, 0, len(data) if late else header.first_edge)
    ):
        letter, words = line[1].lower(), line[2].decode().split()
        if letter != b"n" and line.start() >= header.start - 1:
            source.ledger.meet(KEY, words[:1] if letter == b"x" else [_DESCRIBED[letter]])
        elif letter == b"n" and len(words) > 1 and words[0].isdecimal():
            weights[source.count(words[0], "a vertex", line.end())] = words[1]

    def values(_: str) -> Iterator[str | None]:
        for stray in [vertex for vertex in weights if not 1 <= vertex <= header.n][:1]:
            raise source.fault(f"vertex {stray} has a weight, but they run from 1 to {header.n}")
        return map(weights.get, range(1, header.n + 1))

    return source.ledger.vertex_data(source.reading.wanted, ["weight"] * bool(weights), values)


def write(graph: Graph) -> Iterator[str]:
    arcs = both_ways(graph)
    if graph.directed:
        yield _DIRECTED.decode() + "\n"
    yield f"p sp {graph.n} {arcs.m}\n"
    yield from row_lines(*(arcs.edges + 1).T, arcs.edge_weights(), prefix="a ")


def write_col(graph: Graph) -> Iterator[str]:
    yield f"p edge {graph.n} {graph.m}\n"
    weights = [] if graph.weights is None else [graph.weights]
    yield from row_lines(*(graph.edges + 1).T, *weights, prefix="e ")


def write_pace(graph: Graph) -> Iterator[str]:
    yield f"p tw {graph.n} {graph.m}\n"
    yield from row_lines(*(graph.edges + 1).T)
