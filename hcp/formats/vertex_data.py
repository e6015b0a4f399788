"""`--vertex-data`: the vertices' attributes from a table of their own, for any format."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from hcp.errors import InputError
from hcp.formats import open_source
from hcp.formats.ledger import Kind, typed
from hcp.formats.sheets.decimals import cell_values
from hcp.formats.sheets.frame import is_nothing
from hcp.formats.sheets.listing import Listing, label_column, position
from hcp.formats.source import Reading, shown
from hcp.graph import Vertices

AnyGraph = TypeVar("AnyGraph", bound=Vertices)

_COLUMN = Kind("--vertex-data column", "vertices")
_KEYWORD = "vertex_data"


class _Data(NamedTuple):
    """The vertex that each row describes, the rows' values by name, and an error in a row."""

    vertices: list[int]
    columns: dict[str, list[Any]]
    fault: Callable[[str, int], InputError] = lambda cause, _: InputError(cause, _KEYWORD)


def attach(graph: AnyGraph, reading: Reading) -> AnyGraph:
    """The graph with `reading.vertex_data`, whose values take the place of the input's own.

    A graph that is read for no particular problem keeps all the columns.
    """
    given, row_of = reading.vertex_data, dict[int, int]()
    read = _from_file if isinstance(given, str | os.PathLike) else _from_object
    try:
        data = read(given, graph, reading)
        for row, vertex in enumerate(data.vertices):
            if row_of.setdefault(vertex, row) != row:
                raise data.fault(f"the vertex {shown(graph.labels[vertex])} is given twice", row)
    except InputError as error:  # the input's own file is about to be named in its place
        raise InputError(f"--vertex-data {error}" if read is _from_file else str(error)) from None

    def values(name: str) -> Iterable[Any]:
        column = data.columns[name]
        return (column[row_of[v]] if v in row_of else None for v in range(graph.n))

    wanted = [*reading.wanted, *([] if reading.problem else data.columns)]
    merged = dict(graph.vertex_data or {})
    for name, new in (
        reading.ledger.vertex_data(wanted, data.columns, values, _COLUMN) or {}
    ).items():
        old = merged.get(name, new)
        merged[name] = [b if a is None else a for a, b in zip(new, old, strict=True)]
    return replace(graph, vertex_data=merged or None)


def _from_file(path: Any, graph: Vertices, reading: Reading) -> _Data:
    options = Reading(
        encoding=reading.encoding,
        decimal=reading.decimal,
        max_size=reading.max_size,
        limits=reading.limits,
    )
    source = open_source(path, options)
    listing = Listing.of(source).under_header(graph, reading.wanted or ["vertex"])
    if not (listing.header and listing.rows):
        raise source.fault("expected a header, like 'vertex,weight', and a row for each vertex")
    for offset, cells in listing.rows:
        if len(cells) > len(listing.header):
            cause = f"expected {len(listing.header)} values but found {len(cells)}"
            raise listing.source.fault_at(cause, offset)
    column, columns = listing.label_column(graph, "vertex", reading.wanted), {}
    for j, title in listing.titles.items():
        if title in columns:
            raise source.fault(f"two columns are called {shown(title)}")
        if j != column:
            columns[title] = cell_values(listing.texts(j), source, listing.delimiter)
    return _Data(
        list(listing.positions(graph, column)),
        columns,
        lambda cause, row: listing.source.fault_at(cause, listing.rows[row].offset),
    )


def _from_object(given: Any, graph: Vertices, reading: Reading) -> _Data:
    """A DataFrame, a dict of columns, or a mapping from labels to attributes or to bare values."""
    if hasattr(given, "columns"):
        names = getattr(given, "column_names", None) or given.columns
        columns = {str(name): _values(given[name]) for name in names}
        if hasattr(given, "iloc"):
            counts = type(given.index).__name__ == "RangeIndex"
            columns = {given.index.name or ("" if counts else "id"): list(given.index)} | columns
        return _from_columns(columns, graph, reading)
    if not hasattr(given, "items"):
        cause = f"expected a file's path, a DataFrame or a mapping, not {type(given).__name__}"
        raise InputError(cause, _KEYWORD)
    rows = dict(given.items())
    if len(rows) < len(given):
        raise InputError("a vertex is given twice", _KEYWORD)
    by_label = any(position(graph, key) is not None for key in rows)
    if not all(isinstance(value, Mapping) for value in rows.values()):
        if not by_label and all(
            hasattr(v, "__len__") and type(v) is not str for v in rows.values()
        ):
            return _from_columns({str(k): _values(v) for k, v in rows.items()}, graph, reading)
        if len(reading.wanted) != 1:
            cause = "each label needs named attributes, like {'a': {'weight': 2}}"
            raise InputError(cause, _KEYWORD)
        rows = {label: {reading.wanted[0]: value} for label, value in rows.items()}
    inner = dict.fromkeys(key for row in rows.values() for key in row)
    if not by_label and any(position(graph, key) is not None for key in inner):
        columns = {str(name): _values(map(row.get, inner)) for name, row in rows.items()}
        return _Data(_positions(graph, inner), columns)
    columns = {str(key): _values(row.get(key) for row in rows.values()) for key in inner}
    return _Data(_positions(graph, rows), columns)


def _from_columns(columns: dict[str, list[Any]], graph: Vertices, reading: Reading) -> _Data:
    if len({*map(len, columns.values())}) != 1:
        raise InputError("the columns must be of one length", _KEYWORD)
    header = list(map(str, columns))
    cells = dict(enumerate(columns.values()))
    usable = {j: cells[j] for j in cells if header[j] not in reading.wanted}
    try:
        column = label_column(graph, header, usable, "vertex")
    except ValueError as error:
        raise InputError(str(error), _KEYWORD) from None
    others = {header[j]: cells[j] for j in cells if j != column and header[j]}
    return _Data(_positions(graph, cells[column]), others)


def _values(column: Any) -> list[Any]:
    values = column.to_pylist() if hasattr(column, "to_pylist") else column
    return [None if is_nothing(x) else x if isinstance(x, str) else typed(x) for x in values]


def _positions(graph: Vertices, labels: Iterable[Hashable]) -> list[int]:
    try:
        return list(map(graph.index, labels))
    except InputError as error:
        raise InputError(error.cause, _KEYWORD) from None
