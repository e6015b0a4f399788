"""Kernels for multicode, planar_code and plantri's ASCII code, which all list neighbours.

They take the sound graphs that are small and have entries of one byte. Any other is marked unread,
and `hcp.formats.byte_codes` or `plantri` then reads it or says what is wrong with it.
"""

from __future__ import annotations

from hcp.bit_graphs import BLANK, UNDIRECTED, UNREAD, WORD, Batch
from hcp.formats.streams.lines import line_text
from lpdp.base.arrays import Bytes, Ints
from lpdp.base.jit import inlined, lean_kernel

_MORE, _SPACE, _COMMA, _NOUGHT, _NINE, _A = b"> ,09a"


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


@inlined
def _as_planar_code(text: Bytes, code: Bytes) -> int:
    """Write a line of ASCII code as planar_code, and return its length; 0 if it is no such line."""
    n = at = 0
    while at < min(len(text), 2) and _NOUGHT <= text[at] <= _NINE:
        n, at = 10 * n + text[at] - _NOUGHT, at + 1
    size, lists = len(text) - at, 1
    if not 0 < n <= WORD or not 0 < size < len(code) or text[at] != _SPACE:
        return 0
    for i in range(1, size):
        letter = text[at + i]
        if letter < _A and letter != _COMMA:
            return 0
        code[i] = 0 if letter == _COMMA else letter - _A + 1
        lists += letter == _COMMA
    code[0] = n
    return size if lists == n else 0


@lean_kernel
def decode_ascii(data: Bytes, code: Bytes, batch: Batch, starts: Ints) -> int:
    """Fill a batch with lines of ASCII code, like `decode_lines`. `code` is room for one line."""
    at = count = first = 0
    while at < len(data) and count < len(batch.kinds) and first + 2 * WORD <= len(batch.rows):
        starts[count] = at
        start, end, at = line_text(data, at)
        size = _as_planar_code(data[start:end], code)
        rows, spare = batch.rows[first : first + WORD], batch.rows[first + WORD :]
        sound = size > 0 and _read_lists(code[:size], True, rows, spare)
        batch.kinds[count] = UNDIRECTED if sound else BLANK if start == end else UNREAD
        count, first = count + 1, first + (code[0] if sound else 0)
        batch.firsts[count] = first
    starts[count] = at
    return count
