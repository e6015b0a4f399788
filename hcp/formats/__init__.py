"""Read graphs from files and from other libraries' objects, and write them to files.

`**reading` stands for the fields of `source.Reading`. Importing this package loads no numpy, so
that the command line can list the formats quickly.
"""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

from hcp.errors import InputError
from hcp.formats.detection import detect
from hcp.formats.files import FilePath
from hcp.formats.registry import FORMATS
from hcp.formats.source import Reading, Source, read_content

if TYPE_CHECKING:
    from hcp.cities import Cities
    from hcp.graph import Graph
    from lpdp.base.arrays import Array

__all__ = ["FORMATS", "detect", "edge_chunks", "load", "read", "read_all", "read_bytes", "write"]


def read_all(path: FilePath, **reading: Any) -> Iterator[Graph | Cities]:
    """Each graph of a file, or of standard input for "-"."""
    return _graphs(open_source(path, Reading(**reading)))


def read_bytes(data: bytes, file_name: str, **reading: Any) -> Iterator[Graph | Cities]:
    """Each graph of a file's content. `file_name` names the graphs and hints at the format."""
    options = Reading(**reading)
    return _graphs(Source(read_content(io.BytesIO(data), file_name, options), file_name, options))


def read(path: FilePath, **reading: Any) -> Graph | Cities:
    """Read the one graph of a file. A file with several is refused, unless `index` picks one."""
    graph, *others = islice(read_all(path, **reading), 2)
    if others:
        raise InputError("it holds several graphs; pick one with --index (in Python, index=)", path)
    return graph


def load(thing: object, **reading: Any) -> Graph | Cities:
    """Read a graph from a path, or from any Python object that `objects.convert` knows."""
    if isinstance(thing, str | os.PathLike):
        return read(thing, **reading)
    from hcp.formats.objects import convert

    options = Reading(**reading)
    return _adjusted(convert(thing, options), options)


def write(
    graph: Graph | Cities, path: FilePath, format: str | None = None, lossy: bool = False
) -> None:
    """Write a graph atomically. What the format cannot hold is an error, unless `lossy`."""
    from hcp.formats.writing import write_all

    write_all([graph], path, format, lossy)


def edge_chunks(path: FilePath, **reading: Any) -> Iterator[tuple[Array, Array | None]]:
    """Read a numeric edge list or DIMACS file in blocks: the pairs as written, and weights."""
    from hcp.formats.chunks import chunks

    return chunks(os.fspath(path), Reading(**reading))


def open_source(path: FilePath, reading: Reading) -> Source:
    """The text of a file, or of standard input for "-"."""
    file = os.fspath(path)
    try:
        if file == "-":
            return Source(read_content(sys.stdin.buffer, "stdin", reading), "stdin", reading)
        with open(file, "rb") as raw:
            return Source(read_content(raw, file, reading), file, reading)
    except OSError as error:
        raise InputError(error.strerror or str(error), file) from error


def _graphs(source: Source) -> Iterator[Graph | Cities]:
    if not source.data or (source.data.isspace() and not source.binary):
        raise source.fault("the file is empty")
    wanted, found = source.reading.index, 0
    try:
        source.format = detect(source)
        row = FORMATS[source.format]
        source.reserve(row.swell * len(source.data), "reading the graph")
        reader = row.function("read")
        assert reader is not None
        for found, graph in enumerate(reader(source), 1):
            if wanted in (None, found):
                yield _finished(source, graph)
            else:
                source.ledger.forget()
            if wanted == found:
                return
    except InputError as error:  # a graph's own checks know its name, but not its file
        raise source.fault(error.cause, error.line) from None
    if not found:
        raise source.fault("there is no graph in the file")
    if wanted is not None:
        raise source.fault(f"there is no graph number {wanted}; they run from 1 to {found}")


def _adjusted(graph: Graph | Cities, reading: Reading) -> Graph | Cities:
    """Add the data of `--vertex-data`, and apply the options that hold whatever the format."""
    from hcp.formats.building import adjust

    if reading.vertex_data is not None:
        from hcp.formats.vertex_data import attach

        graph = attach(graph, reading)
    return adjust(graph, reading)


def _finished(source: Source, graph: Graph | Cities) -> Graph | Cities:
    """Check and adjust a graph that a reader has made, and announce it if it is the first."""
    from hcp.formats.summary import announce, check_rounding

    source.vertex_count(graph.n, 0)
    graph = _adjusted(graph, source.reading)
    check_rounding(source, graph)
    if source.timed:
        announce(source, graph)
        source.timed = False
    return graph
