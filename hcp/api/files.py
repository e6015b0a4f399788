"""Reading graphs, and writing graphs and results."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from typing import Unpack

from hcp import formats
from hcp.cities import Cities
from hcp.formats import answers
from hcp.formats.files import FilePath
from hcp.graph import Graph
from hcp.result import Result
from hcp.runs.keywords import ReadingOptions, known_options

log = logging.getLogger(__name__)


def read(path: FilePath, **reading: Unpack[ReadingOptions]) -> Graph | Cities:
    """The graph in a file, or its cities if every two are joined. "-" is standard input."""
    return formats.read(path, **known_options(reading, ReadingOptions))


def read_all(path: FilePath, **reading: Unpack[ReadingOptions]) -> Iterator[Graph | Cities]:
    """Each graph of a file that holds many, as graph6 files do."""
    return formats.read_all(path, **known_options(reading, ReadingOptions))


def write(graph: object, path: FilePath, format: str | None = None, *, lossy: bool = False) -> None:
    """Write a graph or a result to a file, which is replaced whole or not at all.

    A graph is written in the format that `format`, or else the suffix, names. If that cannot hold
    all of the graph, `InputError` is raised, unless `lossy` is true.

    A result is written as JSON to a `.json` or `.jsonl` file, and otherwise as a TSPLIB tour. With
    `format` "csv", "geojson" or "gpx" it is written step by step, with the running weight, for a
    spreadsheet or a map. That takes a result as a solving function returned it, not one that was
    read from JSON, and a map needs an input with latitudes and longitudes.
    """
    if not isinstance(graph, Result):
        formats.write(formats.load(graph), path, format, lossy)
    elif (name := str(format).lower().lstrip(".")) in answers.FORMATS:
        from hcp.formats.answers.itinerary import Itinerary

        answers.write([Itinerary(graph, answers.FORMATS[name].is_map)], path, name)
    else:
        from hcp.formats.tours import write_tour

        write_tour(path, None, graph)
        if hint := answers.hint(path, 'format="{}"'):
            log.warning("%s", hint)
