"""Numeric edge lists and DIMACS files of any length, read a block at a time."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from hcp.errors import InputError
from hcp.formats import detect, dimacs, konect
from hcp.formats.ledger import EDGE_COLUMN, Ledger
from hcp.formats.numbers import Region
from hcp.formats.sheets.edge_columns import account_for_columns, find_ends, weight_column
from hcp.formats.sheets.edges import may_be_counts
from hcp.formats.sheets.heading import HEADER_HINT
from hcp.formats.sheets.sheet import Sheet
from hcp.formats.source import Reading, Source, encoding_of, unpacked
from lpdp.base.arrays import Array

_BLOCK = 1 << 18  # letters; no line of an edge list comes near it
_TABLES = ("csv", "edges", "concorde-edges")
_DIRECTED = "the graph is directed; --undirected (in Python, undirected=True) drops the directions"


class _Layout(NamedTuple):
    start: int
    comments: bytes = b"#%"
    tag: bytes = b""
    delimiter: bytes = b""
    width: int = 0  # 0 until a row has told
    widths: tuple[int, ...] = (2, 3)  # that the first row may have
    weight: int | None = 2  # the column
    n: int | None = None  # where vertices count from 1
    m: int | None = None
    doubtful: bool = False  # the first pair may count the vertices and edges


def chunks(file: str, reading: Reading) -> Iterator[tuple[Array, Array | None]]:
    """Make one pass over a file, and yield the pairs and the weights of each block.

    A fault that only the whole file shows, like a wrong count or a one-way arc, is raised last.
    """
    if reading.vertex_data is not None:
        raise InputError("--vertex-data does not apply to a file that is streamed", file)
    changed = os.stat(file).st_mtime_ns if os.path.exists(file) else 0
    reading = replace(reading, ledger=_ledger_of(os.path.abspath(file), changed))
    blocks = _blocks(file, reading)
    source = next(blocks, None)
    if source is None or source.data.isspace():
        raise InputError("the file is empty", file)
    layout, rows, imbalance, largest, first = _layout(source), 0, 0, 0, None
    width = layout.width
    for block in chain([source], blocks):
        if block is not source:
            reading.check()
        start = layout.start if block is source else 0
        region = Region(
            block, start, len(block.data), layout.comments, layout.tag, layout.delimiter
        )
        edges, rest = region.rows(2, (width,) if width else layout.widths)
        if not len(edges):
            continue
        width = 2 + rest.shape[1]
        if not rows:
            _warn_of_unused(source, layout, width)
        weights = None if layout.weight is None or width == 2 else rest[:, layout.weight - 2].copy()
        if layout.n is not None:
            region.positions(edges.copy(), 1, layout.n, width)
        if layout.tag == b"a":
            imbalance += _fingerprint(edges, weights) - _fingerprint(edges[:, ::-1], weights)
        first = first or edges[0].tolist()
        largest = max(largest, int(edges[rows == 0 :].max(initial=0)))
        rows += len(edges)
        yield edges, None if reading.weight is None else weights
    if layout.m is not None and rows not in (layout.m, 2 * layout.m):
        raise InputError(f"the header promises {layout.m} edges but there are {rows}", file, 1)
    if imbalance % (1 << 64) and not reading.undirected:
        raise InputError(_DIRECTED, file)
    if layout.doubtful and first and may_be_counts(first, rows - 1, largest):
        cause = f"this may be an edge, or count the vertices and edges; {HEADER_HINT}"
        raise source.fault_at(cause, layout.start)


@lru_cache(maxsize=1)
def _ledger_of(path: str, changed: int) -> Ledger:
    """The passes over one file share a ledger, so that only the first of them gives warnings."""
    return Ledger()


def _warn_of_unused(source: Source, layout: _Layout, width: int) -> None:
    """Name the columns and attributes that the first block has, and that streaming leaves out."""
    if not layout.width:  # a table has told the ledger of its columns by name
        spare = range(2 if layout.weight is None else 3, width)
        source.ledger.meet(EDGE_COLUMN, [f"number {j + 1}" for j in spare])
    if warning := source.ledger.close(weighted=bool(layout.width and source.reading.weight)):
        source.warn(warning)


def _fingerprint(arcs: Array, weights: Array | None) -> int:
    """A hash of the arcs that their order does not change, and that adds up over blocks."""
    mixed = np.zeros(len(arcs), np.uint64)
    for column in (*arcs.T, *([] if weights is None else [weights.astype(np.float64) + 0.0])):
        mixed = (mixed ^ column.view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
        mixed ^= mixed >> np.uint64(29)
    return int(mixed.sum())


def _layout(source: Source) -> _Layout:
    kind, reading = detect(source), source.reading
    if reading.roles and kind not in _TABLES:
        raise source.fault(f"--column applies to tables, and this is read as {kind}")
    if kind in ("dimacs", "col", "pace"):
        header = dimacs.read_header(source)
        dimacs.vertex_weights(source, header)
        layout = _Layout(header.start, dimacs.COMMENTS, header.tag, n=header.n, m=header.m)
        directed = header.directed
    elif kind == "konect":
        shape, weighted, sizes, start = konect.read_header(source)
        if shape == b"bip":
            raise source.fault(
                "a bipartite file numbers both sides from 1; `hcp convert` parts them"
            )
        layout = _Layout(start, weight=2 if weighted else None, m=sizes[0] if sizes else None)
        layout, directed = layout._replace(widths=(2, 3, 4)), shape == b"asym"
    elif kind in _TABLES:
        sheet = Sheet(source)
        if find_ends(sheet) != (0, 1):
            raise sheet.fault("the first two columns must be an edge's ends")
        counts, width = sheet.counts.cells if sheet.counts else [], sheet.width
        layout = _Layout(
            sheet.start,
            delimiter=sheet.dialect.delimiter.encode(),
            width=max(2, width),
            weight=weight_column(sheet, (0, 1)),
            m=int(counts[1]) if counts[1:] else None,
            doubtful=width == 2 and reading.header is None and not sheet.header and not counts,
        )
        account_for_columns(sheet, [0, 1, layout.weight, sheet.street_columns.get("oneway")])
        directed = sheet.reading().directed
    else:
        cause = f"only edge lists and DIMACS are streamed, not {kind}; `hcp convert` makes one"
        raise source.fault(cause)
    if reading.directed or (directed and not reading.undirected):
        raise source.fault(_DIRECTED)
    return layout


def _blocks(file: str, reading: Reading) -> Iterator[Source]:
    """The text in pieces of whole lines, each of which knows its first line's number."""
    if file == "-":
        raise InputError("standard input cannot be read more than once; give a file")
    line, plain = 1, replace(reading, encoding=None)
    try:
        with open(file, "rb") as raw:
            if not raw.seekable():
                raise InputError("a pipe cannot be read more than once; give a file", file)
            with unpacked(raw, file) as stream:
                encoding = encoding_of(stream.read(200), reading) or "utf-8"
                stream.seek(0)
                with io.TextIOWrapper(stream, encoding, "replace") as text:
                    while block := text.read(_BLOCK):
                        rest = text.readline(_BLOCK)
                        if len(rest) == _BLOCK:
                            cause = "the line is too long for an edge"
                            raise InputError(cause, file, line + block.count("\n"))
                        yield Source((block + rest).encode(errors="replace"), file, plain, line)
                        line += block.count("\n") + 1
    except OSError as error:
        raise InputError(error.strerror or str(error), file) from error
