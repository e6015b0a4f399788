"""What stands above a sheet's data: titles, a header, or a line that counts what follows."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from hcp.formats.sheets.decimals import NUMERIC
from hcp.formats.sheets.dialect import SAMPLE, Dialect, Row
from hcp.formats.source import shown

#: Names of the two columns that hold an edge's ends.
_ENDS = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("source", "destination"),
    ("origin", "destination"),
    ("tail", "head"),
    ("start", "end"),
    ("fromnodeid", "tonodeid"),
    *((word + a, word + b) for word in ("node", "vertex", "city") for a, b in ("12", "ab")),
]
_MOST_TITLES = 10


@dataclass
class Heading:
    body: list[Row]
    width: int  # of most rows of the body
    header: list[str] = field(default_factory=list)
    labelled: bool = False  # the header has the first column's labels, as a matrix's does
    counts: Row | None = None


def plain(name: str) -> str:
    """A column's name without its case, punctuation or unit.

    >>> plain(" Node_1"), plain("Distance (km)")
    ('node1', 'distance')
    """
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name[:100].lower())


def end_columns(cells: list[str]) -> tuple[int, int] | None:
    """The columns that a header gives to the ends of edges."""
    names = [plain(cell) for cell in cells]
    return next(((names.index(a), names.index(b)) for a, b in _ENDS if {a, b} <= {*names}), None)


def lettered(cell: str) -> bool:
    return bool(cell) and not NUMERIC.fullmatch(cell)


def find_heading(rows: list[Row], dialect: Dialect) -> Heading:
    """Split the first rows of a sheet into its heading and the start of its body."""
    wanted = dialect.source.reading.header
    widths = Counter(len(row.cells) for row in rows[len(rows) // 3 :])
    width = max(widths, key=lambda w: (widths[w], w), default=0)
    above = 0  # rows that are not data
    for row in rows[:_MOST_TITLES]:
        if wanted is not False:
            labelled = _labels_columns(row.cells, rows[above + 1 :], width)
            if labelled or _names_ends(row, width, dialect):
                return Heading(rows[above + 1 :], width, row.cells, labelled)
        if _is_data(row, width, dialect):
            break
        above += 1
    if above and wanted is not False and _heads_numbers(rows[above - 1].cells, rows[above:], width):
        return Heading(rows[above:], width, rows[above - 1].cells)
    titles = next((i for i, row in enumerate(rows[:above]) if len(row.cells) == width), above)
    for title in rows[:titles]:
        if dialect.delimiter and len(title.cells) > 1:
            dialect.source.warn(f"{shown(dialect.source.line(title.offset))} is taken as a title")
    body = rows[titles:]
    if body and wanted is not False:
        cells = body[0].cells
        counting = len(cells) <= 2 and all(re.fullmatch(r"[0-9]{1,99}", cell) for cell in cells)
        if counting and (wanted or len(cells) < width):
            return Heading(body[1:], width, counts=body[0])
        if wanted:
            return Heading(body[1:], width, cells)
    return Heading(body, width)


def _is_data(row: Row, width: int, dialect: Dialect) -> bool:
    """Data have numbers in their places, or labels that come again."""
    words = [lettered(cell) for cell in row.cells if cell]
    if not any(words) or (len(row.cells) == width and not all(words)):
        return True
    return any(dialect.recurs(cell, row) for cell in row.cells[:2] if lettered(cell))


def _names_ends(row: Row, width: int, dialect: Dialect) -> bool:
    """Without a delimiter, a title with "from" and "to" among its words must not pass."""
    fits = bool(dialect.delimiter) or len(row.cells) == width
    return (
        fits and end_columns(row.cells) is not None and all(map(lettered, filter(None, row.cells)))
    )


def _heads_numbers(cells: list[str], body: list[Row], width: int) -> bool:
    """Whether a row of words has the body's width, and a column of numbers under one of them."""
    columns = ([row.cells[j] for row in body if j < len(row.cells)] for j in range(width))
    numeric = (bool(column) and all(map(NUMERIC.fullmatch, column)) for column in columns)
    return (
        width <= len(cells) <= width + 1
        and all(map(lettered, filter(None, cells)))
        and any(numeric)
    )


def _labels_columns(cells: list[str], body: list[Row], width: int) -> bool:
    """Whether the cells are the labels that open the rows below, perhaps after a corner."""
    firsts = {row.cells[0] for row in body}
    if not firsts or len(firsts) < len(body):
        return False
    if not cells[0]:
        return 2 * len(firsts & {*cells[1:]}) > len(firsts)
    cornerless = 2 < len(cells) == width - 1
    labels = cells if cornerless else cells[1:] if lettered(cells[0]) else []
    return firsts <= {*labels} and len(firsts) >= max(2, min(len(labels), SAMPLE - _MOST_TITLES))
