"""Matrices of adjacency or of distances, with or without labels on their rows and columns."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from hcp.cities import Cities
from hcp.formats.building import matrix_rows
from hcp.formats.numbers import whole_if_possible
from hcp.formats.sheets.columns import is_blank, label_key, made_up
from hcp.formats.sheets.decimals import is_entry, is_missing
from hcp.formats.sheets.dialect import quoted_labels
from hcp.formats.sheets.entries import from_entries, is_cut_matrix, is_triangle
from hcp.formats.sheets.table import Table
from hcp.graph import Graph
from lpdp.base.arrays import Array

_WIDEST_LIST = 6  # a headerless table of numbers that is wider is a matrix, square or not
_NOTHING = re.compile(r"(?i)0([.,]0*(e\+0+)?)?|inf|false")


def _shift(table: Table) -> int:
    """How many columns of labels come before the entries: 1 or 0."""
    corner = bool(table.header) and is_blank(table.header[0]) and not made_up(table.header)
    return int(table.labelled or corner or not is_entry(table.sample[0].cells[0]))


def recognises(table: Table) -> bool:
    """Whether a table is a matrix. A small square needs a true diagonal, as it may be edges."""
    shift = _shift(table)
    size = max(len(row.cells) for row in table.sample) - shift
    rows = [row.cells[shift:] for row in table.sample]
    if size > 4:
        cells = [cell for row in rows for cell in row[:3]]
        wide = size > _WIDEST_LIST and not table.names
        if wide and table.is_array and table.source.reading.for_tour:
            wide = is_cut_matrix(table.numbers(range(shift, shift + size), gaps=True))
        return 2 * sum(map(is_entry, cells)) > len(cells) and (wide or abs(len(table) - size) <= 1)
    if table.header and len(rows) == len(table.header) - shift:
        size = len(rows)
    if size == 4 and len(rows) == 5 and made_up(rows[0]):
        rows = rows[1:]
    if len(rows) != size or not all(is_entry(cell) for row in rows for cell in row):
        return False
    diagonal = {"".join(cells[i : i + 1]) for i, cells in enumerate(rows)}
    if all(is_missing(cell) or _NOTHING.fullmatch(cell) for cell in diagonal):
        return True
    return size == 4 and (len(diagonal) == 1 or rows == [*map(list, zip(*rows, strict=False))])


def read(table: Table, distances: bool) -> Graph | Cities:
    if not table.sample:
        raise table.fault("there are no rows of data")
    header, n, shift = table.header, len(table), _shift(table)
    size = max(table.widest(), len(header)) - shift
    if size == n - 1 and table.sample[0].cells[shift : shift + 1] == [""]:
        size = n  # the last cell of an empty diagonal
    numbered = not (shift or header) and n == size + 1 and made_up(table.sample[0].cells)
    if not size or n - numbered != size or (table.counts and table.counts.cells[0] != str(n)):
        cause = f"a matrix must be square, but it has {n} rows and {size} columns"
        raise table.fault(f"{cause}; --format coordinates reads a point from each row", n - 1)
    table.source.vertex_count(size, 0)
    table.require_square(size, shift)
    matrix = table.numbers(range(shift, shift + size), gaps=True)
    names, columns = (table.texts(0), [0]) if shift else (header, [])
    if numbered:  # as pandas heads its columns
        names, matrix = table.sample[0].cells, matrix[1:]
    if names and len(names) != size:
        raise table.fault(f"the header has {len(names)} labels for {size} columns")
    if shift and header:
        tops = header[-size:]
        alike = {*map(label_key, tops)} == {*names}
        if made_up(names) and not (made_up(tops) or table.is_array or alike):
            names, columns = tops, []
        matrix = matrix[:, _order(table, names, tops)]
    labels = table.distinct(names, columns) if names else range(size)
    table.refuse_totals(names[-1:], matrix[:, :-1])
    if matrix.dtype.kind == "f" and (empty := np.isnan(matrix)).any():
        _check_gaps(table, matrix, empty, shift)
    return from_entries(whole_if_possible(matrix), labels, table.source, table.reading(), distances)


def _order(table: Table, names: list[str], tops: list[str]) -> slice | list[int]:
    """The columns, which `tops` label, in the order of the rows."""
    if sorted(tops) == sorted(names) and len({*names}) == len(names):
        column = {name: j for j, name in enumerate(tops)}
        return slice(None) if tops == names else [column[name] for name in names]
    keys = [label_key(name) for name in names]
    column = {label_key(top): j for j, top in enumerate(tops)}
    if len(column) == len(tops) == len(keys) and {*column} == {*keys}:
        return [column[key] for key in keys]
    bare = (label_key(re.sub(r"\.\d+$", "", top)) for top in tops)  # pandas' second Ulm is Ulm.1
    if made_up(tops) or made_up(names) or keys == [*bare]:
        return slice(None)
    if len(tops) != len(names) or not table.is_array or not column.keys().isdisjoint(keys):
        raise table.fault("the rows and the columns have different labels")
    table.source.warn("the rows and the columns have different labels, and are matched in order")
    return slice(None)


def _check_gaps(table: Table, matrix: Array, empty: Array, shift: int) -> None:
    if not is_triangle(empty):
        table.require_square(len(matrix), shift, empty)
    elif not (shift or table.header) and len(np.unique(matrix.diagonal())) > 2:
        raise table.fault("this triangle seems to lack its diagonal; add one of zeros")


def write_adjacency(graph: Graph) -> Iterator[str]:
    return _write(graph, "adjacency", matrix_rows(graph, "0", "1"))


def write_distances(graph: Graph | Cities) -> Iterator[str]:
    if isinstance(graph, Graph):
        return _write(graph, "distances", matrix_rows(graph, "inf", "1"))
    heads = np.arange(graph.n)
    rows = (list(map(str, graph.between(np.full(graph.n, u), heads).tolist())) for u in heads)
    return _write(graph, "distances", rows)


def _write(graph: Graph | Cities, kind: str, rows: Iterator[list[str]]) -> Iterator[str]:
    labels = [str(label) for label in quoted_labels(graph)]
    yield f"# {kind}\n"
    if graph.directed:
        yield "# directed\n"
    yield ",".join(["", *labels]) + "\n"
    yield from (",".join([label, *row]) + "\n" for label, row in zip(labels, rows, strict=True))
