"""DataFrames, records and lists of rows, on their way to a `Frame` or to an array of numbers."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hcp.cities import Cities
from hcp.formats.objects import geometry
from hcp.formats.objects.arrays import as_numbers, from_array, from_condensed, require_size
from hcp.formats.sheets import read_table, wanted_kind
from hcp.formats.sheets.columns import (
    end_columns,
    is_id,
    is_weight,
    made_up,
    names_columns,
)
from hcp.formats.sheets.decimals import NUMERIC, is_entry, lettered
from hcp.formats.sheets.degrees import split_pair
from hcp.formats.sheets.dialect import Row
from hcp.formats.sheets.frame import Frame, cell_text
from hcp.formats.sheets.heading import HEADER_HINT, has_given_names, labels_columns
from hcp.formats.source import Source, format_option, shown
from hcp.graph import Graph
from lpdp.base.arrays import Array


def from_frame(frame: Any, source: Source) -> Graph | Cities:
    """A DataFrame of pandas, or a table of polars or Arrow, which has no index."""
    require_size(frame.shape[0] * frame.shape[1], source)
    if not hasattr(frame, "iloc"):
        tops = list(getattr(frame, "column_names", None) or frame.columns)
        return from_columns(tops, [frame[top] for top in tops], source)
    if geometry.has_points(frame, source):
        plain, degrees = geometry.with_coordinates(frame, source)
        return replace(from_frame(plain, source), degrees=degrees)
    tops, index = list(frame.columns), frame.index
    columns = [_column(series, source) for _, series in frame.items()]
    if 0 < len(index) == len(tops) and all(column.dtype.kind != "O" for column in columns):
        points = wanted_kind(source.reading) in ("edges", "coordinates") or source.reading.metric
        names = [top for top in tops if isinstance(top, str)]
        listed = names_columns([*index.names, *names])
        listed |= any(is_id(name) or is_weight(name) for name in names)
        listed |= bool(names) and _lacks_diagonal(columns)
        if not (points or source.reading.roles) and (not listed or set(tops) == set(index)):
            labels = _objects(list(index))
            return _read(Frame(source, ["", *tops], [labels, *columns], labelled=True), columns)
    tops = [" ".join(map(str, top)) if isinstance(top, tuple) else top for top in tops]
    if all(name is not None for name in index.names):
        levels = [index.get_level_values(k) for k in range(index.nlevels)]
        tops, columns = [*index.names, *tops], [*levels, *columns]
    elif not np.array_equal(index, np.arange(len(index))):
        tops, columns = ["", *tops], [index, *columns]
    return from_columns(tops, columns, source, len(tops) - len(frame.columns))


def _lacks_diagonal(columns: list[Array]) -> bool:
    """Whether a small square's diagonal is too uneven for a matrix, as that of a few rows is."""
    diagonal = {column[j] for j, column in enumerate(columns) if column[j] == column[j]}
    return len(columns) <= 4 and len(diagonal) > 1 and diagonal != {0, 1}


def from_columns(
    tops: Sequence[Hashable], given: Sequence[Any], source: Source, index_width: int = 0
) -> Graph | Cities:
    """A table from its columns, of which the first `index_width` are a DataFrame's index.

    `tops` are the columns' names. Where they name nothing, the first row may be the header.
    """
    columns = [_column(values, source) for values in given]
    if len({*map(len, columns)}) > 1:
        raise source.fault("the columns must be of one length")
    header = [cell_text(top) for top in tops]
    corner = next(iter(given[0]), None) if columns else None
    if (not tops or made_up(header)) and columns and _opens_with_header(columns, corner, source):
        tops = [column[0] for column in columns]
        header, columns = list(map(cell_text, tops)), [_column(c[1:], source) for c in columns]
    labelled = not source.reading.roles and _labels_columns(header, columns)
    numeric = header and all(map(NUMERIC.fullmatch, header))
    if numeric and not (labelled or made_up(header) or len(header) == len(columns[0])):
        source.warn(f"the numbers {shown(', '.join(header))} are taken as a header, not as data")
    if not tops:
        source.reading = replace(source.reading, header=False)
    data = columns[header[:1] == [""] :]
    frame = Frame(source, tops, columns, labelled)
    frame.index_width = index_width
    return _read(frame, data)


def _opens_with_header(columns: list[Array], corner: Any, source: Source) -> bool:
    if source.reading.header is not None or not len(columns[0]):
        return bool(source.reading.header) and len(columns[0]) > 0
    cells = [cell_text(column[0]) for column in columns]
    if has_given_names(cells, source.reading):
        return True
    if _labels_columns(cells, [column[1:] for column in columns]):
        diagonal = {cell_text(column[j]) for j, column in enumerate(columns)}
        blank_corner = not cells[0] and (len(diagonal) > 1 or isinstance(corner, str))
        if blank_corner or not all(map(is_entry, cells)):
            return True
    if not cells[0] and made_up(cells[1:]):
        return lettered(cells[1]) or not any(is_entry(cell_text(x)) for x in columns[0][1:])
    if any(cell and (is_entry(cell) or split_pair(cell)) for cell in cells):
        return False
    seconds = [cell_text(value) for column in columns for value in column[1:2]]
    numbers = any(NUMERIC.fullmatch(cell) or split_pair(cell) for cell in seconds)
    if end_columns(cells, sure=True) or (numbers and names_columns(cells)):
        return True
    below = {cell_text(value) for column in columns for value in column[1:]}
    return below.isdisjoint(filter(None, cells)) and (numbers or names_columns(cells))


def _labels_columns(header: list[str], columns: list[Array]) -> bool:
    """Whether the table is a matrix, whose first column has the labels of the others."""
    if len(header) < 2 or len(header) - 1 != len(columns[0]):
        return False
    firsts = [Row(0, [cell_text(value)]) for value in columns[0]]
    return labels_columns(header, firsts, len(header))


def _read(frame: Frame, data: list[Array]) -> Graph | Cities:
    frame.is_array = all(column.dtype.kind != "O" for column in data)
    graph = read_table(frame)
    kind = frame.source.choices["kind"]
    name = {"edges": "graph", "points": "points", "places": "points"}.get(kind, "matrix")
    return replace(graph, name=name)


def _objects(values: Sequence[Any]) -> Array:
    return np.fromiter(values, object, len(values))


def _column(values: Any, source: Source) -> Array:
    """A column as an array of numbers if all its values are numbers, and otherwise of objects."""
    if hasattr(values, "to_pylist"):
        values = values.to_pylist()
    dtype = getattr(values, "dtype", None)
    plain = isinstance(dtype, np.dtype) and dtype.kind in "biuf" and not np.ma.is_masked(values)
    array = np.asarray(values) if plain else _objects(list(values))
    if array.ndim != 1:
        array = _objects(list(array))
    numbers = as_numbers(array, source)
    return array if numbers is None else numbers


def from_records(
    records: Sequence[Mapping[Any, Any]], source: Source, labels: Sequence[Hashable] = ()
) -> Graph | Cities:
    """Read a table that has a dict for each row, and perhaps `labels` for the rows."""
    source.file = "table"
    tops = list(dict.fromkeys(top for record in records for top in record))
    require_size(len(tops) * len(records), source)
    columns = [[record.get(top) for record in records] for top in tops]
    if labels:
        tops, columns = ["name", *tops], [list(labels), *columns]
    return from_columns(tops, columns, source)


def from_rows(rows: Any, source: Source) -> Graph | Cities:
    """An array, or a list of lists, tuples or dicts. A flat one holds condensed distances."""
    reading, listed = source.reading, isinstance(rows, list | tuple)
    if listed and rows:
        if all(hasattr(row, "_asdict") for row in rows) and (
            reading.roles or names_columns(rows[0]._fields)
        ):
            rows = [row._asdict() for row in rows]
        elif all(type(row) is tuple and len(row) == 3 and type(row[2]) is dict for row in rows):
            rows = [{**data, "source": u, "target": v} for u, v, data in rows]  # networkx's edges
        if all(isinstance(row, Mapping) for row in rows):
            return from_records(rows, source)
    elif isinstance(rows, np.ndarray) and (names := rows.dtype.names) and rows.ndim == 1:
        return from_columns(names, [rows[name] for name in names], source)
    if (vector := _vector(rows, source)) is not None:
        return from_condensed(vector, source)
    cells = _cells(rows, source)
    if cells.dtype.kind in "cmMV":
        raise source.fault(f"a matrix must hold real numbers, not {cells.dtype}")
    numbers = as_numbers(cells, source)
    if numbers is not None and not (
        wanted_kind(reading) == "edges" or reading.header or reading.roles
    ):
        if reading.header is None and _has_corner(numbers):
            raise source.fault(f"the first row and column may be labels; {HEADER_HINT}")
        if not _means_edges(rows, numbers, source):
            return from_array(numbers, source)
        source.reading = replace(reading, format="edges")
    source.file = "table"
    return from_columns([], list((cells.astype(object) if numbers is None else numbers).T), source)


def _vector(rows: Any, source: Source) -> Array | None:
    """The numbers of a flat list or array, which is not empty. None for anything else."""
    if isinstance(rows, list | tuple):
        flat = bool(rows) and not np.iterable(rows[0])
    else:
        flat = np.ndim(rows) == 1 and len(rows) > 0
    if not flat or wanted_kind(source.reading) in ("edges", "coordinates"):
        return None
    require_size(len(rows), source)
    column = _column(rows, source)
    return None if column.dtype.kind == "O" else column


def _means_edges(rows: Any, numbers: Array, source: Source) -> bool:
    """Whether pairs or triples of numbers are edges. Three triples also make a matrix."""
    reading, (count, width) = source.reading, numbers.shape
    if width not in (2, 3) or wanted_kind(reading) or reading.metric:
        return False
    ends, diagonal = numbers[:, :2], numbers.diagonal()
    if not (np.isfinite(numbers).all() and (ends == np.rint(ends)).all()):
        return False
    listed = isinstance(rows, list | tuple)
    if count != width:
        return listed and reading.for_graph
    symmetric = (numbers == numbers.T).all()
    even = not diagonal.any() or ((reading.for_tour or symmetric) and len({*diagonal}) == 1)
    if even or (ends[:, 0] == ends[:, 1]).any():
        return False
    if listed and reading.for_graph and all(isinstance(row, tuple) for row in rows):
        return True
    advice = format_option("edges", "distances" if reading.for_tour else "adjacency")
    if listed:
        raise source.fault(f"the rows may be {count} edges or a matrix; give {advice}")
    if not reading.for_tour:
        source.warn(f"the rows may be {count} edges, but are read as a matrix; give {advice}")
    return False


def _has_corner(numbers: Array) -> bool:
    """Whether only the first cell of the diagonal is missing, beside what could be labels."""
    if len(numbers) < 3 or np.isnan(numbers.diagonal()).nonzero()[0].tolist() != [0]:
        return False
    return np.array_equal(np.unique(numbers[0, 1:]), np.sort(numbers[1:, 0]))


def _cells(rows: Any, source: Source) -> Array:
    """An array of two dimensions, in which no value has changed."""
    if not isinstance(rows, list | tuple):
        require_size(int(np.prod(getattr(rows, "shape", 0), dtype=object)), source)
        cells = np.asarray(rows)
        if np.ma.is_masked(rows):
            cells = np.where(rows.mask, np.inf, cells.astype(object))
    elif all(np.iterable(row) and hasattr(row, "__getitem__") for row in rows) and not any(
        isinstance(row, str | bytes | Mapping) for row in rows
    ):
        if len({*map(len, rows)}) > 1:
            raise source.fault("the rows must be of one length; a dict holds lists of neighbours")
        shape = len(rows), len(rows[0]) if rows else 0
        require_size(shape[0] * shape[1], source)
        cells = _plain(rows)
        if cells.shape != shape:
            values = (value for row in rows for value in row)
            cells = np.fromiter(values, object, shape[0] * shape[1]).reshape(shape)
    else:
        cells = np.empty(0)
    if cells.ndim != 2 or (not cells.size and isinstance(rows, list | tuple)):
        raise source.fault("a matrix or a table must have two dimensions, rows and columns")
    return cells


def _plain(rows: Sequence[Any]) -> Array:
    """The rows at numpy's speed, if they are numbers that it holds exactly; else nothing."""
    if any(isinstance(value, str) for value in (*rows[0], *rows[-1])) if rows else True:
        return np.empty(0)
    try:
        cells = np.array(rows)
    except ValueError:
        return np.empty(0)
    rounded = cells.dtype.kind == "f" and (np.isfinite(cells) & (np.abs(cells) >= 2.0**53)).any()
    return cells if cells.dtype.kind in "bif" and not rounded else np.empty(0)
