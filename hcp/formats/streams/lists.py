"""Kernels for multicode and planar_code, as `hcp.formats.byte_codes` describes them.

They take the sound graphs that are small and have entries of one byte. Any other is marked unread,
and that module then reads it or says what is wrong with it.
"""

from __future__ import annotations

from hcp.bit_graphs import UNDIRECTED, UNREAD, WORD, Batch
from lpdp.base.arrays import Bytes, Ints
from lpdp.base.jit import inlined, lean_kernel

_MORE = ord(">")


@inlined
def _end_of_graph(data: Bytes, at: int, planar: bool) -> int:
    """The offset after the graph at `at`, or -1 if it is cut off."""
    lists, at = data[at] - (0 if planar else 1), at + 1
    while lists and at < len(data):
        lists -= data[at] == 0
        at += 1
    return -1 if lists else at


@lean_kernel
def whole_graphs(data: Bytes, planar: bool) -> int:
    """The bytes before the first header, graph of two-byte entries, or graph that is cut off."""
    at = 0
    while at < len(data) and data[at] != 0:
        # A graph may start with ">>" too, but then it has only 62 vertices to name.
        if at + 2 < len(data) and data[at] == data[at + 1] == _MORE and data[at + 2] > _MORE:
            break
        end = _end_of_graph(data, at, planar)
        if end < 0:
            break
        at = end
    return at


@inlined
def _read_lists(code: Bytes, planar: bool, rows: Ints, listed: Ints) -> bool:
    n, u, balance = code[0], 0, 0
    rows[:n] = 0
    listed[:n] = 0
    for i in range(1, len(code)):
        v = code[i] - 1
        if v < 0:
            u += 1
        elif v >= n or (v <= u and not planar):
            return False
        elif v != u:
            listed[u] |= 1 << v
            rows[v] |= 1 << u
            balance += 1 if u < v else -1
    for v in range(n):
        if planar and rows[v] != listed[v]:
            return False
        rows[v] |= listed[v]
    return balance == 0 or not planar


@lean_kernel
def decode_lists(data: Bytes, planar: bool, batch: Batch, starts: Ints) -> int:
    """Fill a batch like `decode_lines`. A graph of two-byte entries must be all of `data`."""
    at = count = first = 0
    while at < len(data) and count < len(batch.kinds) and first + 2 * WORD <= len(batch.rows):
        starts[count], n = at, data[at] + 0
        end = _end_of_graph(data, at, planar) if n else -1
        rows, spare = batch.rows[first : first + WORD], batch.rows[first + WORD :]
        sound = end > 0 and n <= WORD and _read_lists(data[at:end], planar, rows, spare)
        batch.kinds[count] = UNDIRECTED if sound else UNREAD
        at, count, first = end if end > 0 else len(data), count + 1, first + (n if sound else 0)
        batch.firsts[count] = first
    starts[count] = at
    return count
