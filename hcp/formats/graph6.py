"""McKay's graph6, sparse6 and digraph6: one graph a line, six bits a letter.

A line of incremental sparse6 starts with ";", and lists the edges that change from the line above.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from hcp.errors import InputError
from hcp.formats.building import both_ways
from hcp.formats.source import Source, shown
from hcp.graph import Graph
from lpdp.base.arrays import Array

_LINE = re.compile(rb"(?:>>[a-z]+6<<)?([:;&]?)([?-~]*)")
_BITS = np.unpackbits((np.arange(256) - 63).astype(np.uint8)[:, None], axis=1)[:, 2:].astype(bool)
_LONG = 100_000  # letters of a line whose memory matters
_LARGEST_DENSE = 50_000  # vertices; the bits of their matrix take gigabytes


def _size(code: bytes) -> tuple[int, bytes]:
    """The number of vertices that opens a code, and the rest."""
    start, end = (2, 8) if code[:2] == b"~~" else (1, 4) if code[:1] == b"~" else (0, 1)
    if len(code) < end:
        return -1, b""
    return sum((x - 63) << 6 * i for i, x in enumerate(reversed(code[start:end]))), code[end:]


def _letters(kind: bytes, n: int) -> int:
    return ((n * n if kind else n * (n - 1) // 2) + 5) // 6


def recognises(source: Source) -> bool:
    match = _LINE.fullmatch(next(source.lines())[1])
    if not match or match[1] == b";":
        return False
    n, rest = _size(match[2])
    return n >= 0 and (match[1] == b":" or len(rest) == _letters(match[1], n))


def read(source: Source) -> Iterator[Graph]:
    lines = (line for line in source.lines() if not re.fullmatch(rb">>[a-z]+6<<|#.*", line[1]))
    n, edges = -1, None  # of the undirected graph above
    for name, (offset, text) in source.named(lines):
        match = _LINE.fullmatch(text)
        kind, code = match.groups() if match else (b"", b"")
        if kind != b";":
            n, code = _size(code)
        elif edges is None:
            raise source.fault_at("incremental sparse6 needs an undirected graph above it", offset)
        if n < 0:
            raise source.fault_at(f"{shown(text)} is not graph6, sparse6 or digraph6", offset)
        source.vertex_count(n, offset)
        if kind in (b"", b"&") and len(code) != _letters(kind, n):
            cause = f"{n} vertices take {_letters(kind, n)} letters but there are {len(code)}"
            raise source.fault_at(cause, offset)
        if len(code) > _LONG:
            source.reserve(_letter_bytes(kind, code), "decoding a line")
        pairs = _DECODERS[kind](_BITS.take(np.frombuffer(code, np.uint8), axis=0).ravel(), n)
        if kind == b";" and edges is not None:
            keys = np.setxor1d(edges @ (1, n), pairs @ (1, n))
            pairs = np.column_stack((keys % max(n, 1), keys // max(n, 1)))
        edges = None if kind == b"&" else pairs
        yield Graph(labels=range(n), name=name, directed=kind == b"&", edges=pairs)


def _letter_bytes(kind: bytes, code: bytes) -> int:
    """The memory for a code's bits and, where each bit is an edge, for those that are set."""
    if kind in (b":", b";"):
        return 50 * len(code)
    return 6 * len(code) + 32 * (len(code) - code.count(b"?"))


def _triangle(bits: Array, n: int) -> Array:
    places = bits[: n * (n - 1) // 2].nonzero()[0]
    starts = np.arange(n).cumsum()  # of the columns 1, 2, ...
    columns = starts.searchsorted(places, "right")
    return np.array((places - starts[columns - 1], columns)).T


def _square(bits: Array, n: int) -> Array:
    return np.argwhere(bits[: n * n].reshape(n, n))


def _vertex_bits(n: int) -> int:
    """The bits that sparse6 gives to a vertex: those of n - 1, and so none if n is 1."""
    return max(n - 1, 0).bit_length()


def _sparse(bits: Array, n: int) -> Array:
    """Each record is a bit that advances the current vertex, and a vertex to jump to or join."""
    k = _vertex_bits(n)
    records = bits[: len(bits) - len(bits) % (k + 1)].reshape(-1, k + 1)
    steps, x = np.cumsum(records[:, 0]), records[:, 1:] @ (1 << np.arange(k)[::-1])
    jumped = np.maximum.accumulate(np.append(0, x - steps))[:-1]
    v = steps + jumped
    return np.column_stack((x, v))[(x <= v) & (v < n)]


_DECODERS = {b"": _triangle, b"&": _square, b":": _sparse, b";": _sparse}


def _line(kind: str, n: int, bits: Array) -> str:
    digits = 1 if n < 63 else 3 if n < 258048 else 6
    size = "~" * (digits // 3) + "".join(chr(63 + (n >> 6 * i) % 64) for i in range(digits))[::-1]
    sixes = np.append(bits, np.zeros(-len(bits) % 6, bool)).reshape(-1, 6)
    return kind + size + ((np.packbits(sixes, axis=1) >> 2) + 63).tobytes().decode() + "\n"


def _blank(graph: Graph, bits: int) -> Array:
    if graph.n > _LARGEST_DENSE:
        raise InputError(f"{graph.n:,} vertices are too many for a matrix; use sparse6", graph.name)
    return np.zeros(bits, bool)


def write(graph: Graph) -> Iterator[str]:
    bits, (u, v) = _blank(graph, graph.n * (graph.n - 1) // 2), graph.edges.T
    bits[v * (v - 1) // 2 + u] = True
    yield _line("", graph.n, bits)


def write_directed(graph: Graph) -> Iterator[str]:
    bits, (u, v) = _blank(graph, graph.n**2), both_ways(graph).edges.T
    bits[u * graph.n + v] = True
    yield _line("&", graph.n, bits)


def write_sparse(graph: Graph) -> Iterator[str]:
    n, k = graph.n, _vertex_bits(graph.n)
    u, v = graph.edges[np.lexsort(graph.edges.T)].T
    gaps = np.diff(v, prepend=0)
    jumps = np.flatnonzero(gaps > 1)
    records = np.insert(u + ((gaps == 1) << k), jumps, v[jumps] + (1 << k))
    bits = np.column_stack([(records >> i) % 2 == 1 for i in range(k, -1, -1)]).ravel()
    padding = np.ones(-len(bits) % 6, bool)
    if n == 1 << k and len(padding) > k and (v[-1] if len(v) else 0) == n - 2:
        padding[0] = False  # ones alone would read as a loop at the last vertex
    yield _line(":", n, np.append(bits, padding))
