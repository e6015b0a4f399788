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
from hcp.runs.keywords import ReadingOptions, shared_keywords

log = logging.getLogger(__name__)


@shared_keywords(kinds=(ReadingOptions,))
def read(path: FilePath, **reading: Unpack[ReadingOptions]) -> Graph | Cities:
    """Read the one graph in a file.

    Parameters
    ----------
    path : path
        The file, in any known format and perhaps compressed. "-" is standard input.

    Returns
    -------
    Graph or Cities
        Points and tables of distances become `Cities`, and everything else a `Graph`.

    Raises
    ------
    InputError
        If the file cannot be read, or if it holds several graphs and `index` picks none.

    {options}

    Examples
    --------
    >>> import hcp, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "petersen.g6")
    ...     _ = file.write_text("IheA@GUAo")
    ...     graph = hcp.read(file)
    >>> graph.name, graph.n, graph.m
    ('petersen', 10, 15)
    """
    return formats.read(path, **reading)


@shared_keywords(kinds=(ReadingOptions,))
def read_all(path: FilePath, **reading: Unpack[ReadingOptions]) -> Iterator[Graph | Cities]:
    r"""Read each graph of a file that may hold many, as graph6 files do.

    Parameters
    ----------
    path : path
        The file, in any known format and perhaps compressed. "-" is standard input.

    Returns
    -------
    iterator of Graph or Cities
        It gives the graphs in the file's order, and raises `InputError` when it meets a faulty one.

    {options}

    Examples
    --------
    >>> import hcp, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "two.g6")
    ...     _ = file.write_text("C~\nIheA@GUAo\n")
    ...     [graph.n for graph in hcp.read_all(file)]
    [4, 10]
    """
    return formats.read_all(path, **reading)


def write(graph: object, path: FilePath, format: str | None = None, *, lossy: bool = False) -> None:
    """Write a graph or a result to a file, which is replaced whole or not at all.

    Parameters
    ----------
    graph : Result, path or object
        A result, or any graph that the solving functions take.
    path : path
        The file to write.
    format : str, optional
        A graph is written in this format, or else in the one that the suffix names.

        A result is written as JSON to a `.json` or `.jsonl` file, and otherwise as a TSPLIB tour.
        With "csv", "geojson" or "gpx" it is written step by step, with the running weight, for a
        spreadsheet or a map. That takes a result as a solving function returned it, not one that
        was read from JSON, and a map needs an input with latitudes and longitudes.
    lossy : bool, default False
        Write a graph even if the format cannot hold all of it, such as its weights.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If the format is unknown, or would lose a part of the graph and `lossy` is false.

    Examples
    --------
    >>> import hcp, pathlib, tempfile
    >>> triangle = hcp.Graph(labels=[1, 2, 3], edges=[(0, 1), (1, 2), (2, 0)], weights=[4, 5, 6])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "triangle.graphml")
    ...     hcp.write(triangle, file)
    ...     hcp.read(file).weights.tolist()
    [4, 5, 6]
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
