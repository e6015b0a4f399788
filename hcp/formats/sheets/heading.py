"""What stands above a sheet's data: titles, a header, or a line that counts what follows."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from hcp.formats.sheets.columns import (
    axis_columns,
    end_columns,
    is_blank,
    label_key,
    made_up,
    place_columns,
    plain,
)
from hcp.formats.sheets.decimals import NUMERIC, is_entry, is_missing, lettered
from hcp.formats.sheets.degrees import split_pair
from hcp.formats.sheets.dialect import SAMPLE, Dialect, Row
from hcp.formats.source import Reading, Source, shown

HEADER_HINT = "give --header or --no-header"

UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|°.?|%|(decimal.)?deg\w*\.?( \w+)?|dd|[kcm]?m|mi|ft|s|h|min|sec"
    r"|(kilo)?met(er|re)s?|(mile|minute|second|hour|unit)s?|text|string|int(eger)?|float|double"
)
_MOST_TITLES = 10


@dataclass
class Heading:
    body: list[Row]
    width: int  # of most rows of the body
    header: list[str] = field(default_factory=list)
    labelled: bool = False  # the header has the first column's labels, as a matrix's does
    counts: Row | None = None


def find_heading(rows: list[Row], dialect: Dialect) -> Heading:
    """Split the first rows of a sheet into its heading and the start of its body."""
    wanted = dialect.source.reading.header
    widths = Counter(len(row.cells) for row in rows[len(rows) // 3 :])
    width = max(widths, key=lambda w: (widths[w], w), default=0)
    for number, row in enumerate(rows[:_MOST_TITLES] if wanted is not False else ()):
        if has_given_names(row.cells, dialect.source.reading):
            return Heading(rows[number + 1 :], width, row.cells)
    above = 0  # rows that are not data
    for row in rows[:_MOST_TITLES]:
        if wanted is not False:
            below = rows[above + 1 :]
            if labels_columns(row.cells, below, width) and _is_header(row, below, dialect):
                return Heading(below, width, row.cells, labelled=True)
            if _lacks_corner(row, below, dialect):
                return Heading(below, width, ["", *row.cells])
            if _names_ends(row, width, dialect) or _names_others(row, below, width, dialect):
                return Heading(below, width, row.cells)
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
        if counting and (len(cells) < width or (wanted and not made_up(cells))):
            return Heading(body[1:], width, counts=body[0])
        if wanted:
            return Heading(body[1:], width, cells)
    return Heading(body, width)


def has_given_names(cells: list[str], reading: Reading) -> bool:
    """Whether the cells have all the names that the user gives to columns, as the header must."""
    names = {plain(name) or name for name in reading.roles.values() if lettered(name)}
    return bool(names) and names <= {plain(cell) or cell for cell in cells}


def _is_data(row: Row, width: int, dialect: Dialect) -> bool:
    """Whether a row is data: it has numbers where the body has them, or a label that recurs."""
    words = [not (is_entry(cell) or split_pair(cell)) for cell in row.cells if cell]
    if not any(words) or (len(row.cells) == width and not all(words)):
        return True
    return any(dialect.recurs(cell, row) for cell in row.cells[:2] if lettered(cell))


def _is_header(row: Row, body: list[Row], dialect: Dialect) -> bool:
    """Whether a row that matches the first column has labels, and not symmetric distances."""
    corner, *labels = row.cells
    diagonal = {"".join(cells[i : i + 1]) for i, (_, cells) in enumerate(body, 1)}
    if dialect.source.reading.header or any(map(lettered, labels)) or diagonal != {corner}:
        return True
    if corner not in ("", "-") or not all(label.isdecimal() for label in labels):
        return False
    if len({*labels}) < len(labels):
        return False
    cause = f"{shown(dialect.source.line(row.offset))} may be labels or distances"
    if labels != sorted(labels, key=lambda label: (len(label), label)):
        raise dialect.source.fault_at(f"{cause}; {HEADER_HINT}", row.offset)
    if not made_up(labels):
        dialect.source.warn(f"{cause}, and is taken as labels; {HEADER_HINT}")
    return True


def _lacks_corner(row: Row, body: list[Row], dialect: Dialect) -> bool:
    """Whether this is R's header, which has no cell above the quoted names of the rows."""
    if not body or not all(map(lettered, row.cells)) or len(row.cells) < 2:
        return False
    if any(len(cells) != len(row.cells) + 1 for _, cells in body):
        return False
    quoted = all(dialect.source.line(offset).startswith(b'"') for offset, _ in (row, *body))
    return (quoted or made_up(row.cells)) and len({cells[0] for _, cells in body}) == len(body)


def _names_ends(row: Row, width: int, dialect: Dialect) -> bool:
    """Whether a row names the ends of edges, and is neither a title nor an edge "node1 node2"."""
    cells = row.cells
    if not (dialect.delimiter or len(cells) == width) or not all(
        map(lettered, filter(None, cells))
    ):
        return False
    if end_columns(cells) is None:
        return False
    if len(cells) > 2 or dialect.source.reading.header or end_columns(cells, sure=True):
        return True
    return not any(dialect.recurs(cell, row) for cell in cells)


def _names_others(row: Row, body: list[Row], width: int, dialect: Dialect) -> bool:
    """Whether the cells name coordinates, or only count the columns after an index."""
    cells = row.cells
    if is_blank(cells[0]) and made_up(cells[1:]) and len(cells) == width:
        return cells[1] != "1"
    fits = bool(dialect.delimiter) or len(cells) == width
    return fits and all(map(lettered, filter(None, cells))) and names_coordinates(cells, body)


def names_coordinates(cells: list[str], body: list[Row]) -> bool:
    """Whether the cells name coordinates, and the columns below have numbers."""
    if not body:
        return bool(place_columns(cells))
    for columns in (place_columns(cells) or axis_columns(cells))[:1]:
        below = [cell for _, row in body for j in columns for cell in row[j : j + 1]]
        return 2 * sum(bool(re.match(r"[NSEW]?\W*\d", cell)) for cell in below) >= len(below) > 0
    return False


def _heads_numbers(cells: list[str], body: list[Row], width: int) -> bool:
    """Whether a row of words has the body's width, and a column of numbers under one of them."""

    def numeric(column: list[str]) -> bool:
        given = [cell for cell in column if not is_missing(cell)]
        return bool(given) and all(is_entry(cell) or split_pair(cell) for cell in given)

    columns = ([row.cells[j] for row in body if j < len(row.cells)] for j in range(width))
    return (
        width <= len(cells) <= width + 1
        and all(map(lettered, filter(None, cells)))
        and not all(map(is_entry, cells[1:] or cells))
        and any(map(numeric, columns))
    )


def labels_columns(cells: list[str], body: list[Row], width: int) -> bool:
    """Whether the cells are the labels that open the rows below, perhaps after a corner."""
    firsts = {row.cells[0] for row in body}
    if not firsts or len(firsts) < len(body):
        return False
    if is_blank(cells[0]):
        narrow = len(cells) <= min(4, len(body))  # a list, under pandas' 0, 1, 2
        keys = {*map(label_key, cells[1:])}
        shared = sum(label_key(first) in keys for first in firsts)
        return not narrow and 2 * shared > len(firsts)
    cornerless = 2 < len(cells) == width - 1
    labels = cells if cornerless else cells[1:] if lettered(cells[0]) else []
    return firsts <= {*labels} and len(firsts) >= max(2, min(len(labels), SAMPLE - _MOST_TITLES))


def has_units(header: list[str], body: list[Row], source: Source) -> bool:
    """Whether the first row under a header gives units in place of the numbers below it."""
    if len(body) < 2 or not (place_columns(header) or axis_columns(header) or end_columns(header)):
        return False
    cells = body[0].cells
    axes = [j for columns in place_columns(header) or axis_columns(header) for j in columns]
    deciding = cells if not axes else [cell for j, cell in enumerate(cells) if j in (0, *axes)]
    if not all(is_missing(cell) or UNIT.fullmatch(cell) for cell in deciding):
        return False
    if any(map(NUMERIC.fullmatch, cells)) or (0 in axes and deciding != cells):
        return False
    ends = end_columns(header) or ()
    if not any(NUMERIC.fullmatch(cell) for j, cell in enumerate(body[1].cells) if j not in ends):
        return False
    source.warn(f"the row {shown(','.join(cells))} under the header is taken as units")
    return True
