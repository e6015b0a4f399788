"""A table in a text file. Plain numbers are read by numpy, and anything else cell by cell."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice, takewhile

import numpy as np

from hcp.errors import InputError
from hcp.formats.ledger import EDGE_ATTRIBUTE
from hcp.formats.numbers import Region
from hcp.formats.sheets.columns import end_columns
from hcp.formats.sheets.dialect import SAMPLE, Dialect, Row
from hcp.formats.sheets.heading import find_heading, has_given_names, has_units, names_coordinates
from hcp.formats.sheets.table import Table
from hcp.formats.source import Source, shown
from lpdp.base.arrays import Array

ISOLATED = "isolated vertices: "  # opens a comment, since no row can hold them

_PADDED_ZERO = rb"0(?<![\d.eE+-]0)\d"
_ATTRIBUTES = re.compile(rb"(?m) \{(?:'.*)?\}[ \t]*$")


class Sheet(Table):
    def __init__(self, source: Source, delimiter: str | None = None) -> None:
        _flatten_attributes(source)
        self.source, self.dialect = source, Dialect(source, delimiter)
        self.delimiter = self.dialect.delimiter
        leading = takewhile(lambda line: self.dialect.is_comment(line[1]), source.lines())
        self.comments = [text[1:].decode().strip() for _, text in islice(leading, 1000)]
        rows = list(islice(self.dialect.rows(), SAMPLE))
        self._margin = min((next(j for j, c in enumerate(r.cells) if c) for r in rows), default=0)
        heading = find_heading([self._trimmed(row) for row in rows], self.dialect)
        self.sample, self.width, self.counts = heading.body, heading.width, heading.counts
        self.header, self.labelled = heading.header or self._commented_header(), heading.labelled
        if not self.labelled and has_units(self.header, self.sample, source):
            self.sample = self.sample[1:]
        self.start = self.sample[0].offset if self.sample else len(source.data)
        if not self.sample and not (end_columns(self.header) and self.comment(ISOLATED)):
            raise self.fault("there are no rows of data")
        self._warn_of_hidden_rows()

    def _trimmed(self, row: Row) -> Row:
        """A row without the empty columns on the sheet's left."""
        if any(row.cells[: self._margin]):
            raise self.source.fault_at("the row starts further left than the others", row.offset)
        return Row(row.offset, row.cells[self._margin :])

    def _commented_header(self) -> list[str]:
        text, delimiter = "".join(self.comments[-1:]), self.delimiter
        names = text.split(delimiter if delimiter and delimiter in text else None)
        names = [name.strip() for name in names]
        known = end_columns(names) or names_coordinates(names, self.sample)
        known = known or has_given_names(names, self.source.reading)
        return names if known and self.width in (0, len(names)) else []

    def _warn_of_hidden_rows(self) -> None:
        """Warn of a row that is taken as a comment because it opens with a label like #1."""
        data, mark = self.source.data, self.delimiter.encode()
        if not mark or self.dialect.hashtags:
            return
        for found in islice(re.finditer(rb"\n(#\w.*)", data), SAMPLE):
            if found[1].count(mark) >= self.width - 1 > 0:
                self.source.warn(f"{shown(found[1])} is taken as a comment; quote a label with #")
                return

    @property
    def commas_are_decimal(self) -> bool:
        """Whether a point in a number may stand between thousands."""
        mark = self.source.reading.decimal
        return mark == "," or (mark is None and self.delimiter == ";")

    @cached_property
    def rows(self) -> list[Row]:
        rows = self.dialect.rows(self.start)
        return list(map(self._trimmed, rows) if self._margin else rows)

    @cached_property
    def grid(self) -> Array | None:
        """The whole body, if it is nothing but plain numbers."""
        source, delimiter = self.source, self.delimiter.encode()
        if not self.sample or self._margin or self.dialect.hashtags:
            return None
        if self.commas_are_decimal and source.data.find(b".", self.start) >= 0:
            return None
        try:
            region = Region(source, self.start, len(source.data), delimiter=delimiter)
            return region.rows(0, (self.width,))[1]
        except InputError:
            return None

    def __len__(self) -> int:
        return len(self.rows if self.grid is None else self.grid)

    def fault(self, cause: str, row: int = 0) -> InputError:
        found = next(islice(self.dialect.rows(self.start), row, None), None)
        return self.source.fault_at(cause, found.offset if found else len(self.source.data) - 1)

    def require_width(self, fewest: int) -> None:
        most = max(fewest, len(self.header) or self.width)
        for offset, cells in self.rows if self.grid is None else self.sample:
            if not fewest <= len(cells) <= most:
                wanted, line = fewest if len(cells) < fewest else most, self.source.line(offset)
                cause = f"expected {wanted} values but found {len(cells)} in {shown(line)}"
                raise self.source.fault_at(cause, offset)

    def require_square(self, size: int, shift: int, empty: Array | None = None) -> None:
        if size * size > 4 * len(self.source.data):
            raise self.fault(f"the rows are too short for a matrix of {size} columns")
        if empty is None:
            return
        mark = self.delimiter.encode()
        for row, (offset, cells) in enumerate(self.rows):
            written = self.source.line(offset).count(mark) + 1 if mark else len(cells)
            if written < size + shift - (row == size - 1 and empty[0, 0]):
                raise self.fault(f"the row has {written - shift} of {size} values", row)

    def widest(self) -> int:
        return self.width if self.grid is not None else max(len(row.cells) for row in self.rows)

    def numbers(self, columns: Sequence[int], gaps: bool = False) -> Array:
        if self.grid is not None and max(columns) < self.width:
            return self.grid.take(columns, axis=1)
        return super().numbers(columns, gaps)

    def integers(self, columns: Sequence[int]) -> Array | None:
        if self.grid is not None and not self._padded(max(columns)):
            values = self.grid.take(columns, axis=1)
            if values.dtype.kind != "f":
                return values
            for part in np.array_split(values, len(values) // 65536 + 1):  # in place: it is large
                if ((part != np.rint(part)) | (np.abs(part) >= 1 << 53)).any():
                    break
                part.view(np.int64)[:] = part.astype(np.int64)
            else:
                return values.view(np.int64)
        return super().integers(columns)

    def _padded(self, last: int) -> bool:
        """Whether a number in the columns up to `last` has a leading zero."""
        data, early = self.source.data, rb"(?m)^[ \t]*(?:[^\s,;|]++[ \t,;|]++){0,%d}0\d" % last
        return all(re.compile(p).search(data, self.start) for p in (_PADDED_ZERO, early))


def _flatten_attributes(source: Source) -> None:
    """Turn the dictionary with which networkx ends each line into a column of weights."""
    if not _ATTRIBUTES.search(source.data, 0, source.end_of_line(4096)):
        return
    key = source.reading.weight
    name = re.escape((key or "weight").encode())
    others = dict.fromkeys(re.findall(rb"'(?<=[{ ]')(?!%b')([^'\n]*)': " % name, source.data))
    source.ledger.meet(EDGE_ATTRIBUTE, map(bytes.decode, others))
    weight = re.compile(rb"'%b': (?:np\.\w+\()?([^,})]*)" % re.escape((key or "").encode()))
    absent = b" 1" if weight.search(source.data) else b""
    if not absent and key not in (None, "weight"):
        raise source.fault(f"no edge has the attribute {key!r}")
    source.data = _ATTRIBUTES.sub(
        lambda found: b" " + w[1] if (w := weight.search(found[0])) else absent, source.data
    )
    source.reading = replace(source.reading, weight="weight", header=False)
