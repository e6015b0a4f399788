"""plantri's ASCII code, which `plantri -a` writes: one graph a line, like `3 bc,ca,ab`.

A line has the number of vertices, then the neighbours of each vertex. The vertices are the
characters from "a" on, so those of a large graph run past "z", and past the end of ASCII.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from string import ascii_lowercase

from hcp.formats import byte_codes
from hcp.formats.source import Source, shown
from hcp.graph import Graph

_LINE = re.compile(rb"(\d{1,3})[ \t]+([,a-\xff]*)")
_MOST = 256 - ord("a")  # vertices that a byte can name
_TO_PLANAR_CODE = bytes.maketrans(bytes([ord(","), *range(ord("a"), 256)]), bytes(range(_MOST + 1)))


def _lines(source: Source) -> Iterator[tuple[int, bytes]]:
    return (line for line in source.lines() if not line[1].startswith(b"#"))


def recognises(source: Source) -> bool:
    """Whether the first line has as many lists as it says. No table's first row does by chance."""
    match = _LINE.fullmatch(next(_lines(source), (0, b""))[1])
    if not match or not 2 < int(match[1]) == match[2].count(b",") + 1:
        return False
    return max(match[2]) < ord("a") + int(match[1])


def read(source: Source) -> Iterator[Graph]:
    for name, (offset, text) in source.named(_lines(source)):
        try:
            graph = _graph(text, name)
        except ValueError as error:
            cause = f"{shown(text)} is not plantri's ASCII code: {error}"
            raise source.fault(cause, source.line_at(offset)) from None
        source.vertex_count(graph.n, offset)
        yield graph


def _graph(line: bytes, name: str) -> Graph:
    """The graph on a line. Raises ValueError with the cause."""
    match = _LINE.fullmatch(line)
    if not match or not 0 < int(match[1]) <= _MOST:
        raise ValueError("expected a line like '3 bc,ca,ab'")
    n, lists = int(match[1]), match[2].count(b",") + 1
    if lists != n:
        raise ValueError(f"it has {n} vertices but {lists} lists of neighbours")
    code = bytes([n]) + match[2].translate(_TO_PLANAR_CODE) + b"\0"
    labels = list(ascii_lowercase[:n]) if n <= len(ascii_lowercase) else range(1, n + 1)
    return Graph(labels=labels, name=name, edges=byte_codes.record(code, 0, None, planar=True)[1])
