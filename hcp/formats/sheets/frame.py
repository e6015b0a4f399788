"""A table of Python objects: a DataFrame, a dict of columns, or a list of rows."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from hcp.errors import InputError
from hcp.formats.ledger import typed
from hcp.formats.numbers import whole_if_possible
from hcp.formats.sheets.columns import is_blank
from hcp.formats.sheets.dialect import SAMPLE, Row
from hcp.formats.sheets.heading import has_units
from hcp.formats.sheets.table import Table
from hcp.formats.source import Source
from lpdp.base.arrays import Array


def is_nothing(value: object) -> bool:
    """Whether a value is None, NaN, or one of the missing values of pandas and numpy."""
    if isinstance(value, float | np.floating):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


def cell_text(value: Any, decimal: str = ".") -> str:
    """A value as a CSV file would have it."""
    if isinstance(value, str):
        return value.strip()
    if is_nothing(value):
        return ""
    if isinstance(value, float | np.floating):
        return repr(float(value)).removesuffix(".0").replace(".", decimal)
    if isinstance(value, tuple | list | np.ndarray) and np.iterable(value):
        inner = ", ".join(repr(str(x)) if isinstance(x, str) else cell_text(x) for x in value)
        return f"({inner})" if isinstance(value, tuple) else f"[{inner}]"
    return str(value)


class Frame(Table):
    """Each column is an array of int64, of float64 with NaN where cells are missing, or of objects.

    `tops` are the names of the columns, if they have any.
    """

    def __init__(
        self, source: Source, tops: Sequence[Hashable], columns: list[Array], labelled: bool = False
    ) -> None:
        self.source, self._tops, self._columns, self.labelled = source, tops, columns, labelled
        self.header = [cell_text(top) for top in tops]
        self._numbers = np.arange(len(columns[0]) if columns else 0)  # of the rows, as given
        if not labelled:
            self._drop_blanks()
            if has_units(self.header, self._rows(2), source):
                self._keep(slice(1, None))
        self.width, self.sample = len(self._columns), self._rows(2 if labelled else SAMPLE)
        if not self.sample:
            raise source.fault("there are no rows of data")

    def _drop_blanks(self) -> None:
        """Drop rows that are blank but for an index, and unnamed blank columns at either side."""
        filled = [self._filled(column) for column in self._columns]
        for side in (0, -1):
            while filled and not filled[side].any() and is_blank("".join(self.header[side:][:1])):
                del filled[side], self._columns[side]
                if self.header:
                    self._tops = self._tops[1:] if side == 0 else self._tops[:-1]
                    del self.header[side]
        if filled:
            kept = np.logical_or.reduce(filled[self.header[:1] == [""] :] or filled)
            self._keep(slice(None) if kept.all() else kept)
        else:
            self._keep(slice(0))

    @staticmethod
    def _filled(column: Array) -> Array:
        if column.dtype.kind != "O":
            return column == column
        return np.array(
            [not is_nothing(x) and not (type(x) is str and not x) for x in column], bool
        )

    def _keep(self, rows: slice | Array) -> None:
        self._columns, self._numbers = [c[rows] for c in self._columns], self._numbers[rows]

    def _texts(self, values: Array) -> list[str]:
        self.source.check()
        decimal = self.source.reading.decimal or "."
        return [cell_text(value, decimal) for value in values.tolist()]

    def _rows(self, count: int) -> list[Row]:
        cells = zip(*(self._texts(column[:count]) for column in self._columns), strict=True)
        return [Row(i, list(row)) for i, row in enumerate(cells)]

    @cached_property
    def rows(self) -> list[Row]:
        return self._rows(len(self))

    def __len__(self) -> int:
        return len(self._numbers)

    def fault(self, cause: str, row: int = 0) -> InputError:
        return InputError(cause, f"{self.source.file}, row {self._numbers[row]}")

    def require_width(self, fewest: int) -> None:
        if self.width < fewest:
            raise self.source.fault(f"expected {fewest} columns but found {self.width}")

    def texts(self, column: int) -> list[str]:
        return self._texts(self._columns[column]) if column < self.width else [""] * len(self)

    def numbers(self, columns: Sequence[int], gaps: bool = False) -> Array:
        self.require_width(max(columns) + 1)
        arrays = [self._columns[j] for j in columns]
        if all(array.dtype.kind != "O" for array in arrays):
            values = np.column_stack(arrays)
            exact = values.dtype.kind != "f" or not (np.abs(values) >= 1 << 53).any()
            if exact and (gaps or np.isfinite(values).all()):
                return whole_if_possible(values)
        rows = zip(*map(self._texts, arrays), strict=True)
        return self.parsed([cell for row in rows for cell in row], len(arrays), gaps)

    def values(self, column: int) -> list[Any]:
        objects = self._columns[column].tolist()
        if all(isinstance(x, str | int | float) or is_nothing(x) for x in objects):
            return super().values(column)
        return [None if is_nothing(x) else typed(x) for x in objects]

    def integers(self, columns: Sequence[int]) -> Array | None:
        arrays = [whole_if_possible(self._columns[j]) for j in columns]
        if not all(array.dtype.kind == "i" for array in arrays):
            return None
        values = np.column_stack(arrays)
        return values if -(1 << 62) < values.min() <= values.max() < 1 << 62 else None

    def labels(self, names: list[str], columns: Sequence[int]) -> Sequence[Hashable]:
        """The objects themselves, from the columns or else from the header."""
        given = {} if columns else dict(zip(self.header, self._tops, strict=True))
        for j in columns:
            values = whole_if_possible(self._columns[j]).tolist()
            given |= zip(self.texts(j), values, strict=True)
        labels = [given.get(name, name) for name in names]
        try:
            return labels if len(set(labels)) == len(labels) else names
        except TypeError:  # lists cannot be labels
            return names
