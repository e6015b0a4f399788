"""Reading and writing graphs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Unpack

from hcp import formats
from hcp.cities import Cities
from hcp.formats.files import FilePath
from hcp.graph import Graph
from hcp.result import Result
from hcp.runs.keywords import (
    ReadingOptions,
    known_options,
)


def read(path: FilePath, **reading: Unpack[ReadingOptions]) -> Graph | Cities:
    """The graph in a file, or its cities if every two are joined. "-" is standard input."""
    return formats.read(path, **known_options(reading, ReadingOptions))


def read_all(path: FilePath, **reading: Unpack[ReadingOptions]) -> Iterator[Graph | Cities]:
    """Each graph of a file that holds many, as graph6 files do."""
    return formats.read_all(path, **known_options(reading, ReadingOptions))


def write(graph: object, path: FilePath, format: str | None = None, *, lossy: bool = False) -> None:
    """Write a graph, or a result's tour, in the format that `format` or the suffix names.

    A format that cannot hold all of the graph raises `InputError`, unless `lossy`.
    """
    if isinstance(graph, Result):
        from hcp.formats.tours import write_tour

        write_tour(path, None, graph)
    else:
        formats.write(formats.load(graph), path, format, lossy)
