"""Tables as people and spreadsheets save them: finds the delimiter, the header and the body."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np

from hcp.errors import InputError
from hcp.formats.decimals import NUMERIC, read_numbers
from hcp.formats.numbers import Region
from hcp.formats.source import Source, shown
from lpdp.instance import Array

#: Names of the two columns that hold an edge's ends.
ENDS = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("source", "destination"),
    ("origin", "destination"),
    ("tail", "head"),
    ("start", "end"),
    ("fromnodeid", "tonodeid"),
    *((f"{word}{a}", f"{word}{b}") for word in ("node", "vertex", "city") for a, b in ("12", "ab")),
]

_SAMPLE = 60  # lines that decide the layout
_MOST_TITLES = 10
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_WORD = re.compile(r'"(?:[^"]|"")*"(?!\S)|#\s.*|\S+')
_PADDED_ZERO = re.compile(rb"0(?<![\d.eE]0)\d")


class Row(NamedTuple):
    offset: int
    cells: list[str]


def plain(name: str) -> str:
    """A column's name without its case, punctuation or unit.

    >>> plain(" Node_1"), plain("Distance (km)")
    ('node1', 'distance')
    """
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name[:100].lower())


def end_columns(cells: list[str]) -> tuple[int, int] | None:
    names = [plain(cell) for cell in cells]
    return next(((names.index(a), names.index(b)) for a, b in ENDS if {a, b} <= {*names}), None)


def _lettered(cell: str) -> bool:
    return bool(cell) and not NUMERIC.fullmatch(cell)


class Table:
    """`header` may be empty. `counts` is a line of one or two numbers above the rest."""

    def __init__(self, source: Source) -> None:
        self.source = source
        leading = takewhile(lambda line: line[1][:1] in b"#%", source.lines())
        self.comments = [text[1:].decode().strip() for _, text in islice(leading, 1000)]
        self._hashtags = False
        self.delimiter = self._find_delimiter()
        sample = list(islice(self._split(0), _SAMPLE))
        if any(cell[:1] == "#" for row in sample for cell in row.cells[1:2]):
            self._hashtags = True  # labels start with "#", so only "# " opens a comment
            sample = list(islice(self._split(0), _SAMPLE))
        self._margin = 0  # empty columns on the left
        while sample and not any(row.cells[self._margin] for row in sample):
            self._margin += 1
        sample = [Row(row.offset, row.cells[self._margin :]) for row in sample]
        self.header: list[str] = []
        self.counts: Row | None = None
        self.sample = self._find_body(sample)
        self.start = self.sample[0].offset if self.sample else len(source.data)

    def _find_delimiter(self) -> str:
        """A comma, semicolon, bar or tab that most lines have; or else "", for any white space."""
        texts = (text for _, text in self.source.lines() if text[:1] not in b"#%")
        lines = [_QUOTED.sub("q", t[:4000].decode(errors="ignore")) for t in islice(texts, _SAMPLE)]
        if lines and re.fullmatch(r"(?i)sep=[,;|]", lines[0]):
            return lines[0][-1]
        lines = lines[len(lines) // 3 :] or [self.source.data[:100].decode(errors="ignore")]
        if all(re.fullmatch(r"[^,;|\s]+\s+[^,;|\s]+\s+-?[\d.]+(,\d+)?", line) for line in lines):
            return ""
        for mark in ";|\t,":
            if 2 * sum(mark in line for line in lines) >= len(lines):
                if mark == "\t" and all(",\t" in line for line in lines):
                    continue
                numbers = all(re.fullmatch(r"[-+\d.eE\s]*", line) for line in lines)
                gaps = any(re.search(r"\t\t|\d \d", line) for line in lines)
                aligned = gaps and (numbers or not any(" " in line for line in lines))
                return "" if mark == "\t" and aligned and len(lines[-1].split()) <= 3 else mark
        return ""

    def _split(self, start: int) -> Iterator[Row]:
        """The rows from an offset on, without comments, blank rows and trailing empty cells."""
        data, lines = self.source.data, self.source.lines(start)
        for offset, text in lines:
            if text[:1] in b"#%" and not (self._hashtags and text[1:2].strip()):
                continue
            line = data[offset : self.source.end_of_line(offset)].decode()
            if not self.delimiter:
                words = [word for word in _WORD.findall(line) if not re.match(r"#\s", word)]
                cells = [w[1:-1].replace('""', '"') if _QUOTED.fullmatch(w) else w for w in words]
            elif '"' not in line:
                cells = line.split(self.delimiter)
            else:
                cells = self._quoted_cells(line, offset, lines)
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(offset, cells)

    def _quoted_cells(
        self, line: str, offset: int, lines: Iterator[tuple[int, bytes]]
    ) -> list[str]:
        def continued() -> Iterator[str]:
            yield line + "\n"
            yield from (text.decode() + "\n" for _, text in lines)
            raise csv.Error

        try:
            return next(csv.reader(continued(), delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error:
            raise self.source.fault_at("a quotation mark is not closed", offset) from None

    def _find_body(self, rows: list[Row]) -> list[Row]:
        """Take the titles, the header and the line of counts off the first rows."""
        wanted = self.source.reading.header
        widths = Counter(len(row.cells) for row in rows[len(rows) // 3 :])
        width = max(widths, key=lambda w: (widths[w], w), default=0)
        for i, row in enumerate(rows[:_MOST_TITLES] if wanted is not False else []):
            if self._is_header(row, rows[i + 1 :], width):
                if i + 1 < len(rows) and self._is_header(rows[i + 1], rows[i + 2 :], width):
                    continue
                self.header = row.cells
                return rows[i + 1 :]
            if len(row.cells) == width and not any(map(_lettered, row.cells[width > 2 :][-1:])):
                break
            if len(row.cells) > 1 and self._recurs(row):
                break
        for _ in range(_MOST_TITLES):
            if (
                len(rows) < 2
                or len(rows[0].cells) == width
                or len(rows[0].cells) == len(rows[1].cells) > 1
            ):
                break
            if not any(map(_lettered, rows[0].cells)) or self._recurs(rows[0]):
                break
            rows = rows[1:]
        if rows and wanted is not False:
            cells = rows[0].cells
            counting = len(cells) <= 2 and all(re.fullmatch(r"[0-9]{1,99}", cell) for cell in cells)
            if counting and (wanted or len(cells) < width):
                self.counts = rows.pop(0)
            elif wanted:
                self.header = rows.pop(0).cells
        for comment in self.comments[-1:] if not self.header else []:
            names = comment.split(
                self.delimiter if self.delimiter in comment and self.delimiter else None
            )
            if len(names) >= width and len(names) <= max(width, 3) and end_columns(names):
                self.header = names
        return rows

    def _is_header(self, row: Row, body: list[Row], width: int) -> bool:
        cells, firsts = row.cells, [below.cells[0] for below in body]
        shared = min(len(cells) - 1, len(firsts))
        if len(cells) > 2 and shared > 1 and cells[1 : shared + 1] == firsts[:shared]:
            if not cells[0] or _lettered(cells[0]):
                return True  # of a matrix whose rows have labels
        if (
            len(cells) > 2
            and cells[: shared + 1] == firsts[: shared + 1]
            and len(cells) == width - 1
        ):
            return True  # the same, without a cell in the corner
        if len(cells) < 2 or not all(map(_lettered, filter(None, cells))):
            return False
        if end_columns(cells) and (len(cells) >= width or self.delimiter):
            return end_columns(cells[:2]) is not None or not self._recurs(row)
        if len(cells) < width or (len(cells) > width and not self.delimiter) or not body:
            return False
        columns = zip(*(below.cells + [""] * width for below in body), strict=False)
        numeric = any(all(map(NUMERIC.fullmatch, column)) for column in islice(columns, width))
        return numeric and not self._recurs(row)

    def _recurs(self, row: Row) -> bool:
        """Whether one of the row's first two cells is a cell further down, as a label would be."""
        data, start = self.source.data, self.source.end_of_line(row.offset)
        edge = rb'[\n"%b]' % (self.delimiter or " \t").encode()
        for cell in (cell.encode() for cell in row.cells[:2] if _lettered(cell)):
            pattern = rb"%b *%b *(%b|\Z)" % (edge, re.escape(cell), edge)
            if data.find(cell, start) >= 0 and re.compile(pattern).search(data, start):
                return True
        return False

    def first_row_stands_alone(self) -> bool:
        """Whether the first row is words that never come again, as an unknown header would be."""
        first = self.sample[0]
        return all(map(_lettered, first.cells)) and not self._recurs(first)

    @cached_property
    def rows(self) -> list[Row]:
        rows = self._split(self.start)
        if not self._margin:
            return list(rows)
        found = []
        for offset, cells in rows:
            if any(cells[: self._margin]):
                raise self.source.fault_at("the row starts further left than the others", offset)
            found.append(Row(offset, cells[self._margin :]))
        return found

    @cached_property
    def grid(self) -> Array | None:
        """The whole body, read the fast way, if it is nothing but plain numbers."""
        source, start = self.source, self.start
        if not self.sample or source.reading.decimal == "," or self._margin:
            return None
        if self.delimiter == ";" and source.data.find(b".", start) >= 0:
            return None
        delimiter = self.delimiter.encode()
        try:
            region = Region(source, start, len(source.data), delimiter=delimiter)
            return region.rows(0, (len(self.sample[0].cells),))[1]
        except InputError:
            return None

    @property
    def length(self) -> int:
        return len(self.rows if self.grid is None else self.grid)

    @cached_property
    def width(self) -> int:
        if self.grid is not None:
            return self.grid.shape[1]
        return max((len(row.cells) for row in self.rows), default=len(self.header))

    def fault(self, cause: str, row: int = 0) -> InputError:
        found = next(islice(self._split(self.start), row, None), None)
        return self.source.fault_at(cause, found.offset if found else len(self.source.data) - 1)

    def require_width(self, fewest: int, most: int) -> None:
        """Refuse a row with too few or too many cells."""
        rows = self.rows if self.grid is None else self.sample[:1]
        for offset, cells in rows:
            if not fewest <= len(cells) <= most:
                wanted = fewest if len(cells) < fewest else most
                line = self.source.data[offset : self.source.end_of_line(offset)]
                cause = f"expected {wanted} values but found {len(cells)} in {shown(line)}"
                raise self.source.fault_at(cause, offset)

    def texts(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.rows]

    def is_numeric(self, column: int) -> bool:
        """Whether the column is meant to hold numbers, even if some cell is at fault."""
        cells = [row.cells[column] for row in self.sample if row.cells[column : column + 1]]
        return 2 * sum(not _lettered(cell) for cell in cells) > len(cells)

    def numbers(self, columns: list[int], gaps: bool = False) -> Array:
        """Columns of numbers. With `gaps`, an empty cell is NaN, and infinity is allowed."""
        if self.grid is not None:
            return self.grid.take(columns, axis=1)
        texts = [cells[j] if j < len(cells) else "" for _, cells in self.rows for j in columns]
        mark = self.source.reading.decimal
        try:
            return read_numbers(texts, mark, self.delimiter, gaps).reshape(-1, len(columns))
        except ValueError as error:
            raise self.fault(error.args[0], error.args[1] // len(columns)) from None

    def integers(self, columns: list[int]) -> Array | None:
        """Columns of labels, if all are whole numbers and none is padded with zeros."""
        if self.grid is None:
            texts = [text for column in columns for text in self.texts(column)]
            if not all(re.fullmatch(r"-?(0|[1-9][0-9]{0,17})(\.0)?", text) for text in texts):
                return None
            values = np.array([int(text.removesuffix(".0")) for text in texts], np.int64)
            return values.reshape(len(columns), -1).T.copy()
        values = self.grid.take(columns, axis=1)
        if _PADDED_ZERO.search(self.source.data, self.start):
            self.grid = None
            return self.integers(columns)
        if values.dtype.kind == "f":
            for part in np.array_split(values, len(values) // 65536 + 1):
                if (part != np.rint(part)).any() or (np.abs(part) >= 1 << 53).any():
                    return None
        return values.astype(np.int64, copy=False)
