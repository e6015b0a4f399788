"""Turns incremental sparse6 into full lines: a filter may drop the line that one builds on."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hcp.bit_graphs import UNDIRECTED, WORD, full_set
from hcp.errors import InputError
from hcp.formats import graph6
from hcp.formats.source import Reading, Source
from hcp.formats.streams.lines import (
    INCREMENT,
    LONG,
    SPARSE,
    ZERO,
    line_text,
    read_code,
    read_sparse,
    vertex_bits,
)
from lpdp.base.arrays import Bytes, Ints
from lpdp.base.intrinsics import lowest_bit
from lpdp.base.jit import helper, inlined, lean_kernel

_LONGEST = 4096  # letters; the sparse6 of a complete graph with loops on 64 vertices has 2,431
_BLOCK = 1 << 18


class Expander:
    """Takes a stream's lines in order, in blocks."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self._above = reading, bytearray()

    def expanded(self, data: bytearray) -> Iterator[bytearray]:
        """The same lines, in one block or more. A faulty one is left for its reader to report."""
        if INCREMENT not in data:
            yield self._noted(data)
            return
        at, rows = 0, np.empty((2, WORD), np.int64)
        while at < len(data):
            out = np.empty(_BLOCK, np.uint8)
            above, rest = np.frombuffer(self._above, np.uint8), np.frombuffer(data, np.uint8)[at:]
            read, written = _expand(rest, above, out, *rows)
            if read:
                yield self._noted(bytearray(out[:written]))
            else:
                read = (data.find(b"\n", at) + 1 or len(data)) - at
                yield self._noted(self._large(data[at : at + read]))
            at += read

    def _noted(self, data: bytearray) -> bytearray:
        """Remember the last graph of a block."""
        end = len(data)
        while end:
            start = data.rfind(b"\n", 0, end - 1) + 1
            text = data[start:end].strip()
            if text and not text.startswith(b"#") and not text.endswith(b"<<"):
                self._above = text
                break
            end = start
        return data

    def _large(self, line: bytearray) -> bytearray:
        if INCREMENT not in line or line.lstrip().startswith(b"#"):
            return line
        try:
            source = Source(bytes(self._above + b"\n" + line), "", self._reading)
            _, graph = graph6.read(source)
        except (InputError, ValueError):
            return line
        full = "".join(graph6.write_sparse(graph)).rstrip().encode()
        return line[: line.index(INCREMENT)] + full + line[len(line.rstrip()) :]


@inlined
def _put(out: Bytes, place: int, value: int, width: int) -> int:
    """Write bits at a place that counts six to a byte, and return the next place."""
    for shift in range(width - 1, -1, -1):
        at, bit = place // 6, place % 6
        out[at] = (out[at] if bit else ZERO) + ((value >> shift & 1) << 5 - bit)
        place += 1
    return place


@helper
def _write_sparse(rows: Ints, n: int, out: Bytes) -> int:
    """Write a code as nauty does, and return its length."""
    out[0] = SPARSE
    place = _put(out, 6, n, 6) if n < 63 else _put(out, 6, LONG - ZERO << 18 | n, 24)
    width, current = vertex_bits(n), 0
    for v in range(n):
        lower = rows[v] & full_set(v + 1)
        while lower:
            u = lowest_bit(lower)
            lower ^= 1 << u
            if v > current + 1:
                place = _put(out, place, 1 << width | v, width + 1)
            place = _put(out, place, (1 << width if v == current + 1 else 0) | u, width + 1)
            current = v
    if -place % 6 > width and n == 1 << width and current == n - 2:
        place = _put(out, place, 0, 1)  # ones alone would read as a loop at the last vertex
    return _put(out, place, -1, -place % 6) // 6


@inlined
def _copy(data: Bytes, start: int, end: int, out: Bytes, written: int) -> int:
    for i in range(end - start):
        out[written + i] = data[start + i]
    return written + end - start


@lean_kernel
def _expand(data: Bytes, above: Bytes, out: Bytes, rows: Ints, changes: Ints) -> tuple[int, int]:
    """The bytes read and written, up to a line that does not fit `out` or cannot be expanded."""
    start, end, _ = line_text(above, 0)
    kind, n = read_code(above[start:end], rows)
    at = written = 0
    while at < len(data):
        start, end, following = line_text(data, at)
        if written + following - at + _LONGEST > len(out):
            break
        if start < end and data[start] == INCREMENT:
            if kind != UNDIRECTED or read_sparse(data[start + 1 : end], n, changes) & ~63:
                break
            for v in range(n):
                rows[v] ^= changes[v]
            written = _copy(data, at, start, out, written)
            written += _write_sparse(rows, n, out[written:])
            at = end
        elif start < end:
            kind, n = read_code(data[start:end], rows)
        at, written = following, _copy(data, at, following, out, written)
    return at, written
