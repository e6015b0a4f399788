"""Multicode and planar_code, the binary streams of plantri, minibaum and House of Graphs.

A graph is its number of vertices, then a list of neighbours for each vertex, counted from 1 and
ended by 0. planar_code lists every neighbour; multicode only the higher ones, and has no list for
the last vertex. Entries are bytes, or two bytes each if the graph opens with a zero byte.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from hcp.errors import InputError
from hcp.formats.building import mirrored, neighbour_lists
from hcp.formats.source import Source
from hcp.graph import Graph
from lpdp.base.arrays import Array

HEADER = re.compile(rb">>(multi|planar)_code(?: (le|be))?<<")
_ORDERS = {b"le": ["<u2"], b"be": [">u2"], None: ["<u2", ">u2"]}
# The group is atomic because Python 3.11.2 loses its place when a lookahead fails in another kind.
_LIST = {1: rb"[^\0]*+\0", 2: rb"(?>(?!\0\0)..)*+\0\0"}  # by the bytes of an entry
_SAMPLE = 20  # graphs that must be sound before a stream without a header is recognised

Record = tuple[int, Array, int]  # the number of vertices, the edges, and the offset of the end


class CutOff(ValueError):
    """The data ends within a graph."""


def _record(data: bytes | bytearray, start: int, entry: str, planar: bool) -> Record:
    """One graph whose entries have the numpy type `entry`. Raises ValueError with the cause."""
    size = np.dtype(entry).itemsize
    n = int.from_bytes(data[start : start + size], "big" if entry[0] == ">" else "little")
    lists = re.compile(rb"(?s)(?:%b){%d}+" % (_LIST[size], max(n - (not planar), 0)))
    found = lists.match(data, start + size)
    if not found or start + size > len(data):
        raise CutOff("its lists end early; is the file cut off?")
    entries = np.frombuffer(found[0], entry).astype(np.int64)
    arcs = np.column_stack(((entries == 0).cumsum(), entries - 1))[entries != 0]
    u, v = arcs.T
    if not n or v.max(initial=0) >= n:
        raise ValueError(f"a neighbour is beyond its {n} vertices" if n else "it has no vertices")
    if not planar:
        if (u >= v).any():
            raise ValueError("a vertex lists a neighbour that is not a higher one")
        return n, arcs, found.end()
    if not mirrored(arcs, None, n):
        raise ValueError("an edge is listed at one end alone")
    return n, np.concatenate((arcs[u < v], arcs[u == v][::2])), found.end()


def _wide_record(data: bytes | bytearray, start: int, entries: list[str], planar: bool) -> Record:
    """Read a graph of two-byte entries. Without a header, try both byte orders."""
    records, faults = [], []
    for entry in entries:
        try:
            records.append(_record(data, start, entry, planar))
        except ValueError as fault:
            faults.append(fault)
    if not records:
        raise next((fault for fault in faults if isinstance(fault, CutOff)), faults[0])
    first, last = records[0], records[-1]
    if first[0] != last[0] or not np.array_equal(first[1], last[1]):
        raise ValueError("either byte order makes a graph; a header with 'le' or 'be' must say")
    return first


def record(data: bytes | bytearray, start: int, order: bytes | None, planar: bool) -> Record:
    """The graph at `start`, under a header's byte order. Raises ValueError with the cause."""
    if data[start] == 0:
        return _wide_record(data, start + 1, _ORDERS[order], planar)
    return _record(data, start, "u1", planar)


def unmarked_record(data: bytes, start: int) -> Record | None:
    """House of Graphs gives a large graph in two-byte entries, without the zero byte in front."""
    if not data[start + 1 : start + 2].strip(b"\0") or not data.endswith(b"\0\0"):
        return None
    try:
        found = _record(data, start, "<u2", planar=False)
    except ValueError:
        return None
    return found if found[2] == len(data) else None


def _records(data: bytes, planar: bool) -> Iterator[Record]:
    start, order, first = 0, None, True
    while start < len(data):
        if header := HEADER.match(data, start):  # files that were joined have several
            if (header[1] == b"planar") != planar:
                raise ValueError(f"the header says {header[1].decode()}_code")
            start, order = header.end(), header[2]
            continue
        found = unmarked_record(data, start) if first and not planar else None
        found = found or record(data, start, order, planar)
        yield found
        start, first = found[2], False


def sound_edges(head: bytes, planar: bool) -> int | None:
    """The edges of the first few graphs of a stream, which may go on; None if one is faulty."""
    edges = 0
    try:
        for found in islice(_records(head, planar), _SAMPLE):
            edges += len(found[1])
    except CutOff:
        pass
    except ValueError:
        return None
    return edges


def _sound(data: bytes, planar: bool) -> bool:
    try:
        return sum(len(edges) for _, edges, _ in islice(_records(data, planar), _SAMPLE)) > 0
    except ValueError:
        return False


def recognises_multi(data: bytes) -> bool:
    return _sound(data, planar=False)


def recognises_planar(data: bytes) -> bool:
    return _sound(data, planar=True)


def _graphs(source: Source, planar: bool) -> Iterator[Graph]:
    def records() -> Iterator[Record]:
        done = 0
        try:
            for found in _records(source.data, planar):
                yield found
                done += 1
        except ValueError as error:
            raise source.fault(f"graph {done + 1} is not {source.format}: {error}") from None

    for name, (n, edges, _) in source.named(records()):
        yield Graph(labels=range(1, n + 1), name=name, edges=edges)


def read_multi(source: Source) -> Iterator[Graph]:
    return _graphs(source, planar=False)


def read_planar(source: Source) -> Iterator[Graph]:
    return _graphs(source, planar=True)


def write_multi(graph: Graph) -> Iterator[bytes]:
    """Write multicode without a header, as House of Graphs does, in little-endian order."""
    if not 0 < graph.n < 1 << 16:
        raise InputError("multicode holds 1 to 65,535 vertices; use sparse6", graph.name)
    lists = [np.append(others + 1, 0) for others in neighbour_lists(graph)][:-1]
    wide = graph.n > 255
    yield (
        b"\0" * wide + np.concatenate([[graph.n], *lists]).astype("<u2" if wide else "u1").tobytes()
    )
