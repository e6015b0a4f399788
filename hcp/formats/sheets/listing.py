"""A table whose rows name vertices of a graph that is already read: stops, or vertices' data."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from hcp.errors import InputError
from hcp.formats.ledger import listed
from hcp.formats.sheets.columns import is_blank
from hcp.formats.sheets.decimals import lettered
from hcp.formats.sheets.dialect import Dialect, Row
from hcp.formats.source import Source, shown
from hcp.graph import Vertices

#: Names for the column of vertices. Those of the first group go before the others.
HEADING = re.compile(
    r"(?i)(?:(stop|vertex|vertices|node)|city|cities|place|name|label|id)s?(?:[ _]id)?"
)
_MOST_TITLES = 10  # rows above the header


def position(graph: Vertices, label: Any) -> int | None:
    """The position of the vertex with this label, or None if there is none."""
    try:
        return graph.index(label)
    except InputError:
        return None


def label_column(
    graph: Vertices, header: Sequence[str], columns: dict[int, list[Hashable]], name: str
) -> int:
    """Which of the `columns` names the vertices: one that is called so, or the one that has them.

    Where several could, a ValueError asks the user to call the right one `name`.
    """
    hits = {j: sum(position(graph, x) is not None for x in cells) for j, cells in columns.items()}
    headings = {j: found for j in columns if (found := HEADING.fullmatch("".join(header[j:][:1])))}
    pool = [j for j in headings if hits[j]] or [j for j in columns if hits[j]]
    pool = [j for j in pool if j in headings and headings[j][1]] or pool
    fitting = [j for j in pool if hits[j] == len(columns[j])]
    if len({tuple(columns[j]) for j in fitting}) > 1:
        titles = listed(["".join(header[j:][:1]) or f"number {j + 1}" for j in fitting])
        raise ValueError(f"each of the columns {titles} has vertices; call the right one {name!r}")
    return (fitting or sorted(pool, key=lambda j: -hits[j]) or [*headings, *columns, 0])[0]


@dataclass
class Listing:
    """The rows of a text file, or of a workbook's one table."""

    source: Source
    delimiter: str
    rows: list[Row]
    header: Sequence[str] = ()

    @classmethod
    def of(cls, source: Source) -> Listing:
        """All the rows of a file, before any is taken as the header."""
        delimiter = None
        if source.binary == "xlsx":
            from hcp.formats.sheets.excel import only_sheet

            source, delimiter = only_sheet(source), ","
        elif source.binary:
            raise source.fault("this is not a table; give a text file or an .xlsx workbook")
        dialect = Dialect(source, delimiter)
        return cls(source, dialect.delimiter, list(dialect.rows()))

    def under_header(self, graph: Vertices, names: Collection[str] = ()) -> Listing:
        """The rows below the header, which has a heading for vertices, or one of `names`."""
        above: list[Row] = []
        for row in self.rows[:_MOST_TITLES]:
            cells = [cell for cell in row.cells if position(graph, cell) is None]
            if any(HEADING.fullmatch(cell) or cell in names for cell in cells):
                return self._below(len(above))
            if any(cell not in cells for cell in row.cells):
                break
            above.append(row)
        for number, (_, cells) in enumerate(above):
            if len(cells) > 1 and all(map(lettered, filter(None, cells))):
                if not names:  # without a header, it would be a misspelt vertex
                    self.source.warn(f"{shown(', '.join(cells))} is taken as a header")
                return self._below(number)
        return self

    def _below(self, number: int) -> Listing:
        for title in self.rows[:number]:
            if sum(map(bool, title.cells)) > 1:
                self.source.warn(f"{shown(', '.join(title.cells))} is taken as a title")
        return Listing(
            self.source, self.delimiter, self.rows[number + 1 :], self.rows[number].cells
        )

    @cached_property
    def titles(self) -> dict[int, str]:
        """The name of each column that has a name or a cell."""
        filled = {j for _, cells in self.rows for j, cell in enumerate(cells) if cell}
        named = {j: name for j, name in enumerate(self.header) if not is_blank(name)}
        return {j: named.get(j, f"number {j + 1}") for j in sorted({*filled, *named})}

    def texts(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.rows]

    def label_column(self, graph: Vertices, name: str, others: Collection[str] = ()) -> int:
        """The column that names the vertices. It is none of those called `others`."""
        columns: dict[int, list[Hashable]] = {
            j: [*filter(None, self.texts(j))] for j in self.titles if self.titles[j] not in others
        }
        try:
            return label_column(graph, self.header, columns, name)
        except ValueError as error:
            hint = "" if self.header else " in a header, and list one on a line"
            raise self.source.fault_at(f"{error}{hint}", self.rows[0].offset) from None

    def positions(self, graph: Vertices, column: int) -> Iterator[int]:
        """The vertex that each row names in a column."""
        for row, text in zip(self.rows, self.texts(column), strict=True):
            try:
                if not text:
                    raise InputError("the row names no vertex")
                yield graph.index(text)
            except InputError as error:
                raise self.source.fault_at(error.cause, row.offset) from None
