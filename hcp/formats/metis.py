"""METIS graphs: a header, then the neighbours of each vertex on a line of its own."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from hcp.errors import InputError
from hcp.formats.building import both_ways, fold
from hcp.formats.numbers import Region
from hcp.formats.source import Source
from hcp.graph import Graph
from lpdp.base.arrays import Array

_LONG = 1000  # lines
_HEADER = re.compile(rb"(\d{1,99})\s+(\d{1,99})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?")


def _header(source: Source) -> tuple[int, re.Match[bytes] | None]:
    """The first line that starts with a digit; comments and titles come before it."""
    offset, text = next((line for line in source.lines() if line[1][:1].isdigit()), (0, b""))
    return offset, _HEADER.fullmatch(text)


def recognises(source: Source) -> bool:
    """Whether a file passes the checks of a METIS graph. The format has no signature."""
    offset, match = _header(source)
    if not match or not 0 < int(match[1]) <= source.data.count(b"\n", offset):
        return False
    widths = [len(text.split()) for _, text in islice(source.lines(offset), _LONG)]
    if widths == widths[:1] * _LONG and match[1] != match[2]:
        return False  # a long edge list is not worth parsing twice
    try:
        next(read(source))
    except InputError:
        return False
    return True


def read(source: Source) -> Iterator[Graph]:
    offset, match = _header(source)
    if not match:
        cause = "expected a METIS header like 'VERTICES EDGES'; --format names another format"
        raise source.fault_at(cause, offset)
    n, m = source.vertex_count(int(match[1]), offset), int(match[2])
    sized, vertex_weighted, weighted = (digit == "1" for digit in f"{int(match[3] or 0):03}")
    skipped, stride = sized + vertex_weighted * int(match[4] or 1), 1 + weighted
    region = Region(source, source.end_of_line(offset) + 1, len(source.data))
    values, counts = region.numbers(), _vertex_lines(region, n)
    starts = np.cumsum(counts) - counts
    for vertex in np.flatnonzero((counts < skipped) | ((counts - skipped) % stride != 0))[:1]:
        raise region.fault(f"vertex {vertex + 1} lacks a weight", int(starts[vertex]))
    column = np.arange(len(values)) - np.repeat(starts, counts) - skipped
    is_head = (column >= 0) & (column % stride == 0)
    heads = region.positions(region.whole(np.where(is_head, values, 1)), 1, max(n, 1))[is_head]
    places, tails = np.flatnonzero(is_head), np.repeat(np.arange(n), counts)[is_head]
    if len(heads) != 2 * m or (tails == heads).any():
        for at in np.flatnonzero(tails == heads)[:1]:
            raise region.fault(f"vertex {tails[at] + 1} lists itself", int(places[at]))
        cause = f"the header promises {m} edges but there are {len(heads) / 2:g}"
        raise source.fault_at(cause, offset)
    edges, weights = np.column_stack((tails, heads)), values[places + 1] if weighted else None
    labels = range(1, n + 1)
    graph = fold(
        Graph(labels=labels, name=source.name, directed=True, edges=edges, weights=weights)
    )
    if graph.directed:
        for at in np.flatnonzero(~np.isin(heads * n + tails, tails * n + heads))[:1]:
            cause = f"vertex {tails[at] + 1} lists {heads[at] + 1}, which does not list it"
            raise region.fault(cause, int(places[at]))
        raise source.fault_at("the two listings of an edge differ in weight or number", offset)
    several = skipped - sized > 1
    names = ["size"] * sized + [
        f"weight{k + 1}" if several else "weight" for k in range(skipped - sized)
    ]
    data = source.ledger.vertex_data(
        source.reading.wanted, names, lambda name: values[starts + names.index(name)].tolist()
    )
    yield graph if data is None else replace(graph, vertex_data=data)


def _vertex_lines(region: Region, n: int) -> Array:
    """The count of numbers for each vertex. A blank line is a vertex if one would be missing."""
    counts = region.counts()
    if np.count_nonzero(counts) >= n:
        region.expect(int(np.count_nonzero(counts)), n, "vertices", int(counts.max(initial=0)))
        return counts[counts > 0]
    lines = region.source.data[region.start :].split(b"\n")
    counts = np.append(counts, 0)[: len(lines)]
    counts = counts[[not line.lstrip().startswith((b"%", b"#")) for line in lines]]
    if len(counts) < n or counts[n:].any():
        found = len(np.trim_zeros(counts, "b"))
        region.expect(found, n, "vertices", int(counts.max(initial=0)))
    return counts[:n]


def write(graph: Graph) -> Iterator[str]:
    yield f"{graph.n} {graph.m}{'' if graph.weights is None else ' 1'}\n"
    arcs = both_ways(graph)
    order = np.lexsort(arcs.edges.T[::-1])
    entries = arcs.edges[order, 1:] + 1
    if arcs.weights is not None:
        entries = np.column_stack((entries, arcs.weights[order]))
    starts = np.searchsorted(arcs.edges[order, 0], np.arange(graph.n + 1)).tolist()
    for u in range(graph.n):
        yield " ".join(map(str, entries[starts[u] : starts[u + 1]].ravel().tolist())) + "\n"
