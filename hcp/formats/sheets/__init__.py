"""CSV and its kin: a sheet of rows is a list of edges, a list of points or a matrix.

`dialect` splits lines into cells, `heading` finds where the data start, and `sheet` joins the two.
"""

from __future__ import annotations

from collections.abc import Iterator

from hcp.cities import Cities
from hcp.formats.sheets import edges, matrices, points
from hcp.formats.sheets.heading import end_columns
from hcp.formats.sheets.sheet import Sheet
from hcp.formats.source import Source
from hcp.graph import Graph


def read(source: Source) -> Iterator[Graph | Cities]:
    sheet = Sheet(source)
    if end_columns(sheet.header) and not sheet.labelled:
        yield edges.read(sheet)
    elif matrices.recognises(sheet):
        said = {"distances", "adjacency"}.intersection(sheet.comments)
        yield matrices.read(sheet, "distances" in said if said else source.reading.problem == "tsp")
    else:
        yield points.read(sheet) if points.recognises(sheet) else edges.read(sheet)


def read_edges(source: Source) -> Iterator[Graph]:
    yield edges.read(Sheet(source))


def read_coordinates(source: Source) -> Iterator[Cities]:
    yield points.read(Sheet(source))


def read_adjacency(source: Source) -> Iterator[Graph | Cities]:
    yield matrices.read(Sheet(source), distances=False)


def read_distances(source: Source) -> Iterator[Graph | Cities]:
    yield matrices.read(Sheet(source), distances=True)


def write(graph: Graph | Cities) -> Iterator[str]:
    if isinstance(graph, Graph):
        return edges.write(graph, ",")
    return points.write(graph) if graph.matrix is None else matrices.write_distances(graph)


def write_edges(graph: Graph) -> Iterator[str]:
    return edges.write(graph, " ")


write_coordinates = points.write
write_adjacency, write_distances = matrices.write_adjacency, matrices.write_distances
