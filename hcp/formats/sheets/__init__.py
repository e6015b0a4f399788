"""Tables: rows of cells are a list of edges, a list of points or a matrix.

A text file becomes a `Sheet`, as a workbook's sheet does, and a DataFrame a `Frame`. Both are a
`Table`, which `read_table` alone interprets: `columns` knows the names in a header, `kinds` tells
what the table is, and `edges`, `points` and `matrices` read it. A `Listing` is the other kind of
table, whose rows name the vertices of a graph that is already read.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from hcp.cities import Cities
from hcp.formats.registry import by_name
from hcp.formats.roles import EDGE_ROLES, POINT_ROLES
from hcp.formats.sheets import edges, matrices, points
from hcp.formats.sheets.kinds import kind_of
from hcp.formats.sheets.sheet import Sheet
from hcp.formats.sheets.table import Table
from hcp.formats.source import Reading, Source
from hcp.graph import Graph

KINDS = ("edges", "coordinates", "adjacency", "distances")
_ROLES = {"edges": EDGE_ROLES, "coordinates": POINT_ROLES}


def wanted_kind(reading: Reading) -> str | None:
    """The one of `KINDS` that the user asks for."""
    name = by_name(reading.format) if reading.format else None
    return name if name in KINDS else None


def read_table(table: Table, kind: str | None = None) -> Graph | Cities:
    """Read a table as the one of `KINDS` that is asked for, or else as the one that it seems."""
    kind = kind or wanted_kind(table.source.reading) or kind_of(table)
    table.source.ledger.is_table = True
    for role in table.roles:
        if role not in _ROLES.get(kind, ()):
            raise table.source.fault(f"a table of {kind} has no column with the role {role}")
    if kind == "edges":
        return edges.read(table)
    return (
        points.read(table) if kind == "coordinates" else matrices.read(table, kind == "distances")
    )


def read(source: Source, kind: str | None = None) -> Iterator[Graph | Cities]:
    yield read_table(Sheet(source), kind)


read_edges, read_coordinates, read_adjacency, read_distances = (
    partial(read, kind=kind) for kind in KINDS
)


def write(graph: Graph | Cities) -> Iterator[str]:
    if isinstance(graph, Graph):
        return edges.write(graph, ",")
    return points.write(graph) if graph.matrix is None else matrices.write_distances(graph)


def write_edges(graph: Graph) -> Iterator[str]:
    return edges.write(graph, " ")


write_coordinates = points.write
write_adjacency, write_distances = matrices.write_adjacency, matrices.write_distances
