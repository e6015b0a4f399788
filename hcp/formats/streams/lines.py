"""Kernels for lines of graph6, sparse6 and digraph6, as `hcp.formats.graph6` describes them.

They take the sound lines of small graphs. Any other is marked unread, and that module then reads
it or says what is wrong with it.
"""

from __future__ import annotations

import numpy as np

from hcp.bit_graphs import BLANK, DIRECTED, UNDIRECTED, UNREAD, WORD, Batch, full_set
from lpdp.base.arrays import Array, Bytes, Ints
from lpdp.base.intrinsics import lowest_bit
from lpdp.base.jit import helper, inlined, lean_kernel

NEWLINE, _RETURN, _TAB, _SPACE, _HASH, _SIX, _LESS, _MORE, _A, _Z = b"\n\r\t #6<>az"
SPARSE, INCREMENT, _DIGRAPH = b":;&"
ZERO, LONG = b"?~"  # the letters for 0 and for 63, which also opens a number of three letters

_TINY = 16  # vertices whose matrix fits four words

#: The ends of the edge that each bit of graph6 stands for, with room for the padding.
_HIGH, _LOW = (ends.astype(np.uint8) for ends in np.tril_indices(WORD + 1, -1))
_MIRRORED = np.array([int(f"{value:06b}"[::-1], 2) for value in range(64)], np.uint8)


def _tiny_matrices() -> Array:
    """For each place in graph6 and each letter, its edges as 16 rows of 16 bits, in four words."""
    bits = np.arange(_TINY * (_TINY - 1) // 2)
    edges = np.zeros((len(bits), 4), np.int64)
    for u, v in np.array([(_LOW[bits], _HIGH[bits]), (_HIGH[bits], _LOW[bits])], np.int64):
        edges[bits, u // 4] |= 1 << u % 4 * _TINY + v
    return ((np.arange(64)[:, None] >> np.arange(5, -1, -1) & 1) @ edges.reshape(-1, 6, 4)).ravel()


_TINY_MATRICES = _tiny_matrices()


@inlined
def _read_tiny(code: Bytes, n: int, rows: Ints) -> int:
    """Like each reader of a code, this returns the or of the letters' values."""
    a = b = c = d = letters = 0
    for i in range(len(code)):
        value = code[i] - ZERO
        letters |= value
        at = (64 * i + (value & 63)) * 4 & 0x1FFF
        a, b = a | _TINY_MATRICES[at], b | _TINY_MATRICES[at + 1]
        c, d = c | _TINY_MATRICES[at + 2], d | _TINY_MATRICES[at + 3]
    vertices = full_set(n)
    for i in range(4):
        rows[i], rows[4 + i] = a >> _TINY * i & vertices, b >> _TINY * i & vertices
        rows[8 + i], rows[12 + i] = c >> _TINY * i & vertices, d >> _TINY * i & vertices
    return letters


@helper
def _read_matrix(code: Bytes, n: int, directed: bool, rows: Ints) -> int:
    rows[:n] = 0
    letters = 0
    for start in range(0, len(code), 10):
        bits = 0
        for i in range(start, min(start + 10, len(code))):
            value = code[i] - ZERO
            letters |= value
            bits |= _MIRRORED[value & 63] << 6 * (i - start)
        while bits:
            place = 6 * start + lowest_bit(bits)
            bits ^= 1 << lowest_bit(bits)
            if directed:
                if place < n * n:
                    rows[place // n] |= 1 << place % n
            elif _HIGH[place] < n:
                rows[_HIGH[place]] |= 1 << _LOW[place]
                rows[_LOW[place]] |= 1 << _HIGH[place]
    return letters


@inlined
def vertex_bits(n: int) -> int:
    width = 0
    while 1 << width < n:
        width += 1
    return width


@helper
def read_sparse(code: Bytes, n: int, rows: Ints) -> int:
    rows[:n] = 0
    width, letters, bits, held, v = vertex_bits(n), 0, 0, 0, 0
    for i in range(len(code)):
        value = code[i] - ZERO
        letters |= value
        bits, held = (bits & 0xFF) << 6 | value & 63, held + 6
        while held > width:
            held -= width + 1
            v += bits >> held + width & 1
            u = bits >> held & (1 << width) - 1
            if u > v:
                v = u
            elif v < n:
                rows[u] |= 1 << v
                rows[v] |= 1 << u
    return letters


@inlined
def _is_space(letter: int) -> bool:
    return letter in (_SPACE, _RETURN, _TAB)


@helper
def line_text(data: Bytes, at: int) -> tuple[int, int, int]:
    """Where a line's code starts and ends, without a header and spaces; and the next line."""
    end = at
    while end < len(data) and data[end] != NEWLINE:
        end += 1
    following = min(end + 1, len(data))
    while at < end and _is_space(data[at]):
        at += 1
    while at < end and _is_space(data[end - 1]):
        end -= 1
    if at < end and data[at] == _HASH:
        return at, at, following
    if at + 5 < end and data[at] == _MORE and data[at + 1] == _MORE:
        six = at + 2
        while six + 3 < end and _A <= data[six] <= _Z:
            six += 1
        if six > at + 2 and data[six] == _SIX and data[six + 1] == data[six + 2] == _LESS:
            at = six + 3
    return at, end, following


@helper
def read_code(code: Bytes, rows: Ints) -> tuple[int, int]:
    """The kind of a line's code, and its number of vertices. `rows` gets the edges and loops."""
    if len(code) == 0:
        return BLANK, 0
    sparse, directed = code[0] == SPARSE, code[0] == _DIGRAPH
    at = 1 if sparse or directed else 0
    if at == len(code) or not ZERO <= code[at] <= LONG:
        return UNREAD, 0
    n, at = code[at] - ZERO, at + 1
    if n == LONG - ZERO:
        if at + 3 > len(code) or code[at] != ZERO:
            return UNREAD, 0
        high, low = code[at + 1] - ZERO, code[at + 2] - ZERO
        n, at = high * 64 + low, at + 3
        if (high | low) & ~63 or n > WORD:
            return UNREAD, 0
    if sparse:
        letters = read_sparse(code[at:], n, rows)
    elif len(code) - at != ((n * n if directed else n * (n - 1) // 2) + 5) // 6:
        return UNREAD, 0
    elif n <= _TINY and not directed:
        letters = _read_tiny(code[at:], n, rows)
    else:
        letters = _read_matrix(code[at:], n, directed, rows)
    if letters & ~63:
        return UNREAD, 0
    return DIRECTED if directed else UNDIRECTED, n


@lean_kernel
def decode_lines(data: Bytes, batch: Batch, starts: Ints) -> int:
    """Fill a batch with lines, and return their number. Each ends where the next `starts`."""
    at = count = first = 0
    while at < len(data) and count < len(batch.kinds) and first + WORD <= len(batch.rows):
        starts[count], rows = at, batch.rows[first : first + WORD]
        n = data[at] - ZERO
        end = at + 1 + (n * (n - 1) // 2 + 5) // 6
        bare = 0 <= n <= _TINY and end < len(data) and data[end] == NEWLINE
        if bare and not _read_tiny(data[at + 1 : end], n, rows) & ~63:  # what generators write
            kind, at = UNDIRECTED, end + 1
        else:
            start, end, at = line_text(data, at)
            kind, n = read_code(data[start:end], rows)
            for v in range(n):
                rows[v] &= ~(1 << v)
        batch.kinds[count] = kind
        count, first = count + 1, first + n
        batch.firsts[count] = first
    starts[count] = at
    return count
